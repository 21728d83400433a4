//! Arrays of numbers: in memory, as text and in HDF5.
//!
//! The formats and the model keep their bulk data through this folder, which knows none of them.
//! `Data` is a whole array that may be on disk, and `Members` is a set of identifiers.
//! `ArrayReader` and `ArrayWriter` move blocks, as FieldML's I/O calls do.

pub(crate) mod binary;
mod cell;
mod data;
mod draft;
pub(crate) mod hdf5;
mod members;
mod reader;
mod sharing;
mod text;
mod window;
mod writer;

pub use cell::Cell;
pub(crate) use data::{Data, NumberKind, Values};
pub(crate) use members::Members;
pub(crate) use reader::{ArrayReader, Store};
pub(crate) use sharing::Sharing;
pub(crate) use text::{parse_text, write_text};
pub(crate) use window::Window;
pub(crate) use writer::{ArrayWriter, Destination, Stored};
