//! A model that may change, with its latest graph.

use std::fmt;
use std::ops::{Deref, DerefMut};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::{Graph, stamp};
use crate::model::ObjectStore;

/// It dereferences to the objects, through which they are read and changed.
pub(crate) struct LiveGraph {
    model: ObjectStore,
    latest: Mutex<Option<Arc<Graph>>>,
}

impl LiveGraph {
    pub fn new(model: ObjectStore) -> Self {
        Self { model, latest: Mutex::default() }
    }

    fn latest(&self) -> MutexGuard<'_, Option<Arc<Graph>>> {
        self.latest.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The model's graph, which is made anew once the model or one of its array files has changed.
    pub fn graph(&self) -> Arc<Graph> {
        let is_current = |graph: &Arc<Graph>| {
            graph.model.revision() == self.model.revision()
                && graph.files.iter().all(|(path, was)| stamp(path) == *was)
        };
        let mut latest = self.latest();
        let kept = latest.take().filter(is_current);
        latest.insert(kept.unwrap_or_else(|| Arc::new(Graph::new(self.model.clone())))).clone()
    }

    /// Forgets all that was read from files, because one is about to be written.
    pub fn forget_files(&self) {
        *self.latest() = None;
    }
}

impl Clone for LiveGraph {
    fn clone(&self) -> Self {
        Self { model: self.model.clone(), latest: Mutex::new(self.latest().clone()) }
    }
}

impl fmt::Debug for LiveGraph {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.model.fmt(f)
    }
}

impl Deref for LiveGraph {
    type Target = ObjectStore;

    fn deref(&self) -> &ObjectStore {
        &self.model
    }
}

impl DerefMut for LiveGraph {
    fn deref_mut(&mut self) -> &mut ObjectStore {
        &mut self.model
    }
}
