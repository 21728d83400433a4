//! Between plain meshes and the evaluator graph, both ways.

mod build;
pub(crate) mod describe;
mod formula;
mod portable;
mod raise;

pub(crate) use build::{Builder, Form};
pub use build::{FieldArrays, MeshArrays};
pub use formula::FormulaInput;
pub(crate) use portable::portable;
pub(crate) use raise::{raise, raise_named};
