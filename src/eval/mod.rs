//! Evaluation.

mod evaluate;
mod field;
#[cfg(test)]
mod field_tests;
mod geometry;
mod gradient;
mod integrate;
mod kernel;
mod locate;
mod portable;
mod sample;
mod threads;

pub(crate) use evaluate::{Evaluate, Polynomial};
pub use field::Field;
pub(crate) use field::FieldInfo;
pub(crate) use kernel::element_parameters;
#[cfg(test)]
pub(crate) use kernel::for_each_level;
pub(crate) use portable::portable;
pub(crate) use sample::{Pattern, Sampling};
pub use threads::set_thread_count;
