//! Keeps what a higher layer has worked out from a model, for as long as the model stays the same.

use std::any::Any;
use std::ops::{Deref, DerefMut};
use std::sync::{Arc, Mutex, PoisonError};

use super::Model;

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

#[derive(Debug, Default)]
pub(super) struct Slot(Mutex<Option<(u64, Arc<dyn Any + Send + Sync>)>>);

impl Clone for Slot {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl Model {
    /// The value that `make` gave last, unless the model has changed since or `is_current` says no.
    pub(crate) fn derived<T: Any + Send + Sync>(
        &self,
        is_current: impl Fn(&T) -> bool,
        make: impl FnOnce() -> T,
    ) -> Arc<T> {
        let revision = self.objects.changes + self.scopes.changes;
        let mut slot = self.derived.0.lock().unwrap_or_else(PoisonError::into_inner);
        let kept = slot.take().filter(|(made_at, _)| *made_at == revision);
        let kept = kept
            .and_then(|(_, value)| value.downcast::<T>().ok())
            .filter(|value| is_current(value));
        let value = kept.unwrap_or_else(|| Arc::new(make()));
        *slot = Some((revision, value.clone()));
        value
    }

    /// Drops the derived value, because an array's file is about to be written.
    pub(crate) fn forget_derived(&self) {
        *self.derived.0.lock().unwrap_or_else(PoisonError::into_inner) = None;
    }
}
