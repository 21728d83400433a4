//! Builds and installs the library with CMake, moves the install, and uses it as others would.
//!
//! There is one optimised build, in the folder that the scripts use too.

#![cfg(all(target_os = "linux", feature = "hdf5"))]

mod manual;
mod mpi;

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// Runs a program that must succeed, and returns its standard output and standard error.
fn run_both(command: &mut Command) -> (String, String) {
    // Cargo's setting would let programs find the debug library.
    if command.get_envs().all(|(name, _)| name != "LD_LIBRARY_PATH") {
        command.env_remove("LD_LIBRARY_PATH");
    }
    let output = command.output().unwrap_or_else(|cause| panic!("{command:?}: {cause}"));
    let [out, err] =
        [output.stdout, output.stderr].map(|text| String::from_utf8_lossy(&text).into());
    assert!(output.status.success(), "{command:?}: {}\n{out}\n{err}", output.status);
    (out, err)
}

fn run(command: &mut Command) -> String {
    run_both(command).0
}

/// An empty folder, which is kept for a look after a failure.
fn scratch(name: &str) -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("install").join(name);
    if folder.exists() {
        fs::remove_dir_all(&folder).unwrap();
    }
    fs::create_dir_all(&folder).unwrap();
    folder
}

fn cmake(source: &Path, build: &Path, options: &[String]) {
    run(Command::new("cmake").arg("-S").arg(source).arg("-B").arg(build).args(options));
    run(Command::new("cmake").arg("--build").arg(build));
}

static PREFIX: LazyLock<PathBuf> = LazyLock::new(|| {
    let (build, folder) = (project("target/cmake"), scratch("prefix"));
    cmake(&project(""), &build, &[]);
    run(Command::new("cmake")
        .arg("--install")
        .arg(build)
        .arg("--prefix")
        .arg(folder.join("first")));
    fs::rename(folder.join("first"), folder.join("moved")).unwrap();
    folder.join("moved")
});

fn finding(prefix: &Path) -> String {
    format!("-DCMAKE_PREFIX_PATH={}", prefix.display())
}

/// Builds tests/install/consumer, and runs all its programs.
fn consume(name: &str, options: &[String]) {
    let build = scratch(name);
    cmake(&project("tests/install/consumer"), &build, options);
    ctest(&build);
}

fn ctest(build: &Path) {
    run(Command::new("ctest").args(["--no-tests=error", "--output-on-failure"]).current_dir(build));
}

#[test]
#[cfg_attr(not(slow), ignore = "needs FIELDML_SLOW")]
fn the_layout_is_complete_and_names_no_folder_of_the_build() {
    let libraries = ["", "-core", "-io"]
        .iter()
        .flat_map(|part| [".so", ".a"].map(|ending| format!("lib/libfieldml{part}{ending}")));
    let others = "lib/libfieldml-fortran.a include/fieldml_api.h include/FieldmlIoApi.h \
        include/fieldml_ext.h include/fieldml_api.mod include/fieldml_ext.mod \
        include/fieldml_api.f90 include/fieldml_ext.f90";
    for file in libraries.chain(others.split_whitespace().map(String::from)) {
        assert!(PREFIX.join(&file).is_file(), "{file} is missing");
    }
    let version = run(Command::new(PREFIX.join("bin/fieldml")).arg("--version"));
    assert!(version.contains(env!("CARGO_PKG_VERSION")), "{version}");
    for folder in ["lib/cmake/FieldML", "lib/cmake/FieldML-API", "lib/pkgconfig"] {
        for entry in PREFIX.join(folder).read_dir().unwrap() {
            let text = fs::read_to_string(entry.unwrap().path()).unwrap();
            assert!(!text.contains(env!("CARGO_MANIFEST_DIR")), "{text}");
        }
    }
}

