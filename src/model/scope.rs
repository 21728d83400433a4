//! The names of one document.
//!
//! A model has a scope for its own document and one for each that it imports. A scope maps names to
//! objects, and knows the folder from which its files are found.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use super::imports::{ImportSource, SourceKey};
use super::persistent::{PersistentMap, PersistentSet};
use super::{Kind, ObjectId, ObjectStore};
use crate::io::folder::Folder;

#[derive(Clone, Debug, Default)]
pub(crate) struct Scope {
    /// The region's name.
    pub name: String,
    /// What messages call the document.
    pub file: Option<Arc<str>>,
    /// The region root, as the C API shows it.
    pub root: String,
    /// The same folder, for finding files.
    pub folder: Folder,
    /// The `id` attributes of the root element and of the region.
    pub metadata_ids: [Option<String>; 2],
    /// What was asked for, if this document is an import.
    pub key: Option<(SourceKey, String)>,
    /// The scope that first asked for this one.
    pub(super) importer: Option<usize>,
    /// By source index.
    pub imports: Arc<BTreeMap<usize, ImportSource>>,
    /// Names that [`ObjectStore::free_name`] leaves for objects that are still to come.
    pub reserved: PersistentSet<String>,
    pub(super) names: PersistentMap<String, ObjectId>,
    /// The name that each imported object reports, with the index of the source that gave it.
    pub(super) import_names: PersistentMap<ObjectId, (usize, String)>,
}

impl Scope {
    pub fn named(name: &str) -> Self {
        Self { name: name.into(), folder: Folder::at(Path::new("")), ..Self::default() }
    }

    /// The scope of the document that the user named by `path`.
    pub fn of_file(path: &Path) -> Self {
        let mut scope = Self { file: Some(path.display().to_string().into()), ..Self::default() };
        scope.move_to(path);
        scope
    }

    fn move_to(&mut self, document: &Path) {
        let name = document.to_string_lossy();
        self.root = name.rsplit_once('/').map_or("", |(folder, _)| folder).into();
        self.folder = self.folder.moved_to(document);
    }
}

impl ObjectStore {
    /// The object that has this name here, whether declared or imported.
    pub(crate) fn find(&self, name: &str) -> Option<ObjectId> {
        self.scope().names.get(name).copied()
    }

    /// The name that an object has here. Objects of other documents have one only if imported.
    pub(crate) fn local_name(&self, id: ObjectId) -> Option<&str> {
        let object = self.get(id)?;
        if object.scope == self.current {
            return Some(&object.name);
        }
        self.scope().import_names.get(&id).map(|(_, name)| name.as_str())
    }

    /// The first object that any loaded document declares under this name.
    pub(crate) fn find_declared(&self, name: &str) -> Option<ObjectId> {
        self.declared.get(name).copied()
    }

    /// Whether the object belongs to this document, and not to one that it imports.
    pub(crate) fn is_own(&self, id: ObjectId) -> bool {
        self.get(id).is_some_and(|object| object.scope == self.current)
    }

    /// Whether this document declares the object itself, and not as part of a mesh or argument.
    pub(crate) fn is_declared_here(&self, id: ObjectId) -> bool {
        self.is_own(id) && self[id].owner.is_none()
    }

    /// `name` if that is free, and otherwise the first free one of `name.2`, `name.3`, …
    pub(crate) fn free_name(&self, name: &str) -> String {
        let mut candidate = name.to_owned();
        let mut number = 1;
        while self.find(&candidate).is_some() || self.scope().reserved.contains(&candidate) {
            number += 1;
            candidate = format!("{name}.{number}");
        }
        candidate
    }

    pub(crate) fn scope(&self) -> &Scope {
        &self.scopes[self.current]
    }

    pub(crate) fn scope_mut(&mut self) -> &mut Scope {
        self.changes.revision += 1;
        Arc::make_mut(&mut self.scopes[self.current])
    }

    /// Makes the folder of `document` the region root, from which resources find their files.
    pub(crate) fn move_root(&mut self, document: &Path) {
        self.scope_mut().move_to(document);
        for &id in &self.objects_of(Kind::Resource).clone() {
            if self.resource_href(id).is_ok() {
                self.edit(id);
            }
        }
    }

    pub(crate) fn scope_of(&self, id: ObjectId) -> &Scope {
        &self.scopes[self[id].scope]
    }

    /// Gives the current scope the next source index.
    pub(crate) fn finish_scope(&mut self) {
        self.finished.push(self.current);
    }
}
