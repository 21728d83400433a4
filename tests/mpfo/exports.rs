//! Units and formula fields in the files that other programs read, and in the corpus's models.

use std::path::Path;
use std::process::Command;

use fieldml::{FormulaInput, Model, SaveOptions};

use crate::corpus::{cases, numbers, shared};
use crate::fields::{Plate, load_at, parsed};
use crate::xml::*;

/// Saves the loaded plate, and returns the warnings.
fn save(path: &Path, times: &[f64]) -> String {
    let mut options = SaveOptions::default();
    (options.times, options.time) = (times.into(), Some(0.75));
    lines(Plate::loaded().0.model.save(path, &options).unwrap())
}

fn output_of(command: &mut Command) -> Vec<u8> {
    let output = command.output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    output.stdout
}

#[test]
fn an_export_says_what_it_leaves_out_and_where_a_formula_is_undefined() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["a.xdmf", "a.vtu", "a.exf"] {
        let warnings = save(&folder.path().join(name), &[0.5]);
        let is_told = |line: &str| line.contains("unit") && line.contains("\"load\"");
        assert!(warnings.lines().any(is_told), "{warnings}");
        assert!(!warnings.contains("no times"), "{warnings}");
    }
    assert_says(&save(&folder.path().join("a.vtu"), &[]), "is written only at time 0.75");
    let path = folder.path().join("a.xdmf");
    assert_says(&save(&path, &[]), "\"load\" is computed from the time, and no times are given");
    assert_says(&save(&path, &[0.5, 2.0]), "\"load\" is not defined everywhere");
    let mut late = SaveOptions::default();
    late.time = Some(2.0);
    let warnings = Plate::loaded().0.model.save(folder.path().join("a.vtu"), &late).unwrap();
    assert_says(&lines(warnings), "NaN");
}

#[test]
#[cfg_attr(not(peers), ignore = "needs FIELDML_PEERS")]
fn the_reference_loads_a_formula_and_vtk_reads_its_values() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["a.fieldml", "a.xdmf", "a.vtu"] {
        save(&folder.path().join(name), &[0.1, 0.5]);
    }
    let script = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/mpfo/peers.py");
    let mut python = Command::new(std::env::var_os("FIELDML_PEERS").unwrap());
    let report = output_of(python.arg(script).arg(folder.path()));
    let report: serde_json::Value = serde_json::from_slice(&report).unwrap();
    assert_eq!([&report["errors"], &report["binds"]], [0, 3]);
    for step in 0..3 {
        let step = numbers(&report["steps"][step]);
        assert!(step.len() > 12);
        for point in step[1..].chunks(2) {
            assert_close(point[1], load_at(point[0], step[0])[0], 1e-6, &format!("{step:?}"));
        }
    }
}

#[test]
#[cfg_attr(not(shared), ignore = "needs FIELDML_SHARED")]
fn a_document_with_units_and_a_formula_is_valid_against_the_schema() {
    let folder = tempfile::tempdir().unwrap();
    let (path, schema) = (folder.path().join("a.fieldml"), shared("api/schema"));
    assert_eq!(save(&path, &[]), "");
    let mut xmllint = Command::new("xmllint");
    xmllint.env("XML_CATALOG_FILES", schema.join("catalog.xml"));
    xmllint.args(["--nonet", "--noout", "--schema"]).arg(schema.join("FieldML_0.5.xsd"));
    output_of(xmllint.arg(path));
}

#[test]
#[cfg_attr(not(shared), ignore = "needs FIELDML_SHARED")]
fn a_field_of_any_model_can_have_a_unit_and_feed_a_formula() {
    let doubled = compile(&symbolic("V", "u:mV", "(times 2 u)"));
    let mut tried = 0;
    for case in ["fieldml", "ex"].into_iter().flat_map(cases) {
        let size: u64 = case.files.iter().map(|file| file.metadata().unwrap().len()).sum();
        let Some(mut model) = (size < 200_000).then(|| Model::open_all(&case.files).ok()).flatten()
        else {
            continue;
        };
        let before = model.fields();
        let Some(entry) = before.iter().find(|entry| entry.is_coordinates) else { continue };
        let Ok(source) = model.open_field(entry.evaluator) else { continue };
        model.set_unit(entry.evaluator, &parsed("V")).unwrap();
        let input = [("u", FormulaInput::Component(entry.evaluator, 0))];
        let twice = match model.add_formula(entry.mesh, "twice", &doubled, &input) {
            Ok(twice) => twice,
            Err(spheroidal) => {
                assert_says(&spheroidal.to_string(), "rad (radian)");
                continue;
            }
        };
        let (added, kept): (Vec<_>, Vec<_>) =
            model.fields().into_iter().partition(|entry| entry.evaluator == twice);
        assert_eq!(kept.len(), before.len(), "{}", case.name);
        assert!(kept.iter().all(|entry| before.contains(entry)), "{}", case.name);
        assert_eq!((&*added[0].name, &added[0].region), ("twice", &entry.region));

        let field = model.open_field(twice).unwrap();
        assert!(field.elements().eq(source.elements()), "{}", case.name);
        let (element, xi) =
            ([source.elements().last().unwrap()], &[0.2, 0.1, 0.3][..entry.dimension]);
        let (mut expected, mut found) = (vec![0.0; entry.components], [0.0]);
        source.evaluate(&element, xi, &mut expected, None).unwrap();
        field.evaluate(&element, xi, &mut found, None).unwrap();
        assert_close(found[0], 2.0 * expected[0], 1e-12, &case.name);
        if case.folder.starts_with(shared("corpus/fieldml")) {
            case.assert_fields(&model);
        }
        tried += 1;
    }
    assert!(tried >= 20, "{tried}");
}
