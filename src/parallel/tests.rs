//! The writer on one rank. `tests/install` runs it on several.

use std::path::Path;

use super::{CollectiveWriter, FieldPart, MeshPart};
use crate::api::Model;
use crate::basis::Shape;
use crate::error::{ErrorKind, Result};
use crate::mpi::Ranks;

/// A square and a triangle.
const PLATE: MeshPart = MeshPart {
    node_ids: &[1, 2, 3, 4, 5],
    element_ids: &[8, 7],
    shapes: &[Shape::Triangle, Shape::Square],
    degree: 1,
    connectivity: &[2, 5, 4, 1, 2, 3, 4],
};

fn open(path: &Path, part: MeshPart) -> Result<CollectiveWriter> {
    CollectiveWriter::open(Ranks::ALONE, Ok((path, part)))
}

fn nodal<'a>(name: &'a str, components: usize, values: &'a [f64]) -> FieldPart<'a> {
    FieldPart { name, components, is_nodal: true, is_coordinates: false, values }
}

#[test]
fn xdmf_attributes_have_a_tuple_for_each_node_or_cell() {
    let scratch = tempfile::tempdir().unwrap();
    let path = scratch.path().join("a.xdmf");
    let mut writer = open(&path, PLATE).unwrap();
    let values: Vec<f64> = (0..45).map(f64::from).collect();
    let mut expected = Vec::new();
    for (width, kind, tuple) in [
        (1, "Scalar", ""),
        (2, "Vector", " 2"),
        (3, "Vector", " 3"),
        (6, "Matrix", " 1 6"),
        (9, "Tensor", " 9"),
    ] {
        for (center, rows) in [("Node", 5), ("Cell", 2)] {
            let name = format!("{center}{width}");
            let field = nodal(&name, width, &values[..rows * width]);
            writer.add_field(Ok(FieldPart { is_nodal: center == "Node", ..field })).unwrap();
            expected.push(format!(
                r#"Name="{name}" AttributeType="{kind}" Center="{center}"> <DataItem Dimensions="{rows}{tuple}""#
            ));
        }
    }
    let xy = nodal("xy", 2, &[0.0, 0.0, 1.0, 0.0, 0.0, 1.0, 1.0, 1.0, 2.0, 0.0]);
    writer.add_field(Ok(FieldPart { is_coordinates: true, ..xy })).unwrap();
    writer.close().unwrap();

    let text = std::fs::read_to_string(&path).unwrap();
    let text = text.split_whitespace().collect::<Vec<_>>().join(" ");
    expected.iter().for_each(|attribute| assert!(text.contains(attribute), "{attribute}: {text}"));
    let model = Model::open(&path).unwrap();
    assert_eq!(model.warnings(), []);
    // The triangle has the later identifier, and its second corner is the last node.
    for (name, first) in [("Node6", 24), ("Cell6", 0)] {
        let (field, mut found) = (model.open_field(model.find(name).unwrap()).unwrap(), [0.0; 6]);
        field.evaluate(&[2], &[1.0, 0.0], &mut found, None).unwrap();
        assert_eq!(found, values[first..first + 6], "{name}");
    }
}

#[test]
fn bad_arrays_are_refused() {
    let path = Path::new("a.xdmf");
    for (part, kind, words) in [
        (MeshPart { element_ids: &[8, -7], ..PLATE }, ErrorKind::Inconsistent, "-7 is negative"),
        (
            MeshPart { node_ids: &[1, 2, 3, 4], ..PLATE },
            ErrorKind::Inconsistent,
            "8 has the node 5",
        ),
        (
            MeshPart { connectivity: &[1, 2], ..PLATE },
            ErrorKind::Inconsistent,
            "connectivity has 2",
        ),
        (MeshPart { degree: 0, ..PLATE }, ErrorKind::Unsupported, "degree 0"),
    ] {
        let error = open(path, part).err().unwrap();
        assert!(error.kind() == kind && error.to_string().contains(words), "{error:?}");
    }
    let mut writer = open(path, PLATE).unwrap();
    let error = writer.add_field(Ok(nodal("u", 0, &[]))).unwrap_err();
    assert_eq!(error.argument(), Some("components"));
    let error = writer.add_field(Ok(nodal("u", 2, &[0.0; 9]))).unwrap_err();
    assert!(error.to_string().contains("expected 10 values"), "{error}");
}
