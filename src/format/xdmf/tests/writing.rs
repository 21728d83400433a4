//! Models that did not come from XDMF, and series.

use super::super::SeriesWriter;
use super::*;
use crate::basis::Shape;
use crate::convert::{FieldArrays, MeshArrays};

/// Two lines, with nodes and elements that are not numbered from 1. `position` is its coordinates.
fn rod(position: FieldArrays) -> Model {
    let mut model = Model::new("rod");
    let arrays = MeshArrays::new(3, &[Shape::Line], &[10, 20, 20, 35])
        .node_ids(&[10, 20, 35])
        .element_ids(&[4, 9]);
    let mesh = model.add_mesh("mesh", arrays).unwrap();
    model.add_field(mesh, "coordinates", position.coordinates()).unwrap();
    model.add_field(mesh, "a \"<b>\"\n", FieldArrays::per_element(1, &[5.0, 6.0])).unwrap();
    model
}

fn straight_rod() -> Model {
    rod(FieldArrays::nodal(1, &[0.0, 1.0, 3.0]))
}

/// The curve (s, s³) for s from 0 to 2.
fn curved_rod() -> Model {
    rod(FieldArrays::hermite(2, &[0.0, 0.0, 1.0, 0.0, 1.0, 1.0, 1.0, 3.0, 2.0, 8.0, 1.0, 12.0]))
}

fn names(folder: &Path) -> Vec<String> {
    let entries =
        folder.read_dir().unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap());
    std::collections::BTreeSet::from_iter(entries).into_iter().collect()
}

#[test]
fn identifiers_and_odd_names_are_kept_in_each_storage() {
    let scratch = tempfile::tempdir().unwrap();
    for arrays in [Arrays::Automatic, Arrays::Inline, Arrays::Text] {
        let model = saved(&straight_rod(), &scratch.path().join("a b:c.xdmf"), arrays);
        assert_eq!(value(&model, "coordinates", 0.0, 2, &[0.5]), [2.0, 0.0]);
        assert_eq!(value(&model, "a \"<b>\"\n", 0.0, 2, &[0.5]), [6.0]);
        assert_eq!(value(&model, "element_identifier", 0.0, 2, &[0.5]), [9.0]);
        assert_eq!(value(&model, "node_identifier", 0.0, 2, &[1.0]), [35.0]);
        assert_eq!(model.warnings(), []);
    }
}

#[test]
fn hermite_is_resampled_and_says_so() {
    let scratch = tempfile::tempdir().unwrap();
    let path = scratch.path().join("a.xdmf");
    let warnings = curved_rod()
        .save(&path, &SaveOptions { refinement: Some(4), ..Default::default() })
        .unwrap();
    assert_mentions(&warnings, "resampled to quadratic cells with a refinement of 4");
    let model = Model::open(path).unwrap();
    assert_eq!(model.graph().describe().unwrap().0.regions[0].nodes.len(), 17);
    assert_eq!(value(&model, "coordinates", 0.0, 7, &[0.5]), [1.625, 1.625f64.powi(3)]);
    assert_eq!(value(&model, "element_identifier", 0.0, 5, &[0.5]), [9.0]);
    assert_eq!(value(&model, "a \"<b>\"\n", 0.0, 4, &[0.5]), [5.0]);
}

#[test]
fn text_that_vtk_would_misread_gets_a_warning() {
    let model = load(&format!("<Grid>{SQUARE}{}</Grid>", attribute("u", "Cell", "nan 1"))).unwrap();
    let options = SaveOptions { arrays: Arrays::Inline, ..Default::default() };
    let scratch = tempfile::tempdir().unwrap();
    assert_mentions(&model.save(scratch.path().join("a.xdmf"), &options).unwrap(), "NaN");
}

