//! EX files through the program and the C API.
#![cfg(feature = "cli")]

use std::ffi::{CString, c_char};
use std::path::Path;
use std::process::Command;

// Links the C calls.
use fieldml as _;

const FIXTURES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/ex/fixtures");

/// Runs the program in a folder that has the fixtures.
struct Folder(tempfile::TempDir);

impl Folder {
    fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        for entry in std::fs::read_dir(FIXTURES).unwrap().map(Result::unwrap) {
            std::fs::copy(entry.path(), folder.path().join(entry.file_name())).unwrap();
        }
        Self(folder)
    }

    fn write(&self, name: &str, text: &str) {
        std::fs::write(self.0.path().join(name), text).unwrap();
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    /// Gives the output and the messages.
    #[track_caller]
    fn run(&self, line: &str, status: i32) -> (String, String) {
        let mut command = Command::new(env!("CARGO_BIN_EXE_fieldml"));
        let output = command.args(line.split(' ')).current_dir(&self.0).output().unwrap();
        let [out, err] =
            [output.stdout, output.stderr].map(|text| String::from_utf8(text).unwrap());
        assert_eq!(output.status.code(), Some(status), "{err}");
        (out, err)
    }
}

#[test]
fn every_conversion_of_the_arch_has_its_values() {
    let folder = Folder::new();
    folder.write("xi", "1 0.5\n2 0.5\n");
    folder.run("convert arch.exelem arch.exnode whole.fieldml", 0);
    folder.run("convert whole.fieldml three.exf", 0);
    folder.run("convert three.exf one.exf --ex-version 1", 0);
    let (_, warnings) = folder.run("convert one.exf portable.fieldml --portable", 0);
    assert!(warnings.contains("cannot hold groups, so these are left out: arch"), "{warnings}");
    assert!(folder.read("three.exf").starts_with("EX Version: 3\n"));
    assert!(folder.read("one.exf").starts_with("Region: /\n"));
    // Halfway along, a cubic is the mean of its ends, and an eighth of the difference in slope.
    for files in
        ["arch.exnode arch.exelem", "whole.fieldml", "three.exf", "one.exf", "portable.fieldml"]
    {
        let (values, _) = folder.run(&format!("eval {files} --field position --xi xi"), 0);
        assert_eq!(values, "-0.75 1.125\n0.75 1.125\n", "{files}");
    }
}

#[test]
fn a_refused_conversion_leaves_the_old_file() {
    let folder = Folder::new();
    folder.write("old.exf", "old");
    let (_, message) = folder.run("convert sampler.exf old.exf --ex-version 1", 1);
    assert!(message.contains("old.exf: field \"coordinates\": version 1 cannot hold"), "{message}");
    assert_eq!(folder.read("old.exf"), "old");
}

#[test]
fn eval_reaches_lines_through_their_parents() {
    let folder = Folder::new();
    folder.write("xi", "5 0.25\n");
    let (values, _) =
        folder.run("eval sampler.exf --field coordinates --dim 1 --xi xi --derivatives", 0);
    assert_eq!(values, "2.25 0.75 1 -1\n");

    folder.write("xy", "2.5 0.5\n2.25 0.25\n");
    let (values, _) = folder.run("eval sampler.exf --field coordinates --dim 1 --xyz xy", 0);
    let values: Vec<f64> = values.split_whitespace().map(|word| word.parse().unwrap()).collect();
    assert!((values[0] - 2.5).abs() < 1e-9 && values[2].is_nan(), "{values:?}");

    let (_, message) = folder.run("eval sampler.exf --field coordinates --dim 3 --xi xi", 1);
    assert!(message.contains("is on no element of dimension 3"), "{message}");
}

unsafe extern "C" {
    fn Fieldml_CreateFromFile(name: *const c_char) -> i32;
    fn Fieldml_GetObjectByName(session: i32, name: *const c_char) -> i32;
    safe fn Fieldml_GetLastError(session: i32) -> i32;
    safe fn Fieldml_OpenFieldOnMesh(session: i32, evaluator: i32, dimension: i32, time: f64)
    -> i32;
    fn Fieldml_EvaluateField(
        field: i32,
        count: i64,
        elements: *const i32,
        xi: *const f64,
        values: *mut f64,
        derivatives: *mut f64,
    ) -> i32;
}

#[test]
fn c_blames_the_argument_that_is_bad() {
    const INVALID_PARAMETER_3: i32 = 1103;
    let path = CString::new(Path::new(FIXTURES).join("sampler.exf").to_str().unwrap()).unwrap();
    // SAFETY: the strings end in NUL.
    let (session, heat) = unsafe {
        let session = Fieldml_CreateFromFile(path.as_ptr());
        (session, Fieldml_GetObjectByName(session, c"wall heat".as_ptr()))
    };
    let refusal = |dimension, time| {
        (Fieldml_OpenFieldOnMesh(session, heat, dimension, time), Fieldml_GetLastError(session))
    };
    assert_eq!(refusal(3, 0.0), (-1, INVALID_PARAMETER_3));
    assert_eq!(refusal(1, f64::NAN), (-1, INVALID_PARAMETER_3 + 1));
}

#[test]
fn c_opens_a_field_on_a_lower_mesh() {
    let path = CString::new(Path::new(FIXTURES).join("sampler.exf").to_str().unwrap()).unwrap();
    let (mut value, mut slope) = (0.0, 0.0);
    // SAFETY: the strings end in NUL, and one point of a scalar on a line fills one number each.
    unsafe {
        let session = Fieldml_CreateFromFile(path.as_ptr());
        let heat = Fieldml_GetObjectByName(session, c"wall heat".as_ptr());
        let field = Fieldml_OpenFieldOnMesh(session, heat, 1, 2.0);
        assert_eq!(Fieldml_EvaluateField(field, 1, &2, &0.25, &mut value, &mut slope), 0);
        assert_eq!(
            [-1, 0, 3].map(|dimension| Fieldml_OpenFieldOnMesh(session, heat, dimension, 0.0)),
            [-1; 3]
        );
    }
    assert_eq!((value, slope), (16.5, 2.0));
}
