use std::sync::Arc;

use super::*;
use crate::basis::{Basis, Shape};
use crate::mesh::{
    Label, Layout, Mesh, MeshField, NodeBlock, NodeSet, Region, Template, Term, TimeSteps,
};

/// One element with this basis, and a field `f` that is 1, 4, 9, … at its nodes.
pub(super) fn one_element(basis: &str) -> Dataset {
    let basis = Basis::parse(basis).unwrap();
    let (count, dimension, elements) = (basis.len(), basis.dimension(), Members::counted(1));
    let (nodes, shapes) = (Members::counted(count), vec![(basis.shape(), elements.clone())]);
    let sums = (0..count).map(|node| vec![Term { node, label: Label::VALUE, scales: vec![] }]);
    let map = Map::Nodal(sums.collect());
    let layout = Layout {
        template: Template { basis, angle: None, local_nodes: count, scale_factors: 0, map },
        elements: elements.clone(),
        set: NodeSet::Nodes,
        nodes: nodes.iter().collect::<Vec<_>>().into(),
        scale_factors: Data::default(),
        notes: Vec::new(),
    };
    let values = Data::from(nodes.iter().map(|id| f64::from(id * id)).collect::<Vec<_>>()).into();
    let slots = vec![(Label::VALUE, 0)];
    let pieces = vec![Piece { components: vec![0], layout: Arc::new(layout), values: None }];
    let field = FieldData {
        name: "f".into(),
        components: vec!["1".into()],
        at_nodes: vec![NodeBlock { set: NodeSet::Nodes, nodes: nodes.clone(), slots, values }],
        on_meshes: vec![MeshField {
            dimension,
            elements: elements.clone(),
            pieces,
            evaluator: None,
        }],
        ..FieldData::default()
    };
    let meshes = vec![Mesh { dimension, elements, shapes, faces: Vec::new() }];
    let region =
        Region { path: "/".into(), nodes, meshes, fields: vec![field], ..Region::default() };
    Dataset { regions: vec![region] }
}

fn value_at(dataset: &Dataset, xi: &[f64]) -> f64 {
    let field = &dataset.regions[0].fields[0];
    let piece = &field.on_meshes[0].pieces[0];
    let mut weights = vec![0.0; piece.layout.template.basis.len()];
    piece.layout.template.basis.evaluate(xi, &mut weights, None);
    weights.iter().zip(field.element_parameters(piece).unwrap().values).map(|(w, p)| w * p).sum()
}

/// Writes and reads back. The warnings must mention these things, in order.
#[track_caller]
fn round_trip(source: &Dataset, version: ExVersion, wanted: &[&str]) -> Dataset {
    let (text, warnings) = print(source, version).unwrap();
    let is_right = warnings.iter().zip(wanted).all(|(warning, wanted)| warning.contains(wanted));
    assert!(is_right && warnings.len() == wanted.len(), "{warnings:#?}");
    dataset(&[&text])
}

fn refusal(source: &Dataset, version: ExVersion) -> String {
    print(source, version).unwrap_err().to_string()
}

#[test]
fn both_versions_keep_every_fact() {
    let (sampler, arch) = (dataset(&[SAMPLER]), dataset(&ARCH));
    assert_same(&round_trip(&sampler, ExVersion::V3, &[]), &sampler, "sampler");
    assert_same(&round_trip(&arch, ExVersion::V3, &[]), &arch, "arch");
    assert_same(&round_trip(&arch, ExVersion::V1, &[]), &arch, "arch in version 1");
    assert!(print(&arch, ExVersion::V1).unwrap().0.contains("Value indices: 3 4"));
}

#[test]
fn version_1_refuses_what_does_not_fit_it() {
    let mut sampler = dataset(&[SAMPLER]);
    for wanted in ["\"coordinates\": version 1 cannot hold the sums", "vary with time"] {
        assert!(refusal(&sampler, ExVersion::V1).contains(wanted));
        sampler.regions[0].fields.remove(0);
    }
    assert_same(&round_trip(&sampler, ExVersion::V1, &[]), &sampler, "the rest");
}

