//! Other documents, and the names that are taken from them.
//!
//! Each document is loaded once into a scope of its own, however it is spelt. An import then gives
//! one of its objects a local name.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::library::Library;
use super::{ObjectId, ObjectStore, Scope};
use crate::error::{Result, bail, error};
use crate::limits::Limit;

/// What an href leads to. All spellings of one document have one key.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum SourceKey {
    Library(Library),
    /// The file's real path.
    File(PathBuf),
}

#[derive(Clone, Debug)]
pub(crate) struct ImportSource {
    /// As given.
    pub href: String,
    /// The region name that was asked for.
    pub region: String,
    pub key: SourceKey,
    pub entries: Vec<Imported>,
}

#[derive(Clone, Debug)]
pub(crate) struct Imported {
    pub local_name: String,
    pub remote_name: String,
    pub object: ObjectId,
}

impl ObjectStore {
    /// Makes a document an import source, and returns its index, which counts from 1. Unless the
    /// model has the document already, `load` builds it in `scope`. If that fails, the model is
    /// left as it was.
    pub(crate) fn add_import_source(
        &mut self,
        href: &str,
        region: &str,
        key: SourceKey,
        scope: Scope,
        load: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<usize> {
        let request = Some((key.clone(), region.to_owned()));
        // A file that was loaded under another name for its region also answers to the true one.
        let is_wanted = |&scope: &usize| match &*self.scopes[scope] {
            Scope { key: Some((own @ SourceKey::File(_), _)), name, .. } if name == region => {
                *own == key
            }
            scope => scope.key == request,
        };
        let index = match self.finished.iter().position(is_wanted) {
            Some(position) => position + 1,
            None => self.load_scope(href, Scope { key: request, ..scope }, load)?,
        };
        let source =
            ImportSource { href: href.into(), region: region.into(), key, entries: Vec::new() };
        Arc::make_mut(&mut self.scope_mut().imports).entry(index).or_insert(source);
        Ok(index)
    }

    /// The region name under which some document has imported this file.
    pub(crate) fn imported_region(&self, path: &Path) -> Option<&str> {
        let wanted = SourceKey::File(path.canonicalize().ok()?);
        let mut keys = self.scopes.iter().filter_map(|scope| scope.key.as_ref());
        keys.find(|(key, _)| *key == wanted).map(|(_, region)| region.as_str())
    }

    fn load_scope(
        &mut self,
        href: &str,
        scope: Scope,
        load: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<usize> {
        let document = |scope: &Scope| scope.key.as_ref().map(|(key, _)| key.clone());
        let loading: Vec<_> =
            std::iter::successors(Some(self.current), |&inner| self.scopes[inner].importer)
                .collect();
        if loading.iter().any(|&outer| document(&self.scopes[outer]) == document(&scope)) {
            bail!(Cycle, "{href:?} imports itself, directly or through other documents");
        }
        Limit::IncludeDepth.check(loading.len(), "the nesting of imports")?;
        Limit::Documents.check(self.scopes.len(), "the number of imported documents")?;

        let before = self.clone();
        self.scopes.push(Arc::new(Scope { importer: Some(self.current), ..scope }));
        self.current = before.scopes.len();
        let loaded = load(self);
        self.finish_scope();
        self.current = before.current;
        if loaded.is_err() {
            *self = before;
        }
        loaded.map(|()| self.finished.len())
    }

    /// The highest source index in use here, or 0.
    pub(crate) fn import_source_count(&self) -> usize {
        self.scope().imports.last_key_value().map_or(0, |(&index, _)| index)
    }

    pub(crate) fn import_source(&self, index: i32) -> Result<&ImportSource> {
        let source = usize::try_from(index).ok().and_then(|index| self.scope().imports.get(&index));
        source.ok_or_else(|| error!(Bad("source"), "there is no import source {index}"))
    }

    /// The `entry`-th name imported from a source, counted from 1.
    pub(crate) fn imported(&self, source: i32, entry: i32) -> Result<&Imported> {
        let entries = self.import_source(source).map_or(&[][..], |source| &source.entries);
        let found =
            usize::try_from(entry).ok().and_then(|entry| entries.get(entry.checked_sub(1)?));
        found.ok_or_else(|| error!(Bad("entry"), "import source {source} has no import {entry}"))
    }

    /// The object that an import source knows by this name.
    pub(crate) fn find_remote(&self, source: usize, name: &str) -> Option<ObjectId> {
        self.scopes[*self.finished.get(source.checked_sub(1)?)?].names.get(name).copied()
    }

    /// Gives an object a local name like `name`, if it has none and an import source offers it.
    pub(crate) fn import_unnamed(&mut self, id: ObjectId, name: &str) -> Result<()> {
        let remote = self[id].name.clone();
        let offers = |&&source: &&usize| {
            self.local_name(id).is_none() && self.find_remote(source, &remote) == Some(id)
        };
        match self.scope().imports.keys().find(offers) {
            Some(&source) => {
                self.add_import(source as i32, &self.free_name(name), &remote).map(drop)
            }
            None => Ok(()),
        }
    }

    pub(crate) fn add_import(
        &mut self,
        source: i32,
        local_name: &str,
        remote_name: &str,
    ) -> Result<ObjectId> {
        let index = usize::try_from(source).unwrap_or(0);
        let Some(document) = index.checked_sub(1).and_then(|position| self.finished.get(position))
        else {
            bail!(Bad("source"), "there is no import source {source}");
        };
        let Some(object) = self.find_remote(index, remote_name) else {
            let Scope { file, name, .. } = &*self.scopes[*document];
            bail!(
                Bad("remote name"),
                "{:?} has no object named {remote_name:?}",
                file.as_deref().unwrap_or(name)
            );
        };
        if self.find(local_name).is_some() {
            bail!(Bad("local name"), "the name {local_name:?} is already in use");
        }
        // An index in a gap numbers a document, though not one that this region has asked for.
        self.import_source(source)?;
        let scope = self.scope_mut();
        scope.names.insert_mut(local_name.into(), object);
        if scope.import_names.get(&object).is_none_or(|&(earlier, _)| index < earlier) {
            scope.import_names.insert_mut(object, (index, local_name.into()));
        }
        let entry =
            Imported { local_name: local_name.into(), remote_name: remote_name.into(), object };
        Arc::make_mut(&mut scope.imports)
            .entry(index)
            .and_modify(|source| source.entries.push(entry));
        Ok(object)
    }
}
