//! Points sorted into coarse bins, since neighbours share patches. They are moved, and not just
//! listed, since a few hundred streams are far faster than random access.

use super::grid::Bins;
use crate::error::Result;
use crate::field::geometry::{Vector3, padded};
use crate::io::memory::prefetch;
use crate::limits;

pub(super) struct Sorted {
    /// The bin of each point, in the caller's order.
    keys: Vec<u16>,
    /// Where each bin starts, and where the last one ends.
    starts: Vec<usize>,
    points: Vec<Vector3>,
    elements: Vec<i32>,
}

/// The sorted place of each point.
fn places(keys: &[u16], mut next: Vec<usize>) -> impl Iterator<Item = usize> {
    keys.iter().map(move |&key| {
        next[usize::from(key)] += 1;
        next[usize::from(key)] - 1
    })
}

impl Sorted {
    pub fn new(bins: &Bins, points: &[f64], components: usize) -> Result<Self> {
        let given = || points.chunks_exact(components).map(padded);
        let keys = limits::collect(given().map(|point| bins.index(point) as u16))?;
        let mut starts = vec![0; bins.len() + 1];
        keys.iter().for_each(|&key| starts[usize::from(key) + 1] += 1);
        (1..starts.len()).for_each(|bin| starts[bin] += starts[bin - 1]);
        let mut points = limits::filled([0.0; 3], keys.len())?;
        for (place, point) in places(&keys, starts.clone()).zip(given()) {
            points[place] = point;
            prefetch(&points, place + 4);
        }
        Ok(Self { elements: limits::filled(0, keys.len())?, keys, starts, points })
    }

    /// The points of so many bins at a time, with room for their elements.
    pub fn runs(&mut self, bins: usize) -> impl Iterator<Item = (&mut [Vector3], &mut [i32])> {
        let (starts, last) = (&self.starts, self.starts.len() - 1);
        let (mut points, mut elements) = (&mut self.points[..], &mut self.elements[..]);
        (0..last).step_by(bins).filter_map(move |first| {
            let len = starts[last.min(first + bins)] - starts[first];
            points.split_off_mut(..len).zip(elements.split_off_mut(..len))
        })
    }

    /// Gives the elements, and the xi that have replaced the points, in the caller's order.
    pub fn restore(self, elements: &mut [i32], xi: &mut [f64], dimension: usize) {
        for (i, place) in places(&self.keys, self.starts).enumerate() {
            elements[i] = self.elements[place];
            match &mut xi[i * dimension..][..dimension] {
                [a, b, c] => [*a, *b, *c] = self.points[place],
                fewer => fewer.copy_from_slice(&self.points[place][..dimension]),
            }
            prefetch(&self.points, place + 4);
        }
    }
}
