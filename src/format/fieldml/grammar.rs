//! Checks a document's elements and attributes, so that a misspelt one is never passed over.
//!
//! This is the 0.5 schema, except that children may come in any order and `Shapes` may be empty.

use std::sync::Arc;

use crate::error::{Diagnostic, Error, Result, bail, error};
use crate::format::xml::Element;

#[derive(Clone, Copy, PartialEq)]
enum Count {
    One,
    Optional,
    Any,
    /// Exactly one of the children so marked.
    Alternative,
}

use Count::{Alternative, Any, One, Optional};

struct Rule {
    required: &'static [&'static str],
    optional: &'static [&'static str],
    children: &'static [(&'static str, Count)],
    has_text: bool,
}

fn rule(parent: &str, name: &str) -> Rule {
    const ID: &[&str] = &["id"];
    const TYPED: &[&str] = &["name", "valueType"];
    const ARGUMENTS: (&str, Count) = ("Arguments", Optional);
    const BINDINGS: (&str, Count) = ("Bindings", Optional);
    let (required, optional, children): (&[_], &[_], &[_]) = match name {
        "Fieldml" => (&[], &["version", "id"], &[("Region", One)]),
        "Region" => (
            &["name"],
            ID,
            &[
                ("Import", Any),
                ("DataResource", Any),
                ("BooleanType", Any),
                ("EnsembleType", Any),
                ("ContinuousType", Any),
                ("MeshType", Any),
                ("ArgumentEvaluator", Any),
                ("ExternalEvaluator", Any),
                ("ReferenceEvaluator", Any),
                ("ConstantEvaluator", Any),
                ("PiecewiseEvaluator", Any),
                ("ParameterEvaluator", Any),
                ("AggregateEvaluator", Any),
            ],
        ),
        "Import" => (&["href", "region"], &[], &[("ImportType", Any), ("ImportEvaluator", Any)]),
        "ImportType" | "ImportEvaluator" => (&["localName", "remoteName"], &[], &[]),
        "DataResource" => {
            (&["name"], &[], &[("DataResourceDescription", One), ("ArrayDataSource", Any)])
        }
        "DataResourceDescription" => {
            (&[], &[], &[("DataResourceHref", Alternative), ("DataResourceString", Alternative)])
        }
        "DataResourceHref" => (&["href", "format"], &[], &[]),
        "ArrayDataSource" => (
            &["name", "location", "rank"],
            &[],
            &[
                ("RawArraySize", Optional),
                ("ArrayDataOffset", Optional),
                ("ArrayDataSize", Optional),
            ],
        ),
        "BooleanType" => (&["name"], ID, &[]),
        "EnsembleType" | "Elements" => (&["name"], ID, &[("Members", One)]),
        "Members" => (
            &[],
            &[],
            &[
                ("MemberRange", Alternative),
                ("MemberListData", Alternative),
                ("MemberRangeData", Alternative),
                ("MemberStrideRangeData", Alternative),
            ],
        ),
        "MemberRange" => (&["min", "max"], &["stride"], &[]),
        "MemberListData" | "MemberRangeData" | "MemberStrideRangeData" => {
            (&["count", "data"], &[], &[])
        }
        "ContinuousType" | "Chart" => (&["name"], ID, &[("Components", Optional)]),
        "Components" => (&["name", "count"], &[], &[]),
        "MeshType" => (&["name"], ID, &[("Elements", One), ("Chart", One), ("Shapes", One)]),
        "Shapes" => (&[], &["evaluator"], &[]),
        "ArgumentEvaluator" | "ExternalEvaluator" => (TYPED, ID, &[ARGUMENTS]),
        "ConstantEvaluator" => (&["name", "value", "valueType"], ID, &[]),
        "ReferenceEvaluator" => {
            (&["name", "evaluator"], &["valueType", "id"], &[ARGUMENTS, BINDINGS])
        }
        "PiecewiseEvaluator" => (
            TYPED,
            ID,
            &[ARGUMENTS, BINDINGS, ("IndexEvaluators", Optional), ("EvaluatorMap", One)],
        ),
        "AggregateEvaluator" => (TYPED, ID, &[ARGUMENTS, BINDINGS, ("ComponentEvaluators", One)]),
        "ParameterEvaluator" => (
            TYPED,
            ID,
            &[ARGUMENTS, ("DenseArrayData", Alternative), ("DOKArrayData", Alternative)],
        ),
        "Arguments" => (&[], &[], &[("Argument", Any)]),
        "Argument" => (&["name"], &[], &[]),
        "Bindings" if parent == "AggregateEvaluator" => {
            (&[], &[], &[("BindIndex", Any), ("Bind", Any)])
        }
        "Bindings" => (&[], &[], &[("Bind", Any)]),
        "Bind" => (&["argument", "source"], &[], &[]),
        "BindIndex" => (&["argument", "indexNumber"], &[], &[]),
        "IndexEvaluators" | "DenseIndexes" | "SparseIndexes" => {
            (&[], &[], &[("IndexEvaluator", Any)])
        }
        "IndexEvaluator" if parent == "IndexEvaluators" => {
            (&["evaluator", "indexNumber"], &[], &[])
        }
        "IndexEvaluator" if parent == "DenseIndexes" => (&["evaluator"], &["order"], &[]),
        "IndexEvaluator" => (&["evaluator"], &[], &[]),
        "EvaluatorMap" => (&[], &["default"], &[("EvaluatorMapEntry", Any)]),
        "EvaluatorMapEntry" => (&["value", "evaluator"], &[], &[]),
        "ComponentEvaluators" => (&[], &["default"], &[("ComponentEvaluator", Any)]),
        "ComponentEvaluator" => (&["component", "evaluator"], &[], &[]),
        "DenseArrayData" => (&["data"], &[], &[("DenseIndexes", Optional)]),
        "DOKArrayData" => {
            (&["keyData", "valueData"], &[], &[("DenseIndexes", Optional), ("SparseIndexes", One)])
        }
        // What is left holds text: inline data, and the lists of sizes.
        _ => return Rule { required: &[], optional: &[], children: &[], has_text: true },
    };
    Rule { required, optional, children, has_text: false }
}

