//! Documents in the manner of OpenCMISS-Iron and of pyfieldml.

use fieldml::{FieldArrays, Model, SaveOptions, Shape};

use crate::documents::*;
use crate::{assert_close, at, open, parse};

/// Three quadratic lines in the plane. The connectivity is 3 by 3, so it fits either way round.
fn iron(coordinate_indexes: &[&str], index: &str, declared: &[&str]) -> Model {
    let local = "localNodes.1d.line3.argument";
    let connectivity =
        dense("connectivity", "nodes", &[local, "at.element"], "3 3", "3 1 2  5 3 4  7 5 6");
    parse(&[
        import(&[
            "real.1d",
            "chart.1d.argument",
            "shape.unit.line",
            "interpolator.1d.unit.quadraticLagrange",
            local,
        ]),
        import(&[
            "parameters.1d.unit.quadraticLagrange",
            "parameters.1d.unit.quadraticLagrange.argument",
            "coordinates.rc.2d",
            "coordinates.rc.2d.component.argument",
        ]),
        ensemble("nodes", 7)
            + &mesh(1, 3, "shape.unit.line")
            + &argument("dofs", "real.1d", declared)
            + &array("order", "3", "2 3 1"),
        connectivity.replace(&format!("'{local}'"), &format!("'{local}' order='order'")),
        dense("positions", "real.1d", coordinate_indexes, "7 2", "0 0 1 1 2 4 3 9 4 16 5 25 6 36"),
        aggregate(
            "parameters",
            "parameters.1d.unit.quadraticLagrange",
            local,
            &[(0, "dofs")],
            &[("nodes.argument", "connectivity")],
        ),
        reference(
            "line",
            "interpolator.1d.unit.quadraticLagrange",
            &[
                ("chart.1d.argument", "at.xi"),
                ("parameters.1d.unit.quadraticLagrange.argument", "parameters"),
            ],
        ),
        format!(
            "<AggregateEvaluator name='coordinates' valueType='coordinates.rc.2d'><Bindings>{index}{}</Bindings><ComponentEvaluators default='line'/></AggregateEvaluator>",
            binds(&[("dofs", "positions")])
        ),
    ])
}

#[test]
fn iron_s_departures_are_understood_and_each_is_named() {
    let model = iron(&["coordinates.rc.2d.component.argument", "nodes.argument"], "", &[]);
    assert_close(&at(&open(&model, "coordinates"), 2, &[0.25]).unwrap(), &[2.5, 6.25, 2.0, 10.0]);
    let warnings: Vec<_> =
        model.warnings().iter().map(|warning| warning.message().to_owned()).collect();
    assert_eq!(
        warnings,
        [
            "\"coordinates\" has no BindIndex, so its index is taken to be \"coordinates.rc.2d.component.argument\"",
            "\"dofs\" declares no arguments, but is used as a function of \"nodes.argument\"",
            "\"connectivity\" lists its dense indexes fastest first, as OpenCMISS-Iron does, and its order gives each member's column",
            "\"positions\" lists its dense indexes fastest first, as OpenCMISS-Iron does",
        ]
    );
}

#[test]
fn a_square_array_in_a_conforming_document_is_read_as_the_format_says() {
    let model = iron(
        &["nodes.argument", "coordinates.rc.2d.component.argument"],
        "<BindIndex argument='coordinates.rc.2d.component.argument' indexNumber='1'/>",
        &["nodes.argument"],
    );
    // The rows are the local nodes 2, 3 and 1, so element 1 runs from node 7 through 3 to 5.
    let field = open(&model, "coordinates");
    assert_eq!([0.0, 0.5, 1.0].map(|xi| at(&field, 1, &[xi]).unwrap()[0]), [6.0, 2.0, 4.0]);
    assert_eq!(model.warnings(), []);
}

#[test]
fn a_square_array_is_ambiguous_where_a_document_lists_indexes_both_ways() {
    let table = |name: &str, indexes: [&str; 2], sizes: &str, values: &str| {
        dense(name, "real.1d", &indexes, sizes, values)
    };
    let model = parse(&[
        import(&["real.1d"]) + &ensemble("two", 2) + &ensemble("pair", 2) + &ensemble("three", 3),
        table("forward", ["two.argument", "three.argument"], "2 3", "1 2 3 4 5 6"),
        table("backward", ["two.argument", "three.argument"], "3 2", "1 2 3 4 5 6"),
        table("square", ["two.argument", "pair.argument"], "2 2", "1 2 3 4"),
    ]);
    let faults = model.check();
    assert!(
        faults.len() == 1
            && faults[0]
                .message()
                .starts_with("\"square\": the order of its dense indexes is ambiguous"),
        "{faults:?}"
    );
}

