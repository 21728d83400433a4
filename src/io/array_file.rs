//! A file that a model reads its arrays from, long after it has read its document.
//!
//! A path comes in at loading. At each read, out comes the file that was there then, or an error.
//! When the model is saved over its own source, the file lives on under a hidden name for as long
//! as the model does.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::SystemTime;

use super::replace::write_error;
use super::scratch::Scratch;
use crate::error::{Error, ErrorKind, Result};

/// What tells a file from another of its name, and from its own earlier content.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Stamp {
    /// A new file often gets the inode of one that was just removed, so its birth counts too.
    identity: (u64, Option<SystemTime>),
    pub(super) len: u64,
    pub(super) modified: Option<SystemTime>,
}

impl Stamp {
    pub fn of(path: &Path) -> Option<Self> {
        let file = path.metadata().ok()?;
        #[cfg(unix)]
        let inode = std::os::unix::fs::MetadataExt::ino(&file);
        #[cfg(not(unix))]
        let inode = 0;
        let identity = (inode, file.created().ok());
        Some(Self { identity, len: file.len(), modified: file.modified().ok() })
    }
}

/// How a file may differ from what it was at loading.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Tolerance {
    None,
    /// Another program may be adding time steps to it.
    Growth,
    /// Tokens in the names vouch for the values, or the model itself writes the file.
    Any,
}

#[derive(Debug)]
pub(crate) struct ArrayFile {
    path: PathBuf,
    stamp: Option<Stamp>,
    state: Mutex<FileState>,
}

#[derive(Debug)]
struct FileState {
    tolerance: Tolerance,
    is_rewritten: bool,
    aside: Option<Arc<Scratch>>,
}

impl ArrayFile {
    pub fn new(path: PathBuf, tolerance: Tolerance) -> Arc<Self> {
        let state = Mutex::new(FileState { tolerance, is_rewritten: false, aside: None });
        Arc::new(Self { stamp: Stamp::of(&path), path, state })
    }

    fn state(&self) -> MutexGuard<'_, FileState> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Where the file was at loading.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Whether the file under that name is still the one to read.
    pub fn is_in_place(&self) -> bool {
        let state = self.state();
        let (Some(then), Some(now), None) = (self.stamp, Stamp::of(&self.path), &state.aside)
        else {
            return false;
        };
        match state.tolerance {
            Tolerance::None => now == then,
            Tolerance::Growth => {
                now == then || (now.identity == then.identity && now.len > then.len)
            }
            Tolerance::Any => true,
        }
    }

    /// Whether this is the file to read, for an href that now leads to `found`.
    pub fn stands_for(&self, found: &Path) -> bool {
        let state = self.state();
        let is_original = !state.is_rewritten && (self.path.exists() || !found.exists());
        state.aside.is_some() || found == self.path || is_original
    }

    /// Has `open` open the file, wherever it is by now.
    pub fn open<T>(&self, open: impl Fn(&Path) -> Result<T>) -> Result<T> {
        let aside = || self.state().aside.clone();
        if aside().is_none() {
            // The file is looked at afterwards, so that no swap can come in between.
            let opened = open(&self.path);
            if self.is_in_place() && (opened.is_ok() || Stamp::of(&self.path) == self.stamp) {
                return opened;
            }
        }
        aside().map_or_else(|| Err(self.lost()), |aside| open(aside.path()))
    }

    fn lost(&self) -> Error {
        let cause = "it has been replaced or removed since the model was loaded";
        Error::io(ErrorKind::Read, &self.path, "read the file", cause)
    }

    pub(super) fn set_aside(&self, twin: Arc<Scratch>) {
        self.state().aside = Some(twin);
    }

    /// Says that the model is about to write to the file, which gets its name back for that.
    pub fn allow_writing(&self) -> Result<()> {
        let is_foreign = !self.is_in_place() && self.path.exists();
        let mut state = self.state();
        match &state.aside {
            _ if is_foreign => return Err(self.lost().with_kind(ErrorKind::Write)),
            Some(aside) => Scratch::twin(aside.path())
                .and_then(|mut twin| twin.rename(&self.path))
                .map_err(|cause| write_error(&self.path, cause))?,
            None => {}
        }
        *state = FileState { tolerance: Tolerance::Any, is_rewritten: true, aside: None };
        Ok(())
    }
}
