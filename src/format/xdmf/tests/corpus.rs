//! The corpus, against the values that other software computed from it.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde_json::Value;

use super::super::cells::CellType;
use super::super::outline::{CENTER, COORDINATES, Collection, Leaf};
use super::{open_on, saved};
use crate::api::Model;
use crate::basis::VtkCell;
use crate::format::Arrays;
use crate::mesh::{FieldData, Region, note};

fn numbers(value: &Value) -> Vec<f64> {
    value.as_array().unwrap().iter().map(|number| number.as_f64().unwrap()).collect()
}

/// All that a field stores at a time, as `[row][component]`.
fn rows(field: &FieldData, time: f64) -> Vec<f64> {
    field
        .all_time_steps()
        .flat_map(|series| series.at_time(time).unwrap().reals().unwrap().to_vec())
        .collect()
}

fn largest(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |most, value| value.abs().max(most))
}

#[track_caller]
fn assert_near(found: &[f64], expected: &[f64], tolerance: f64, what: &str) {
    let is_near = found.len() == expected.len()
        && found.iter().zip(expected).all(|(a, b)| (a - b).abs() <= tolerance);
    assert!(is_near, "{what}: found {found:?}, expected {expected:?}");
}

/// `precision` is the relative error that the oracle may have.
fn check_grid(
    model: &Model,
    region: &Region,
    leaf: &Leaf,
    expected: &Value,
    precision: f64,
    what: &str,
) {
    assert_eq!(leaf.name, expected["name"], "{what}");
    let (dated, time) =
        (Vec::from_iter(leaf.time.filter(|_| leaf.is_dated)), leaf.time.unwrap_or(0.0));
    assert_near(&dated, &Vec::from_iter(expected["time"].as_f64()), precision * time.abs(), what);
    assert_eq!(region.nodes.len(), expected["points"], "{what}");
    assert_eq!(
        region.meshes.iter().map(|mesh| mesh.elements.len()).sum::<usize>(),
        expected["cells"],
        "{what}"
    );
    let geometry = region.field(COORDINATES).unwrap();
    let mut types = BTreeMap::<_, usize>::new();
    for piece in geometry.on_meshes.iter().flat_map(|mesh| &mesh.pieces) {
        let kind = CellType::of(VtkCell::of(&piece.layout.template.basis).unwrap().code).unwrap();
        *types.entry(kind.name).or_default() += piece.layout.elements.len();
    }
    assert_eq!(serde_json::json!(types), expected["cell_types"], "{what}");
    let (points, width) = (rows(geometry, time), geometry.components.len());
    let along = |axis| points.chunks(width).map(move |point| *point.get(axis).unwrap_or(&0.0));
    let bounds = (0..3).flat_map(|axis| {
        [along(axis).fold(f64::MAX, f64::min), along(axis).fold(f64::MIN, f64::max)]
    });
    assert_near(
        &bounds.collect::<Vec<_>>(),
        &numbers(&expected["bounds"]),
        precision * largest(&points),
        what,
    );

    let attributes = expected["attributes"].as_array().unwrap();
    assert_eq!(leaf.attributes.len(), attributes.len(), "{what}");
    let dimension = region.meshes.last().unwrap().dimension;
    let coordinates = open_on(model, &region.path, COORDINATES, dimension, time);
    for (part, expected) in leaf.attributes.iter().zip(attributes) {
        let (what, field) = (format!("{what}, {}", part.name), region.field(&part.source).unwrap());
        let (values, components) = (rows(field, time), field.components.len());
        assert_eq!(
            (part.name.as_str(), components),
            (expected["name"].as_str().unwrap(), expected["components"].as_u64().unwrap() as usize),
            "{what}"
        );
        // A checkpoint's function of degree 1 becomes a field at the nodes.
        assert_eq!(
            note(&field.notes, CENTER).unwrap(),
            expected["center"].as_str().unwrap().replace("Other", "Node"),
            "{what}"
        );
        let sums: Vec<f64> =
            (0..components).map(|c| values[c..].iter().step_by(components).sum()).collect();
        assert_near(
            &sums,
            &numbers(&expected["sum"]),
            precision * values.iter().map(|v| v.abs()).sum::<f64>(),
            &what,
        );
        for sample in expected["samples"].as_array().into_iter().flatten() {
            let (mut element, mut xi, mut found) =
                ([0], vec![0.0; dimension], vec![0.0; components]);
            coordinates.locate(&numbers(&sample["xyz"])[..width], &mut element, &mut xi).unwrap();
            assert!(element[0] > 0, "{what}: {} is not found", sample["xyz"]);
            open_on(model, &region.path, &field.name, dimension, time)
                .evaluate(&element, &xi, &mut found, None)
                .unwrap();
            assert_near(
                &found,
                &numbers(&sample["value"]),
                10.0 * precision * largest(&values),
                &what,
            );
        }
    }
}

fn check(model: &Model, expected: &Value, precision: f64, what: &str) {
    let (dataset, warnings) = model.graph().describe().unwrap();
    assert_eq!(warnings, [], "{what}");
    let outline = Collection::of(&dataset).unwrap().unwrap();
    let (leaves, grids) = (outline.leaves(), expected["grids"].as_array().unwrap());
    assert_eq!(leaves.len(), grids.len(), "{what}");
    for (number, (leaf, grid)) in (1..).zip(leaves.into_iter().zip(grids)) {
        let region = dataset.regions.iter().find(|region| region.path == leaf.region).unwrap();
        check_grid(model, region, leaf, grid, precision, &format!("{what}, grid {number}"));
    }
}

fn check_case(folder: &Path) {
    let expected: Value =
        serde_json::from_slice(&std::fs::read(folder.join("expected.json")).unwrap()).unwrap();
    let (name, file) =
        (folder.file_name().unwrap().display(), folder.join(expected["file"].as_str().unwrap()));
    let text = std::fs::read_to_string(&file).unwrap();
    let precision = if text.matches("<DataItem").count()
        > text.matches("Precision=\"8\"").count() + text.matches("\"Int\"").count()
    {
        1e-6
    } else {
        1e-9
    };
    let model = Model::open(file).unwrap();
    check(&model, &expected, precision, &format!("{name}"));
    let scratch = tempfile::tempdir().unwrap();
    let fieldml = saved(&model, &scratch.path().join("a.fieldml"), Arrays::Automatic);
    check(&fieldml, &expected, precision, &format!("{name} as FieldML"));
    for (source, arrays) in [(&fieldml, Arrays::Hdf5), (&model, Arrays::Inline)] {
        let again = saved(source, &scratch.path().join("b.xdmf"), arrays);
        check(&again, &expected, precision, &format!("{name} as XDMF, {arrays:?}"));
    }
}

#[test]
#[cfg_attr(not(all(shared, feature = "hdf5")), ignore = "needs FIELDML_SHARED")]
fn every_case_matches_directly_and_after_conversions() {
    let corpus = PathBuf::from(std::env::var_os("FIELDML_SHARED").unwrap()).join("corpus/xdmf");
    let cases: Vec<_> = corpus
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.is_dir())
        .collect();
    assert!(cases.len() >= 25);
    let failed: Vec<_> = cases
        .iter()
        .filter(|case| std::panic::catch_unwind(|| check_case(case)).is_err())
        .collect();
    assert!(failed.is_empty(), "{failed:#?}");
}
