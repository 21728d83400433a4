//! The `fieldml` program.

use std::path::Path;
use std::process::Command;

use fieldml::{FieldArrays, MeshArrays, Model, SaveOptions, Shape};
use tempfile::TempDir;

use crate::builder::plate;
use crate::documents::document;
use crate::meaning::two_lines;

/// A folder with `plate.fieldml` in it.
fn folder() -> TempDir {
    let dir = tempfile::tempdir().unwrap();
    plate().save(dir.path().join("plate.fieldml"), &SaveOptions::default()).unwrap();
    dir
}

/// The exit status, the standard output and the standard error.
fn run(dir: &Path, arguments: &str, input: impl AsRef<[u8]>) -> (i32, String, String) {
    let mut file = tempfile::tempfile().unwrap();
    std::io::Write::write_all(&mut file, input.as_ref()).unwrap();
    std::io::Seek::rewind(&mut file).unwrap();
    let output = Command::new(env!("CARGO_BIN_EXE_fieldml"))
        .current_dir(dir)
        .args(arguments.split(' '))
        .stdin(file)
        .output()
        .unwrap();
    (
        output.status.code().unwrap(),
        String::from_utf8(output.stdout).unwrap(),
        String::from_utf8(output.stderr).unwrap(),
    )
}

fn files(dir: &Path) -> Vec<String> {
    let mut names: Vec<_> = std::fs::read_dir(dir)
        .unwrap()
        .map(|entry| entry.unwrap().file_name().into_string().unwrap())
        .collect();
    names.sort();
    names
}

#[test]
fn info_lists_meshes_and_fields() {
    let dir = folder();
    let (status, text, _) = run(dir.path(), "info plate.fieldml", "");
    assert_eq!(status, 0);
    assert!(text.starts_with("Region /: 6 nodes, 3 2-D elements\n  Mesh 2-D: 1 square, 2 triangle\n  Field coordinates: 2 real components, coordinate\n"), "{text}");
    let json: serde_json::Value =
        serde_json::from_str(&run(dir.path(), "info plate.fieldml --json", "").1).unwrap();
    assert_eq!(json["regions"][0]["elements"], serde_json::json!({"1": 0, "2": 3, "3": 0}));
    assert_eq!(
        json["regions"][0]["fields"][1]["bases"],
        serde_json::json!(["bilinearLagrange", "bilinearSimplex"])
    );
}

#[test]
fn eval_prints_values_at_xi_and_at_positions() {
    let dir = folder();
    let eval = |options: &str, input: &str| {
        run(dir.path(), &format!("eval plate.fieldml {options}"), input)
    };
    assert_eq!(
        eval("--field coordinates --xi - --derivatives", "11 0.25 0.5\n4 0.1 0\n"),
        (0, "1.75 0.5 -1 0 0 -1\n0.1 0 1 0 0 1\n".into(), String::new())
    );
    let (status, values, messages) =
        eval("--field heat --xyz -", "0.5 0.5\n3 0\n1.5 0.25 0\n1 1 1\n");
    assert_eq!((status, &*values), (0, "3.5\nnan\n4.75\nnan\n"));
    assert_eq!(
        messages,
        "warning: standard input:2: the point is outside the mesh, so the result is nan (as for 1 more)\n"
    );
    for (options, input, expected) in [
        ("--field haet --xi -", "", "there is no field \"haet\"; did you mean \"heat\"?"),
        (
            "--field heat --xi -",
            "4 0 0\n4 0.5\n",
            "standard input:2: expected \"element xi1 xi2\", found 2 numbers",
        ),
        (
            "--field heat --xi -",
            "4.5 0 0\n",
            "standard input:1: expected an element's identifier, found 4.5",
        ),
        ("--field heat --xi -", "5 0 0\n", "no value in element 5"),
        ("--field heat --xi - --region /left", "", "there is no region with fields \"/left\""),
    ] {
        let (status, values, messages) = eval(options, input);
        assert!(status == 1 && values.is_empty() && messages.contains(expected), "{messages}");
    }
}

#[test]
fn point_lists_are_read_as_people_save_them() {
    let dir = folder();
    let eval = |input: Vec<u8>| run(dir.path(), "eval plate.fieldml --field heat --xyz -", input);
    let utf16 =
        "\u{feff}x\ty\r\n0.5\t0.5\r\n1.5\t0.25".encode_utf16().flat_map(u16::to_le_bytes).collect();
    let texts = [
        "\u{feff}0.5 0.5 \r1.5\t0.25",
        "label,Y,X (mm)\na,0.5,0.5\nb,0.25,1.5\n",
        "x,y\n0.5,0.5\n\n1.5, 0.25,\n",
        "\"x\";\"y\"\n0,5;0,5\n1,5;0,25\n",
        "# two points\n5D-1 .5\n1.5 0.25 # last",
    ];
    for input in texts
        .map(|text| text.as_bytes().to_vec())
        .into_iter()
        .chain([utf16, b"L\xe4nge H\xf6he\n0.5 0.5\n1.5 0.25\n".to_vec()])
    {
        assert_eq!(eval(input.clone()).1, "3.5\n4.75\n", "{}", String::from_utf8_lossy(&input));
    }
    for (input, expected) in [
        ("0,5 0,5\n", "decimal comma"),
        ("0.5 0.5\n1.5 y\n", "standard input:2: expected a finite number, found \"y\""),
        ("#N/A,0.5\n", "found \"#N/A\""),
        ("O.5 0.5\n", "found \"O.5\""),
    ] {
        let (status, _, messages) = eval(input.into());
        assert!(status == 1 && messages.contains(expected), "{messages}");
    }
}

