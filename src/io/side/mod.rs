//! Replaces a document together with its side files.
//!
//! A format writes drafts of them all, and they are put in place so that the document opens whole
//! at every moment, as the old model or as the new one.
//!
//! | Module | Job |
//! |---|---|
//! | `turn` | Keeps other saves of the name waiting meanwhile |
//! | `survey`, `journal` | Tell which files are the document's own |
//! | `names` | Names the new ones |
//! | `commit` | Renames, syncs and removes, in order |

mod commit;
mod journal;
mod names;
mod survey;
mod turn;

use std::path::{Path, PathBuf};
use std::sync::Arc;

pub(crate) use names::{FinalNames, is_side_name};

use super::array_file::{ArrayFile, Stamp};
use super::replace::{Replacement, Target, write_error};
use super::scratch::{self, Scratch};
use crate::error::{Diagnostic, Result};

/// A file that a document takes arrays from.
#[derive(PartialEq, Eq, Hash)]
pub(crate) struct NamedFile {
    pub href: String,
    /// Whether the document names a dataset in it by a token.
    pub has_token: bool,
}

/// Gives the files that the text of a document names.
pub(crate) type Parser = fn(Vec<u8>) -> Result<Vec<NamedFile>>;

/// Where the model that is being saved has come from.
#[derive(Default)]
pub(crate) struct Sources {
    /// All that was read, or is still to be.
    pub files: Vec<PathBuf>,
    pub array_files: Vec<Arc<ArrayFile>>,
}

/// What a save has put in place.
#[derive(Clone, Default)]
pub(crate) struct Saved {
    pub names: FinalNames,
    /// Says why the heavy file is not `NAME.h5`.
    pub warning: Option<Diagnostic>,
    document: Option<Stamp>,
    heavy: Option<Stamp>,
}

#[derive(Debug)]
struct NewFile {
    draft: Scratch,
    /// What its name has before and after the token.
    label: String,
    ending: &'static str,
    is_heavy: bool,
}

/// The side files of a document that is being saved. Dropping this leaves the old model as it was.
#[derive(Debug)]
pub(crate) struct SideFiles {
    document: Target,
    parse: Parser,
    new: Vec<NewFile>,
}

impl SideFiles {
    /// Starts a save, and clears the folder of the drafts that killed saves have left.
    pub fn beside(document: &Path, parse: Parser) -> Result<Self> {
        Self::adding_to(document, parse).inspect(|files| scratch::sweep(&files.document.path))
    }

    /// Starts a save that ends with [`Self::commit_adding`].
    pub fn adding_to(document: &Path, parse: Parser) -> Result<Self> {
        Ok(Self { document: Target::of(document)?, parse, new: Vec::new() })
    }

    /// Where the document really is, which is where hrefs start from.
    pub fn real_path(&self) -> &Path {
        &self.document.path
    }

    /// What messages call the document, and with it the drafts.
    pub fn shown_path(&self) -> &Path {
        &self.document.shown
    }

    /// Starts the text of the document.
    pub fn document(&self) -> Result<Replacement> {
        Replacement::readable(self.document.clone())
    }

    /// Creates an empty side file, and returns its path and the href for the document to give. In
    /// the end `heart.fieldml` has `heart.fieldml-data.LABEL.TOKEN.ENDING`. `label` may be empty.
    pub fn create(&mut self, label: &str, ending: &'static str) -> Result<(PathBuf, String)> {
        let label = if label.is_empty() { String::new() } else { format!("{label}.") };
        self.add(label, ending, false)
    }

    /// As `create`, for the file that becomes `NAME.h5`. Its datasets must have tokens.
    pub fn create_heavy(&mut self) -> Result<(PathBuf, String)> {
        self.add(String::new(), "h5", true)
    }

    fn add(
        &mut self,
        label: String,
        ending: &'static str,
        is_heavy: bool,
    ) -> Result<(PathBuf, String)> {
        let (_, draft) = Scratch::create(&self.document.path, self.document.like())
            .map_err(|cause| write_error(&self.document.shown, cause))?;
        let path = draft.path().to_owned();
        let href = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        self.new.push(NewFile { draft, label, ending, is_heavy });
        Ok((path, href))
    }

    /// Replaces the document, and then removes the side files that only the old one used.
    pub fn commit(self, document: Replacement, sources: &Sources) -> Result<Saved> {
        self.put_in_place(document, sources, None)
    }

    /// Replaces the document of an `earlier` save with one that still uses all its side files.
    pub fn commit_adding(self, document: Replacement, earlier: &Saved) -> Result<Saved> {
        let saved = self.put_in_place(document, &Sources::default(), Some(earlier))?;
        Ok(Saved { heavy: earlier.heavy, ..saved })
    }
}
