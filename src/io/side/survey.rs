//! Works out which files beside a document a save may replace or remove.
//!
//! They are those that have the names of its side files, and that the old document names or an
//! unfinished save has listed. Any that the new document or another one needs is spared.

use std::collections::BTreeSet;
use std::io::{self, Read};
use std::path::Path;

use super::journal::Journal;
use super::{NamedFile, SideFiles, Sources, names};
use crate::io::folder::Folder;
use crate::io::replace::{Replacement, if_found, same_file};
use crate::io::scratch::names_beside;
use crate::limits;

#[derive(Default)]
pub(super) struct Survey {
    /// The document's own files.
    pub own: BTreeSet<String>,
    /// Those of them that nothing needs once it is replaced.
    pub spare: BTreeSet<String>,
    /// The heavy file was written by another program, so it makes way only for a new one.
    pub is_heavy_foreign: bool,
    /// The new document still reads from the old heavy file, as a resumed series does.
    pub is_heavy_reused: bool,
}

/// None for a file that is missing or private. Other failures may pass, so they stop the save.
fn if_readable<T>(result: io::Result<T>) -> io::Result<Option<T>> {
    match result {
        Err(cause) if cause.kind() == io::ErrorKind::PermissionDenied => Ok(None),
        other => if_found(other),
    }
}

impl SideFiles {
    /// Without `reads_old`, the new document is known to name all that the old one does.
    pub(super) fn survey(
        &self,
        new: &mut Replacement,
        journal: &Journal,
        sources: &Sources,
        reads_old: bool,
    ) -> io::Result<Survey> {
        let document = &self.document.path;
        let (prefix, heavy) = (names::prefix(document), names::heavy_name(document));
        let is_own = |name: &str| name.starts_with(&prefix) || name == heavy;
        let mut survey = Survey::default();
        survey.own.extend(journal.leftovers().filter(|name| is_own(name)).map(String::from));
        // A large document that has no side files is not worth parsing.
        let neighbours =
            if reads_old { if_readable(names_beside(document))? } else { Some(Vec::new()) };
        if neighbours.as_ref().is_none_or(|all| all.iter().any(|name| is_own(name))) {
            for file in self.named_in(document)?.into_iter().filter(|file| is_own(&file.href)) {
                survey.is_heavy_foreign |= file.href == heavy && !file.has_token;
                survey.own.insert(file.href);
            }
        }
        if survey.own.is_empty() {
            return Ok(survey);
        }
        let mut needed: BTreeSet<_> = self.named_in_new(new)?.collect();
        survey.is_heavy_reused = needed.contains(&heavy);
        let has_stem =
            |other: &Path| other != document && other.file_stem() == document.file_stem();
        let siblings = neighbours.iter().flatten().map(|name| document.with_file_name(name));
        for sibling in siblings.filter(|other| has_stem(other) && names::is_document_name(other)) {
            if !same_file(&sibling, document) {
                needed.extend(self.named_in(&sibling)?.into_iter().map(|file| file.href));
            }
        }
        // A model that came from another document shows that this other one needs its files.
        if !self.is_source(sources)? {
            needed.extend(sources.files.iter().filter_map(|file| self.name_of(file)));
        }
        survey.spare = &survey.own - &needed;
        Ok(survey)
    }

    /// Whether the model was loaded from the document that it replaces.
    fn is_source(&self, sources: &Sources) -> io::Result<bool> {
        for file in sources.files.iter().filter(|file| !names::is_side_name(file)) {
            let is_document = *file == self.document.path
                || (file.exists() && file.canonicalize()? == self.document.path);
            if is_document {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The name of a file, if it is in the document's folder.
    pub(super) fn name_of(&self, file: &Path) -> Option<String> {
        let folder = |file: &Path| file.with_file_name(".");
        let (own, other) = (folder(&self.document.path), folder(file));
        let name = file.file_name()?.to_str()?;
        (own == other || same_file(&own, &other)).then(|| name.into())
    }

    /// The files in the folder that a document names, each by its name alone.
    fn named_by(&self, document: Vec<u8>) -> crate::error::Result<Vec<NamedFile>> {
        limits::expect_headroom()?;
        let folder = Folder::of(&self.document.path);
        let here = |file: NamedFile| {
            Some(NamedFile { href: self.name_of(&folder.locate(&file.href).ok()?)?, ..file })
        };
        Ok((self.parse)(document)?.into_iter().filter_map(here).collect())
    }

    /// A document that is broken has no claim to any file.
    fn named_in(&self, document: &Path) -> io::Result<Vec<NamedFile>> {
        if !if_readable(document.metadata())?.is_some_and(|file| file.is_file()) {
            return Ok(Vec::new());
        }
        let bytes = if_readable(std::fs::read(document))?;
        limits::watch(|| Ok(bytes.and_then(|bytes| self.named_by(bytes).ok()).unwrap_or_default()))
            .map_err(io::Error::other)
    }

    pub(super) fn named_in_new(
        &self,
        new: &mut Replacement,
    ) -> io::Result<impl Iterator<Item = String> + use<>> {
        let mut bytes = Vec::new();
        new.read_back()?.read_to_end(&mut bytes)?;
        Ok(self.named_by(bytes).map_err(io::Error::other)?.into_iter().map(|file| file.href))
    }
}
