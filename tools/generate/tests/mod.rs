//! The committed files are current, and what the generators write compiles and works.

use std::fs;
use std::process::Command;

use crate::fortran::declarations::Header;
use crate::fortran::{classic, classic_declarations, wrappers};
use crate::headers::HEADERS;
use crate::{in_project, stale_files};

const STRICT: [&str; 3] = ["-Wall", "-Wextra", "-Werror"];

fn run(command: &mut Command) {
    let output = command.output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
}

fn module_for(declarations: &str) -> String {
    let mut header = Header::default();
    header.parse(declarations);
    wrappers::module(&header, &Header::default())
}

#[test]
fn the_committed_files_are_current() {
    let stale: Vec<_> = stale_files().into_iter().map(|(path, _)| path).collect();
    assert!(stale.is_empty(), "{stale:?} are stale: run `cargo run --example generate`");
}

#[test]
fn each_header_is_strict_c99_and_cpp11() {
    for header in &HEADERS {
        for (compiler, language, standard) in
            [("cc", "c", "-std=c99"), ("c++", "c++", "-std=c++11")]
        {
            run(Command::new(compiler)
                .args(["-x", language, standard, "-pedantic-errors", "-fsyntax-only"])
                .args(STRICT)
                .arg(in_project("include").join(header.name)));
        }
    }
}

#[test]
fn the_classic_module_has_the_calls_of_the_reference() {
    let text_of = |name| fs::read_to_string(in_project("include").join(name)).unwrap();
    let header = classic_declarations(&text_of("fieldml_api.h"), &text_of("FieldmlIoApi.h"));
    assert_eq!((header.constants.len(), header.functions.len()), (73, 138));
    assert_eq!(classic::module(&header).matches("bind(c, name=").count(), 128);
}

/// Every kind of parameter goes from Fortran through a wrapper to C and back.
#[test]
fn wrappers_pass_native_strings_and_arrays() {
    let (here, dir) = (in_project("tools/generate/tests"), tempfile::tempdir().unwrap());
    let module = module_for(include_str!("sample.h"));
    let modules = format!("module fieldml_api\nend module\n{module}");
    fs::write(dir.path().join("modules.f90"), modules).unwrap();
    run(Command::new("cc").current_dir(&dir).args(STRICT).arg("-c").arg(here.join("sample.c")));
    run(Command::new("gfortran")
        .current_dir(&dir)
        .args(STRICT)
        .args(["-std=f2018", "-fcheck=bounds", "-o", "sample", "modules.f90", "sample.o"])
        .arg(here.join("sample.f90")));
    run(&mut Command::new(dir.path().join("sample")));
}

#[test]
fn only_the_mark_makes_an_argument_optional() {
    let module = module_for(
        "/** `a[1]` and `b[1]` may be NULL.\n * Optional in Fortran: `b`. */ void F(double *a, double *b);",
    );
    assert!(module.contains("optional :: b") && !module.contains("optional :: a"), "{module}");
}

#[test]
#[should_panic(expected = "F has no pointer `count` that can be optional")]
fn a_mark_must_name_a_pointer() {
    module_for("/** Optional in Fortran: `count`. */ void F(int count, double *values);");
}

#[test]
#[should_panic(expected = "F must state the size of `b`")]
fn an_array_must_have_a_size_rule() {
    module_for("/** Copies `a[count]` to `b`. */ void F(int count, const double *a, double *b);");
}
