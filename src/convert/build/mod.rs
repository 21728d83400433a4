//! The builder: meshes and fields from flat arrays, by way of raising.

mod adopt;
mod arrays;

use std::collections::hash_map::Entry;
use std::sync::Arc;

use rustc_hash::FxHashMap;

pub(crate) use arrays::Form;
pub use arrays::{FieldArrays, MeshArrays};

use super::raise::{Raiser, RegionState, State};
use crate::array::{Data, Members, Values};
use crate::basis::{Basis, Factor, Shape};
use crate::error::{Result, bail, error};
use crate::graph::LiveGraph;
use crate::mesh::{
    FieldData, Label, Layout, Map, Mesh, MeshField, NodeBlock, NodeSet, Piece, Role, Template,
    Term, numbered_components,
};
use crate::model::{ObjectId, ObjectStore};

/// Identifiers, and where the caller's arrays have each of them. That is empty for ascending order.
#[derive(Clone, Debug, Default)]
struct Numbering {
    members: Members,
    rows: Vec<usize>,
}

impl Numbering {
    fn new(count: usize, ids: Option<&[i32]>, what: &str) -> Result<Self> {
        if count == 0 || count > i32::MAX as usize || ids.is_some_and(|ids| ids.len() != count) {
            bail!(
                Inconsistent,
                "expected from 1 to 2^31 - 1 {what}s, and an identifier for each if for any"
            );
        }
        let Some(ids) = ids else {
            return Ok(Self { members: Members::counted(count), rows: Vec::new() });
        };
        let mut rows: Vec<_> = (0..count).collect();
        rows.sort_by_key(|&row| ids[row]);
        let members = Members::from_sorted(rows.iter().map(|&row| ids[row]))
            .map_err(|error| error.context(format!("the {what}s")))?;
        Ok(Self { members, rows })
    }

    fn row(&self, position: usize) -> usize {
        self.rows.get(position).copied().unwrap_or(position)
    }

    /// The rows of `width` values that belong to some of the members, in ascending order.
    fn pick(&self, values: &[f64], width: usize, wanted: &Members) -> Data {
        let rows = wanted
            .iter()
            .filter_map(|id| self.members.position(id))
            .map(|position| self.row(position));
        let mut picked = Vec::with_capacity(wanted.len() * width);
        rows.for_each(|row| picked.extend_from_slice(&values[row * width..][..width]));
        picked.into()
    }
}

/// What adding a field to a mesh needs.
#[derive(Clone, Debug)]
struct Built {
    state: State,
    dimension: usize,
    nodes: Numbering,
    elements: Numbering,
    /// The layouts of nodal fields, and those of unscaled Hermite fields once there is one.
    nodal: Vec<Arc<Layout>>,
    hermite: Vec<Arc<Layout>>,
}

fn layout(basis: Basis, map: Map, elements: &Members, nodes: Data) -> Layout {
    let template = Template {
        basis,
        angle: None,
        local_nodes: nodes.len() / elements.len(),
        scale_factors: 0,
        map,
    };
    Layout {
        template,
        elements: elements.clone(),
        set: NodeSet::Nodes,
        nodes,
        scale_factors: Data::default(),
        notes: Vec::new(),
    }
}

/// A layout for another basis on the same nodes, if the elements have a node wherever it needs one.
fn on_same_nodes(old: &Layout, basis: Basis) -> Option<Layout> {
    let (Map::Nodal(terms), old_basis) = (&old.template.map, &old.template.basis) else {
        return None;
    };
    let term = |function: &crate::basis::Function| {
        let is_there = |other: &crate::basis::Function| {
            other.derivative == 0 && old_basis.nodes()[other.node] == basis.nodes()[function.node]
        };
        let [Term { node, .. }] = terms[old_basis.functions().iter().position(is_there)?][..]
        else {
            return None;
        };
        Some(vec![Term {
            node,
            label: Label { derivative: function.derivative, version: 1 },
            scales: Vec::new(),
        }])
    };
    let map = Map::Nodal(basis.functions().iter().map(term).collect::<Option<_>>()?);
    Some(layout(basis, map, &old.elements, old.nodes.clone()))
}

