//! The evaluator graph in Graphviz's DOT language.
//!
//! A model comes in, and text with a node for each evaluator and an edge for each use goes out. It
//! lets people see how a document's fields are put together.

use std::collections::BTreeSet;
use std::fmt::Write;

use indexmap::IndexMap;

use super::Selection;
use crate::api::Model;
use crate::error::Result;
use crate::model::{Choice, Definition, Evaluator, Kind, ObjectId, ObjectStore};

/// How many keys an edge lists.
const KEYS: usize = 6;

/// A DOT string. In a label, Graphviz gives a meaning to `\` and to `&`.
fn quoted(lines: &[&str]) -> String {
    let escape = |line: &&str| {
        let line = line
            .replace('\\', "\\\\")
            .replace('"', "\\\"")
            .replace('&', "&amp;")
            .replace('\n', "\\n");
        line.replace(char::is_control, "\u{fffd}")
    };
    format!("\"{}\"", lines.iter().map(escape).collect::<Vec<_>>().join("\\n"))
}

fn name(model: &ObjectStore, id: ObjectId) -> &str {
    model.local_name(id).unwrap_or(&model[id].name)
}

fn choice_edges(choice: &Choice) -> Vec<(ObjectId, String)> {
    let mut keys: IndexMap<ObjectId, Vec<i32>> = IndexMap::new();
    choice.entries.iter().for_each(|(&key, &delegate)| keys.entry(delegate).or_default().push(key));
    let label = |keys: Vec<i32>| {
        let listed: Vec<_> = keys.iter().take(KEYS).map(i32::to_string).collect();
        listed.join(", ")
            + &if keys.len() > KEYS {
                format!(" and {} more", keys.len() - KEYS)
            } else {
                String::new()
            }
    };
    let special = [(choice.index, "index"), (choice.default, "default")]
        .into_iter()
        .filter_map(|(id, label)| Some((id?, label.into())));
    special.chain(keys.into_iter().map(|(delegate, keys)| (delegate, label(keys)))).collect()
}

/// What an evaluator uses, and as what.
fn edges(model: &ObjectStore, evaluator: &Evaluator) -> Vec<(ObjectId, String)> {
    let mut edges: Vec<(ObjectId, String)> = match &evaluator.definition {
        Definition::Argument(arguments) | Definition::External(arguments) => {
            arguments.iter().map(|&id| (id, "argument".into())).collect()
        }
        Definition::Constant(_) => Vec::new(),
        Definition::Reference(source) => vec![(*source, String::new())],
        Definition::Piecewise(choice) | Definition::Aggregate(choice) => choice_edges(choice),
        Definition::Parameter(parameters) => {
            let arrays = [(parameters.values, "values"), (parameters.keys, "keys")]
                .into_iter()
                .chain(parameters.dense.iter().map(|&(_, order)| (order, "order")));
            let indexes = parameters
                .indexes()
                .zip(1..)
                .map(|(id, number): (_, usize)| (id, format!("index {number}")));
            indexes.chain(arrays.filter_map(|(id, label)| Some((id?, label.into())))).collect()
        }
    };
    edges.extend(
        evaluator
            .binds
            .iter()
            .map(|(&argument, &source)| (source, format!("binds {}", name(model, argument)))),
    );
    edges
}

/// The graph of one field, or of all the evaluators that the model declares.
pub fn graphviz(whole: &Model, field: Option<&Selection>) -> Result<String> {
    let model = &*whole.live;
    let mut pending: Vec<_> = match field {
        Some(selection) => match model
            .find(&selection.name)
            .filter(|&id| model.evaluator(id).is_ok() && selection.region.is_none())
        {
            Some(id) => vec![id],
            None => vec![selection.find(whole)?.evaluator],
        },
        None => model
            .objects()
            .filter(|&(id, object)| object.as_evaluator().is_some() && model.is_own(id))
            .map(|(id, _)| id)
            .collect(),
    };
    let mut shown = BTreeSet::new();
    while let Some(id) = pending.pop() {
        if let (true, Some(evaluator)) = (shown.insert(id), model[id].as_evaluator()) {
            pending.extend(edges(model, evaluator).into_iter().map(|(target, _)| target));
        }
    }
    let mut dot = format!(
        "digraph {} {{\n  rankdir=LR;\n  node [shape=box];\n",
        quoted(&[&model.scope().name])
    );
    // Writing to a string cannot fail.
    for id in shown {
        let object = &model[id];
        let kind = object.kind().description().split(' ').nth(1).unwrap_or_default();
        let detail = match (object.as_evaluator(), model.constant_literal(id), model.source(id)) {
            (_, Ok(literal), _) => {
                format!("constant {}", &literal[..literal.floor_char_boundary(60)])
            }
            (Some(evaluator), ..) => format!("{kind}: {}", name(model, evaluator.value_type)),
            (.., source) => format!("array {:?}", source?.window.raw_sizes),
        };
        let style = match object.kind() {
            Kind::Argument => ", shape=ellipse",
            Kind::External => ", peripheries=2",
            Kind::Source => ", shape=cylinder",
            _ => "",
        };
        let _ =
            writeln!(dot, "  n{} [label={}{style}];", id.0, quoted(&[name(model, id), &detail]));
        for (target, label) in
            object.as_evaluator().map(|evaluator| edges(model, evaluator)).unwrap_or_default()
        {
            let style = if label.starts_with("binds ") { ", style=dashed" } else { "" };
            let _ =
                writeln!(dot, "  n{} -> n{} [label={}{style}];", id.0, target.0, quoted(&[&label]));
        }
    }
    Ok(dot + "}\n")
}
