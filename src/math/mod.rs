//! Units, the MPFO math primitives as plain data, and the functions that they define.
//!
//! `compile` turns a primitive into a `graph` of operations on reals alone: units, complex
//! numbers, strings and truth values are all resolved on the way. Batches, derivatives and bounds
//! then need to know only that graph.

mod calc;
mod compile;
pub(crate) mod expr;
mod function;
mod graph;
pub(crate) mod primitive;
mod unit;
mod validate;

pub(crate) use function::StoredAsText;
pub use function::{Function, Outcome, Value, ValueKind, Variable};
pub use unit::{Conversion, Unit};
pub(crate) use validate::Diagnostics;
