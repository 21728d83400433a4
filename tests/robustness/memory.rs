//! Running out of memory, and small files that make many objects. `memory.c` does the sweeping.

use std::path::Path;
use std::process::Command;

use crate::c_api::{our_library, output_of};
use crate::project;

/// Sweeps the cases whose names start with one of `cases`, on a cube with `side` elements along each
/// edge, in steps of `kilobytes`.
fn sweep(side: u32, kilobytes: u32, cases: &[&str]) {
    let dir = tempfile::tempdir().unwrap();
    let program = dir.path().join("memory");
    output_of(
        Command::new("cc")
            .args(["-std=c99", "-Wall", "-Wextra", "-Werror", "-I"])
            .args([project("include"), project("tests/robustness/memory.c"), our_library()])
            .args(cfg!(feature = "hdf5").then_some("-DHAS_HDF5"))
            .args([Path::new("-o"), &program]),
    );
    let sizes = [side, kilobytes].map(|size| size.to_string());
    let output = Command::new(program).args(sizes).args(cases).current_dir(&dir).output().unwrap();
    let printed = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    assert_eq!((printed.as_str(), output.status.code()), ("", Some(0)));
}

#[test]
fn building_a_field_is_done_or_refused_under_any_cap_on_memory() {
    sweep(40, 1024, &["build-per-element"]);
}

#[test]
#[cfg_attr(not(slow), ignore = "needs FIELDML_SLOW")]
fn building_and_evaluating_are_done_or_refused_under_any_cap_on_memory() {
    sweep(16, 512, &["build", "open", "check", "locate", "tabulate", "integrate"]);
}

#[test]
#[cfg_attr(not(slow), ignore = "needs FIELDML_SLOW")]
fn reading_is_done_or_refused_under_any_cap_on_memory() {
    sweep(16, 512, &["load", "read"]);
}

#[test]
#[cfg_attr(not(slow), ignore = "needs FIELDML_SLOW")]
fn writing_is_done_or_refused_under_any_cap_on_memory() {
    sweep(16, 512, &["export", "series", "parts", "write"]);
    sweep(6, 512, &["resample"]);
}

#[test]
fn a_field_past_the_limit_on_objects_leaves_the_model_as_it_was() {
    sweep(3, 0, &["objects"]);
}

/// A grid of one line, with `content` after its mesh.
fn grid(doctype: &str, content: &str) -> String {
    format!(
        "{doctype}<Xdmf xmlns:xi='http://www.w3.org/2001/XInclude'><Domain><Grid>\
         <Topology TopologyType='Polyline'><DataItem>0 1</DataItem></Topology>\
         <Geometry><DataItem>0 0 0 1 0 0</DataItem></Geometry>{content}</Grid></Domain></Xdmf>"
    )
}

const ATTRIBUTE: &str = "<Attribute><DataItem>1 2</DataItem></Attribute>";

#[test]
fn a_small_file_cannot_multiply_its_fields_without_bound() {
    let doubled = |level| format!("<!ENTITY e{level} '&e{0};&e{0};'>", level - 1);
    let entities: String = (1..=17).map(doubled).collect();
    let by_entities =
        grid(&format!("<!DOCTYPE Xdmf [<!ENTITY e0 '{ATTRIBUTE}'>{entities}]>"), "&e17;");
    let include = |level| format!("<xi:include xpointer='//L{level}/*'/>");
    let levels: String = (1..=8)
        .map(|level| format!("<L{level}>{}</L{level}>", include(level - 1).repeat(4)))
        .collect();
    let by_includes =
        grid("", &include(8)).replace("<Domain>", &format!("<L0>{ATTRIBUTE}</L0>{levels}<Domain>"));
    for document in [by_entities, by_includes] {
        let session = crate::c_api::ours().parse(&document);
        assert!(session.message().contains("expansion limit"), "{}", session.message());
    }
}