#[test]
fn given_times_replace_those_of_the_fields() {
    let step = |t: f64| {
        format!(r#"<Time Value="{t}"/>{SQUARE}{}"#, attribute("u", "Cell", &format!("{t} 0")))
    };
    let (model, scratch) =
        (load(&series(&[step(0.0), step(4.0)])).unwrap(), tempfile::tempdir().unwrap());
    let path = scratch.path().join("a.xdmf");
    model
        .save(
            &path,
            &SaveOptions { times: vec![3.0, 1.0], arrays: Arrays::Inline, ..Default::default() },
        )
        .unwrap();
    assert_eq!(std::fs::read_to_string(&path).unwrap().matches("<Topology").count(), 1);
    let model = Model::open(path).unwrap();
    assert_eq!([0.0, 9.0].map(|time| value(&model, "u", time, 1, &[0.0, 0.0])), [[1.0], [3.0]]);
}

#[test]
fn a_failed_save_leaves_the_old_files() {
    let scratch = tempfile::tempdir().unwrap();
    let path = scratch.path().join("a.xdmf");
    saved(&straight_rod(), &path, Arrays::Automatic);
    let before = names(scratch.path());
    let missing = r#"<Attribute Name="a"><DataItem Dimensions="4" Format="Binary">gone.bin</DataItem></Attribute>"#;
    let broken = load(&format!("<Grid>{SQUARE}{missing}</Grid>")).unwrap();
    assert_mentions(&[broken.save(&path, &SaveOptions::default()).unwrap_err()], "gone.bin");
    assert_eq!(names(scratch.path()), before);
    assert_eq!(value(&Model::open(path).unwrap(), "coordinates", 0.0, 2, &[1.0]), [3.0, 0.0]);
}

fn start(model: &Model, path: &Path, resume: Option<f64>) -> SeriesWriter {
    SeriesWriter::open(
        &model.graph(),
        &model.graph().describe().unwrap().0,
        path,
        resume,
        &mut Vec::new(),
    )
    .unwrap()
}

#[test]
fn a_series_is_readable_after_each_step_and_resumes() {
    let (model, scratch) = (straight_rod(), tempfile::tempdir().unwrap());
    let path = scratch.path().join("run.xdmf");
    let mut series = start(&model, &path, None);
    let mesh_files = || {
        names(scratch.path())
            .into_iter()
            .filter(|name| name.contains("data") && !name.contains("step"))
            .count()
    };
    let at_start = mesh_files();
    assert_eq!(Model::open(&path).unwrap().grids().unwrap().len(), 1);
    for step in 1..=3 {
        let time = step as f64;
        series.set_node_values("u", 1, vec![0.0, time, 2.0 * time].into()).unwrap();
        series.set_node_values("coordinates", 1, vec![0.0, 1.0, 3.0 + time].into()).unwrap();
        series.append(time).unwrap();
        let now = Model::open(&path).unwrap();
        assert_eq!(now.grids().unwrap().len(), step);
        assert_eq!(value(&now, "u", time, 2, &[0.5]), [1.5 * time]);
        assert_eq!(value(&now, "coordinates", time, 2, &[1.0]), [3.0 + time, 0.0]);
    }
    assert_eq!(mesh_files(), at_start);
    assert_eq!(series.append(3.0).unwrap_err().argument(), Some("time"));
    assert_eq!(
        series.set_element_values("e", 1, vec![1.0].into()).unwrap_err().argument(),
        Some("values")
    );
    for (name, width, blamed) in [("u", 0, "components"), ("coordinates", 4, "name")] {
        let error = series.set_node_values(name, width, vec![0.0; 3 * width].into()).unwrap_err();
        assert_eq!(error.argument(), Some(blamed));
    }

    let mut series = start(&model, &path, Some(2.0));
    series.set_node_values("u", 1, vec![9.0; 3].into()).unwrap();
    assert!(series.expect_nothing_pending().is_err());
    series.append(2.5).unwrap();
    let now = Model::open(&path).unwrap();
    assert_eq!(
        [1.0, 2.0, 3.0].map(|time| value(&now, "u", time, 2, &[0.0])),
        [[1.0], [2.0], [9.0]]
    );
}

#[test]
fn a_series_takes_fields_of_any_basis() {
    let scratch = tempfile::tempdir().unwrap();
    let (path, curve) =
        (scratch.path().join("run.xdmf"), open_on(&curved_rod(), "/", "coordinates", 1, 0.0));
    for (model, element, expected) in
        [(straight_rod(), 2, [1.0, 1.0]), (curved_rod(), 4, [1.5, 3.375])]
    {
        let mut series = start(&model, &path, None);
        series.set_field("curve", &curve.0).unwrap();
        series.append(0.0).unwrap();
        assert_eq!(value(&Model::open(&path).unwrap(), "curve", 0.0, element, &[0.0]), expected);
    }
}
