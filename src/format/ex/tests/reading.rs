use std::sync::Arc;

use super::*;
use crate::format::ex::recognises;

const SCALAR: &str =
    "#Fields=1\n1) f, field, real, #Components=1\n 1. Value index=1, #Derivatives=0\n";

fn refusal(texts: &[&str]) -> String {
    parse(texts).unwrap_err().to_string()
}

/// `text` with the first `from` changed, which must be there.
#[track_caller]
fn edited(text: &str, from: &str, to: &str) -> String {
    assert!(text.contains(from), "{from}");
    text.replacen(from, to, 1)
}

#[test]
fn version_3_says_what_its_text_does() {
    let sampler = dataset(&[SAMPLER]);
    let paths: Vec<&str> = sampler.regions.iter().map(|region| &*region.path).collect();
    assert_eq!(paths, ["/", "/probe", "/probe/tip"]);
    assert_says(
        &sampler,
        &[
            "/ nodes [1, 2, 3, 4, 7] datapoints [0, 1]",
            "/ line 5",
            "/ 2-D 1 faces [1.0, 2.0, 3.0, -1.0]",
            "/ group left side [1, 3, 4] [0] [[], [1], [], []]",
            "/ group nothing [] []",
            "/ coordinates: Nodes 2 (0, 1, 2) = [3.0]",
            "/ coordinates: 2-D 5.1 simplex1*simplex1 None [0.0, 0.0, 1.0]",
            "/ wall heat: Nodes 3 at [0.0, 4.0]",
            "/ wall heat: Nodes 3 (0, 0, 1) = [12.0] [22.0]",
            "/ tissue: 2-D 1.0 nearestGrid2*constant None [1.0, 2.0, 1.0]",
            r#"/ tissue name: by tissue ["\"bone\"", "\"soft \\\"fat\\\"\\n\""]"#,
            "/ site: Datapoints 0 (0, 0, 1) = [5.0, 0.25, 0.5]",
            "/ label: Datapoints 0 (0, 0, 1) = \"apex <1>!\"",
            "/probe/tip coordinates: (Coordinate, Prolate { focus: 35.25 }",
        ],
    );
    let field = &sampler.regions[0].fields[0];
    let parameters = field.element_parameters(&field.on_meshes[0].pieces[0]).unwrap();
    assert_eq!(parameters.values, [0.0, 0.0, 2.0, 0.5 * 2.0 * 3.0 + 1.0, 0.0, 2.0, 2.0, 3.0]);
}

#[test]
fn value_indices_count_through_each_nodes_own_numbers() {
    let arch = dataset(&ARCH);
    assert_says(
        &arch,
        &["/ position: 1-D 2.1 cubicHermite None [[(2.0, 0, 2, [1.0])], [(2.0, 1, 2,"],
    );
    assert_same(&dataset(&[ARCH[1], ARCH[0]]), &arch, "elements first");

    let node = |id, labels| {
        let header = SCALAR.replace("=0", &format!("=2 ({labels})"));
        format!("{header}Node: {id}\n 1 2 3\n")
    };
    let elements = "Shape. Dimension=1\n#Scale factor sets=0\n#Nodes=1\n#Fields=1\n\
        1) f, field, real, #Components=1\n 1. constant, no modify, standard node based.\n#Nodes=1\n\
        1. #Values=1\nValue indices: 2\nScale factor indices: 0\n\
        Element: 1 0 0\nNodes: 1\nElement: 2 0 0\nNodes: 2\n";
    let nodes = node(1, "d/ds1,d/ds2") + &node(2, "d/ds2,d/ds1");
    // A later file that orders a node's numbers anew does not change what the index meant.
    let wanted = ["/ f: 1-D 1.0 constant None [[(1.0, 1,", "/ f: 1-D 2.0 constant None [[(2.0, 2,"];
    assert_says(&dataset(&[&nodes, elements, &node(1, "d/ds2,d/ds1")]), &wanted);
}

#[test]
fn a_later_record_overwrites_its_own_fields_only() {
    let other = SCALAR.replace(" f,", " g,");
    let first = format!("{SCALAR}Node: 2\n 20\nNode: 1\n 10\n{other}Node: 1\n 5\n");
    let merged = dataset(&[&first, &format!("{SCALAR}Node: 1\n 11\nNode: 1\n 12\n")]);
    let [f, g] = &merged.regions[0].fields[..] else { panic!() };
    assert_eq!((f.at_nodes.len(), reals(&f.at_nodes[0].values.steps[0])), (1, vec![12.0, 20.0]));
    assert_eq!(reals(&g.at_nodes[0].values.steps[0]), [5.0]);

    let moved = edited(ARCH[1], "2.5E+000", "7");
    let merged = dataset(&[ARCH[0], ARCH[1], &moved]);
    assert_same(&merged, &dataset(&[ARCH[0], &moved]), "elements twice");
}

