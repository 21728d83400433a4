//! MPFO documents and functions, through the public API.

mod arrays;
mod documents;
mod fields;
mod functions;
mod operators;
#[cfg(feature = "cli")]
mod program;
mod units;
mod xml;
