//! Lets the processes that save one name take turns at putting their files in place.
//!
//! A turn is a lock on a hidden file, which is there only meanwhile. On a file system without
//! locks it is a symbolic link that names its process.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

use crate::io::replace::{Target, if_found};
use crate::io::scratch;
use crate::io::token::Token;

pub(super) struct Turn {
    /// What is removed at the end.
    marks: Vec<PathBuf>,
    locked: Option<File>,
}

impl Turn {
    /// Documents with one stem share their turns, since they may want the same heavy file.
    pub fn take(document: &Target) -> io::Result<Self> {
        let stem =
            Token::of_bytes(document.path.file_stem().unwrap_or_default().as_encoded_bytes());
        let path = document.path.with_file_name(format!("{}{stem}.lock", scratch::PREFIX));
        loop {
            let file = scratch::options(document.like()).create(true).open(&path)?;
            if let Some(like) = document.like() {
                // Whoever may replace the document may wait here. Only the file's maker can see to that.
                let _ = scratch::copy_permissions(like, &file);
            }
            match file.lock() {
                Err(cause) if cause.kind() == io::ErrorKind::Interrupted => {}
                Err(_) => {
                    let link = claim_link(path.with_extension("turn"));
                    return Ok(Self {
                        marks: [path].into_iter().chain(link).collect(),
                        locked: None,
                    });
                }
                Ok(()) if is_at(&file, &path)? => {
                    return Ok(Self { marks: vec![path], locked: Some(file) });
                }
                // The process before has removed this file.
                Ok(()) => {}
            }
        }
    }
}

impl Drop for Turn {
    fn drop(&mut self) {
        // A mark that stays is taken over by the next save.
        self.marks.iter().for_each(|mark| drop(std::fs::remove_file(mark)));
        // Closing would not do, if the host has forked meanwhile.
        let _ = self.locked.as_ref().map(File::unlock);
    }
}

#[cfg(unix)]
fn is_at(file: &File, path: &Path) -> io::Result<bool> {
    use std::os::unix::fs::MetadataExt;
    let inode = file.metadata()?.ino();
    Ok(if_found(path.metadata())?.is_some_and(|found| found.ino() == inode))
}

#[cfg(not(unix))]
fn is_at(_: &File, path: &Path) -> io::Result<bool> {
    Ok(if_found(path.metadata())?.is_some())
}

/// Waits until the link can be made. None means that the file system has no links either.
#[cfg(unix)]
fn claim_link(path: PathBuf) -> Option<PathBuf> {
    use std::time::{Duration, Instant};
    /// A turn takes a few renames, so one that lasts this long is that of a killed process.
    const PATIENCE: Duration = Duration::from_secs(60);

    let mut seen = (None, Instant::now());
    loop {
        match std::os::unix::fs::symlink(scratch::this_process(), &path) {
            Err(cause) if cause.kind() == io::ErrorKind::AlreadyExists => {}
            made => return made.ok().map(|()| path),
        }
        let made = path.symlink_metadata().and_then(|link| link.modified()).ok();
        if made != seen.0 {
            seen = (made, Instant::now());
        }
        let owner = || path.read_link().ok();
        // An owner that has ended in good order has removed its link, which another may have made again.
        let is_left =
            |by: PathBuf| scratch::has_ended(&by.to_string_lossy()) && owner() == Some(by);
        if owner().is_some_and(is_left) || seen.1.elapsed() > PATIENCE {
            if_found(std::fs::remove_file(&path)).ok()?;
        }
        std::thread::sleep(Duration::from_millis(5));
    }
}

#[cfg(not(unix))]
fn claim_link(_: PathBuf) -> Option<PathBuf> {
    None
}
