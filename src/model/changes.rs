//! What has changed in a model, so that what was worked out from it need not be worked out again.
//!
//! Every edit of an object passes through here. The graph asks which of the objects that it knows
//! were edited, and finds added ones by their number.

use std::collections::BTreeSet;

use super::{Object, ObjectId, ObjectStore};

/// The changes since [`ObjectStore::settle`] was last called, apart from the adding of objects.
#[derive(Clone, Debug, Default)]
pub(super) struct Changes {
    /// Grows with each change of any kind.
    pub revision: u64,
    /// The number of objects that there were.
    settled: usize,
    /// Those of them that have been edited.
    edited: BTreeSet<ObjectId>,
}

impl ObjectStore {
    /// A number that grows with each change.
    pub(crate) fn revision(&self) -> u64 {
        self.changes.revision
    }

    /// Starts a new record of changes.
    pub(crate) fn settle(&mut self) {
        self.changes.settled = self.objects.len();
        self.changes.edited.clear();
    }

    /// The objects that were there when the model was last settled, and have been edited since.
    pub(crate) fn edited(&self) -> impl Iterator<Item = ObjectId> {
        self.changes.edited.iter().copied()
    }

    /// The way to change an object that exists.
    pub(super) fn edit(&mut self, id: ObjectId) -> &mut Object {
        if id.index() < self.changes.settled {
            self.changes.edited.insert(id);
        }
        self.edit_bookkeeping(id)
    }

    /// The same for what has no bearing on any value, such as the client's own integer.
    pub(super) fn edit_bookkeeping(&mut self, id: ObjectId) -> &mut Object {
        self.changes.revision += 1;
        &mut self.objects[id.index()]
    }
}
