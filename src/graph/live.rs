//! A model that may change, with its latest graph.
//!
//! A running simulation adds objects and replaces values between its openings of fields. So each
//! graph is made from the one before: added objects are analysed alone, and new values only drop
//! the tables that held the old ones. Any other edit starts the analysis anew.

use std::fmt;
use std::ops::{Deref, DerefMut};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::Graph;
use crate::error::Result;
use crate::limits;
use crate::model::{ObjectId, ObjectStore};

/// The most that analysing a model takes for each of its objects, on average.
const ANALYSIS_BYTES: usize = 768;

/// It dereferences to the objects, through which they are read and changed.
pub(crate) struct LiveGraph {
    model: ObjectStore,
    latest: Mutex<Latest>,
}

#[derive(Clone, Default)]
struct Latest {
    /// Of the model either as it is, or as it was when it was last settled.
    graph: Option<Arc<Graph>>,
    doubts_files: bool,
}

impl LiveGraph {
    pub fn new(model: ObjectStore) -> Self {
        Self { model, latest: Mutex::default() }
    }

    fn latest(&self) -> MutexGuard<'_, Latest> {
        self.latest.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The graph of the model and its array files as they are now.
    pub fn graph(&self) -> Arc<Graph> {
        self.analysed().unwrap_or_else(|_| Arc::new(Graph::new(self.model.clone())))
    }

    /// As [`Self::graph`], for a caller that can fail if there is no memory for the analysis.
    pub fn analysed(&self) -> Result<Arc<Graph>> {
        let mut latest = self.latest();
        let Latest { graph, doubts_files } = std::mem::take(&mut *latest);
        let graph = limits::watch(|| {
            let count = self.model.objects().len();
            if let Some(graph) = graph {
                let rewritten = graph.resources.in_changed_files(doubts_files);
                if graph.model.revision() == self.model.revision() && rewritten.is_empty() {
                    return Ok(graph);
                }
                limits::expect_room(
                    count.saturating_sub(graph.model.objects().len()) * ANALYSIS_BYTES,
                )?;
                if let Some(next) = Arc::unwrap_or_clone(graph).follow(&self.model, rewritten) {
                    return Ok(Arc::new(next));
                }
            }
            limits::expect_room(count * ANALYSIS_BYTES)?;
            Ok(Arc::new(Graph::new(self.model.clone())))
        })?;
        Ok(latest.graph.insert(graph).clone())
    }

    /// Says that a file is being written, which its length and time need not show.
    pub fn doubt_files(&self) {
        self.latest().doubts_files = true;
    }
}

impl Graph {
    /// The graph of a later state of the model, if the changes leave what is known in force.
    /// `rewritten` has the resources whose files have changed.
    fn follow(mut self, model: &ObjectStore, mut rewritten: Vec<ObjectId>) -> Option<Self> {
        if !rewritten.is_empty() {
            self.resources.restamp(&rewritten);
        }
        if self.model.revision() != model.revision() {
            for id in model.edited() {
                model.inline(id).ok()?;
                rewritten.push(id);
            }
        }
        for resource in rewritten {
            for table in self.resources.tables_in(resource)? {
                self.tables.lock().remove_mut(table);
            }
        }
        let known = self.model.objects().len();
        self.model = model.clone();
        self.take_in(known).then_some(self)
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
        let revision = self.latest().graph.as_ref().map(|graph| graph.model.revision());
        if revision == Some(self.model.revision()) {
            self.model.settle();
        }
        &mut self.model
    }
}
