//! Tests of reading and writing EX, and what they share.

mod corpus;
mod models;
mod reading;
mod writing;

use std::collections::BTreeSet;
use std::path::Path;

use super::{ExVersion, read, write};
use crate::api::Model;
use crate::array::{Data, Members};
use crate::error::Result;
use crate::format::SaveOptions;
use crate::io::text::Text;
use crate::mesh::{Dataset, FieldData, FieldKind, Map, Piece, ValueType};

/// A model of our own that has one of everything in version 3.
const SAMPLER: &str = include_str!("../../../../tests/ex/fixtures/sampler.exf");
/// Two curved elements in version 1, as a node file and an element file.
const ARCH: [&str; 2] = [
    include_str!("../../../../tests/ex/fixtures/arch.exnode"),
    include_str!("../../../../tests/ex/fixtures/arch.exelem"),
];

/// Reads texts as the files `1.exf`, `2.exf` and so on, and gives the warnings too.
fn parse(texts: &[&str]) -> Result<(Dataset, Vec<String>)> {
    let decode = |(number, text): (u32, &&str)| {
        Text::decode(&format!("{number}.exf"), text.as_bytes().to_vec())
    };
    let texts: Vec<Text> = (1..).zip(texts).map(decode).collect::<Result<_>>()?;
    let mut warnings = Vec::new();
    let dataset = read(texts, &mut warnings)?;
    Ok((dataset, warnings.iter().map(ToString::to_string).collect()))
}

/// Reads texts that must give no warning.
fn dataset(texts: &[&str]) -> Dataset {
    let (dataset, warnings) = parse(texts).unwrap();
    assert_eq!(warnings, [""; 0]);
    dataset
}

fn print(dataset: &Dataset, version: ExVersion) -> Result<(String, Vec<String>)> {
    let (mut text, mut warnings) = (Vec::new(), Vec::new());
    write(dataset, &mut text, version, &mut warnings)?;
    Ok((String::from_utf8(text).unwrap(), warnings.iter().map(ToString::to_string).collect()))
}

fn save(model: &Model, path: &Path, portable: bool) {
    let warnings = model.save(path, &SaveOptions { portable, ..SaveOptions::default() }).unwrap();
    assert!(portable || warnings.is_empty(), "{warnings:?}");
}

fn reals(data: &Data) -> Vec<f64> {
    data.load().unwrap().reals().unwrap().to_vec()
}

/// The values of an array as a file would have them, a slot at a time.
fn words(field: &FieldData, data: &Data) -> Vec<String> {
    let width = field.value_type.width();
    let word = |slot: &[f64]| match field.value_type {
        ValueType::Text => format!("{:?}", field.texts[slot[0] as usize]),
        _ => format!("{slot:?}"),
    };
    reals(data).chunks(width).map(word).collect()
}

/// Everything that a dataset says, a fact to a line, however it is divided into blocks and layouts.
fn facts(dataset: &Dataset) -> BTreeSet<String> {
    let mut all = BTreeSet::new();
    let ids = |members: &Members| members.iter().collect::<Vec<_>>();
    for region in &dataset.regions {
        let mut fact =
            |text: String| assert!(all.insert(format!("{} {text}", region.path)), "{text}");
        fact(format!("nodes {:?} datapoints {:?}", ids(&region.nodes), ids(&region.datapoints)));
        for mesh in &region.meshes {
            for (shape, members) in &mesh.shapes {
                members.iter().for_each(|id| fact(format!("{shape} {id}")));
            }
            for table in &mesh.faces {
                let faces = reals(&table.faces);
                for (id, row) in
                    table.elements.iter().zip(faces.chunks(faces.len() / table.elements.len()))
                {
                    fact(format!("{}-D {id} faces {row:?}", mesh.dimension));
                }
            }
        }
        for group in &region.groups {
            let (nodes, datapoints) = (ids(&group.nodes), ids(&group.datapoints));
            let elements = group.elements.each_ref().map(ids);
            fact(format!("group {} {nodes:?} {datapoints:?} {elements:?}", group.name));
        }
        for field in &region.fields {
            field_facts(field, &mut |text| fact(format!("{}: {text}", field.name)));
        }
    }
    all
}

