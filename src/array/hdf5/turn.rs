//! Lets one thread at a time use HDF5.
//!
//! Work comes in, and is run under the one lock that the host's own use of HDF5 takes too. With a
//! second lock, a host that calls the library from a callback of HDF5 would take the two in the
//! other order than the library does.

use std::ffi::{c_char, c_void};
use std::panic::{self, AssertUnwindSafe};

use hdf5_sys::h5::{H5is_library_threadsafe, H5open, herr_t};
use hdf5_sys::h5i::hid_t;
use hdf5_sys::h5p;

use super::lifetime;
use crate::process::fork::Hold;
use crate::process::wait::Queued;

/// Runs `work` with HDF5 open and locked.
pub(super) fn in_turn<T>(work: impl FnOnce() -> T) -> T {
    let _hold = Hold::new();
    let queued = Queued::new(|| {
        if is_thread_safe() {
            open();
        }
    });
    lifetime::postpone_shutdown();
    let work = || {
        drop(queued);
        work()
    };
    if !is_thread_safe() {
        // A Rust host that uses the `hdf5` crate takes this one.
        let _lock = hdf5_sys::LOCK.lock();
        open();
        return work();
    }
    let (mut work, mut outcome) = (Some(work), None);
    let mut run = || {
        if let Some(work) = work.take() {
            outcome = Some(panic::catch_unwind(AssertUnwindSafe(work)));
        }
    };
    as_callback(&mut run);
    // If HDF5 could not even call back, the work's own calls will fail and say why.
    run();
    outcome.expect("the work has run").unwrap_or_else(|cause| panic::resume_unwind(cause))
}

fn is_thread_safe() -> bool {
    let mut answer = 0;
    // SAFETY: the call only reports how HDF5 was built, into a local of the right type.
    unsafe { H5is_library_threadsafe(&mut answer) };
    answer != 0
}

fn open() {
    // SAFETY: HDF5 is thread-safe, or the caller has locked it.
    unsafe { H5open() };
}

/// A thread-safe HDF5 has no call that takes its lock, but holds it during any callback.
fn as_callback(mut run: &mut dyn FnMut()) {
    unsafe extern "C" fn visit(_: hid_t, _: *const c_char, run: *mut c_void) -> herr_t {
        // SAFETY: this is the pointer below, and what it leads to does not unwind.
        unsafe { (*run.cast::<&mut dyn FnMut()>())() };
        1
    }
    open();
    // SAFETY: the class exists once HDF5 is open, and `run` outlives the visit of its one property.
    unsafe {
        h5p::H5Piterate(*h5p::H5P_CLS_FILE_MOUNT, &mut 0, Some(visit), (&raw mut run).cast())
    };
}
