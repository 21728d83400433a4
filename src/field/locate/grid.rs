//! Finds the boxes that may hold a point: a grid of bins, with finer grids in the crowded ones.
//!
//! The patches' bounding boxes come in once, and each point then gets a short list of them. A bin
//! lists the boxes that overlap it, each with its rough extent there, so most are ruled out unread.

use std::ops::Range;

use super::cell::widen;
use super::patch::Bounds;
use crate::error::Result;
use crate::field::geometry::{Vector3, larger, smaller};
use crate::field::threads;
use crate::io::memory::prefetch;
use crate::limits;

/// A bin with more boxes than this gets a grid of its own, if that would thin it out.
const CROWDED: usize = 64;
const MAX_DEPTH: usize = 12;

/// The most bins, and the most entries, that one grid has for each of its boxes.
const BINS_PER_BOX: f64 = 2.0;
const ENTRIES_PER_BOX: usize = 20;

/// The most entries that all finer grids have for each box. It keeps memory linear.
const BUDGET_PER_BOX: usize = 100;

/// Within a bin, a coordinate is rounded down to one of `1 << BITS` steps.
const BITS: u32 = 7;
const LAST_STEP: u32 = (1 << BITS) - 1;

/// The most bins along one axis, whose steps must be counted in 31 bits.
const MAX_COUNT: f64 = (1 << (31 - BITS)) as f64;

/// Equal bins in a box. A point beyond the box counts as at the nearest place in it.
#[derive(Clone, Copy)]
pub(super) struct Bins {
    low: Vector3,
    /// Steps per unit of length.
    density: Vector3,
    last: Vector3,
    counts: [usize; 3],
}

/// A box's least and greatest steps along each axis.
type BoxSteps = [[u32; 3]; 2];

/// Packs the steps of a box within a bin along one axis. A box holds a point if none of its bytes
/// is greater than that of the point's own box, which one subtraction shows.
#[inline]
fn pack(axis: usize, bin: u32, low: u32, high: u32) -> u64 {
    let (first, last) = (bin << BITS, bin << BITS | LAST_STEP);
    u64::from(low.saturating_sub(first) | last.saturating_sub(high) << 8) << (16 * axis)
}

impl Bins {
    fn new([low, high]: Bounds, counts: [usize; 3]) -> Self {
        let steps = counts.map(|count| (count << BITS) as f64);
        let density = [0, 1, 2].map(|i| steps[i] / (high[i] - low[i]));
        let density = density.map(|density| if density.is_finite() { density } else { 0.0 });
        Self { low, density, last: steps.map(|steps| steps - 1.0), counts }
    }

    pub fn len(&self) -> usize {
        self.counts.iter().product()
    }

    /// They never fall as a coordinate rises, so a box's corners enclose the steps of its points.
    #[inline]
    fn steps(&self, point: Vector3) -> [u32; 3] {
        let along = |i: usize| {
            let step =
                smaller(larger((point[i] - self.low[i]) * self.density[i], 0.0), self.last[i]);
            // SAFETY: it is from 0, which replaces NaN, to `last`, which is under 2^31.
            unsafe { step.to_int_unchecked::<i32>() as u32 }
        };
        [along(0), along(1), along(2)]
    }

    #[inline]
    fn bin(&self, steps: [u32; 3]) -> usize {
        let along = |i: usize| (steps[i] >> BITS) as usize;
        along(0) + self.counts[0] * (along(1) + self.counts[1] * along(2))
    }

    #[inline]
    pub fn index(&self, point: Vector3) -> usize {
        self.bin(self.steps(point))
    }

