//! Regular selections from arrays, and the arrays of HDF5 files.
//!
//! A start, a stride and a count for each axis come in, and the selected values go out. A selection
//! from a selection is made into one, so that only the wanted values are read from the file.

use std::ops::Range;
use std::sync::Arc;

use crate::array::hdf5::Hdf5Dataset;
use crate::array::{Data, NumberKind, Values};
use crate::error::{Result, bail};
use crate::format::xdmf::arrays::by_rows;
use crate::io::array_file::ArrayFile;
use crate::io::folder::Folder;
use crate::limits;

/// `count` values along each axis, from `start` and `stride` apart.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Hyperslab {
    pub start: Vec<usize>,
    pub stride: Vec<usize>,
    pub count: Vec<usize>,
}

impl Hyperslab {
    pub fn all(shape: &[usize]) -> Self {
        Self { start: vec![0; shape.len()], stride: vec![1; shape.len()], count: shape.to_vec() }
    }

    /// Refuses a selection that does not lie within an array of `shape`.
    pub fn check(&self, shape: &[usize]) -> Result<()> {
        let Self { start, stride, count } = self;
        let fits = |axis: usize| match count[axis] {
            0 => true,
            1 => start[axis] < shape[axis],
            n => {
                stride[axis] > 0
                    && (n - 1).saturating_mul(stride[axis]).saturating_add(start[axis])
                        < shape[axis]
            }
        };
        if [start, stride, count].map(Vec::len) != [shape.len(); 3] || !(0..shape.len()).all(fits) {
            let selection = format!("start {start:?}, stride {stride:?} and count {count:?}");
            bail!(Read, "the selection with {selection} is not within the array of {shape:?}");
        }
        Ok(())
    }

    /// This selection from what `outer` selects. Both must have been checked.
    pub fn within(&self, outer: &Self) -> Self {
        let axes = || 0..self.count.len();
        let start =
            |a: usize| self.start[a].saturating_mul(outer.stride[a]).saturating_add(outer.start[a]);
        let stride =
            |a: usize| if self.count[a] > 1 { self.stride[a] * outer.stride[a] } else { 1 };
        Self {
            start: axes().map(start).collect(),
            stride: axes().map(stride).collect(),
            count: self.count.clone(),
        }
    }

    /// The slowest axis along which there is more than one value.
    fn row_axis(&self) -> Option<usize> {
        self.count.iter().position(|&count| count != 1)
    }

    /// The number of rows, and the values in each.
    fn rows(&self) -> (usize, usize) {
        self.row_axis().map_or((1, 1), |a| (self.count[a], self.count[a + 1..].iter().product()))
    }

    fn of_rows(&self, rows: Range<usize>) -> Self {
        let mut part = Self::all(&self.count);
        if let Some(axis) = self.row_axis() {
            (part.start[axis], part.count[axis]) = (rows.start, rows.len());
        }
        part.within(self)
    }

    /// The row-major position of the selection's `index`-th value in an array of `shape`.
    fn position(&self, mut index: usize, shape: &[usize]) -> usize {
        let (mut position, mut size) = (0, 1);
        for axis in (0..shape.len()).rev() {
            position += (self.start[axis] + index % self.count[axis] * self.stride[axis]) * size;
            index /= self.count[axis];
            size *= shape[axis];
        }
        position
    }

    /// The selected values of `source`, which has `shape`.
    pub fn apply(self, source: Data, shape: Vec<usize>) -> Result<Data> {
        self.check(&shape)?;
        Ok(Data::ranged(
            limits::product(self.count.iter().copied())?,
            source.kind(),
            move |range| {
                let positions = range.map(|index| self.position(index, &shape));
                let mut ends = positions.clone();
                let Some(first) = ends.next() else { return source.load_range(0..0) };
                let span = source.load_range(first..ends.next_back().unwrap_or(first) + 1)?;
                span.pick(positions.map(|position| position - first))
            },
        ))
    }
}

/// A part of an HDF5 dataset. The file is open only while it is being read.
#[derive(Clone, Debug)]
pub(super) struct Slab {
    pub file: Arc<ArrayFile>,
    pub name: String,
    pub folder: Folder,
    pub kind: NumberKind,
    pub selection: Hyperslab,
}

impl Slab {
    pub fn data(&self) -> Result<Data> {
        limits::product(self.selection.count.iter().map(|&count| count.max(1)))?;
        let (slab, (rows, width)) = (self.clone(), self.selection.rows());
        Ok(by_rows(rows, width, self.kind, move |rows| slab.read(&slab.open()?, rows)))
    }

    /// Passes on all the values in order, about `size` at a time.
    pub fn in_pieces(&self, size: usize, mut take: impl FnMut(Values) -> Result<()>) -> Result<()> {
        let (dataset, (rows, width)) = (self.open()?, self.selection.rows());
        let step = size.div_ceil(width.max(1));
        (0..rows)
            .step_by(step)
            .try_for_each(|row| take(self.read(&dataset, row..rows.min(row + step))?))
    }

    fn open(&self) -> Result<Hdf5Dataset> {
        self.file.open(|path| Hdf5Dataset::open(path, &self.name, &self.folder))
    }

    fn read(&self, dataset: &Hdf5Dataset, rows: Range<usize>) -> Result<Values> {
        let Hyperslab { start, stride, count } = self.selection.of_rows(rows);
        dataset.read(&start, Some(&stride), &count)
    }
}
