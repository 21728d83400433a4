//! Turns a shortage of memory into an error, where Rust would abort the process.
//!
//! Sizes come in, and vectors or errors go out. A large buffer is allocated by a call that may fail.
//! Code that makes many small allocations first asks for room for them. Either way some headroom
//! must be left over, which serves all allocations of a fixed size, and the error itself.

use std::cell::Cell;
use std::sync::Arc;

use crate::error::{Error, Result};

/// What must stay free beyond all that was asked for.
const HEADROOM: usize = 4 << 20;
/// How much of the headroom may be handed out before the allocator is asked again.
const STRIDE: usize = 1 << 19;
/// A thread's stack, and the address space that glibc sets aside for its heap.
const THREAD_BYTES: usize = 72 << 20;

thread_local! {
    /// The bytes that were handed out since the allocator last had the headroom.
    static HANDED_OUT: Cell<usize> = const { Cell::new(STRIDE) };
    /// How many shortages this thread has met, and the bytes that the last one lacked.
    static SHORTAGES: Cell<(u64, usize)> = const { Cell::new((0, 0)) };
}

/// The error for `bytes` that could not be had, or for an unknown amount if that is 0.
#[cold]
pub(crate) fn shortage(bytes: usize) -> Error {
    SHORTAGES.set((SHORTAGES.get().0 + 1, bytes));
    HANDED_OUT.set(STRIDE);
    Error::out_of_memory(match bytes {
        0 => "there is not enough memory".into(),
        _ => format!("there is not enough memory for {bytes} more bytes"),
    })
}

/// Runs `work`, and fails if memory ran short in it, even where it took that error for a plain
/// "no" and went on. What it made may then be wrong, and must be neither used nor kept.
pub(crate) fn watch<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    let (before, _) = SHORTAGES.get();
    let result = work();
    let (after, bytes) = SHORTAGES.get();
    if after == before || result.as_ref().is_err_and(Error::is_out_of_memory) {
        return result;
    }
    drop(result);
    Err(shortage(bytes))
}

/// A block that is never touched, so that it costs no pages.
fn untouched(bytes: usize) -> Option<Vec<u8>> {
    let mut block = Vec::new();
    block.try_reserve_exact(bytes).ok()?;
    // The compiler may otherwise drop an unused allocation, and assume that it succeeded.
    Some(std::hint::black_box(block))
}

/// Counts `bytes` as handed out. Once enough has been, `wanted` and the headroom must be free.
#[inline]
fn hand_out(bytes: usize, wanted: usize) -> Result<()> {
    let total = HANDED_OUT.get().saturating_add(bytes);
    HANDED_OUT.set(if total < STRIDE { total } else { 0 });
    let wanted = wanted.saturating_add(HEADROOM);
    if total < STRIDE || untouched(wanted).is_some() { Ok(()) } else { Err(shortage(wanted)) }
}

/// Begins a long call. The host may have used up the headroom since the last one.
pub(crate) fn expect_headroom() -> Result<()> {
    hand_out(STRIDE, 0)
}

/// Fails unless ordinary allocations of `bytes` in all can follow. Small amounts are only added
/// up, so a loop can ask for each of its turns.
#[inline]
pub(crate) fn expect_room(bytes: usize) -> Result<()> {
    hand_out(bytes, bytes)
}

/// As [`expect_room`], for `count` items.
pub(crate) fn expect_room_for<T>(count: usize) -> Result<()> {
    expect_room(count.saturating_mul(size_of::<T>()))
}

/// As [`expect_room`], in a loop that also adds to vectors or hash tables. They now take `held`
/// bytes, and may double at any turn.
#[inline]
pub(crate) fn expect_growth(bytes: usize, held: usize) -> Result<()> {
    hand_out(bytes, bytes.saturating_add(held.saturating_mul(2)))
}

/// Whether `count` threads can start. One that has no heap aborts at its first allocation.
pub(crate) fn has_room_for_threads(count: usize) -> bool {
    (0..=count).map(|_| untouched(THREAD_BYTES)).collect::<Option<Vec<_>>>().is_some()
}

/// An empty vector with room for `count` items.
pub(crate) fn reserve<T>(count: usize) -> Result<Vec<T>> {
    let (mut items, bytes) = (Vec::new(), count.saturating_mul(size_of::<T>()));
    items.try_reserve_exact(count).map_err(|_| shortage(bytes))?;
    hand_out(bytes, 0)?;
    crate::io::memory::advise_huge_pages(&mut items);
    Ok(items)
}

/// Makes room for `more` items, and for as many again as there are if it has to move them.
#[inline]
pub(crate) fn grow<T>(items: &mut Vec<T>, more: usize) -> Result<()> {
    #[cold]
    fn enlarge<T>(items: &mut Vec<T>, more: usize) -> Result<()> {
        let bytes = more.max(items.capacity()).max(4).saturating_mul(size_of::<T>());
        items.try_reserve(more).map_err(|_| shortage(bytes))?;
        hand_out(bytes, 0)
    }
    if items.capacity() - items.len() < more { enlarge(items, more) } else { Ok(()) }
}

/// `Vec::push` that may fail.
#[inline]
pub(crate) fn push<T>(items: &mut Vec<T>, item: T) -> Result<()> {
    grow(items, 1)?;
    items.push(item);
    Ok(())
}

/// `Vec::extend` that may fail.
#[inline]
pub(crate) fn extend<T>(items: &mut Vec<T>, more: impl IntoIterator<Item = T>) -> Result<()> {
    let mut more = more.into_iter();
    let (fewest, most) = more.size_hint();
    grow(items, fewest)?;
    if most.is_some_and(|most| most <= items.capacity() - items.len()) {
        items.extend(more);
        return Ok(());
    }
    more.try_for_each(|item| push(items, item))
}

/// `Iterator::collect` that may fail.
pub(crate) fn collect<T>(items: impl IntoIterator<Item = T>) -> Result<Vec<T>> {
    let items = items.into_iter();
    let mut all = reserve(items.size_hint().0)?;
    extend(&mut all, items)?;
    Ok(all)
}

/// `to_vec` that may fail.
pub(crate) fn copy<T: Copy>(items: &[T]) -> Result<Vec<T>> {
    let mut copy = reserve(items.len())?;
    copy.extend_from_slice(items);
    Ok(copy)
}

/// `Arc::unwrap_or_clone` that may fail.
pub(crate) fn unshare<T: Copy>(items: Arc<Vec<T>>) -> Result<Vec<T>> {
    Arc::try_unwrap(items).or_else(|shared| copy(&shared))
}

/// `vec![item; count]` that may fail.
pub(crate) fn filled<T: Clone>(item: T, count: usize) -> Result<Vec<T>> {
    let mut items = reserve(count)?;
    items.resize(count, item);
    Ok(items)
}
