//! The builder: meshes and fields from flat arrays, by way of raising.

use std::sync::Arc;

use super::describe::describe;
use super::raise::{
    DERIVATIVES, Index, MeshObjects, NodeObjects, Raiser, RegionState, State, VERSIONS,
};
use crate::array::{Data, Members, Values};
use crate::basis::{Basis, Factor, Shape};
use crate::error::{Error, ErrorKind, Result, bail, error};
use crate::field::{
    FieldData, Label, Layout, Map, Mesh, MeshField, NodeBlock, NodeSet, Piece, Role, Template,
    Term, numbered_components,
};
use crate::model::{Kind, Model, ObjectId};

/// A mesh as flat arrays, for [`Model::add_mesh`].
#[derive(Clone, Copy, Debug)]
pub struct MeshArrays<'a> {
    node_count: usize,
    shapes: &'a [Shape],
    connectivity: &'a [i32],
    degree: usize,
    node_ids: Option<&'a [i32]>,
    element_ids: Option<&'a [i32]>,
}

impl<'a> MeshArrays<'a> {
    /// `shapes` has an entry for each element, or one for all. `connectivity` has the identifiers of
    /// each element's nodes in turn, in FieldML's order, where xi1 varies fastest. Nodes and elements
    /// are numbered from 1, and elements are linear.
    pub fn new(node_count: usize, shapes: &'a [Shape], connectivity: &'a [i32]) -> Self {
        Self { node_count, shapes, connectivity, degree: 1, node_ids: None, element_ids: None }
    }

    /// Gives the elements the nodes of this Lagrange degree.
    pub fn degree(self, degree: usize) -> Self {
        Self { degree, ..self }
    }

    /// Gives the nodes these identifiers, in the order in which fields will list their values.
    pub fn node_ids(self, ids: &'a [i32]) -> Self {
        Self { node_ids: Some(ids), ..self }
    }

    /// Gives the elements these identifiers.
    pub fn element_ids(self, ids: &'a [i32]) -> Self {
        Self { element_ids: Some(ids), ..self }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Form {
    Nodal,
    Hermite,
    PerElement,
}

/// A field as flat arrays, for [`Model::add_field`].
///
/// Nodes and elements come in the order in which the mesh was given them. For a mesh that was
/// loaded from a file, that is ascending order.
#[derive(Clone, Copy, Debug)]
pub struct FieldArrays<'a> {
    form: Form,
    components: usize,
    values: &'a [f64],
    scale_factors: Option<&'a [f64]>,
    is_coordinates: bool,
}

impl<'a> FieldArrays<'a> {
    pub(crate) fn new(form: Form, components: usize, values: &'a [f64]) -> Self {
        Self { form, components, values, scale_factors: None, is_coordinates: false }
    }

    /// `values[node][component]`, interpolated between all the nodes of each element.
    pub fn nodal(components: usize, values: &'a [f64]) -> Self {
        Self::new(Form::Nodal, components, values)
    }

    /// `values[node][derivative][component]`, for cubic Hermite interpolation between the corners
    /// of lines, squares or cubes. A node has the first 2, 4 or 8 of: the value, d1, d2, d12, d3,
    /// d13, d23, d123.
    pub fn hermite(components: usize, values: &'a [f64]) -> Self {
        Self::new(Form::Hermite, components, values)
    }

    /// `values[element][component]`, constant within each element.
    pub fn per_element(components: usize, values: &'a [f64]) -> Self {
        Self::new(Form::PerElement, components, values)
    }

    /// Multiplies a Hermite field's parameters by `factors[element][corner][derivative]`.
    pub fn scale_factors(self, factors: &'a [f64]) -> Self {
        Self { scale_factors: Some(factors), ..self }
    }

    /// Marks the field as Cartesian coordinates, which have up to three components.
    pub fn coordinates(self) -> Self {
        Self { is_coordinates: true, ..self }
    }
}

/// Identifiers, and where the caller's arrays have each of them. That is empty for ascending order.
#[derive(Clone, Default)]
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
#[derive(Clone)]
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
            bail!(Argument(4), "it cannot have {components} components");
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

impl Model {
    /// Adds a mesh with nodes of its own, and returns its mesh type.
    pub fn add_mesh(&mut self, name: &str, arrays: MeshArrays<'_>) -> Result<ObjectId> {
        self.require_free_name(name)?;
        let (mesh, mut built) =
            arrays.sort().map_err(|error| error.context(format!("the mesh {name:?}")))?;
        built.state.region = RegionState::new("/");
        let mut raiser = Raiser { model: self, state: &mut built.state };
        let id = raiser.mesh(name, &mesh)?;
        raiser.node_set(NodeSet::Nodes, &built.nodes.members, 1)?;
        self.builders.insert(id, Arc::new(built));
        Ok(id)
    }

    /// Adds a field to a mesh, and returns its evaluator. On a mesh that was loaded from a file,
    /// the elements have the nodes of its coordinate field.
    pub fn add_field(
        &mut self,
        mesh: ObjectId,
        name: &str,
        arrays: FieldArrays<'_>,
    ) -> Result<ObjectId> {
        let mut built = Built::clone(&*self.built(mesh)?);
        self.require_free_name(name)?;
        let field = built
            .field(name, &arrays)
            .map_err(|error: Error| error.context(format!("the field {name:?}")))?;
        let mut raiser = Raiser { model: self, state: &mut built.state };
        let evaluators = raiser.field(&field, &[])?;
        raiser.declare(&field, &evaluators)?;
        self.builders.insert(mesh, Arc::new(built));
        Ok(evaluators[0].1)
    }

