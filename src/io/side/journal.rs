//! The list of the side files that a save is about to add or remove.
//!
//! It is a hidden file that a finished save removes. If the save is killed, the next one learns
//! from it that those files are the document's own, although the document does not name them.

use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::time::UNIX_EPOCH;

use crate::io::array_file::Stamp;
use crate::io::replace::{Target, if_found};
use crate::io::scratch;
use crate::io::token::Token;

pub(super) struct Journal<'a> {
    document: &'a Target,
    path: PathBuf,
    /// What earlier saves have left in it.
    earlier: Option<String>,
}

/// A file's length and time are listed too, since someone else may take its name later.
fn entry(name: &str, content: &Path) -> Option<String> {
    let Stamp { len, modified, .. } = Stamp::of(content)?;
    let time = modified?.duration_since(UNIX_EPOCH).unwrap_or_default().as_nanos();
    Some(format!("{len} {time} {name}"))
}

impl<'a> Journal<'a> {
    pub fn open(document: &'a Target) -> io::Result<Self> {
        let name =
            Token::of_bytes(document.path.file_name().unwrap_or_default().as_encoded_bytes());
        let path = document.path.with_file_name(format!("{}{name}.journal", scratch::PREFIX));
        let mut earlier = None;
        if let Some(mut file) = if_found(scratch::options(None).open(&path))? {
            let mut bytes = Vec::new();
            file.read_to_end(&mut bytes)?;
            earlier = Some(String::from_utf8_lossy(&bytes).into_owned());
        }
        Ok(Self { document, path, earlier })
    }

    /// The files that unfinished saves have listed, and that are still there.
    pub fn leftovers(&self) -> impl Iterator<Item = &str> {
        self.earlier.iter().flat_map(|text| text.lines()).filter_map(|line| {
            let name = line.splitn(3, ' ').nth(2).filter(|name| !name.contains(['/', '\\']))?;
            (entry(name, &self.path.with_file_name(name))? == line).then_some(name)
        })
    }

    /// Lists names, each with the file that has it or is about to get it.
    pub fn add(&self, files: &[(&str, PathBuf)], sync: bool) -> io::Result<()> {
        if files.is_empty() {
            return Ok(());
        }
        let entries: Vec<_> = files.iter().filter_map(|(name, file)| entry(name, file)).collect();
        let like = self.document.like();
        let mut file = scratch::options(like).create(true).append(true).open(&self.path)?;
        if let (Some(like), None) = (like, &self.earlier) {
            scratch::copy_permissions(like, &file)?;
        }
        file.write_all(format!("\n{}\n", entries.join("\n")).as_bytes())?;
        if sync { file.sync_data() } else { Ok(()) }
    }

    /// Ends a save that has been undone.
    pub fn withdraw(&self) {
        if self.earlier.is_none() {
            self.close();
        }
    }

    /// Ends a save that has left nothing unused.
    pub fn close(&self) {
        // Entries that stay do no harm, since a file that is in use is never removed.
        let _ = std::fs::remove_file(&self.path);
    }
}
