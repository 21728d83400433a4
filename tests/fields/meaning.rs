//! The meaning of each kind of evaluator, with values worked out by hand.

use fieldml::{ErrorKind, Model};

use crate::documents::*;
use crate::{assert_close, at, open, parse};

fn value(model: &Model, name: &str, arguments: &[(&str, &[f64])]) -> fieldml::Result<Vec<f64>> {
    let arguments: Vec<_> =
        arguments.iter().map(|&(name, values)| (model.find(name).unwrap(), values)).collect();
    model.evaluate(model.find(name).unwrap(), &arguments)
}

/// Arguments `i` and `j` from 1 to 3, constants `1` to `3`, `table(i, j) = 10 i + j`, `row(i) = 100 i`,
/// and `next(i)`, which counts on.
fn scopes(more: &[String]) -> Model {
    let mut parts = vec![
        import(&["real.1d", "real.3d", "real.3d.component.argument"]),
        ensemble("n", 3),
        argument("i", "n", &[]),
        argument("j", "n", &[]),
    ];
    parts.extend(["1", "2", "3"].map(|member| constant(member, "n", member)));
    parts.push(dense("table", "real.1d", &["i", "j"], "3 3", "11 12 13 21 22 23 31 32 33"));
    parts.extend([
        dense("row", "real.1d", &["i"], "3", "100 200 300"),
        dense("next", "n", &["i"], "3", "2 3 1"),
    ]);
    parse(&[&parts, more].concat())
}

#[test]
fn the_innermost_bind_counts_and_its_source_sees_the_outer_one() {
    let model = scopes(&[
        reference("inner", "table", &[("i", "2")]),
        reference("outer", "inner", &[("i", "1"), ("j", "3")]),
        reference("once", "row", &[("i", "next")]),
        reference("twice", "once", &[("i", "next")]),
        reference("swapped", "table", &[("i", "j"), ("j", "i")]),
        reference("sibling", "table", &[("j", "next"), ("i", "2")]),
    ]);
    assert_eq!(value(&model, "outer", &[]).unwrap(), [23.0]);
    assert_eq!(value(&model, "twice", &[("i", &[1.0])]).unwrap(), [300.0]);
    assert_eq!(value(&model, "swapped", &[("i", &[1.0]), ("j", &[3.0])]).unwrap(), [31.0]);
    assert_eq!(value(&model, "sibling", &[("i", &[1.0])]).unwrap(), [23.0]);
}

#[test]
fn a_source_takes_only_declared_arguments_from_where_it_is_used() {
    let model = scopes(&[
        argument("f", "real.1d", &["i"]),
        reference("use", "f", &[("i", "2"), ("j", "2")]),
        reference("bound", "use", &[("f", "table")]),
        // `g` is a function of the function `f`.
        argument("g", "real.1d", &["f"]),
        reference("f.at.3", "f", &[("i", "3")]),
        reference("apply", "g", &[("f", "row")]),
        reference("higher", "apply", &[("g", "f.at.3")]),
    ]);
    assert_eq!(value(&model, "bound", &[("i", &[1.0]), ("j", &[1.0])]).unwrap(), [21.0]);
    assert!(
        value(&model, "bound", &[])
            .unwrap_err()
            .to_string()
            .contains("\"j\": this argument is needed")
    );
    assert_eq!(value(&model, "higher", &[]).unwrap(), [300.0]);
}

#[test]
fn choices_aggregates_and_results_of_every_type() {
    let model = scopes(&[
        import(&["boolean", "shape.unit.triangle", "chart.2d.argument"]),
        constant("minus", "real.1d", " -1.5D0 "),
        piecewise("indirect", "real.1d", "j", &[(0, "minus"), (3, "row")], &[("j", "next")]),
        "<ContinuousType name='triple'><Components name='k' count='3'/></ContinuousType>".into(),
        aggregate("vector", "triple", "i", &[(0, "indirect"), (3, "table")], &[("j", "1")]),
        constant("literal", "real.3d", "1 2e0, 3"),
        dense("rows", "real.3d", &["i"], "3 3", "1 2 3 4 5 6 7 8 9"),
        dense("flags", "boolean", &["i"], "3", "1 0 true"),
    ]);
    assert_eq!(value(&model, "vector", &[]).unwrap(), [-1.5, 200.0, 31.0]);
    assert_eq!(value(&model, "literal", &[]).unwrap(), [1.0, 2.0, 3.0]);
    assert_eq!(value(&model, "rows", &[("i", &[2.0])]).unwrap(), [4.0, 5.0, 6.0]);
    assert_eq!(value(&model, "next", &[("i", &[3.0])]).unwrap(), [1.0]);
    assert_eq!([2.0, 3.0].map(|i| value(&model, "flags", &[("i", &[i])]).unwrap()[0]), [0.0, 1.0]);
    let inside = |xi: [f64; 2]| {
        value(&model, "shape.unit.triangle", &[("chart.2d.argument", &xi)]).unwrap()[0]
    };
    assert_eq!([inside([0.5, 0.5]), inside([0.5, 0.6])], [1.0, 0.0]);
}

