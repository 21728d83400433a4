//! Keeps HDF5's lock on a file from living on in other processes.
//!
//! The lock lasts until every copy of the file's descriptor is closed, and a child of the host has
//! copies. The descriptor comes in when HDF5 opens a file. Programs that the host starts do not get
//! it, and the lock is lifted when HDF5 closes the file, whatever a forked child still has.

use std::ffi::c_int;

#[derive(Clone, Copy, PartialEq)]
#[cfg(unix)]
pub(super) struct Descriptor {
    number: c_int,
    /// The number may come to stand for another file.
    file: (libc::dev_t, libc::ino_t),
    /// A child must leave its parent's lock alone.
    process: u32,
}

#[cfg(unix)]
impl Descriptor {
    pub fn adopt(number: c_int) -> Option<Self> {
        // SAFETY: this only sets a flag.
        unsafe { libc::fcntl(number, libc::F_SETFD, libc::FD_CLOEXEC) };
        Self::of(number)
    }

    fn of(number: c_int) -> Option<Self> {
        // SAFETY: the status is plain data, and the call fails if the descriptor is not open.
        let status = unsafe {
            let mut status: libc::stat = std::mem::zeroed();
            (libc::fstat(number, &mut status) == 0).then_some(status)?
        };
        Some(Self { number, file: (status.st_dev, status.st_ino), process: std::process::id() })
    }

    fn is_open(self) -> bool {
        Self::of(self.number) == Some(self)
    }

    /// Runs `release`, and lifts the lock if that made HDF5 close the file.
    pub fn unlock_after<T>(self, release: impl FnOnce() -> T) -> T {
        if !self.is_open() {
            return release();
        }
        // SAFETY: the descriptor is open, and HDF5 is locked, so it stays so.
        let copy = unsafe { std::os::fd::BorrowedFd::borrow_raw(self.number) }.try_clone_to_owned();
        let result = release();
        if let Ok(copy) = copy
            && !self.is_open()
        {
            // On a file system without locks there is none to lift.
            let _ = std::fs::File::from(copy).unlock();
        }
        result
    }
}

/// Other systems do not fork.
#[derive(Clone, Copy)]
#[cfg(not(unix))]
pub(super) enum Descriptor {}

#[cfg(not(unix))]
impl Descriptor {
    pub fn adopt(_: c_int) -> Option<Self> {
        None
    }

    pub fn unlock_after<T>(self, _: impl FnOnce() -> T) -> T {
        match self {}
    }
}
