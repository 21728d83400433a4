//! Living in someone else's process.
//!
//! A call from a C or Fortran host comes in with the host's floating-point environment, and at any
//! moment that the host's other threads choose to fork. What goes out to the library is the default
//! environment, and a process that does not fork in the middle of its work.

mod float;
pub(crate) mod fork;
pub(crate) mod wait;

use std::cell::Cell;

use float::Environment;
use fork::Hold;

thread_local! {
    /// What the host had, for as long as this thread works on one of its calls.
    static HOST: Cell<Option<Environment>> = const { Cell::new(None) };
}

/// A call from the host. Dropping it gives the host its environment back.
pub(crate) struct Call {
    _hold: Hold,
}

impl Call {
    /// Gives nothing inside a call that has begun already.
    #[inline]
    pub fn begin() -> Option<Self> {
        if is_in_call() {
            return None;
        }
        leave_host();
        Some(Self { _hold: Hold::new() })
    }
}

impl Drop for Call {
    #[inline]
    fn drop(&mut self) {
        return_to_host();
    }
}

#[inline]
pub(crate) fn is_in_call() -> bool {
    HOST.get().is_some()
}

#[inline]
fn leave_host() {
    let host = Environment::current();
    host.change_to(host.with_default_modes());
    HOST.set(Some(host));
}

#[inline]
fn return_to_host() {
    if let Some(host) = HOST.take() {
        Environment::current().change_to(host);
    }
}

/// Runs `body` as a function of its own. The compiler knows nothing of the environment, and could
/// otherwise move arithmetic across a change of it.
#[inline(never)]
pub(crate) fn apart<T>(body: impl FnOnce() -> T) -> T {
    body()
}

/// Runs the host's own code in the middle of a call. What that does to the environment stays done.
pub(crate) fn call_back<T>(callback: impl FnOnce() -> T) -> T {
    if !is_in_call() {
        return callback();
    }
    return_to_host();
    let result = fork::allowed_during(|| apart(callback));
    leave_host();
    result
}

/// The host on whose behalf a thread works, if any, for handing to the library's own threads.
#[derive(Clone, Copy)]
pub(crate) struct Caller(Option<Environment>);

impl Caller {
    pub fn current() -> Self {
        Self(HOST.get())
    }

    /// Makes this thread of the library's work for the caller.
    pub fn serve(self) {
        HOST.set(self.0);
    }
}

/// Prepares a thread of the library's own, which has inherited the environment of its creator.
pub(crate) fn start_worker() {
    let inherited = Environment::current();
    inherited.change_to(inherited.with_default_modes());
    fork::leave_holds_to_callers();
}

/// Makes `dlclose` leave in place whichever shared object has this code. Threads, their destructors
/// and HDF5 all keep pointers into it.
pub(crate) fn stay_loaded() {
    #[cfg(unix)]
    // SAFETY: `dladdr` fills a local of plain data, and its name is a C string. Nothing is loaded.
    unsafe {
        let mut object: libc::Dl_info = std::mem::zeroed();
        let flags = libc::RTLD_LAZY | libc::RTLD_NOLOAD | libc::RTLD_NODELETE;
        if libc::dladdr(stay_loaded as *const _, &mut object) != 0
            && libc::dlopen(object.dli_fname, flags).is_null()
        {
            // The code is in the program itself. The host must not find that error waiting.
            libc::dlerror();
        }
    }
}
