//! Hints to the system and the processor about memory that will be needed.
//!
//! They ask for huge pages for large buffers, and fetch what a loop will read next. No result
//! depends on them, and they are gathered here because they are unsafe and differ between
//! platforms.

use crate::error::Result;
use crate::limits;

/// Makes room for `more` bytes. A large buffer is offered huge pages: filling small ones for the
/// first time costs half as much as parsing the numbers in them.
#[inline]
pub(crate) fn make_room(buffer: &mut Vec<u8>, more: usize) -> Result<()> {
    if buffer.capacity() - buffer.len() < more {
        limits::grow(buffer, more)?;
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

/// Asks for the memory at `items[position]`, which need not exist.
#[inline(always)]
pub(crate) fn prefetch<T>(items: &[T], position: usize) {
    let address = items.as_ptr().wrapping_add(position);
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch never faults, and every x86-64 processor has the instruction.
    unsafe {
        std::arch::x86_64::_mm_prefetch(address.cast(), std::arch::x86_64::_MM_HINT_T0);
    }
    #[cfg(target_arch = "aarch64")]
    // SAFETY: a prefetch never faults, and changes nothing that a program can see.
    unsafe {
        std::arch::asm!("prfm pldl1keep, [{}]", in(reg) address, options(nostack, readonly, preserves_flags));
    }
    let _ = address;
}