#[test]
fn alike_headers_share_one_layout() {
    let elements = ARCH[1].replace("3   4\n       Scale", "1   2\n       Scale");
    let (first, second) = elements.split_at(elements.rfind(" Shape.").unwrap());
    let rename = |text: &str| text.replace("position", "moved");
    let merged = dataset(&[ARCH[0], second, first, &rename(ARCH[0]), &rename(&elements)]);
    let pieces: Vec<&Piece> =
        merged.regions[0].fields.iter().flat_map(|field| &field.on_meshes[0].pieces).collect();
    assert_eq!((pieces.len(), &pieces[0].components[..]), (2, &[0, 1][..]));
    assert!(Arc::ptr_eq(&pieces[0].layout, &pieces[1].layout));
    assert_eq!(reals(&pieces[0].layout.nodes), [1.0, 2.0, 2.0, 3.0]);
}

#[test]
fn the_last_value_of_a_shared_scale_factor_counts_everywhere() {
    let again =
        "Element: 2\nValues: 1 1 1\nNodes: 1 2 3 4\nScale factors: 8 9\nDefine element template: t";
    let (read, warnings) = parse(&[&edited(SAMPLER, "Define element template: t", again)]).unwrap();
    let layout = &read.regions[0].fields[0].on_meshes[0].pieces[0].layout;
    assert_eq!(reals(&layout.scale_factors), [8.0, 2.0, 8.0, 9.0]);
    assert!(warnings[0].contains("the last one counts"), "{warnings:?}");
}

#[test]
fn files_as_people_have_them_read_like_the_clean_one() {
    let clean = dataset(&ARCH);
    let changes: [&dyn Fn(&str) -> String; 8] = [
        &|text| text.replace('\n', " \t\r\n"),
        &|text| format!("\u{feff}{}", text.trim_end()),
        &|text| text.replace("  ", "\t"),
        &|text| text.replace("E+000", "D+00"),
        &|text| text.replace("  -", "-").replace("\n-", "\n -"),
        &|text| text.replace(':', " :").replace('=', " = "),
        &|text| text.replace("(d/ds1)", ""),
        &|text| text.replace(" #Fields", "! a note\n #Fields").replace(" Node:", "!\nNode:"),
    ];
    for (number, change) in changes.iter().enumerate() {
        assert_same(&dataset(&[&change(ARCH[0]), &change(ARCH[1])]), &clean, &number.to_string());
    }
    let values = dataset(&[&format!("{SCALAR}Node: 1\n nan\nNode: 2\n 1.5-101\nNode: 3\n -inf")]);
    let values = reals(&values.regions[0].fields[0].at_nodes[0].values.steps[0]);
    assert_eq!(format!("{values:?}"), "[NaN, 1.5e-101, -inf]");
}

#[test]
fn a_data_file_holds_datapoints_whatever_the_case_of_its_ending() {
    let text = Text::decode("A.EXDATA", b"Group name: c\x9cur\nNode: 4\n".to_vec()).unwrap();
    assert!(recognises(&text));
    assert_says(&read(vec![text], &mut Vec::new()).unwrap(), &["/ group cœur [] [4]"]);
    assert!(!recognises(&Text::decode("a.exf", b"<Fieldml/>".to_vec()).unwrap()));
}

#[test]
fn version_1_goes_back_to_nodes_and_reads_locations() {
    let header = SCALAR.replace("real", "element_xi");
    let text = format!(
        "Shape. Dimension=2\nElement: 0 3 0\nGroup name: g\n{header}\
         Node: 1\n /a/b face 3 2 0.5 1\nNode: 2\n E 3 2 0 0\n"
    );
    assert_says(
        &dataset(&[&text]),
        &["/ f: Nodes 1 (0, 0, 1) = [3.0, 0.5, 1.0]", "/ group g [1, 2]"],
    );
}

#[test]
fn what_is_skipped_or_undefined_is_reported() {
    for (from, to, wanted) in [
        ("=pulse", "=pulse, my key=\"a, b\"", "1.exf:13: the unknown key \"my key\" is skipped"),
        (" 2 7 4", " 2 8 4", "expected node 8 to have the parameter value; the field has no value"),
    ] {
        let (_, warnings) = parse(&[&edited(SAMPLER, from, to)]).unwrap();
        assert!(matches!(&warnings[..], [only] if only.contains(wanted)), "{warnings:?}");
    }
}

