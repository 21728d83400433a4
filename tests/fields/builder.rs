//! Meshes and fields from flat arrays.

use std::path::Path;

use fieldml::{FieldArrays, MeshArrays, Model, SaveOptions, Shape};

use crate::c_api::{output_of, python};
use crate::{assert_close, at, open};

/// A square and two triangles that cover 2 by 1, with identifiers out of order and with gaps.
pub fn plate() -> Model {
    let mut model = Model::new("plate");
    let shapes = [Shape::Triangle, Shape::Square, Shape::Triangle];
    let connectivity = [50, 3, 8, 10, 50, 7, 8, 9, 8, 3];
    let arrays = MeshArrays::new(6, &shapes, &connectivity)
        .node_ids(&[10, 50, 3, 7, 8, 9])
        .element_ids(&[20, 4, 11]);
    let mesh = model.add_mesh("plate", arrays).unwrap();
    let positions = [0.0, 0.0, 1.0, 0.0, 2.0, 0.0, 0.0, 1.0, 1.0, 1.0, 2.0, 1.0];
    model.add_field(mesh, "coordinates", FieldArrays::nodal(2, &positions).coordinates()).unwrap();
    let heat: Vec<_> =
        positions.chunks(2).map(|position| 1.0 + 2.0 * position[0] + 3.0 * position[1]).collect();
    model.add_field(mesh, "heat", FieldArrays::nodal(1, &heat)).unwrap();
    model
        .add_field(
            mesh,
            "material",
            FieldArrays::per_element(2, &[20.0, -20.0, 4.0, -4.0, 11.0, -11.0]),
        )
        .unwrap();
    model
}

/// Two lines that cover 0 to 3, on which `cube` is x^3 by way of scale factors.
fn bar(is_scaled: bool) -> Model {
    let mut model = Model::new("bar");
    let mesh = model.add_mesh("bar", MeshArrays::new(3, &[Shape::Line], &[1, 2, 2, 3])).unwrap();
    model
        .add_field(mesh, "coordinates", FieldArrays::nodal(1, &[0.0, 1.0, 3.0]).coordinates())
        .unwrap();
    let cube = FieldArrays::hermite(1, &[0.0, 0.0, 1.0, 3.0, 27.0, 27.0]);
    model
        .add_field(
            mesh,
            "cube",
            if is_scaled {
                cube.scale_factors(&[1.0, 1.0, 1.0, 1.0, 1.0, 2.0, 1.0, 2.0])
            } else {
                cube
            },
        )
        .unwrap();
    model
}

fn saved(model: &Model, path: &Path) -> Model {
    assert_eq!(model.save(path, &SaveOptions::default()).unwrap(), []);
    Model::open(path).unwrap()
}

#[test]
fn mixed_shapes_with_nodal_and_element_fields_need_only_the_standard_library() {
    let dir = tempfile::tempdir().unwrap();
    for model in [plate(), saved(&plate(), &dir.path().join("a.fieldml"))] {
        let names: Vec<_> =
            model.fields().into_iter().map(|entry| (entry.name, entry.is_coordinates)).collect();
        assert_eq!(
            names,
            [("coordinates".into(), true), ("heat".into(), false), ("material".into(), false)]
        );
        let [coordinates, heat, material] =
            ["coordinates", "heat", "material"].map(|name| open(&model, name));
        assert_close(
            &at(&coordinates, 11, &[0.25, 0.5]).unwrap(),
            &[1.75, 0.5, -1.0, 0.0, 0.0, -1.0],
        );
        assert_close(&at(&heat, 4, &[0.25, 0.5]).unwrap(), &[3.0, 2.0, 3.0]);
        assert_close(&at(&material, 20, &[0.25, 0.5]).unwrap()[..2], &[20.0, -20.0]);
        assert_close(
            &[coordinates.measure(None).unwrap(), heat.integrate(&coordinates, None).unwrap()[0]],
            &[2.0, 9.0],
        );
        assert_eq!(model.check(), []);
    }
    assert_eq!(std::fs::read_dir(dir.path()).unwrap().count(), 1);
}

#[test]
fn hermite_fields_take_scale_factors() {
    let dir = tempfile::tempdir().unwrap();
    let model = saved(&bar(true), &dir.path().join("a.fieldml"));
    assert_close(&at(&open(&model, "cube"), 2, &[0.5]).unwrap(), &[8.0, 24.0]);
    assert_eq!(std::fs::read_dir(dir.path()).unwrap().count(), 1);
}

#[test]
fn a_loaded_mesh_takes_new_fields() {
    let dir = tempfile::tempdir().unwrap();
    for name in ["a.fieldml", "a.exf"] {
        let mut model = saved(&plate(), &dir.path().join(name));
        let mesh = model.fields()[0].mesh;
        model
            .add_field(mesh, "id", FieldArrays::nodal(1, &[3.0, 7.0, 8.0, 9.0, 10.0, 50.0]))
            .unwrap();
        let model = saved(&saved(&model, &dir.path().join("b.fieldml")), &dir.path().join("c.exf"));
        assert_close(&at(&open(&model, "id"), 20, &[0.0, 0.0]).unwrap(), &[50.0, -47.0, -42.0]);
    }
}

