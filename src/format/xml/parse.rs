//! Builds the tree from quick-xml's events.
//!
//! A decoded text comes in, and its root element goes out. Lines are counted and entities are
//! expanded on the way, and elements that are left open are refused, which quick-xml does not do.

use std::borrow::Cow;

use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};

use super::entities::{Entities, EntityValue};
use super::tree::{Element, XmlAttribute};
use crate::error::{Result, bail, error};
use crate::io::text::{Text, line_at};
use crate::limits::{self, Limit};

/// Parses a document, and returns its root element.
pub(crate) fn parse(text: &Text) -> Result<Element<'_>> {
    let mut parser = TreeBuilder { entities: Entities::default(), line: 1 };
    let root = parser.content(text.as_str(), 0, 0).and_then(|document| {
        let mut elements = document.children.into_iter();
        let Some(root) = elements.next() else { bail!(Read, "expected an XML element") };
        if let Some(second) = elements.next() {
            parser.line = second.line;
            bail!(Read, "<{}> follows the root element, and there can be only one", second.name);
        }
        if !document.text.trim().is_empty() || !root.tail.trim().is_empty() {
            parser.line = root.line;
            bail!(Read, "there is text outside the root element <{}>", root.name);
        }
        Ok(root)
    });
    root.map_err(|error| error.at(text.name.clone(), parser.line))
}

struct TreeBuilder {
    entities: Entities,
    /// The line on which the current event begins. It stands still within an entity.
    line: u64,
}

impl TreeBuilder {
    /// Parses a document or an entity's text into the children of a nameless element.
    fn content<'a>(
        &mut self,
        source: &'a str,
        entity_depth: usize,
        depth: usize,
    ) -> Result<Element<'a>> {
        let mut reader = Reader::from_str(source);
        let mut ancestors: Vec<Element<'a>> = Vec::new();
        let mut current = Element::default();
        let in_document = entity_depth == 0;
        loop {
            let start = reader.buffer_position() as usize;
            let event = reader.read_event().map_err(|cause| {
                if in_document {
                    self.line = line_at(source.as_bytes(), reader.error_position() as usize);
                }
                error!(Read, "the XML is not well formed: {cause}")
            })?;
            let end = reader.buffer_position() as usize;
            let lines =
                if in_document { line_at(&source.as_bytes()[start..], end - start) - 1 } else { 0 };
            let span = if in_document { start..end } else { 0..0 };
            if matches!(event, Event::Start(_) | Event::Empty(_) | Event::DocType(_)) {
                // An attribute of five bytes takes up to a hundred.
                limits::expect_room(256 + 20 * (end - start))?;
                if !in_document {
                    self.entities.count_element()?;
                }
            }
            match event {
                Event::Start(ref tag) | Event::Empty(ref tag) => {
                    Limit::Nesting
                        .check(depth + ancestors.len() + 1, "the nesting of XML elements")?;
                    let mut element = self.element(source, tag, entity_depth)?;
                    element.text_line += lines;
                    element.span = span;
                    if matches!(event, Event::Start(_)) {
                        ancestors.push(std::mem::replace(&mut current, element));
                    } else {
                        limits::push(&mut current.children, element)?;
                    }
                }
                Event::End(tag) => {
                    let Some(parent) = ancestors.pop() else {
                        bail!(Read, "</{}> closes nothing", &*tag);
                    };
                    let mut element = std::mem::replace(&mut current, parent);
                    element.span.end = span.end;
                    limits::push(&mut current.children, element)?;
                }
                Event::Text(text) => append(&mut current, text.into_inner())?,
                Event::CData(text) => append(&mut current, text.into_inner())?,
                Event::GeneralRef(name) => match self.entities.resolve(&name, entity_depth)? {
                    EntityValue::Character(c) => append(&mut current, c.to_string().into())?,
                    EntityValue::Markup(text) => {
                        let before = self.entities.expanded;
                        let inner =
                            self.content(&text, entity_depth + 1, depth + ancestors.len())?;
                        limits::expect_room(2 * (text.len() + self.entities.expanded - before))?;
                        let inner = inner.into_owned();
                        append(&mut current, inner.text)?;
                        limits::extend(&mut current.children, inner.children)?;
                    }
                },
                Event::DocType(doctype) => self.entities.declare(&doctype),
                Event::Comment(_) | Event::Decl(_) | Event::PI(_) => {}
                Event::Eof if ancestors.is_empty() => return Ok(current),
                Event::Eof => {
                    let (name, line) = (&current.name, current.line);
                    bail!(Read, "the text ends before <{name}> of line {line} is closed");
                }
            }
            self.line += lines;
        }
    }

    fn element<'a>(
        &mut self,
        source: &'a str,
        tag: &BytesStart<'_>,
        entity_depth: usize,
    ) -> Result<Element<'a>> {
        let name = within(source, tag.name().into_inner());
        let mut attributes = Vec::new();
        for attribute in tag.attributes() {
            let attribute =
                attribute.map_err(|cause| error!(Read, "<{name}> has a bad attribute: {cause}"))?;
            let value = match self.entities.attribute_value(&attribute.value, entity_depth)? {
                Cow::Borrowed(value) => within(source, value),
                Cow::Owned(value) => value.into(),
            };
            attributes
                .push(XmlAttribute { name: within(source, attribute.key.into_inner()), value });
        }
        Ok(Element {
            name,
            attributes,
            line: self.line,
            text_line: self.line,
            ..Element::default()
        })
    }
}

