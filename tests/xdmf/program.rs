//! The options of the program that are for XDMF.

use super::Scratch;

#[test]
fn grids_and_cells_are_found_also_after_conversions() {
    let scratch = Scratch::new();
    scratch.output("convert features.xdmf a.fieldml", "");
    scratch.output("convert a.fieldml b.xdmf --compress", "");
    for file in ["features.xdmf", "a.fieldml", "b.xdmf"] {
        let eval = |rest: &str, points| scratch.output(&format!("eval {file} {rest} -"), points);
        assert_eq!(eval("--field heat --grid 1 --xi", "1 0.5 0.5\n2 0.5\n3 1 0"), "0.5\n1.5\n2\n");
        assert_eq!(
            eval("--field heat --grid 2 --derivatives --xi", "2 0.5 0\n1 0 0"),
            "13 2 0\n10 2 0\n"
        );
        assert_eq!(eval("--field heat --time 1.5 --xyz", "0.5 0.5 0"), "5.75\n");
        assert_eq!(eval("--field heat --grid 3 --xyz", "8 0.5 0.5"), "9 18 3\n");
        assert_eq!(eval("--field mass --grid 3 --xi", "1 0 0 0"), "2.5\n");
        assert_eq!(eval("--field coordinates --grid 4 --xi", "1 0 0 0"), "7 0 0\n");
        assert_eq!(eval("--field coordinates_2 --grid 4 --xi", "1 0 0 0"), "3\n");
        let fails = |rest: &str, points, status, words| {
            scratch.assert_fails(&format!("eval {file} {rest} --xi -"), points, status, words)
        };
        fails("--field heat --grid 5", "", 1, "the last is 4");
        fails("--field part --grid 2", "", 1, "grid 2: there is no field \"part\"");
        fails("--field heat", "1 0.5", 1, "expected 2 xi");
        fails("--field heat --grid 1 --time 2", "", 2, "--time");
    }
    let written = std::fs::read_to_string(scratch.path("b.xdmf")).unwrap();
    for kept in
        ["A plate with a rod", "Name=\"half\"", "Name=\"run\"", "Value=\"2.5\"", "Name=\"rod\""]
    {
        assert!(written.contains(kept), "{kept}");
    }
    assert!(scratch.output("info b.xdmf", "").contains("Grid 3 \"block\": region /block"));
    scratch.assert_fails("convert features.xdmf c.exf --refine 2", "", 2, "XDMF");
}

fn line(nodes: usize) -> String {
    let x: String = (0..nodes).map(|node| format!("{node} ")).collect();
    format!(
        r#"<Topology Type="2DRectMesh" Dimensions="1 {nodes}"/><Geometry Type="VXVY"><DataItem>{x}</DataItem><DataItem>0</DataItem></Geometry>"#
    )
}

#[test]
fn a_time_chooses_among_the_meshes_of_a_series() {
    let scratch = Scratch::new();
    let step = |time, nodes, values| {
        let values = format!(r#"<Attribute Name="u"><DataItem>{values}</DataItem></Attribute>"#);
        format!(r#"<Grid><Time Value="{time}"/>{}{values}</Grid>"#, line(nodes))
    };
    let steps = [step(0, 2, "1 1"), step(1, 3, "2 2 2"), step(2, 3, "4 4 4")].concat();
    scratch.write("a.xmf", &format!(r#"<Grid CollectionType="Temporal">{steps}</Grid>"#));
    let at = |time| scratch.output(&format!("eval a.xmf --field u --time {time} --xi -"), "1 0.5");
    assert_eq!(["-1", "0.5", "1", "1.5"].map(at), ["1\n", "1\n", "2\n", "3\n"]);
}

#[test]
fn info_on_a_long_series_needs_none_of_its_values() {
    let scratch = Scratch::new();
    let step = |step| {
        let item =
            format!(r#"<DataItem Format="HDF" Dimensions="2">absent.h5:/u{step}</DataItem>"#);
        format!(
            r#"<Grid Name="s"><Time Value="{step}"/>{}<Attribute Name="u">{item}</Attribute></Grid>"#,
            line(2)
        )
    };
    scratch.write(
        "a.xmf",
        &format!(
            r#"<Grid CollectionType="Temporal">{}</Grid>"#,
            (1..=1000).map(step).collect::<String>()
        ),
    );
    assert!(scratch.output("info a.xmf", "").contains("Times: 1000 from 1 to 1000"));
    scratch.assert_fails("convert a.xmf b.xmf", "", 1, "absent.h5");
}
