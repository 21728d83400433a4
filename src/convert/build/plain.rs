//! Layouts and fields of the plain kinds that flat arrays can describe.
//!
//! In come bases, members and arrays, which are not read. Out goes plain data, ready for raising.
//! The builder and the parallel writer share this, so that both make the same model.

use std::sync::Arc;

use crate::array::{Data, Members};
use crate::basis::{Basis, BasisFunction, Factor};
use crate::error::Result;
use crate::mesh::{
    FieldData, Label, Layout, Map, MeshField, NodeBlock, NodeSet, Piece, Role, Template, Term,
    numbered_components,
};

fn layout(basis: Basis, map: Map, elements: &Members, nodes: Data) -> Layout {
    let local_nodes = nodes.len() / elements.len();
    Layout {
        template: Template { basis, angle: None, local_nodes, scale_factors: 0, map },
        elements: elements.clone(),
        set: NodeSet::Nodes,
        nodes,
        scale_factors: Data::default(),
        notes: Vec::new(),
    }
}

/// Elements with a node for each basis function. `nodes` is `[element][function]`.
pub(crate) fn nodal_layout(basis: &Basis, elements: &Members, nodes: Data) -> Arc<Layout> {
    let term = |node| vec![Term { node, label: Label::VALUE, scales: Vec::new() }];
    let map = Map::Nodal((0..basis.len()).map(term).collect());
    Arc::new(layout(basis.clone(), map, elements, nodes))
}

/// Elements that each store one value.
pub(crate) fn constant_layout(dimension: usize, elements: &Members) -> Result<Arc<Layout>> {
    let basis = Basis::product(&vec![Factor::Constant; dimension])?;
    Ok(Arc::new(layout(basis, Map::Element, elements, Data::default())))
}

/// A layout for another basis on the same nodes, if the elements have a node wherever it needs one.
pub(super) fn on_same_nodes(old: &Layout, basis: Basis) -> Option<Layout> {
    let (Map::Nodal(terms), old_basis) = (&old.template.map, &old.template.basis) else {
        return None;
    };
    let term = |function: &BasisFunction| {
        let is_there = |other: &BasisFunction| {
            other.derivative == 0 && old_basis.nodes()[other.node] == basis.nodes()[function.node]
        };
        let [Term { node, .. }] = terms[old_basis.functions().iter().position(is_there)?][..]
        else {
            return None;
        };
        let label = Label { derivative: function.derivative, version: 1 };
        Some(vec![Term { node, label, scales: Vec::new() }])
    };
    let map = Map::Nodal(basis.functions().iter().map(term).collect::<Option<_>>()?);
    Some(layout(basis, map, &old.elements, old.nodes.clone()))
}

/// A steady field of reals on all the elements of one mesh.
pub(crate) struct PlainField<'a> {
    pub name: &'a str,
    pub components: usize,
    pub is_coordinates: bool,
    pub elements: &'a Members,
    /// There is at least one.
    pub layouts: &'a [Arc<Layout>],
    /// None for a field that is constant in each element.
    pub nodes: Option<&'a Members>,
    /// `[node][derivative][component]`, or else `[element][component]`, in ascending order.
    pub values: Data,
}

impl PlainField<'_> {
    pub fn into_data(self) -> FieldData {
        let Self { name, components, is_coordinates, elements, layouts, nodes, values } = self;
        let at_nodes = nodes.map(|nodes| {
            let slot = |slot: usize| {
                (Label { derivative: (slot / components) as u8, version: 1 }, slot % components)
            };
            let slots = (0..values.len() / nodes.len()).map(slot).collect();
            NodeBlock {
                set: NodeSet::Nodes,
                nodes: nodes.clone(),
                slots,
                values: values.clone().into(),
            }
        });
        let piece = |layout: &Arc<Layout>| Piece {
            components: (0..components).collect(),
            layout: layout.clone(),
            values: nodes.is_none().then(|| values.clone().into()),
        };
        let on_mesh = MeshField {
            dimension: layouts[0].template.basis.dimension(),
            elements: elements.clone(),
            pieces: layouts.iter().map(piece).collect(),
            evaluator: None,
        };
        FieldData {
            name: name.into(),
            role: if is_coordinates { Role::Coordinate } else { Role::General },
            components: numbered_components(components),
            at_nodes: at_nodes.into_iter().collect(),
            on_meshes: vec![on_mesh],
            ..FieldData::default()
        }
    }
}
