//! Writes XML, one element to a line.
//!
//! Tags, attributes and text come in, and indented, escaped XML goes out to any writer as they
//! come. No tree is built, so large inline arrays cost no memory.

use std::io::Write;

use crate::error::{Result, bail, error};
use crate::io::text::is_xml_character;

/// The first byte that is `special`. Whole blocks are tested first, which vectorises.
fn find(text: &[u8], special: impl Fn(u8) -> bool) -> Option<usize> {
    let is_plain =
        |block: &&[u8; 64]| block.iter().fold(0, |any, &b| any | u8::from(special(b))) == 0;
    let plain = 64 * text.as_chunks().0.iter().take_while(is_plain).count();
    text[plain..].iter().position(|&byte| special(byte)).map(|at| plain + at)
}

/// Writes pure ASCII, with other characters as references, so the output is right under any
/// declared encoding. Errors carry no file name; the caller adds it.
pub(crate) struct XmlWriter<W> {
    out: W,
    open: Vec<String>,
    /// The last start tag still lacks its `>`.
    in_tag: bool,
    /// The open element holds text, so no white space may be added to it.
    in_text: bool,
}

impl<W: Write> XmlWriter<W> {
    /// Starts a fragment, with no declaration.
    pub fn new(out: W) -> Self {
        Self { out, open: Vec::new(), in_tag: false, in_text: false }
    }

    /// Starts a document.
    pub fn with_declaration(out: W, encoding: &str) -> Result<Self> {
        let mut writer = Self::new(out);
        writer.put(format!("<?xml version=\"1.0\" encoding=\"{encoding}\"?>\n"))?;
        Ok(writer)
    }

    pub fn start(&mut self, name: &str, attributes: &[(&str, &str)]) -> Result<()> {
        if std::mem::take(&mut self.in_tag) {
            self.put(">\n")?;
        }
        self.indent()?;
        self.put("<")?;
        self.put(name)?;
        self.open.push(name.into());
        self.in_tag = true;
        attributes.iter().try_for_each(|(name, value)| self.attribute(name, value))
    }

    /// Adds an attribute to the element just started.
    pub fn attribute(&mut self, name: &str, value: &str) -> Result<()> {
        [" ", name, "=\""].iter().try_for_each(|part| self.put(part))?;
        self.escape(value, |byte| matches!(byte, ..b' ' | b'"' | b'<' | b'>' | b'&' | 127..))
            .map_err(|error| error.context(format!("{name}={value:?}")))?;
        self.put("\"")
    }

    /// Adds character data, which reads back exactly.
    pub fn text(&mut self, text: &str) -> Result<()> {
        self.plain_text(b"")?;
        // Without branches, for the sake of `find`.
        self.escape(text, |byte| {
            let is_printable = (b' '..127).contains(&byte) | (byte == b'\t') | (byte == b'\n');
            !is_printable | (byte == b'<') | (byte == b'>') | (byte == b'&')
        })
    }

    /// Adds character data that the caller knows to need no escaping, such as numbers.
    pub fn plain_text(&mut self, text: &[u8]) -> Result<()> {
        if std::mem::take(&mut self.in_tag) {
            self.put(">")?;
        }
        self.in_text = true;
        self.put(text)
    }

    /// Closes the innermost open element.
    pub fn end(&mut self) -> Result<()> {
        let Some(name) = self.open.pop() else { bail!(Internal, "no XML element is open") };
        if std::mem::take(&mut self.in_tag) {
            self.put("/>")?;
        } else {
            self.indent()?;
            ["</", &name, ">"].iter().try_for_each(|part| self.put(part))?;
        }
        self.in_text = false;
        self.put("\n")
    }

    /// Writes an element with no content.
    pub fn empty(&mut self, name: &str, attributes: &[(&str, &str)]) -> Result<()> {
        self.start(name, attributes)?;
        self.end()
    }

    /// Writes an element that holds only text.
    pub fn leaf(&mut self, name: &str, attributes: &[(&str, &str)], text: &str) -> Result<()> {
        self.start(name, attributes)?;
        self.text(text)?;
        self.end()
    }

    /// Closes every open element.
    pub fn finish(mut self) -> Result<W> {
        while !self.open.is_empty() {
            self.end()?;
        }
        Ok(self.out)
    }

    fn indent(&mut self) -> Result<()> {
        let width = if self.in_text { 0 } else { self.open.len() };
        (0..width).try_for_each(|_| self.put(" "))
    }

    fn escape(&mut self, mut text: &str, special: impl Fn(u8) -> bool) -> Result<()> {
        while let Some(at) = find(text.as_bytes(), &special) {
            self.put(&text[..at])?;
            let mut rest = text[at..].chars();
            match rest.next().unwrap_or_default() {
                '<' => self.put("&lt;")?,
                '>' => self.put("&gt;")?,
                '&' => self.put("&amp;")?,
                '"' => self.put("&quot;")?,
                other if is_xml_character(other) => self.put(format!("&#{};", u32::from(other)))?,
                other => bail!(Write, "XML cannot hold the character {other:?}"),
            }
            text = rest.as_str();
        }
        self.put(text)
    }

    fn put(&mut self, bytes: impl AsRef<[u8]>) -> Result<()> {
        self.out
            .write_all(bytes.as_ref())
            .map_err(|cause| error!(Write, "cannot write the file: {cause}"))
    }
}
