//! What every format needs from the file system: decoding text, finding the files that a
//! document names, and replacing files safely.

pub(crate) mod folder;
pub(crate) mod memory;
pub(crate) mod number;
pub(crate) mod replace;
pub(crate) mod text;
