//! The entities that a DOCTYPE declares. No DTD or external entity is ever loaded.
//!
//! Declarations come in, and each `&name;` is then resolved to its text. Expansion is counted
//! against the limits, so that a small document cannot grow without bound.

use std::borrow::Cow;
use std::rc::Rc;

use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::BytesRef;
use rustc_hash::FxHashMap;

use crate::error::{Result, bail, error};
use crate::limits::{self, Limit};

/// What an element counts for beyond its text, since it can become a field with its objects.
const ELEMENT_COST: usize = 256;

#[derive(Default)]
pub(super) struct Entities {
    /// None for an external entity.
    declared: FxHashMap<String, Option<Rc<str>>>,
    pub expanded: usize,
}

/// What `&name;` stands for.
pub(super) enum EntityValue {
    Character(char),
    /// Text that may hold markup and further references.
    Markup(Rc<str>),
}

impl Entities {
    pub fn declare(&mut self, mut doctype: &str) {
        while let Some((_, rest)) = doctype.split_once('<') {
            doctype = rest;
            if rest.starts_with("!--") {
                doctype = rest.split_once("-->").map_or("", |(_, after)| after);
            }
            let Some((name, rest)) = rest
                .strip_prefix("!ENTITY")
                .and_then(|rest| rest.trim_start().split_once(char::is_whitespace))
            else {
                continue;
            };
            let rest = rest.trim_start();
            let quoted = ['"', '\''].iter().find_map(|&q| rest.strip_prefix(q)?.split_once(q));
            self.declared.entry(name.into()).or_insert(quoted.map(|(value, _)| value.into()));
            doctype = quoted.map_or(rest, |(_, after)| after);
        }
    }

    /// Counts an element that an entity has made.
    pub fn count_element(&mut self) -> Result<()> {
        self.count(ELEMENT_COST)
    }

    fn count(&mut self, bytes: usize) -> Result<()> {
        self.expanded += bytes;
        Limit::Expansion.check(self.expanded, "the text that entities expand to")
    }

    /// Resolves a reference met `depth` entities deep, and counts it against the limits.
    pub fn resolve(&mut self, name: &str, depth: usize) -> Result<EntityValue> {
        let numbered = BytesRef::new(name)
            .resolve_char_ref()
            .map_err(|cause| error!(Read, "bad character reference &{name};: {cause}"))?;
        if let Some(character) = numbered.or_else(|| resolve_xml_entity(name)?.chars().next()) {
            if !crate::io::text::is_xml_character(character) {
                bail!(Read, "&{name}; is a character that XML does not allow");
            }
            return Ok(EntityValue::Character(character));
        }
        match self.declared.get(name).cloned() {
            None => bail!(Read, "the entity &{name}; is not declared"),
            Some(None) => bail!(Read, "the entity &{name}; is external, and those are not loaded"),
            Some(Some(text)) => {
                // An empty entity still costs time, so each use counts for some bytes.
                self.count(text.len() + 16)?;
                Limit::IncludeDepth.check(depth + 1, &format!("the nesting of entity &{name};"))?;
                Ok(EntityValue::Markup(text))
            }
        }
    }

    /// An attribute's value, with references resolved and literal white space made blanks.
    pub fn attribute_value<'a>(&mut self, raw: &'a str, depth: usize) -> Result<Cow<'a, str>> {
        if !raw.bytes().any(|byte| matches!(byte, b'&' | b'<' | ..b' ')) {
            return Ok(raw.into());
        }
        let mut value = String::new();
        let mut characters = raw.chars();
        while let Some(character) = characters.next() {
            match character {
                '\t' | '\n' => value.push(' '),
                '<' | ..' ' => bail!(Read, "an attribute's value may not hold {character:?}"),
                '&' => {
                    let Some((name, rest)) = characters.as_str().split_once(';') else {
                        bail!(Read, "an attribute's value has an \"&\" that begins no reference");
                    };
                    match self.resolve(name, depth)? {
                        EntityValue::Character(character) => value.push(character),
                        EntityValue::Markup(text) => {
                            let more = self.attribute_value(&text, depth + 1)?;
                            limits::expect_growth(more.len(), value.len())?;
                            value += &more;
                        }
                    }
                    characters = rest.chars();
                }
                _ => value.push(character),
            }
        }
        Ok(value.into())
    }
}