    /// The number of values, and of scale factors, that `add_field` needs.
    pub(crate) fn field_lengths(
        &mut self,
        mesh: ObjectId,
        form: Form,
        components: usize,
    ) -> Result<(usize, usize)> {
        Ok(self.built(mesh)?.lengths(form, components))
    }

    fn built(&mut self, mesh: ObjectId) -> Result<Arc<Built>> {
        self.mesh(mesh)?;
        if !self.builders.contains_key(&mesh) {
            let built = self.adopt(mesh)?;
            self.builders.insert(mesh, Arc::new(built));
        }
        self.builders[&mesh]
            .clone()
            .downcast()
            .map_err(|_| Error::new(ErrorKind::Internal, "a mesh has a foreign builder"))
    }

    /// An existing ensemble with its first argument, or with a new one.
    fn index_of(&mut self, ensemble: ObjectId) -> Result<Index> {
        let is_wanted =
            |&id: &ObjectId| self.value_type(id) == Ok(ensemble) && self.local_name(id).is_some();
        let argument = match self.objects_of(Kind::Argument).iter().copied().find(is_wanted) {
            Some(argument) => argument,
            None => self.create_argument(
                &self.free_name(&format!("{}.argument", self[ensemble].name)),
                ensemble,
            )?,
        };
        Ok(Index { ensemble, argument, members: self.read_members(ensemble)? })
    }

    /// Learns a mesh that the builder did not make.
    fn adopt(&mut self, mesh: ObjectId) -> Result<Built> {
        let graph = self.graph();
        let draft = describe(&graph)?.0.into_iter().find(|draft| draft.meshes.contains(&mesh));
        let draft = draft.ok_or_else(|| {
            error!(NonLocal, "{} is neither declared nor imported here", self.label(mesh))
        })?;
        let dimension = graph.dimension(mesh)?;
        let mut fields: Vec<_> = draft.region.fields.iter().collect();
        fields.sort_by_key(|field| field.role != Role::Coordinate);
        // Between the nodes of a Hermite element, a nodal field is linear.
        let nodal = |old: &Layout| {
            let basis = &old.template.basis;
            let is_lagrange = basis.functions().iter().all(|function| function.derivative == 0);
            on_same_nodes(
                old,
                if is_lagrange { basis.clone() } else { Basis::lagrange(basis.shape(), 1)? },
            )
            .map(Arc::new)
        };
        let layouts = |on_mesh: &MeshField| {
            on_mesh
                .pieces
                .iter()
                .filter(|piece| piece.components[0] == 0)
                .map(|piece| nodal(&piece.layout))
                .collect()
        };
        let nodal = fields
            .iter()
            .flat_map(|field| &field.on_meshes)
            .filter(|on_mesh| on_mesh.dimension == dimension)
            .find_map(layouts);

        let is_annotated = graph.region_of(mesh).is_some();
        let mut state = State::default();
        (state.is_annotated, state.region) =
            (is_annotated, RegionState::new(if is_annotated { &draft.region.path } else { "/" }));
        let whole = self.index_of_mesh(mesh)?;
        let (chart, argument) = self
            .mesh_argument_parts(whole)
            .ok_or_else(|| error!(Internal, "a mesh argument has no parts"))?;
        let elements =
            Index { ensemble: self.value_type(argument)?, argument, members: graph.members(mesh)? };
        let numbering =
            |index: &Index| Numbering { members: index.members.clone(), rows: Vec::new() };
        let mut built = Built {
            state,
            dimension,
            nodes: Numbering::default(),
            elements: numbering(&elements),
            nodal: nodal.unwrap_or_default(),
            hermite: Vec::new(),
        };
        built.state.region.meshes[dimension] = Some(MeshObjects::new(mesh, elements, chart));
        if let Some(&ensemble) = draft.node_sets.get(&NodeSet::Nodes) {
            let nodes = self.index_of(ensemble)?;
            built.nodes = numbering(&nodes);
            self.adopt_nodes(&mut built.state, nodes)?;
        }
        Ok(built)
    }

    pub(super) fn index_of_mesh(&mut self, mesh: ObjectId) -> Result<ObjectId> {
        let is_wanted = |&id: &ObjectId| self.value_type(id) == Ok(mesh) && self.is_own(id);
        match self.objects_of(Kind::Argument).iter().copied().find(is_wanted) {
            Some(argument) => Ok(argument),
            None => self
                .create_argument(&self.free_name(&format!("{}.argument", self[mesh].name)), mesh),
        }
    }

    /// Zinc needs all fields to share one argument for node parameters, so an existing one is used.
    fn adopt_nodes(&mut self, state: &mut State, nodes: Index) -> Result<()> {
        let labelled = |id: ObjectId| {
            let inputs = self.evaluator(id).ok()?.declared_arguments();
            let input = |name| {
                let argument = *inputs.iter().find(|&&input| {
                    self.value_type(input).is_ok_and(|of| self[of].name.contains(name))
                })?;
                let ensemble = self.value_type(argument).ok()?;
                Some(Index { ensemble, argument, members: self.read_members(ensemble).ok()? })
            };
            let labels = [
                input(DERIVATIVES).filter(|index| index.members == Members::counted(8))?,
                input(VERSIONS).filter(|index| index.members.get(0) == Some(1))?,
            ];
            (inputs.len() == 3 && inputs.contains(&nodes.argument) && self.is_own(id))
                .then_some((id, labels))
        };
        match self.objects_of(Kind::Argument).iter().copied().find_map(labelled) {
            Some((parameters, labels)) => {
                state.region.labels = Some(labels);
                state.region.node_sets.insert(NodeSet::Nodes, NodeObjects { nodes, parameters });
                Ok(())
            }
            None => Raiser { model: self, state }.adopt_nodes(NodeSet::Nodes, nodes, 1),
        }
    }
}