/// A plane mesh as Iron writes its results: with `BindIndex`, and with an argument `dofs` that
/// declares no node. `more` binds that.
fn iron_plane(
    basis: &str,
    local: &str,
    connectivity: [&str; 2],
    nodes: usize,
    more: &str,
) -> Model {
    let (vector, interpolator) =
        (format!("parameters.2d.unit.{basis}"), format!("interpolator.2d.unit.{basis}"));
    let (local, input) = (format!("localNodes.2d.{local}.argument"), format!("{vector}.argument"));
    let [sizes, values] = connectivity;
    parse(&[
        import(&["real.1d", "chart.2d.argument", "shape.unit.square", "coordinates.rc.2d", AXIS]),
        import(&[&vector, &interpolator, &local, &input]),
        ensemble("nodes", nodes) + &argument("dofs", "real.1d", &[]),
        mesh(2, sizes[..1].parse().unwrap(), "shape.unit.square"),
        dense("connectivity", "nodes", &[&local, "at.element"], sizes, values),
        aggregate("own", &vector, &local, &[(0, "dofs")], &[("nodes.argument", "connectivity")]),
        reference("template", &interpolator, &[("chart.2d.argument", "at.xi"), (&input, "own")]),
        more.into(),
    ])
}

const AXIS: &str = "coordinates.rc.2d.component.argument";
const FOUR_SQUARES: [&str; 2] = ["4 4", "5 6 8 9  1 2 4 5  4 5 7 8  2 3 5 6"];
const TWO_TRIANGLES: [&str; 2] = ["2 3", "1 2 3  4 3 2"];

fn iron_coordinates(sizes: &str, values: &str) -> String {
    dense("positions", "real.1d", &[AXIS, "nodes.argument"], sizes, values)
        + &aggregate("x", "coordinates.rc.2d", AXIS, &[(0, "template")], &[("dofs", "positions")])
}

#[test]
fn fields_added_to_iron_s_document_keep_their_own_order_of_indexes() {
    let coordinates = iron_coordinates("9 2", "0 0 1 0 2 0 0 1 1 1 2 1 0 2 1 2 2 2");
    let mut model = iron_plane("bilinearLagrange", "square2x2", FOUR_SQUARES, 9, &coordinates);
    let (mesh, counted) = (model.find("mesh").unwrap(), (0..18).map(f64::from).collect::<Vec<_>>());
    let value = |model: &Model, name| {
        let found = at(&open(model, name), 2, &[0.25, 0.5]).unwrap();
        found[..found.len() / 3].to_vec()
    };
    model.add_field(mesh, "u", FieldArrays::nodal(1, &counted[..9])).unwrap();
    model.add_field(mesh, "e", FieldArrays::per_element(4, &counted[..16])).unwrap();
    assert_close(&value(&model, "u"), &[1.75]);
    assert_close(&value(&model, "e"), &[4.0, 5.0, 6.0, 7.0]);
    model.add_field(mesh, "v", FieldArrays::nodal(2, &counted)).unwrap();
    let dir = tempfile::tempdir().unwrap();
    let path = dir.path().join("more.fieldml");
    model.save(&path, &SaveOptions::default()).unwrap();
    for model in [Model::open(&path).unwrap(), model] {
        assert_close(&value(&model, "v"), &[3.5, 4.5]);
        assert_close(&value(&model, "x"), &[0.25, 0.5]);
        assert_eq!(model.check(), []);
    }
}

fn iron_scalar(sizes: &str, values: &str) -> String {
    dense("values", "real.1d", &["nodes.argument"], sizes, values)
        + &reference("u", "template", &[("dofs", "values")])
}

