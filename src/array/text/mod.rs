//! Arrays as text: a flat stream of numbers, in which line breaks mean nothing.
//!
//! `input` gives the bytes, `stream` reads numbers from them by position, and `write` prints them.
//! This is FieldML's `PLAIN_TEXT`, and also the inline text of other formats.

mod comma;
mod input;
mod stream;
#[cfg(test)]
mod tests;
mod write;

pub(super) use input::Input;
pub(super) use stream::Stream;
pub(crate) use stream::parse_text;
pub(super) use write::LineWriter;
pub(crate) use write::write_text;

/// Whether a byte stands between values. Any other byte belongs to a value, or spoils it.
#[inline(always)]
fn is_separator(byte: u8) -> bool {
    const TABLE: [bool; 256] = {
        let (mut table, separators) = ([false; 256], b" \t\n\r\x0b\x0c,;|[]{}");
        let mut i = 0;
        while i < separators.len() {
            table[separators[i] as usize] = true;
            i += 1;
        }
        table
    };
    TABLE[byte as usize]
}
