//! Forms of the format that the corpus lacks.

use super::*;

fn regions(model: &Model) -> Vec<(String, Option<f64>)> {
    model.grids().unwrap().into_iter().map(|grid| (grid.region, grid.time)).collect()
}

fn step(time: f64, mesh: &str, name: &str, value: f64) -> String {
    format!(r#"<Time Value="{time}"/>{mesh}{}"#, attribute(name, "Cell", &format!("{value} 0")))
}

const INSIDE: &[f64] = &[0.25, 0.25];

#[test]
fn one_collection_for_each_function_gives_one_region() {
    let function = |name, scale: f64| series(&[2.0, 1.0].map(|t| step(t, SQUARE, name, scale * t)));
    let model = load(&(function("u", 10.0) + &function("p", -1.0))).unwrap();
    assert!(regions(&model).iter().all(|(region, _)| region == "/"));
    assert_eq!(value(&model, "u", 1.5, 1, INSIDE), [15.0]);
    assert_eq!(value(&model, "p", 2.0, 1, INSIDE), [-2.0]);
}

#[test]
fn moving_points_stay_in_the_region_and_new_cells_do_not() {
    let (moved, remeshed) =
        (SQUARE.replace("1 0 1 1", "3 0 3 1"), SQUARE.replace("0 1 2 0 2 3", "0 1 3 1 2 3"));
    let steps =
        [step(1.0, SQUARE, "u", 1.0), step(2.0, &moved, "u", 2.0), step(3.0, &remeshed, "u", 3.0)];
    let model = load(&format!("<Grid>{SQUARE}</Grid>{}", series(&steps))).unwrap();
    let expected = [("/", 1.0), ("/", 1.0), ("/", 2.0), ("/grid", 3.0)];
    assert_eq!(regions(&model), expected.map(|(region, time)| (region.into(), Some(time))));
    assert_eq!(value(&model, "coordinates", 1.5, 1, &[1.0, 0.0]), [2.0, 0.0]);
}

#[test]
fn two_steps_with_one_time_are_both_kept() {
    let model =
        load(&series(&[(1.0, 5.0), (1.0, 6.0), (2.0, 7.0)].map(|(t, v)| step(t, SQUARE, "u", v))))
            .unwrap();
    assert_eq!(
        regions(&model).iter().map(|grid| &*grid.0).collect::<Vec<_>>(),
        ["/", "/grid", "/"]
    );
    assert_eq!(value(&model, "u", 1.5, 1, INSIDE), [6.0]);
    assert_mentions(&model.warnings(), "same time");
}

#[test]
fn every_form_of_time() {
    let grid = format!("<Grid>{SQUARE}</Grid>").repeat(3);
    for (time, expected) in [
        ("", [0.0, 1.0, 2.0]),
        (r#"<Time TimeType="List"><DataItem>0.5 1D0 4</DataItem></Time>"#, [0.5, 1.0, 4.0]),
        (r#"<Time Type="hyperslab"><DataItem>1 0.25 3</DataItem></Time>"#, [1.0, 1.25, 1.5]),
        (r#"<Time TimeType="Range"><DataItem>-1 3</DataItem></Time>"#, [-1.0, 1.0, 3.0]),
    ] {
        let model = load(&format!(
            r#"<Grid GridType="Collection" CollectionType="Temporal">{time}{grid}</Grid>"#
        ));
        assert_eq!(regions(&model.unwrap()), expected.map(|time| ("/".into(), Some(time))));
    }
}

#[test]
fn mixed_cells_keep_their_numbers_on_a_mesh_for_each_dimension() {
    let mixed = r#"<Topology Type="Mixed" BaseOffset="1"><DataItem>2 2 1 2  4 1 2 3  1 2 4 1  2 2 3 4</DataItem></Topology>"#;
    let geometry = &SQUARE[SQUARE.find("<Geometry").unwrap()..];
    let model =
        load(&format!("<Grid>{mixed}{geometry}{}</Grid>", attribute("c", "Cell", "10 20 30 40")))
            .unwrap();
    assert_eq!(value(&model, "c", 0.0, 4, &[0.5]), [40.0]);
    assert_eq!(value(&model, "c", 0.0, 2, INSIDE), [20.0]);
    assert_eq!(value(&model, "coordinates", 0.0, 3, &[]), [0.0, 1.0]);
}

#[test]
fn xpaths_with_predicates_axes_and_groups() {
    let store = r#"<DataItem ItemType="Tree" Name="s"><DataItem Name="a">1 1</DataItem><DataItem Name="b" k="2">2 2</DataItem>
        <DataItem ItemType="Collection"><DataItem Name="a">3 3</DataItem></DataItem></DataItem>
        <DataItem ItemType="Tree"><DataItem Name="z">4 4</DataItem></DataItem><DataItem Name="z">5 5</DataItem>"#;
    for (path, expected) in [
        ("//DataItem[@Name='b']", 2.0),
        ("//DataItem[@Name='z']", 4.0),
        ("(//DataItem[@Name = 'a'])[last()]", 3.0),
        ("/Xdmf/Domain/*[1]/*[not(@k) and position() &gt; 1]/child::DataItem", 3.0),
        ("../../../DataItem/DataItem[@k &gt;= 2 or @Name='z']", 2.0),
        ("/Xdmf//*[DataItem/@k][@Name]/*[last() - 2]", 1.0),
    ] {
        let own = format!(
            r#"<Attribute Name="c" Center="Cell"><DataItem Reference="{path}"/></Attribute>"#
        );
        let model = load(&format!("{store}<Grid>{SQUARE}{own}</Grid>")).unwrap();
        assert_eq!(value(&model, "c", 0.0, 1, INSIDE), [expected], "{path}");
    }
}

#[test]
fn sets_become_groups_and_their_attributes_fields() {
    let cells = format!(
        r#"<Set Name="g" SetType="Cell"><DataItem>1 0</DataItem>{}</Set>"#,
        attribute("w", "Cell", "7 8")
    );
    let model = load(&format!(
        r#"<Grid>{SQUARE}{cells}<Set Name="g"><DataItem>3 1</DataItem></Set></Grid>"#
    ))
    .unwrap();
    let scratch = tempfile::tempdir().unwrap();
    for model in [saved(&model, &scratch.path().join("a.xmf"), Arrays::Inline), model] {
        let dataset = model.graph().describe().unwrap().0;
        let [group] = &dataset.regions[0].groups[..] else { panic!("{dataset:?}") };
        assert!(
            group.name == "g"
                && group.nodes.iter().eq([2, 4])
                && group.elements[2].iter().eq([1, 2])
        );
        assert_eq!(value(&model, "w", 0.0, 2, INSIDE), [7.0]);
    }
}

#[test]
fn a_quadratic_checkpoint_has_dolfins_order() {
    // x + 2y + xy at the vertices, and then at the edges opposite each.
    let function = r#"<Attribute Name="f" ItemType="FiniteElementFunction" ElementFamily="CG" ElementDegree="2" Center="Other">
        <DataItem>0 1 2 4 5 6  0 2 3 7 8 5</DataItem><DataItem>0 1 4 2 2.5 1.75 0.5 3 1</DataItem>
        <DataItem>0 6 12</DataItem><DataItem>0 1</DataItem></Attribute>"#;
    let corner = r#"<Set Name="corner"><DataItem>3</DataItem></Set>"#;
    let model = load(&format!("<Grid>{SQUARE}{function}{corner}</Grid>")).unwrap();
    let scratch = tempfile::tempdir().unwrap();
    for model in [saved(&model, &scratch.path().join("a.xmf"), Arrays::Inline), model] {
        let region = model.graph().describe().unwrap().0.regions.remove(0);
        let [node] = region.groups[0].nodes.iter().collect::<Vec<_>>()[..] else { panic!() };
        let points = &region.fields[0].at_nodes[0].values.steps[0];
        assert_eq!(
            points.load_range(2 * node as usize - 2..2 * node as usize).unwrap(),
            vec![0.0, 1.0].into()
        );
        for element in [1, 2] {
            let [x, y] = value(&model, "coordinates", 0.0, element, &[0.125, 0.25])[..] else {
                panic!()
            };
            assert_eq!(value(&model, "f", 0.0, element, &[0.125, 0.25]), [x + 2.0 * y + x * y]);
        }
    }
}

#[test]
fn a_huge_structured_grid_opens_without_its_arrays() {
    // Neither its connectivity nor its coordinates would be within the limit on unbacked values.
    let model = load(
        r#"<Grid><Topology TopologyType="3DCoRectMesh" Dimensions="1001 1001 1001"/>
        <Geometry GeometryType="ORIGIN_DXDYDZ"><DataItem>3 2 1</DataItem><DataItem>1 1 0.5</DataItem></Geometry></Grid>"#,
    );
    let dataset = model.unwrap().graph().describe().unwrap().0;
    let region = &dataset.regions[0];
    assert_eq!(region.meshes[0].elements.len(), 1_000_000_000);
    let coordinates = &region.fields[0].at_nodes[0].values.steps[0];
    assert_eq!(
        coordinates.load_range(3000..3007).unwrap(),
        vec![501.0, 2.0, 3.0, 1.0, 3.0, 3.0, 1.5].into()
    );
}

#[test]
fn plain_misdeclarations_are_read_with_a_warning() {
    for (from, to, warning) in [
        (r#""XY""#, r#""XYZ""#, "the data have 2"),
        (r#"Elements="2""#, r#"Elements="6""#, "6 cells are declared"),
        (r#""2 3""#, r#""3 3""#, "Dimensions says [3, 3]"),
    ] {
        let model = load(&format!("<Grid>{}</Grid>", SQUARE.replace(from, to))).unwrap();
        assert_mentions(&model.warnings(), warning);
        assert_eq!(value(&model, "coordinates", 0.0, 2, &[0.0, 1.0]), [0.0, 1.0]);
    }
}

#[test]
fn files_as_people_save_them() {
    let scratch = tempfile::tempdir().unwrap();
    std::fs::create_dir(scratch.path().join("mes données")).unwrap();
    let utf16 = |text: &str| -> Vec<u8> {
        format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect()
    };
    std::fs::write(scratch.path().join("mes données/v.txt"), utf16("1.5\t \r\n2")).unwrap();
    std::fs::write(
        scratch.path().join("mes données/b.BIN"),
        [3f32, 4.0].map(f32::to_ne_bytes).concat(),
    )
    .unwrap();
    let included =
        attribute("é", "Cell", r#"<xi:include href="mes%20donn%C3%A9es\v.txt" parse="text"/>"#);
    let binary = "<Attribute Name='b' Center='CELL'><DataItem Format='binary' Dimensions='2'>\n\tmes données\\b.BIN \n</DataItem></Attribute>";
    let text = document(&format!("<Grid>{SQUARE}{included}{binary}</Grid>"));
    let latin1 = text.chars().map(|c| c as u8).collect();
    for bytes in [utf16(&text), text.replace('\n', "\r").into_bytes(), latin1] {
        let path = scratch.path().join("MODEL.XMF");
        std::fs::write(&path, bytes).unwrap();
        let model = Model::open(path).unwrap();
        assert_eq!(
            [value(&model, "é", 0.0, 1, INSIDE), value(&model, "b", 0.0, 2, INSIDE)],
            [[1.5], [4.0]]
        );
    }
}

#[test]
fn a_polygon_that_is_not_star_shaped_ends_at_its_rim() {
    // A U, whose nodes have their mean in its notch, and then a square in the notch's lower half.
    for rim in ["0 1 2 3 4 5 6 7", "7 6 5 4 3 2 1 0"] {
        let model = load(&format!(
            r#"<Grid><Topology Type="Mixed"><DataItem>3 8 {rim} 5 5 4 8 9</DataItem></Topology>
            <Geometry Type="XY"><DataItem>0 0 3 0 3 3 2 3 2 1 1 1 1 3 0 3 2 2 1 2</DataItem></Geometry></Grid>"#
        ))
        .unwrap();
        let field = open_on(&model, "/", "coordinates", 2, 0.0);
        let area = field.measure(None).unwrap();
        assert!((area - 8.0).abs() < 1e-12, "{area}");
        let points =
            [1.5, 1.5, 1.8, 1.2, 1.2, 2.2, 1.5, 2.01, 0.5, 2.5, 1.5, 0.9, 1.0, 2.5, 2.0, 3.0];
        let (mut elements, mut xi) = ([0; 8], [0.0; 16]);
        field.locate(&points, &mut elements, &mut xi).unwrap();
        assert_eq!(elements, [2, 2, -1, -1, 1, 1, 1, 1]);
    }
}

#[test]
fn a_polyvertex_topology_without_an_item_has_a_cell_for_each_point() {
    let cloud = |counts: &str| {
        let points = r#"<Geometry Type="XY"><DataItem>0 0 1 2 3 4</DataItem></Geometry>"#;
        load(&format!(r#"<Grid><Topology Type="Polyvertex" {counts}/>{points}</Grid>"#)).unwrap()
    };
    for counts in [r#"NodesPerElement="3""#, r#"NumberOfElements="3" NodesPerElement="3""#] {
        assert_eq!(value(&cloud(counts), "coordinates", 0.0, 3, &[]), [3.0, 4.0]);
    }
    let folder = tempfile::tempdir().unwrap();
    let one = cloud(r#"NumberOfElements="1" NodesPerElement="3""#);
    let warnings = one.save(folder.path().join("one.vtu"), &SaveOptions::default()).unwrap();
    let written = std::fs::read_to_string(folder.path().join("one.vtu")).unwrap();
    assert!(written.contains(r#"NumberOfPoints="3" NumberOfCells="1""#), "{written}");
    assert_eq!(warnings, []);
}
