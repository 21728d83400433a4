//! MPFO documents and functions, through the public API.

mod arrays;
#[path = "../common/corpus.rs"]
mod corpus;
mod documents;
mod exports;
mod fields;
mod functions;
mod operators;
#[cfg(feature = "cli")]
mod program;
mod units;
mod xml;
