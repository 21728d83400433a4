//! XDMF 2 and 3.

mod arrays;
mod cells;
mod grids;
mod names;
mod outline;
pub(crate) mod parallel;
mod read;
#[cfg(test)]
mod tests;
mod write;

pub use grids::GridEntry;
pub(crate) use read::{read, recognises};
pub(crate) use write::{SeriesWriter, write};
