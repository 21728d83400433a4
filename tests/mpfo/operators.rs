//! Each operator: its value, its derivatives and its bounds.

use std::f64::consts::{E, PI};

use fieldml::Value;
use num_complex::Complex64;

use crate::xml::*;

#[test]
fn exact_values() {
    for (body, expected) in [
        ("(plus 1 2 3)", "6"),
        ("(minus 10 1 2)", "7"),
        ("(times 2 (rational 3 4) (unary_minus 2))", "-3"),
        ("(unary_minus 0)", "0"),
        ("(power 2 10)", "1024"),
        ("(root -32 5)", "-2"),
        ("(root 27 3)", "3"),
        ("(root -4 2)", "nan"),
        ("(gcd 12 -18 8)", "2"),
        ("(lcm 4 6 10)", "60"),
        ("(sum (integer_interval 1 4) [k (power k 2)])", "30"),
        ("(product (integer_interval 1 3) [k (sum (integer_interval 1 k) [j j])])", "18"),
        ("(sum (integer_interval 1 0) [k k])", "0"),
        ("(log 10 1000)", "3"),
        ("(log 3 9)", "2"),
        ("(based_integer 16 '-fF)", "-255"),
        ("(based_float 2 '10.11)", "2.75"),
        ("(divide 1 infinity)", "0"),
        ("(floor (times gamma 1000))", "577"),
        ("(min (set 3 -1 2))", "-1"),
        ("(max 3 NaN 2)", "nan"),
        ("(floor -1.5)", "-2"),
        ("(ceiling -1.5)", "-1"),
        ("(trunc -1.7)", "-1"),
        ("(round 2.5)", "3"),
        ("(lt 1 2 3)", "true"),
        ("(lt 1 3 2)", "false"),
        ("(and (leq 1 1) (geq 1 1) (neq 1 2) (not (gt 1 1)) (eq 'a 'a) (neq 'a 'b))", "true"),
        ("(eq NaN NaN)", "false"),
        ("(approx (plus 0.1 0.2) 0.3)", "true"),
        ("(approx 0.3001 0.3)", "false"),
        ("(times i i)", "-1+0i"),
        ("(divide (complex_cartesian 4 2) (complex_cartesian 1 1))", "3-1i"),
        ("(conjugate (plus 1 i))", "1-1i"),
        ("(abs (complex_cartesian 3 4))", "5"),
        ("(root (complex_cartesian -4 0) 2)", "0+2i"),
        ("(imaginary (power (plus 1 i) 2))", "2"),
        ("(real (complex_polar 2 0))", "2"),
        ("(divide (argument (unary_minus (complex_cartesian 1 0))) pi)", "1"),
        ("(piecewise (otherwise 'no) (piece 'yes true))", "yes"),
        ("(plus (@a times 2 3) #a)", "12"),
    ] {
        assert_eq!(calc(&compile(&symbolic("1", "", body)), ""), expected, "{body}");
    }
}

#[test]
fn truth_tables() {
    let tables =
        "and:0001 or:0111 xor:0110 nand:1110 nor:1000 xnor:1001 equivalent:1001 implies:1101";
    for (name, table) in tables.split(' ').filter_map(|entry| entry.split_once(':')) {
        let function = compile(&symbolic("1", "a b", &format!("({name} a b)")));
        let mut values = [0.0; 4];
        function
            .evaluate_batch(&[&[0.0, 0.0, 1.0, 1.0], &[0.0, 1.0, 0.0, 1.0]], &mut values)
            .unwrap();
        assert_eq!(values.map(|value| value.to_string()).concat(), table, "{name}");
        assert_eq!(calc(&function, "a=true b=false"), (&table[2..3] == "1").to_string());
    }
}

type Yardstick = fn(Complex64) -> Complex64;

