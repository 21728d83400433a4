//! Units within formulas.

use crate::xml::*;

#[test]
fn values_convert_to_consistent_units() {
    for (result, symbols, body, given, expected) in [
        (
            "1",
            "t:s tau:ms=250",
            "(exp (unary_minus (divide t tau)))",
            "t=0.5",
            "0.1353352832366127",
        ),
        ("mV", "a:V b:mV=20", "(plus a b)", "a=1.5", "1520 mV"),
        ("V", "t:s r:V/min=3", "(times r t)", "t=30", "1.5 V"),
        ("1", "t:ms f:kHz=0.25", "(sin (times 2 pi f t))", "t=1", "1"),
        ("1", "a:deg", "(cos a)", "a=180", "-1"),
        ("deg", "x", "(arctan x)", "x=1", "45 deg"),
        ("ms", "a:s b:s=4", "(root (plus (power a 2) (power b 2)) 2)", "a=3", "5000 ms"),
        ("1", "t:s end:h=1.1", "(leq end t)", "t=3960", "true"),
        ("1", "t:s T:ms=800", "(floor (divide t T))", "t=2", "2"),
        ("s", "t:ms", "(floor t)", "t=1500.7", "1.5 s"),
        ("s", "t:s", "(plus t (times 5 (prefix milli second)))", "t=1", "1.005 s"),
        ("1", "f:kHz", "(log 10 f)", "f=100", "2"),
        ("s", "t:s", "t", "t=2min", "120 s"),
        ("ohm", "R:ohm", "(times R i)", "R=1+2i", "-2+1i ohm"),
    ] {
        assert_eq!(calc(&compile(&symbolic(result, symbols, body)), given), expected, "{body}");
    }
}

#[test]
fn celsius_as_a_temperature_and_as_a_difference() {
    for (result, symbols, body, expected) in [
        ("K", "T:degC", "T", 303.15),
        ("degC", "T:K", "T", -243.15),
        ("K", "T:degC T0:degC=20", "(minus T T0)", 10.0),
        ("degC", "T:degC T0:degC=20", "(minus T T0)", 10.0),
        ("K", "T:degC T0:K=293.15", "(minus T T0)", 10.0),
        ("degC", "T:degC T0:K=313.15", "(minus T0 T)", 10.0),
        ("degC", "T:K T0:K=20", "(minus T T0)", 10.0),
        ("degC", "T:degC d:K=5", "(plus T d)", 35.0),
        ("degC", "T:degC d:K=5", "(minus T d)", 25.0),
        ("K", "T:degC d:degC=5", "(plus T d)", 308.15),
        ("K", "T:degC U:degC=10", "(divide (plus T U) 2)", 293.15),
        ("K", "t:s T0:degC=20 r:degC/min=4", "(plus T0 (times r t))", 295.15),
        ("degC", "t:s T0:K=300 r:degC/min=4", "(plus (times r t) T0)", 28.85),
        ("degC", "t:s T0:degC=20 r:K/min=4", "(minus T0 (times r t))", 18.0),
        ("K", "t:s T0:degC=20 A:degC=8 t1:min=1", "(minus T0 (divide (times A t) t1))", 289.15),
        (
            "degC",
            "t:s a:degC=20 b:degC=40 t1:min=1",
            "(plus a (times (minus b a) (divide t t1)))",
            30.0,
        ),
        ("1", "T:degC T0:degC=20 a:1/K=0.5", "(times a (minus T T0))", 5.0),
        ("1", "T:degC B:K=606.3", "(divide B T)", 2.0),
        ("1", "T:degC T0:degC=0", "(power (divide T T0) 4)", (303.15f64 / 273.15).powi(4)),
        ("1", "T:degC T0:K=303.15", "(divide (power T 2) (times T0 T0))", 1.0),
        ("V", "T:degC T0:degC=0 U:V=273.15", "(times (divide T T0) U)", 303.15),
        ("V", "T:degC T0:degC=0 U:V=273.15", "(root (power (times (divide T T0) U) 2) 2)", 303.15),
        ("1", "T:degC B:K=606.3", "(power (divide B T) 1)", 2.0),
        ("mV", "T:degC k:mV/degC=10", "(times k T)", 300.0),
        ("1", "T:degC T0:degC=10 d:degC=10", "(power 3 (divide (minus T T0) d))", 9.0),
        ("degC", "T:degC top:K=298.15", "(min T top)", 25.0),
        ("degC", "T:degC", "(unary_minus T)", -30.0),
    ] {
        let function = compile(&symbolic(result, symbols, body));
        assert_close(at(&function, &[30.0]), expected, 1e-14, &format!("{symbols} {body}"));
    }
}

#[test]
fn derivatives_are_per_declared_unit() {
    let function = compile(&symbolic("Pa", "t:ms r:kPa/s=64", "(times r t)"));
    let (mut value, mut slope) = ([0.0], [0.0]);
    function.differentiate_batch(&[&[250.0]], &mut value, &mut [&mut slope]).unwrap();
    assert_eq!((value, slope), ([16000.0], [64.0]));
}

#[test]
fn inconsistent_units_and_kinds_are_faults() {
    for (result, body, expected) in [
        ("V", "(plus U t)", "cannot add V (volt) and s (second)"),
        ("V", "(minus T t)", "cannot subtract degC (degree-Celsius) and s (second)"),
        ("1", "(lt t U)", "cannot compare s (second) and V (volt)"),
        ("V", "(piecewise (piece U true) (otherwise t))", "V (volt) and s (second)"),
        ("V", "(times U t)", "cannot convert V*s to V (volt)"),
        ("V", "(sin (divide t d))", "cannot convert 1 (a pure number) to V"),
        ("1", "(ln (plus t d))", "mixed with other units"),
        ("s", "(plus t d 5)", "mixed with other units"),
        ("1", "(plus 1 true)", "plus needs a number, and is given a truth value"),
        ("1", "(lt i 1)", "lt needs a real number"),
        ("1", "(sin 1 2)", "sin takes 1 operand, and is given 2"),
        ("1", "(sine 1)", "\"sine\" of transc1"),
        ("1", "q", "\"q\" is neither an argument nor a parameter"),
    ] {
        let document =
            document(&with_id("f", &symbolic(result, "t:s U:V=1 d:ms=1 T:degC=5", body)));
        assert_eq!(document.check().len(), 1, "{body}");
        assert_says(&lines(document.check()), expected);
        assert_says(&document.function("f").unwrap_err().to_string(), expected);
    }
}

#[test]
fn bent_rules_are_warnings() {
    for (result, symbols, body, expected) in [
        ("s", "t:seconds", "t", "\"seconds\" is read as \"second\""),
        ("s", "t:s", "(minus t t t)", "minus takes 2 operands"),
        ("1", "t:s", "(geq t 0)", "a number with no unit is taken to be in s"),
        ("1", "f:kHz", "(ln f)", "takes the magnitude in kHz"),
        ("1", "t:s", "(gt t t (times t 2))", "can never hold"),
        ("1", "T:degC B:K=1", "(divide B T)", "counts from absolute zero"),
        ("K", "T:degC d:degC=1", "(plus T d)", "converted to K as a temperature"),
        ("1", "", "9007199254740993", "is evaluated as 9007199254740992"),
    ] {
        let document = document(&symbolic(result, symbols, body));
        assert_eq!(document.check(), []);
        assert_says(&lines(document.warnings()), expected);
    }
    assert_eq!(document(&symbolic("V", "t:s r:V/min=3", "(times 2 r t)")).warnings(), []);
}
