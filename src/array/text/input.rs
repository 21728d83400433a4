//! The bytes of a text array, a piece at a time.
//!
//! The text is in memory or in a file. The cursor finds words and lines in either, so that a large
//! file is never held whole, and it gives errors their place.

use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::path::Path;
use std::sync::Arc;

use bytes::Bytes;
use encoding_rs::{Encoding, UTF_8};

use super::is_separator;
use crate::error::{Error, ErrorKind, Result, error};
use crate::io::text::{is_gzip, marked_encoding};
use crate::limits::Limit;

const PIECE: usize = 1 << 17;
/// What is read after a jump, where the next read may well be another jump.
const FIRST_PIECE: usize = 1 << 13;

enum Held<'a> {
    Shared(Bytes),
    Borrowed(&'a [u8]),
    File { file: File, buffer: Vec<u8>, usable: usize, is_last: bool },
}

/// A cursor in a text. A file is held in pieces that end between values.
pub(in crate::array) struct Input<'a> {
    held: Held<'a>,
    /// The cursor, within the piece.
    pub(super) at: usize,
    /// Where the piece starts in the text.
    base: u64,
    /// Where the text starts, after any byte-order mark, and where it ends.
    span: (u64, u64),
    name: Arc<str>,
    /// The line of the document on which the text starts, or 0.
    first_line: u64,
}