/// Each function, a real in its domain, and what computes it independently.
const TRANSCENDENTAL: [(&str, f64, Yardstick); 26] = [
    ("exp", 0.6, |z| z.exp()),
    ("ln", 0.6, |z| z.ln()),
    ("sin", 0.6, |z| z.sin()),
    ("cos", 0.6, |z| z.cos()),
    ("tan", 0.6, |z| z.tan()),
    ("csc", 0.6, |z| z.sin().inv()),
    ("sec", 0.6, |z| z.cos().inv()),
    ("cot", 0.6, |z| z.tan().inv()),
    ("sinh", 0.6, |z| z.sinh()),
    ("cosh", 0.6, |z| z.cosh()),
    ("tanh", 0.6, |z| z.tanh()),
    ("csch", 0.6, |z| z.sinh().inv()),
    ("sech", 0.6, |z| z.cosh().inv()),
    ("coth", 0.6, |z| z.tanh().inv()),
    ("arcsin", 0.6, |z| z.asin()),
    ("arccos", 0.6, |z| z.acos()),
    ("arctan", 0.6, |z| z.atan()),
    ("arccsc", 1.6, |z| z.inv().asin()),
    ("arcsec", 1.6, |z| z.inv().acos()),
    ("arccot", 1.6, |z| z.inv().atan()),
    ("arcsinh", 0.6, |z| z.asinh()),
    ("arccosh", 1.6, |z| z.acosh()),
    ("arctanh", 0.6, |z| z.atanh()),
    ("arccsch", 0.6, |z| z.inv().asinh()),
    ("arcsech", 0.6, |z| z.inv().acosh()),
    ("arccoth", 1.6, |z| z.inv().atanh()),
];

#[test]
fn transcendental_functions_of_reals_and_complex_numbers() {
    for (name, x, yardstick) in TRANSCENDENTAL {
        let function = compile(&symbolic("1", "x", &format!("({name} x)")));
        assert_close(at(&function, &[x]), yardstick(x.into()).re, 1e-14, name);
        for (re, im) in [(0.4, 1.3), (-1.7, 0.2), (-0.3, -0.8), (2.0, -3.0)] {
            let Value::Complex(a, b) = function.evaluate(&[Value::Complex(re, im)]).unwrap().value
            else {
                panic!()
            };
            let error = Complex64::new(a, b) - yardstick(Complex64::new(re, im));
            assert!(error.norm() < 1e-13, "{name}({re}, {im}) is off by {error}");
        }
    }
    let function = compile(&symbolic("1", "", "(real (power i i))"));
    assert_close(at(&function, &[]), E.powf(-PI / 2.0), 1e-15, "i^i");
}

/// Formulas in `x` and `y`, and a value of `x` near which they are smooth when `y` is 1.3.
fn formulas() -> Vec<(String, f64)> {
    let others = [
        "(minus (times x x y) (divide y x))",
        "(power x y)",
        "(power (minus x y) 5)",
        "(power (minus x y) 2)",
        "(power (minus x y) -6)",
        "(root (minus x y) 3)",
        "(root (minus x y) 5)",
        "(root (times x y) 2)",
        "(plus (log 2 x) (log 10 y) (log y x))",
        "(times (min x y) (max x (times y y)) (abs (minus x y)))",
        "(times x (floor y) (round x))",
        "(piecewise (piece (ln (minus x 5)) (gt x 5)) (piece (times x y) (lt x y)) (otherwise 9))",
        "(piecewise (piece 7 (or (eq (floor x) 1) (not (leq x y)))) (otherwise y))",
        "(abs (exp (divide (complex_cartesian x y) (complex_polar y x))))",
        "(argument (complex_cartesian (minus x 1) (minus y 1)))",
    ];
    let single = TRANSCENDENTAL.iter().map(|(name, x, _)| (format!("({name} (times x y))"), *x));
    single.chain(others.map(|body| (body.into(), 0.7))).collect()
}

#[test]
fn derivatives_agree_with_differences() {
    for (body, x) in formulas() {
        let function = compile(&symbolic("1", "x y", &body));
        let (mut value, mut dx, mut dy) = ([0.0], [0.0], [0.0]);
        function.differentiate_batch(&[&[x], &[1.3]], &mut value, &mut [&mut dx, &mut dy]).unwrap();
        assert_eq!(value[0], at(&function, &[x, 1.3]));
        for (slope, [h, k]) in [(dx[0], [1e-6, 0.0]), (dy[0], [0.0, 1e-6])] {
            let rise = at(&function, &[x + h, 1.3 + k]) - at(&function, &[x - h, 1.3 - k]);
            assert_close(slope, rise / 2e-6, 1e-7, &body);
        }
    }
}

#[test]
fn bounds_enclose_every_sample() {
    let mut random = fastrand::Rng::with_seed(3);
    for (body, x) in formulas() {
        let free = compile(&symbolic("1", "x y", &body));
        for width in [0.01, 0.8, 4.0] {
            let fixed = symbolic("1", &format!("x={x}~{width} y=1.3~{width}"), &body);
            let outcome = fieldml::Function::from_xml(&fixed).unwrap().evaluate(&[]).unwrap();
            assert_eq!(outcome.value, Value::Real(at(&free, &[x, 1.3])));
            let [low, high] = outcome.bounds.unwrap();
            assert!(
                width > 0.01 || high - low < 0.5 * at(&free, &[x, 1.3]).abs().max(1.0),
                "{body}"
            );
            for _ in 0..100 {
                let point = [x, 1.3]
                    .map(|middle| middle + width * (3.0 * random.f64() - 1.5).clamp(-1.0, 1.0));
                let value = at(&free, &point);
                assert!(
                    value.is_nan() || low <= value && value <= high,
                    "{body} at {point:?}: {value} is outside {low}, {high}"
                );
            }
        }
    }
}

