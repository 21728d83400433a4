//! The two promises: programs keep working, and stored files keep opening. And the layers.
//!
//! `FIELDML_BLESS=1` adds new symbols to the list, and records the values of new stored files. It
//! never removes or changes anything.

#[path = "../robustness/calls.rs"]
#[allow(dead_code)]
mod calls;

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

#[test]
fn the_list_of_symbols_only_grows() {
    let path = project("tests/stability/symbols.txt");
    let mut listed: BTreeSet<_> =
        fs::read_to_string(&path).unwrap().lines().map(String::from).collect();
    let current = declarations();
    let lost: Vec<_> = listed.difference(&current).collect();
    assert!(lost.is_empty(), "released declarations are gone or changed: {lost:#?}");
    if is_blessing() {
        fs::write(&path, current.iter().map(|line| format!("{line}\n")).collect::<String>())
            .unwrap();
        listed = current.clone();
    }
    let new: Vec<_> = current.difference(&listed).collect();
    assert!(new.is_empty(), "add these with FIELDML_BLESS=1: {new:#?}");
    assert!(listed.iter().filter(|line| line.starts_with("Fieldml_")).count() > 138);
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

#[test]
fn imports_point_down_the_layers() {
    let layers = [
        &["error", "limits", "io", "mpi"][..],
        &["basis", "math", "array"],
        &["model"],
        &["mesh"],
        &["graph"],
        &["convert"],
        &["field"],
        &["format"],
        &["parallel"],
        &["api"],
        &["command"],
        &["capi"],
    ];
    let layer = |name: &str| layers.iter().position(|names| names.contains(&name));
    let formats = ["fieldml", "ex", "xdmf", "mpfo", "vtu"];
    let mut faults = Vec::new();
    for path in files_under(&project("src")) {
        let parts: Vec<_> = path
            .strip_prefix(project("src"))
            .unwrap()
            .iter()
            .map(|part| part.to_str().unwrap().trim_end_matches(".rs"))
            .collect();
        let Some(own) =
            layer(parts[0]).filter(|_| !parts.iter().any(|part| part.ends_with("tests")))
        else {
            continue;
        };
        let text = fs::read_to_string(&path).unwrap();
        let code = text
            .lines()
            .take_while(|line| !line.starts_with("mod tests {"))
            .filter(|line| !line.trim_start().starts_with("//"));
        for used in code.flat_map(|line| line.split("crate::").skip(1)) {
            let mut names = used
                .split(|c: char| !c.is_alphanumeric() && c != '_')
                .filter(|name| !name.is_empty());
            let (first, second) =
                (names.next().unwrap_or_default(), names.next().unwrap_or_default());
            let crosses = first == "format"
                && parts[0] == first
                && formats.contains(&parts[1])
                && formats.contains(&second)
                && second != parts[1];
            if layer(first).is_some_and(|other| other > own) || crosses {
                faults.push(format!("{}: crate::{used}", path.display()));
            }
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}
