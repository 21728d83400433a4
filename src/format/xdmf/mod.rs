//! XDMF 2 and 3.

mod arrays;
mod cells;
mod outline;
mod read;

pub(crate) use read::{read, recognises};
