//! VTK reads our VTU files, and interpolates in them as we do in the model.

use std::path::{Path, PathBuf};
use std::process::Command;

use fieldml::{FieldArrays, MeshArrays, Model, SaveOptions, Shape};
use serde_json::{Value, json};

/// Where probe.py looks in each cell.
const PLACE: [f64; 3] = [0.11, 0.23, 0.37];

/// Saves the models, and gives what VTK finds in each file, with the warnings.
fn probe(models: &[Model], time: Option<f64>) -> Vec<(Value, String)> {
    let (folder, mut options) = (tempfile::tempdir().unwrap(), SaveOptions::default());
    options.time = time;
    let paths: Vec<_> = (0..models.len()).map(|i| folder.path().join(format!("{i}.vtu"))).collect();
    let save = |(model, path): (&Model, _)| format!("{:?}", model.save(path, &options).unwrap());
    let warnings: Vec<_> = models.iter().zip(&paths).map(save).collect();
    let output = Command::new(std::env::var("FIELDML_PEERS").unwrap())
        .arg(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/vtu/probe.py"))
        .args(paths)
        .output()
        .unwrap();
    assert_eq!(String::from_utf8_lossy(&output.stderr), "");
    serde_json::from_slice::<Vec<Value>>(&output.stdout)
        .unwrap()
        .into_iter()
        .zip(warnings)
        .collect()
}

fn numbers(list: &Value) -> Vec<f64> {
    list.as_array().unwrap().iter().map(|number| number.as_f64().unwrap()).collect()
}

fn cells(grid: &Value) -> &[Value] {
    grid["cells"].as_array().unwrap()
}

/// Compares the fields in cells that are whole elements. A wedge's directions may be rotated.
fn assert_agrees(model: &Model, grid: &Value, time: f64, tolerance: f64, what: &str) {
    let mut compared = 0;
    for entry in model.fields() {
        let field = model.open_field_at(entry.evaluator, time).unwrap();
        for cell in cells(grid) {
            let element = numbers(&cell["values"]["element"])[0] as i32;
            let (mut xi, mut ours) = (PLACE, vec![0.0; field.components()]);
            let Ok(shape) = field.shape(element) else {
                assert!(cell["values"].get(&entry.name).is_none(), "{what}: {}", entry.name);
                continue;
            };
            xi.rotate_right(
                [Shape::Wedge23, Shape::Wedge13]
                    .iter()
                    .position(|&s| s == shape)
                    .map_or(0, |i| i + 1),
            );
            field.evaluate(&[element], &xi[..field.dimension()], &mut ours, None).unwrap();
            let size = ours.iter().fold(1e-6, |size, x| x.abs().max(size));
            let theirs = numbers(&cell["values"][&entry.name]);
            let agree = ours.iter().zip(&theirs).all(|(a, b)| (a - b).abs() <= tolerance * size);
            assert!(
                agree,
                "{what}: {} in element {element} is {theirs:?}, not {ours:?}",
                entry.name
            );
            compared += 1;
        }
    }
    assert!(compared >= cells(grid).len().max(1), "{what}");
}

#[test]
#[cfg_attr(not(peers), ignore = "needs FIELDML_PEERS")]
fn a_hermite_field_makes_cubic_cells_that_share_their_points() {
    let mut model = Model::new("strip");
    let mesh = MeshArrays::new(6, &[Shape::Square], &[1, 2, 4, 5, 2, 3, 5, 6]);
    let mesh = model.add_mesh("mesh", mesh).unwrap();
    let positions = [0.0, 0.0, 1.0, 0.0, 3.0, 0.0, 0.0, 1.0, 1.0, 1.0, 3.0, 1.0];
    let wave: Vec<f64> = (0..24).map(|i| f64::from(i).sin()).collect();
    model.add_field(mesh, "coordinates", FieldArrays::nodal(2, &positions).coordinates()).unwrap();
    model.add_field(mesh, "wave <ä>", FieldArrays::hermite(1, &wave)).unwrap();
    model.add_field(mesh, "density", FieldArrays::per_element(1, &[2.5, 4.0])).unwrap();
    let (grid, warnings) = probe(std::slice::from_ref(&model), None).remove(0);
    assert_eq!((&grid["points"], &cells(&grid)[1]["type"]), (&28.into(), &70.into()));
    assert!(!warnings.contains("the field"), "{warnings}");
    assert_agrees(&model, &grid, 0.0, 1e-13, "strip");
    let position = numbers(&cells(&grid)[1]["position"]);
    assert!(position.iter().zip([1.22, 0.23, 0.0]).all(|(a, b)| (a - b).abs() < 1e-14));
}

/// A triangle and a square with a slit between them, where nodes 20 and 40, and 30 and 60, coincide.
/// Node 90 is in no element.
fn slit_plate() -> Model {
    let mut model = Model::new("plate");
    let mesh = MeshArrays::new(8, &[Shape::Square, Shape::Triangle], &[40, 50, 60, 70, 30, 10, 20])
        .node_ids(&[10, 20, 30, 40, 50, 60, 70, 90])
        .element_ids(&[9, 4]);
    let mesh = model.add_mesh("mesh", mesh).unwrap();
    let xy = [0, 0, 1, 0, 1, 1, 1, 0, 2, 0, 1, 1, 2, 1, 5, 5].map(f64::from);
    model.add_field(mesh, "coordinates", FieldArrays::nodal(2, &xy).coordinates()).unwrap();
    model.add_field(mesh, "density", FieldArrays::per_element(1, &[2.5, 4.0])).unwrap();
    model
}

#[test]
#[cfg_attr(not(peers), ignore = "needs FIELDML_PEERS")]
fn the_models_own_nodes_and_cells_are_copied_in_their_order() {
    let (grid, warnings) = probe(&[slit_plate()], None).remove(0);
    assert_eq!(warnings, "[]");
    assert_eq!(grid["nodes"], json!([10, 20, 30, 40, 50, 60, 70, 90]));
    let column =
        |key: &str| Value::from_iter(cells(&grid).iter().map(|cell| cell.pointer(key).cloned()));
    assert_eq!(column("/points"), json!([[2, 0, 1], [3, 4, 6, 5], [7]]));
    assert_eq!(column("/type"), json!([5, 9, 1]));
    assert_eq!(column("/values/element/0"), json!([4, 9, -1]));
    assert_eq!(column("/values/density/0"), json!([4.0, 2.5, null]));
    assert_eq!(column("/position/0")[2], 5.0);
}

#[test]
#[cfg_attr(not(peers), ignore = "needs FIELDML_PEERS")]
fn resampled_cells_keep_nodes_apart_and_tell_of_loose_ones() {
    let mut model = Model::new("rod");
    let mesh = model.add_mesh("mesh", MeshArrays::new(5, &[Shape::Line], &[1, 2, 3, 4])).unwrap();
    let x = [0.0, 1.0, 1.0, 1.0, 1.0, 1.0, 2.0, 1.0, 9.0, 1.0];
    model.add_field(mesh, "coordinates", FieldArrays::hermite(1, &x).coordinates()).unwrap();
    let (grid, warnings) = probe(&[model], None).remove(0);
    assert_eq!(grid["nodes"], json!([1, 2, -1, -1, 3, 4, -1, -1]));
    assert!(warnings.contains("1 nodes that are in no element are left out"), "{warnings}");
}

#[test]
fn a_model_without_positions_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("empty.vtu");
    let error = Model::new("empty").save(&path, &SaveOptions::default()).unwrap_err();
    assert!(error.to_string().contains("no coordinate field") && !path.exists());
}

