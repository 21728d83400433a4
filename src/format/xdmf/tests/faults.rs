//! Bad input gets a message that names the file, the item and the cause.

use super::*;
use crate::error::ErrorKind;

/// The error from loading, or else the faults that reading all the arrays finds.
fn faults(model: Result<Model>) -> Vec<String> {
    match model {
        Ok(model) => model.check().iter().map(ToString::to_string).collect(),
        Err(error) => vec![error.to_string()],
    }
}

#[test]
fn each_fault_is_named_with_its_place() {
    let grid = format!(
        r#"<Grid Name="g">{SQUARE}<Attribute Name="a"><DataItem Dimensions="4">1 2 3 4</DataItem></Attribute></Grid>"#
    );
    let (topology, geometry) =
        (r#"t.xdmf:2: the topology of grid "g""#, r#"t.xdmf:3: the geometry of grid "g""#);
    let (own, item) =
        (r#"t.xdmf:3: attribute "a" of grid "g""#, r#"<DataItem Dimensions="4">1 2 3 4"#);
    let slab = r#"<DataItem ItemType="HyperSlab"><DataItem>0 2 4</DataItem><DataItem>1 2 3 4 5 6</DataItem>"#;
    for (from, to, place, cause) in [
        ("0 2 3<", "0 2 4<", topology, "index 4 is past the last of the 4 points"),
        ("0 2 3<", "0 2 -1<", topology, "index -1 is before the first"),
        ("0 2 3<", "0 2 2.5<", topology, "2.5"),
        (" 0 2 3<", "<", topology, "too few values"),
        ("Triangle", "Heptagon", topology, "unknown cell type \"Heptagon\""),
        ("Triangle", "Mixed", topology, "unknown cell type 0"),
        (r#""Triangle""#, r#""Triangle" Order="0 0 1""#, topology, "Order"),
        (" 0 1</", "</", geometry, "too few values"),
        (r#""XY""#, r#""Polar""#, geometry, "unknown GeometryType"),
        ("1 2 3 4", "1 2 3", own, "too few values"),
        ("1 2 3 4", "1 2 3 4 5", own, "5 values do not fit 4 points"),
        ("1 2 3 4", "1 2 x 4", own, "found \"x\""),
        (item, r#"<DataItem Dimensions="4 3">1 2 3 4 5 6 7 8"#, own, "too few values"),
        (item, r#"<DataItem Dimensions="4" Format="HDF">gone.h5:/a"#, own, "gone.h5"),
        (item, r#"<DataItem Dimensions="4" Format="Binary">gone.bin"#, own, "gone.bin"),
        (item, slab, own, "is not within the array"),
        (item, r#"<DataItem Reference="/Xdmf/Nothing">"#, "t.xdmf:3", "finds no element"),
        (item, r#"<DataItem Reference="//Attribute/DataItem">"#, "t.xdmf:3", "loop"),
        (
            item,
            r#"<DataItem ItemType="Function" Function="$0"><DataItem Reference=".."/>"#,
            own,
            "loop",
        ),
        (item, r#"<DataItem><xi:include href="gone.txt" parse="text"/>"#, "t.xdmf:3", "gone.txt"),
        (item, r#"<DataItem><xi:include xpointer="xpointer(//Grid)"/>"#, "t.xdmf:3", "loop"),
        (
            "</Grid>",
            r#"<Set Name="s"><DataItem>4</DataItem></Set></Grid>"#,
            "set \"s\"",
            "past the last",
        ),
        ("</Grid>", r#"<Time Value="soon"/></Grid>"#, "the time of", "\"soon\""),
    ] {
        assert!(grid.contains(from), "{from}");
        let faults = faults(load(&grid.replace(from, to)));
        place.split_inclusive(": ").for_each(|part| assert_mentions(&faults, part));
        assert_mentions(&faults, cause);
    }
}

#[test]
fn files_that_include_each_other_are_refused() {
    let scratch = tempfile::tempdir().unwrap();
    for (name, other) in [("a.xmf", "b.xmf"), ("b.xmf", "a.xmf")] {
        std::fs::write(
            scratch.path().join(name),
            document(&format!(r#"<xi:include href="{other}"/>"#)),
        )
        .unwrap();
    }
    assert_eq!(Model::open(scratch.path().join("a.xmf")).unwrap_err().kind(), ErrorKind::Cycle);
}

#[test]
#[cfg_attr(not(slow), ignore = "needs FIELDML_SLOW")]
fn doubling_references_meet_a_limit() {
    let levels = |level: &dyn Fn(usize) -> String| (1..=30).map(level).collect::<String>();
    let twice =
        |tag: &str, i: usize| format!(r#"<{tag} Reference="/Xdmf/Domain/{tag}[{i}]"/>"#).repeat(2);
    let grids = levels(&|i| format!(r#"<Grid GridType="Tree">{}</Grid>"#, twice("Grid", i)));
    let items = levels(&|i| {
        format!(
            r#"<DataItem ItemType="Function" Function="$0 + $1">{}</DataItem>"#,
            twice("DataItem", i)
        )
    });
    let user =
        r#"<Attribute Center="Grid"><DataItem Reference="/Xdmf/Domain/DataItem[31]"/></Attribute>"#;
    for body in [
        format!(r#"<Grid GridType="Tree"/>{grids}"#),
        format!("<DataItem>1</DataItem>{items}<Grid>{SQUARE}{user}</Grid>"),
    ] {
        assert_eq!(load(&body).unwrap_err().kind(), ErrorKind::Limit);
    }
}

#[test]
#[cfg_attr(not(slow), ignore = "needs FIELDML_SLOW")]
fn no_mutation_of_a_document_panics() {
    let text = include_str!("../../../../tests/xdmf/fixtures/features.xdmf");
    let words = [
        "0",
        "-1",
        "1",
        "7",
        "99999999999",
        "9223372036854775807",
        "1e300",
        "nan",
        "",
        "2 2",
        "Mixed",
        "Polygon",
        "3DSMesh",
        "Grid",
        "Subset",
    ];
    let pieces: Vec<&str> = text.split_inclusive(['"', ' ']).collect();
    let (mut random, scratch, mut loaded) =
        (fastrand::Rng::with_seed(5), tempfile::tempdir().unwrap(), 0);
    for _ in 0..300 {
        let mut pieces: Vec<String> = pieces.iter().map(|&piece| piece.into()).collect();
        let is_value = |piece: &String| !piece.contains(['<', '>', '=']) && piece.len() > 1;
        let values: Vec<usize> = (0..pieces.len()).filter(|&at| is_value(&pieces[at])).collect();
        let piece = &mut pieces[values[random.usize(..values.len())]];
        piece.replace_range(..piece.len() - 1, words[random.usize(..words.len())]);
        if let Ok(model) = Model::from_bytes(pieces.concat().as_bytes(), "t") {
            let saved = model.save(
                scratch.path().join("a.xmf"),
                &SaveOptions { arrays: Arrays::Inline, ..Default::default() },
            );
            assert!(
                saved.as_ref().err().is_none_or(|error| error.kind() != ErrorKind::Internal),
                "{saved:?}"
            );
            loaded += 1;
        }
    }
    assert!((30..270).contains(&loaded), "{loaded}");
}

#[test]
fn arrays_that_fit_only_by_their_length_are_not_read_silently() {
    let warnings = |parts: &str| -> Vec<String> {
        let model = load(&format!("<Grid>{parts}</Grid>")).unwrap();
        model.warnings().iter().map(ToString::to_string).collect()
    };
    let vector = |shape: &str| {
        format!(
            r#"{SQUARE}<Attribute Name="v" Type="Vector"><DataItem Dimensions="{shape}">1 2 3 4 5 6 7 8</DataItem></Attribute>"#
        )
    };
    assert_mentions(&warnings(&vector("2 4")), "2 values for each of 4 points");
    for shape in ["8", "4 2", "2 2 2", "8 1"] {
        assert_eq!(warnings(&vector(shape)), [""; 0], "{shape}");
    }
    let misplaced = format!("{SQUARE}{}", attribute("u", "Cell", "1 2 3 4"));
    assert_mentions(&warnings(&misplaced), "2 values for each of 2 cells");
    assert_mentions(&warnings(&SQUARE.replace("4 2", "2 4")), "read as 4 rows of 2");

    let quadratic = SQUARE.replace(r#"2 3" NumberType="Int">"#, r#"2 6">0 1 2 0 2 3 "#);
    assert_mentions(&faults(load(&format!("<Grid>{quadratic}</Grid>"))), "with 3 nodes each");
}

#[test]
fn strings_in_a_heavy_file_leave_the_rest_usable() {
    let item = r#"<DataItem NumberType="String" Format="HDF">names.h5:/a</DataItem>"#;
    for tag in ["Attribute", "Information"] {
        let part = format!(r#"<{tag} Name="n">{item}</{tag}>"#);
        let model = load(&format!("{part}<Grid>{SQUARE}{part}</Grid>")).unwrap();
        assert_mentions(&model.warnings(), "only inline strings");
        assert_eq!(value(&model, "coordinates", 0.0, 1, &[0.0, 1.0]), [1.0, 1.0]);
    }
}
