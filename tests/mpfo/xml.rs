//! Writes MPFO from short texts. An expression is written `(plus x 2)`.

use fieldml::{Function, MpfoDocument, Value};

const DICTIONARIES: [(&str, &str); 17] = [
    ("arith1", "plus minus times divide power root abs unary_minus gcd lcm sum product"),
    ("nums1", "pi e i gamma infinity NaN rational based_integer based_float"),
    ("relation1", "eq neq lt gt leq geq approx"),
    ("logic1", "and or not xor nand nor xnor implies equivalent true false"),
    ("piece1", "piecewise piece otherwise"),
    ("minmax1", "min max"),
    (
        "linalg1",
        "vector_selector matrix_selector scalarproduct vectorproduct outerproduct transpose",
    ),
    ("linalg2", "vector matrix matrixrow"),
    ("set1", "set"),
    ("interval1", "integer_interval"),
    ("rounding1", "floor ceiling trunc round"),
    ("complex1", "complex_cartesian complex_polar real imaginary argument conjugate"),
    ("units_ops1", "prefix"),
    ("units_siprefix1", "milli kilo"),
    ("SI_BaseUnits1", "one metre second seconds kelvin furlong"),
    ("SI_NamedDerivedUnits1", "volt pascal hertz ohm degree-Celsius"),
    ("SIUsed_OffSystemUnits1", "minute hour degree-of-arc"),
];

pub fn tag(name: &str, content: &str) -> String {
    format!("<{name}>{content}</{}>", name.split(' ').next().unwrap())
}

/// `(@name` gives an application an id, and `#name` shares it. `[k body]` is a lambda.
pub fn math(text: &str) -> String {
    let spaced =
        text.replace('(', " ( ").replace("( @", "(@").replace(')', " ) ").replace(']', " ] ");
    let mut applied = false;
    let element = |word: &str| {
        let known = DICTIONARIES.iter().find(|d| d.1.split(' ').any(|name| name == word));
        let operator = std::mem::replace(&mut applied, word.starts_with('('));
        match word {
            "(" => "<m:apply>".into(),
            ")" => "</m:apply>".into(),
            "]" => "</m:bind>".into(),
            _ if let Some(name) = word.strip_prefix('[') => {
                format!(
                    "<m:bind><m:csymbol cd='fns1'>lambda</m:csymbol><m:bvar><m:ci>{name}</m:ci></m:bvar>"
                )
            }
            _ if let Some(id) = word.strip_prefix("(@") => format!("<m:apply id='{id}'>"),
            _ if word.starts_with('#') => format!("<m:share src='{word}'/>"),
            _ if let Some(text) = word.strip_prefix('\'') => tag("m:cs", text),
            _ if let Some((cd, _)) = known => tag(&format!("m:csymbol cd='{cd}'"), word),
            _ if operator && word.len() > 1 => tag("m:csymbol cd='transc1'", word),
            _ if word.parse::<i64>().is_ok() => tag("m:cn type='integer'", word),
            _ if word.parse::<f64>().is_ok() => tag("m:cn type='double'", word),
            _ => tag("m:ci", word),
        }
    };
    tag("m:math", &spaced.split_whitespace().map(element).collect::<String>())
}

/// `V`, `V/s`, or a vector such as `V;s`.
pub fn unit(short: &str) -> String {
    if short.contains(';') {
        return tag("UnitVector", &short.split(';').map(unit).collect::<String>());
    }
    let name = |symbol| match symbol {
        "1" => "one",
        "s" => "second",
        "ms" => "(prefix milli second)",
        "min" => "minute",
        "h" => "hour",
        "V" => "volt",
        "mV" => "(prefix milli volt)",
        "Pa" => "pascal",
        "kPa" => "(prefix kilo pascal)",
        "Hz" => "hertz",
        "kHz" => "(prefix kilo hertz)",
        "K" => "kelvin",
        "degC" => "degree-Celsius",
        "deg" => "degree-of-arc",
        other => other,
    };
    let text = match short.split_once('/') {
        Some((top, bottom)) => format!("(divide {} {})", name(top), name(bottom)),
        None => name(short).into(),
    };
    tag("Unit", &math(&text))
}

/// `5`, `5~0.1` (toleranced), `5~2%`, an interval such as `[1,2)`, or a vector such as `3;4`.
/// Anything else is a string.
pub fn number(text: &str) -> String {
    let bounds = |[a, b]: [&str; 2], [x, y]: [&str; 2]| {
        tag(&format!("LowerBound BoundType='{a}'"), &number(x))
            + &tag(&format!("UpperBound BoundType='{b}'"), &number(y))
    };
    if text.contains(';') {
        tag("NumberVector", &text.split(';').map(number).collect::<String>())
    } else if let Some((nominal, amount)) = text.split_once('~') {
        let (kind, amount) = match amount.strip_suffix('%') {
            Some(percent) => ("relative", (percent.parse::<f64>().unwrap() / 100.0).to_string()),
            None => ("absolute", amount.into()),
        };
        tag(
            "TolerancedNumber",
            &(number(nominal) + &tag("Tolerance", &bounds([kind; 2], [&amount; 2]))),
        )
    } else if let Some((low, high)) = text.split_once(',') {
        let kinds = [low.starts_with('('), high.ends_with(')')]
            .map(|open| if open { "open" } else { "closed" });
        tag("NumberInterval", &bounds(kinds, [&low[1..], &high[..high.len() - 1]]))
    } else {
        tag(if text.starts_with(char::is_alphabetic) { "String" } else { "SNumber" }, text)
    }
}

