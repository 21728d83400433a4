//! What every format needs from the file system: decoding text, finding the files that a
//! document names, and replacing files safely.

pub(crate) mod array_file;
pub(crate) mod folder;
pub(crate) mod memory;
pub(crate) mod number;
pub(crate) mod replace;
mod scratch;
pub(crate) mod side;
pub(crate) mod text;
pub(crate) mod token;

/// A file name that came as bytes, from a library or another process.
pub(crate) fn path_of(name: &[u8]) -> std::path::PathBuf {
    #[cfg(unix)]
    return <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(name).into();
    #[cfg(not(unix))]
    return std::ffi::OsStr::new(&*String::from_utf8_lossy(name)).into();
}
