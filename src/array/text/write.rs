//! Writes arrays as text, inline or to a file.
//!
//! Values come in whole or in blocks, and lines of numbers that read back exactly go out. The text
//! is passed on in pieces, so a large array is never formatted whole.

use std::fs::{File, OpenOptions};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use super::input::first_bytes;
use crate::array::Values;
use crate::array::cell::Number;
use crate::array::draft::FileDraft;
use crate::error::Result;
use crate::io::memory::make_room;
use crate::io::replace::{sync_folder, write_error};
use crate::io::text::{is_gzip, marked_encoding};

/// Text is passed on in pieces of about this size.
const PIECE: usize = 1 << 18;
/// Values are formatted in batches of this many, of at most `WIDEST` bytes each.
const BATCH: usize = 1 << 10;
const WIDEST: usize = 32;

/// Passes `values` to `sink` as lines of `per_line` values with single blanks between them.
/// Every line ends in LF, and a `per_line` of 0 puts all on one.
pub(crate) fn write_text(
    values: &Values,
    per_line: usize,
    sink: &mut dyn FnMut(&[u8]) -> Result<()>,
) -> Result<()> {
    fn write<T: Number>(
        values: &[T],
        per_line: usize,
        sink: &mut dyn FnMut(&[u8]) -> Result<()>,
    ) -> Result<()> {
        let mut text = Vec::new();
        let per_line = if per_line == 0 { values.len().max(1) } else { per_line };
        for line in values.chunks(per_line) {
            for batch in line.chunks(BATCH) {
                if text.len() >= PIECE {
                    sink(&text)?;
                    text.clear();
                }
                push_all(&mut text, batch);
            }
            text.pop();
            text.push(b'\n');
        }
        if text.is_empty() { Ok(()) } else { sink(&text) }
    }
    match values {
        Values::Int(values) => write(values, per_line, sink),
        Values::Long(values) => write(values, per_line, sink),
        Values::Real(values) => write(values, per_line, sink),
    }
}

#[inline]
fn push_all<T: Number>(text: &mut Vec<u8>, values: &[T]) {
    for value in values {
        value.push(text);
        text.push(b' ');
    }
}

enum Target {
    Inline,
    Replace(Arc<FileDraft>),
    /// A long line waits in a nameless file, so that the lines of several writers never mix.
    Append {
        path: PathBuf,
        waiting: Option<File>,
    },
}

/// Writes one line, with a blank after each value.
pub(in crate::array) struct LineWriter {
    text: Vec<u8>,
    target: Target,
}

impl LineWriter {
    pub fn inline() -> Self {
        Self { text: Vec::new(), target: Target::Inline }
    }

    pub fn file(path: &Path, append: bool) -> Result<Self> {
        let target = if append {
            let failure = |cause| write_error(path, cause);
            open_to_append(path).map_err(failure)?;
            Target::Append { path: std::path::absolute(path).map_err(failure)?, waiting: None }
        } else {
            Target::Replace(FileDraft::begin(path)?)
        };
        Ok(Self { text: Vec::new(), target })
    }

    #[inline]
    pub fn write<T: Number>(&mut self, values: &[T]) -> Result<()> {
        for batch in values.chunks(BATCH) {
            make_room(&mut self.text, batch.len() * WIDEST + 1)?;
            push_all(&mut self.text, batch);
            if self.text.len() >= PIECE {
                self.pass_on()?;
            }
        }
        Ok(())
    }

    fn pass_on(&mut self) -> Result<()> {
        match &mut self.target {
            Target::Inline => return Ok(()),
            Target::Replace(draft) => draft.write(&self.text)?,
            Target::Append { path, waiting } => {
                let failure = |cause| write_error(path, cause);
                let file = match waiting {
                    Some(file) => file,
                    None => {
                        let beside = tempfile::tempfile_in(path.parent().unwrap_or(path));
                        waiting.insert(beside.or_else(|_| tempfile::tempfile()).map_err(failure)?)
                    }
                };
                file.write_all(&self.text).map_err(failure)?;
            }
        }
        self.text.clear();
        Ok(())
    }

    pub fn close(mut self) -> Result<Option<Vec<u8>>> {
        self.text.push(b'\n');
        match self.target {
            Target::Inline => return Ok(Some(self.text)),
            Target::Replace(draft) => {
                draft.write(&self.text)?;
                draft.commit()?;
            }
            Target::Append { path, .. } if FileDraft::find(&path).is_some() => {
                let cause =
                    "the writer that is replacing it must be closed before one that appends";
                return Err(write_error(&path, cause));
            }
            Target::Append { path, waiting } => {
                append_line(&path, waiting, &self.text).map_err(|e| write_error(&path, e))?;
            }
        }
        Ok(None)
    }
}

fn open_to_append(path: &Path) -> io::Result<File> {
    let mut file = OpenOptions::new().read(true).append(true).create(true).open(path)?;
    if file.metadata()?.len() > 0 {
        let start = first_bytes(&mut file)?;
        let is_wide = marked_encoding(&start).is_some_and(|(code, _)| !code.is_ascii_compatible());
        if is_gzip(&start) || is_wide {
            return Err(io::Error::other("text cannot be appended to gzip or UTF-16"));
        }
    }
    Ok(file)
}

/// Adds a line of its own, or leaves the file as it was.
fn append_line(path: &Path, start: Option<File>, rest: &[u8]) -> io::Result<()> {
    static TURN: Mutex<()> = Mutex::new(());
    let _turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
    let mut file = open_to_append(path)?;
    let old_len = file.metadata()?.len();
    let append = || {
        let mut last = [b'\n'];
        if old_len > 0 {
            file.seek(SeekFrom::End(-1))?;
            file.read_exact(&mut last)?;
        }
        if last != [b'\n'] {
            file.write_all(b"\n")?;
        }
        if let Some(mut start) = start {
            start.rewind()?;
            io::copy(&mut io::BufReader::with_capacity(PIECE, start), &mut file)?;
        }
        file.write_all(rest)?;
        if !file.metadata()?.is_file() {
            return Ok(());
        }
        file.sync_data()?;
        if old_len == 0 { sync_folder(path) } else { Ok(()) }
    };
    append().inspect_err(|_| {
        // The failure that led here is the one to report.
        let _ = file.set_len(old_len);
    })
}
