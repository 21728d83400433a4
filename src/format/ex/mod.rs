//! The EX format of CMISS, OpenCMISS and Zinc, in versions 1 to 3.
//!
//! `read` turns texts into a dataset, and `write` turns a dataset into text. `words` and `scales`
//! hold the vocabulary that both use.

mod read;
mod scales;
#[cfg(test)]
mod tests;
mod words;
mod write;

pub(crate) use read::{read, recognises};
pub use write::ExVersion;
pub(crate) use write::write;
