//! The two promises: programs keep working, and stored files keep opening. And the layers.
//!
//! `FIELDML_BLESS=1` adds new C symbols and Rust signatures to their lists, and records the values
//! of new stored files. It never removes or changes anything.

#[path = "../robustness/calls.rs"]
#[allow(dead_code)]
mod calls;

mod auto_traits;
mod layers;
mod signatures;
mod source;

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use fieldml::Model;
use fieldml::command::Summary;

fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

fn is_blessing() -> bool {
    std::env::var_os("FIELDML_BLESS").is_some()
}

fn files_under(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { files_under(&path) } else { vec![path] }).collect()
}

/// Parameters' names count, because Fortran callers may use them as keywords.
fn declarations() -> BTreeSet<String> {
    let function = |signature: &calls::Signature| {
        let parameters: Vec<_> =
            signature.parameters.iter().map(|(c_type, name)| format!("{c_type} {name}")).collect();
        format!("Fieldml_{}({}): {}", signature.name, parameters.join(", "), signature.result)
    };
    let headers: String = files_under(&project("include"))
        .iter()
        .map(|path| fs::read_to_string(path).unwrap())
        .collect();
    let others = headers.lines().map(str::trim).filter(|line| {
        ["#define FML_", "FML_", "FHT_"].iter().any(|start| line.starts_with(start))
    });
    let words = headers.split_whitespace().collect::<Vec<_>>().join(" ");
    let types = words
        .split("typedef ")
        .skip(1)
        .filter(|rest| !rest.starts_with("enum"))
        .map(|rest| format!("typedef {}", rest.split(';').next().unwrap()));
    calls::SIGNATURES
        .iter()
        .map(function)
        .chain(others.map(|line| line.trim_end_matches(',').into()))
        .chain(types)
        .collect()
}

/// Whether the file at `path` lists just the `current` lines, after any that it `may_add`.
fn compare_with_list(path: &Path, current: &BTreeSet<String>, may_add: bool) -> Result<(), String> {
    let listed: BTreeSet<_> = fs::read_to_string(path).unwrap().lines().map(String::from).collect();
    let lost: Vec<_> = listed.difference(current).collect();
    if !lost.is_empty() {
        return Err(format!("released declarations are gone or changed: {lost:#?}"));
    }
    let new: Vec<_> = current.difference(&listed).collect();
    if may_add {
        fs::write(path, current.iter().map(|line| format!("{line}\n")).collect::<String>())
            .unwrap();
    } else if !new.is_empty() {
        return Err(format!("add these with FIELDML_BLESS=1: {new:#?}"));
    }
    Ok(())
}

fn expect_listed(list: &str, current: &BTreeSet<String>) {
    let path = project("tests/stability").join(list);
    compare_with_list(&path, current, is_blessing()).unwrap_or_else(|fault| panic!("{fault}"));
}

#[test]
fn blessing_adds_to_a_list_and_never_takes_away() {
    let list = tempfile::NamedTempFile::new().unwrap();
    let compare = |lines: &str, may_add| {
        compare_with_list(list.path(), &lines.split(' ').map(String::from).collect(), may_add)
    };
    assert!(compare("a b", false).unwrap_err().starts_with("add these"));
    assert_eq!((compare("a b", true), compare("a b", false)), (Ok(()), Ok(())));
    assert!(compare("a c", true).unwrap_err().contains("gone or changed"));
    assert_eq!(fs::read_to_string(&list).unwrap(), "a\nb\n");
}

#[test]
fn the_list_of_symbols_only_grows() {
    let current = declarations();
    assert!(current.iter().filter(|line| line.starts_with("Fieldml_")).count() > 138);
    expect_listed("symbols.txt", &current);
}