impl MeshArrays<'_> {
    /// The length of the connectivity of `count` elements.
    pub(crate) fn connectivity_len(shapes: &[Shape], count: usize, degree: usize) -> Result<usize> {
        let run = |alike: &[Shape]| {
            Ok(Self::basis(alike[0], degree)?.len()
                * if shapes.len() == 1 { count } else { alike.len() })
        };
        shapes.chunk_by(|a, b| a == b).map(run).sum()
    }

    fn basis(shape: Shape, degree: usize) -> Result<Basis> {
        Basis::lagrange(shape, degree)
            .filter(|_| degree > 0 && shape != Shape::Point)
            .ok_or_else(|| error!(Unsupported, "a {} cannot have degree {degree}", shape.name()))
    }

    fn sort(&self) -> Result<(Mesh, Built)> {
        let mut kinds = self.shapes.to_vec();
        kinds.sort_unstable();
        kinds.dedup();
        let bases = kinds
            .iter()
            .map(|&shape| Self::basis(shape, self.degree))
            .collect::<Result<Vec<_>>>()?;
        let Some(dimension) = kinds
            .first()
            .map(|shape| shape.dimension())
            .filter(|&own| kinds.iter().all(|shape| shape.dimension() == own))
        else {
            bail!(Inconsistent, "expected shapes, all of one dimension");
        };
        let count = if self.shapes.len() == 1 {
            self.connectivity.len() / bases[0].len()
        } else {
            self.shapes.len()
        };
        let kind = |row: usize| {
            kinds.binary_search(self.shapes.get(row).unwrap_or(&kinds[0])).unwrap_or(0)
        };
        let mut starts = vec![0];
        (0..count).for_each(|row| starts.push(starts[row] + bases[kind(row)].len()));
        if starts[count] != self.connectivity.len() {
            bail!(
                Inconsistent,
                "{count} elements have {} nodes, but the connectivity has {}",
                starts[count],
                self.connectivity.len()
            );
        }
        let (nodes, elements) = (
            Numbering::new(self.node_count, self.node_ids, "node")?,
            Numbering::new(count, self.element_ids, "element")?,
        );
        let mut lists = vec![(Vec::new(), Vec::new()); kinds.len()];
        for (position, id) in elements.members.iter().enumerate() {
            let row = elements.row(position);
            let own = &self.connectivity[starts[row]..starts[row + 1]];
            if let Some(node) = own.iter().find(|&&node| !nodes.members.contains(node)) {
                bail!(
                    Inconsistent,
                    "element {id} has the node {node}, which is not one of the mesh's"
                );
            }
            lists[kind(row)].0.push(id);
            lists[kind(row)].1.extend_from_slice(own);
        }
        let mut mesh = Mesh { dimension, elements: elements.members.clone(), ..Mesh::default() };
        let mut nodal = Vec::new();
        for ((shape, basis), (ids, connectivity)) in kinds.into_iter().zip(bases).zip(lists) {
            let members = Members::from_sorted(ids)?;
            let map = Map::Nodal(
                (0..basis.len())
                    .map(|node| vec![Term { node, label: Label::VALUE, scales: Vec::new() }])
                    .collect(),
            );
            nodal.push(Arc::new(layout(basis, map, &members, Values::from(connectivity).into())));
            mesh.shapes.push((shape, members));
        }
        Ok((
            mesh,
            Built {
                state: State::default(),
                dimension,
                nodes,
                elements,
                nodal,
                hermite: Vec::new(),
            },
        ))
    }
}

impl Built {
    /// The number of values, and of scale factors, that a field must be given.
    fn lengths(&self, form: Form, components: usize) -> (usize, usize) {
        let (nodes, elements) = (self.nodes.members.len(), self.elements.members.len());
        match form {
            Form::Nodal => (nodes.saturating_mul(components), 0),
            Form::Hermite => (
                (nodes << self.dimension).saturating_mul(components),
                elements << (2 * self.dimension),
            ),
            Form::PerElement => (elements.saturating_mul(components), 0),
        }
    }

    fn hermite_layouts(&mut self, factors: Option<&[f64]>) -> Result<Vec<Arc<Layout>>> {
        let basis = Basis::product(&vec![Factor::CubicHermite; self.dimension])?;
        if self.hermite.is_empty() {
            let layouts = self.nodal.iter().map(|old| {
                on_same_nodes(old, basis.clone())
                    .filter(|_| old.template.basis.shape() == basis.shape())
                    .map(Arc::new)
            });
            self.hermite = layouts.collect::<Option<_>>().ok_or_else(|| {
                error!(Unsupported, "Hermite fields need lines, squares or cubes")
            })?;
        }
        let Some(factors) = factors else { return Ok(self.hermite.clone()) };
        let scaled = |plain: &Arc<Layout>| {
            let mut layout = Layout {
                scale_factors: self.elements.pick(factors, basis.len(), &plain.elements),
                ..Layout::clone(plain)
            };
            layout.template.scale_factors = basis.len();
            if let Map::Nodal(functions) = &mut layout.template.map {
                functions
                    .iter_mut()
                    .enumerate()
                    .for_each(|(function, terms)| terms[0].scales = vec![function]);
            }
            Arc::new(layout)
        };
        Ok(self.hermite.iter().map(scaled).collect())
    }

