//! Between plain meshes and the evaluator graph, both ways.
//!
//! `raise` turns a reader's dataset into FieldML objects, and `describe` turns any model back into
//! a dataset for the writers. `build` raises a caller's arrays, `formula` adds a computed field,
//! and `portable` reduces a dataset to what Zinc opens. So no format needs to know the graph.

mod build;
mod describe;
mod formula;
mod portable;
mod raise;

pub use build::{FieldArrays, MeshArrays};
pub(crate) use build::{FieldForm, MeshBuilder, checks, plain};
pub use formula::FormulaInput;
pub(crate) use portable::portable;
pub(crate) use raise::{raise, raise_named};
