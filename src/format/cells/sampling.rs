//! Samples fields in elements, and finds which samples are one point of the output.
//!
//! Each element has a sample at each point of its [`Pattern`]. At first all samples share a point,
//! and each field that is shown to [`Sampling::separate`] divides the points at which its values
//! differ. So a continuous field gives a connected mesh, and a discontinuous one keeps its jumps.

use super::pattern::Pattern;
use crate::array::Members;
use crate::error::{ErrorKind, Result, bail};
use crate::field::OpenField;
use crate::limits;

/// Samples that differ by no more than this, relative to the field's size, differ by rounding.
const TOLERANCE: f64 = 1e-13;

pub(super) struct Sampling {
    /// The samples are in the order of these blocks, of their elements and of the pattern's points.
    pub blocks: Vec<(Pattern, Members)>,
    /// The point of each sample. Points are counted from 0, in the order of their first samples.
    points: Vec<u32>,
    point_count: usize,
}

impl Sampling {
    /// At first, all samples are at one point.
    pub fn new(blocks: Vec<(Pattern, Members)>) -> Result<Self> {
        let lens = blocks
            .iter()
            .map(|(pattern, elements)| pattern.cells.len().saturating_mul(elements.len()));
        if lens.fold(0, usize::saturating_add) > i32::MAX as usize {
            bail!(Limit, "the resampled mesh would be too large for 32-bit indices");
        }
        let len =
            blocks.iter().map(|(pattern, elements)| pattern.points.len() * elements.len()).sum();
        let points = limits::filled(0, len)?;
        Ok(Self { blocks, points, point_count: len.min(1) })
    }

    /// `[sample][component]` of a field, which is given on each of its meshes. It is NaN where it
    /// is not defined.
    pub fn sample(&self, parts: &[OpenField], width: usize) -> Result<Vec<f64>> {
        self.sample_at(parts, width, |pattern| pattern.points.clone())
    }

    /// `[cell][component]`, likewise, at the centres.
    pub fn sample_cells(&self, parts: &[OpenField], width: usize) -> Result<Vec<f64>> {
        self.sample_at(parts, width, Pattern::centres)
    }

    fn sample_at(
        &self,
        parts: &[OpenField],
        width: usize,
        points: fn(&Pattern) -> Vec<[f64; 3]>,
    ) -> Result<Vec<f64>> {
        let count =
            self.blocks.iter().map(|(pattern, own)| points(pattern).len() * own.len()).sum();
        let len = limits::product([count, width])?;
        let mut samples = limits::filled(f64::NAN, len)?;
        let mut rest = &mut samples[..];
        for (pattern, elements) in &self.blocks {
            let points = points(pattern);
            let (dimension, size) = (pattern.dimension(), points.len() * width);
            let (mut own, after) = rest.split_at_mut(size * elements.len());
            rest = after;
            let Some(field) = parts.iter().find(|field| field.dimension() == dimension) else {
                continue;
            };
            let xi: Vec<f64> = points.iter().flat_map(|xi| &xi[..dimension]).copied().collect();
            let (ids, domain): (Vec<i32>, _) =
                (limits::collect(elements.iter())?, &field.info().domain.elements);
            for run in ids.chunk_by(|&a, &b| domain.contains(a) == domain.contains(b)) {
                let (values, after) = own.split_at_mut(size * run.len());
                own = after;
                if domain.contains(run[0]) {
                    tabulate(field, run, &xi, values)?;
                }
            }
        }
        Ok(samples)
    }

    /// Gives samples points of their own where their values differ: sorted by point and then by
    /// value, each run of samples that agree becomes a point.
    pub fn separate(&mut self, samples: &[f64], width: usize) -> Result<()> {
        let size = samples
            .iter()
            .filter(|value| value.is_finite())
            .fold(0.0, |size, value| value.abs().max(size));
        let agree = |a: f64, b: f64| {
            a == b || (a - b).abs() <= TOLERANCE * size || (a.is_nan() && b.is_nan())
        };
        for component in 0..width {
            let value = |sample: u32| samples[sample as usize * width + component];
            let firsts = self.first_samples()?;
            let mut all = (0..).zip(&self.points);
            if all.all(|(sample, &point)| agree(value(sample), value(firsts[point as usize]))) {
                continue;
            }
            let mut sorted = limits::collect(
                self.points.iter().zip(0..).map(|(&point, sample)| (point, value(sample), sample)),
            )?;
            sorted.sort_unstable_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
            for (class, alike) in (0..).zip(sorted.chunk_by(|a, b| a.0 == b.0 && agree(a.1, b.1))) {
                alike.iter().for_each(|&(.., sample)| self.points[sample as usize] = class);
            }
            self.renumber()?;
        }
        Ok(())
    }

