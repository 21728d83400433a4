//! Faults that the type rules let through.

use crate::documents::*;
use crate::meaning::two_lines;
use crate::parse;

#[test]
fn a_sound_model_has_no_faults() {
    assert_eq!(parse(&two_lines(3, &[])).check(), []);
}

#[test]
fn every_fault_is_found_once_with_its_line_and_object() {
    let local = "parameters.1d.unit.linearLagrange.component.argument";
    let model = parse(&two_lines(
        4,
        &[
            piecewise("stray", "real.1d", "at.element", &[(1, "u"), (2, "u"), (5, "u")], &[]),
            dense("long", "real.1d", &["nodes.argument"], "4", "1 2 3 4"),
            dense("few", "real.1d", &["nodes.argument"], "3", "1 2"),
            aggregate("gappy", "parameters.1d.unit.linearLagrange", local, &[(1, "values")], &[]),
            reference(
                "loose",
                "interpolator.1d.unit.linearLagrange",
                &[("chart.1d.argument", "at.xi")],
            ),
            constant("fourth", "nodes", "4"),
            array("list", "2", "1 5")
                + "<EnsembleType name='miscounted'><Members><MemberListData count='3' data='list'/></Members></EnsembleType>",
            array("keys", "2 1", "1 8")
                + "<ParameterEvaluator name='sparse' valueType='real.1d'><DOKArrayData keyData='keys' valueData='list'>\
                <SparseIndexes><IndexEvaluator evaluator='nodes.argument'/></SparseIndexes></DOKArrayData></ParameterEvaluator>",
        ],
    ));
    let expected = [
        (6, "\"connectivity\": it has values that are out of the range of \"nodes\": 4 (value 4)"),
        (11, "\"stray\": it has keys that are outside the ensemble of its index: 5"),
        (13, "\"long\": its indexes need an array of size [3], but \"long.data\" has size [4]"),
        (15, "\"few\": the array \"few.data\": "),
        (16, "\"gappy\": it is incomplete, with no default and no evaluator for component 2"),
        (
            17,
            "\"loose\": it is no field, because it has unbound arguments: \"parameters.1d.unit.linearLagrange.argument\"",
        ),
        (18, "\"fourth\": expected a member of \"nodes\", found \"4\""),
        (20, "the ensemble \"miscounted\": its count is 3, but \"list\" gives 2 members"),
        (22, "\"sparse\": it has keys that are outside the ensemble \"nodes\": 8 in row 2"),
    ];
    let faults = model.check();
    assert_eq!(faults.len(), expected.len(), "{faults:#?}");
    for (fault, (line, start)) in faults.iter().zip(expected) {
        assert!(fault.to_string().starts_with(&format!("test.fieldml:{line}: {start}")), "{fault}");
    }
}

#[test]
fn a_shape_of_the_wrong_dimension_is_a_fault() {
    let faults = parse(&[import(&["shape.unit.square"]), mesh(3, 1, "shape.unit.square")]).check();
    assert!(
        faults.len() == 1
            && faults[0].message().ends_with("give a square, but it has 3 dimensions"),
        "{faults:?}"
    );
}