#[test]
fn an_undefined_value_names_the_evaluator_and_the_index() {
    let model = scopes(&[
        piecewise("partial", "real.1d", "i", &[(1, "row")], &[]),
        aggregate("short", "real.3d", "real.3d.component.argument", &[(1, "row"), (3, "row")], &[]),
        dense("wild", "n", &["j"], "3", "1 2 4"),
        reference("beyond", "row", &[("i", "wild")]),
        array("keys", "1 2", "2 3") + &array("values", "1", "7"),
        "<ParameterEvaluator name='sparse' valueType='real.1d'><DOKArrayData keyData='keys' valueData='values'><SparseIndexes>\
         <IndexEvaluator evaluator='i'/><IndexEvaluator evaluator='j'/></SparseIndexes></DOKArrayData></ParameterEvaluator>"
            .into(),
    ]);
    let given: [(&str, &[f64]); 2] = [("i", &[3.0]), ("j", &[3.0])];
    for (name, expected) in [
        ("partial", "\"partial\": it has no evaluator for \"i\" = 3, and no default"),
        ("short", "\"short\": it has no evaluator for component 2"),
        ("beyond", "\"wild\": its value at [3] is 4, which is not a member of \"n\""),
        ("sparse", "\"sparse\": it has no value at \"i\" = 3, \"j\" = 3"),
    ] {
        let error = value(&model, name, &given).unwrap_err();
        assert_eq!((error.kind(), error.diagnostic().message()), (ErrorKind::Undefined, expected));
    }
    assert_eq!(value(&model, "sparse", &[("i", &[2.0]), ("j", &[3.0])]).unwrap(), [7.0]);
    assert!(
        value(&model, "row", &[("i", &[1.5])])
            .unwrap_err()
            .to_string()
            .contains("1.5 is not a member")
    );
}

/// A field on one element whose parameters are a constant.
fn interpolated(
    dimension: usize,
    basis: &str,
    parameters: &[f64],
    scaling: Option<&[f64]>,
) -> Model {
    let [of_type, chart] =
        [format!("parameters.{dimension}d.unit.{basis}"), format!("chart.{dimension}d.argument")];
    let interpolator = format!(
        "interpolator.{dimension}d.unit.{basis}{}",
        if scaling.is_some() { "Scaled" } else { "" }
    );
    let (argument, scale, shape) = (
        format!("{of_type}.argument"),
        format!("{of_type}Scaling.argument"),
        ["shape.unit.line", "shape.unit.square", "shape.unit.cube"][dimension - 1],
    );
    let literal =
        |numbers: &[f64]| numbers.iter().map(f64::to_string).collect::<Vec<_>>().join(" ");
    let mut pairs = vec![(&*chart, "at.xi"), (&*argument, "parameters")];
    pairs.extend(scaling.map(|_| (&*scale, "scaling")));
    let names = [&*of_type, &interpolator, shape]
        .into_iter()
        .chain(pairs.iter().map(|&(argument, _)| argument));
    parse(&[
        import(&names.collect::<Vec<_>>()),
        mesh(dimension, 1, shape),
        constant("parameters", &of_type, &literal(parameters))
            + &constant("scaling", &of_type, &literal(scaling.unwrap_or(parameters))),
        reference("field", &interpolator, &pairs),
    ])
}