fn field_facts(field: &FieldData, fact: &mut dyn FnMut(String)) {
    fact(format!("{:?}", (field.role, field.system, field.value_type, &field.components)));
    match &field.kind {
        FieldKind::General => {}
        FieldKind::Constant(series) => fact(format!("is {:?}", words(field, &series.steps[0]))),
        FieldKind::Indexed { index, table } => {
            fact(format!("by {index} {:?}", words(field, table)))
        }
    }
    for block in &field.at_nodes {
        let steps: Vec<_> = block.values.steps.iter().map(|step| words(field, step)).collect();
        for (row, id) in block.nodes.iter().enumerate() {
            fact(format!("{:?} {id} at {:?}", block.set, block.values.times));
            for (at, (label, component)) in (row * block.slots.len()..).zip(&block.slots) {
                let values: Vec<&str> = steps.iter().map(|step| &*step[at]).collect();
                let slot = (component, label.derivative, label.version);
                fact(format!("{:?} {id} {slot:?} = {}", block.set, values.join(" ")));
            }
        }
    }
    for on in &field.on_meshes {
        on.elements.iter().for_each(|id| fact(format!("on {}-D {id}", on.dimension)));
        for piece in &on.pieces {
            piece_facts(piece, &mut |text| fact(format!("{}-D {text}", on.dimension)));
        }
    }
}

fn piece_facts(piece: &Piece, fact: &mut dyn FnMut(String)) {
    let (layout, template) = (&piece.layout, &piece.layout.template);
    let (nodes, scales) = (reals(&layout.nodes), reals(&layout.scale_factors));
    let own = piece.values.as_ref().map(|series| reals(&series.steps[0])).unwrap_or_default();
    let (functions, count) = (template.basis.len(), piece.components.len());
    for (row, id) in layout.elements.iter().enumerate() {
        let term = |term: &crate::mesh::Term| {
            let scale = |&column: &usize| scales[row * template.scale_factors + column];
            let scales: Vec<f64> = term.scales.iter().map(scale).collect();
            let node = nodes[row * template.local_nodes + term.node];
            (node, term.label.derivative, term.label.version, scales)
        };
        for (position, component) in piece.components.iter().enumerate() {
            let parameters = match &template.map {
                Map::Nodal(sums) => {
                    let sums = sums.iter().map(|sum| sum.iter().map(term).collect::<Vec<_>>());
                    format!("{:?}", sums.collect::<Vec<_>>())
                }
                Map::Element => {
                    let own = own[row * functions * count + position..].iter().step_by(count);
                    format!("{:?}", own.take(functions).collect::<Vec<_>>())
                }
            };
            let (basis, angle, notes) = (&template.basis, template.angle, &layout.notes);
            fact(format!("{id}.{component} {basis:?} {angle:?} {parameters} {notes:?}"));
        }
    }
}

#[track_caller]
fn assert_same(found: &Dataset, wanted: &Dataset, case: &str) {
    let (found, wanted) = (facts(found), facts(wanted));
    let lost: Vec<_> = wanted.difference(&found).take(3).collect();
    let gained: Vec<_> = found.difference(&wanted).take(3).collect();
    assert!(lost.is_empty() && gained.is_empty(), "{case}: lost {lost:#?}, gained {gained:#?}");
}

#[track_caller]
fn assert_says(dataset: &Dataset, wanted: &[&str]) {
    let facts = facts(dataset);
    for wanted in wanted {
        assert!(facts.iter().any(|fact| fact.starts_with(wanted)), "{wanted} in {facts:#?}");
    }
}
