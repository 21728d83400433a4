//! Round trips through the writer, which compare the primitives themselves.

use super::{MpfoDocument, tags, write};
use crate::io::text::Text;

/// Writes random primitives as text, with no help from the writer.
struct Maker {
    random: fastrand::Rng,
    /// What has been referred to.
    definitions: String,
    ids: usize,
}

const LAYOUTS: [&str; 4] = ["Vector", "SparseVector", "Matrix", "SparseMatrix"];

fn tag(name: &str, content: &str) -> String {
    format!("<{name}>{content}</{}>", name.split(' ').next().unwrap())
}

fn apply(dictionary: &str, name: &str, operands: &str) -> String {
    format!("<apply><csymbol cd='{dictionary}'>{name}</csymbol>{operands}</apply>")
}

impl Maker {
    /// An element, or a reference to it.
    fn element(&mut self, name: &str, attributes: &str, content: &str) -> String {
        self.ids += 1;
        let id = format!("e{}", self.ids);
        let common = format!("Id='{id}' Label='µ&amp;&#9;{id}' Description='\"{id}\"'");
        match self.random.u8(..4) {
            0 => {
                self.definitions += &tag(&format!("{name} {attributes} {common}"), content);
                format!("<{name}Ref Ref='{id}'/>")
            }
            1 => tag(&format!("{name} {attributes} {common}"), content),
            _ => tag(&format!("{name} {attributes}"), content),
        }
    }

    /// A number from `floor` up to one more.
    fn number(&mut self, floor: u8) -> String {
        let value = f64::from(floor) + self.random.f64();
        let cn = |notation: &str, text: String| format!("<cn type='{notation}'>{text}</cn>");
        let integer = |n: u8| cn("integer", n.to_string());
        let math = match self.random.u8(..6) {
            0 => integer(floor),
            1 => cn("real", format!("+{value:.30}")),
            2 => cn("double", format!("{value:E}")),
            3 => cn("hexdouble", format!("{:016X}", value.to_bits())),
            4 => apply("nums1", "rational", &(integer(3 * floor + 1) + &integer(3))),
            _ => return self.element("SNumber", "", &value.to_string()),
        };
        self.element("MNumber", "", &tag("math", &math))
    }

    fn single(&mut self, item: &str, floor: u8) -> String {
        let content = match item {
            "Number" => return self.number(floor),
            "String" => [" a\tb\n", "", "&lt;Ω&#13;]]&gt;"][self.random.usize(..3)].into(),
            "Unit" => {
                let metre = "<csymbol cd='SI_BaseUnits1'>metre</csymbol>";
                let small = apply(
                    "units_ops1",
                    "prefix",
                    &format!("<csymbol cd='units_siprefix1'>deci</csymbol>{metre}"),
                );
                let same = apply("arith1", "times", &format!("<cn type='integer'>10</cn>{small}"));
                tag("math", if self.random.bool() { metre } else { &same })
            }
            _ if item == "Tolerance" || item.ends_with("Interval") => {
                let (end, words) = match item.strip_suffix("Interval") {
                    Some(end) => (end, ["open", "closed"]),
                    None => ("Number", ["absolute", "relative"]),
                };
                let bounds = [("LowerBound", 0), ("UpperBound", 2)].map(|(name, floor)| {
                    let word = words[self.random.usize(..2)];
                    tag(&format!("{name} BoundType='{word}'"), &self.single(end, floor))
                });
                bounds.concat()
            }
            _ => parts(item).iter().map(|part| self.single(part, floor)).collect(),
        };
        self.element(item, "", &content)
    }

    /// Three rows, and two columns if it is a matrix.
    fn array(&mut self, item: &str, layout: &str) -> String {
        let name = format!("{item}{layout}");
        let mut attributes = "";
        let content: String = match layout {
            "SparseVector" | "SparseMatrix" => {
                let places;
                (attributes, places) = match layout {
                    "SparseVector" => ("ElementCount='3'", ["Index='3'", "Index='1'"]),
                    _ => (
                        "RowCount='3' ColumnCount='2'",
                        ["RowIndex='3' ColumnIndex='1'", "RowIndex='1' ColumnIndex='2'"],
                    ),
                };
                let cells = places.map(|at| tag(&format!("Element {at}"), &self.single(item, 1)));
                tag("DefaultElement", &self.single(item, 0)) + &tag("Elements", &cells.concat())
            }
            _ if !parts(item).is_empty() => {
                let part = |part: &&str| match self.random.u8(..3) {
                    0 if *part != "Number" => self.single(part, 0),
                    1 => self.array(part, &format!("Sparse{layout}")),
                    _ => self.array(part, layout),
                };
                parts(item).iter().map(part).collect()
            }
            "Vector" => (0..3).map(|row| self.single(item, row)).collect(),
            _ => (0..3)
                .map(|row| {
                    tag(&format!("{name}Row"), &(self.single(item, row) + &self.single(item, 9)))
                })
                .collect(),
        };
        self.element(&name, attributes, &content)
    }