#[test]
fn the_list_of_rust_signatures_only_grows() {
    let mut current = signatures::signatures(&source::Source::read(&project("src")));
    let probed = auto_traits::auto_traits();
    for line in &current {
        if let Some((name, _)) = line.split_once(": struct").or(line.split_once(": enum")) {
            let is_probed = probed.iter().any(|(probed, _)| *probed == name);
            assert!(is_probed, "add {name} to the types in tests/stability/auto_traits.rs");
        }
    }
    for (name, traits) in probed {
        let held = traits.iter().filter(|(_, holds)| *holds);
        current.extend(held.map(|(held, _)| format!("{name}: impl {held}")));
    }
    expect_listed("signatures.txt", &current);
}

/// A line for each region, group and field, and for each field's values at some places and times.
fn contents(model: &Model) -> Vec<(String, Vec<f64>)> {
    let mut lines = Vec::new();
    for region in Summary::of(model).unwrap().regions {
        let counts = |counts: &[usize]| counts.iter().map(|&count| count as f64).collect();
        let elements: Vec<_> = region.meshes.iter().map(|mesh| mesh.elements).collect();
        lines.push((
            format!("region {}", region.path),
            counts(&[&[region.nodes, region.datapoints], &elements[..]].concat()),
        ));
        lines.extend(region.groups.iter().map(|group| {
            (
                format!("group {:?}", group.name),
                counts(&[&[group.nodes, group.datapoints], &group.elements[..]].concat()),
            )
        }));
        for field in region.fields {
            let (name, traits) = (
                field.name,
                (field.components, field.value_type, field.system, field.unit, field.nodes),
            );
            lines.push((format!("field {name:?} {traits:?}"), field.times));
        }
    }
    for (entry, time) in
        model.fields().into_iter().flat_map(|entry| [0.0, 0.125].map(|time| (entry.clone(), time)))
    {
        let field = model.open_field_at(entry.evaluator, time).unwrap();
        let elements: Vec<_> = field.elements().take(3).collect();
        let mut values = vec![0.0; elements.len() * field.components()];
        field
            .tabulate(&elements, &[0.2, 0.3, 0.4][..field.dimension()], &mut values, None)
            .unwrap();
        lines.push((
            format!(
                "{} {:?} in {}-D {elements:?} at {time}",
                entry.region, entry.name, entry.dimension
            ),
            values,
        ));
    }
    lines
}

#[test]
fn stored_files_open_with_the_same_values() {
    let is_document = |path: &PathBuf| {
        path.extension()
            .is_some_and(|ending| ["fieldml", "exf", "xdmf"].iter().any(|known| ending == *known))
    };
    let needs_hdf5 = |path: &PathBuf| fs::read_to_string(path).unwrap().contains(".h5");
    let documents: Vec<_> =
        files_under(&project("tests/stability/stored")).into_iter().filter(is_document).collect();
    assert!(documents.len() >= 7);
    for path in documents.iter().filter(|path| cfg!(feature = "hdf5") || !needs_hdf5(path)) {
        let (model, record) = (Model::open(path).unwrap(), path.with_added_extension("json"));
        assert_eq!(model.check(), [], "{}", path.display());
        let found = contents(&model);
        if is_blessing() && !record.exists() {
            let lines: Vec<_> =
                found.iter().map(|line| serde_json::to_string(line).unwrap()).collect();
            fs::write(&record, format!("[\n{}\n]\n", lines.join(",\n"))).unwrap();
        }
        let recorded: Vec<(String, Vec<Option<f64>>)> =
            serde_json::from_slice(&fs::read(record).unwrap()).unwrap();
        assert_eq!(found.len(), recorded.len(), "{}", path.display());
        for ((label, numbers), (recorded_label, recorded)) in found.iter().zip(&recorded) {
            let is_same = |(found, recorded): (&f64, &Option<f64>)| {
                recorded.map_or(!found.is_finite(), |recorded| {
                    (found - recorded).abs() <= 1e-12 * recorded.abs().max(1.0)
                })
            };
            assert!(
                label == recorded_label
                    && numbers.len() == recorded.len()
                    && numbers.iter().zip(recorded).all(is_same),
                "{}: {label} {numbers:?}",
                path.display()
            );
        }
    }
}
