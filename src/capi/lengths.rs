//! The lengths of the arrays of a thread's next call, for callers that know them.
//!
//! They come in through `Fieldml_SetArrayLengths`, and `pointers` asks here before it uses any
//! array. So the length that a call needs is worked out in one place, which is the call itself.

use std::cell::Cell;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::error::{Result, bail};

const MOST_ARGUMENTS: usize = 16;

/// An entry for each argument, which is negative if its length is not known.
#[derive(Clone, Copy)]
pub(super) struct Lengths([i64; MOST_ARGUMENTS]);

impl Lengths {
    pub fn new(given: &[i64]) -> Result<Self> {
        if given.len() > MOST_ARGUMENTS {
            bail!(Argument(1), "no call has {} arguments", given.len());
        }
        Ok(Self(std::array::from_fn(|at| given.get(at).copied().unwrap_or(-1))))
    }
}

/// Hosts that never state a length need not pay for looking at a thread's own storage.
static IS_IN_USE: AtomicBool = AtomicBool::new(false);

thread_local! {
    static STATED: Cell<Option<Lengths>> = const { Cell::new(None) };
}

pub(super) fn state(lengths: Lengths) {
    if !IS_IN_USE.load(Ordering::Relaxed) {
        IS_IN_USE.store(true, Ordering::Relaxed);
    }
    STATED.set(Some(lengths));
}

#[inline]
pub(super) fn take() -> Option<Lengths> {
    if IS_IN_USE.load(Ordering::Relaxed) { STATED.take() } else { None }
}

/// Runs a host's callback, whose own calls have other arrays.
pub(super) fn set_aside<T>(callback: impl FnOnce() -> T) -> T {
    let stated = take();
    let result = callback();
    STATED.set(stated);
    result
}

/// Fails if the argument at `position` is known to have fewer than `needed` entries.
#[inline]
pub(super) fn expect(needed: usize, position: u8) -> Result<()> {
    if IS_IN_USE.load(Ordering::Relaxed) { compare(needed, position) } else { Ok(()) }
}

fn compare(needed: usize, position: u8) -> Result<()> {
    let stated = STATED.get().map_or(-1, |Lengths(all)| all[usize::from(position) - 1]);
    if usize::try_from(stated).is_ok_and(|stated| stated < needed) {
        bail!(
            Argument(position),
            "argument {position} is an array of {stated}, and the call needs {needed}"
        );
    }
    Ok(())
}
