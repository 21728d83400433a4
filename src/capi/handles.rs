//! Tables of the things that C holds by number.

use std::collections::BTreeMap;
use std::sync::{Arc, PoisonError, RwLock};

use crate::error::{Error, Result, bail, error};
pub(super) use crate::process::wait::lock;

/// Numbers count from 0 and are never used twice, so a stale handle finds nothing.
pub(super) struct Handles<T> {
    what: &'static str,
    table: RwLock<(i32, BTreeMap<i32, Arc<T>>)>,
}

impl<T> Handles<T> {
    pub const fn new(what: &'static str) -> Self {
        Self { what, table: RwLock::new((0, BTreeMap::new())) }
    }

    pub fn insert(&self, item: T) -> Result<i32> {
        let (next, items) = &mut *self.table.write().unwrap_or_else(PoisonError::into_inner);
        let handle = *next;
        if handle == i32::MAX {
            bail!(Limit, "all handles for a {} are used up", self.what);
        }
        *next += 1;
        items.insert(handle, Arc::new(item));
        Ok(handle)
    }

    /// The item stays alive for the caller even if another thread removes it meanwhile.
    pub fn get(&self, handle: i32) -> Result<Arc<T>> {
        let table = self.table.read().unwrap_or_else(PoisonError::into_inner);
        table.1.get(&handle).cloned().ok_or_else(|| self.unknown(handle))
    }

    pub fn remove(&self, handle: i32) -> Result<Arc<T>> {
        let mut table = self.table.write().unwrap_or_else(PoisonError::into_inner);
        table.1.remove(&handle).ok_or_else(|| self.unknown(handle))
    }

    fn unknown(&self, handle: i32) -> Error {
        error!(UnknownHandle, "there is no open {} with handle {handle}", self.what)
    }
}
