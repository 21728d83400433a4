//! Reads XDMF 2 and 3 into datasets, and writes datasets as XDMF 3. See `docs/xdmf.md`.
//!
//! `read` and `write` share the `outline` of a document's grids, the table of `cells`, and helpers
//! for `arrays` and `names`. `grids` lists an outline for callers.

mod arrays;
mod cells;
mod grids;
mod names;
mod outline;
mod read;
#[cfg(test)]
mod tests;
mod write;

pub(crate) use cells::CellType;
pub use grids::GridEntry;
pub(crate) use read::{read, recognises};
pub(crate) use write::{
    AttributeHead, CellListing, Emitter, GridChild, ItemContent, SeriesWriter, StoredItem,
    dataset_name, write,
};
