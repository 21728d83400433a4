//! The visible part of a stored array, and the arithmetic of blocks within it.
//!
//! A data source's offsets and sizes come in, with a block that a caller asks for. The block is
//! checked, and goes out as runs of consecutive stored values, for text and HDF5 alike.

use crate::error::{Error, Result, bail, error};
use crate::limits;

/// The most dimensions that HDF5 allows.
const HDF5_RANK: usize = 32;

/// What a data source says about its array. Each list has an entry for each dimension, slowest
/// first, and a zero stands for a size that is not set.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Window {
    /// The first line of a text array, or the path of an HDF5 dataset.
    pub location: String,
    pub raw_sizes: Vec<usize>,
    pub offsets: Vec<usize>,
    pub sizes: Vec<usize>,
}

impl Window {
    pub(super) fn rank(&self) -> Result<usize> {
        let rank = self.raw_sizes.len();
        if rank == 0 || self.offsets.len() != rank || self.sizes.len() != rank {
            bail!(Inconsistent, "an array needs a raw size, an offset and a size per dimension");
        }
        Ok(rank)
    }

    /// A source without offsets and sizes stands for a whole dataset, whatever rank it declares.
    fn is_blank(&self) -> bool {
        self.offsets.iter().chain(&self.sizes).all(|&number| number == 0)
    }

    /// The most dimensions that an HDF5 dataset can have to suit the source.
    pub fn greatest_rank(&self) -> usize {
        if self.is_blank() { HDF5_RANK } else { self.raw_sizes.len() }
    }

    /// The window on an HDF5 dataset of `rank`.
    pub(super) fn on_dataset(&self, rank: usize) -> Self {
        if rank == self.raw_sizes.len() || !self.is_blank() || !(1..=HDF5_RANK).contains(&rank) {
            return self.clone();
        }
        let [raw_sizes, offsets, sizes] = [rank; 3].map(|rank| vec![0; rank]);
        Self { location: self.location.clone(), raw_sizes, offsets, sizes }
    }

    /// The stored shape as the source declares it. Without a raw size, it ends with the window.
    pub(super) fn declared_shape(&self) -> Vec<usize> {
        let axes = self.raw_sizes.iter().zip(&self.offsets).zip(&self.sizes);
        axes.map(|((&raw, &offset), &size)| if raw > 0 { raw } else { offset.saturating_add(size) })
            .collect()
    }
}

/// A window whose sizes are all known.
#[derive(Clone, Debug)]
pub(super) struct SizedWindow {
    /// Of the stored array.
    pub shape: Vec<usize>,
    pub origin: Vec<usize>,
    pub extents: Vec<usize>,
}

impl SizedWindow {
    /// `window` on an array of `shape`.
    pub fn new(shape: Vec<usize>, window: &Window) -> Result<Self> {
        let axes = shape.iter().zip(&window.offsets).zip(&window.sizes);
        let extents = axes
            .map(|((&all, &from), &size)| if size > 0 { size } else { all.saturating_sub(from) })
            .collect();
        limits::product(shape.iter().map(|&size| size.max(1)))?;
        Ok(Self { shape, origin: window.offsets.clone(), extents })
    }

    /// The number of values in a block, which must lie in both the window and the stored array.
    #[inline]
    pub fn count(&self, offsets: &[usize], sizes: &[usize]) -> Result<usize> {
        let rank = self.shape.len();
        if offsets.len() != rank || sizes.len() != rank {
            return Err(self.refusal(offsets, sizes));
        }
        let mut count = 1;
        for axis in 0..rank {
            let room = self.extents[axis].min(self.shape[axis].saturating_sub(self.origin[axis]));
            if sizes[axis] == 0 || sizes[axis] > room.saturating_sub(offsets[axis]) {
                return Err(self.refusal(offsets, sizes));
            }
            count *= sizes[axis];
        }
        Ok(count)
    }

    #[cold]
    fn refusal(&self, offsets: &[usize], sizes: &[usize]) -> Error {
        let Self { shape, origin, extents } = self;
        if shape.iter().all(|&size| size == 0) {
            return error!(InvalidIndex, "the array is empty, or its sizes are not set");
        }
        let block = format!("a block of {sizes:?} at {offsets:?}");
        if shape == extents {
            return error!(InvalidIndex, "{block} is not within the array of {shape:?}");
        }
        let window = format!("the window of {extents:?} at {origin:?}");
        error!(InvalidIndex, "{block} is not within {window} of the array of {shape:?}")
    }

    /// Where a block starts in the stored array.
    pub fn start(&self, offsets: &[usize]) -> Vec<usize> {
        self.origin.iter().zip(offsets).map(|(origin, offset)| origin + offset).collect()
    }

    /// The runs of consecutive stored values that make up a block that `count` accepts.
    #[inline]
    pub fn runs<'a>(&'a self, offsets: &[usize], sizes: &'a [usize]) -> Runs<'a> {
        let mut outer = self.shape.len() - 1;
        let mut stride = 1;
        while outer > 0 && sizes[outer] == self.shape[outer] {
            stride *= self.shape[outer];
            outer -= 1;
        }
        let axes = self.shape.iter().zip(&self.origin).zip(offsets);
        Runs {
            len: stride * sizes[outer],
            count: sizes[..outer].iter().product(),
            first: axes.fold(0, |index, ((size, origin), offset)| index * size + origin + offset),
            stride: stride * self.shape[outer],
            shape: &self.shape[..outer],
            sizes: &sizes[..outer],
        }
    }
}

/// `count` runs of `len` values each.
pub(super) struct Runs<'a> {
    pub len: usize,
    pub count: usize,
    first: usize,
    stride: usize,
    shape: &'a [usize],
    sizes: &'a [usize],
}

impl Runs<'_> {
    /// The row-major index at which a run starts.
    #[inline]
    pub fn start(&self, mut run: usize) -> usize {
        let (mut index, mut stride) = (self.first, self.stride);
        for (&all, &size) in self.shape.iter().zip(self.sizes).rev() {
            if run < size {
                return index + run * stride;
            }
            index += run % size * stride;
            run /= size;
            stride *= all;
        }
        index
    }

    /// Calls `fill` with the start of each run and its part of `out`.
    #[inline]
    pub fn fill<T>(
        &self,
        out: &mut [T],
        mut fill: impl FnMut(usize, &mut [T]) -> Result<()>,
    ) -> Result<()> {
        (0..self.count)
            .try_for_each(|run| fill(self.start(run), &mut out[run * self.len..][..self.len]))
    }
}

/// Refuses a caller's buffer that does not match its block.
#[inline]
pub(super) fn expect_buffer(len: usize, count: usize) -> Result<()> {
    if len != count {
        bail!(InvalidIndex, "the block has {count} values, but the buffer has {len}");
    }
    Ok(())
}
