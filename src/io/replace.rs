//! Replaces a file so that a failure, a kill or a power cut leaves the old one or the new one.
//!
//! New content is written beside its file and synced. Then it is renamed over the file, and the
//! folder is synced.

use std::fs::{File, Metadata, OpenOptions};
use std::io::{self, BufReader, BufWriter, Read, Seek, Write};
use std::path::{Path, PathBuf};

use super::scratch::{self, Scratch};
use crate::error::{Error, ErrorKind, Result};

pub(crate) fn write_error(
    path: &Path,
    cause: impl Into<Box<dyn std::error::Error + Send + Sync>>,
) -> Error {
    Error::io(ErrorKind::Write, path, "write the file", cause)
}

/// A failure after the moment at which the new content took the place of the old.
pub(super) fn late_error(path: &Path, cause: io::Error) -> Error {
    Error::io(ErrorKind::Write, path, "finish the save, though the new content is in place", cause)
}

/// None if the file is missing.
pub(super) fn if_found<T>(result: io::Result<T>) -> io::Result<Option<T>> {
    match result {
        Err(cause) if cause.kind() == io::ErrorKind::NotFound => Ok(None),
        other => other.map(Some),
    }
}

/// The file that a save to some path replaces.
#[derive(Clone, Debug)]
pub(super) struct Target {
    /// What messages call it.
    pub shown: PathBuf,
    /// Where symbolic links lead, so that they stay links. A device keeps the name that was given.
    pub path: PathBuf,
    pub old: Option<Metadata>,
}

impl Target {
    pub fn of(shown: &Path) -> Result<Self> {
        let find = || {
            let (mut path, old) = (std::path::absolute(shown)?, if_found(shown.metadata())?);
            if old.as_ref().is_none_or(Metadata::is_file) {
                // The links are known to end, but their file need not exist yet.
                while if_found(path.symlink_metadata())?.is_some_and(|link| link.is_symlink()) {
                    path = path.with_file_name(".").join(path.read_link()?);
                }
                let name = path.file_name().ok_or(io::ErrorKind::InvalidInput)?;
                path = path.with_file_name(".").canonicalize()?.join(name);
            }
            io::Result::Ok(Self { shown: shown.into(), path, old })
        };
        find().map_err(|cause| write_error(shown, cause))
    }

    /// A device or a pipe is written directly, since renaming would remove it.
    pub fn is_device(&self) -> bool {
        self.old.as_ref().is_some_and(|old| !old.is_file())
    }

    /// The permissions and the owner that new files get.
    pub fn like(&self) -> Option<&Metadata> {
        self.old.as_ref().filter(|old| old.is_file())
    }
}

/// New content for a file. It is written beside the file, and takes its place on `commit`.
/// Dropping it leaves the old file as it was.
#[derive(Debug)]
pub(crate) struct Replacement {
    target: Target,
    writer: BufWriter<File>,
    /// None for a device.
    draft: Option<Scratch>,
}

impl Replacement {
    /// Starts a document, and clears its folder of what killed saves have left.
    pub fn begin(path: &Path) -> Result<Self> {
        let target = Target::of(path)?;
        scratch::sweep(&target.path);
        Self::of(target)
    }

    /// Starts one of many files, for each of which it would take too long to look through the folder.
    pub fn begin_part(path: &Path) -> Result<Self> {
        Self::of(Target::of(path)?)
    }

    pub(super) fn of(target: Target) -> Result<Self> {
        let open = || {
            // Renaming would get round a file's write protection, so it is tested here.
            let old = if_found(OpenOptions::new().write(true).open(&target.path))?;
            match old.filter(|_| target.is_device()) {
                Some(device) => Ok((device, None)),
                None => Scratch::create(&target.path, target.like()).map(|(f, s)| (f, Some(s))),
            }
        };
        let (file, draft) = open().map_err(|cause| write_error(&target.shown, cause))?;
        Ok(Self { target, writer: BufWriter::with_capacity(1 << 18, file), draft })
    }

    /// As `of`, but what is meant for a device waits in a nameless file, to be read back.
    pub(super) fn readable(target: Target) -> Result<Self> {
        if !target.is_device() {
            return Self::of(target);
        }
        let file = tempfile::tempfile().map_err(|cause| write_error(&target.shown, cause))?;
        Ok(Self { target, writer: BufWriter::new(file), draft: None })
    }

    /// Where the new content is, for a library that must open the file by name.
    pub fn draft_path(&self) -> &Path {
        self.draft.as_ref().map_or(&self.target.path, Scratch::path)
    }

    /// What has been written, after which no more may be.
    pub(super) fn read_back(&mut self) -> io::Result<BufReader<&File>> {
        self.writer.rewind()?;
        Ok(BufReader::new(self.writer.get_ref()))
    }

    /// Puts the new content in place, and returns once that has reached the disk.
    pub fn commit(mut self) -> Result<()> {
        let Target { shown, path, .. } = self.target.clone();
        self.sync().and_then(|()| self.rename()).map_err(|cause| write_error(&shown, cause))?;
        if self.draft.is_none() {
            return Ok(());
        }
        sync_folder(&path).map_err(|cause| late_error(&shown, cause))
    }

    pub(super) fn sync(&mut self) -> io::Result<()> {
        self.writer.flush()?;
        if self.draft.is_some() { self.writer.get_ref().sync_all() } else { Ok(()) }
    }

    pub(super) fn rename(&mut self) -> io::Result<()> {
        self.draft.as_mut().map_or(Ok(()), |draft| draft.rename(&self.target.path))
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

/// Waits until the names in the folder of `file` are on the disk, where the system offers that.
pub(crate) fn sync_folder(file: &Path) -> io::Result<()> {
    use io::ErrorKind::{InvalidInput, PermissionDenied, Unsupported};
    match File::open(file.with_file_name(".")).and_then(|folder| folder.sync_all()) {
        Err(cause) if matches!(cause.kind(), InvalidInput | PermissionDenied | Unsupported) => {
            Ok(())
        }
        synced => synced,
    }
}

/// Whether two paths lead to one existing file.
pub(crate) fn same_file(a: &Path, b: &Path) -> bool {
    matches!((a.canonicalize(), b.canonicalize()), (Ok(a), Ok(b)) if a == b)
}

/// Whether two files can be read, and hold the same.
pub(crate) fn same_bytes(a: &Path, b: &Path) -> bool {
    let compare = || {
        let (first, second) = (a.metadata()?, b.metadata()?);
        if !first.is_file() || !second.is_file() || first.len() != second.len() {
            return Ok(false);
        }
        let mut files = [(File::open(a)?, Vec::new()), (File::open(b)?, Vec::new())];
        loop {
            for (file, piece) in &mut files {
                piece.clear();
                piece.reserve(1 << 16);
                file.take(1 << 16).read_to_end(piece)?;
            }
            if files[0].1 != files[1].1 || files[0].1.is_empty() {
                return io::Result::Ok(files[0].1 == files[1].1);
            }
        }
    };
    compare().unwrap_or(false)
}
