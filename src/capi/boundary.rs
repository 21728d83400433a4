//! Turns the result of safe Rust into what C receives, and lets no panic through.

use std::cell::RefCell;
use std::ffi::{c_char, c_int};
use std::mem::ManuallyDrop;
use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicBool, Ordering};

use super::classic::*;
use super::ext::{FML_ERR_INTERNAL, FML_ERR_LIMIT, FML_ERR_UNDEFINED, FML_ERR_WRITE_ERR};
use super::lengths;
use crate::error::{Error, ErrorKind, Result, error};
use crate::model::ObjectId;
use crate::process::fork::expect_whole;
use crate::process::{self, Call};

thread_local! {
    /// It has no destructor, because exit handlers run after those of the main thread.
    static LAST_FAILURE: ManuallyDrop<RefCell<Option<Error>>> =
        const { ManuallyDrop::new(RefCell::new(None)) };
    static FORGETS_FAILURE: ForgetsFailure = const { ForgetsFailure };
}

struct ForgetsFailure;

impl Drop for ForgetsFailure {
    fn drop(&mut self) {
        LAST_FAILURE.with(|last| last.take());
    }
}

/// Runs `body` as one call from the host, or as a part of the call in hand. All that an exported
/// function does must be inside.
#[inline]
pub(super) fn enter<T>(body: impl FnOnce() -> T) -> T {
    static HAS_SETTLED: AtomicBool = AtomicBool::new(false);
    let call = Call::begin();
    if !HAS_SETTLED.load(Ordering::Relaxed) && !HAS_SETTLED.swap(true, Ordering::Relaxed) {
        settle_in();
    }
    let result = process::apart(body);
    if call.is_some() {
        lengths::take();
    }
    result
}

#[cold]
fn settle_in() {
    // A panic of ours is reported as an error and not printed. A Rust host's own still are.
    let hosts = panic::take_hook();
    panic::set_hook(Box::new(move |panic| {
        if !process::is_in_call() {
            hosts(panic);
        }
    }));
    process::stay_loaded();
}

/// Runs `body` inside a call, turns a panic into an error, and remembers a failure for this thread.
#[inline]
pub(super) fn guard<T>(body: impl FnOnce() -> Result<T>) -> Result<T> {
    enter(|| caught(|| expect_whole().and_then(|()| body())))
}

#[inline]
fn caught<T>(body: impl FnOnce() -> Result<T>) -> Result<T> {
    let outcome = panic::catch_unwind(AssertUnwindSafe(body));
    let result = outcome.unwrap_or_else(|panic| {
        let words = panic
            .downcast_ref::<String>()
            .map(String::as_str)
            .or(panic.downcast_ref::<&str>().copied());
        Err(error!(Internal, "a fault in the fieldml library: {}", words.unwrap_or("unknown")))
    });
    if let Err(error) = &result {
        LAST_FAILURE.with(|last| last.replace(Some(error.clone())));
        // A failure after the thread's destructors have run is never freed.
        let _ = FORGETS_FAILURE.try_with(|_| ());
    }
    result
}

/// The latest failure of any call on this thread.
pub(super) fn last_failure() -> Option<Error> {
    LAST_FAILURE.with(|last| last.borrow().clone())
}

pub(super) fn error_code(error: &Error) -> FmlErrorNumber {
    match error.kind() {
        ErrorKind::UnknownHandle => FML_ERR_UNKNOWN_HANDLE,
        ErrorKind::UnknownObject => FML_ERR_UNKNOWN_OBJECT,
        ErrorKind::InvalidObject => FML_ERR_INVALID_OBJECT,
        ErrorKind::Inconsistent => FML_ERR_MISCONFIGURED_OBJECT,
        ErrorKind::AccessViolation => FML_ERR_ACCESS_VIOLATION,
        ErrorKind::NameCollision => FML_ERR_NAME_COLLISION,
        ErrorKind::NoRegion => FML_ERR_INVALID_REGION,
        ErrorKind::NonLocal => FML_ERR_NONLOCAL_OBJECT,
        ErrorKind::Cycle => FML_ERR_CYCLIC_DEPENDENCY,
        ErrorKind::InvalidIndex => FML_ERR_INVALID_INDEX,
        ErrorKind::Argument(position @ 1..=8) => FML_ERR_INVALID_PARAMETERS + i32::from(position),
        ErrorKind::Argument(_) => FML_ERR_INVALID_PARAMETERS,
        ErrorKind::Read | ErrorKind::UnexpectedEnd | ErrorKind::InvalidLocation => FML_ERR_READ_ERR,
        ErrorKind::Write => FML_ERR_WRITE_ERR,
        ErrorKind::Undefined => FML_ERR_UNDEFINED,
        ErrorKind::Limit => FML_ERR_LIMIT,
        ErrorKind::Unsupported => FML_ERR_UNSUPPORTED,
        ErrorKind::Internal => FML_ERR_INTERNAL,
    }
}

