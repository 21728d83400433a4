//! MPFO documents and functions, through the public API.

mod documents;
mod functions;
mod operators;
mod units;
mod xml;
