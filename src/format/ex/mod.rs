//! The EX format.