/// A Rust value that a C function can return, and what the function returns when it fails.
pub(super) trait Answer {
    type C;

    fn success(self) -> Result<Self::C>;
    fn failure(error: &Error) -> Self::C;
}

/// Runs a call that belongs to no session.
pub(super) fn answer<T: Answer>(body: impl FnOnce() -> Result<T>) -> T::C {
    guard(|| body()?.success()).unwrap_or_else(|error| T::failure(&error))
}

/// As [`answer`], for a call that says what is wrong, and so must work where no other does.
pub(super) fn explain<T: Answer>(body: impl FnOnce() -> Result<T>) -> T::C {
    enter(|| caught(|| body()?.success())).unwrap_or_else(|error| T::failure(&error))
}

/// An integer for which failure is 0 and not -1, such as what most `Copy…` functions return.
pub(super) struct OrZero(pub c_int);

macro_rules! answers {
    ($($rust:ty => $c:ty, |$value:pat_param| $success:expr, |$error:pat_param| $failure:expr;)+) => {$(
        impl Answer for $rust {
            type C = $c;

            fn success(self) -> Result<$c> {
                let $value = self;
                Ok($success)
            }

            fn failure($error: &Error) -> $c {
                $failure
            }
        }
    )+};
}

answers! {
    () => FmlErrorNumber, |()| FML_ERR_NO_ERROR, |error| error_code(error);
    c_int => c_int, |value| value, |_| -1;
    i64 => i64, |value| value, |_| -1;
    bool => FmlBoolean, |value| value.into(), |_| -1;
    usize => c_int, |count| count.try_into().map_err(|_| error!(Limit, "{count} does not fit in an int"))?, |_| -1;
    ObjectId => FmlObjectHandle, |id| id.0, |_| FML_INVALID_HANDLE;
    Option<ObjectId> => FmlObjectHandle, |id| id.map_or(FML_INVALID_HANDLE, |id| id.0), |_| FML_INVALID_HANDLE;
    *mut c_char => *mut c_char, |string| string, |_| std::ptr::null_mut();
    OrZero => c_int, |OrZero(count)| count, |_| 0;
    FieldmlHandleType => Self, |value| value, |_| Self::FHT_UNKNOWN;
    FieldmlEnsembleMembersType => Self, |value| value, |_| Self::FML_ENSEMBLE_MEMBER_UNKNOWN;
    FieldmlDataDescriptionType => Self, |value| value, |_| Self::FML_DATA_DESCRIPTION_UNKNOWN;
    FieldmlDataResourceType => Self, |value| value, |_| Self::FML_DATA_RESOURCE_UNKNOWN;
    FieldmlDataSourceType => Self, |value| value, |_| Self::FML_DATA_SOURCE_UNKNOWN;
}

/// The entry of a list at a position that C counts from 1.
pub(super) fn nth<T>(items: &[T], position: c_int) -> Option<&T> {
    items.get(index(position)?)
}

/// The index that belongs to a position that C counts from 1.
pub(super) fn index(position: c_int) -> Option<usize> {
    usize::try_from(position).ok()?.checked_sub(1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_an_error_code() {
        assert_eq!(answer::<()>(|| panic!("on purpose")), FML_ERR_INTERNAL);
        assert!(last_failure().unwrap().to_string().ends_with("on purpose"));
    }
}
