//! What each data resource is to a graph, and whether the files of resources have changed.
//!
//! New numbers in a resource either change which parameters the elements use, or only the
//! parameters' values. In the second case the structure of every field still holds.

use std::path::PathBuf;
use std::sync::Arc;

use indexmap::IndexMap;

use crate::io::array_file::Stamp;
use crate::model::persistent::{PersistentList, PersistentMap, PersistentSet};
use crate::model::{Body, Definition, Kind, ObjectId, ObjectStore, Parameters};

/// A file as it was, with its resources.
type WatchedFile = (Option<Stamp>, PersistentList<ObjectId>);

#[derive(Clone, Default)]
pub(super) struct ResourceUses {
    /// The resources that hold members, keys, orders or connectivity.
    structural: PersistentSet<ObjectId>,
    /// The parameter evaluators that take real values from each resource.
    tables: PersistentMap<ObjectId, PersistentList<ObjectId>>,
    files: Arc<IndexMap<PathBuf, WatchedFile>>,
}

impl ResourceUses {
    /// Takes in the objects after the first `known`.
    pub fn extend(&mut self, model: &ObjectStore, known: usize) {
        for (id, object) in model.objects_from(known) {
            match &object.body {
                Body::Resource(_) => self.watch(model, id),
                Body::Ensemble(ensemble) => self.add_structural(model, ensemble.data),
                Body::Evaluator(evaluator) => {
                    if let Definition::Parameter(parameters) = &evaluator.definition {
                        let is_real = model[evaluator.value_type].kind() == Kind::Continuous;
                        self.add_table(model, id, parameters, is_real);
                    }
                }
                _ => {}
            }
        }
    }

    fn watch(&mut self, model: &ObjectStore, resource: ObjectId) {
        if let Ok((path, _)) = model.resource_file(resource) {
            let file = Arc::make_mut(&mut self.files).entry(path);
            file.or_insert_with_key(|path| (Stamp::of(path), PersistentList::default()))
                .1
                .push_back_mut(resource);
        }
    }

    fn add_structural(&mut self, model: &ObjectStore, source: Option<ObjectId>) {
        if let Some(source) = source.and_then(|source| model.source(source).ok()) {
            self.structural.insert_mut(source.resource);
        }
    }

    fn add_table(
        &mut self,
        model: &ObjectStore,
        id: ObjectId,
        parameters: &Parameters,
        is_real: bool,
    ) {
        self.add_structural(model, parameters.keys);
        parameters.dense.iter().for_each(|&(_, order)| self.add_structural(model, order));
        let Some(source) = parameters.values.and_then(|id| model.source(id).ok()) else { return };
        // The dialect tells the order of several indexes from the array's size.
        let decides_order = parameters.dense.len() > 1 && source.window.raw_sizes.contains(&0);
        if !is_real || decides_order {
            self.structural.insert_mut(source.resource);
        } else {
            let tables = self.tables.get(&source.resource).cloned().unwrap_or_default();
            self.tables.insert_mut(source.resource, tables.push_back(id));
        }
    }

    /// The resources whose files have changed since they were last looked at, or those of all files.
    pub fn in_changed_files(&self, doubts_all: bool) -> Vec<ObjectId> {
        let changed =
            self.files.iter().filter(|(path, (was, _))| doubts_all || Stamp::of(path) != *was);
        changed.flat_map(|(_, (_, resources))| resources.iter().copied()).collect()
    }

    /// Looks anew at the files of these resources.
    pub fn restamp(&mut self, resources: &[ObjectId]) {
        let is_stale =
            |own: &PersistentList<ObjectId>| own.first().is_some_and(|id| resources.contains(id));
        for (path, (was, own)) in Arc::make_mut(&mut self.files) {
            if is_stale(own) {
                *was = Stamp::of(path);
            }
        }
    }

    /// The parameter evaluators that get new values from a change to a resource. None means that
    /// the change may do more than that.
    pub fn tables_in(&self, resource: ObjectId) -> Option<impl Iterator<Item = &ObjectId>> {
        let tables = self.tables.get(&resource).into_iter().flatten();
        (!self.structural.contains(&resource)).then_some(tables)
    }
}
