//! Conforming documents that follow no program's pattern.

use fieldml::{FieldArrays, Model};

use crate::documents::*;
use crate::meaning::two_lines;
use crate::{assert_close, at, open, parse};

#[test]
fn a_hermite_mesh_keeps_its_nodes_whatever_its_ensembles_are_called() {
    let (vector, interpolator) =
        ("parameters.1d.unit.cubicHermite", "interpolator.1d.unit.cubicHermite");
    let (input, local) = (&*format!("{vector}.argument"), &*format!("{vector}.component.argument"));
    let indexes = ["nodes.argument", "kinds.argument", "sides.argument"];
    let mut model = parse(&[
        import(&["real.1d", "chart.1d.argument", "shape.unit.line", vector, interpolator]),
        import(&[input, local]) + &mesh(1, 2, "shape.unit.line"),
        ensemble("nodes", 3) + &ensemble("kinds", 2) + &ensemble("sides", 2),
        dense("node", "nodes", &["at.element", local], "2 4", "1 1 2 2  2 2 3 3"),
        dense("kind", "kinds", &[local], "4", "1 2 1 2"),
        dense("side", "sides", &[local], "4", "1 1 1 2"),
        dense("values", "real.1d", &indexes, "3 2 2", "0 0 1 1  1 1 2 1  3 3 2 2"),
        aggregate(
            "own",
            vector,
            local,
            &[(0, "values")],
            &[(indexes[0], "node"), (indexes[1], "kind"), (indexes[2], "side")],
        ),
        reference("x", interpolator, &[("chart.1d.argument", "at.xi"), (input, "own")]),
    ]);
    assert_close(&at(&open(&model, "x"), 2, &[0.25]).unwrap(), &[1.5, 2.0]);
    let mesh = model.find("mesh").unwrap();
    model.add_field(mesh, "u", FieldArrays::nodal(1, &[5.0, 6.0, 10.0])).unwrap();
    assert_close(&at(&open(&model, "u"), 2, &[0.25]).unwrap(), &[7.0, 4.0]);

    let dir = tempfile::tempdir().unwrap();
    let path = dir.path().join("lines.exf");
    model.save(&path, &fieldml::SaveOptions::default()).unwrap();
    assert!(!std::fs::read_to_string(&path).unwrap().contains("element based"));
    assert_close(&at(&open(&Model::open(&path).unwrap(), "x"), 2, &[0.25]).unwrap(), &[1.5, 2.0]);
}

#[test]
fn an_argument_may_be_a_function_of_a_whole_mesh_argument() {
    let model = parse(&two_lines(
        3,
        &[
            argument("any", "real.1d", &["at"]) + &constant("second", "mesh.element", "2"),
            reference("fixed", "any", &[("at.element", "second")]),
            reference("v", "fixed", &[("any", "u")]),
        ],
    ));
    assert!(model.fields().iter().any(|field| field.name == "v"));
    assert_close(&at(&open(&model, "v"), 1, &[0.5]).unwrap(), &[0.75, 0.5]);
    assert_eq!((model.check(), model.warnings()), (vec![], vec![]));
}

#[test]
fn a_document_that_is_both_named_and_imported_is_loaded_once() {
    let dir = tempfile::tempdir().unwrap();
    let write = |name: &str, content: &str| {
        let path = dir.path().join(name);
        std::fs::write(&path, document(content)).unwrap();
        path
    };
    let import = "<Import xlink:href='mesh.fieldml' region='test'>\
        <ImportEvaluator localName='base' remoteName='u'/></Import>";
    let files = [
        write("mesh.fieldml", &two_lines(3, &[]).join("\n")),
        write("result.fieldml", &(import.to_owned() + &reference("v", "base", &[]))),
        write("other.fieldml", &ensemble("spare", 2)),
    ];
    for order in [[0, 1, 2], [0, 2, 1], [1, 0, 2], [2, 0, 1], [2, 1, 0]] {
        let model = Model::open_all(&order.map(|file| &files[file])).unwrap();
        let (fields, mesh) = (model.fields(), model.find("mesh").unwrap());
        assert!(fields.iter().any(|field| field.name == "v"), "{order:?}: {fields:?}");
        assert!(fields.iter().all(|field| field.mesh == mesh), "{order:?}: {fields:?}");
        assert!(model.find("u").is_some() && model.find("spare").is_some(), "{order:?}");
    }
}
