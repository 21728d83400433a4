//! The C boundary. Each function converts its arguments, calls safe Rust and converts the answer.
//!
//! The three headers are generated from `classic`, `io` and `ext`, whose doc comments are written
//! for the C caller. The rules for pointers are the same everywhere, and `docs/c-api.md` states
//! them once: a pointer is NULL, which is refused, or valid for the size that the call describes.

#![allow(non_snake_case, non_camel_case_types, clippy::missing_safety_doc)]

mod boundary;
mod classic;
mod ext;
mod handles;
mod io;
mod lengths;
mod pointers;
mod prelude;
mod session;
mod streams;
