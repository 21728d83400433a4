//! Replaces files so that a failed or interrupted save leaves the old ones whole.
//!
//! New content is written beside its file, and renamed over it when it is complete. Side files get
//! new names, so the old document keeps its data until the new one is in place.

use std::fs::{File, OpenOptions};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};

use tempfile::TempPath;

use crate::error::{Error, ErrorKind, Result};

pub(crate) fn write_error(
    path: &Path,
    cause: impl Into<Box<dyn std::error::Error + Send + Sync>>,
) -> Error {
    Error::io(ErrorKind::Write, path, "write the file", cause)
}

/// New content for a file. It is written beside the file, and takes its place on `commit`.
/// Dropping it leaves the old file as it was.
#[derive(Debug)]
pub(crate) struct Replacement {
    target: PathBuf,
    writer: BufWriter<File>,
    /// None for a device or a pipe, which is written directly: renaming would remove it.
    draft: Option<TempPath>,
}

impl Replacement {
    pub fn begin(path: &Path) -> Result<Self> {
        Self::open(path).map_err(|cause| write_error(path, cause))
    }

    fn open(path: &Path) -> io::Result<Self> {
        // A symbolic link stays a link: the file that it points to is replaced.
        let target = path.canonicalize().or_else(|_| std::path::absolute(path))?;
        let old = target.metadata().ok();
        let buffered = |file| BufWriter::with_capacity(1 << 18, file);
        if let Some(old) = &old {
            // Renaming would get round a file's write protection, so it is tested here.
            let file = OpenOptions::new().write(true).open(&target)?;
            if !old.is_file() {
                return Ok(Self { target, writer: buffered(file), draft: None });
            }
        }
        let (file, draft) = create_draft(&target)?;
        if let Some(old) = old {
            file.set_permissions(old.permissions())?;
        }
        Ok(Self { target, writer: buffered(file), draft: Some(draft) })
    }

    /// Where the new content is, for a library that must open the file by name.
    pub fn draft_path(&self) -> &Path {
        self.draft.as_deref().unwrap_or(&self.target)
    }

    /// Puts the new content in place, once it has reached the disk.
    pub fn commit(self) -> Result<()> {
        self.finish(true)
    }

    /// As `commit`, without waiting for the disk. This is safe against a killed process and a full
    /// disk, though not against a power cut.
    pub fn commit_unsynced(self) -> Result<()> {
        self.finish(false)
    }

    fn finish(mut self, sync: bool) -> Result<()> {
        let failure = |cause| write_error(&self.target, cause);
        self.writer.flush().map_err(failure)?;
        let Some(draft) = self.draft else { return Ok(()) };
        if sync {
            self.writer.get_ref().sync_data().map_err(failure)?;
        }
        draft.persist(&self.target).map_err(|refusal| failure(refusal.error))
    }
}

/// tempfile's own random names would leave a block behind on a C program's main thread, which
/// valgrind reports.
fn create_draft(target: &Path) -> io::Result<(File, TempPath)> {
    static DRAFTS: AtomicU64 = AtomicU64::new(0);
    loop {
        let number = DRAFTS.fetch_add(1, Ordering::Relaxed);
        let path = target.with_file_name(format!(".fieldml-{}-{number}", std::process::id()));
        match File::create_new(&path) {
            Err(cause) if cause.kind() == io::ErrorKind::AlreadyExists => {}
            file => return Ok((file?, TempPath::try_from_path(path)?)),
        }
    }
}

impl Write for Replacement {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer.write(bytes)
    }

    fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.writer.write_all(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush()
    }
}

/// The side files of a document that is being saved.
///
/// Each gets a name that no file has, so the old document keeps its data until the new document
/// replaces it. Dropping this removes the new side files.
#[derive(Debug)]
pub(crate) struct SideFiles {
    document: PathBuf,
    created: Vec<PathBuf>,
}

impl SideFiles {
    pub fn beside(document: &Path) -> Self {
        Self { document: document.into(), created: Vec::new() }
    }

