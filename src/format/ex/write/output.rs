//! Text on its way to a file.
//!
//! Words and numbers come in, and reach the file in large pieces, since a write for each would be
//! slow. Text can be captured in place of being written, for values that stand within a header.

use std::io::Write;

use crate::error::{Result, error};
use crate::io::number::{push_integer, push_real};

const CHUNK: usize = 1 << 17;

pub(super) struct ExText<'a> {
    buffer: Vec<u8>,
    sink: &'a mut dyn Write,
    pub has_non_finite: bool,
}

impl<'a> ExText<'a> {
    pub fn new(sink: &'a mut dyn Write) -> Self {
        Self { buffer: Vec::new(), sink, has_non_finite: false }
    }

    #[inline]
    pub fn text(&mut self, text: &str) {
        self.buffer.extend_from_slice(text.as_bytes());
    }

    /// Like every value, this comes after a blank.
    #[inline]
    pub fn real(&mut self, value: f64) {
        self.has_non_finite |= !value.is_finite();
        self.buffer.push(b' ');
        push_real(&mut self.buffer, value);
    }

    #[inline]
    pub fn integer(&mut self, value: impl itoa::Integer) {
        self.buffer.push(b' ');
        push_integer(&mut self.buffer, value);
    }

    /// Passes the text on if enough has gathered.
    #[inline]
    pub fn drain(&mut self) -> Result<()> {
        if self.buffer.len() >= CHUNK { self.flush() } else { Ok(()) }
    }

    pub fn flush(&mut self) -> Result<()> {
        let written = self.sink.write_all(&self.buffer);
        self.buffer.clear();
        written.map_err(|cause| error!(Write, "cannot write the file: {cause}"))
    }

    /// The text that `write` makes, in place of adding it.
    pub fn capture(&mut self, write: impl FnOnce(&mut Self)) -> String {
        let start = self.buffer.len();
        write(self);
        String::from_utf8_lossy(&self.buffer.split_off(start)).into_owned()
    }
}

pub(super) fn quoted(text: &str) -> String {
    let mut quoted = String::from('"');
    for c in text.chars() {
        match c {
            '\n' => quoted += "\\n",
            '\t' => quoted += "\\t",
            '\r' => quoted += "\\r",
            '"' | '\\' => quoted.extend(['\\', c]),
            _ => quoted.push(c),
        }
    }
    quoted + "\""
}