    /// Keeps nodes apart that lie at one point, as the two sides of a slit do. `nodes` has the node
    /// of each sample, or -1. Returns that of each point.
    pub fn separate_nodes(&mut self, nodes: &[i32]) -> Result<Vec<i32>> {
        // A sample without a node of its own stays with one of those at its point.
        let mut any_node = limits::filled(-1, self.point_count)?;
        for (&point, &node) in self.points.iter().zip(nodes) {
            any_node[point as usize] = any_node[point as usize].max(node);
        }
        let node_of = |(&point, &node): (&u32, &i32)| {
            f64::from(if node < 0 { any_node[point as usize] } else { node })
        };
        let samples: Vec<f64> = limits::collect(self.points.iter().zip(nodes).map(node_of))?;
        self.separate(&samples, 1)?;
        limits::collect(self.at_points(&samples, 1)?.into_iter().map(|node| node as i32))
    }

    /// Counts the points anew, in the order of their first samples.
    fn renumber(&mut self) -> Result<()> {
        let mut numbers = limits::filled(u32::MAX, self.points.len())?;
        self.point_count = 0;
        for point in &mut self.points {
            if numbers[*point as usize] == u32::MAX {
                numbers[*point as usize] = self.point_count as u32;
                self.point_count += 1;
            }
            *point = numbers[*point as usize];
        }
        Ok(())
    }

    /// The first sample of each point.
    fn first_samples(&self) -> Result<Vec<u32>> {
        let mut firsts = limits::reserve(self.point_count)?;
        for (sample, &point) in (0..).zip(&self.points) {
            if point as usize == firsts.len() {
                firsts.push(sample);
            }
        }
        Ok(firsts)
    }

    /// `[point][component]`, from `[sample][component]`.
    pub fn at_points(&self, samples: &[f64], width: usize) -> Result<Vec<f64>> {
        let row = |sample: u32| &samples[sample as usize * width..][..width];
        limits::collect(self.first_samples()?.into_iter().flat_map(row).copied())
    }

    /// For each block, the points of `[element][cell][node]`.
    pub fn connectivity(&self) -> impl Iterator<Item = Result<Vec<i32>>> {
        let mut start = 0;
        self.blocks.iter().map(move |(pattern, elements)| {
            let points = &self.points[start..][..pattern.points.len() * elements.len()];
            start += points.len();
            let rows = points.chunks(pattern.points.len());
            limits::collect(
                rows.flat_map(|row| pattern.cells.iter().map(|&point| row[point] as i32)),
            )
        })
    }
}

/// Leaves NaN in the elements that have no value.
fn tabulate(field: &OpenField, elements: &[i32], xi: &[f64], values: &mut [f64]) -> Result<()> {
    match field.tabulate(elements, xi, values, None) {
        Err(error) if error.kind() == ErrorKind::Undefined => {
            if elements.len() == 1 {
                values.fill(f64::NAN);
                return Ok(());
            }
            let mut rows = elements.chunks(1).zip(values.chunks_mut(values.len() / elements.len()));
            rows.try_for_each(|(element, values)| tabulate(field, element, xi, values))
        }
        result => result,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::basis::Shape;

    #[test]
    fn points_are_shared_until_a_field_jumps() {
        let pattern = Pattern::cut(Shape::Line, 1).unwrap();
        let mut sampling = Sampling::new(vec![(pattern, Members::counted(2))]).unwrap();
        let positions = [0.0, 1.0, 0.5, 1.0 + 1e-15, 2.0, 1.5];
        sampling.separate(&positions, 1).unwrap();
        assert!(sampling.connectivity().eq([Ok(vec![0, 1, 2, 1, 3, 4])]));
        assert_eq!(sampling.at_points(&positions, 1).unwrap(), [0.0, 1.0, 0.5, 2.0, 1.5]);
        sampling.separate(&[7.0, 7.0, 7.0, 7.001, 7.0, 7.0], 1).unwrap();
        assert!(sampling.connectivity().eq([Ok(vec![0, 1, 2, 3, 4, 5])]));
    }
}
