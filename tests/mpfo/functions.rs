//! Pulses, tables, transformations and tolerances.

use fieldml::{ErrorKind, Function, Value, ValueKind};

use crate::xml::*;

/// From 1 kPa up to `top` in 250 ms, held for 150 ms, and down again at 75 kPa/s.
fn pulse(top: &str) -> Function {
    let symbols = format!("t:s low:Pa=1000 top:kPa={top} rise:ms=250 hold:ms=150 rate:kPa/s=75");
    let body = "(piecewise
        (piece (plus low (times (minus top low) (divide t rise))) (and (geq t 0) (lt t rise)))
        (piece top (and (geq t rise) (leq t (@held plus rise hold))))
        (piece (minus top (times rate (minus t #held)))
            (and (gt t #held) (lt t (plus #held (divide (minus top low) rate))))))";
    compile(&symbolic("kPa", &symbols, body))
}

#[test]
fn a_pulse_on_both_sides_of_each_breakpoint() {
    let pulse = pulse("16");
    for (t, pressure, slope) in [
        (0.0, 1.0, 60.0),
        (0.25f64.next_down(), 16.0, 60.0),
        (0.25, 16.0, 0.0),
        (0.4, 16.0, 0.0),
        (0.4f64.next_up(), 16.0, -75.0),
        (0.5, 8.5, -75.0),
        (0.5999, 1.0075, -75.0),
    ] {
        let (mut value, mut found) = ([0.0], [0.0]);
        pulse.differentiate_batch(&[&[t]], &mut value, &mut [&mut found]).unwrap();
        assert_close(at(&pulse, &[t]), pressure, 1e-13, "the pressure");
        assert_close(found[0], slope, 1e-13, "the slope");
    }
    for t in [-5e-324, 0.6001, f64::NAN] {
        assert_eq!(pulse.evaluate(&[Value::Real(t)]).unwrap_err().kind(), ErrorKind::Undefined);
    }
    let mut values = [0.0; 4];
    let error = pulse.evaluate_batch(&[&[0.0, 2.0, 0.3, 3.0]], &mut values).unwrap_err();
    assert_says(&error.to_string(), "f(t = 2 s) is undefined: no piece of \"f\" applies");
    assert_eq!(format!("{values:?}"), "[1.0, NaN, 16.0, NaN]");
}

#[test]
fn tolerances_give_bounds() {
    let bounds = |function: &Function, t| function.evaluate(&[Value::Real(t)]).unwrap().bounds;
    assert_eq!(bounds(&pulse("16"), 0.3), None);
    assert_eq!(bounds(&pulse("16~25%"), 0.0), None);
    let late = compile(&symbolic(
        "1",
        "t:s at:ms=100~10",
        "(piecewise (piece 1 (lt t at)) (otherwise 3))",
    ));
    let negative = compile(&symbolic("V", "t U:V=-10~10%", "U"));
    let interval = compile(&symbolic("V", "t U:V=[1,2]", "(times t U)"));
    for (function, t, [low, high]) in [
        (pulse("16~25%"), 0.3, [12.0, 20.0]),
        (pulse("16~2"), 0.125, [7.5, 9.5]),
        (late.clone(), 0.095, [1.0, 3.0]),
        (negative, 0.0, [-11.0, -9.0]),
        (interval, -2.0, [-4.0, -2.0]),
    ] {
        let found = bounds(&function, t).unwrap();
        assert!(
            (0.0..1e-13).contains(&(low - found[0])) && (0.0..1e-13).contains(&(found[1] - high)),
            "{found:?}"
        );
    }
    assert_eq!(calc(&late, "t=0.05"), "1");
    assert_eq!(calc(&pulse("16~2"), "t=0.3"), "16 kPa [14, 18]");
}

#[test]
fn tables_by_interval_point_and_string() {
    let hours = column("h", "1 2 3 4");
    for ranges in ["(0,10) [10,20] [20,30) (30,40]", "(0,10) [10,20] [1,30) (30,40]"] {
        let function = compile(&table(&hours, &[("T", column("degC", ranges))]));
        let next = f64::next_up;
        for (key, value) in [
            (next(0.0), 1.0),
            (9.999, 1.0),
            (10.0, 2.0),
            (20.0, 2.0),
            (next(20.0), 3.0),
            (next(30.0), 4.0),
            (40.0, 4.0),
        ] {
            assert_eq!(at(&function, &[key]), value, "{key}");
        }
        for key in ["0", "30", "40.000001", "nan"] {
            assert_says(&calc(&function, &format!("T={key}")), "undefined: no row");
        }
        assert_eq!(calc(&function, "T=283.15K"), "2 h");
    }
    let keys = [("site", column("", "apex base apex apex")), ("t", column("ms", "5 5 9 5"))];
    let function = compile(&table(&column("", "low mid high never"), &keys));
    assert_eq!(function.arguments()[0].kind, ValueKind::String);
    assert_eq!(calc(&function, "t=5 site=apex"), "low");
    assert_eq!(calc(&function, "t=9 site=apex"), "high");
    for missing in ["t=7 site=apex", "t=9 site=base", "t=5 site=low", "t=5 site=valve"] {
        assert_says(&calc(&function, missing), "undefined");
    }
    assert_says(
        &function.evaluate_batch(&[&[0.0], &[5.0]], &mut [0.0]).unwrap_err().to_string(),
        "\"site\" is a string",
    );
    let ranged = compile(&table(&column("h", "[1,2] [4,8]"), &[("n", column("1", "1 2"))]));
    assert_eq!(calc(&ranged, "n=2"), "6 h [4, 8]");
}

#[test]
fn sparse_tables_stay_sparse() {
    let sparse = |item: &str, default, index: u64, value| {
        let entry = tag(&format!("Element Index='{index}'"), &number(value));
        let content = tag("DefaultElement", &number(default)) + &tag("Elements", &entry);
        unit("V") + &tag(&format!("{item}SparseVector ElementCount='1000000000000000'"), &content)
    };
    let values = sparse("Number", "7", 1, "8");
    let function = compile(&table(
        &values,
        &[("U", sparse("TolerancedNumber", "0~0.5", 999_999_999_999, "3~0"))],
    ));
    assert_eq!([0.0, 0.5, 3.0].map(|key| at(&function, &[key])), [8.0, 8.0, 7.0]);
    assert_says(&calc(&function, "U=0.6"), "undefined");
    assert!(function.to_xml().unwrap().len() < 3000);
}

#[test]
fn transformations_and_functions_as_parameters() {
    let ramp = symbolic("V", "t:s r:V/s=3", "(times r t)");
    let delay = formula("x d:ms=500", "(minus x d)");
    let squared = formula("z", "(times z z)");
    let halved = symbolic("mV", "z:mV", "(divide z 2)");
    let delayed = transformed(&ramp, &[("t", &delay)], None);
    assert_eq!(calc(&compile(&delayed), "t=2"), "4.5 V");
    assert_eq!(
        calc(&compile(&transformed(&delayed, &[("t", &delay)], Some(&squared))), "t=2"),
        "9 V^2"
    );
    assert_eq!(calc(&compile(&transformed(&ramp, &[], Some(&halved))), "t=2"), "3000 mV");

    // Both transformations see the arguments as they were given.
    let difference = symbolic("1", "a b", "(minus a b)");
    let swapped =
        transformed(&difference, &[("a", &formula("b a", "b")), ("b", &formula("p q", "p"))], None);
    assert_eq!(calc(&compile(&swapped), "a=1 b=5"), "4");

    let steps = table(&column("V", "1 2"), &[("t", column("s", "[0,1) [1,2)"))]);
    let late = compile(&transformed(&steps, &[("t", &delay)], Some(&halved)));
    assert_eq!([1.499, 1.5].map(|t| at(&late, &[t])), [500.0, 1000.0]);
    assert_says(&calc(&late, "t=0.4"), "f(t = 0.4 s) is undefined");

    let offset = with_id("sum", &formula("t U=@ramp c:mV=250", "(plus U c)"));
    let both = document(&(offset + &with_id("ramp", &ramp)));
    assert_eq!(both.function_ids(), ["sum", "ramp"]);
    assert_eq!(calc(&compile(&both.extract("sum").unwrap()), "t=2"), "6.25 V");
    let applied = with_id("g", &formula("t U=@ramp d:ms=500", "(plus (U t) (U (minus t d)))"));
    let both = document(&(applied + &with_id("ramp", &ramp)));
    assert_eq!(both.check(), []);
    assert_eq!(calc(&both.function("g").unwrap(), "t=2"), "10.5 V");
}

#[test]
fn bad_assignments_say_what_is_wrong() {
    let pulse = pulse("16");
    for (given, expected) in [
        ("", "\"t\" has no value"),
        ("t", "expected NAME=VALUE"),
        ("x=1", "f(t) has no argument \"x\""),
        ("t=1 t=2", "given twice"),
        ("t=soon", "t=soon: expected a number"),
        ("t=1,5", "as a unit"),
        ("t=1V", "cannot convert V (volt) to s (second)"),
    ] {
        assert_says(&calc(&pulse, given), expected);
    }
}