    fn field(&mut self, name: &str, arrays: &FieldArrays<'_>) -> Result<FieldData> {
        let &FieldArrays { form, components, values, scale_factors, is_coordinates } = arrays;
        let (value_count, factor_count) = self.lengths(form, components);
        if components == 0 || (is_coordinates && components > 3) {
            bail!(Bad("components"), "it cannot have {components} components");
        }
        if values.len() != value_count
            || scale_factors.is_some_and(|factors| factors.len() != factor_count)
        {
            bail!(
                Inconsistent,
                "expected {value_count} values, and {factor_count} scale factors if any"
            );
        }
        let elements = self.elements.members.clone();
        let (layouts, own) = match form {
            Form::PerElement => {
                let basis = Basis::product(&vec![Factor::Constant; self.dimension])?;
                (
                    vec![Arc::new(layout(basis, Map::Element, &elements, Data::default()))],
                    Some(self.elements.pick(values, components, &elements).into()),
                )
            }
            _ if self.nodal.is_empty() => {
                bail!(Unsupported, "the mesh has no field from which to learn its nodes")
            }
            Form::Nodal => (self.nodal.clone(), None),
            Form::Hermite => (self.hermite_layouts(scale_factors)?, None),
        };
        let at_nodes = own.is_none().then(|| {
            let (nodes, width) =
                (self.nodes.members.clone(), values.len() / self.nodes.members.len());
            let slots = (0..width)
                .map(|slot| {
                    (Label { derivative: (slot / components) as u8, version: 1 }, slot % components)
                })
                .collect();
            NodeBlock {
                set: NodeSet::Nodes,
                slots,
                values: self.nodes.pick(values, width, &nodes).into(),
                nodes,
            }
        });
        let pieces = layouts
            .into_iter()
            .map(|layout| Piece {
                components: (0..components).collect(),
                layout,
                values: own.clone(),
            })
            .collect();
        Ok(FieldData {
            name: name.into(),
            role: if is_coordinates { Role::Coordinate } else { Role::General },
            components: numbered_components(components),
            at_nodes: at_nodes.into_iter().collect(),
            on_meshes: vec![MeshField {
                dimension: self.dimension,
                elements,
                pieces,
                evaluator: None,
            }],
            ..FieldData::default()
        })
    }
}

/// What the builder knows of each mesh that it has worked on.
#[derive(Clone, Debug, Default)]
pub(crate) struct Builder {
    meshes: FxHashMap<ObjectId, Built>,
}

impl Builder {
    /// Adds a mesh with nodes of its own, and returns its mesh type.
    pub fn add_mesh(
        &mut self,
        model: &mut ObjectStore,
        name: &str,
        arrays: MeshArrays<'_>,
    ) -> Result<ObjectId> {
        model.require_free_name(name)?;
        let (mesh, mut built) =
            arrays.sort().map_err(|error| error.context(format!("the mesh {name:?}")))?;
        built.state.region = RegionState::new("/");
        let mut raiser = Raiser { model, state: &mut built.state };
        let id = raiser.mesh(name, &mesh)?;
        raiser.node_set(NodeSet::Nodes, &built.nodes.members, 1)?;
        self.meshes.insert(id, built);
        Ok(id)
    }

    /// Adds a field to a mesh, and returns its evaluator.
    pub fn add_field(
        &mut self,
        model: &mut LiveGraph,
        mesh: ObjectId,
        name: &str,
        arrays: FieldArrays<'_>,
    ) -> Result<ObjectId> {
        let built = self.built(model, mesh)?;
        model.require_free_name(name)?;
        let field = built
            .field(name, &arrays)
            .map_err(|error| error.context(format!("the field {name:?}")))?;
        let mut raiser = Raiser { model, state: &mut built.state };
        let evaluators = raiser.field(&field, &[])?;
        raiser.declare(&field, &evaluators)?;
        Ok(evaluators[0].1)
    }

    /// The number of values, and of scale factors, that `add_field` needs.
    pub fn field_lengths(
        &mut self,
        model: &mut LiveGraph,
        mesh: ObjectId,
        form: Form,
        components: usize,
    ) -> Result<(usize, usize)> {
        Ok(self.built(model, mesh)?.lengths(form, components))
    }

    fn built(&mut self, model: &mut LiveGraph, mesh: ObjectId) -> Result<&mut Built> {
        model.mesh(mesh)?;
        Ok(match self.meshes.entry(mesh) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => {
                let graph = model.graph();
                new.insert(model.adopt(&graph, mesh)?)
            }
        })
    }
}
