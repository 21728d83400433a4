//! The corpus of real files, whose `expected.json` has what Zinc found in each.

use std::path::PathBuf;
use std::process::{Command, Stdio};

use serde_json::{Value, json};

use super::*;
use crate::mesh::{Label, NodeSet, Region};

struct Case {
    name: String,
    files: Vec<PathBuf>,
    /// What is expected of each region.
    regions: Value,
}

impl Case {
    fn named(name: &str) -> Self {
        let folder = folder().join(name);
        let expected = std::fs::read(folder.join("expected.json")).unwrap();
        let mut expected: Value = serde_json::from_slice(&expected).unwrap();
        let files = items(&expected["files"]).map(|file| folder.join(file.as_str().unwrap()));
        Self { name: name.into(), files: files.collect(), regions: expected["regions"].take() }
    }

    fn all() -> Vec<Self> {
        let entries = std::fs::read_dir(folder()).unwrap().map(|entry| entry.unwrap().path());
        let name = |path: PathBuf| path.file_name().unwrap().to_str().unwrap().to_owned();
        let mut names: Vec<String> = entries.filter(|path| path.is_dir()).map(name).collect();
        names.sort();
        assert!(names.len() >= 47);
        names.iter().map(|name| Self::named(name)).collect()
    }

    fn model(&self) -> Model {
        Model::open_all(&self.files).unwrap_or_else(|error| panic!("{error}"))
    }

    fn dataset(&self) -> Dataset {
        let texts: Vec<Text> = self.files.iter().map(|file| Text::read(file).unwrap()).collect();
        let mut warnings = Vec::new();
        let dataset = read(texts, &mut warnings).unwrap();
        assert_eq!(warnings, []);
        dataset
    }
}

fn folder() -> PathBuf {
    Path::new(&std::env::var_os("FIELDML_SHARED").unwrap()).join("corpus/ex")
}

fn items(list: &Value) -> impl Iterator<Item = &Value> {
    list.as_array().unwrap().iter()
}

fn numbers(list: &Value) -> Vec<f64> {
    items(list).map(|number| number.as_f64().unwrap()).collect()
}

/// `object` with some of its entries replaced.
fn with(object: &Value, changes: Value) -> Value {
    let mut object = object.as_object().unwrap().clone();
    object.extend(changes.as_object().unwrap().clone());
    object.into()
}

/// Numbers may differ by 1e-10 of their size, or of 1 if they are smaller.
#[track_caller]
fn assert_close(found: &Value, wanted: &Value, path: &str) {
    match (found, wanted) {
        (Value::Object(found), Value::Object(wanted)) if found.len() == wanted.len() => {
            for (key, wanted) in wanted {
                assert_close(
                    found.get(key).unwrap_or(&json!("nothing")),
                    wanted,
                    &format!("{path}.{key}"),
                );
            }
        }
        (Value::Array(found), Value::Array(wanted)) if found.len() == wanted.len() => {
            for (at, (found, wanted)) in found.iter().zip(wanted).enumerate() {
                assert_close(found, wanted, &format!("{path}[{at}]"));
            }
        }
        (Value::Number(found), Value::Number(wanted)) => {
            let [found, wanted] = [found, wanted].map(|number| number.as_f64().unwrap());
            assert!(
                (found - wanted).abs() <= 1e-10 * wanted.abs().max(1.0),
                "{path}: {found}, not {wanted}"
            );
        }
        _ => assert!(
            found == wanted,
            "{path}: {:.300}, not {:.300}",
            found.to_string(),
            wanted.to_string()
        ),
    }
}

fn time_of(sampled: &Value) -> f64 {
    sampled["time"].as_f64().unwrap_or(0.0)
}

