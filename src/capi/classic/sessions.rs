//! Sessions and diagnostics.

use std::ffi::c_uint;

use crate::capi::prelude::*;
use crate::capi::session::SESSIONS;

fn logged(session: &Session, index: c_int) -> Result<&String> {
    nth(&session.log, index).ok_or_else(|| error!(Argument(2), "the log has no message {index}"))
}

/// Loads a FieldML, EX or XDMF file, which is recognised by its content, into a new session. The
/// handle is live even if loading fails: test `Fieldml_GetLastError`, and destroy it either way.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn Fieldml_CreateFromFile(filename: *const c_char) -> FmlSessionHandle {
    // SAFETY: the caller ends `filename` with a NUL.
    Session::start(|| unsafe {
        Model::open(path(filename, 1)?).map_err(|error| error.with_kind(ErrorKind::Read))
    })
}

/// As `Fieldml_CreateFromFile`, from `buffer_length` bytes of memory. The region is called `name`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn Fieldml_CreateFromBuffer(
    buffer: *const c_void,
    buffer_length: c_uint,
    name: *const c_char,
) -> FmlSessionHandle {
    // SAFETY: the caller ends `name` with a NUL, and gives `buffer` the documented length.
    Session::start(|| unsafe {
        let bytes = slice(buffer.cast::<u8>(), buffer_length as usize, 1)?;
        if bytes.is_empty() {
            return Err(error!(Argument(1), "the buffer is empty"));
        }
        Model::from_bytes(bytes, text(name, 3)?).map_err(|error| error.with_kind(ErrorKind::Read))
    })
}

/// Starts a session with an empty region called `name`. `location` may not be NULL, and has no
/// effect.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn Fieldml_Create(
    location: *const c_char,
    name: *const c_char,
) -> FmlSessionHandle {
    // SAFETY: the caller ends `location` and `name` with a NUL.
    Session::start(|| unsafe {
        bytes(location, 1)?;
        Ok(Model::new(text(name, 2)?))
    })
}

/// Ends a session. Its open readers and fields keep working. An unknown handle is ignored.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_Destroy(handle: FmlSessionHandle) -> IgnoredResult {
    answer(|| SESSIONS.remove(handle).map(drop).or(Ok(())))
}

/// Saves the region as FieldML 0.5, and makes the file's folder the region root. External arrays
/// are not copied. A failure returns 1, adds to the message log, and leaves an earlier file of
/// that name whole.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn Fieldml_WriteFile(
    handle: FmlSessionHandle,
    filename: *const c_char,
) -> FmlErrorNumber {
    // SAFETY: the caller ends `filename` with a NUL.
    with_session(handle, |session| unsafe {
        let saved = session.region_mut()?.live.save_document(path(filename, 2)?);
        session.logged(saved, ErrorKind::Write)
    })
}

/// While `debug` is not 0, each failure in the session is printed to standard error.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_SetDebug(handle: FmlSessionHandle, debug: c_int) -> FmlErrorNumber {
    with_session(handle, |session| {
        session.debug = debug != 0;
        Ok(())
    })
}

/// Returns the code of the latest other call on the session.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_GetLastError(handle: FmlSessionHandle) -> FmlErrorNumber {
    match peek(handle, |session| Ok(session.last_code)) {
        -1 => FML_ERR_UNKNOWN_HANDLE,
        code => code,
    }
}

/// Returns the number of messages in the log, which holds failures to load and to save.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_GetErrorCount(handle: FmlSessionHandle) -> c_int {
    with_session(handle, |session| Ok(session.log.len()))
}

/// Returns a message of the log.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_GetError(handle: FmlSessionHandle, index: c_int) -> *mut c_char {
    with_session(handle, |session| new_string(logged(session, index)?))
}

/// Copies a message of the log.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn Fieldml_CopyError(
    handle: FmlSessionHandle,
    errorIndex: c_int,
    buffer: *mut c_char,
    bufferLength: c_int,
) -> c_int {
    // SAFETY: the caller gives `buffer` the documented length.
    with_session(handle, |session| unsafe {
        copy_out(logged(session, errorIndex)?, buffer, bufferLength, 3).map(OrZero)
    })
}

/// Empties the message log.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_ClearErrors(handle: FmlSessionHandle) -> FmlErrorNumber {
    with_session(handle, |session| {
        session.log.clear();
        Ok(())
    })
}

/// Frees a string that this library returned, as `free` does. `string` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn Fieldml_FreeString(string: *mut c_char) -> FmlErrorNumber {
    // SAFETY: the caller gives NULL, or a block from `new_string` that it has not freed.
    unsafe { libc::free(string.cast()) };
    FML_ERR_NO_ERROR
}

/// Returns the region's name.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_GetRegionName(handle: FmlSessionHandle) -> *mut c_char {
    query_region(handle, |model| new_string(&model.scope().name))
}

/// Copies the region's name.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn Fieldml_CopyRegionName(
    handle: FmlSessionHandle,
    buffer: *mut c_char,
    bufferLength: c_int,
) -> c_int {
    // SAFETY: the caller gives `buffer` the documented length.
    query_region(handle, |model| unsafe {
        copy_out(&model.scope().name, buffer, bufferLength, 2).map(OrZero)
    })
}

/// Returns the folder in which the hrefs of data resources are looked up: that of the file last
/// loaded or saved. It is empty for the working directory.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_GetRegionRoot(handle: FmlSessionHandle) -> *mut c_char {
    query_region(handle, |model| new_string(&model.scope().root))
}

/// Copies the region root.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn Fieldml_CopyRegionRoot(
    handle: FmlSessionHandle,
    buffer: *mut c_char,
    bufferLength: c_int,
) -> c_int {
    // SAFETY: the caller gives `buffer` the documented length.
    query_region(handle, |model| unsafe {
        copy_out(&model.scope().root, buffer, bufferLength, 2).map(OrZero)
    })
}
