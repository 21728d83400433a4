//! Saving never loses a model, and never gives a document or a session the values of another save.

#![cfg(all(target_os = "linux", feature = "hdf5"))]

#[path = "../common/c_api.rs"]
#[allow(dead_code)]
mod c_api;
mod folders;
mod series;
mod sessions;
mod sweep;

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use fieldml::{Arrays, FieldArrays, MeshArrays, Model, SaveOptions, Shape};

/// Each format that has side files, with each kind of them.
const WITH_SIDE_FILES: [(&str, Arrays); 4] = [
    ("m.xdmf", Arrays::Hdf5),
    ("m.xdmf", Arrays::Text),
    ("m.fieldml", Arrays::Hdf5),
    ("m.fieldml", Arrays::Text),
];

fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// A line from 0 to `value`, on which the field `u` is `value`. `saver.c` makes the same.
fn line(value: f64) -> Model {
    let mut model = Model::new("line");
    let mesh = model.add_mesh("mesh", MeshArrays::new(2, &[Shape::Line], &[1, 2])).unwrap();
    let ends = [0.0, value];
    model.add_field(mesh, "coordinates", FieldArrays::nodal(1, &ends).coordinates()).unwrap();
    model.add_field(mesh, "u", FieldArrays::nodal(1, &[value; 2])).unwrap();
    model
}

/// Returns the warnings.
fn save(model: &Model, path: &Path, arrays: Arrays) -> String {
    let warnings = model.save(path, &SaveOptions::new().arrays(arrays)).unwrap();
    warnings.iter().map(ToString::to_string).collect()
}

/// The first component of a field at the end of the line, or 0 if there is no such field.
fn value_at(model: &Model, name: &str, time: f64) -> fieldml::Result<f64> {
    let Some(entry) = model.fields().into_iter().find(|entry| entry.name == name) else {
        return Ok(0.0);
    };
    let field = model.open_field_at(entry.evaluator, time)?;
    let mut values = vec![0.0; field.components()];
    field.evaluate(&[1], &[1.0], &mut values, None).map(|()| values[0])
}

fn u(model: &Model) -> fieldml::Result<f64> {
    value_at(model, "u", 0.0)
}

fn u_in(path: &Path) -> fieldml::Result<f64> {
    u(&Model::open(path)?)
}

fn names(folder: &Path) -> Vec<String> {
    let name = |entry: std::io::Result<std::fs::DirEntry>| entry.unwrap().file_name();
    let entries = folder.read_dir().unwrap().map(name);
    let mut names: Vec<_> = entries.map(|name| name.into_string().unwrap()).collect();
    names.sort();
    names
}

/// Asserts that a folder has nothing but a document and the files that it names.
#[track_caller]
fn assert_tidy(document: &Path) {
    let text = std::fs::read_to_string(document).unwrap();
    let mut unused = names(document.parent().unwrap());
    unused.retain(|name| !document.ends_with(name) && !text.contains(name));
    assert!(unused.is_empty(), "{unused:?} beside {text}");
}

/// A new folder with those files of another whose names have this start.
fn copy_of(folder: &Path, start: &str) -> tempfile::TempDir {
    let copy = tempfile::tempdir().unwrap();
    for name in names(folder).iter().filter(|name| name.starts_with(start)) {
        std::fs::copy(folder.join(name), copy.path().join(name)).unwrap();
    }
    copy
}

/// Runs `saver.c` in a folder, under strace if that is given options.
fn saver(folder: &Path, strace: &[&str], arguments: &str) -> Command {
    static BUILT: LazyLock<PathBuf> = LazyLock::new(|| {
        let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("saver");
        std::fs::create_dir_all(&folder).unwrap();
        // The program asks for the library by its soname.
        let _ = std::os::unix::fs::symlink(c_api::our_library(), folder.join("libfieldml.so.0"));
        let mut compiler = Command::new("cc");
        compiler.args(["-Wall", "-Wextra", "-Werror", "-o"]).arg(folder.join("saver"));
        compiler.arg("-I").args([project("include"), project("tests/saving/saver.c")]);
        c_api::output_of(compiler.arg(c_api::our_library()));
        folder
    });
    let mut command = Command::new(if strace.is_empty() { "env" } else { "strace" });
    command.args(strace).arg(BUILT.join("saver")).args(arguments.split(' '));
    command.current_dir(folder).env("LD_LIBRARY_PATH", &*BUILT);
    command
}
