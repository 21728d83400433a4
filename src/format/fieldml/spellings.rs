//! Spellings from the format's published description that its schema does not allow.
//!
//! The parsed tree is rewritten in place, with a warning for each, so that documents written from
//! that description open and the grammar needs to know only the schema.

use std::sync::Arc;

use crate::error::Diagnostic;
use crate::format::xml::{Element, XmlAttribute};

/// Rewrites each such spelling as the schema has it, with a warning.
pub(super) fn normalise(root: &mut Element<'_>, file: &Arc<str>, warn: &mut dyn FnMut(Diagnostic)) {
    let is_old = super::version_0_4::is_declared(root);
    let mut pending = vec![root];
    while let Some(element) = pending.pop() {
        let line = element.line;
        let mut note = |message: &str| warn(Diagnostic::new(message).at(file.clone(), line));
        match element.name.clone().as_ref() {
            "FieldML" => {
                element.name = "Fieldml".into();
                note("<FieldML> is read as <Fieldml>");
            }
            "ElementEvaluators" => {
                element.name = "EvaluatorMap".into();
                if !is_old {
                    note(
                        "<ElementEvaluators> belongs to FieldML 0.4, and is read as <EvaluatorMap>",
                    );
                }
            }
            "ElementEvaluator" => {
                element.name = "EvaluatorMapEntry".into();
                let keys = element.attributes.iter_mut().filter(|a| a.name == "indexValue");
                keys.for_each(|key| key.name = "value".into());
            }
            "ArrayDataSource" if element.attribute("location").is_none() => {
                element
                    .attributes
                    .push(XmlAttribute { name: "location".into(), value: "1".into() });
                note("<ArrayDataSource> has no location, so it is taken to start on line 1");
            }
            "DataResourceDescription" if remove(element, |a| a.name == "name") => {
                note("the name of a <DataResourceDescription> means nothing, and is not kept");
            }
            "DataResourceString" => {
                // With no text of its own, an href here might be meant, so it is left to be refused.
                let has_text = !element.text.trim().is_empty();
                let is_idle = |a: &XmlAttribute<'_>| match a.local_name() {
                    "href" => has_text || a.value.is_empty(),
                    name => name == "format" && a.value == "PLAIN_TEXT",
                };
                if remove(element, is_idle) {
                    note(
                        "<DataResourceString> holds its own plain text, so its href and format are not kept",
                    );
                }
            }
            _ => {}
        }
        pending.extend(element.children.iter_mut().rev());
    }
}

fn remove(element: &mut Element<'_>, unwanted: impl Fn(&XmlAttribute<'_>) -> bool) -> bool {
    let before = element.attributes.len();
    element.attributes.retain(|attribute| !unwanted(attribute));
    element.attributes.len() < before
}
