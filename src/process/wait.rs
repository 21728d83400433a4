//! Takes the locks that a thread may hold while it uses HDF5.
//!
//! A host that calls the library from a callback of HDF5 holds HDF5's lock. If it then wants a lock
//! of ours whose owner is waiting for HDF5, neither can go on. A mutex comes in, and out goes its
//! content or, in that case, an error.

use std::ops::{Deref, DerefMut};
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, MutexGuard, OnceLock, TryLockError};
use std::time::Duration;

use super::fork::Hold;
use crate::error::{Result, bail};

/// The tries after which a thread sleeps between them, and after which others let it go first.
const EAGER_TRIES: u64 = 16;
const PATIENT_TRIES: u64 = 48;
/// How often a thread must pass HDF5's lock, while those that wait for it do not, to be its owner.
const PASSES_OF_AN_OWNER: usize = 1000;

/// The address of a mutex for which some thread has waited long.
static LONG_AWAITED: AtomicUsize = AtomicUsize::new(0);
/// The threads that have asked for HDF5's lock, and those that have got it.
static ASKED: AtomicUsize = AtomicUsize::new(0);
static ADMITTED: AtomicUsize = AtomicUsize::new(0);
/// Takes HDF5's lock and lets it go. The lock is recursive.
static PASS: OnceLock<fn()> = OnceLock::new();

/// A thread's wait for HDF5's lock, which ends when this is dropped.
#[cfg(feature = "hdf5")]
pub(crate) struct Queued(());

#[cfg(feature = "hdf5")]
impl Queued {
    pub fn new(pass: fn()) -> Self {
        PASS.get_or_init(|| pass);
        ASKED.fetch_add(1, Relaxed);
        Self(())
    }
}

#[cfg(feature = "hdf5")]
impl Drop for Queued {
    fn drop(&mut self) {
        ADMITTED.fetch_add(1, Relaxed);
    }
}

pub(crate) struct Locked<'m, T> {
    guard: MutexGuard<'m, T>,
    _hold: Hold,
}

impl<T> Deref for Locked<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.guard
    }
}

impl<T> DerefMut for Locked<'_, T> {
    fn deref_mut(&mut self) -> &mut T {
        &mut self.guard
    }
}

/// Locks a mutex. A panic that poisoned it has been reported to the caller that met it.
#[inline]
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> Result<Locked<'_, T>> {
    let _hold = Hold::new();
    let guard = attempt(mutex, false).map_or_else(|| wait_for(mutex), Ok)?;
    Ok(Locked { guard, _hold })
}

#[inline]
fn attempt<T>(mutex: &Mutex<T>, has_waited_long: bool) -> Option<MutexGuard<'_, T>> {
    let address = std::ptr::from_ref(mutex).addr();
    if has_waited_long {
        LONG_AWAITED.store(address, Relaxed);
    } else if LONG_AWAITED.load(Relaxed) == address {
        return None;
    }
    let guard = match mutex.try_lock() {
        Ok(guard) => guard,
        Err(TryLockError::Poisoned(poisoned)) => poisoned.into_inner(),
        Err(TryLockError::WouldBlock) => return None,
    };
    if has_waited_long {
        LONG_AWAITED.store(0, Relaxed);
    }
    Some(guard)
}

/// HDF5 does not tell who has its lock, so the thread watches for that instead of blocking.
#[cold]
fn wait_for<T>(mutex: &Mutex<T>) -> Result<MutexGuard<'_, T>> {
    let (mut tries, mut passes, mut admitted) = (0u64, 0, ADMITTED.load(Relaxed));
    while passes < PASSES_OF_AN_OWNER {
        tries += 1;
        match tries.checked_sub(EAGER_TRIES) {
            None => std::thread::yield_now(),
            Some(late) => std::thread::sleep(Duration::from_micros(10 * late.min(100))),
        }
        if let Some(guard) = attempt(mutex, tries > PATIENT_TRIES) {
            return Ok(guard);
        }
        let before = std::mem::replace(&mut admitted, ADMITTED.load(Relaxed));
        passes = match PASS.get() {
            Some(pass) if admitted == before && ASKED.load(Relaxed) != admitted => {
                pass();
                passes + 1
            }
            _ => 0,
        };
    }
    bail!(
        Unsupported,
        "the call was made from a callback of HDF5, and what it needs is in use by another thread, \
         which is waiting for HDF5"
    )
}
