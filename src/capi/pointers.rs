//! Every use of a pointer from C. `position` is the pointer's place among the call's arguments,
//! counted from 1, and decides the error code. An array is checked against the length that the
//! caller has stated for that place, which is how Fortran's are checked.
//!
//! # Safety
//!
//! Each `unsafe fn` here needs its pointer to be NULL, or valid for the stated length (or up to
//! its NUL) for as long as the result is used. Exported functions pass that duty to their caller.

use std::ffi::{CStr, c_char, c_int};
use std::path::Path;

use super::lengths;
use crate::array::Members;
use crate::error::{Result, bail, error};
use crate::io::folder::without_file_scheme;

pub(super) unsafe fn bytes<'a>(string: *const c_char, position: u8) -> Result<&'a [u8]> {
    if string.is_null() {
        bail!(Argument(position), "argument {position} is NULL");
    }
    // SAFETY: the caller gives a NUL-terminated string, and it is not NULL.
    Ok(unsafe { CStr::from_ptr(string) }.to_bytes())
}

pub(super) unsafe fn text<'a>(string: *const c_char, position: u8) -> Result<&'a str> {
    // SAFETY: the caller gives what `bytes` needs.
    let bytes = unsafe { bytes(string, position) }?;
    std::str::from_utf8(bytes)
        .map_err(|_| error!(Argument(position), "argument {position} is not UTF-8"))
}

/// A file name, which need not be UTF-8, or a `file:` URL.
pub(super) unsafe fn path<'a>(string: *const c_char, position: u8) -> Result<&'a Path> {
    // SAFETY: the caller gives what `bytes` and `text` need.
    let (bytes, text) = unsafe { (bytes(string, position)?, text(string, position)) };
    #[cfg(unix)]
    if text.is_err() {
        return Ok(Path::new(<std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(bytes)));
    }
    Ok(Path::new(without_file_scheme(text?)))
}

/// A count from C, which may not be negative.
pub(super) fn count(
    count: impl TryInto<usize> + Copy + std::fmt::Display,
    position: u8,
) -> Result<usize> {
    count.try_into().map_err(|_| {
        error!(Argument(position), "argument {position} is {count}, and cannot be negative")
    })
}

fn check_array<T>(array: *const T, len: usize, position: u8) -> Result<()> {
    if array.is_null() || !array.is_aligned() || len > isize::MAX as usize / size_of::<T>() {
        bail!(Argument(position), "argument {position} is NULL, misaligned or impossibly long");
    }
    lengths::expect(len, position)
}

/// An array of no values may be NULL.
pub(super) unsafe fn slice<'a, T>(array: *const T, len: usize, position: u8) -> Result<&'a [T]> {
    if len == 0 {
        return Ok(&[]);
    }
    check_array(array, len, position)?;
    // SAFETY: the caller gives `len` values, and the pointer and the size have been checked.
    Ok(unsafe { std::slice::from_raw_parts(array, len) })
}

/// An array of no values may be NULL.
pub(super) unsafe fn slice_mut<'a, T>(
    array: *mut T,
    len: usize,
    position: u8,
) -> Result<&'a mut [T]> {
    if len == 0 {
        return Ok(&mut []);
    }
    check_array(array, len, position)?;
    // SAFETY: the caller gives room for `len` values that nothing else uses during the call, and
    // the pointer and the size have been checked.
    Ok(unsafe { std::slice::from_raw_parts_mut(array, len) })
}

/// Copies identifiers into an array that has room for them all.
pub(super) unsafe fn put_members(members: &Members, array: *mut i32, position: u8) -> Result<()> {
    // SAFETY: the caller gives room for each member.
    let array = unsafe { slice_mut(array, members.len(), position) }?;
    array.iter_mut().zip(members.iter()).for_each(|(slot, member)| *slot = member);
    Ok(())
}

/// Copies as much of `text` as fits, with a NUL after it, and returns the number of bytes copied.
pub(super) unsafe fn copy_out(
    text: impl AsRef<[u8]>,
    buffer: *mut c_char,
    capacity: c_int,
    position: u8,
) -> Result<c_int> {
    if capacity <= 1 {
        return Ok(0);
    }
    let text = text.as_ref();
    let len = text.len().min(capacity as usize - 1);
    // SAFETY: the caller's buffer has `capacity` bytes, which is more than `len`.
    let buffer = unsafe { slice_mut(buffer.cast::<u8>(), len + 1, position) }?;
    buffer[..len].copy_from_slice(&text[..len]);
    buffer[len] = 0;
    Ok(len as c_int)
}

/// A copy of `text` that C may pass to `free`.
pub(super) fn new_string(text: impl AsRef<[u8]>) -> Result<*mut c_char> {
    let text = text.as_ref();
    // SAFETY: `calloc` has no preconditions. Its zeros end the string.
    let string = unsafe { libc::calloc(text.len() + 1, 1) }.cast::<u8>();
    if string.is_null() {
        bail!(Limit, "there is not enough memory for a string of {} bytes", text.len());
    }
    // SAFETY: the new block is longer than `text`, and cannot overlap it.
    unsafe { string.copy_from_nonoverlapping(text.as_ptr(), text.len()) };
    Ok(string.cast())
}
