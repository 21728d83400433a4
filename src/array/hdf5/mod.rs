//! Arrays in HDF5 files.
//!
//! [`Hdf5Dataset`] and [`Output`] are all that touches the HDF5 library. A build without it has
//! stand-ins that cannot be opened.

#[cfg(not(feature = "hdf5"))]
mod absent;
mod blocks;
#[cfg(feature = "hdf5")]
mod dataset;
#[cfg(feature = "hdf5")]
mod descriptor;
#[cfg(feature = "hdf5")]
mod library;
#[cfg(feature = "hdf5")]
mod lifetime;
#[cfg(feature = "hdf5")]
mod links;
#[cfg(feature = "hdf5")]
mod output;
mod overwrite;
#[cfg(feature = "hdf5")]
mod space;
#[cfg(all(test, feature = "hdf5"))]
mod tests;
#[cfg(feature = "hdf5")]
mod turn;

#[cfg(not(feature = "hdf5"))]
pub(crate) use absent::{Hdf5Dataset, Output};
pub(super) use blocks::{BlockReader, BlockWriter};
#[cfg(feature = "hdf5")]
pub(crate) use {dataset::Hdf5Dataset, output::Output};

use super::cell::Number;
use super::{Stored, Values};
use crate::error::Result;

impl Hdf5Dataset {
    fn write_values(&self, start: &[usize], count: &[usize], values: &Values) -> Result<()> {
        let bytes = match values {
            Values::Int(values) => bytes_of(values),
            Values::Long(values) => bytes_of(values),
            Values::Real(values) => bytes_of(values),
        };
        self.write(start, count, values.kind().into(), bytes)
    }
}

impl Output {
    /// Writes a whole dataset, and the groups that its name needs. `deflate` is a gzip level
    /// from 1 to 9. A dataset that exists is overwritten, if it has this shape and can hold the
    /// values.
    pub fn write(
        &self,
        name: &str,
        shape: &[usize],
        values: &Values,
        deflate: Option<u8>,
    ) -> Result<()> {
        super::window::expect_buffer(values.len(), crate::limits::product(shape.iter().copied())?)?;
        let dataset = self.dataset(name, values.kind().into(), shape, deflate)?;
        if dataset.shape() != shape {
            let cause = crate::error::error!(Write, "it exists, as {:?}", dataset.shape());
            return Err(dataset.place(cause));
        }
        dataset.write_values(&vec![0; shape.len()], shape, values)?;
        dataset.flush()
    }

    /// Writes a whole dataset of booleans, of which all but 0 are true.
    pub fn write_flags(&self, name: &str, shape: &[usize], values: &[i32]) -> Result<()> {
        let mut flags = crate::limits::reserve(values.len())?;
        flags.extend(values.iter().map(|&value| value != 0));
        let dataset = self.dataset(name, Stored::Boolean, shape, None)?;
        dataset.write(&vec![0; shape.len()], shape, Stored::Boolean, bytes_of(&flags))?;
        dataset.flush()
    }

    /// Creates a dataset on all ranks, of which each writes the whole rows from `first_row` on.
    pub fn write_rows(
        &self,
        name: &str,
        shape: &[usize],
        first_row: usize,
        rows: &Values,
    ) -> Result<()> {
        let dataset = self.dataset(name, rows.kind().into(), shape, None)?;
        let (mut start, mut count) = (vec![0; shape.len()], shape.to_vec());
        (start[0], count[0]) =
            (first_row, rows.len() / shape[1..].iter().product::<usize>().max(1));
        self.ranks().agree(dataset.write_values(&start, &count, rows))
    }
}

fn bytes_of<T: Number>(values: &[T]) -> &[u8] {
    // SAFETY: every `Number` is a primitive without padding.
    unsafe { std::slice::from_raw_parts(values.as_ptr().cast(), size_of_val(values)) }
}
