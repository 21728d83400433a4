//! Turns a file as people save it into UTF-8 with LF line ends.
//!
//! Bytes come in, perhaps gzipped and in any common encoding, and a `Text` with its name goes out.
//! So the parsers see one encoding only.

use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use bytes::Bytes;
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::memory::make_room;
use crate::error::{Diagnostic, Error, ErrorKind, Result, error};
use crate::limits::{self, Limit};

/// From this length on, a copy of a document's text is worth a pass to avoid.
const LONG_TEXT: usize = 1 << 23;

/// A decoded document.
#[derive(Clone, Debug)]
pub(crate) struct Text {
    /// What messages call the document: its path, as the user gave it.
    pub name: Arc<str>,
    /// Set when the encoding had to be guessed.
    pub warning: Option<Diagnostic>,
    /// Always valid UTF-8.
    bytes: Bytes,
}

impl Text {
    pub fn read(path: &Path) -> Result<Self> {
        let bytes = read_whole(path)
            .map_err(|cause| Error::io(ErrorKind::Read, path, "read the file", cause))?;
        Self::decode(&path.display().to_string(), bytes)
    }

    /// Undoes gzip, then follows a byte-order mark or an XML declaration. Without either, text
    /// that is not UTF-8 is taken as Windows-1252, which includes Latin-1.
    pub fn decode(name: &str, mut bytes: Vec<u8>) -> Result<Self> {
        if is_gzip(&bytes) {
            bytes = gunzip(&bytes).map_err(|error| error.at(name, 0))?;
        }
        let (encoding, mark) = match marked_encoding(&bytes) {
            Some(marked) => marked,
            None => (declared_encoding(&bytes).map_err(|error| error.at(name, 1))?, 0),
        };
        bytes.drain(..mark);
        // A byte becomes up to three, and the decoders allocate for the worst case.
        let expect_room_to_decode =
            |bytes: &[u8]| limits::expect_room(4 * bytes.len()).map_err(|error| error.at(name, 0));
        let mut warning = None;
        let mut bytes = if encoding.is_ascii_compatible() && bytes.is_ascii() {
            bytes
        } else if encoding == UTF_8 {
            match String::from_utf8(bytes) {
                Ok(text) => text.into_bytes(),
                Err(invalid) => {
                    expect_room_to_decode(invalid.as_bytes())?;
                    let line = line_at(invalid.as_bytes(), invalid.utf8_error().valid_up_to());
                    let message = "the text is not UTF-8, so it is read as Windows-1252 (Latin-1)";
                    warning = Some(Diagnostic::new(message).at(name, line));
                    WINDOWS_1252
                        .decode_without_bom_handling(invalid.as_bytes())
                        .0
                        .into_owned()
                        .into_bytes()
                }
            }
        } else {
            expect_room_to_decode(&bytes)?;
            encoding
                .decode_without_bom_handling_and_without_replacement(&bytes)
                .ok_or_else(|| {
                    error!(Read, "the text is not valid {}", encoding.name()).at(name, 0)
                })?
                .into_owned()
                .into_bytes()
        };
        unify_line_ends(&mut bytes);
        if bytes.len() >= LONG_TEXT && bytes.starts_with(b"<?xml") {
            join_text_nodes(&mut bytes);
        }
        Ok(Self { name: name.into(), warning, bytes: bytes.into() })
    }

    pub fn as_str(&self) -> &str {
        // SAFETY: `decode` builds `bytes` from ASCII or a `String`, and changes only ASCII in it.
        unsafe { std::str::from_utf8_unchecked(&self.bytes) }
    }

    /// The bytes of `part`, which share the document's memory if `part` is a large slice of it.
    pub fn share(&self, part: &str) -> Bytes {
        let whole = self.bytes.as_ptr_range();
        if part.len() >= 1 << 16 && whole.contains(&part.as_ptr()) {
            self.bytes.slice_ref(part.as_bytes())
        } else {
            Bytes::copy_from_slice(part.as_bytes())
        }
    }
}

fn read_whole(path: &Path) -> std::io::Result<Vec<u8>> {
    let (mut file, mut bytes) = (std::fs::File::open(path)?, Vec::new());
    make_room(&mut bytes, file.metadata()?.len().try_into().unwrap_or(usize::MAX))
        .map_err(|_| std::io::ErrorKind::OutOfMemory)?;
    file.read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// Whether XML 1.0 can hold the character at all, even as a reference.
pub(crate) fn is_xml_character(character: char) -> bool {
    matches!(character, '\t' | '\n' | '\r' | ' '..='\u{fffd}' | '\u{10000}'..)
}

pub(crate) fn is_gzip(start: &[u8]) -> bool {
    start.starts_with(&[0x1f, 0x8b])
}

/// The encoding that the first bytes give away, and the length of its byte-order mark. UTF-16
/// without a mark shows in the zero bytes of its first two characters.
pub(crate) fn marked_encoding(start: &[u8]) -> Option<(&'static Encoding, usize)> {
    Encoding::for_bom(start).or(match start {
        [1..=255, 0, 1..=255, 0, ..] => Some((UTF_16LE, 0)),
        [0, 1..=255, 0, 1..=255, ..] => Some((UTF_16BE, 0)),
        _ => None,
    })
}

/// The line, counted from 1, that holds the byte at `offset`.
pub(crate) fn line_at(text: &[u8], offset: usize) -> u64 {
    1 + memchr::memchr_iter(b'\n', &text[..offset.min(text.len())]).count() as u64
}

fn gunzip(packed: &[u8]) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    flate2::read::MultiGzDecoder::new(packed)
        .take(Limit::DecompressedBytes.get().saturating_add(1))
        .read_to_end(&mut bytes)
        .map_err(|cause| match cause.kind() {
            std::io::ErrorKind::OutOfMemory => limits::shortage(bytes.len()),
            _ => error!(Read, "cannot undo the gzip compression: {cause}"),
        })?;
    limits::expect_headroom()?;
    Limit::DecompressedBytes.check(bytes.len(), "the decompressed text")?;
    Ok(bytes)
}

