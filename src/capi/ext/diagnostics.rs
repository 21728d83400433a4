//! Errors and warnings in words.

use crate::capi::boundary::last_failure;
use crate::capi::prelude::*;
use crate::capi::session::SESSIONS;

/// A file could not be written. This is what the reference's `Fieldml_WriteFile` returns then.
pub const FML_ERR_WRITE_ERR: i32 = 1;
/// The model gives no value there.
pub const FML_ERR_UNDEFINED: i32 = 3000;
/// The input goes past a limit, or past the memory that there is.
pub const FML_ERR_LIMIT: i32 = 3001;
/// A fault in this library. Please report the message.
pub const FML_ERR_INTERNAL: i32 = 3002;

fn last_message(handle: FmlSessionHandle) -> String {
    let failure = match SESSIONS.get(handle) {
        Ok(session) => crate::capi::handles::lock(&session).last_failure.clone(),
        Err(_) if handle == FML_INVALID_HANDLE => last_failure(),
        Err(unknown) => Some(unknown),
    };
    failure.map(|failure| failure.to_string()).unwrap_or_default()
}

/// Returns in words why the latest call on the session failed, or an empty string if it did not,
/// and leaves the last error as it is. Calls on readers, writers and fields have no session: pass
/// `FML_INVALID_HANDLE` for the latest failure of any call on this thread.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_GetLastErrorMessage(handle: FmlSessionHandle) -> *mut c_char {
    answer(|| new_string(last_message(handle)))
}

/// Copies that message.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn Fieldml_CopyLastErrorMessage(
    handle: FmlSessionHandle,
    buffer: *mut c_char,
    bufferLength: c_int,
) -> c_int {
    // SAFETY: the caller gives `buffer` the documented length.
    answer(|| unsafe { copy_out(last_message(handle), buffer, bufferLength, 2).map(OrZero) })
}