    fn function(&mut self, kind: &str) -> String {
        let symbolic = kind.starts_with("Symbolic");
        let content = match kind {
            "FormulaTemplate" | "SymbolicFunctionTemplate" => {
                let [result, x, p] =
                    [(); 3].map(|()| if symbolic { self.single("Unit", 0) } else { String::new() });
                let with = if symbolic { "WithUnit" } else { "" };
                let body = apply("arith1", "plus", "<ci id='x'>x</ci><ci>p</ci><share src='#x'/>");
                result
                    + &tag("Arguments", &tag(&format!("Argument{with} Symbol='x' TeX='\\xi'"), &x))
                    + &tag("Parameters", &tag(&format!("Parameter{with} Symbol='p'"), &p))
                    + &tag("math", &body)
            }
            "Formula" | "SymbolicFunction" => {
                let (name, stem) =
                    if symbolic { ("Magnitude", "Number") } else { ("", "Quantity") };
                let [before, after] = ["Toleranced", "Interval"]
                    .map(|word| if self.random.bool() { word } else { "" });
                let value = self.single(&format!("{before}{stem}{after}"), 1);
                self.function(&format!("{kind}Template"))
                    + &tag(
                        "ParameterValues",
                        &tag(&format!("ParameterValue{name} Symbol='p'"), &value),
                    )
            }
            "TableFunction" => {
                let [value, key] = [(); 2].map(|()| {
                    let item =
                        ["Number", "TolerancedNumber", "NumberInterval"][self.random.usize(..3)];
                    let layout = LAYOUTS[self.random.usize(..2)];
                    self.single("Unit", 0) + &self.array(item, layout)
                });
                tag("Value", &value) + &tag("Arguments", &tag("Argument Symbol='x'", &key))
            }
            _ => {
                let change = tag("ArgumentTransformation Symbol='x'", &self.function("Formula"));
                let changes = tag("ArgumentTransformations", &change)
                    + &tag("ValueTransformation", &self.function("SymbolicFunction"));
                self.function("TableFunction") + &tag("Transformation", &changes)
            }
        };
        let named = !matches!(kind, "Formula" | "SymbolicFunction");
        self.element(kind, if named { "Symbol='f' TeX='f_1'" } else { "" }, &content)
    }
}

fn parts(item: &str) -> &'static [&'static str] {
    match item {
        "TolerancedNumber" => &["Number", "Tolerance"],
        "Quantity" => &["Number", "Unit"],
        "TolerancedQuantity" => &["Number", "Tolerance", "Unit"],
        _ => &[],
    }
}

/// Checks that a document is sound, and that each of its primitives reads back as it was.
fn round_trip(xml: &str) -> MpfoDocument {
    let document = MpfoDocument::parse(xml).unwrap();
    assert_eq!(document.check(), [], "{xml}");
    for primitive in &document.contents.outermost {
        let written = write::standalone(primitive).unwrap();
        let again = MpfoDocument::parse(&written).unwrap();
        assert_eq!(again.check(), [], "{written}");
        assert_eq!(again.contents.outermost.last(), Some(primitive), "{written}");
    }
    document
}

#[test]
fn seeded_primitives_of_every_kind_round_trip() {
    let items = "String Number Tolerance TolerancedNumber Unit Quantity TolerancedQuantity \
        NumberInterval TolerancedNumberInterval QuantityInterval TolerancedQuantityInterval";
    let functions = "FormulaTemplate Formula SymbolicFunctionTemplate SymbolicFunction \
        TableFunction TransformedFunction";
    let mut names = std::collections::BTreeSet::new();
    for seed in 0..6 {
        let mut maker =
            Maker { random: fastrand::Rng::with_seed(seed), definitions: String::new(), ids: 0 };
        let complex =
            apply("complex1", "complex_cartesian", "<cn>-1.5</cn><cn type='double'>NaN</cn>");
        let mut xml = tag("MNumber", &tag("math", &complex));
        for item in items.split_whitespace() {
            xml += &maker.single(item, 0);
            xml.extend(LAYOUTS.map(|layout| maker.array(item, layout)));
        }
        xml.extend(functions.split_whitespace().map(|kind| maker.function(kind)));
        let document = round_trip(&tag("Profile", &(xml + &maker.definitions)));
        names.extend(document.contents.outermost.iter().map(|primitive| tags::name(primitive)));
    }
    // Five layouts of eleven items, two ways to write a number, and six sorts of function.
    assert_eq!(names.len(), 5 * 11 + 1 + 6);
}

