//! When the HDF5 library shuts down.
//!
//! A host may call `H5close`, after which HDF5 hands out the same identifiers again. What goes out
//! from here is the number of the library's present life, so that an identifier of an earlier one is
//! never used. HDF5's own shutdown at exit is put off until the host's exit handlers have run.

use std::ffi::{c_char, c_void};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize};

use hdf5_sys::h5::herr_t;
use hdf5_sys::h5p;

static LIFE: AtomicU64 = AtomicU64::new(0);
static IS_WATCHED: AtomicBool = AtomicBool::new(false);
/// The number of `Life` values that exist.
static IN_USE: AtomicUsize = AtomicUsize::new(0);

/// The life of HDF5 to which an open identifier belongs.
pub(super) struct Life(u64);

impl Life {
    pub fn present() -> Self {
        IN_USE.fetch_add(1, Relaxed);
        Self(LIFE.load(Relaxed))
    }

    pub fn has_ended(&self) -> bool {
        self.0 != LIFE.load(Relaxed)
    }
}

impl Drop for Life {
    fn drop(&mut self) {
        IN_USE.fetch_sub(1, Relaxed);
    }
}

/// Leaves a property list open, which tells when HDF5 closes it. HDF5 must be open and locked.
pub(super) fn watch() {
    unsafe extern "C" fn ended(_: *const c_char, _: usize, _: *mut c_void) -> herr_t {
        LIFE.fetch_add(1, Relaxed);
        IS_WATCHED.store(false, Relaxed);
        0
    }
    if IS_WATCHED.load(Relaxed) {
        return;
    }
    let (name, mut value) = (c"fieldml".as_ptr(), 0u8);
    // SAFETY: the class exists, the name is a C string, and HDF5 copies the value's one byte.
    let status = unsafe {
        let (list, value) = (h5p::H5Pcreate(*h5p::H5P_CLS_FILE_MOUNT), (&raw mut value).cast());
        h5p::H5Pinsert2(list, name, 1, value, None, None, None, None, None, Some(ended))
    };
    IS_WATCHED.store(status >= 0, Relaxed);
}

/// Exit handlers run last to first, so HDF5's would run before any that the host already has. If
/// HDF5 has not started yet, it is told to add none, and is closed by a finaliser, which runs later.
#[cfg(target_os = "linux")]
pub(super) fn postpone_shutdown() {
    use std::sync::atomic::AtomicU32;

    static HAS_ASKED: AtomicBool = AtomicBool::new(false);
    /// The process that took on the closing, or 0.
    static CLOSER: AtomicU32 = AtomicU32::new(0);
    // The number puts it after the program's own finalisers, if the library is linked statically.
    #[unsafe(link_section = ".fini_array.00101")]
    #[used]
    static FINALISER: extern "C" fn() = shut_down;

    extern "C" fn shut_down() {
        let closer = CLOSER.load(Relaxed);
        // A forked child would write into files that its parent is still writing.
        if closer == std::process::id() || (closer != 0 && IN_USE.load(Relaxed) == 0) {
            let _call = crate::process::Call::begin();
            if crate::process::fork::expect_whole().is_ok() {
                // SAFETY: this is what HDF5's own exit handler would have done.
                unsafe { hdf5_sys::h5::H5close() };
            }
        }
    }

    if HAS_ASKED.load(Relaxed) {
        return;
    }
    // A linker takes from a static library only what something refers to.
    std::hint::black_box(&FINALISER);
    // SAFETY: the call only sets a flag, and fails if HDF5 has its handler or was told this before.
    if unsafe { hdf5_sys::h5::H5dont_atexit() } >= 0 {
        CLOSER.store(std::process::id(), Relaxed);
    }
    HAS_ASKED.store(true, Relaxed);
}

#[cfg(not(target_os = "linux"))]
pub(super) fn postpone_shutdown() {}