fn sample_elements(model: &Model, path: &str, wanted: &Value) -> Value {
    let entries = model.fields();
    let entry = entries.iter().find(|entry| entry.region == path && wanted["name"] == entry.name);
    let dimension = wanted["dimension"].as_u64().unwrap() as usize;
    let field = model.open_field_on(entry.unwrap().evaluator, dimension, time_of(wanted)).unwrap();
    let count = field.components();
    let sample = |point: &Value| {
        let (mut value, mut slopes) = (vec![0.0; count], vec![0.0; dimension * count]);
        let element = [point["element"].as_i64().unwrap() as i32];
        field.evaluate(&element, &numbers(&point["xi"]), &mut value, Some(&mut slopes)).unwrap();
        match point.get("dxi") {
            Some(_) => with(
                point,
                json!({"value": value, "dxi": slopes.chunks(count).collect::<Vec<_>>()}),
            ),
            None => with(point, json!({"value": value})),
        }
    };
    let points: Vec<Value> = items(&wanted["points"]).map(sample).collect();
    with(wanted, json!({"components": count, "points": points}))
}

/// The numbers of a field at a node: version 1 of each component's value.
fn node_numbers(
    region: &Region,
    field: &FieldData,
    set: NodeSet,
    node: i32,
    time: f64,
) -> Vec<f64> {
    let block = field.at_nodes.iter().find(|b| b.set == set && b.nodes.contains(node)).unwrap();
    match &field.kind {
        FieldKind::Constant(series) => return reals(&series.steps[0]),
        FieldKind::Indexed { index, table } => {
            let entry = node_numbers(region, region.field(index).unwrap(), set, node, time)[0];
            let entries = table.len() / field.components.len();
            return reals(table).into_iter().skip(entry as usize - 1).step_by(entries).collect();
        }
        FieldKind::General => {}
    }
    let (width, times) = (field.value_type.width(), &block.values.times);
    let count = width * block.slots.iter().filter(|(label, _)| *label == Label::VALUE).count();
    let first = width * block.slots.len() * block.nodes.position(node).unwrap();
    let step = |step: usize| reals(&block.values.steps[step])[first..first + count].to_vec();
    let later = times.partition_point(|&other| other <= time);
    if later == 0 || later == times.len() {
        return step(later.saturating_sub(1));
    }
    let part = (time - times[later - 1]) / (times[later] - times[later - 1]);
    let between = step(later - 1).into_iter().zip(step(later)).map(|(a, b)| a + part * (b - a));
    between.map(|v| if field.value_type == ValueType::Integer { v.trunc() } else { v }).collect()
}

fn sample_nodes(region: &Region, wanted: &Value) -> Value {
    let field = region.field(wanted["name"].as_str().unwrap()).unwrap();
    let set = if wanted["nodeset"] == "nodes" { NodeSet::Nodes } else { NodeSet::Datapoints };
    let sample = |sample: &Value| {
        let node = sample["node"].as_i64().unwrap() as i32;
        let numbers = node_numbers(region, field, set, node, time_of(wanted));
        let value = match field.value_type {
            ValueType::Text => json!(field.texts[numbers[0] as usize]),
            ValueType::Location { .. } => json!({"element": numbers[0], "xi": numbers[1..]}),
            _ => json!(numbers),
        };
        with(sample, json!({"value": value}))
    };
    with(wanted, json!({"samples": items(&wanted["samples"]).map(sample).collect::<Vec<_>>()}))
}

/// What the model has, in the form of `regions`.
fn observe(model: &Model, regions: &Value) -> Value {
    let (dataset, _) = model.graph().describe().unwrap();
    assert_eq!(dataset.regions.len(), items(regions).count());
    let counts =
        |count: &dyn Fn(usize) -> usize| json!({"1": count(1), "2": count(2), "3": count(3)});
    let observe = |(region, wanted): (&Region, &Value)| {
        let groups = region.groups.iter().map(|group| {
            let elements = counts(&|dimension| group.elements[dimension].len());
            (group.name.clone(), json!({"nodes": group.nodes.len(), "elements": elements}))
        });
        let fields = items(&wanted["fields"]).map(|f| sample_elements(model, &region.path, f));
        let node_fields = items(&wanted["node_fields"]).map(|field| sample_nodes(region, field));
        json!({
            "path": region.path,
            "nodes": region.nodes.len(),
            "datapoints": region.datapoints.len(),
            "elements": counts(&|d| region.mesh(d).map_or(0, |mesh| mesh.elements.len())),
            "groups": groups.collect::<serde_json::Map<_, _>>(),
            "fields": fields.collect::<Vec<_>>(),
            "node_fields": node_fields.collect::<Vec<_>>(),
        })
    };
    dataset.regions.iter().zip(items(regions)).map(observe).collect()
}