fn declared_encoding(bytes: &[u8]) -> Result<&'static Encoding> {
    let label = || {
        let declaration = bytes.trim_ascii_start().strip_prefix(b"<?xml")?;
        let declaration = &declaration[..memchr::memchr(b'>', declaration)?];
        let rest = &declaration[memchr::memmem::find(declaration, b"encoding")?..];
        rest.split(|byte| matches!(byte, b'"' | b'\'')).nth(1)
    };
    let Some(label) = label() else { return Ok(UTF_8) };
    let encoding = Encoding::for_label(label)
        .or(label.eq_ignore_ascii_case(b"latin-1").then_some(WINDOWS_1252))
        .ok_or_else(|| error!(Read, "unknown encoding \"{}\"", String::from_utf8_lossy(label)))?;
    // A declaration that could be read as single bytes is wrong if it says UTF-16.
    Ok(if encoding.is_ascii_compatible() { encoding } else { UTF_8 })
}

fn unify_line_ends(bytes: &mut Vec<u8>) {
    let (mut read, mut write) = (0, 0);
    while let Some(run) = memchr::memchr(b'\r', &bytes[read..]) {
        bytes.copy_within(read..read + run, write);
        read += run + 1;
        write += run;
        if bytes.get(read) != Some(&b'\n') {
            bytes[write] = b'\n';
            write += 1;
        }
    }
    if read > write {
        bytes.drain(write..read);
    }
}

/// Removes the empty comments that split long XML text for libxml2's sake, so that the text can be
/// used where it lies. What is left to the parser, from a DOCTYPE on, is joined there by copying.
fn join_text_nodes(bytes: &mut Vec<u8>) {
    const EMPTY: &[u8] = b"<!---->";
    const OPAQUE: [(&[u8], &[u8]); 3] = [(b"<!--", b"-->"), (b"<![CDATA[", b"]]>"), (b"<?", b"?>")];
    let (mut at, mut read, mut write) = (0, 0, 0);
    while let Some(gap) = memchr::memchr(b'<', &bytes[at..]) {
        at += gap;
        let rest = &bytes[at..];
        if rest.starts_with(EMPTY) {
            if read > write {
                bytes.copy_within(read..at, write);
            }
            write += at - read;
            at += EMPTY.len();
            read = at;
        } else if let Some((start, end)) = OPAQUE.iter().find(|(start, _)| rest.starts_with(start))
        {
            let Some(len) = memchr::memmem::find(&rest[start.len()..], end) else { break };
            at += start.len() + len;
        } else if rest.starts_with(b"<!") {
            break;
        } else {
            at += 1;
        }
    }
    bytes.drain(write..read);
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    fn decoded(bytes: impl Into<Vec<u8>>) -> Text {
        Text::decode("t", bytes.into()).unwrap()
    }

    #[test]
    fn every_way_of_saving_gives_the_same_text() {
        let clean = "<a>\ncœur é\n\n</a>";
        let utf16 = |mark: &[u16], order: fn(u16) -> [u8; 2]| -> Vec<u8> {
            mark.iter().copied().chain(clean.encode_utf16()).flat_map(order).collect()
        };
        let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
        gzip.write_all(clean.as_bytes()).unwrap();
        for bytes in [
            format!("\u{feff}{clean}").into_bytes(),
            clean.replace('\n', "\r\n").into_bytes(),
            clean.replace('\n', "\r").into_bytes(),
            utf16(&[0xfeff], u16::to_le_bytes),
            utf16(&[0xfeff], u16::to_be_bytes),
            utf16(&[], u16::to_le_bytes),
            utf16(&[], u16::to_be_bytes),
            gzip.finish().unwrap(),
        ] {
            let text = decoded(bytes);
            assert_eq!((text.as_str(), &text.warning), (clean, &None));
        }
    }

    #[test]
    fn only_empty_comments_that_are_markup_are_removed() {
        let kept = "<![CDATA[<!---->]]><?p <!---->?><!-- c -->";
        let mut bytes = format!("<a>1<!---->2{kept}3<!----><!---->4</a>").into_bytes();
        join_text_nodes(&mut bytes);
        assert_eq!(bytes, format!("<a>12{kept}34</a>").as_bytes());
    }

    #[test]
    fn a_guessed_code_page_warns_and_a_declared_one_does_not() {
        let guessed = decoded(*b"a\nc\x9cur");
        assert_eq!(guessed.as_str(), "a\ncœur");
        assert_eq!(guessed.warning.unwrap().line(), Some(2));
        let declared = decoded(*b"<?xml version='1.0' encoding='ISO-8859-1'?>\xc3\xa9");
        assert!(declared.as_str().ends_with("Ã©") && declared.warning.is_none());
    }
}
