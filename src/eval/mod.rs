//! What a model means: interpreting and lowering its graph, evaluating, locating and integrating
//! its fields, and the way between graphs and plain data, which is raising and describing.

mod blocks;
mod build;
mod check;
mod computed;
mod describe;
mod evaluate;
mod faces;
mod field;
#[cfg(test)]
mod field_tests;
mod folds;
mod formula;
mod geometry;
mod gradient;
mod graph;
mod integrate;
mod interpret;
mod kernel;
mod locate;
mod lower;
mod open;
mod portable;
mod raise;
mod sample;
mod threads;
mod units;
mod walk;

pub(crate) use build::Form;
pub use build::{FieldArrays, MeshArrays};
pub(crate) use evaluate::{Evaluate, Polynomial};
pub use field::Field;
pub(crate) use field::FieldInfo;
pub use formula::FormulaInput;
pub use graph::FieldEntry;
pub(crate) use graph::Graph;

#[cfg(test)]
pub(crate) use kernel::for_each_level;
pub(crate) use open::Opened;
pub(crate) use portable::portable;
pub(crate) use raise::{raise, raise_named};
pub(crate) use sample::{Pattern, Sampling, choose_patterns, is_constant_in_cells, looked_up_from};
pub use threads::set_thread_count;