#[test]
fn each_node_order_of_the_standard_library_reproduces_a_polynomial() {
    let grid = |dimension: u32, degree: usize| {
        let node = |number: usize| {
            (0..dimension)
                .map(|axis| (number / (degree + 1).pow(axis) % (degree + 1)).to_string())
                .collect::<String>()
        };
        (0..(degree + 1).pow(dimension)).map(node).collect::<Vec<_>>().join(" ")
    };
    let mut orders: Vec<(String, usize, String)> = [
        ("bilinearSimplex", 1, "00 10 01"),
        ("biquadraticSimplex", 2, "00 10 20 01 11 02"),
        ("biquadraticSimplex.vtk", 2, "00 20 02 10 11 01"),
        ("trilinearSimplex", 1, "000 100 010 001"),
        ("triquadraticSimplex", 2, "000 100 200 010 110 020 001 101 011 002"),
        ("triquadraticSimplex.vtk", 2, "000 200 020 002 100 110 010 001 101 011"),
        ("triquadraticSimplex.zienkiewicz", 2, "000 200 020 002 100 010 001 110 011 101"),
        ("trilinearWedge12", 1, "000 100 010 001 101 011"),
        (
            "triquadraticWedge12",
            2,
            "000 100 200 010 110 020 001 101 201 011 111 021 002 102 202 012 112 022",
        ),
    ]
    .map(|(name, degree, nodes)| (name.into(), degree, nodes.into()))
    .into();
    for (dimension, prefix) in (1..).zip(["", "bi", "tri"]) {
        orders.extend((1..).zip(["linear", "quadratic", "cubic"]).map(|(degree, word)| {
            (format!("{prefix}{word}Lagrange"), degree, grid(dimension, degree))
        }));
    }
    for (name, degree, nodes) in orders {
        let slope = [2.0, -3.0, 5.0];
        let line =
            |xi: &[f64]| 1.0 + xi.iter().zip(slope).map(|(xi, slope)| xi * slope).sum::<f64>();
        let places: Vec<Vec<_>> = nodes
            .split(' ')
            .map(|node| node.bytes().map(|digit| f64::from(digit - b'0') / degree as f64).collect())
            .collect();
        let parameters: Vec<_> = places.iter().map(|xi| line(xi).powi(degree as i32)).collect();
        let xi = &[0.2, 0.3, 0.15][..places[0].len()];
        let model = interpolated(xi.len(), &name, &parameters, None);
        let derivatives = slope[..xi.len()]
            .iter()
            .map(|slope| slope * degree as f64 * line(xi).powi(degree as i32 - 1));
        let expected: Vec<_> =
            [line(xi).powi(degree as i32)].into_iter().chain(derivatives).collect();
        assert_close(&at(&open(&model, "field"), 1, xi).unwrap(), &expected);
        assert_close(&value(&model, "field", &[("at.xi", xi)]).unwrap(), &expected[..1]);
    }
}

#[test]
fn hermite_parameters_are_grouped_by_corner_and_may_be_scaled() {
    // Each direction contributes the factor (x + 1)^3, or its derivative.
    let factor = |x: f64, is_derivative: bool| {
        if is_derivative { 3.0 * (x + 1.0).powi(2) } else { (x + 1.0).powi(3) }
    };
    for (dimension, name) in (1..).zip(["cubicHermite", "bicubicHermite", "tricubicHermite"]) {
        let parameter = |number: usize| {
            (0..dimension)
                .map(|axis| {
                    factor((number >> (dimension + axis) & 1) as f64, number >> axis & 1 == 1)
                })
                .product::<f64>()
        };
        let count = 1 << (2 * dimension);
        let scaling: Vec<_> = (0..count).map(|number| 1.0 + number as f64).collect();
        let (plain, divided): (Vec<_>, Vec<_>) = (0..count)
            .map(|number| (parameter(number), parameter(number) / scaling[number]))
            .unzip();
        let xi = &[0.2, 0.7, 0.4][..dimension];
        let expected: Vec<_> = (0..=dimension)
            .map(|along| (0..dimension).map(|axis| factor(xi[axis], axis + 1 == along)).product())
            .collect();
        for model in [
            interpolated(dimension, name, &plain, None),
            interpolated(dimension, name, &divided, Some(&scaling)),
        ] {
            assert!(open(&model, "field").is_compiled());
            assert_close(&at(&open(&model, "field"), 1, xi).unwrap(), &expected);
            assert_close(&value(&model, "field", &[("at.xi", xi)]).unwrap(), &expected[..1]);
        }
    }
}

