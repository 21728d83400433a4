//! EX files of our own as models: through FieldML, on faces, and in the portable pattern.

use super::*;
use crate::convert::portable;

fn sampler() -> Model {
    Model::from_bytes(SAMPLER.as_bytes(), "sampler.exf").unwrap()
}

/// A field's values at a point, and then its derivatives.
fn sample(model: &Model, name: &str, element: i32, xi: &[f64], time: f64) -> Result<Vec<f64>> {
    let field = model.open_field_on(model.find(name).unwrap(), xi.len(), time)?;
    let mut numbers = vec![0.0; field.components() * (1 + xi.len())];
    let (values, derivatives) = numbers.split_at_mut(field.components());
    field.evaluate(&[element], xi, values, Some(derivatives))?;
    Ok(numbers)
}

#[test]
fn fieldml_keeps_every_fact() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("sampler.fieldml");
    save(&sampler(), &path, false);
    let (described, warnings) = Model::open(&path).unwrap().graph().describe().unwrap();
    assert_eq!(warnings, []);
    assert_same(&described, &dataset(&[SAMPLER]), "sampler");
}

#[test]
fn a_line_takes_its_field_from_its_first_parent() {
    let model = sampler();
    // Line 2 is xi1 = 1 of the square, and also a side of the triangle, where the heat is 37.
    assert_eq!(sample(&model, "wall heat", 2, &[0.25], 2.0).unwrap(), [16.5, 2.0]);
    // The triangle's slope runs from node 4 to node 7.
    assert_eq!(sample(&model, "coordinates", 5, &[0.25], 0.0).unwrap(), [2.25, 0.75, 1.0, -1.0]);
    assert_eq!(sample(&model, "gravity", 1, &[0.5], 0.0).unwrap(), [0.0, -9.81, 0.0, 0.0]);
    let absent = sample(&model, "gravity", 5, &[0.5], 0.0).unwrap_err();
    assert!(absent.to_string().contains("no value in element 5 of dimension 1"), "{absent}");
    let absent = sample(&model, "gravity", 1, &[0.5; 3], 0.0).unwrap_err();
    assert!(absent.to_string().contains("on no element of dimension 3"), "{absent}");

    let lines = model.open_field_on(model.find("coordinates").unwrap(), 1, 0.0).unwrap();
    let straight =
        lines.0.measure_over(&Members::from_sorted([1, 2, 4, 5]).unwrap(), None).unwrap();
    assert!((straight - 3.0 - 2f64.sqrt()).abs() < 1e-12, "{straight}");
}

#[test]
fn a_line_with_its_own_field_keeps_it() {
    let line = "Region: /\nShape. Dimension=1\n#Scale factor sets=0\n#Nodes=0\n#Fields=1\n\
        1) wall heat, field, real, #Components=1\n 1. constant, no modify, element based.\n\
        Element: 2\nValues: 99\n";
    let model = Model::from_bytes(format!("{SAMPLER}{line}").as_bytes(), "both.exf").unwrap();
    let field = model.open_field_on(model.find("wall heat").unwrap(), 1, 0.0).unwrap();
    let mut values = [0.0; 3];
    field.evaluate(&[1, 2, 5], &[0.5; 3], &mut values, None).unwrap();
    assert_eq!(values, [11.0, 99.0, 37.0]);
}

#[test]
fn the_portable_pattern_has_the_same_values_and_says_what_it_lacks() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("sampler.fieldml");
    let source = sampler();
    save(&source, &path, true);
    assert_eq!(std::fs::read_to_string(&path).unwrap().matches("<Import ").count(), 1);
    let written = Model::open(&path).unwrap();
    for (name, element) in
        [("coordinates", 1), ("coordinates", 5), ("wall heat", 1), ("wall heat", 5)]
    {
        let [found, wanted] = [&written, &source]
            .map(|model| sample(model, name, element, &[0.3, 0.6], 0.0).unwrap());
        assert!(found.iter().zip(&wanted).all(|(a, b)| (a - b).abs() < 1e-13), "{name}: {found:?}");
    }

    let mut warnings = Vec::new();
    portable(&dataset(&[SAMPLER]), &mut warnings).unwrap();
    let warnings: String = warnings.iter().map(|warning| format!("{warning}\n")).collect();
    for lost in [
        "\"/probe/tip\" is left out",
        "5 element(s) of dimension 1",
        "datapoints, so 2",
        "left side, nothing",
        "earliest values are written (field \"wall heat\")",
        "\"tissue\"",
        "\"tissue name\"",
        "\"gravity\"",
        "\"site\"",
        "\"label\"",
    ] {
        assert!(warnings.contains(lost), "{lost} in {warnings}");
    }
}

#[test]
fn a_plain_scalar_field_is_described_without_its_template() {
    let source = super::writing::one_element("lagrange1");
    let (text, _) = print(&source, ExVersion::V3).unwrap();
    let (described, warnings) =
        Model::from_bytes(text.as_bytes(), "f").unwrap().graph().describe().unwrap();
    assert_eq!(warnings, []);
    assert_same(&described, &source, "scalar");
}

#[test]
fn layouts_share_the_objects_for_their_node_parameters() {
    let model = Model::from_bytes(ARCH.concat().as_bytes(), "arch").unwrap();
    let is_wanted = |name: &str| name.ends_with(".nodeparameters.node2.value.v1");
    assert!(model.find("mesh1d.eft2").is_some());
    assert_eq!(model.live.objects().filter(|(_, object)| is_wanted(&object.name)).count(), 1);
}

/// One element with `basis`, whose two components take all their parameters from a node each.
fn components_on_their_own_nodes(basis: &str, dimension: usize, functions: usize) -> String {
    let field = "#Fields=1\n1) u, field, real, #Components=2\n";
    let labels = "value ".repeat(functions);
    let map = |node| {
        format!(
            "{node}. {basis}, no modify, standard node based.\n#Nodes=1\n\
             {node}. #Values={functions}\nValue labels: {labels}\n"
        )
    };
    format!(
        "EX Version: 2\nRegion: /\n{field}1. #Values=1 (value)\n2. #Values=1 (value)\n\
         Node: 1\n1 10\nNode: 2\n2 20\nShape. Dimension={dimension}\n#Scale factor sets=0\n\
         #Nodes=2\n{field}{}{}Element: 1\nNodes: 1 2\n",
        map(1),
        map(2)
    )
}

#[test]
fn portable_templates_differ_where_their_nodes_in_an_element_do() {
    let text = components_on_their_own_nodes("l.Lagrange", 1, 2);
    let reduced = portable(&dataset(&[&text]), &mut Vec::new()).unwrap();
    let pieces = &reduced.regions[0].fields[0].on_meshes[0].pieces;
    assert_ne!(pieces[0].layout.template, pieces[1].layout.template);
    assert_eq!(reals(&pieces[0].layout.nodes), [1.0, 1.0]);
    assert_eq!(reals(&pieces[1].layout.nodes), [2.0, 2.0]);
}

#[test]
fn a_basis_whose_order_zinc_takes_otherwise_gets_a_warning() {
    let basis = "c.HermiteSerendipity(3)*c.Hermite*c.HermiteSerendipity";
    let (_, warnings) = parse(&[&components_on_their_own_nodes(basis, 3, 48)]).unwrap();
    assert!(warnings[0].contains("d/dxi3 before d/dxi2"), "{warnings:?}");
}