/// Gives `part` the lifetime of `source`, of which it is a slice. quick-xml lends names and
/// attributes only for as long as their event lasts.
fn within<'a>(source: &'a str, part: &str) -> Cow<'a, str> {
    let start = (part.as_ptr() as usize).wrapping_sub(source.as_ptr() as usize);
    let slice = source.get(start..).and_then(|rest| rest.get(..part.len()));
    slice.map_or_else(|| part.to_owned().into(), Cow::Borrowed)
}

fn append<'a>(element: &mut Element<'a>, more: Cow<'a, str>) -> Result<()> {
    let text = element.children.last_mut().map_or(&mut element.text, |child| &mut child.tail);
    if text.is_empty() {
        *text = more;
    } else {
        let is_full = match text {
            Cow::Borrowed(_) => true,
            Cow::Owned(own) => own.capacity() - own.len() < more.len(),
        };
        if is_full {
            limits::expect_room(2 * (text.len() + more.len()))?;
        }
        text.to_mut().push_str(&more);
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::error::ErrorKind;

    fn parsed(xml: &str) -> Result<Element<'static>> {
        parse(&Text::decode("t.xml", xml.into())?).map(Element::into_owned)
    }

    #[test]
    fn text_lines_and_entities() {
        let root = parsed(
            "<!DOCTYPE a SYSTEM 'a.dtd' [<!ENTITY n '2 &m;'><!ENTITY m \"3\"><!ENTITY e '<c/>'>]>\n\
             <a x:k='&n;&#10;&lt;\tz'>1 <!-- \n -->&n;<![CDATA[ <4>]]>\n<b\n>5</b>tail&e;</a>",
        )
        .unwrap();
        assert_eq!(root.attribute("k"), Some("2 3\n< z"));
        assert_eq!(root.text, "1 2 3 <4>\n");
        let [b, c] = &root.children[..] else { panic!("{root:?}") };
        assert_eq!((b.line, b.text_line, &*b.tail, &*c.name), (4, 5, "tail", "c"));
    }

    #[test]
    fn faults_name_their_line() {
        for (xml, line) in
            [("<a>\n<b>\n", 3), ("<a>\n</b>", 2), ("<a/>\n<b/>", 2), ("<a>\n&x;</a>", 2), ("", 1)]
        {
            assert_eq!(parsed(xml).unwrap_err().diagnostic().line(), Some(line), "{xml}");
        }
    }

    #[test]
    fn bombs_are_refused() {
        let levels: String = (1..12)
            .map(|i| format!("<!ENTITY e{i} '{}'>", format!("&e{};", i - 1).repeat(10)))
            .collect();
        for xml in [
            format!("<!DOCTYPE a [<!ENTITY e0 ''>{levels}]><a k='&e11;'/>"),
            "<!DOCTYPE a [<!ENTITY e '&e;'>]><a>&e;</a>".into(),
            "<a>".repeat(100_000),
        ] {
            assert_eq!(parsed(&xml).unwrap_err().kind(), ErrorKind::Limit);
        }
    }
}
