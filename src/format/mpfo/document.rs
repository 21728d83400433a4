//! The public face of an MPFO document, and functions as XML text.
//!
//! A file or a text comes in, and its faults and its compiled functions go out, by `Id`. A model
//! keeps each formula's function as such text, so that it is saved with the model.

use std::fmt;
use std::io::Write;
use std::path::Path;

use super::read::{MpfoContents, read};
use super::{recognise, tags, write};
use crate::error::{Diagnostic, Result, bail, error};
use crate::format::xml;
use crate::io::replace::{Replacement, write_error};
use crate::io::text::Text;
use crate::math::primitive::{ItemKind, PrimitiveRef};
use crate::math::{Function, StoredAsText};

/// A document that holds MPFO math primitives: numbers, units, quantities, formulas and functions.
///
/// A fault spoils only the primitives that depend on it, so a document with faults still loads.
/// [`check`](Self::check) lists them.
///
/// ```
/// use fieldml::MpfoDocument;
///
/// let document = MpfoDocument::parse(
///     r#"<SymbolicFunction Id="area">
///          <SymbolicFunctionTemplate Symbol="A">
///            <Unit><math><apply>
///              <csymbol cd="arith1">power</csymbol><share src='#m'/><cn type="integer">2</cn>
///            </apply></math></Unit>
///            <Arguments><ArgumentWithUnit Symbol="side">
///              <Unit><math><csymbol cd="SI_BaseUnits1" id="m">metre</csymbol></math></Unit>
///            </ArgumentWithUnit></Arguments>
///            <math><apply><csymbol cd="arith1">times</csymbol><ci>side</ci><ci>side</ci></apply></math>
///          </SymbolicFunctionTemplate>
///        </SymbolicFunction>"#,
/// )?;
/// assert!(document.check().is_empty());
///
/// let area = document.function("area")?;
/// assert_eq!(area.calculate(&["side=50cm"])?.to_string(), "0.25 m^2");
///
/// let (mut values, mut slopes) = ([0.0; 3], [0.0; 3]);
/// area.differentiate_batch(&[&[1.0, 2.0, 3.0]], &mut values, &mut [&mut slopes])?;
/// assert_eq!((values, slopes), ([1.0, 4.0, 9.0], [2.0, 4.0, 6.0]));
/// # Ok::<(), fieldml::Error>(())
/// ```
pub struct MpfoDocument {
    text: Text,
    pub(super) contents: MpfoContents,
}

impl fmt::Debug for MpfoDocument {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("MpfoDocument").field(&self.text.name).finish()
    }
}

/// The text after any XML declaration.
fn after_declaration(xml: &str) -> &str {
    let declared = xml.strip_prefix("<?xml").filter(|rest| rest.starts_with(char::is_whitespace));
    declared.and_then(|rest| rest.split_once("?>")).map_or(xml, |(_, rest)| rest)
}

/// The same document with a declaration that suits its decoded text. Line numbers are kept.
fn as_utf8(xml: &str) -> String {
    ["<?xml version=\"1.0\" encoding=\"UTF-8\"?>", after_declaration(xml)].concat()
}

impl MpfoDocument {
    /// Reads a file. It fails only if the file is unreadable, not well formed, or not MPFO.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Self::from_text(Text::read(path.as_ref())?)
    }

    /// As [`load`](Self::load), from the document's text.
    pub fn parse(xml: &str) -> Result<Self> {
        Self::from_text(Text::decode(
            "MPFO text",
            as_utf8(xml.trim_start_matches('\u{feff}')).into(),
        )?)
    }

    pub(crate) fn from_text(text: Text) -> Result<Self> {
        let root = xml::parse(&text)?;
        if !recognise(&root) {
            let error = error!(Read, "<{}> is not an MPFO document", root.name);
            return Err(error.at(text.name.clone(), root.line));
        }
        let mut contents = read(&root, text.name.clone());
        contents.findings.warnings.extend(text.warning.clone());
        Ok(Self { text, contents })
    }

    /// Every fault, in the order of the lines. Each names the nearest `Id`.
    pub fn check(&self) -> Vec<Diagnostic> {
        self.contents.findings.faults.iter().map(|fault| fault.diagnostic().clone()).collect()
    }

    /// Where the document bends a rule, and how it was understood.
    pub fn warnings(&self) -> Vec<Diagnostic> {
        self.contents.findings.warnings.iter().cloned().collect()
    }

    /// The `Id` of each function and formula that has one, and could be read.
    pub fn function_ids(&self) -> Vec<&str> {
        let found = self.contents.by_id.iter().filter(|(_, p)| p.as_ref().is_ok_and(can_be_called));
        found.map(|(id, _)| id.as_str()).collect()
    }

    /// Compiles the function or formula with this `Id`.
    pub fn function(&self, id: &str) -> Result<Function> {
        function(self.primitive(id)?)
    }

    /// The primitive with this `Id` and all that it refers to, as a document of its own.
    pub fn extract(&self, id: &str) -> Result<String> {
        write::standalone(self.primitive(id)?)
    }

    /// Writes the whole document in UTF-8. Comments, layout and everything that is not a primitive
    /// are kept as they were read. If it fails, any old file is left whole.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        let mut file = Replacement::begin(path)?;
        file.write_all(as_utf8(self.text.as_str()).as_bytes()).map_err(|e| write_error(path, e))?;
        file.commit()
    }

    fn primitive(&self, id: &str) -> Result<&PrimitiveRef> {
        let Some(found) = self.contents.by_id.get(id) else {
            let known = self.function_ids();
            let hint = match known.len() {
                1..=20 => format!("; the functions are {}", known.join(", ")),
                _ => String::new(),
            };
            let error = error!(UnknownObject, "no primitive has the Id \"{id}\"{hint}");
            return Err(error.at(self.text.name.clone(), 0));
        };
        found.as_ref().map_err(Clone::clone)
    }
}

fn can_be_called(primitive: &PrimitiveRef) -> bool {
    primitive.item.is_function() || primitive.item == ItemKind::Formula
}

fn function(primitive: &PrimitiveRef) -> Result<Function> {
    if !can_be_called(primitive) {
        let error = error!(InvalidObject, "a <{}> is not a function", tags::name(primitive));
        return Err(primitive.place.mark(error));
    }
    Function::new(primitive.clone())
}

impl Function {
    /// The function with all that it refers to, as an MPFO document in ASCII, which
    /// [`from_xml`](Self::from_xml) reads back.
    pub fn to_xml(&self) -> Result<String> {
        let xml = write::standalone(self.source())?;
        // Shares that are written out in place can nest deeper than the original did.
        Self::from_xml(&xml).map_err(|error| error.cause_of("the function cannot be stored"))?;
        Ok(xml)
    }

    /// Compiles the last outermost primitive of a document, which must have no faults.
    pub fn from_xml(xml: &str) -> Result<Self> {
        let MpfoContents { outermost, findings, .. } = MpfoDocument::parse(xml)?.contents;
        if let Some(fault) = findings.faults.into_iter().next() {
            return Err(fault);
        }
        let Some(last) = outermost.last() else { bail!(Read, "the text holds no function") };
        function(last)
    }
}

impl StoredAsText for Function {
    fn store(&self) -> Result<String> {
        self.to_xml()
    }

    fn restore(text: &str) -> Result<Self> {
        Self::from_xml(text)
    }
}
