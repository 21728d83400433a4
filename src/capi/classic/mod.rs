//! The 127 calls of `fieldml_api.h`, with its types and constants.

mod binds;
mod data;
mod definitions;
mod evaluators;
mod imports;
mod maps;
mod objects;
mod parameters;
mod sessions;
mod types;

pub(super) use definitions::*;
