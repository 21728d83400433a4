//! Units and formulas in the fields of a model.

use std::path::Path;

use fieldml::FormulaInput::{self, Component, Time};
use fieldml::{
    ErrorKind, Field, FieldArrays, MeshArrays, Model, ObjectId, SaveOptions, Shape, Unit,
};

use crate::xml::*;

pub fn parsed(unit: &str) -> Unit {
    unit.parse().unwrap()
}

/// Two squares that cover 0 to 200 mm by 0 to 50 mm, with a temperature of 20 + x/10 degrees.
pub struct Plate {
    pub model: Model,
    pub mesh: ObjectId,
    pub coordinates: ObjectId,
    pub temperature: ObjectId,
}

impl Plate {
    pub fn new() -> Self {
        let mut model = Model::new("plate");
        let arrays = MeshArrays::new(6, &[Shape::Square], &[1, 2, 4, 5, 2, 3, 5, 6]);
        let mesh = model.add_mesh("mesh", arrays).unwrap();
        let points = [0., 0., 100., 0., 200., 0., 0., 50., 100., 50., 200., 50.];
        let arrays = FieldArrays::nodal(2, &points).coordinates();
        let coordinates = model.add_field(mesh, "coordinates", arrays).unwrap();
        let arrays = FieldArrays::nodal(1, &[20., 30., 40., 20., 30., 40.]);
        let temperature = model.add_field(mesh, "temperature", arrays).unwrap();
        model.set_unit(coordinates, &parsed("mm")).unwrap();
        model.set_unit(temperature, &parsed("degC")).unwrap();
        Self { model, mesh, coordinates, temperature }
    }

    pub fn add(&mut self, name: &str, xml: &str, inputs: &[(&str, FormulaInput)]) -> ObjectId {
        self.model.add_formula(self.mesh, name, &compile(xml), inputs).unwrap()
    }

    /// With `load`, which is `t/250 ms * T/300 K * exp(x/1 m) * 16 kPa` from time 0 to 1 s.
    pub fn loaded() -> (Self, ObjectId) {
        let mut plate = Self::new();
        let xml = symbolic(
            "kPa",
            "x:metre t:ms T:K p:kPa=16 rise:ms=250 T0:K=300 L:metre=1 end:s=1",
            "(piecewise (piece (times p (divide t rise) (divide T T0) (exp (divide x L))) (leq t end)))",
        );
        let inputs = [
            ("T", FormulaInput::Field(plate.temperature)),
            ("t", Time),
            ("x", Component(plate.coordinates, 0)),
        ];
        let load = plate.add("load", &xml, &inputs);
        (plate, load)
    }
}

/// The load in kPa at `x` mm and `time` s, and its derivative by `x`.
pub fn load_at(x: f64, time: f64) -> [f64; 2] {
    let (kelvin, rest) = (293.15 + x / 10.0, 16.0 * time / 0.25 / 300.0 * (x / 1e3).exp());
    [kelvin * rest, (0.1 + kelvin / 1e3) * rest]
}

/// The values, and then the derivatives.
fn probe(field: &Field, element: i32, xi: &[f64]) -> Vec<f64> {
    let mut all = vec![0.0; field.components() * (1 + xi.len())];
    let (values, derivatives) = all.split_at_mut(field.components());
    field.evaluate(&[element], xi, values, Some(derivatives)).unwrap();
    all
}

#[track_caller]
fn assert_all(found: &[f64], expected: &[f64]) {
    assert_eq!(found.len(), expected.len());
    for (&value, &wanted) in found.iter().zip(expected) {
        assert_close(value, wanted, 1e-12, &format!("{found:?}"));
    }
}

fn names(model: &Model) -> Vec<String> {
    let mut names: Vec<_> =
        model.fields().into_iter().map(|f| format!("{} {}", f.region, f.name)).collect();
    names.sort();
    names
}

fn reloaded(model: &Model, folder: &Path) -> Model {
    let path = folder.join("saved.fieldml");
    model.save(&path, &SaveOptions::default()).unwrap();
    Model::open(path).unwrap()
}

