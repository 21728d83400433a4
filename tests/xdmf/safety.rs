//! Saves that fail, and documents from strangers.

use super::Scratch;

#[test]
fn a_missing_folder_is_an_error() {
    Scratch::new().assert_fails("convert features.xdmf absent/out.xmf", "", 1, "cannot write");
}

#[test]
fn no_input_is_overwritten() {
    let scratch = Scratch::new();
    scratch.write("outer.xmf", r#"<xi:include href="features.xdmf"/>"#);
    scratch.assert_fails("convert outer.xmf features.xdmf", "", 1, "one of the inputs");
}

#[test]
fn confined_reads_stay_in_the_folder() {
    let scratch = Scratch::new();
    scratch.output("convert features.xdmf out.xmf", "");
    std::fs::create_dir(scratch.path("inner")).unwrap();
    std::fs::write(scratch.path("x.txt"), "0 0 0 1 1 1\n").unwrap();
    let points = |item| {
        format!(r#"<Grid><Topology Type="Polyvertex"/><Geometry Type="X">{item}</Geometry></Grid>"#)
    };
    let saved = std::fs::read_to_string(scratch.path("out.xmf")).unwrap();
    let heat = saved.split(['<', '>']).find(|text| text.starts_with("out.h5:/grid1/heat")).unwrap();
    let hdf5 = format!(r#"<DataItem Format="HDF">../{heat}</DataItem>"#);
    for grids in [
        r#"<xi:include href="../features.xdmf"/>"#.into(),
        points(r#"<DataItem><xi:include href="../x.txt" parse="text"/></DataItem>"#),
        points(r#"<DataItem Format="Binary">../x.txt</DataItem>"#),
        points(&hdf5),
    ] {
        scratch.write("inner/a.xmf", &grids);
        scratch.output("check inner/a.xmf", "");
        scratch.assert_fails("info inner/a.xmf --confine", "", 1, "confined");
    }
}
