//! Hidden files that last no longer than the process that makes them.
//!
//! Drafts are such files, and so are old side files that a session still reads. The name says which
//! process on which machine owns one, so a later save can remove what a killed process left.

use std::fs::{File, Metadata, OpenOptions};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};

pub(super) const PREFIX: &str = ".fieldml-";
pub(super) const ENDING: &str = ".tmp";

/// A file that is removed when this is dropped.
#[derive(Debug)]
pub(super) struct Scratch {
    path: PathBuf,
    /// None once the file has another name. A forked child leaves its parent's files alone.
    process: Option<u32>,
}

impl Scratch {
    /// An empty file in the folder of `neighbour`, with the permissions of the file `like`.
    pub fn create(neighbour: &Path, like: Option<&Metadata>) -> io::Result<(File, Self)> {
        let (file, scratch) =
            Self::make(neighbour, |path| options(like).create_new(true).open(path))?;
        like.map_or(Ok(()), |like| copy_permissions(like, &file))?;
        Ok((file, scratch))
    }

    /// A second name for a file, or a copy of it where there are no hard links.
    pub fn twin(original: &Path) -> io::Result<Self> {
        if let Ok(((), twin)) = Self::make(original, |path| std::fs::hard_link(original, path)) {
            return Ok(twin);
        }
        let mut original_file = File::open(original)?;
        let (mut file, twin) = Self::create(original, Some(&original_file.metadata()?))?;
        io::copy(&mut original_file, &mut file)?;
        file.sync_all()?;
        Ok(twin)
    }

    /// tempfile's own random names would leave a block behind on a C program's main thread, which
    /// valgrind reports.
    fn make<T>(neighbour: &Path, make: impl Fn(&Path) -> io::Result<T>) -> io::Result<(T, Self)> {
        static COUNT: AtomicU64 = AtomicU64::new(0);
        loop {
            let number = COUNT.fetch_add(1, Ordering::Relaxed);
            let path =
                neighbour.with_file_name(format!("{PREFIX}{}-{number}{ENDING}", this_process()));
            match make(&path) {
                Err(cause) if cause.kind() == io::ErrorKind::AlreadyExists => {}
                made => return Ok((made?, Self { path, process: Some(std::process::id()) })),
            }
        }
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Makes it a lasting file, in place of any that is at `target`.
    pub fn rename(&mut self, target: &Path) -> io::Result<()> {
        std::fs::rename(&self.path, target)?;
        self.process = None;
        Ok(())
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        if self.process == Some(std::process::id()) {
            // A later save removes what stays.
            let _ = std::fs::remove_file(&self.path);
        }
    }
}

/// For reading and writing a file of our own. A new one is never more open than the file `like`.
pub(super) fn options(like: Option<&Metadata>) -> OpenOptions {
    let mut options = OpenOptions::new();
    options.read(true).write(true);
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, OpenOptionsExt};
        options.custom_flags(libc::O_NOFOLLOW).mode(like.map_or(0o666, |like| like.mode() & 0o777));
    }
    options
}

/// Gives a file the permissions of another, and its group and owner as far as that is allowed.
pub(super) fn copy_permissions(like: &Metadata, file: &File) -> io::Result<()> {
    let own = file.metadata()?;
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        if (own.uid(), own.gid()) != (like.uid(), like.gid()) {
            let _ = fchown(file, Some(like.uid()), Some(like.gid()))
                .or_else(|_| fchown(file, None, Some(like.gid())));
        }
    }
    if own.permissions() == like.permissions() {
        return Ok(());
    }
    file.set_permissions(like.permissions())
}

/// Stands for the machine, or the container, within which the numbers of processes hold.
fn machine() -> u32 {
    let mut name = vec![0u8; 256];
    #[cfg(unix)]
    // SAFETY: the buffer has the length that is declared.
    unsafe {
        libc::gethostname(name.as_mut_ptr().cast(), name.len())
    };
    let container = std::fs::read_link("/proc/self/ns/pid").unwrap_or_default();
    name.extend(container.as_os_str().as_encoded_bytes());
    super::token::Token::of_bytes(&name).0 as u32
}

/// `MACHINE-PROCESS`
pub(super) fn this_process() -> String {
    static MACHINE: AtomicU64 = AtomicU64::new(u64::MAX);
    if MACHINE.load(Ordering::Relaxed) == u64::MAX {
        MACHINE.store(machine().into(), Ordering::Relaxed);
    }
    format!("{:08x}-{}", MACHINE.load(Ordering::Relaxed), std::process::id())
}

/// Whether the process that `this_process` gave this name is known to have ended.
pub(super) fn has_ended(owner: &str) -> bool {
    let own = this_process();
    let number = owner.strip_prefix(&own[..9]).and_then(|number| number.parse::<i32>().ok());
    number.is_some_and(|number| number > 0 && !is_running(number))
}

#[cfg(unix)]
fn is_running(process: i32) -> bool {
    // SAFETY: signal 0 is not sent, and only asks whether the process exists.
    let is_found = unsafe { libc::kill(process, 0) } == 0;
    is_found || io::Error::last_os_error().raw_os_error() != Some(libc::ESRCH)
}

#[cfg(not(unix))]
fn is_running(_: i32) -> bool {
    true
}

/// The names in the folder of `neighbour`, as far as they are Unicode.
pub(super) fn names_beside(neighbour: &Path) -> io::Result<Vec<String>> {
    let entries = std::fs::read_dir(neighbour.with_file_name("."))?;
    entries
        .filter_map(|entry| entry.map(|e| e.file_name().into_string().ok()).transpose())
        .collect()
}

/// Removes the scratch files of ended processes from the folder of `neighbour`.
pub(super) fn sweep(neighbour: &Path) {
    for name in names_beside(neighbour).unwrap_or_default() {
        let middle = name.strip_prefix(PREFIX).and_then(|rest| rest.strip_suffix(ENDING));
        if middle.and_then(|middle| middle.rsplit_once('-')).is_some_and(|(by, _)| has_ended(by)) {
            // Such a file does no harm.
            let _ = std::fs::remove_file(neighbour.with_file_name(name));
        }
    }
}