#[test]
fn iron_s_square_array_is_not_guessed_at_when_no_other_tells_its_order() {
    let scalar = iron_scalar("9 1", "1 2 3 4 5 6 7 8 9");
    // An array that a program has added since says nothing of Iron's own.
    let added = dense("added", "real.1d", &["nodes.argument", AXIS], "9 2", &"1 ".repeat(18));
    for more in [scalar.clone(), scalar + &added] {
        let model = iron_plane("bilinearLagrange", "square2x2", FOUR_SQUARES, 9, &more);
        let error = model.open_field(model.find("u").unwrap()).err().unwrap();
        assert!(error.to_string().contains("ambiguous"), "{error}");
    }
}

#[test]
fn a_field_that_another_uses_may_also_leave_the_node_undeclared() {
    let more = iron_scalar("4", "1 2 3 4") + &reference("alias", "u", &[]);
    let model = iron_plane("bilinearSimplex", "triangle3", TWO_TRIANGLES, 4, &more);
    assert_close(&at(&open(&model, "alias"), 1, &[0.25, 0.5]).unwrap(), &[2.25, 1.0, 2.0]);
}

#[test]
fn iron_s_triangles_are_not_taken_for_the_squares_that_it_calls_them() {
    let coordinates = iron_coordinates("4 2", "0 0 1 0 0 1 1 1");
    let model = iron_plane("bilinearSimplex", "triangle3", TWO_TRIANGLES, 4, &coordinates);
    let field = open(&model, "x");
    assert_eq!(field.shape(1).unwrap(), Shape::Triangle);
    assert_close(&[field.measure(None).unwrap()], &[1.0]);
    assert!(model.warnings().iter().any(|said| said.message().contains("names the shape square")));
    assert_eq!(model.check(), []);
}

fn pyfieldml(basis: &str, arrays: &[(&str, &str, &str)]) -> fieldml::Result<Model> {
    let array = |(name, sizes, values): &(&str, &str, &str)| {
        format!(
            "<ParameterEvaluator name='{name}' valueType='t'><DenseArrayData><DataSource name='{name}_src' location='/' rank='2'>\
             <ArrayDataSize>{sizes}</ArrayDataSize></DataSource><DataResourceString>{values}</DataResourceString></DenseArrayData></ParameterEvaluator>"
        )
    };
    let content = format!(
        "<ContinuousType name='t'/><EnsembleType name='m.elements'><Members><MemberRange min='1' max='1'/></Members></EnsembleType>\
         <MeshType name='m'><Elements name='m.elements'/><Chart name='m.xi'/></MeshType>{}<ExternalEvaluator name='library.basis.{basis}' valueType='t'/>",
        arrays.iter().map(array).collect::<String>()
    );
    Model::from_bytes(document(&content).as_bytes(), "test.fieldml")
}

#[test]
fn pyfieldml_s_arrays_become_fields() {
    let triangle = [
        ("x", "6 2", "0 0 2 0 0 2 1 0 1 1 0 1"),
        ("x.connectivity", "1 6", "1 2 3 4 5 6"),
        ("square", "6", "0 4 0 1 1 0"),
        ("material", "1", "7"),
    ];
    let model = pyfieldml("quadratic_lagrange.triangle", &triangle).unwrap();
    assert!(
        model.warnings()[0].message().contains("pyfieldml's dialect") && model.find("m").is_some()
    );
    assert_close(&at(&open(&model, "x"), 1, &[0.2, 0.3]).unwrap(), &[0.4, 0.6, 2.0, 0.0, 0.0, 2.0]);
    assert_close(&at(&open(&model, "square"), 1, &[0.2, 0.3]).unwrap(), &[0.16, 1.6, 0.0]);
    assert_close(&at(&open(&model, "material"), 1, &[0.2, 0.3]).unwrap(), &[7.0, 0.0, 0.0]);

    // x^3, once the second derivative is scaled.
    let line = [
        ("x", "2 1", "0 1"),
        ("x.connectivity", "1 2", "1 2"),
        ("x.derivatives", "2 1", "0 1.5"),
        ("x.scales", "1 2", "5 2"),
    ];
    assert_close(
        &at(&open(&pyfieldml("cubic_hermite.line", &line).unwrap(), "x"), 1, &[0.5]).unwrap(),
        &[0.125, 0.75],
    );
    assert!(pyfieldml("spline.line", &line).unwrap_err().to_string().contains("unknown basis"));
}