#[test]
fn batches_of_any_length_match_plain_rust() {
    let function =
        compile(&symbolic("1", "x y", "(minus (times (@s plus x y) #s 3) (divide (plus #s 1) y))"));
    for count in [0, 1, 7, 256, 257, 1000] {
        let x: Vec<_> = (0..count).map(f64::from).collect();
        let mut values = vec![0.0; x.len()];
        std::thread::scope(|scope| {
            scope.spawn(|| function.clone().evaluate_batch(&[&x, &[0.3]], &mut values).unwrap());
        });
        let expected = x.iter().map(|x| x + 0.3).map(|s| s * s * 3.0 - (s + 1.0) / 0.3);
        assert_eq!(values, expected.collect::<Vec<_>>());
    }
    let error = |columns: &[&[f64]]| {
        function.evaluate_batch(columns, &mut [0.0; 3]).unwrap_err().to_string()
    };
    assert_says(&error(&[&[1.0; 3]]), "has 2 arguments, and is given 1");
    assert_says(&error(&[&[1.0; 3], &[]]), "\"y\" has 0 values, and there are 3 points");
}

#[test]
fn random_arithmetic_is_the_same_in_a_batch_to_the_last_bit() {
    fn expression(random: &mut fastrand::Rng, depth: u8) -> String {
        if depth == 0 || random.u8(..4) == 0 {
            return ["x", "x", "#s", "0", "-0.0", "1", "-1", "0.1", "3.7"][random.usize(..9)]
                .into();
        }
        let operator = ["plus", "minus", "times", "divide", "max"][random.usize(..5)];
        format!("({operator} {} {})", expression(random, depth - 1), expression(random, depth - 1))
    }
    let mut random = fastrand::Rng::with_seed(9);
    let points = [0.0, -0.0, 0.3, -7.1, 1.0];
    for _ in 0..300 {
        let body = format!("(times (plus (@s times x x) -0.0) {})", expression(&mut random, 4));
        let function = fieldml::Function::from_xml(&symbolic("1", "x", &body)).unwrap();
        let mut values = [0.0; 5];
        function.evaluate_batch(&[&points], &mut values).unwrap();
        for (x, value) in points.into_iter().zip(values) {
            let single = function.evaluate(&[Value::Real(x)]).unwrap().value;
            assert_eq!(Value::Real(value).to_string(), single.to_string(), "{body} at {x}");
        }
    }
}

#[test]
#[cfg_attr(not(slow), ignore = "needs FIELDML_SLOW")]
fn batches_of_random_pieces_choose_and_round_as_single_points_do() {
    fn expression(random: &mut fastrand::Rng, depth: u32) -> String {
        if depth == 0 || random.u8(..6) == 0 {
            return ["x", "y", "0.7", "3"][random.usize(..4)].into();
        }
        let [a, b, yes, no] = [(); 4].map(|()| expression(random, depth - 1));
        if random.u8(..4) > 0 {
            let operator = ["plus", "minus", "times", "divide", "max"][random.usize(..5)];
            return format!("({operator} {a} {b})");
        }
        let operator = ["lt", "leq", "gt", "geq", "eq"][random.usize(..5)];
        format!("(piecewise (piece {yes} ({operator} {a} {b})) (otherwise {no}))")
    }
    let mut random = fastrand::Rng::with_seed(10);
    for _ in 0..300 {
        let body = expression(&mut random, 4);
        let function = compile(&symbolic("1", "x y", &body));
        // Some points lie where two pieces meet.
        let x = [random.f64() + 0.1, 0.7, 3.0, 1.5];
        let y = [random.f64() - 2.0, 3.0, 0.7, 1.5];
        let mut batch = [0.0; 4];
        function.evaluate_batch(&[&x, &y], &mut batch).unwrap();
        for (k, value) in batch.into_iter().enumerate() {
            let single = function.evaluate(&[x[k], y[k]].map(Value::Real)).unwrap();
            assert_eq!(single.to_string(), Value::Real(value).to_string(), "{body}");
        }
    }
}