#[test]
fn a_formula_field_converts_its_inputs_and_has_exact_derivatives() {
    let (plate, _) = Plate::loaded();
    let folder = tempfile::tempdir().unwrap();
    for model in [reloaded(&plate.model, folder.path()), plate.model] {
        assert_eq!(names(&model), ["/ coordinates", "/ load", "/ temperature"]);
        assert_eq!((model.check(), model.warnings()), (vec![], vec![]));
        let load = model.find("load").unwrap();
        assert_eq!(model.unit(load).unwrap(), Some(parsed("kPa")));
        let [value, slope] = load_at(125.0, 0.1);
        let field = model.open_field_at(load, 0.1).unwrap();
        assert_all(&probe(&field, 2, &[0.25, 0.5]), &[value, 100.0 * slope, 0.0]);
        let field = model.open_field_in(load, 0.1, &parsed("Pa")).unwrap();
        assert_all(&probe(&field, 2, &[0.25, 0.5]), &[1e3 * value, 1e5 * slope, 0.0]);
    }
}

#[test]
#[cfg_attr(not(slow), ignore = "needs FIELDML_SLOW")]
fn batches_and_tables_agree_with_the_interpreter() {
    let (mut plate, load) = Plate::loaded();
    let xml = symbolic(
        "1",
        "p:Pa y:metre q:Pa=900 h:metre=2",
        "(vector (sin (divide p q)) (divide y h))",
    );
    let inputs = [("p", FormulaInput::Field(load)), ("y", Component(plate.coordinates, 1))];
    let nested = plate.add("nested", &xml, &inputs);
    let field = plate.model.open_field_at(nested, 0.5).unwrap();
    let mut random = fastrand::Rng::with_seed(6);
    let xi: Vec<_> = (0..2 * 400).map(|_| random.f64()).collect();
    let (mut values, mut slopes) = (vec![0.0; 3 * 400 * 2], vec![0.0; 3 * 400 * 4]);
    field.tabulate(&[2, 1, 2], &xi, &mut values, Some(&mut slopes)).unwrap();
    let elements: Vec<_> = [2, 1, 2].iter().flat_map(|&element| [element; 400]).collect();
    let (mut again, mut slopes_again) = (values.clone(), slopes.clone());
    field.evaluate(&elements, &xi.repeat(3), &mut again, Some(&mut slopes_again)).unwrap();
    assert_all(&again, &values);
    assert_all(&slopes_again, &slopes);

    // A host's function cannot be compiled, so a field that uses one is interpreted.
    let mut hosted = plate.model.clone();
    let interpolator = hosted.find("interpolator.2d.unit.bilinearLagrange").unwrap();
    let bilinear = |inputs: &[f64], value: &mut [f64], jacobian: Option<&mut [f64]>| {
        let &[u, v, a, b, c, d] = inputs else { panic!("{inputs:?}") };
        let weights = [(1.0 - u) * (1.0 - v), u * (1.0 - v), (1.0 - u) * v, u * v];
        value[0] = weights.iter().zip([a, b, c, d]).map(|(weight, node)| weight * node).sum();
        let by_xi = [(b - a) * (1.0 - v) + (d - c) * v, (c - a) * (1.0 - u) + (d - b) * u];
        jacobian.into_iter().for_each(|all| all.copy_from_slice(&[&by_xi[..], &weights].concat()));
        Ok(())
    };
    hosted.set_external(interpolator, bilinear).unwrap();
    let interpreted = hosted.open_field_at(nested, 0.5).unwrap();
    for point in (0..elements.len()).step_by(97) {
        let (element, xi) = (elements[point], &xi[point % 400 * 2..][..2]);
        let batched = [&values[2 * point..][..2], &slopes[4 * point..][..4]].concat();
        assert_all(&batched, &probe(&interpreted, element, xi));
        let [p, slope] = load_at(100.0 * (f64::from(element - 1) + xi[0]), 0.5).map(|p| p / 0.9);
        assert_all(&batched, &[p.sin(), xi[1] / 40.0, 100.0 * slope * p.cos(), 0.0, 0.0, 0.025]);
    }
}