#[test]
fn check_lists_faults_and_the_status_tells_failure_from_misuse() {
    let dir = folder();
    std::fs::write(dir.path().join("bad.fieldml"), document(&two_lines(4, &[]).join("\n")))
        .unwrap();
    assert_eq!(
        run(dir.path(), "check plate.fieldml", ""),
        (0, "No faults found.\n".into(), String::new())
    );
    let (status, faults, _) = run(dir.path(), "check bad.fieldml", "");
    assert!(
        status == 1
            && faults.starts_with("bad.fieldml:6: \"connectivity\"")
            && faults.lines().count() == 1,
        "{faults}"
    );
    assert_eq!(run(dir.path(), "info missing.fieldml", "").0, 1);
    for misuse in [
        "frobnicate",
        "info",
        "eval plate.fieldml --field heat",
        "convert plate.fieldml",
        "convert plate.fieldml a.stl",
        "convert plate.fieldml a.exf --portable",
    ] {
        assert_eq!(run(dir.path(), misuse, "").0, 2, "{misuse}");
    }
    assert!(run(dir.path(), "eval --help", "").1.contains("element xi1 [xi2 [xi3]]"));
}

#[test]
fn graph_shows_what_a_field_uses_and_keeps_odd_names() {
    let dir = folder();
    let mut model = plate();
    model
        .add_field(
            model.find("plate").unwrap(),
            "a\"b\\c<d>\n!",
            FieldArrays::per_element(1, &[0.0; 3]),
        )
        .unwrap();
    model.save(dir.path().join("odd.fieldml"), &SaveOptions::default()).unwrap();
    let (status, dot, _) = run(dir.path(), "graph odd.fieldml --field heat", "");
    assert!(
        status == 0
            && dot.starts_with("digraph \"plate\" {")
            && dot.contains("[label=\"binds nodes.parameters\", style=dashed]")
            && !dot.contains("material")
    );
    assert!(
        run(dir.path(), "graph odd.fieldml", "")
            .1
            .contains(r#"[label="a\"b\\c<d>\n!\nreference: real.1d"]"#)
    );
    let json: serde_json::Value =
        serde_json::from_str(&run(dir.path(), "info odd.fieldml --json", "").1).unwrap();
    assert_eq!(json["regions"][0]["fields"][3]["name"], "a\"b\\c<d>\n!");
}

fn files_without_tokens(folder: &std::path::Path) -> Vec<String> {
    let strip = |name: &String| {
        name.split('.').filter(|part| part.len() != 16).collect::<Vec<_>>().join(".")
    };
    files(folder).iter().map(strip).collect()
}

#[test]
fn convert_keeps_side_files_beside_its_output_and_spares_its_inputs() {
    let dir = folder();
    let out = dir.path().join("out");
    std::fs::create_dir(&out).unwrap();
    assert_eq!(run(dir.path(), "convert plate.fieldml out/A.FIELDML --arrays text", "").0, 0);
    assert_eq!(files_without_tokens(&out), ["A.FIELDML", "A.FIELDML-data.txt"]);
    assert_eq!(run(dir.path(), "eval out/A.FIELDML --field heat --xi -", "4 0.5 0.5").1, "3.5\n");
    assert_eq!(run(dir.path(), "convert plate.fieldml out/A.FIELDML", "").0, 0);
    assert_eq!(files(&out), ["A.FIELDML"]);
    let (status, _, messages) = run(dir.path(), "convert plate.fieldml out/../plate.fieldml", "");
    assert!(status == 1 && messages.contains("one of the inputs"), "{messages}");
}

#[test]
fn large_arrays_go_to_side_files_unless_asked_inline() {
    let dir = tempfile::tempdir().unwrap();
    let mut model = Model::new("long");
    let connectivity: Vec<_> = (1..=60_000).flat_map(|node| [node, node + 1]).collect();
    let mesh =
        model.add_mesh("line", MeshArrays::new(60_001, &[Shape::Line], &connectivity)).unwrap();
    model
        .add_field(
            mesh,
            "x",
            FieldArrays::nodal(1, &(0..=60_000).map(f64::from).collect::<Vec<_>>()),
        )
        .unwrap();
    model.save(dir.path().join("a.fieldml"), &SaveOptions::default()).unwrap();
    run(dir.path(), "convert a.fieldml b.fieldml --arrays inline", "");
    run(dir.path(), "convert b.fieldml c.fieldml", "");
    assert_eq!(
        files_without_tokens(dir.path()),
        ["a.fieldml", "a.fieldml-data.txt", "b.fieldml", "c.fieldml", "c.fieldml-data.txt"]
    );
    assert_eq!(run(dir.path(), "eval c.fieldml --field x --xi -", "60000 0.5").1, "59999.5\n");
}
