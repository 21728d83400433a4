//! `fieldml calc` and `check` on MPFO documents, and the other commands on formula fields.

use std::path::Path;
use std::process::Command;

use fieldml::{FormulaInput, Model, MpfoDocument, SaveOptions};

use crate::fields::{Plate, load_at, parsed};
use crate::xml::*;

fn sample(name: &str) -> String {
    format!("{}/models/{name}", env!("CARGO_MANIFEST_DIR"))
}

/// The exit status, standard output and standard error.
fn run(folder: &Path, arguments: &str) -> (i32, String, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_fieldml"));
    let output = command.current_dir(folder).args(arguments.split(' ')).output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    (output.status.code().unwrap(), text(output.stdout), text(output.stderr))
}

/// A folder with a document `f.xml` that has each of the functions on a line, from line 2.
fn folder_with(functions: &[(&str, String)]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    let lines: String =
        functions.iter().map(|(id, xml)| format!("\n{}", with_id(id, xml))).collect();
    std::fs::write(folder.path().join("f.xml"), tag("MPFO", &lines)).unwrap();
    folder
}

#[test]
fn calc_prints_the_number_and_the_unit_or_says_what_is_wrong() {
    let grades = table(&column("", "soft hard"), &[("T", column("degC", "[-40,10) [10,45]"))]);
    let folder = folder_with(&[("grade", grades), ("bent", symbolic("ms", "t:seconds", "t"))]);
    std::fs::copy(sample("pressure.xml"), folder.path().join("p.xml")).unwrap();
    for (arguments, status, output, message) in [
        ("p.xml --id pressure t=125 z=0", 0, "8 kPa [7, 9]\n", ""),
        ("p.xml z=0 t=2s --id pressure", 0, "16 kPa [14, 18]\n", ""),
        ("f.xml --id grade T=-40", 0, "soft\n", "seconds"),
        ("f.xml --id grade T=10", 0, "hard\n", "seconds"),
        ("f.xml --id bent t=1.5", 0, "1500 ms\n", "f.xml:3"),
        ("f.xml --id grade T=46", 1, "", "f(T = 46 degC) is undefined"),
        ("p.xml --id pressure t=-1 z=0", 1, "", "is undefined"),
        ("p.xml --id pressure t=1", 1, "", "give z=VALUE"),
        ("p.xml --id pressure t=1V z=0", 1, "", "V (volt) to ms"),
        ("p.xml --id presure", 1, "", "the functions are pressure"),
        ("p.xml --id kPa", 1, "", "not a function"),
        ("none.xml --id f", 1, "", "none.xml"),
        ("p.xml --id pressure 125", 2, "", "NAME=VALUE"),
        ("p.xml t=125", 2, "", "--id"),
    ] {
        let found = run(folder.path(), &format!("calc {arguments}"));
        assert_eq!((found.0, &*found.1), (status, output), "{arguments}: {}", found.2);
        assert_says(&found.2, message);
        assert_eq!(found.2.is_empty(), message.is_empty(), "{arguments}: {}", found.2);
    }
}

#[test]
fn check_lists_each_fault_that_the_schema_lets_through() {
    let sound = symbolic("V", "t:s r:V/s=3", "(times r t)");
    let faults = [
        ("syntax", sound.replace(">3<", ">3,5<"), "3,5"),
        ("unknown", symbolic("furlong", "", "1"), "furlong"),
        ("duplicate", symbolic("V", "a:V=1 a:V=2", "a"), "duplicate"),
        ("missing", sound.replace("Magnitude Symbol='r'", "Magnitude Symbol='q'"), "is missing"),
        ("lengths", table(&column("V", "1 2"), &[("t", column("s", "1"))]), "unequal lengths"),
        ("count", transformed(&sound, &[], Some(&formula("a b", "a"))), "takes 2 arguments"),
        ("units", symbolic("V", "t:s u:V=1", "(plus u t)"), "V (volt) and s (second)"),
    ];
    let folder = folder_with(&faults.clone().map(|(id, xml, _)| (id, xml)));
    let (status, output, _) = run(folder.path(), "check f.xml");
    assert_eq!(status, 1);
    for (line, (id, _, fault)) in (2..).zip(faults) {
        let place = format!("f.xml:{line}: \"{id}\": ");
        let is_listed = output.lines().any(|one| one.starts_with(&place) && one.contains(fault));
        assert!(is_listed, "{place}{fault} is not in:\n{output}");
    }
    assert_says(&output, "no such parameter");
    let both = run(Path::new(&sample("")), "check pressure.xml artery.fieldml");
    assert_eq!(both, (0, "No faults found.\n".into(), String::new()));
}

#[test]
fn eval_gives_a_formula_field_in_any_unit() {
    let folder = tempfile::tempdir().unwrap();
    Plate::loaded().0.model.save(folder.path().join("a.fieldml"), &SaveOptions::default()).unwrap();
    std::fs::write(folder.path().join("points"), "125 10\n").unwrap();
    let eval = |more: &str| run(folder.path(), &format!("eval a.fieldml --xyz points {more}"));
    let (_, output, _) = eval("--field load --time 0.1 --unit Pa --derivatives");
    let found: Vec<f64> = output.split_whitespace().map(|word| word.parse().unwrap()).collect();
    let [value, slope] = load_at(125.0, 0.1);
    assert_close(found[0], 1e3 * value, 1e-12, "the value");
    assert_close(found[1], 1e5 * slope, 1e-12, "the derivative");
    assert_eq!(eval("--field coordinates --unit cm").1, "12.5 1\n");
    let (status, _, message) = eval("--field load --unit s");
    assert_eq!(status, 1);
    assert_says(&message, "cannot convert kPa (kilopascal) to s (second)");
    assert_eq!(eval("--field load --unit furlong").0, 2);
}

#[test]
fn a_plain_model_that_gains_units_and_a_formula_is_described_as_before_and_more() {
    let mut model = Model::open(sample("artery.fieldml")).unwrap();
    let [wall, coordinates] = ["wall", "coordinates"].map(|name| model.find(name).unwrap());
    let function =
        MpfoDocument::load(sample("pressure.xml")).unwrap().function("pressure").unwrap();
    let inputs = [("t", FormulaInput::Time), ("z", FormulaInput::Component(coordinates, 2))];
    model.set_unit(coordinates, &parsed("mm")).unwrap();
    model.add_formula(wall, "load", &function, &inputs).unwrap();
    let time = model.time_argument().unwrap();
    model.set_unit(time, &parsed("ms")).unwrap();
    let folder = tempfile::tempdir().unwrap();
    model.save(folder.path().join("a.fieldml"), &SaveOptions::default()).unwrap();

    let info = |folder: &Path, name: &str| -> serde_json::Value {
        serde_json::from_str(&run(folder, &format!("info {name} --json")).1).unwrap()
    };
    let mut expected = info(Path::new(&sample("")), "artery.fieldml");
    let mut found = info(folder.path(), "a.fieldml");
    let load = found["regions"][0]["fields"].as_array_mut().unwrap().pop().unwrap();
    assert_eq!([&load["name"], &load["unit"], &load["bases"][0]], ["load", "kPa", "computed"]);
    expected["regions"][0]["fields"][0]["unit"] = "mm".into();
    expected["time_unit"] = "ms".into();
    assert_eq!(found, expected);
    assert_says(&run(folder.path(), "info a.fieldml").1, "Field load: 1 real component, in kPa");
}