#[test]
fn a_field_opens_in_any_compatible_unit() {
    let Plate { model, coordinates, temperature, .. } = Plate::new();
    let metres = model.open_field_in(coordinates, 0.0, &parsed("m")).unwrap();
    assert!(metres.is_compiled());
    assert_all(&probe(&metres, 2, &[0.5, 0.5]), &[0.15, 0.025, 0.1, 0.0, 0.0, 0.05]);
    assert_all(&[100.0 * metres.measure(None).unwrap()], &[1.0]);
    let (mut element, mut xi) = ([0], [0.0; 2]);
    metres.locate(&[0.125, 0.01], &mut element, &mut xi).unwrap();
    assert_all(&[element[0].into(), xi[0], xi[1]], &[2.0, 0.25, 0.2]);

    let millikelvin = model.open_field_in(temperature, 0.0, &parsed("mK")).unwrap();
    assert_all(&probe(&millikelvin, 1, &[0.5, 0.5]), &[298_150.0, 10_000.0, 0.0]);
    assert_all(&millikelvin.integrate(&metres, None).unwrap(), &[3031.5]);
    let error = model.open_field_in(temperature, 0.0, &parsed("s")).unwrap_err().to_string();
    assert_says(&error, "\"temperature\": cannot convert degC");
}

#[test]
fn units_that_are_set_later_reach_a_formula() {
    let (mut plate, load) = Plate::loaded();
    let model = &mut plate.model;
    let time = model.time_argument().unwrap();
    assert_eq!(model.unit(time).unwrap(), Some(parsed("s")));
    model.set_unit(time, &parsed("ms")).unwrap();
    model.set_unit(load, &parsed("Pa")).unwrap();
    let value =
        |model: &Model| probe(&model.open_field_at(load, 100.0).unwrap(), 1, &[1.0, 0.0])[0];
    assert_all(&[value(model)], &[1e3 * load_at(100.0, 0.1)[0]]);
    model.set_unit(plate.coordinates, &parsed("cm")).unwrap();
    let expected = 1e3 * load_at(100.0, 0.1)[0] * 0.9_f64.exp();
    assert_all(&[value(model)], &[expected]);

    for id in [plate.coordinates, load, time] {
        let error = model.set_unit(id, &parsed("V")).unwrap_err().to_string();
        assert!(error.contains("cannot convert") && error.contains("V (volt)"), "{error}");
    }
    assert!(model.set_unit(model.find("load.x").unwrap(), &parsed("mm")).is_err());
    assert_all(&[value(model)], &[expected]);
}

#[test]
fn a_time_meets_a_breakpoint_in_another_unit_and_past_the_last_there_is_no_value() {
    let mut plate = Plate::new();
    let xml = table(&column("kPa", "1 2"), &[("t", column("ms", "[0,4030] (4030,5000)"))]);
    let step = plate.add("step", &xml, &[("t", Time)]);
    assert_eq!(names(&plate.model), ["/ coordinates", "/ step", "/ temperature"]);
    for (time, expected) in [(4.03, 1.0), (4.030001, 2.0)] {
        let field = plate.model.open_field_at(step, time).unwrap();
        assert!(field.is_compiled());
        assert_eq!(probe(&field, 1, &[0.5, 0.5]), [expected, 0.0, 0.0]);
    }
    let late = plate.model.open_field_at(step, 5.0).unwrap();
    let error = late.evaluate(&[1], &[0.5, 0.5], &mut [0.0], None).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Undefined);
    assert_says(&error.to_string(), "\"step.formula\": f(t = 5000 ms) is undefined");
}

