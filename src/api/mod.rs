//! The Rust API: the public [`Model`], whose methods pass each request to the layer that does it.
//!
//! Like the C boundary, it numbers the arguments that the layers below blame by name, because
//! `ErrorKind::Argument` carries a position.

mod field;
mod model;

pub use field::Field;
pub use model::Model;