fn peer_script(name: &str) -> Command {
    let mut python = Command::new(std::env::var_os("FIELDML_PEERS").unwrap());
    python.arg(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/ex").join(name));
    python
}

/// What Zinc has, for each `{"file", "regions"}`.
fn ask_zinc(jobs: &[Value]) -> Vec<Value> {
    let mut zinc =
        peer_script("zinc_report.py").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    serde_json::to_writer(std::io::BufWriter::new(zinc.stdin.take().unwrap()), jobs).unwrap();
    let output = zinc.wait_with_output().unwrap();
    assert!(output.status.success());
    let reports: Vec<Value> = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!(reports.len(), jobs.len());
    reports
}

fn assert_zinc_finds(jobs: &[Value]) {
    for (job, found) in jobs.iter().zip(ask_zinc(jobs)) {
        assert_close(&found, &job["regions"], &job["file"].to_string());
    }
}

#[test]
#[cfg_attr(not(shared), ignore = "needs FIELDML_SHARED")]
fn every_case_matches_directly_and_through_fieldml() {
    let folder = tempfile::tempdir().unwrap();
    for case in Case::all() {
        let model = case.model();
        assert_close(&observe(&model, &case.regions), &case.regions, &case.name);
        let path = folder.path().join(format!("{}.fieldml", case.name));
        save(&model, &path, false);
        let (model, name) = (Model::open(&path).unwrap(), format!("{} as FieldML", case.name));
        assert_close(&observe(&model, &case.regions), &case.regions, &name);
        let (text, warnings) = print(&model.graph().describe().unwrap().0, ExVersion::V3).unwrap();
        assert_eq!(warnings, [""; 0], "{name}");
        assert_same(&dataset(&[&text]), &case.dataset(), &name);
    }
}

#[test]
#[cfg_attr(not(all(shared, peers)), ignore = "needs FIELDML_SHARED and FIELDML_PEERS")]
fn the_fieldml_of_every_case_is_valid_and_loads_in_the_reference() {
    let (out, schemas) = (tempfile::tempdir().unwrap(), folder().join("../../api/schema"));
    let mut names = Vec::new();
    for case in Case::all() {
        names.push(format!("{}.fieldml", case.name));
        save(&case.model(), &out.path().join(&names[names.len() - 1]), false);
    }
    let run = |command: &mut Command| {
        let output = command.args(&names).current_dir(&out).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    };
    run(Command::new("xmllint")
        .env("XML_CATALOG_FILES", schemas.join("catalog.xml"))
        .args(["--nonet", "--noout", "--schema"])
        .arg(schemas.join("FieldML_0.5.xsd")));
    let errors = run(&mut peer_script("reference_loads.py"));
    assert_eq!(errors, names.iter().map(|name| format!("{name} 0\n")).collect::<String>());
}

#[test]
#[cfg_attr(not(all(shared, peers)), ignore = "needs FIELDML_SHARED and FIELDML_PEERS")]
fn zinc_reads_every_case_as_we_write_it() {
    let folder = tempfile::tempdir().unwrap();
    let (mut jobs, mut refused) = (Vec::new(), Vec::new());
    for case in Case::all() {
        let (described, _) = case.model().graph().describe().unwrap();
        for version in [ExVersion::V3, ExVersion::V1] {
            let Ok((text, _)) = print(&described, version) else {
                refused.push(format!("{} {version:?}", case.name));
                continue;
            };
            let path = folder.path().join(format!("{}.{version:?}.exf", case.name));
            std::fs::write(&path, text).unwrap();
            jobs.push(json!({"file": path, "regions": case.regions}));
        }
    }
    let with_sums_or_times =
        ["nerve_box V1", "scaffold_heart V1", "scaffold_sphere_shell V1", "time_sequence V1"];
    assert_eq!(refused, with_sums_or_times);
    assert_zinc_finds(&jobs);
}

#[test]
#[cfg_attr(not(all(shared, peers)), ignore = "needs FIELDML_SHARED and FIELDML_PEERS")]
fn zinc_reads_portable_fieldml_with_the_values_of_its_source() {
    let folder = tempfile::tempdir().unwrap();
    let mut jobs = Vec::new();
    for name in [
        "scaffold_heart",
        "figure8",
        "scaffold_sphere_shell",
        "prolate_heart",
        "angle_modify",
        "hemisphere",
        "heart_surface",
        "nerve_box",
        "serendipity_3d",
        "embed_network",
        "bases_2d",
        "cube_xyzp",
        "node_element_grid",
        "iron_cylinder",
        "iron_diffusion",
        "lv_collapsed",
    ] {
        let (case, path) = (Case::named(name), folder.path().join(format!("{name}.fieldml")));
        save(&case.model(), &path, true);
        let root = json!({"path": "/", "fields": case.regions[0]["fields"]});
        jobs.push(json!({"file": path, "regions": [root]}));
    }
    for (job, found) in jobs.iter().zip(ask_zinc(&jobs)) {
        assert!(found[0].is_object(), "{}: {found}", job["file"]);
        assert_close(&found[0]["fields"], &job["regions"][0]["fields"], &job["file"].to_string());
    }
}

#[test]
#[cfg_attr(not(all(shared, peers)), ignore = "needs FIELDML_SHARED and FIELDML_PEERS")]
fn faces_and_lines_take_the_values_that_zinc_gives_them() {
    let mut jobs = Vec::new();
    for name in [
        "allshapes_quadratic",
        "scaffold_sphere_shell",
        "prolate_heart",
        "cube_square_line",
        "triangles",
    ] {
        let case = Case::named(name);
        let (model, dataset) = (case.model(), case.dataset());
        let fields = dataset.regions[0].meshes.iter().map(|mesh| {
            let (xi, dimension) = (&[0.2, 0.35, 0.1][..mesh.dimension], mesh.dimension);
            let points = mesh.elements.iter().map(|id| json!({"element": id, "xi": xi, "dxi": []}));
            let points: Vec<Value> = points.collect();
            let wanted = json!({"name": model.fields()[0].name, "dimension": dimension, "time": null, "points": points});
            sample_elements(&model, "/", &wanted)
        });
        let fields: Vec<Value> = fields.collect();
        assert!(fields.len() > 1, "{name}");
        jobs.push(json!({"file": case.files[0], "regions": [with(&case.regions[0], json!({"fields": fields}))]}));
    }
    assert_zinc_finds(&jobs);
}

#[test]
#[cfg_attr(not(all(shared, peers)), ignore = "needs FIELDML_SHARED and FIELDML_PEERS")]
fn the_prolate_heart_has_zincs_volume() {
    let case = Case::named("prolate_heart");
    let model = case.model();
    let entry = model.fields().into_iter().find(|entry| entry.name == "coordinates").unwrap();
    let field = model.open_field(entry.evaluator).unwrap();
    let job = json!({"file": case.files[0], "regions": [{"path": "/", "volume": "coordinates"}]});
    let zinc = ask_zinc(&[job])[0][0]["volume"].as_f64().unwrap();
    // Zinc's best rule has four points along each direction, which is degree 7.
    let (same_rule, settled) = (field.measure(Some(7)).unwrap(), field.measure(None).unwrap());
    assert!((same_rule / zinc - 1.0).abs() < 1e-10, "{same_rule}, not {zinc}");
    assert!((settled / zinc - 1.0).abs() < 1e-5, "{settled}, not {zinc}");
}