#[test]
fn bad_inputs_are_refused_and_leave_the_model_as_it_was() {
    let Plate { mut model, mesh, coordinates, temperature } = Plate::new();
    let line = model.add_mesh("line", MeshArrays::new(2, &[Shape::Line], &[1, 2])).unwrap();
    let other = model.add_field(line, "other", FieldArrays::nodal(1, &[0.0, 1.0])).unwrap();
    let function = compile(&symbolic("s", "t:s", "t"));
    let field = FormulaInput::Field;
    for (inputs, fault) in [
        (&[("t", field(temperature))][..], "to s (second)"),
        (&[("t", Component(coordinates, 1))], "cannot convert mm (millimetre) to s (second)"),
        (&[("t", field(coordinates))], "has 2 components"),
        (&[("t", Component(coordinates, 2))], "has 2 components"),
        (&[("t", field(other))], "on another mesh"),
        (&[("t", field(mesh))], "an evaluator is needed"),
        (&[("t", Time), ("t", Time)], "given twice"),
        (&[("u", Time)], "f(t) has no argument \"u\""),
        (&[], "nothing is bound"),
    ] {
        assert_says(
            &model.add_formula(mesh, "f", &function, inputs).unwrap_err().to_string(),
            fault,
        );
        assert_eq!((model.find("f.formula"), model.find("ext.time.argument")), (None, None));
    }
    let taken = model.add_formula(mesh, "temperature", &function, &[("t", Time)]);
    assert_eq!(taken.unwrap_err().kind(), ErrorKind::NameCollision);
    model.add_formula(line, "f", &function, &[("t", field(other))]).unwrap();
    assert_says(&lines(model.warnings()), "\"other\" has no unit, so \"f\" takes it to be in s");
}

#[test]
fn a_damaged_formula_is_a_fault_with_its_file_line_and_object() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("saved.fieldml");
    reloaded(&Plate::loaded().0.model, folder.path());
    let text = std::fs::read_to_string(&path).unwrap();
    let line = 1 + text.lines().position(|line| line.contains("name=\"load.formula\"")).unwrap();
    for (old, new, fault) in [
        ("kelvin", "kelp", "of its formula"),
        ("formula=", "formula=?", "\"load.formula\""),
        ("symbol=T", "symbol=U", "has the symbol \"T\""),
        ("symbol=t;unit=ms", "symbol=t;unit=s", "the unit that the formula declares, ms"),
    ] {
        assert!(text.contains(old), "{old}");
        std::fs::write(&path, text.replace(old, new)).unwrap();
        let model = Model::open(&path).unwrap();
        let error = model.open_field(model.find("load").unwrap()).unwrap_err().to_string();
        for message in [error, lines(model.check())] {
            assert_says(&message, &format!("saved.fieldml:{line}: "));
            assert_says(&message, fault);
        }
        assert!(model.open_field(model.find("temperature").unwrap()).is_ok());
    }
}

#[test]
fn a_long_formula_is_stored_in_parts() {
    let mut plate = Plate::new();
    let rows: Vec<_> = (0..9000).map(|row| row.to_string()).collect();
    let cells = rows.join(" ");
    plate.add("row", &table(&column("V", &cells), &[("t", column("s", &cells))]), &[("t", Time)]);
    let folder = tempfile::tempdir().unwrap();
    let model = reloaded(&plate.model, folder.path());
    let text = std::fs::read_to_string(folder.path().join("saved.fieldml")).unwrap();
    assert!(text.matches("formula=").count() > 1);
    let field = model.open_field_at(model.find("row").unwrap(), 8999.0).unwrap();
    assert_eq!(probe(&field, 1, &[0.0, 0.0])[0], 8999.0);
}

