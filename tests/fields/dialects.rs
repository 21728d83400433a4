//! Documents in the manner of OpenCMISS-Iron and of pyfieldml.

use fieldml::Model;

use crate::documents::*;
use crate::{assert_close, at, open, parse};

/// Three quadratic lines in the plane. The connectivity is 3 by 3, so it fits either way round.
fn iron(coordinate_indexes: &[&str], index: &str) -> Model {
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
            + &argument("dofs", "real.1d", &[])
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
    let model = iron(&["coordinates.rc.2d.component.argument", "nodes.argument"], "");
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
    );
    // The rows are the local nodes 2, 3 and 1, so element 1 runs from node 7 through 3 to 5.
    let field = open(&model, "coordinates");
    assert_eq!([0.0, 0.5, 1.0].map(|xi| at(&field, 1, &[xi]).unwrap()[0]), [6.0, 2.0, 4.0]);
    assert!(model.warnings().iter().all(|warning| !warning.message().contains("fastest")));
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
