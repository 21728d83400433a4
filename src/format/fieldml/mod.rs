//! FieldML documents: version 0.5 both ways, and version 0.4 and known dialects for reading.
//!
//! Reading rewrites other spellings to those of 0.5 (`spellings`, `version_0_4`), checks the tree
//! against the format's grammar (`grammar`), and then builds the objects (`order`, `build`).

mod build;
mod grammar;
mod order;
mod placement;
mod pyfieldml;
mod read;
mod spellings;
mod version_0_4;
mod write;
mod write_order;

pub(crate) use read::{add_import_source, import_whole, is_fieldml, read};
pub(crate) use write::{write, write_with};
