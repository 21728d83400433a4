//! The extension library, which names in valid FieldML 0.5 what the standard library cannot, and
//! the annotations that it makes possible. `docs/extension-library.md` is its definition.
//!
//! Stored documents depend on these names and on this encoding. Both may only grow.

use percent_encoding::{AsciiSet, CONTROLS, percent_decode_str, utf8_percent_encode};

use super::library::Library;
use super::{ObjectId, ObjectStore};
use crate::error::Result;

pub(crate) const TEXT: &str = "ext.text";
pub(crate) const INTEGER: &str = "ext.integer";
pub(crate) const TIME: &str = "ext.time.argument";
pub(crate) const LEFT: &str = "ext.left.argument";
pub(crate) const RIGHT: &str = "ext.right.argument";
pub(crate) const SUM: &str = "ext.sum";
pub(crate) const PRODUCT: &str = "ext.product";
pub(crate) const POINT: &str = "ext.shape.point";
pub(crate) const PYRAMID: &str = "ext.shape.pyramid";
const ANNOTATION: &str = "ext.annotation";
const PROPERTIES: &str = "ext.properties.argument";

/// The keys of annotations, and the values that `IS` and `ON` take.
pub(crate) mod key {
    pub const IS: &str = "is";
    pub const ON: &str = "on";
    pub const REGION: &str = "region";
    pub const NAME: &str = "name";
    pub const ROLE: &str = "role";
    pub const SYSTEM: &str = "system";
    pub const FOCUS: &str = "focus";
    pub const TYPE: &str = "type";
    pub const COMPONENT: &str = "component";
    pub const UNIT: &str = "unit";
    pub const TEXT: &str = "text";
    pub const INDEX: &str = "index";
    pub const BASIS: &str = "basis";
    pub const ANGLE: &str = "angle";
    pub const TIMES: &str = "times";
    pub const BETWEEN: &str = "between";
    pub const FORMULA: &str = "formula";
    pub const SYMBOL: &str = "symbol";
    pub const PICK: &str = "pick";
    /// The prefix of a note's key.
    pub const NOTE: &str = "note.";

    pub const NODES: &str = "nodes";
    pub const DATAPOINTS: &str = "datapoints";
    pub const MESH: &str = "mesh";
    pub const FACES: &str = "faces";
    pub const GROUP: &str = "group";
    pub const FIELD: &str = "field";
    pub const VALUES: &str = "values";
    pub const MEMBERS: &str = "members";
    pub const LAYOUT: &str = "layout";
    pub const MEMBER: &str = "member";
    pub const TABLE: &str = "table";
}

pub(super) fn build(model: &mut ObjectStore) -> Result<()> {
    let real = model.use_library(Library::Standard, "real.1d")?;
    let boolean = model.use_library(Library::Standard, "boolean")?;
    let chart = model.use_library(Library::Standard, "chart.3d.argument")?;
    let text = model.create_continuous_type(TEXT)?;
    model.create_continuous_type(INTEGER)?;
    model.create_continuous_type(ANNOTATION)?;
    model.create_argument(PROPERTIES, text)?;
    model.create_argument(TIME, real)?;
    let operands = [model.create_argument(LEFT, real)?, model.create_argument(RIGHT, real)?];
    model.declare_external(SUM, real, &operands)?;
    model.declare_external(PRODUCT, real, &operands)?;
    model.declare_external(POINT, boolean, &[])?;
    model.declare_external(PYRAMID, boolean, &[chart])?;
    Ok(())
}

/// Keys and values, in order. A key may repeat.
pub(crate) type Properties = Vec<(String, String)>;

/// Further properties go into another annotation, because XML parsers limit an attribute's length.
const LITERAL_BYTES: usize = 1 << 20;

const ESCAPED: &AsciiSet = &CONTROLS.add(b'%').add(b';').add(b'=');

fn escape(text: &str) -> String {
    utf8_percent_encode(text, ESCAPED).to_string()
}

fn unescape(literal: &str) -> String {
    percent_decode_str(literal).decode_utf8_lossy().into_owned()
}

impl ObjectStore {
    /// Attaches properties to an evaluator. They follow those that it has already.
    pub(crate) fn annotate(
        &mut self,
        subject: ObjectId,
        properties: &[(String, String)],
    ) -> Result<()> {
        let text = self.use_library(Library::Extension, TEXT)?;
        let annotation = self.use_library(Library::Extension, ANNOTATION)?;
        let argument = self.use_library(Library::Extension, PROPERTIES)?;
        let mut pairs =
            properties.iter().map(|(key, value)| format!("{}={}", escape(key), escape(value)));
        while let Some(mut literal) = pairs.next() {
            while literal.len() < LITERAL_BYTES
                && let Some(pair) = pairs.next()
            {
                literal.extend([";", &pair]);
            }
            let name =
                self.free_name(&format!("{}.about", self.local_name(subject).unwrap_or_default()));
            let reference = self.create_reference(&name, subject, Some(annotation))?;
            let literal = self.create_constant(
                &self.free_name(&format!("{name}.properties")),
                &literal,
                text,
            )?;
            self.set_bind(reference, argument, literal)?;
        }
        Ok(())
    }

    /// Whether constants of this type hold words, and not numbers.
    pub(crate) fn is_text(&self, value_type: ObjectId) -> bool {
        self.name_in(Library::Extension, value_type) == Some(TEXT)
    }

    pub(crate) fn is_annotation(&self, id: ObjectId) -> bool {
        let yields = self[id].as_evaluator().map(|evaluator| evaluator.value_type);
        yields.and_then(|yields| self.name_in(Library::Extension, yields)) == Some(ANNOTATION)
    }

    /// The subject and the properties, if the object is an annotation.
    pub(crate) fn as_annotation(&self, id: ObjectId) -> Option<(ObjectId, Properties)> {
        let evaluator = self[id].as_evaluator().filter(|_| self.is_annotation(id))?;
        let is_properties =
            |argument| self.name_in(Library::Extension, argument) == Some(PROPERTIES);
        let (_, &literal) =
            evaluator.binds.iter().find(|(argument, _)| is_properties(**argument))?;
        let pairs =
            self.constant_literal(literal).ok()?.split(';').filter_map(|pair| pair.split_once('='));
        Some((
            self.reference_source(id).ok()?,
            pairs.map(|(key, value)| (unescape(key), unescape(value))).collect(),
        ))
    }
}
