//! Recognises a file's format from its content, and loads it.

use std::path::Path;

use super::{fieldml, xml};
use crate::error::Result;
use crate::io::text::{Text, is_gzip, marked_encoding};
use crate::model::{Model, Scope};

impl Model {
    /// Loads a file. Arrays in other files are read when they are first used.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let mut model = Self::loading(Scope::of_file(path));
        model.inputs.push(std::path::absolute(path).unwrap_or_else(|_| path.into()));
        model.load(&Text::read(path)?)
    }

    /// Loads a document from memory, and calls its region `name`. The files that it names are
    /// looked for in the working directory.
    pub fn from_bytes(mut bytes: &[u8], name: &str) -> Result<Self> {
        // C callers often count the NUL that ends their string.
        if !is_gzip(bytes)
            && marked_encoding(bytes).is_none_or(|(encoding, _)| encoding.is_ascii_compatible())
        {
            bytes = &bytes[..bytes.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1)];
        }
        let text = Text::decode(name, bytes.to_vec())?;
        let mut scope = Scope::named(name);
        scope.file = Some(text.name.clone());
        let mut model = Self::loading(scope).load(&text)?;
        model.scope_mut().name = name.into();
        Ok(model)
    }

    fn load(mut self, text: &Text) -> Result<Self> {
        fieldml::read(&mut self, text, xml::parse(text)?)?;
        self.finish_scope();
        Ok(self)
    }
}