#[test]
fn bases_that_ex_lacks_are_converted_exactly_or_refused() {
    for name in ["quadrilateral8", "hexahedron20", "hexahedron24", "wedge15", "polygon5"] {
        let source = one_element(name);
        let (written, xi) = (round_trip(&source, ExVersion::V3, &[]), [0.31, 0.47, 0.83]);
        assert!((value_at(&written, &xi) - value_at(&source, &xi)).abs() < 1e-11, "{name}");
    }
    for (name, version) in [("pyramid5", ExVersion::V1), ("pyramid13", ExVersion::V3)] {
        let source = one_element(name);
        let (written, xi) = (round_trip(&source, version, &["collapsed cubes"]), [0.2, 0.7, 0.4]);
        assert_eq!(written.regions[0].meshes[0].shapes[0].0, Shape::Cube);
        assert!((value_at(&written, &xi) - value_at(&source, &xi)).abs() < 1e-11, "{name}");
    }
    assert_eq!(
        refusal(&one_element("lagrange4"), ExVersion::V3),
        "field \"f\": no basis of EX can hold lagrange4 exactly"
    );
}

#[test]
fn a_name_stays_a_name_or_is_refused() {
    let mut source = one_element("lagrange1");
    source.regions[0].fields[0].name = "!<a \"b\"> #Fields=é".into();
    source.regions[0].fields[0].components = vec!["!x, 'y'".into()];
    assert_same(&round_trip(&source, ExVersion::V3, &[]), &source, "odd names");
    for name in ["a,b", "a\nNode: 1", " a", ""] {
        source.regions[0].fields[0].name = name.into();
        assert!(refusal(&source, ExVersion::V3).starts_with("EX cannot hold the field name"));
    }
}

#[test]
fn what_ex_cannot_hold_is_reported() {
    let mut source = dataset(&[SAMPLER]);
    let heat = &mut source.regions[0].fields[1];
    heat.unit = Some("K".into());
    heat.at_nodes[0].values.times = vec![4.0, 4.0];
    let steps = vec![vec![1.0].into(), vec![2.0].into()];
    heat.on_meshes[0].pieces[1].values = Some(TimeSteps { times: vec![0.5, 1.0], steps });
    let wanted = ["\"K\" is left out", "times must increase", "only the one at time 0.5"];
    let written = round_trip(&source, ExVersion::V3, &wanted);
    assert_says(&written, &["/ wall heat: 2-D 5.0 constant*constant None [1.0]"]);

    let written = round_trip(&one_element("point"), ExVersion::V3, &["point cells"; 2]);
    assert_says(&written, &["/ f: Nodes 1 (0, 0, 1) = [1.0]"]);

    let mut gapped = one_element("lagrange1");
    let field = &mut gapped.regions[0].fields[0];
    field.at_nodes[0].slots[0].0.version = 2;
    field.on_meshes[0].pieces.clear();
    let written = round_trip(&gapped, ExVersion::V3, &["it is computed", "extra parameters"]);
    assert_says(&written, &["/ f: Nodes 2 (0, 0, 2) = [4.0]"]);
}

#[test]
fn a_field_that_is_defined_nowhere_is_still_declared() {
    let mut source = dataset(&[SAMPLER]);
    source.regions[0].fields.iter_mut().for_each(|field| field.on_meshes.clear());
    assert_same(&round_trip(&source, ExVersion::V3, &[]), &source, "gravity");
}

#[test]
fn a_failed_write_is_an_error() {
    let mut full = &mut [0u8; 100][..];
    let error = write(&dataset(&ARCH), &mut full, ExVersion::V3, &mut Vec::new()).unwrap_err();
    assert_eq!(error.kind(), crate::error::ErrorKind::Write);
}
