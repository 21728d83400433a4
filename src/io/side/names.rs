//! What side files are called, and how those names get into a document.
//!
//! A name depends on the file's content and on what else is in the folder, so it is chosen last.
//! Until then a document calls each side file by the name of its draft.

use std::io::{self, BufRead, Write};
use std::path::Path;

use rustc_hash::FxHashMap;

use crate::io::scratch;

const INFIX: &str = "-data.";

/// Characters that mean something in an href, in XML or in XDMF's `file:dataset` are left out.
fn plain(name: &str) -> String {
    name.replace(|c: char| !c.is_ascii_alphanumeric() && !"._-".contains(c), "_")
}

/// How the names of a document's side files begin, apart from that of its heavy file.
pub(super) fn prefix(document: &Path) -> String {
    plain(&document.file_name().unwrap_or_default().to_string_lossy()) + INFIX
}

/// `NAME.h5`
pub(super) fn heavy_name(document: &Path) -> String {
    let stem = document.file_stem().unwrap_or_default().to_string_lossy();
    let is_awkward = |c: char| c.is_control() || ":|\\\u{fffd}\u{fffe}\u{ffff}".contains(c);
    let is_usable = !stem.contains(is_awkward) && !stem.starts_with(char::is_whitespace);
    format!("{}.h5", if is_usable { stem.into_owned() } else { plain(&stem) })
}

/// Whether a file is called as saves call side files. Those of older releases have no token.
pub(crate) fn is_side_name(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    name.split_once(INFIX).is_some_and(|(document, rest)| {
        let has_ending = matches!(rest.rsplit('.').next(), Some("h5" | "txt"));
        has_ending && is_document_name(Path::new(document))
    })
}

/// Whether the ending is that of a format that has side files.
pub(super) fn is_document_name(path: &Path) -> bool {
    let ending = path.extension().unwrap_or_default();
    ["fieldml", "xml", "xdmf", "xmf"].iter().any(|known| ending.eq_ignore_ascii_case(known))
}

/// The name that each draft has got.
#[derive(Clone, Debug, Default)]
pub(crate) struct FinalNames(FxHashMap<Vec<u8>, String>);

impl FinalNames {
    pub(super) fn insert(&mut self, draft: &Path, name: &str) {
        let escape = |c: char| match c {
            '&' | '<' | '>' | '"' | '\u{7f}'.. => format!("&#{};", u32::from(c)),
            _ => c.into(),
        };
        let draft = draft.file_name().unwrap_or_default().as_encoded_bytes();
        self.0.insert(draft.into(), name.chars().map(escape).collect());
    }

    /// Copies XML, with these names in the place of the drafts'.
    pub fn fill_in(&self, mut from: impl BufRead, to: &mut impl Write) -> io::Result<()> {
        let [start, end] = [scratch::PREFIX, scratch::ENDING].map(memchr::memmem::Finder::new);
        let mut line = Vec::new();
        while from.read_until(b'\n', &mut line)? > 0 {
            let mut done = 0;
            for at in start.find_iter(&line) {
                let len = end.find(&line[at..]).map_or(0, |len| len + scratch::ENDING.len());
                if let Some(name) = self.0.get(&line[at..at + len]) {
                    to.write_all(&line[done..at])?;
                    to.write_all(name.as_bytes())?;
                    done = at + len;
                }
            }
            to.write_all(&line[done..])?;
            line.clear();
        }
        Ok(())
    }
}