    /// Creates an empty side file, and returns its path and its href. `heart.fieldml` gets
    /// `heart.fieldml-data.h5`, or `heart.fieldml-data.2.h5` if that exists.
    pub fn create(&mut self, ending: &str) -> Result<(PathBuf, String)> {
        let prefix = self.prefix();
        let mut href = format!("{prefix}{ending}");
        let mut number = 1;
        loop {
            let path = self.document.with_file_name(&href);
            match File::create_new(&path) {
                Ok(_) => {
                    self.created.push(path.clone());
                    return Ok((path, href));
                }
                Err(cause) if cause.kind() == io::ErrorKind::AlreadyExists => number += 1,
                Err(cause) => return Err(write_error(&path, cause)),
            }
            href = format!("{prefix}{number}.{ending}");
        }
    }

    /// Replaces the document, and then removes the side files that only the old one used.
    /// Nothing in `inputs` is removed.
    pub fn commit(self, document: Replacement, inputs: &[PathBuf]) -> Result<()> {
        let stale = self.used_by_old_document().unwrap_or_default();
        self.commit_adding(document)?;
        for path in stale.iter().filter(|path| !inputs.iter().any(|input| same_file(input, path))) {
            // The save is complete, and a leftover file does no harm.
            let _ = std::fs::remove_file(path);
        }
        Ok(())
    }

    /// Replaces the document with one that still uses all the old side files.
    pub fn commit_adding(mut self, document: Replacement) -> Result<()> {
        for path in &self.created {
            File::open(path).and_then(|file| file.sync_data()).map_err(|e| write_error(path, e))?;
        }
        document.commit()?;
        self.created.clear();
        Ok(())
    }

    /// Characters that mean something in an href, in XML or in XDMF's `file:dataset` are left out.
    fn prefix(&self) -> String {
        let name = self.document.file_name().unwrap_or_default().to_string_lossy();
        let plain = |c: char| c.is_ascii_alphanumeric() || "._-".contains(c);
        format!("{}-data.", name.replace(|c| !plain(c), "_"))
    }

    fn used_by_old_document(&self) -> io::Result<Vec<PathBuf>> {
        let prefix = self.prefix();
        let mut ours = Vec::new();
        for entry in std::fs::read_dir(self.document.with_file_name("."))? {
            let name = entry?.file_name().to_string_lossy().into_owned();
            let path = self.document.with_file_name(&name);
            if name.starts_with(&prefix) && !self.created.contains(&path) {
                ours.push((name, path));
            }
        }
        if ours.is_empty() || !self.document.is_file() {
            return Ok(Vec::new());
        }
        let old = std::fs::read(&self.document)?;
        ours.retain(|(name, _)| memchr::memmem::find(&old, name.as_bytes()).is_some());
        Ok(ours.into_iter().map(|(_, path)| path).collect())
    }
}

impl Drop for SideFiles {
    fn drop(&mut self) {
        for path in &self.created {
            // The failure that led here is the one to report.
            let _ = std::fs::remove_file(path);
        }
    }
}

/// Whether two paths lead to one existing file.
pub(crate) fn same_file(a: &Path, b: &Path) -> bool {
    matches!((a.canonicalize(), b.canonicalize()), (Ok(a), Ok(b)) if a == b)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn names(dir: &Path) -> Vec<String> {
        let entries = std::fs::read_dir(dir).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    fn begin_save(document: &Path) -> (SideFiles, Replacement) {
        let mut sides = SideFiles::beside(document);
        let (_, href) = sides.create("h5").unwrap();
        let mut text = Replacement::begin(document).unwrap();
        text.write_all(href.as_bytes()).unwrap();
        (sides, text)
    }

    #[test]
    fn side_files_change_over_with_their_document() {
        let dir = tempfile::tempdir().unwrap();
        let document = dir.path().join("a.xmf");
        let (sides, text) = begin_save(&document);
        sides.commit(text, &[]).unwrap();
        drop(begin_save(&document));
        assert_eq!(names(dir.path()), ["a.xmf", "a.xmf-data.h5"]);
        assert_eq!(std::fs::read_to_string(&document).unwrap(), "a.xmf-data.h5");

        let (sides, text) = begin_save(&document);
        sides.commit(text, &[]).unwrap();
        assert_eq!(names(dir.path()), ["a.xmf", "a.xmf-data.2.h5"]);

        let (sides, text) = begin_save(&document);
        sides.commit(text, &[dir.path().join("a.xmf-data.2.h5")]).unwrap();
        assert_eq!(names(dir.path()), ["a.xmf", "a.xmf-data.2.h5", "a.xmf-data.h5"]);
    }
}