impl<'a> Input<'a> {
    pub fn inline(mut bytes: Bytes, name: Arc<str>, first_line: u64) -> Self {
        // C callers often count a string's terminator in its length.
        bytes.truncate(bytes.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1));
        Self::whole(Held::Shared(bytes), name, first_line)
    }

    pub(super) fn borrowed(text: &'a [u8], name: Arc<str>, first_line: u64) -> Self {
        Self::whole(Held::Borrowed(text), name, first_line)
    }

    fn whole(held: Held<'a>, name: Arc<str>, first_line: u64) -> Self {
        let mut input = Self { held, at: 0, base: 0, span: (0, 0), name, first_line };
        input.at = if input.piece().starts_with(b"\xef\xbb\xbf") { 3 } else { 0 };
        input.span = (input.at as u64, input.piece().len() as u64);
        input
    }

    pub fn open(path: &Path) -> Result<Self> {
        let (file, span) = open_decoded(path)
            .map_err(|cause| Error::io(ErrorKind::Read, path, "read the file", cause))?;
        let held = Held::File { file, buffer: Vec::new(), usable: 0, is_last: false };
        let name = path.display().to_string().into();
        Ok(Self { held, at: 0, base: span.0, span, name, first_line: 1 })
    }

    #[inline(always)]
    pub(super) fn piece(&self) -> &[u8] {
        match &self.held {
            Held::Shared(bytes) => bytes,
            Held::Borrowed(bytes) => bytes,
            Held::File { buffer, usable, .. } => &buffer[..*usable],
        }
    }

    pub(super) fn len(&self) -> u64 {
        self.span.1
    }

    pub(super) fn offset(&self) -> u64 {
        self.base + self.at as u64
    }

    pub(super) fn seek(&mut self, offset: u64) {
        let piece = self.base..=self.base + self.piece().len() as u64;
        if let Held::File { buffer, usable, is_last, .. } = &mut self.held
            && !piece.contains(&offset)
        {
            buffer.clear();
            (*usable, *is_last, self.base) = (0, false, offset);
        }
        self.at = (offset - self.base) as usize;
    }

    /// Moves to the start of the next piece, if there is one.
    pub(super) fn advance(&mut self) -> Result<bool> {
        self.at = self.piece().len();
        let Held::File { file, buffer, usable, is_last: is_last @ false } = &mut self.held else {
            return Ok(false);
        };
        let mut wanted = (2 * buffer.len()).clamp(FIRST_PIECE, PIECE);
        self.base += *usable as u64;
        (self.at, *usable) = (0, 0);
        loop {
            buffer.resize(wanted, 0);
            let filled = read_at(file, self.base, buffer)
                .map_err(|cause| error!(Read, "cannot read the file: {cause}"))
                .map_err(|error| error.at(self.name.clone(), 0))?;
            *is_last = filled < wanted;
            let cut = buffer[..filled].iter().rposition(|&byte| is_separator(byte));
            *usable = match cut {
                _ if *is_last => filled,
                Some(separator) => separator + 1,
                // So long a word is refused when it is read as a value.
                None if wanted == PIECE => filled,
                None => {
                    wanted = PIECE;
                    continue;
                }
            };
            return Ok(filled > 0);
        }
    }

    /// Moves to the next value, and returns its length, or 0 at the end of the text.
    pub(super) fn next_word(&mut self) -> Result<usize> {
        loop {
            let rest = &self.piece()[self.at..];
            if let Some(gap) = rest.iter().position(|&byte| !is_separator(byte)) {
                let len = rest[gap..].iter().take_while(|&&byte| !is_separator(byte)).count();
                self.at += gap;
                if len >= PIECE {
                    return Err(self.place(error!(Read, "a value is over {PIECE} bytes long")));
                }
                return Ok(len);
            }
            if !self.advance()? {
                return Ok(0);
            }
        }
    }

    /// The byte that ends lines: LF, or CR in a text that has no LF. This moves the cursor.
    fn line_end(&mut self) -> Result<u8> {
        self.seek(self.span.0);
        while memchr::memchr(b'\n', &self.piece()[self.at..]).is_none() {
            if !self.advance()? {
                return Ok(b'\r');
            }
        }
        Ok(b'\n')
    }

    /// Moves to the start of a line, counted from 1, if the text has it.
    pub(super) fn seek_line(&mut self, line: u64) -> Result<bool> {
        let end = if line > 1 { self.line_end()? } else { b'\n' };
        self.seek(self.span.0);
        for _ in 1..line {
            loop {
                if let Some(len) = memchr::memchr(end, &self.piece()[self.at..]) {
                    self.at += len + 1;
                    break;
                }
                if !self.advance()? {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    /// Lines are counted only for a message, so that reading need not track them.
    fn lines_before(&mut self, offset: u64) -> Result<u64> {
        let end = self.line_end()?;
        self.seek(self.span.0);
        let mut lines = 0;
        loop {
            let rest = &self.piece()[self.at..];
            let wanted = offset.saturating_sub(self.offset()).min(rest.len() as u64) as usize;
            lines += memchr::memchr_iter(end, &rest[..wanted]).count() as u64;
            if wanted < rest.len() || !self.advance()? {
                return Ok(lines);
            }
        }
    }

    /// Gives an error the place of the cursor.
    #[cold]
    pub(super) fn place(&mut self, error: Error) -> Error {
        let offset = self.offset();
        let lines = self.lines_before(offset);
        self.seek(offset);
        match lines {
            Ok(lines) if self.first_line > 0 => {
                error.at(self.name.clone(), self.first_line + lines)
            }
            Ok(lines) => {
                error.context(format!("line {} of the text", lines + 1)).at(self.name.clone(), 0)
            }
            Err(_) => error.at(self.name.clone(), 0),
        }
    }
}

/// Fills as much of `buffer` as the file has from `offset`.
fn read_at(file: &mut File, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
    let mut filled = 0;
    while filled < buffer.len() {
        let (rest, at) = (&mut buffer[filled..], offset + filled as u64);
        // A forked child shares the file's position with its parent, so that is not used.
        #[cfg(unix)]
        let read = std::os::unix::fs::FileExt::read_at(file, rest, at);
        #[cfg(not(unix))]
        let read = file.seek(io::SeekFrom::Start(at)).and_then(|_| file.read(rest));
        match read {
            Ok(0) => break,
            Ok(count) => filled += count,
            Err(cause) if cause.kind() == io::ErrorKind::Interrupted => {}
            Err(cause) => return Err(cause),
        }
    }
    Ok(filled)
}

pub(super) fn first_bytes(file: &mut File) -> io::Result<Vec<u8>> {
    let mut start = [0; 4];
    let len = read_at(file, 0, &mut start)?;
    file.rewind()?;
    Ok(start[..len].to_vec())
}

/// The file with one byte to an ASCII character, and the span of its text. Gzip and UTF-16 are
/// decoded into a nameless temporary file, where reading can jump about in bounded memory.
fn open_decoded(path: &Path) -> io::Result<(File, (u64, u64))> {
    let mut file = File::open(path)?;
    if is_gzip(&first_bytes(&mut file)?) {
        let most = Limit::DecompressedBytes.get().saturating_add(1);
        let mut packed = flate2::read::MultiGzDecoder::new(file).take(most);
        file = tempfile::tempfile()?;
        let len = io::copy(&mut packed, &mut file)?;
        Limit::DecompressedBytes.check(len as usize, "the text").map_err(io::Error::other)?;
    }
    let mut start = 0;
    match marked_encoding(&first_bytes(&mut file)?) {
        Some((encoding, mark)) if encoding == UTF_8 => start = mark as u64,
        Some((encoding, mark)) => file = transcode(file, mark as u64, encoding)?,
        None => {}
    }
    let len = file.metadata()?.len();
    Ok((file, (start, len)))
}

fn transcode(mut file: File, mut offset: u64, encoding: &'static Encoding) -> io::Result<File> {
    let mut decoded = tempfile::tempfile()?;
    let mut decoder = encoding.new_decoder_without_bom_handling();
    let (mut from, mut to) = (vec![0; PIECE], vec![0; 2 * PIECE]);
    loop {
        let len = read_at(&mut file, offset, &mut from)?;
        let (_, used, made, _) = decoder.decode_to_utf8(&from[..len], &mut to, len == 0);
        decoded.write_all(&to[..made])?;
        offset += used as u64;
        if len == 0 {
            return Ok(decoded);
        }
    }
}