#[test]
fn a_field_may_have_the_name_of_a_part_and_a_second_mesh_its_own_nodes() {
    let dir = tempfile::tempdir().unwrap();
    let mut model = plate();
    let mesh =
        model.add_mesh("curve", MeshArrays::new(3, &[Shape::Line], &[3, 1, 2]).degree(2)).unwrap();
    model.add_field(mesh, "curve.eft1", FieldArrays::nodal(1, &[1.0, 4.0, 0.0])).unwrap();
    let model = saved(&saved(&model, &dir.path().join("a.fieldml")), &dir.path().join("a.exf"));
    let entry = model.fields().into_iter().find(|entry| entry.name == "curve.eft1").unwrap();
    assert_eq!(entry.region, "/curve");
    assert_close(
        &at(&model.open_field(entry.evaluator).unwrap(), 1, &[0.25]).unwrap(),
        &[0.25, 2.0],
    );
}

#[test]
fn bad_arrays_are_refused_and_change_nothing() {
    let mut model = plate();
    let mesh = model.find("plate").unwrap();
    let line = |connectivity| MeshArrays::new(3, &[Shape::Line], connectivity);
    for (result, expected) in [
        (model.add_mesh("m", line(&[1, 2, 2, 4])), "element 2 has the node 4"),
        (model.add_mesh("m", line(&[0, 1])), "element 1 has the node 0"),
        (model.add_mesh("m", line(&[1, 2, 3])), "the connectivity has 3"),
        (model.add_mesh("m", line(&[1, 2]).node_ids(&[1, 2, 1])), "the identifier 1 is repeated"),
        (
            model.add_mesh(
                "m",
                MeshArrays::new(3, &[Shape::Line, Shape::Triangle], &[1, 2, 1, 2, 3]),
            ),
            "all of one dimension",
        ),
        (model.add_field(mesh, "f", FieldArrays::nodal(2, &[0.0; 11])), "expected 12 values"),
        (
            model.add_field(mesh, "f", FieldArrays::hermite(1, &[0.0; 24])),
            "need lines, squares or cubes",
        ),
        (model.add_field(mesh, "heat", FieldArrays::nodal(1, &[0.0; 6])), "already in use"),
    ] {
        assert!(result.as_ref().unwrap_err().to_string().contains(expected), "{result:?}");
    }
    assert!(model.find("m").is_none() && model.find("f").is_none() && model.fields().len() == 3);
}

#[test]
#[cfg_attr(not(peers), ignore = "needs FIELDML_PEERS")]
fn zinc_opens_what_the_builder_makes_with_the_same_values() {
    let dir = tempfile::tempdir().unwrap();
    let (first, path) = (dir.path().join("first.fieldml"), dir.path().join("a.fieldml"));
    let mut extended = saved(&plate(), &first);
    extended
        .add_field(
            extended.find("plate").unwrap(),
            "added",
            FieldArrays::nodal(1, &[3.0, 7.0, 8.0, 9.0, 10.0, 50.0]),
        )
        .unwrap();
    let mut block = Model::new("block");
    let mesh = block
        .add_mesh("block", MeshArrays::new(8, &[Shape::Cube], &[1, 2, 3, 4, 5, 6, 7, 8]))
        .unwrap();
    let parameters: Vec<_> = (0..192).map(|number| f64::from(number).sin()).collect();
    block
        .add_field(mesh, "coordinates", FieldArrays::hermite(3, &parameters).coordinates())
        .unwrap();
    block.add_field(mesh, "flow", FieldArrays::nodal(2, &parameters[..16])).unwrap();
    for (model, names, elements, xi) in [
        (plate(), &["coordinates", "heat"], &[4, 11, 20][..], &[0.25, 0.5][..]),
        (extended, &["coordinates", "added"], &[4, 11, 20], &[0.25, 0.5]),
        (bar(false), &["coordinates", "cube"], &[1, 2], &[0.3]),
        (block, &["coordinates", "flow"], &[1], &[0.3, 0.6, 0.8]),
    ] {
        saved(&model, &path);
        let list = |text: String| text.replace(['[', ']', ' '], "");
        let script = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fields/zinc_values.py");
        let output = output_of(python().args([&script, &path]).args([
            names.join(","),
            list(format!("{elements:?}")),
            list(format!("{xi:?}")),
        ]));
        let fields = names.map(|name| open(&model, name));
        let ours = fields.iter().flat_map(|field| {
            elements.iter().flat_map(|&element| {
                at(field, element, xi).unwrap().into_iter().take(field.components())
            })
        });
        assert_close(
            &output.split_whitespace().map(|word| word.parse().unwrap()).collect::<Vec<_>>(),
            &ours.collect::<Vec<_>>(),
        );
    }
}
