//! The FieldML object graph.

/// An object of a model. Its number is the object's handle in the C API.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ObjectId(u32);