#[test]
#[cfg_attr(not(slow), ignore = "needs FIELDML_SLOW")]
fn the_shared_library_exports_the_headers_and_nothing_else() {
    let library = PREFIX.join("lib/libfieldml.so");
    assert!(run(Command::new("readelf").arg("-d").arg(&library)).contains("[libfieldml.so.0]"));
    // A version would show after an `@`.
    let symbols = run(Command::new("nm").args(["-D", "--defined-only"]).arg(&library));
    let exported: BTreeSet<_> =
        symbols.lines().filter_map(|line| line.rsplit(' ').next()).collect();
    let header = run(Command::new("cc").arg("-E").arg(PREFIX.join("include/fieldml_ext.h")));
    let before_brackets = header.split('(').filter_map(|text| text.rsplit([' ', '*', '\n']).next());
    let declared: BTreeSet<_> =
        before_brackets.filter(|name| name.starts_with("Fieldml_")).collect();
    assert!(declared.len() > 138);
    assert_eq!(exported, declared);
}

#[test]
#[cfg_attr(not(slow), ignore = "needs FIELDML_SLOW")]
fn the_examples_run_and_those_in_c_are_clean_under_valgrind() {
    let build = scratch("examples");
    cmake(&PREFIX.join("share/fieldml/examples-c"), &build, &[finding(&PREFIX)]);
    ctest(&build);

    let tests = run(Command::new("ctest").arg("--show-only=json-v1").current_dir(&build));
    let tests: serde_json::Value = serde_json::from_str(&tests).unwrap();
    let mut checked = 0;
    for test in tests["tests"].as_array().unwrap() {
        let name = test["name"].as_str().unwrap();
        if project("examples-c").join(name).with_extension("c").exists() {
            let words = test["command"].as_array().unwrap().iter().map(|w| w.as_str().unwrap());
            run(Command::new("valgrind")
                .args(["-q", "--error-exitcode=99", "--leak-check=full"])
                .args(words)
                .current_dir(scratch("valgrind")));
            checked += 1;
        }
    }
    assert!(checked >= 3);

    let volume = run(Command::new(build.join("evaluate")).arg(project("models/artery.fieldml")));
    // Octagonal rings: 2√2 × (16 × 15 − 2 × 5 × (3² + 3 × 2.2 + 2.2²) / 3 − 5 × 2.2²)
    assert!(volume.contains("volume 417.6"), "{volume}");

    let inspect = |model: PathBuf| run(Command::new(build.join("inspect")).arg(model));
    let artery = inspect(project("models/artery.fieldml"));
    assert!(artery.contains("field pressure: 1 component(s) on wall\n"), "{artery}");
    let plate = inspect(build.join("run/build_model/plate.fieldml"));
    assert!(plate.contains("field coordinates: 2 component(s) on mesh\n"), "{plate}");
    assert!(plate.contains("array positions.data: 6 x 2, from 0 to 2.5\n"), "{plate}");
}

#[test]
#[cfg_attr(not(slow), ignore = "needs FIELDML_SLOW")]
fn every_target_works_in_a_project_of_one_language() {
    for language in ["C", "CXX", "Fortran"] {
        for (package, targets) in [
            ("FieldML", "FieldML::fieldml;FieldML::static;FieldML::fortran"),
            ("FIELDML-API;0.5", "fieldml-api;fieldml-core;fieldml-io;fieldml-fortran"),
            ("fieldml", "fieldml_api;fieldml_io_api;variables"),
        ] {
            let choices = [("LANGUAGE", language), ("PACKAGE", package), ("TARGETS", targets)];
            let mut options = choices.map(|(name, value)| format!("-D{name}={value}")).to_vec();
            options.push(finding(&PREFIX));
            consume(&format!("{language}-{}", package.replace(';', "")), &options);
        }
    }
}

/// Cargo is replaced by a script that hands over the library that has been built already.
#[test]
#[cfg_attr(not(slow), ignore = "needs FIELDML_SLOW")]
fn the_source_works_inside_another_project() {
    let cargo = scratch("cargo").join("cargo");
    let script = format!(
        "#!/bin/sh\nwhile [ \"$1\" != --target-dir ]; do shift; done\n\
         mkdir -p \"$2/release\" && cp -u '{}' \"$2/release\"\n",
        PREFIX.join("lib/libfieldml.a").display()
    );
    fs::write(cargo.with_extension("txt"), script).unwrap();
    // A file that this process has had open for writing could be busy when it is run.
    run(Command::new("install").arg(cargo.with_extension("txt")).arg(&cargo));
    for language in ["C", "Fortran"] {
        let options = [
            format!("-DLANGUAGE={language}"),
            format!("-DSOURCE={}", env!("CARGO_MANIFEST_DIR")),
            format!("-DFIELDML_CARGO={}", cargo.display()),
            "-DTARGETS=FieldML::fieldml;FieldML::static;fieldml-api".into(),
        ];
        consume(&format!("inside-{language}"), &options);
    }
}

