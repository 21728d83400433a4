//! Generates the Fortran modules from the C headers, and fails when the committed ones are stale.
//! With `FIELDML_BLESS=1` it rewrites them.

mod classic;
mod fortran;
mod header;
mod wrappers;

use std::fs;
use std::path::Path;

use header::Header;

fn text_of(header: &str) -> String {
    fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("include").join(header)).unwrap()
}

fn classic_headers() -> Header {
    let mut header = Header::default();
    header.parse(&text_of("fieldml_api.h"));
    header.parse(&text_of("FieldmlIoApi.h"));
    header
}

fn expect_current(name: &str, source: &str) {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("fortran").join(name);
    if fs::read_to_string(&path).is_ok_and(|committed| committed == source) {
        return;
    }
    let may_rewrite = std::env::var_os("FIELDML_BLESS").is_some();
    assert!(may_rewrite, "fortran/{name} is stale: run the tests with FIELDML_BLESS=1");
    fs::write(path, source).unwrap();
}

#[test]
fn the_classic_module_is_current() {
    let mut header = classic_headers();
    // This is `void` to C, but it returns 0, because Fortran clients of the reference use that.
    let destroy = header.functions.iter_mut().find(|function| function.name == "Fieldml_Destroy");
    destroy.unwrap().result.base = "int".into();
    assert_eq!((header.constants.len(), header.functions.len()), (73, 138));
    let source = classic::module(&header);
    assert_eq!(source.matches("bind(c, name=").count(), 128);
    expect_current("fieldml_api.f90", &source);
}

#[test]
fn the_extension_module_is_current() {
    let mut header = Header { aliases: classic_headers().aliases, ..Header::default() };
    header.parse(&text_of("fieldml_ext.h"));
    expect_current("fieldml_ext.f90", &wrappers::module(&header));
}

/// Every kind of parameter goes from Fortran through a wrapper to C and back.
#[test]
fn wrappers_pass_native_strings_and_arrays() {
    let here = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/modules");
    let mut header = Header::default();
    header.parse(include_str!("sample.h"));
    let dir = tempfile::tempdir().unwrap();
    let modules = format!("module fieldml_api\nend module\n{}", wrappers::module(&header));
    fs::write(dir.path().join("modules.f90"), modules).unwrap();
    let run = |command: &mut std::process::Command| {
        let output = command.current_dir(dir.path()).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    };
    let strict = ["-Wall", "-Wextra", "-Werror"];
    run(std::process::Command::new("cc").args(strict).arg("-c").arg(here.join("sample.c")));
    run(std::process::Command::new("gfortran")
        .args(strict)
        .args(["-std=f2018", "-fcheck=bounds", "-o", "sample", "modules.f90", "sample.o"])
        .arg(here.join("sample.f90")));
    run(&mut std::process::Command::new(dir.path().join("sample")));
}
