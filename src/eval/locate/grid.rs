//! Finds the boxes that may hold a point: a grid of bins, with finer grids in the crowded ones.

use super::cell::widen;
use super::patch::Bounds;
use crate::eval::geometry::{Vector, larger, smaller};

/// A bin with more boxes than this gets a grid of its own, if that would thin it out.
const CROWDED: usize = 64;
const MAX_DEPTH: usize = 12;

/// The most bins, and the most entries, that one grid has for each of its boxes.
const BINS_PER_BOX: f64 = 2.0;
const ENTRIES_PER_BOX: usize = 20;

/// The most entries that all finer grids have for each box. It keeps memory linear.
const BUDGET_PER_BOX: usize = 100;

/// Equal bins in a box. A point beyond the box counts as in the nearest bin.
#[derive(Clone, Copy)]
pub(super) struct Bins {
    low: Vector,
    /// Bins per unit of length.
    density: Vector,
    counts: [usize; 3],
}

impl Bins {
    fn new([low, high]: Bounds, counts: [usize; 3]) -> Self {
        let density = [0, 1, 2].map(|i| counts[i] as f64 / (high[i] - low[i]));
        Self { low, density: density.map(|d| if d.is_finite() { d } else { 0.0 }), counts }
    }

    pub fn len(&self) -> usize {
        self.counts.iter().product()
    }

    /// It never falls as a coordinate rises, so a box's corners enclose the bins of its points.
    #[inline]
    fn place(&self, point: Vector) -> [usize; 3] {
        let along = |i: usize| {
            ((((point[i] - self.low[i]) * self.density[i]) as u32) as usize).min(self.counts[i] - 1)
        };
        [along(0), along(1), along(2)]
    }

    #[inline]
    pub fn index(&self, point: Vector) -> usize {
        let [i, j, k] = self.place(point);
        i + self.counts[0] * (j + self.counts[1] * k)
    }

    fn overlap_count(&self, [low, high]: Bounds) -> usize {
        let (first, last) = (self.place(low), self.place(high));
        (0..3).map(|i| last[i] + 1 - first[i]).product()
    }

    #[inline]
    fn for_each_overlap(&self, [low, high]: Bounds, mut visit: impl FnMut(usize)) {
        let (first, last) = (self.place(low), self.place(high));
        for k in first[2]..last[2] + 1 {
            for j in first[1]..last[1] + 1 {
                let row = self.counts[0] * (j + self.counts[1] * k);
                (row + first[0]..row + last[0] + 1).for_each(&mut visit);
            }
        }
    }

    fn bounds_of(&self, index: usize, whole: Bounds) -> Bounds {
        let [across, down, _] = self.counts;
        let place = [index % across, index / across % down, index / across / down];
        let side = |i: usize, end: usize| {
            whole[0][i]
                + (whole[1][i] - whole[0][i]) * ((place[i] + end) as f64 / self.counts[i] as f64)
        };
        [0, 1].map(|end| [0, 1, 2].map(|i| side(i, end)))
    }
}

/// Counts in about these proportions, whose product is at most `most`.
fn limited(mut wanted: Vector, most: f64) -> [usize; 3] {
    wanted = wanted.map(|count| smaller(larger(count, 1.0), 1e9));
    while wanted.iter().map(|count| count.floor()).product::<f64>() > most.max(1.0) {
        wanted = wanted.map(|count| larger(count * 0.9, 1.0));
    }
    wanted.map(|count| count as usize)
}

pub(super) struct Grid {
    pub bounds: Bounds,
    bins: Bins,
    /// Where each bin's entries start, and where the last one's end.
    starts: Vec<usize>,
    entries: Vec<u32>,
    /// By ascending bin.
    finer: Vec<(usize, Grid)>,
}

impl Grid {
    pub fn new(boxes: &[Bounds]) -> Self {
        let members: Vec<u32> = (0..boxes.len() as u32).collect();
        let everywhere = [[f64::NEG_INFINITY; 3], [f64::INFINITY; 3]];
        let mut grid = Self::of(boxes, &members, everywhere);
        grid.refine(boxes, MAX_DEPTH, &mut (BUDGET_PER_BOX * boxes.len()));
        grid
    }

    /// A grid over the parts of some boxes that are within a region.
    fn of(boxes: &[Bounds], members: &[u32], region: Bounds) -> Self {
        let own = || members.iter().map(|&member| boxes[member as usize]);
        let (mut bounds, mut widths) = ([[f64::INFINITY; 3], [f64::NEG_INFINITY; 3]], [0.0; 3]);
        for corners in own() {
            let clip = |x: f64, i: usize| smaller(larger(x, region[0][i]), region[1][i]);
            let [low, high] = corners.map(|corner| [0, 1, 2].map(|i| clip(corner[i], i)));
            widen(&mut bounds, low);
            widen(&mut bounds, high);
            widths = [0, 1, 2].map(|i| widths[i] + (high[i] - low[i]));
        }
        // Bins as wide as the average box, unless that makes too many bins or entries.
        let count = members.len() as f64;
        let wanted = [0, 1, 2].map(|i| (bounds[1][i] - bounds[0][i]) / widths[i] * count);
        let mut bins = Bins::new(bounds, limited(wanted, BINS_PER_BOX * count));
        while own().map(|own| bins.overlap_count(own)).sum::<usize>()
            > ENTRIES_PER_BOX * members.len()
        {
            bins = Bins::new(bounds, limited(wanted, bins.len() as f64 / 2.0));
        }

        let mut starts = vec![0; bins.len() + 1];
        own().for_each(|own| bins.for_each_overlap(own, |bin| starts[bin] += 1));
        let mut total = 0;
        for end in &mut starts {
            total += *end;
            *end = total;
        }
        let mut entries = vec![0; total];
        for (&member, own) in members.iter().zip(own()).rev() {
            bins.for_each_overlap(own, |bin| {
                starts[bin] -= 1;
                entries[starts[bin]] = member;
            });
        }
        Self { bounds, bins, starts, entries, finer: Vec::new() }
    }

    fn refine(&mut self, boxes: &[Bounds], depth: usize, budget: &mut usize) {
        for bin in 0..self.bins.len() {
            let members = self.members(bin);
            if members.len() <= CROWDED || ENTRIES_PER_BOX * members.len() > *budget {
                continue;
            }
            let grid = Self::of(boxes, members, self.bins.bounds_of(bin, self.bounds));
            if 2 * grid.entries.len() < members.len() * grid.bins.len() {
                *budget -= grid.entries.len();
                self.finer.push((bin, grid));
            }
        }
        if depth > 1 {
            self.finer.iter_mut().for_each(|(_, grid)| grid.refine(boxes, depth - 1, budget));
        }
    }

    #[inline]
    fn members(&self, bin: usize) -> &[u32] {
        &self.entries[self.starts[bin]..self.starts[bin + 1]]
    }

    /// Boxes, in ascending order, among which are all that hold the point.
    #[inline]
    pub fn near(&self, point: Vector) -> &[u32] {
        let mut grid = self;
        loop {
            let bin = grid.bins.index(point);
            let members = grid.members(bin);
            if members.len() <= CROWDED {
                return members;
            }
            match grid.finer.binary_search_by_key(&bin, |&(bin, _)| bin) {
                Ok(found) => grid = &grid.finer[found].1,
                Err(_) => return members,
            }
        }
    }

    /// At most `most` bins over the same space, by which to sort points.
    pub fn coarse_bins(&self, most: usize) -> Bins {
        Bins::new(self.bounds, limited(self.bins.counts.map(|count| count as f64), most as f64))
    }
}
