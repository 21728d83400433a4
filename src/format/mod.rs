//! One reader and one writer for each file format. They share the XML helpers, and never call each
//! other.

mod cells;
pub(crate) mod ex;
pub(crate) mod fieldml;
pub(crate) mod mpfo;
mod open;
mod options;
mod save;
pub(crate) mod vtu;
pub(crate) mod xdmf;
pub(crate) mod xml;

pub use options::{Arrays, Format, SaveOptions};
