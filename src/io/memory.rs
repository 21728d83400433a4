//! Room for large texts and arrays.

use std::collections::TryReserveError;

/// Makes room for `more` bytes. A large buffer is offered huge pages: filling small ones for the
/// first time costs half as much as parsing the numbers in them.
#[inline]
pub(crate) fn make_room(buffer: &mut Vec<u8>, more: usize) -> Result<(), TryReserveError> {
    if buffer.capacity() - buffer.len() < more {
        buffer.try_reserve(more)?;
        advise_huge_pages(buffer);
    }
    Ok(())
}

#[inline]
pub(crate) fn advise_huge_pages<T>(buffer: &mut Vec<T>) {
    let bytes = buffer.capacity() * size_of::<T>();
    if bytes < 8 << 20 {
        return;
    }
    // SAFETY: the range is the pages that the buffer touches, and the advice changes no content.
    // Leaving out the outer two would split the mapping, which could then not grow in place.
    #[cfg(target_os = "linux")]
    unsafe {
        let before = buffer.as_ptr() as usize % libc::sysconf(libc::_SC_PAGESIZE) as usize;
        let start = buffer.as_mut_ptr().cast::<u8>().wrapping_sub(before);
        libc::madvise(start.cast(), before + bytes, libc::MADV_HUGEPAGE);
    }
}
