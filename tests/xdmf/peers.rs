//! VTK and meshio read what is written. `peers.py` makes the comparisons.

use std::process::Command;

use super::{PROGRAM, Scratch, here};

fn compare(what: &str) {
    let python = std::env::var_os("FIELDML_PEERS").unwrap();
    let scratch = Scratch::new();
    let output = Command::new(python)
        .arg(here("peers.py"))
        .args([what, PROGRAM])
        .current_dir(scratch.path(""))
        .output()
        .unwrap();
    assert!(
        output.status.success(),
        "{}{}",
        String::from_utf8_lossy(&output.stdout),
        String::from_utf8_lossy(&output.stderr)
    );
}

#[test]
#[cfg_attr(not(all(peers, shared)), ignore = "needs FIELDML_PEERS and FIELDML_SHARED")]
fn the_xdmf_corpus_keeps_its_values_in_vtk_and_meshio() {
    compare("xdmf");
}

#[test]
#[cfg_attr(not(all(peers, shared)), ignore = "needs FIELDML_PEERS and FIELDML_SHARED")]
fn the_ex_and_fieldml_corpora_open_in_vtk() {
    compare("models");
}