/// Names the object in which an error lies.
pub(super) fn in_object(object: &Element<'_>, error: Error) -> Error {
    match object.attribute("name").or(object.attribute("href")) {
        Some(name) => error.context(format!("{} {name:?}", object.name)),
        None => error,
    }
}

pub(super) fn check(
    root: &Element<'_>,
    file: &Arc<str>,
    warn: &mut dyn FnMut(Diagnostic),
) -> Result<()> {
    if root.local_name() != "Fieldml" {
        return Err(error!(Read, "expected the root element <Fieldml>, found <{}>", root.name)
            .at(file.clone(), root.line));
    }
    GrammarChecker { file, warn }.element("", root)
}

struct GrammarChecker<'c> {
    file: &'c Arc<str>,
    warn: &'c mut dyn FnMut(Diagnostic),
}

fn list<'n>(names: impl Iterator<Item = &'n (&'n str, Count)>) -> String {
    names.map(|(name, _)| format!("<{name}>")).collect::<Vec<_>>().join(" or ")
}

impl GrammarChecker<'_> {
    /// The grammar has no loops, so it bounds this recursion.
    fn element(&mut self, parent: &str, element: &Element<'_>) -> Result<()> {
        let name = element.local_name();
        let rule = rule(parent, name);
        let result = self.attributes(element, &rule).and_then(|()| self.children(element, &rule));
        result.map_err(|error| {
            let error = error.at(self.file.clone(), element.line);
            if parent == "Region" { in_object(element, error) } else { error }
        })
    }

    fn attributes(&mut self, element: &Element<'_>, rule: &Rule) -> Result<()> {
        let tag = &element.name;
        let known = || rule.required.iter().chain(rule.optional);
        for attribute in &element.attributes {
            let (name, local) = (&attribute.name, attribute.local_name());
            if known().any(|&known| known == local)
                || attribute.declares_namespace()
                || local.ends_with("chemaLocation")
            {
                continue;
            }
            if name == local {
                let known: Vec<_> = known().copied().collect();
                let expected = if known.is_empty() { "none".into() } else { known.join(", ") };
                bail!(Read, "<{tag}> has the unknown attribute {name}; expected {expected}");
            }
            let message =
                format!("the attribute {name} of <{tag}> is not FieldML, and is not kept");
            (self.warn)(Diagnostic::new(message).at(self.file.clone(), element.line));
        }
        match rule.required.iter().find(|name| element.attribute(name).is_none()) {
            Some(name) => bail!(Read, "<{tag}> needs the attribute {name}"),
            None => Ok(()),
        }
    }

    fn children(&mut self, element: &Element<'_>, rule: &Rule) -> Result<()> {
        let tag = element.local_name();
        for child in &element.children {
            if !rule.children.iter().any(|&(name, _)| name == child.local_name()) {
                let expected = if rule.children.is_empty() {
                    "no element".into()
                } else {
                    list(rule.children.iter())
                };
                return Err(error!(Read, "expected {expected} in <{tag}>, found <{}>", child.name)
                    .at(self.file.clone(), child.line));
            }
            self.element(tag, child)?;
        }
        let mut texts =
            std::iter::once(&element.text).chain(element.children.iter().map(|child| &child.tail));
        if let Some(word) =
            texts.find_map(|text| text.split_whitespace().next()).filter(|_| !rule.has_text)
        {
            bail!(Read, "expected no text in <{tag}>, found {word:?}");
        }
        for &(name, count) in
            rule.children.iter().filter(|(_, count)| matches!(count, One | Optional))
        {
            match element.children_named(name).count() {
                0 if count == One => bail!(Read, "expected <{name}> in <{tag}>"),
                found @ 2.. => bail!(Read, "expected one <{name}> in <{tag}>, found {found}"),
                _ => {}
            }
        }
        let alternatives = rule.children.iter().filter(|(_, count)| *count == Alternative);
        let counts = alternatives.clone().map(|(name, _)| element.children_named(name).count());
        match counts.reduce(|a, b| a + b) {
            None | Some(1) => Ok(()),
            Some(found) => {
                bail!(Read, "expected one {} in <{tag}>, found {found}", list(alternatives))
            }
        }
    }
}
