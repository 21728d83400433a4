//! Claims disk space before HDF5 needs it.
//!
//! HDF5 does not recover from a failed write. It leaves a file that cannot be opened, with the
//! datasets that were there before, and it can crash when the program exits.

use std::fs::File;
use std::io;

/// Room for the file's own structures.
#[cfg(target_os = "linux")]
const OVERHEAD: u64 = 1 << 16;

/// Makes sure that `file` can hold `len` bytes and some more. Its length stays as it is.
#[cfg(target_os = "linux")]
pub(super) fn claim(file: &File, len: u64) -> io::Result<()> {
    use std::os::fd::AsRawFd;

    let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: 0 };
    // SAFETY: the output is a local of the right type.
    unsafe { libc::getrlimit(libc::RLIMIT_FSIZE, &mut limit) };
    let wanted = len.saturating_add(OVERHEAD);
    let (Ok(end), true) = (libc::off_t::try_from(wanted), wanted <= limit.rlim_cur as _) else {
        return Err(io::ErrorKind::FileTooLarge.into());
    };
    let start = end.min(file.metadata()?.len() as libc::off_t + 1) - 1;
    // SAFETY: the descriptor is open, and this mode changes no content.
    if unsafe { libc::fallocate(file.as_raw_fd(), libc::FALLOC_FL_KEEP_SIZE, start, end - start) }
        == 0
    {
        return Ok(());
    }
    let cause = io::Error::last_os_error();
    // Any other failure means that this file system takes no claims.
    if !matches!(cause.raw_os_error(), Some(libc::ENOSPC | libc::EDQUOT | libc::EFBIG)) {
        return Ok(());
    }
    Err(cause)
}

#[cfg(not(target_os = "linux"))]
pub(super) fn claim(_: &File, _: u64) -> io::Result<()> {
    Ok(())
}

/// Gives back what was claimed and not used. HDF5 must hold the file's lock.
pub(super) fn release(file: &File) {
    // Space that stays claimed does no harm.
    let _ = file.metadata().and_then(|now| file.set_len(now.len()));
}
