//! Handles of readers and writers, which hosts use millions of times, a row to a call.

use std::cell::Cell;
use std::sync::{Arc, Mutex};
use std::thread::LocalKey;

use super::handles::{Handles, lock};
use crate::error::{Error, Result, error};

/// Emptied on closing, so that a thread that remembers the handle keeps nothing open.
type Slot<T> = Mutex<Option<T>>;
type Known<T> = Option<(i32, Arc<Slot<T>>)>;

/// The handles that a thread used last. With them it need not take the table's lock, for which
/// all threads would compete.
pub(super) struct Recent<T>([Cell<Known<T>>; 4]);

impl<T> Recent<T> {
    pub const fn new() -> Self {
        Self([const { Cell::new(None) }; 4])
    }
}

pub(super) struct Streams<T: 'static> {
    what: &'static str,
    table: Handles<Slot<T>>,
    recent: &'static LocalKey<Recent<T>>,
}

impl<T> Streams<T> {
    pub const fn new(what: &'static str, recent: &'static LocalKey<Recent<T>>) -> Self {
        Self { what, table: Handles::new(what), recent }
    }

    pub fn insert(&self, stream: T) -> Result<i32> {
        self.table.insert(Mutex::new(Some(stream)))
    }

    #[inline(always)]
    pub fn with(&self, handle: i32, body: impl FnOnce(&mut T) -> Result<()>) -> Result<()> {
        // While a thread ends it remembers nothing, and the table is used.
        let swap = |known| {
            let replace = |Recent(all): &Recent<T>| all[handle as usize % all.len()].replace(known);
            self.recent.try_with(replace).ok().flatten()
        };
        let slot = match swap(None) {
            Some((known, slot)) if known == handle => slot,
            _ => self.table.get(handle)?,
        };
        let result = lock(&slot)?.as_mut().map_or_else(|| Err(self.closed(handle)), body);
        swap(Some((handle, slot)));
        result
    }

    pub fn remove(&self, handle: i32) -> Result<T> {
        let stream = lock(&*self.table.get(handle)?)?.take().ok_or_else(|| self.closed(handle))?;
        self.table.remove(handle).map(|_| stream)
    }

    #[cold]
    fn closed(&self, handle: i32) -> Error {
        error!(UnknownHandle, "the {} with handle {handle} has been closed", self.what)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::error::ErrorKind;

    #[test]
    fn a_remembered_handle_is_gone_once_another_thread_closes_it() {
        thread_local!(static RECENT: Recent<i32> = const { Recent::new() });
        static NUMBERS: Streams<i32> = Streams::new("number", &RECENT);
        let handles: Vec<_> = (0..9).map(|number| NUMBERS.insert(number).unwrap()).collect();
        let double = |number: &mut i32| {
            *number *= 2;
            Ok(())
        };
        for &handle in handles.iter().chain(&handles) {
            NUMBERS.with(handle, double).unwrap();
        }
        let last = handles[8];
        assert_eq!(std::thread::spawn(move || NUMBERS.remove(last)).join().unwrap(), Ok(32));
        assert_eq!(NUMBERS.with(last, double).unwrap_err().kind(), ErrorKind::UnknownHandle);
    }
}
