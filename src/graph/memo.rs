//! Results that are worked out once for each object, when they are first needed.
//!
//! A graph is shared and never changes, so what it reads late, such as an ensemble's members or a
//! table's layout, is kept behind a short lock. The work itself is done outside that lock.

use std::hash::Hash;
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::error::Result;
use crate::limits;
use crate::model::ObjectId;
use crate::model::persistent::PersistentMap;

/// The most that a usual value takes, apart from its arrays.
const ENTRY_BYTES: usize = 2048;

/// A clone starts with all that is known so far, without copying it, and then goes its own way.
pub(super) struct Memo<T, K: Eq + Hash = ObjectId>(Mutex<PersistentMap<K, T>>);

impl<T, K: Eq + Hash> Default for Memo<T, K> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<T, K: Eq + Hash> Clone for Memo<T, K> {
    fn clone(&self) -> Self {
        Self(Mutex::new(self.lock().clone()))
    }
}

impl<T, K: Eq + Hash> Memo<T, K> {
    pub fn lock(&self) -> MutexGuard<'_, PersistentMap<K, T>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl<T: Clone, K: Eq + Hash> Memo<T, K> {
    /// A failure is not kept, since a missing file may turn up.
    pub fn get(&self, key: K, make: impl FnOnce() -> Result<T>) -> Result<T> {
        if let Some(value) = self.lock().get(&key) {
            return Ok(value.clone());
        }
        limits::expect_room(ENTRY_BYTES)?;
        let value = limits::watch(make)?;
        let mut known = self.lock();
        // Another thread may have been quicker, and all must share one value.
        if let Some(earlier) = known.get(&key) {
            return Ok(earlier.clone());
        }
        known.insert_mut(key, value.clone());
        Ok(value)
    }
}