fn list(name: &str, members: impl Iterator<Item = String>) -> String {
    let members: String = members.collect();
    if members.is_empty() { members } else { tag(name, &members) }
}

/// The symbol, unit and value of each declaration that has a value, or of each that has none.
fn declared(symbols: &str, valued: bool) -> impl Iterator<Item = (&str, &str, &str)> {
    symbols.split_whitespace().filter(move |word| word.contains('=') == valued).map(|word| {
        let (word, value) = word.split_once('=').unwrap_or((word, ""));
        let (symbol, unit) = word.split_once(':').unwrap_or((word, "1"));
        (symbol, unit, value)
    })
}

/// `symbols` holds arguments such as `t:s`, and parameters such as `tau:ms=250`.
pub fn symbolic(result: &str, symbols: &str, body: &str) -> String {
    let declare = |name: &str, valued| {
        let one =
            |(symbol, short, _)| tag(&format!("{name}WithUnit Symbol='{symbol}'"), &unit(short));
        list(&format!("{name}s"), declared(symbols, valued).map(one))
    };
    let template =
        unit(result) + &declare("Argument", false) + &declare("Parameter", true) + &math(body);
    let value = |(symbol, _, value)| {
        tag(&format!("ParameterValueMagnitude Symbol='{symbol}'"), &number(value))
    };
    let values = list("ParameterValues", declared(symbols, true).map(value));
    tag("SymbolicFunction", &(tag("SymbolicFunctionTemplate Symbol='f'", &template) + &values))
}

/// A parameter whose value is `@id` is the symbolic function with that `Id`.
pub fn formula(symbols: &str, body: &str) -> String {
    let declare = |name: &str, valued| {
        list(
            &format!("{name}s"),
            declared(symbols, valued).map(|d| format!("<{name} Symbol='{}'/>", d.0)),
        )
    };
    let template = declare("Argument", false) + &declare("Parameter", true) + &math(body);
    let value = |(symbol, short, value): (&str, &str, &str)| {
        let value = match value.strip_prefix('@') {
            Some(id) => format!("<SymbolicFunctionRef Ref='{id}'/>"),
            None => tag("Quantity", &(number(value) + &unit(short))),
        };
        tag(&format!("ParameterValue Symbol='{symbol}'"), &value)
    };
    let values = list("ParameterValues", declared(symbols, true).map(value));
    tag("Formula", &(tag("FormulaTemplate Symbol='g'", &template) + &values))
}

/// A unit, if there is one, and a vector.
pub fn column(short: &str, cells: &str) -> String {
    let content: String = cells.split(' ').map(number).collect();
    match short {
        "" => tag("StringVector", &content),
        _ if cells.contains(',') => unit(short) + &tag("NumberIntervalVector", &content),
        _ => unit(short) + &tag("NumberVector", &content),
    }
}

pub fn table(value: &str, arguments: &[(&str, String)]) -> String {
    let arguments = arguments
        .iter()
        .map(|(symbol, column)| tag(&format!("Argument Symbol='{symbol}'"), column));
    tag("TableFunction Symbol='f'", &(tag("Value", value) + &list("Arguments", arguments)))
}

pub fn transformed(original: &str, arguments: &[(&str, &str)], value: Option<&str>) -> String {
    let arguments = arguments
        .iter()
        .map(|(symbol, by)| tag(&format!("ArgumentTransformation Symbol='{symbol}'"), by));
    let changes = list("ArgumentTransformations", arguments)
        + &list("ValueTransformation", value.into_iter().map(String::from));
    tag("TransformedFunction Symbol='f'", &(original.to_owned() + &tag("Transformation", &changes)))
}

pub fn with_id(id: &str, element: &str) -> String {
    element.replacen('>', &format!(" Id='{id}'>"), 1)
}

pub fn document(content: &str) -> MpfoDocument {
    MpfoDocument::parse(&tag("MPFO", content)).unwrap()
}

/// The function as it is after being stored and read back.
pub fn compile(element: &str) -> Function {
    let function = Function::from_xml(element).unwrap_or_else(|error| panic!("{error}"));
    Function::from_xml(&function.to_xml().unwrap()).unwrap()
}

/// The result, or the error, as text.
pub fn calc(function: &Function, assignments: &str) -> String {
    match function.calculate(&assignments.split_whitespace().collect::<Vec<_>>()) {
        Ok(outcome) => outcome.to_string(),
        Err(error) => error.diagnostic().message().into(),
    }
}

/// The value at a point, which a batch must give too.
pub fn at(function: &Function, point: &[f64]) -> f64 {
    let arguments: Vec<_> = point.iter().copied().map(Value::Real).collect();
    let Value::Real(value) = function.evaluate(&arguments).unwrap().value else { panic!() };
    let mut batch = [0.0];
    function.evaluate_batch(&point.chunks(1).collect::<Vec<_>>(), &mut batch).unwrap();
    assert_eq!(value.to_bits(), batch[0].to_bits());
    value
}

#[track_caller]
pub fn assert_close(value: f64, expected: f64, tolerance: f64, what: &str) {
    assert!(
        (value - expected).abs() <= tolerance * expected.abs().max(1.0),
        "{what}: {value} is not {expected}"
    );
}

#[track_caller]
pub fn assert_says(text: &str, part: &str) {
    assert!(text.contains(part), "\"{part}\" is not in: {text}");
}

pub fn lines(diagnostics: Vec<fieldml::Diagnostic>) -> String {
    diagnostics.iter().map(|diagnostic| format!("{diagnostic}\n")).collect()
}
