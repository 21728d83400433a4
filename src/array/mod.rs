//! Arrays of numbers: in memory, as text and in HDF5.

mod data;
mod members;

pub(crate) use data::{Data, NumberKind, Values};
pub(crate) use members::Members;
