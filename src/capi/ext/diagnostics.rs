//! Errors and warnings in words.

use crate::capi::boundary::{explain, last_failure};
use crate::capi::handles::lock;
use crate::capi::prelude::*;
use crate::capi::session::SESSIONS;
use crate::limits;
use crate::process::fork::expect_whole;

/// A file could not be written. This is what the reference's `Fieldml_WriteFile` returns then.
pub const FML_ERR_WRITE_ERR: i32 = 1;
/// The model gives no value there.
pub const FML_ERR_UNDEFINED: i32 = 3000;
/// The input goes past a limit, or past the memory that there is.
pub const FML_ERR_LIMIT: i32 = 3001;
/// A fault in this library. Please report the message.
pub const FML_ERR_INTERNAL: i32 = 3002;

fn warning(model: &Model, index: c_int) -> Result<String> {
    let found = nth(&model.warnings(), index).map(ToString::to_string);
    found.ok_or_else(|| error!(Argument(2), "there is no warning {index}"))
}

fn last_message(handle: FmlSessionHandle) -> String {
    let of_session = || Ok(lock(&*SESSIONS.get(handle)?)?.last_failure.clone());
    let failure = match handle {
        FML_INVALID_HANDLE => last_failure(),
        _ => expect_whole().and_then(|()| of_session()).unwrap_or_else(Some),
    };
    failure.map(|failure| failure.to_string()).unwrap_or_default()
}

/// Returns in words why the latest call on the session failed, or an empty string if it did not,
/// and leaves the last error as it is. Calls on readers, writers and fields have no session: pass
/// `FML_INVALID_HANDLE` for the latest failure of any call on this thread.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_GetLastErrorMessage(handle: FmlSessionHandle) -> *mut c_char {
    explain(|| new_string(last_message(handle)))
}

/// Copies that message.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn Fieldml_CopyLastErrorMessage(
    handle: FmlSessionHandle,
    buffer: *mut c_char,
    bufferLength: c_int,
) -> c_int {
    // SAFETY: the caller gives `buffer` the documented length.
    explain(|| unsafe { copy_out(last_message(handle), buffer, bufferLength, 2).map(OrZero) })
}

/// Returns the number of warnings: what was accepted although its format does not allow it, and
/// what a conversion approximated or left out. They are apart from the message log.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_GetWarningCount(handle: FmlSessionHandle) -> c_int {
    query_model(handle, |model| Ok(model.warnings().len()))
}

/// Returns a warning.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_GetWarning(handle: FmlSessionHandle, index: c_int) -> *mut c_char {
    query_model(handle, |model| new_string(warning(model, index)?))
}

/// Copies a warning.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn Fieldml_CopyWarning(
    handle: FmlSessionHandle,
    index: c_int,
    buffer: *mut c_char,
    bufferLength: c_int,
) -> c_int {
    // SAFETY: the caller gives `buffer` the documented length.
    query_model(handle, |model| unsafe {
        copy_out(warning(model, index)?, buffer, bufferLength, 3).map(OrZero)
    })
}

/// Reads every array and looks for the faults that the type rules let through. Adds each to the
/// message log, and returns their number.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_CheckModel(handle: FmlSessionHandle) -> c_int {
    with_session(handle, |session| {
        let faults = session.region()?.live.analysed()?.check()?;
        limits::expect_room(faults.iter().map(|fault| 512 + fault.message().len()).sum())?;
        session.log.extend(faults.iter().map(ToString::to_string));
        Ok(faults.len())
    })
}
