//! Finds the files that a document names, and keeps reads inside its folder when asked to.
//!
//! An href comes in, and a path goes out. Every format resolves its hrefs here, so that they all
//! accept the same spellings and none can step outside the fence.

use std::path::{Component, Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

use percent_encoding::percent_decode_str;

use crate::error::{Error, ErrorKind, Result, bail};

static CONFINE: AtomicBool = AtomicBool::new(false);

/// Chooses whether documents opened from now on may read only from their own folder and the
/// folders below it. Symbolic links and HDF5 links that lead outside are then refused too. The
/// setting applies to the whole process, and starts off.
pub fn confine_reads(confine: bool) {
    CONFINE.store(confine, Ordering::Relaxed);
}

/// The folder against which a document's hrefs are resolved.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Folder {
    /// Empty for the working directory.
    path: PathBuf,
    /// Where the document really is, if it was named by a symbolic link. Saves put its side files
    /// there.
    behind_link: Option<PathBuf>,
    /// The real path of the folder that reads may not leave.
    fence: Option<PathBuf>,
}

impl Folder {
    /// The folder of a document that the user named. The path is made absolute, because arrays
    /// are read later, when the host may have changed its working directory.
    pub fn of(document: &Path) -> Self {
        let document = std::path::absolute(document).unwrap_or_else(|_| document.into());
        let folder = Self::at(document.parent().unwrap_or(Path::new("")));
        Self { behind_link: behind_link(&document), ..folder }
    }

    /// The folder at `path`, which may be empty for the working directory.
    pub fn at(path: &Path) -> Self {
        let fence = CONFINE.load(Ordering::Relaxed).then(|| {
            let here = Path::new(".").join(path);
            here.canonicalize().unwrap_or(here)
        });
        Self { path: path.into(), behind_link: None, fence }
    }

    /// The folder of a document that was reached from this one. It keeps this one's fence.
    pub fn of_included(&self, document: &Path) -> Self {
        let path = document.parent().unwrap_or(Path::new("")).into();
        Self { path, behind_link: behind_link(document), fence: self.fence.clone() }
    }

    /// The folder of the file to which a document is saved. A fence stays where it was.
    pub fn moved_to(&self, document: &Path) -> Self {
        let moved = Self::of(document);
        Self { fence: self.fence.clone().or(moved.fence), ..moved }
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    #[cfg(feature = "hdf5")]
    pub fn is_confined(&self) -> bool {
        self.fence.is_some()
    }

    /// The file that `href` names, which need not exist. An href is taken literally where that
    /// finds a file, and otherwise with `%20` decoded and backslashes turned.
    pub fn locate(&self, href: &str) -> Result<PathBuf> {
        if is_remote(href) {
            bail!(Unsupported, "\"{href}\" is not a local file, and the network is never used");
        }
        let literal = self.path.join(without_file_scheme(href));
        if literal.exists() {
            return Ok(literal);
        }
        let turned = without_file_scheme(href.trim()).replace('\\', "/");
        let decoded = percent_decode_str(&turned).decode_utf8_lossy();
        let spellings = [self.path.join(&turned), self.path.join(decoded.as_ref())];
        let found = spellings.into_iter().find(|path| path.exists());
        Ok(found.or_else(|| self.locate_behind_link(href)).unwrap_or(literal))
    }

    /// The existing file that `href` names from where a linked document really is.
    pub fn locate_behind_link(&self, href: &str) -> Option<PathBuf> {
        let real = Self { path: self.behind_link.clone()?, ..Self::default() };
        real.locate(href).ok().filter(|path| path.exists())
    }

    /// The existing file that `href` names, if it may be read.
    pub fn resolve(&self, href: &str) -> Result<PathBuf> {
        let path = self.locate(href)?;
        self.admit(&path)?;
        Ok(path)
    }

    /// Refuses a path that is missing, lies outside the fence, or is no regular file: a pipe or
    /// a device that a document names could block the host or never end.
    pub fn admit(&self, path: &Path) -> Result<()> {
        let failure = |kind, cause: String| Error::io(kind, path, "read the file", cause);
        let real =
            path.canonicalize().map_err(|cause| failure(ErrorKind::Read, cause.to_string()))?;
        if let Some(fence) = self.fence.as_ref().filter(|fence| !real.starts_with(fence)) {
            let cause = format!("reads are confined to {}", fence.display());
            return Err(failure(ErrorKind::AccessViolation, cause));
        }
        if !real.is_file() {
            return Err(failure(ErrorKind::Read, "it is not a regular file".into()));
        }
        Ok(())
    }
}

fn behind_link(document: &Path) -> Option<PathBuf> {
    let real = document.is_symlink().then(|| document.canonicalize().ok())??;
    Some(real.parent()?.into())
}

/// The path in a `file:` URL, or the name itself if it is no such URL.
pub(crate) fn without_file_scheme(name: &str) -> &str {
    ["file://localhost", "file://", "file:"]
        .iter()
        .find_map(|scheme| name.strip_prefix(scheme))
        .unwrap_or(name)
}

/// An href that leads from `folder` to `file`, whose real path is given.
pub(crate) fn relative_href(folder: &Path, file: &Path) -> String {
    let folder = folder.canonicalize().unwrap_or_else(|_| folder.into());
    let shared = folder.components().zip(file.components()).take_while(|(a, b)| a == b).count();
    let up = folder.components().skip(shared).map(|_| Component::ParentDir);
    up.chain(file.components().skip(shared)).collect::<PathBuf>().to_string_lossy().into_owned()
}

fn is_remote(href: &str) -> bool {
    href.trim().split_once("://").is_some_and(|(scheme, _)| {
        scheme.len() > 1 && scheme != "file" && scheme.bytes().all(|b| b.is_ascii_alphanumeric())
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn hrefs_resolve_as_people_write_them() {
        let dir = tempfile::tempdir().unwrap();
        let file = dir.path().join("my data/é.txt");
        std::fs::create_dir(file.parent().unwrap()).unwrap();
        std::fs::write(&file, "1").unwrap();
        let folder = Folder::at(dir.path());
        let url = format!("file://{}", file.display());
        for href in ["my data/é.txt", "my%20data/%C3%A9.txt", "my data\\é.txt", &url] {
            assert_eq!(folder.resolve(href).unwrap(), file, "{href}");
        }
        assert_eq!(folder.resolve("my data").unwrap_err().kind(), ErrorKind::Read);
        assert_eq!(folder.locate("http://localhost/a").unwrap_err().kind(), ErrorKind::Unsupported);
    }
}
