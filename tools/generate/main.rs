//! Writes the C headers in `include/` from `src/capi/`, and the Fortran modules in `fortran/` from
//! those headers. Both are committed, so that building the library needs no generator.
//!
//! Run it with `cargo run --example generate`. Its tests fail when a committed file is stale.

mod fortran;
mod headers;
#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};
use std::{fs, io};

fn in_project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// The path and the new text of each generated file that differs from what the source gives.
fn stale_files() -> Vec<(String, String)> {
    let [api, io, ext] = headers::HEADERS.each_ref().map(headers::generate);
    let classic = fortran::classic_declarations(&api, &io);
    let mut files = vec![
        ("fortran/fieldml_api.f90".into(), fortran::classic::module(&classic)),
        ("fortran/fieldml_ext.f90".into(), fortran::extension_module(classic, &ext)),
    ];
    for (header, text) in headers::HEADERS.iter().zip([api, io, ext]) {
        files.push((format!("include/{}", header.name), text));
    }
    files.retain(|(path, text)| fs::read_to_string(in_project(path)).ok().as_ref() != Some(text));
    files
}

fn main() -> io::Result<()> {
    for (path, text) in stale_files() {
        fs::write(in_project(&path), text)?;
        println!("wrote {path}");
    }
    Ok(())
}