#[test]
fn in_a_subregion_with_spheroidal_coordinates_only_lengths_have_the_unit() {
    let text = "EX Version: 3\nRegion: /heart\n!#nodeset nodes\nDefine node template: n\n\
        Shape. Dimension=0\n#Fields=1\n\
        1) coordinates, coordinate, prolate spheroidal, focus=30, real, #Components=3\n\
        lambda. #Values=1 (value)\nmu. #Values=1 (value)\ntheta. #Values=1 (value)\n\
        Node template: n\nNode: 1\n1 1 0\nNode: 2\n1 1 2\n\
        !#mesh mesh1d, dimension=1, nodeset=nodes\nDefine element template: e\n\
        Shape. Dimension=1, line\n#Scale factor sets=0\n#Nodes=2\n#Fields=1\n\
        1) coordinates, coordinate, prolate spheroidal, focus=30, real, #Components=3\n";
    let component = "l.Lagrange, no modify, standard node based.\n#Nodes=2\n\
        1. #Values=1\nValue labels: value\n2. #Values=1\nValue labels: value\n";
    let components = ["lambda", "mu", "theta"].map(|name| format!("{name}. {component}")).concat();
    let text = format!("{text}{components}Element template: e\nElement: 1\nNodes:\n1 2\n");
    let mut model = Model::from_bytes(text.as_bytes(), "heart").unwrap();
    let entry = model.fields().remove(0);
    model.set_unit(entry.evaluator, &parsed("mm")).unwrap();
    let metres = model.open_field_in(entry.evaluator, 0.0, &parsed("m")).unwrap();
    assert_eq!(probe(&metres, 1, &[0.5])[..3], [1.0; 3]);
    let arc = 2.0 * 0.03 * 1.0_f64.sinh() * 1.0_f64.sin();
    assert_close(metres.measure(None).unwrap(), arc, 1e-10, "the length");

    let theta = [("a", Component(entry.evaluator, 2))];
    let length = compile(&symbolic("metre", "a:metre", "a"));
    let error = model.add_formula(entry.mesh, "turn", &length, &theta).unwrap_err();
    assert_says(&error.to_string(), "cannot convert rad (radian) to m (metre)");
    model
        .add_formula(entry.mesh, "turn", &compile(&symbolic("deg", "a:deg", "a")), &theta)
        .unwrap();
    let folder = tempfile::tempdir().unwrap();
    let model = reloaded(&model, folder.path());
    assert_eq!(names(&model), ["/heart coordinates", "/heart turn"]);
    let turn = model.open_field(model.find("heart/turn").unwrap()).unwrap();
    assert_all(&probe(&turn, 1, &[0.5]), &[1.0_f64.to_degrees(), 2.0_f64.to_degrees()]);
}

#[test]
#[cfg_attr(not(slow), ignore = "needs FIELDML_SLOW")]
fn a_chain_of_formula_fields_is_evaluated_or_refused() {
    let mut plate = Plate::new();
    let next = compile(&symbolic("K", "T:K d:K=1", "(plus T d)"));
    let mut chain = vec![plate.temperature];
    for link in 0..300 {
        let input = [("T", FormulaInput::Field(chain[link]))];
        chain
            .push(plate.model.add_formula(plate.mesh, &format!("f{link}"), &next, &input).unwrap());
    }
    let field = plate.model.open_field(chain[40]).unwrap();
    assert_all(&probe(&field, 1, &[0.0, 0.0]), &[333.15, 10.0, 0.0]);
    assert_eq!(plate.model.open_field(chain[300]).unwrap_err().kind(), ErrorKind::Limit);
}

#[test]
fn an_argument_with_a_unit_converts_what_is_bound_to_it() {
    let document = r#"<Fieldml version="0.5.0"><Region name="r"><ContinuousType name="real"/>
        <ArgumentEvaluator name="gap" valueType="real"/>
        <ArgumentEvaluator name="given" valueType="real"/>
        <ReferenceEvaluator name="bound" evaluator="gap" valueType="real">
          <Bindings><Bind argument="gap" source="given"/></Bindings>
        </ReferenceEvaluator></Region></Fieldml>"#;
    let mut model = Model::from_bytes(document.as_bytes(), "r").unwrap();
    let [gap, given, bound] = ["gap", "given", "bound"].map(|name| model.find(name).unwrap());
    model.set_unit(gap, &parsed("mm")).unwrap();
    assert_eq!(model.evaluate(bound, &[(given, &[2.0])]).unwrap(), [2.0]);
    model.set_unit(given, &parsed("cm")).unwrap();
    let folder = tempfile::tempdir().unwrap();
    let model = reloaded(&model, folder.path());
    let [given, bound] = ["given", "bound"].map(|name| model.find(name).unwrap());
    assert_eq!(model.evaluate(bound, &[(given, &[2.0])]).unwrap(), [20.0]);
    assert_eq!(model.unit(bound).unwrap(), Some(parsed("mm")));

    let path = folder.path().join("saved.fieldml");
    let text = std::fs::read_to_string(&path).unwrap();
    for (unit, fault) in [("unit=s", "s (second) to mm (millimetre)"), ("unit=cubit", "cubit")] {
        std::fs::write(&path, text.replace("unit=cm", unit)).unwrap();
        let model = Model::open(&path).unwrap();
        assert_says(&lines(model.check()), fault);
        assert_says(&model.evaluate(bound, &[(given, &[2.0])]).unwrap_err().to_string(), fault);
    }
}