    /// Calls `visit` with each bin in some layers that a box overlaps, counted from the first in
    /// those layers, and with the box as packed for that bin.
    #[inline]
    fn for_each_overlap(
        &self,
        [low, high]: BoxSteps,
        layers: &Range<usize>,
        mut visit: impl FnMut(usize, u64),
    ) {
        let along = |axis: usize| {
            let bins = low[axis] >> BITS..(high[axis] >> BITS) + 1;
            bins.map(move |bin| (bin as usize, pack(axis, bin, low[axis], high[axis])))
        };
        for (k, layer) in along(2).filter(|(k, _)| layers.contains(k)) {
            let k = k - layers.start;
            for (j, row) in along(1) {
                let start = self.counts[0] * (j + self.counts[1] * k);
                along(0).for_each(|(i, own)| visit(start + i, layer | row | own));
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
fn limited(mut wanted: Vector3, most: f64) -> [usize; 3] {
    wanted = wanted.map(|count| smaller(larger(count, 1.0), MAX_COUNT));
    while wanted.iter().map(|count| count.floor()).product::<f64>() > most.max(1.0) {
        wanted = wanted.map(|count| larger(count * 0.9, 1.0));
    }
    wanted.map(|count| count as usize)
}

pub(super) struct BinGrid {
    pub bounds: Bounds,
    bins: Bins,
    /// Where each bin's entries start, and where the last one's end.
    starts: Vec<usize>,
    entries: Vec<u32>,
    /// Each entry's box, packed.
    packed: Vec<u64>,
    /// By ascending bin.
    finer: Vec<(usize, BinGrid)>,
}

impl BinGrid {
    pub fn new(boxes: &[Bounds]) -> Result<Self> {
        let members = limits::collect(0..boxes.len() as u32)?;
        let everywhere = [[f64::NEG_INFINITY; 3], [f64::INFINITY; 3]];
        let mut grid = Self::of(boxes, &members, everywhere)?;
        grid.refine(boxes, MAX_DEPTH, &mut (BUDGET_PER_BOX * boxes.len()))?;
        Ok(grid)
    }

    /// A grid over the parts of some boxes that are within a region.
    fn of(boxes: &[Bounds], members: &[u32], region: Bounds) -> Result<Self> {
        let own = || members.iter().map(|&member| boxes[member as usize]);
        let (mut bounds, mut widths) = ([[f64::INFINITY; 3], [f64::NEG_INFINITY; 3]], [0.0; 3]);
        for corners in own() {
            let clip = |x: f64, i: usize| smaller(larger(x, region[0][i]), region[1][i]);
            let [low, high] = corners.map(|corner| [0, 1, 2].map(|i| clip(corner[i], i)));
            widen(&mut bounds, low);
            widen(&mut bounds, high);
            widths = [0, 1, 2].map(|i| widths[i] + (high[i] - low[i]));
        }
        // Bins a little wider than the average box, unless that makes too many bins or entries.
        let count = members.len() as f64;
        let wanted = [0, 1, 2].map(|i| (bounds[1][i] - bounds[0][i]) / widths[i] * count * 0.8);
        let mut most = BINS_PER_BOX * count;
        let (bins, spans) = loop {
            let bins = Bins::new(bounds, limited(wanted, most));
            let spans: Vec<BoxSteps> =
                limits::collect(own().map(|[low, high]| [bins.steps(low), bins.steps(high)]))?;
            let overlaps = |[low, high]: &BoxSteps| {
                (0..3)
                    .map(|i| ((high[i] >> BITS) + 1 - (low[i] >> BITS)) as usize)
                    .product::<usize>()
            };
            if spans.iter().map(overlaps).sum::<usize>() <= ENTRIES_PER_BOX * members.len() {
                break (bins, spans);
            }
            most = bins.len() as f64 / 2.0;
        };

        // Each thread takes some layers of bins.
        let [across, down, up] = bins.counts;
        let layers =
            if members.len() < 1 << 12 { up } else { up.div_ceil(threads::thread_count()) };
        let (size, own_layers) =
            (across * down * layers, |job: usize| job * layers..(job + 1) * layers);
        // These zeros and the next are left untouched, for the threads to share that work.
        limits::expect_room_for::<usize>(bins.len() + 1)?;
        let mut starts = vec![0; bins.len() + 1];
        threads::run(starts[..bins.len()].chunks_mut(size).enumerate(), |(job, counts)| {
            let layers = own_layers(job);
            spans
                .iter()
                .for_each(|&span| bins.for_each_overlap(span, &layers, |bin, _| counts[bin] += 1));
            Ok(())
        })?;
        let mut total = 0;
        for end in &mut starts {
            total += *end;
            *end = total;
        }
        limits::expect_room(total * (size_of::<u32>() + size_of::<u64>()))?;
        let (mut entries, mut packed) = (vec![0; total], vec![0; total]);
        let (mut jobs, mut rest, mut first) = (Vec::new(), (&mut entries[..], &mut packed[..]), 0);
        for ends in starts[..bins.len()].chunks_mut(size) {
            let len = ends[ends.len() - 1] - first;
            let (entries, packed) = (rest.0.split_at_mut(len), rest.1.split_at_mut(len));
            jobs.push((own_layers(jobs.len()), ends, first, entries.0, packed.0));
            (rest, first) = ((entries.1, packed.1), first + len);
        }
        // Filling each bin from its end leaves `starts` at its start.
        threads::run(jobs, |(layers, ends, first, entries, packed)| {
            for (&member, &span) in members.iter().zip(&spans).rev() {
                bins.for_each_overlap(span, &layers, |bin, own| {
                    ends[bin] -= 1;
                    (entries[ends[bin] - first], packed[ends[bin] - first]) = (member, own);
                });
            }
            Ok(())
        })?;
        Ok(Self { bounds, bins, starts, entries, packed, finer: Vec::new() })
    }

    fn refine(&mut self, boxes: &[Bounds], depth: usize, budget: &mut usize) -> Result<()> {
        for bin in 0..self.bins.len() {
            let members = &self.entries[self.starts[bin]..self.starts[bin + 1]];
            if members.len() <= CROWDED || ENTRIES_PER_BOX * members.len() > *budget {
                continue;
            }
            let grid = Self::of(boxes, members, self.bins.bounds_of(bin, self.bounds))?;
            if 2 * grid.entries.len() < members.len() * grid.bins.len() {
                *budget -= grid.entries.len();
                limits::push(&mut self.finer, (bin, grid))?;
            }
        }
        if depth > 1 {
            for (_, grid) in &mut self.finer {
                grid.refine(boxes, depth - 1, budget)?;
            }
        }
        Ok(())
    }

    /// The bin of a point, which must be within the bounds.
    #[inline]
    pub fn near(&self, point: Vector3) -> Near<'_> {
        let mut grid = self;
        loop {
            let steps = grid.bins.steps(point);
            let bin = grid.bins.bin(steps);
            let range = grid.starts[bin]..grid.starts[bin + 1];
            if range.len() > CROWDED
                && let Ok(found) = grid.finer.binary_search_by_key(&bin, |&(bin, _)| bin)
            {
                grid = &grid.finer[found].1;
                continue;
            }
            let along = |axis: usize| pack(axis, steps[axis] >> BITS, steps[axis], steps[axis]);
            let (entries, packed) = (&grid.entries[range.clone()], &grid.packed[range]);
            prefetch(entries, 0);
            prefetch(packed, 0);
            prefetch(packed, 8);
            return Near { entries, packed, point: along(0) | along(1) | along(2) };
        }
    }

    /// At most `most` bins over the same space, by which to sort points.
    pub fn coarse_bins(&self, most: usize) -> Bins {
        Bins::new(self.bounds, limited(self.bins.counts.map(|count| count as f64), most as f64))
    }
}

/// A point and the boxes in its bin.
pub(super) struct Near<'a> {
    entries: &'a [u32],
    packed: &'a [u64],
    point: u64,
}

impl Near<'_> {
    /// The most boxes that can be selected.
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    /// Appends the boxes that hold the point or all but do, in ascending order.
    #[inline]
    pub fn select(&self, boxes: &mut Vec<u32>) {
        // The top bit of each byte survives the subtraction only if the point's byte is no less.
        const GUARDS: u64 = 0x8080_8080_8080;
        for (entries, packed) in self.entries.chunks(64).zip(self.packed.chunks(64)) {
            // Without a branch for each, whose outcome the processor could only guess.
            let holds = |own: u64| u64::from(((self.point | GUARDS) - own) & GUARDS == GUARDS);
            let mut hits = packed.iter().rev().fold(0, |hits, &own| 2 * hits + holds(own));
            while hits != 0 {
                boxes.push(entries[hits.trailing_zeros() as usize]);
                hits &= hits - 1;
            }
        }
    }
}