#[test]
fn an_error_gives_the_file_line_block_and_what_was_expected() {
    assert_eq!(
        refusal(&[&edited(ARCH[0], "-1.0E+000", "-1,0"), ARCH[1]]),
        "1.exf:8: in node 1: field \"position\": expected a real number, found \"-1,0   0.0E+000\""
    );
    assert_eq!(
        refusal(&[ARCH[0], ARCH[1].trim_end().trim_end_matches("2.5E+000")]),
        "2.exf:55: in element 2: expected a real number for each scale factor, found the end of \
         the file"
    );
    for (from, to, wanted) in [
        ("Version: 3", "Version: 1", ":1: in the version: expected 2 or 3"),
        ("Region: /", "Region: a", ":3: in a region's path: expected a path that begins"),
        ("0 4\n", "4 4\n", ":5: in a time sequence: expected finite times that increase"),
        ("=pulse", "=beat", "expected a time sequence of this region, found \"beat\""),
        ("=3 (value", "=4 (value", "component \"x\": expected labels for 4 values"),
        ("3) tissue,", "3) wall heat,", "expected \"rectangular cartesian, real, #Components=1\""),
        ("=tissue,", "=gravity,", "expected its index \"gravity\" to be an integer field"),
        ("Node template: corner", "Node template: c", "expected a template of this node set"),
        ("10 20   1", "10 20   1 6", ":23: after node 1: expected a statement"),
        ("10 20   1", "10 20   1.5", ":23: in node 1: field \"tissue\": expected an integer"),
        ("Node: 7", "Node: 2147483648", "expected the node's identifier, from 0 to 2147483647"),
        ("line*line", "polygon(5;2)*polygon", "polygon shapes"),
        ("simplex(2)*simplex", "simplex*simplex", "expected a shape of dimension 2"),
        ("c.Hermite*l.Lagrange", "c.Hermite", "expected a basis of dimension 2"),
        ("c.Hermite*", "c.Bezier*", "found \"c.Bezier\""),
        ("2+1.", "2+5.", "expected a local node from 1 to 4, found 5"),
        ("1*2+0", "1*3+0", "expected a scale factor of \"stretch\", from 1 to 2, found 3"),
        ("1*2+0", "-1+0", "expected scale factor indices from 0 up"),
        ("d/ds1(2)+d/ds1", "d/ds1(2)", "a label for each of the local nodes [2, 1]"),
        (" 1 2 1\n", " 1 2\n", "in element 1: field \"tissue\": expected an integer"),
        (" 2 7 4", " 2 7 4\nScale factors: 1", "expected no scale factors"),
        ("Element: 5", "Element: 1", "expected the shape line*line as at 1.exf:"),
        (" 5 0.25", " 6 0.25", "in node 0: field \"site\": expected a location in an element"),
        ("3..4", "3..2000000000", "in group \"left side\": expected nodes that some file defines"),
        ("Group name: nothing", "Element: 1", "in an element: expected \"Element template:\""),
        ("!'", "!", "expected a string, bare or between matching quotes"),
    ] {
        let message = refusal(&[&edited(SAMPLER, from, to)]);
        assert!(message.starts_with("1.exf:") && message.contains(wanted), "{to}: {message}");
    }
    assert!(refusal(&[ARCH[1]]).ends_with("so a node file may be missing"));
    let beyond = edited(ARCH[1], "Value indices:     1", "Value indices:     3");
    assert!(refusal(&[ARCH[0], &beyond]).ends_with("expected node 1 to have value index 3"));
}

#[test]
fn no_count_in_a_file_is_trusted() {
    for text in [SAMPLER, &ARCH.concat()] {
        for (at, _) in text.match_indices(['=', '(']) {
            let rest = text[at + 1..].trim_start().trim_start_matches(|c: char| c.is_ascii_digit());
            if let Ok((read, _)) = parse(&[&format!("{}2000000000{rest}", &text[..=at])]) {
                assert!(facts(&read).len() < 1000);
            }
        }
    }
    assert!(refusal(&[&format!("Region: {}", "/a".repeat(100_000))]).contains("nesting limit"));
}

#[test]
#[cfg_attr(not(slow), ignore = "needs FIELDML_SLOW")]
fn whatever_survives_damage_is_written_and_read_back() {
    let mut random = fastrand::Rng::with_seed(4);
    let mut survivors = 0;
    for text in [SAMPLER, &ARCH.concat()].repeat(600) {
        let mut words: Vec<&str> = text.split_inclusive([' ', '\n', '=']).collect();
        let (at, other) = (random.usize(..words.len()), random.usize(..words.len()));
        match random.u8(..3) {
            0 => words.truncate(at),
            1 => words[at] = words[other],
            _ => words[at] = ["0 ", "-1 ", "3\n", "é", ""][random.usize(..5)],
        }
        let damaged = words.concat();
        match parse(&[&damaged]) {
            Ok((read, _)) => {
                let (written, _) = print(&read, ExVersion::V3).unwrap();
                let again = parse(&[&written]).unwrap_or_else(|e| panic!("{e}\n{damaged}")).0;
                assert_eq!(facts(&again).len(), facts(&read).len(), "{damaged}");
                survivors += 1;
            }
            Err(error) => assert!(error.diagnostic().line().is_some(), "{error}"),
        }
    }
    assert!(survivors > 50);
}

#[test]
fn a_group_without_a_name_is_no_group() {
    let (dataset, warnings) = parse(&["Group name: a\nNode: 1\nGroup name: \nNode: 2\n"]).unwrap();
    assert_says(&dataset, &["/ nodes [1, 2]", "/ group a [1] "]);
    assert_eq!(dataset.regions[0].groups.len(), 1);
    assert!(warnings[0].contains("has no name"), "{warnings:?}");
}