#[test]
#[cfg_attr(not(slow), ignore = "needs FIELDML_SLOW")]
fn a_cpack_archive_is_an_install() {
    LazyLock::force(&PREFIX);
    let folder = scratch("cpack");
    let config = project("target/cmake/CPackConfig.cmake");
    run(Command::new("cpack")
        .arg("--config")
        .arg(config)
        .args(["-D", "CPACK_PACKAGE_FILE_NAME=p"])
        .current_dir(&folder));
    run(Command::new("tar").args(["-xf", "p.tar.gz"]).current_dir(&folder));
    let options = ["-DLANGUAGE=C", "-DPACKAGE=FieldML", "-DTARGETS=FieldML::fieldml"];
    consume(
        "from-archive",
        &[&options.map(String::from)[..], &[finding(&folder.join("p"))]].concat(),
    );
}

/// Runs shell commands, with `$HERE` as this folder and `$P` as the install.
fn shell(name: &str, commands: &str) -> (String, String) {
    run_both(
        Command::new("sh")
            .args(["-ec", commands])
            .env("HERE", project("tests/install"))
            .env("P", &*PREFIX)
            .env("PKG_CONFIG_PATH", PREFIX.join("lib/pkgconfig"))
            .env("LD_LIBRARY_PATH", PREFIX.join("lib"))
            .env("STRICT", "-Wall -Wextra -Werror")
            .current_dir(scratch(name)),
    )
}

#[test]
#[cfg_attr(not(slow), ignore = "needs FIELDML_SLOW")]
fn pkg_config_and_the_reference_library_names_link() {
    shell(
        "pkg-config",
        r#"cc $STRICT "$HERE/consumer/main.c" $(pkg-config --cflags --libs fieldml)
           ./a.out
           cc "$HERE/consumer/main.c" -I"$P/include" -L"$P/lib" -lfieldml-io -lfieldml-core
           ./a.out
           cc "$HERE/consumer/main.c" -I"$P/include" -L"$P/lib" -lfieldml_api -lfieldml_io_api
           ./a.out
           cc "$HERE/consumer/main.c" $(pkg-config --static --cflags --libs fieldml |
               sed 's/-lfieldml/-Wl,-Bstatic -lfieldml_api -lfieldml_io_api -Wl,-Bdynamic/')
           LD_LIBRARY_PATH= ./a.out
           make -f "$P/share/fieldml/examples-c/Makefile"
           ./evaluate "$P/share/fieldml/models/artery.fieldml"
           gfortran $STRICT "$HERE/consumer/modules.f90" $(pkg-config --cflags --libs fieldml-fortran)
           ./a.out
           gfortran $STRICT -std=f2018 -c "$P/include/fieldml_api.f90" "$P/include/fieldml_ext.f90"
           cc "$HERE/consumer/main.c" $(pkg-config --static --cflags --libs fieldml |
               sed 's/-lfieldml/-l:libfieldml.a/')
           LD_LIBRARY_PATH= ./a.out"#,
    );
}

#[test]
#[cfg_attr(not(slow), ignore = "needs FIELDML_SLOW")]
fn a_host_that_uses_hdf5_is_left_undisturbed() {
    let (out, err) = shell(
        "host",
        r#"hdf5=$(pkg-config --cflags --libs hdf5-serial || pkg-config --cflags --libs hdf5)
           for library in libfieldml.so libfieldml.a; do
               for interface in 1 2; do
                   cc $STRICT -DH5Eset_auto_vers=$interface "$HERE/hdf5_host.c" -I"$P/include" \
                       "$P/lib/$library" $hdf5 -lm
                   ./a.out
               done
           done"#,
    );
    assert_eq!((&*out, &*err), ("", ""));
}