#[test]
fn other_formats_are_not_taken_for_mpfo() {
    for (xml, expected) in [
        ("<m:MPFO/>", true),
        ("<Profile xmlns='urn:mpfo:1'/>", true),
        ("<Load><Step><p:Quantity/></Step></Load>", true),
        ("<Fieldml><Formula/></Fieldml>", false),
        ("<Xdmf><Unit/></Xdmf>", false),
        ("<html/>", false),
    ] {
        let text = Text::decode("t.xml", xml.into()).unwrap();
        assert_eq!(super::recognise(&crate::format::xml::parse(&text).unwrap()), expected, "{xml}");
    }
}

fn published_examples() -> Vec<String> {
    let folder = std::path::PathBuf::from(std::env::var_os("FIELDML_SHARED").unwrap());
    let text = std::fs::read_to_string(folder.join("formats/mpfo-math-primitives.txt")).unwrap();
    let lines: Vec<_> = text.lines().collect();
    // Prose that mentions an element has no closing tag.
    let runs = lines.split(|line| !line.starts_with('<')).map(|run| run.join("\n"));
    let examples: Vec<_> = runs.filter(|run| run.contains("</")).collect();
    let announced = lines.iter().filter(|line| line.starts_with("Example")).count();
    assert_eq!(examples.len(), announced + 1, "one example has no heading");
    examples
}

#[test]
#[cfg_attr(not(shared), ignore = "needs FIELDML_SHARED")]
fn published_pulses_give_values_worked_out_from_their_formulas() {
    let examples = published_examples();
    let pulse = |values: &[(&str, f64)]| {
        let declares =
            |xml: &&String| values.iter().all(|v| xml.contains(&format!("Symbol=\"{}\"", v.0)));
        let value = |(symbol, value): &(&str, f64)| {
            tag(
                &format!("ParameterValueMagnitude Symbol='{symbol}'"),
                &tag("SNumber", &value.to_string()),
            )
        };
        let values = tag("ParameterValues", &values.iter().map(value).collect::<String>());
        let xml = examples.iter().find(declares).unwrap().clone() + &values;
        let function = crate::math::Function::from_xml(&tag("SymbolicFunction", &xml)).unwrap();
        move |t: f64| {
            let mut value = [0.0];
            function.evaluate_batch(&[&[t]], &mut value).ok().map(|()| value[0])
        }
    };
    let overvoltage =
        pulse(&[("Umax", 17.0), ("Umin", 13.0), ("tr", 2.0), ("tf", 4.0), ("t1", 10.0)]);
    assert_eq!(
        [-1.0, 1.0, 12.0, 15.0, 16.5].map(overvoltage),
        [None, Some(15.0), Some(17.0), Some(14.0), None]
    );

    // A quarter of the way along, the frequency is the geometric mean. The second piece never holds.
    let ripple =
        pulse(&[("Umax", 16.0), ("Upp", 2.0), ("fmin", 0.125), ("fmax", 12.5), ("t1", 8.0)]);
    assert!((ripple(2.0).unwrap() - 16.0).abs() < 1e-12);
    assert_eq!(ripple(6.0), None);

    let levels = [("Ustart", 16.0), ("U1", 9.0), ("Umin", 0.0), ("U2", 8.0), ("Uend", 15.0)];
    let sag = pulse(&[&levels[..], &[("m", 0.5), ("t1", 3.0), ("t2", 5.0)]].concat());
    assert_eq!(
        [4.0, 16.0, 19.0, 35.0, 53.0, 70.0].map(&sag),
        [14.0, 9.0, 8.0, 0.0, 8.0, 15.0].map(Some)
    );
    assert_eq!(sag(70.1), None);
}

#[test]
#[cfg_attr(not(shared), ignore = "needs FIELDML_SHARED")]
fn every_published_example_loads_and_round_trips() {
    let examples = published_examples();
    let mut warnings = String::new();
    for example in &examples {
        let document = round_trip(&tag("MPFO", example));
        assert_eq!(document.contents.outermost.len(), 1, "{example}");
        warnings.extend(document.warnings().iter().map(|warning| format!("{warning}\n")));
    }
    for bent in [
        "\"seconds\"",
        "minus takes 2",
        "href",
        "no unit",
        "8 digits",
        "magnitude in Hz",
        "never hold",
    ] {
        assert!(warnings.contains(bent), "{bent} in {warnings}");
    }
    assert!(!warnings.contains("evaluated"), "{warnings}");
}
