//! Keeps what a higher layer has worked out from a model, for as long as the model stays the same.

use std::ops::{Deref, DerefMut};

use super::ObjectStore;

/// Counts each mutable use of a value, so that no way of changing a model can be overlooked.
#[derive(Clone, Debug)]
pub(super) struct Tracked<T> {
    value: T,
    changes: u64,
}

impl<T> Tracked<T> {
    pub fn new(value: T) -> Self {
        Self { value, changes: 0 }
    }
}

impl<T> Deref for Tracked<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.value
    }
}

impl<T> DerefMut for Tracked<T> {
    fn deref_mut(&mut self) -> &mut T {
        self.changes += 1;
        &mut self.value
    }
}

impl ObjectStore {
    /// A number that grows with each change.
    pub(crate) fn revision(&self) -> u64 {
        self.objects.changes + self.scopes.changes
    }
}