/// Two lines with the nodes 1, 2 and 2, `last`, and the field `u`.
pub fn two_lines(last: i32, more: &[String]) -> Vec<String> {
    let local = "parameters.1d.unit.linearLagrange.component.argument";
    let parts = [
        import(&[
            "real.1d",
            "chart.1d",
            "chart.1d.argument",
            "chart.1d.component.argument",
            "shape.unit.line",
            "interpolator.1d.unit.linearLagrange",
        ]),
        import(&[
            "parameters.1d.unit.linearLagrange",
            "parameters.1d.unit.linearLagrange.argument",
            local,
        ]),
        ensemble("nodes", 3) + &mesh(1, 2, "shape.unit.line"),
        dense("connectivity", "nodes", &["at.element", local], "2 2", &format!("1 2 2 {last}")),
        dense("values", "real.1d", &["nodes.argument"], "3", "0.25 0.5 1"),
        aggregate(
            "parameters",
            "parameters.1d.unit.linearLagrange",
            local,
            &[(0, "values")],
            &[("nodes.argument", "connectivity")],
        ),
        reference(
            "u",
            "interpolator.1d.unit.linearLagrange",
            &[
                ("chart.1d.argument", "at.xi"),
                ("parameters.1d.unit.linearLagrange.argument", "parameters"),
            ],
        ),
    ];
    [&parts, more].concat()
}

#[test]
fn a_graph_that_does_not_reduce_is_interpreted_with_exact_derivatives() {
    // `u` is evaluated at the xi that `u` itself gives.
    let model = parse(&two_lines(
        3,
        &[
            aggregate("warped", "chart.1d", "chart.1d.component.argument", &[(0, "u")], &[]),
            reference("composed", "u", &[("at.xi", "warped")]),
        ],
    ));
    let field = open(&model, "composed");
    assert!(open(&model, "u").is_compiled() && !field.is_compiled());
    assert_close(&at(&field, 2, &[0.5]).unwrap(), &[0.5 + 0.5 * 0.75, 0.25]);
    assert_close(
        &field.integrate(&open(&model, "u"), None).unwrap(),
        &[0.25 * (0.25 + 0.25 * 0.375) + 0.5 * 0.875],
    );
}

#[test]
fn a_faulty_element_fails_by_name_and_is_not_skipped() {
    let model = parse(&two_lines(9, &[]));
    let field = open(&model, "u");
    assert_close(&at(&field, 1, &[0.5]).unwrap(), &[0.375, 0.25]);
    for error in [at(&field, 2, &[0.5]).unwrap_err(), field.measure(None).unwrap_err()] {
        assert!(
            error.to_string().contains("\"connectivity\": its value at [2, 2] is 9"),
            "{error}"
        );
    }
    assert!(
        at(&field, 3, &[0.5])
            .unwrap_err()
            .to_string()
            .contains("element 3, which is not a member of \"mesh\"")
    );
}

#[test]
fn a_long_chain_takes_no_stack_and_a_deep_one_is_refused() {
    let chain = (0..20_000)
        .map(|link| reference(&format!("link{link}"), &format!("link{}", link + 1), &[]));
    let deep = (0..2_000).map(|level| {
        dense(&format!("deep{level}"), "n", &[&format!("deep{}", level + 1)], "3", "1 2 3")
    });
    let model = scopes(
        &chain
            .chain(deep)
            .chain([reference("link20000", "row", &[("i", "2")]), constant("deep2000", "n", "1")])
            .collect::<Vec<_>>(),
    );
    assert_eq!(value(&model, "link0", &[]).unwrap(), [200.0]);
    assert_eq!(value(&model, "deep0", &[]).unwrap_err().kind(), ErrorKind::Limit);
}

#[test]
fn a_field_that_is_opened_after_its_file_has_changed_has_the_new_values() {
    let dir = tempfile::tempdir().unwrap();
    let (path, numbers) = (dir.path().join("a.fieldml"), dir.path().join("u.txt"));
    let external = "<DataResourceHref xlink:href='u.txt' format='PLAIN_TEXT'/>";
    std::fs::write(
        &path,
        document(&two_lines(3, &[]).concat())
            .replace("<DataResourceString>0.25 0.5 1\n</DataResourceString>", external),
    )
    .unwrap();
    std::fs::write(&numbers, "1 2 3").unwrap();
    let model = Model::open(&path).unwrap();
    let before = open(&model, "u");
    std::fs::write(&numbers, "10 20 30").unwrap();
    assert_eq!(
        [&before, &open(&model, "u")].map(|field| at(field, 2, &[1.0]).unwrap()[0]),
        [3.0, 30.0]
    );
}
