//! The array files that writers of this process are replacing.
//!
//! A writer that appends to such a file must find the new content: what it added to the old
//! content would be lost when that is replaced.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};

use crate::error::{Result, bail};
use crate::io::replace::{Replacement, write_error};

static DRAFTS: Mutex<Vec<(PathBuf, Weak<FileDraft>)>> = Mutex::new(Vec::new());

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// One name for all spellings of a file, which need not exist yet.
fn identity(path: &Path) -> PathBuf {
    let in_real_folder = || {
        let path = std::path::absolute(path).ok()?;
        Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?))
    };
    path.canonicalize().ok().or_else(in_real_folder).unwrap_or_else(|| path.into())
}

/// New content for a file, which several writers can share.
pub(super) struct FileDraft {
    target: PathBuf,
    /// None once the content is in place, and an error if that failed.
    state: Mutex<Result<Option<Replacement>>>,
}

impl FileDraft {
    pub fn begin(path: &Path) -> Result<Arc<Self>> {
        let key = identity(path);
        let state = Mutex::new(Ok(Some(Replacement::begin_part(path)?)));
        let draft = Arc::new(Self { target: path.into(), state });
        let mut drafts = lock(&DRAFTS);
        drafts.retain(|(_, draft)| draft.upgrade().is_some_and(|draft| draft.path().is_some()));
        if drafts.iter().any(|(other, _)| *other == key) {
            bail!(Write, "{}: another open writer is replacing the file", path.display());
        }
        drafts.push((key, Arc::downgrade(&draft)));
        Ok(draft)
    }

    /// The unfinished replacement of the file at `path`.
    pub fn find(path: &Path) -> Option<Arc<Self>> {
        let key = identity(path);
        let drafts = lock(&DRAFTS);
        let (_, draft) = drafts.iter().find(|(other, _)| *other == key)?;
        draft.upgrade().filter(|draft| draft.path().is_some())
    }

    /// Where the content is, until it is committed.
    pub fn path(&self) -> Option<PathBuf> {
        Some(lock(&self.state).as_ref().ok()?.as_ref()?.draft_path().into())
    }

    pub fn write(&self, bytes: &[u8]) -> Result<()> {
        match &mut *lock(&self.state) {
            Ok(Some(file)) => file.write_all(bytes).map_err(|e| write_error(&self.target, e)),
            _ => bail!(Internal, "a finished file was written to"),
        }
    }

    /// Puts the content in place. Handles that are open on it stay valid.
    pub fn commit(&self) -> Result<()> {
        let mut state = lock(&self.state);
        let replacement = state.as_mut().map_err(|error| error.clone())?.take();
        replacement
            .map_or(Ok(()), Replacement::commit)
            .inspect_err(|error| *state = Err(error.clone()))
    }
}

/// A file that only one writer of this process may have open.
pub(super) struct Exclusive(PathBuf);

static EXCLUSIVE: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

impl Exclusive {
    pub fn of(path: &Path) -> Result<Self> {
        let (key, mut open) = (identity(path), lock(&EXCLUSIVE));
        if open.contains(&key) {
            return Err(write_error(path, "its other parallel writer must be closed first"));
        }
        open.push(key.clone());
        Ok(Self(key))
    }
}

impl Drop for Exclusive {
    fn drop(&mut self) {
        lock(&EXCLUSIVE).retain(|path| *path != self.0);
    }
}
