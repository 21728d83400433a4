//! The Rust API: [`Model`], [`Field`] and the writers, whose methods pass each request
//! to the layer that does it.
//!
//! Like the C boundary, it numbers the arguments that the layers below blame by name, because
//! `ErrorKind::Argument` carries a position.

mod arrays;
mod field;
mod model;
mod parallel;
mod series;

pub use arrays::{FieldBlock, Location};
pub use field::Field;
pub use model::{At, Model};
pub use parallel::{Communicator, MeshWriter};
pub use series::Series;
