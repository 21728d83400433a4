//! Keeps `fork` from happening in the middle of the library's work.
//!
//! A child has only the thread that forked, so a lock that another thread held would stay locked for
//! ever. Each working thread therefore takes a seat, and `fork` first takes all of them. A seat
//! costs one atomic operation on a cache line of its own, so threads do not slow one another.

use std::cell::Cell;
use std::marker::PhantomData;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicU8, AtomicUsize};
use std::time::Duration;

use crate::error::{Result, bail};

/// How long `fork` waits for calls to end. One of them may be waiting for the thread that forks.
const PATIENCE: Duration = Duration::from_secs(10);
const PAUSE: Duration = Duration::from_micros(100);

const FREE: u8 = 0;
const WORKING: u8 = 1;

#[repr(align(64))]
struct Seat(AtomicU8);

impl Seat {
    #[inline]
    fn take(&self, state: u8) -> bool {
        self.0.compare_exchange(FREE, state, Acquire, Relaxed).is_ok()
    }
}

static SEATS: [Seat; 1024] = [const { Seat(AtomicU8::new(FREE)) }; 1024];
/// While this is set, no thread asks for a seat, so that a busy one cannot starve the fork.
static IS_FORKING: AtomicBool = AtomicBool::new(false);
/// This process was forked although another thread was working.
static IS_TORN: AtomicBool = AtomicBool::new(false);

struct Worker {
    holds: Cell<usize>,
    /// The seat that it has, or had last.
    seat: Cell<Option<&'static Seat>>,
    is_seated: Cell<bool>,
}

thread_local! {
    static THIS: Worker = const {
        Worker { holds: Cell::new(0), seat: Cell::new(None), is_seated: Cell::new(false) }
    };
}

impl Worker {
    #[inline]
    fn hold(&self) {
        if self.holds.replace(self.holds.get() + 1) == 0 {
            if IS_FORKING.load(Relaxed) || !self.seat.get().is_some_and(|seat| seat.take(WORKING)) {
                self.seat.set(Some(find_seat()));
            }
            self.is_seated.set(true);
        }
    }

    #[inline]
    fn release(&self) {
        if self.holds.replace(self.holds.get() - 1) == 1
            && self.is_seated.replace(false)
            && let Some(seat) = self.seat.get()
        {
            seat.0.store(FREE, Release);
        }
    }
}

#[cold]
fn find_seat() -> &'static Seat {
    static NEXT: AtomicUsize = AtomicUsize::new(0);
    #[cfg(unix)]
    handlers::register();
    loop {
        let mut seats = SEATS.iter().map(|_| &SEATS[NEXT.fetch_add(1, Relaxed) % SEATS.len()]);
        if !IS_FORKING.load(Relaxed)
            && let Some(seat) = seats.find(|seat| seat.take(WORKING))
        {
            return seat;
        }
        std::thread::sleep(PAUSE);
    }
}

/// While a thread has any of these, other threads wait with forking.
pub(crate) struct Hold(PhantomData<*const ()>);

impl Hold {
    #[inline]
    pub fn new() -> Self {
        THIS.with(Worker::hold);
        Self(PhantomData)
    }
}

impl Drop for Hold {
    #[inline]
    fn drop(&mut self) {
        THIS.with(Worker::release);
    }
}

/// Gives up a call's own hold for the time of a callback, which may wait for a thread that forks.
/// The holds that come with locks remain.
pub(super) fn allowed_during<T>(callback: impl FnOnce() -> T) -> T {
    THIS.with(Worker::release);
    let result = callback();
    THIS.with(Worker::hold);
    result
}

/// More holds than a callback gives up. A thread that has them never asks for a seat.
const COVERED: usize = 2;

/// For a thread that works only while a seated one waits for it.
pub(super) fn leave_holds_to_callers() {
    THIS.with(|this| this.holds.set(COVERED));
}

/// Fails in a child in which any of the library's locks may be held for ever.
#[inline]
pub(crate) fn expect_whole() -> Result<()> {
    if IS_TORN.load(Relaxed) {
        bail!(
            Unsupported,
            "this process was forked while another thread was in a call that did not end within \
             {PATIENCE:?}, so it cannot use the fieldml library"
        );
    }
    Ok(())
}

#[cfg(unix)]
mod handlers {
    use std::time::Instant;

    use super::*;

    const RESERVED: u8 = 2;

    static HAVE_RUN: AtomicBool = AtomicBool::new(false);

    /// Unlike Rust's `Once`, that of the C library starts again in a child that was forked meanwhile.
    pub fn register() {
        static mut ONCE: libc::pthread_once_t = libc::PTHREAD_ONCE_INIT;
        extern "C" fn add() {
            if !HAVE_RUN.load(Relaxed) {
                // SAFETY: the C library forgets the handlers if their code is unloaded.
                unsafe { libc::pthread_atfork(Some(before), Some(in_parent), Some(in_child)) };
            }
        }
        // SAFETY: nothing but `pthread_once` touches its flag.
        unsafe { libc::pthread_once(&raw mut ONCE, add) };
    }

    fn seats_of_others() -> impl Iterator<Item = &'static Seat> {
        let own = THIS.with(|this| this.seat.get().filter(|_| this.is_seated.get()));
        SEATS.iter().filter(move |&seat| !own.is_some_and(|own| std::ptr::eq(own, seat)))
    }

    extern "C" fn before() {
        HAVE_RUN.store(true, Relaxed);
        while IS_FORKING.swap(true, Acquire) {
            std::thread::sleep(PAUSE);
        }
        // The host's own handlers may call the library.
        THIS.with(|this| this.holds.update(|holds| holds + COVERED));
        let start = Instant::now();
        for seat in seats_of_others() {
            while !seat.take(RESERVED) && start.elapsed() < PATIENCE {
                std::thread::sleep(PAUSE);
            }
        }
    }

    extern "C" fn in_parent() {
        for seat in SEATS.iter().filter(|seat| seat.0.load(Relaxed) == RESERVED) {
            seat.0.store(FREE, Release);
        }
        THIS.with(|this| this.holds.update(|holds| holds - COVERED));
        IS_FORKING.store(false, Release);
    }

    extern "C" fn in_child() {
        for seat in seats_of_others() {
            if seat.0.swap(FREE, Relaxed) == WORKING {
                IS_TORN.store(true, Relaxed);
            }
        }
        in_parent();
    }
}