fn corpus(case: &str) -> Model {
    let folder = Path::new(&std::env::var("FIELDML_SHARED").unwrap()).join("corpus").join(case);
    let expected = std::fs::read(folder.join("expected.json")).unwrap();
    let expected: Value = serde_json::from_slice(&expected).unwrap();
    let files = expected["files"].as_array().unwrap().iter();
    let files: Vec<PathBuf> = files.map(|name| folder.join(name.as_str().unwrap())).collect();
    Model::open_all(&files).unwrap()
}

#[test]
#[cfg_attr(not(all(peers, shared)), ignore = "needs FIELDML_PEERS and FIELDML_SHARED")]
fn curved_elements_of_every_basis_are_exact() {
    let cases = "allshapes_linear allshapes_quadratic bases_1d bases_2d bases_3d 
        heart_surface hemisphere lv_collapsed serendipity_3d triangles";
    let models: Vec<_> =
        cases.split_whitespace().map(|case| corpus(&format!("ex/{case}"))).collect();
    for ((case, model), (grid, warnings)) in
        cases.split_whitespace().zip(&models).zip(probe(&models, None))
    {
        assert!(!warnings.contains("exact only"), "{case}: {warnings}");
        assert_agrees(model, &grid, 0.0, 1e-10, case);
    }
}

#[test]
#[cfg_attr(not(all(peers, shared)), ignore = "needs FIELDML_PEERS and FIELDML_SHARED")]
fn what_is_not_exact_gets_a_warning() {
    let models = ["prolate_heart", "time_sequence", "block_grid", "string_and_location"]
        .map(|case| corpus(&format!("ex/{case}")));
    let [heart, series, block, strings] = &probe(&models, Some(0.75))[..] else { panic!() };

    assert!(heart.1.contains("prolate spheroidal field"), "{}", heart.1);
    assert_agrees(&models[0], &heart.0, 0.0, 1e-10, "heart");
    let coordinates = models[0].open_field(models[0].find("coordinates").unwrap()).unwrap();
    for cell in cells(&heart.0) {
        let (mut element, mut xi) = ([0], [0.0; 3]);
        coordinates.locate(&numbers(&cell["position"]), &mut element, &mut xi).unwrap();
        assert!(xi.iter().zip(PLACE).all(|(a, b)| (a - b).abs() < 1e-4), "{xi:?}");
    }

    assert!(series.1.contains("only at time 0.75"), "{}", series.1);
    assert_agrees(&models[1], &series.0, 0.75, 1e-10, "series");
    assert!(strings.1.contains("does not hold numbers"), "{}", strings.1);

    // Elements with grids are cut into the grids' cells.
    assert!(!block.1.contains("exact only"), "{}", block.1);
    let coordinates = models[2].open_field(models[2].find("coordinates").unwrap()).unwrap();
    let potential = models[2].open_field(models[2].find("potential").unwrap()).unwrap();
    assert!(cells(&block.0).len() > 8 * coordinates.elements().count());
    for cell in cells(&block.0) {
        let (mut element, mut xi, mut value) = ([0], [0.0; 3], [0.0]);
        coordinates.locate(&numbers(&cell["position"]), &mut element, &mut xi).unwrap();
        potential.evaluate(&element, &xi, &mut value, None).unwrap();
        assert!((numbers(&cell["values"]["potential"])[0] - value[0]).abs() < 1e-9);
    }
}
