//! The Rust API: the public [`Model`], whose methods pass each request to the layer that does it.

mod model;

pub use model::Model;
