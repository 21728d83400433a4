//! What the builder remembers of a mesh, so that it can put fields on it.
//!
//! In come a caller's arrays, in the caller's order. Out go a mesh and fields as plain data, in
//! ascending order of their identifiers.

use std::sync::Arc;

use super::arrays::{FieldArrays, FieldForm, MeshArrays};
use super::checks::{ElementNodes, expect_components, expect_identifiers, expect_rows, mesh_bases};
use super::plain::{PlainField, constant_layout, nodal_layout, on_same_nodes};
use crate::array::{Data, Members, Values};
use crate::basis::{Basis, Factor};
use crate::convert::raise::State;
use crate::error::{Result, bail, error};
use crate::limits;
use crate::mesh::{COMPONENT_BYTES, FieldData, Layout, Map, Mesh};

/// Identifiers, and the row of each of them in the caller's arrays.
#[derive(Clone, Debug, Default)]
pub(super) struct CallerOrder {
    pub members: Members,
    /// Empty for ascending order.
    rows: Vec<usize>,
}

impl CallerOrder {
    pub fn ascending(members: Members) -> Self {
        Self { members, rows: Vec::new() }
    }

    fn new(what: &str, count: usize, ids: Option<&[i32]>) -> Result<Self> {
        if count == 0 {
            bail!(Inconsistent, "expected some {what}s");
        }
        expect_identifiers(what, count, ids)?;
        let Some(ids) = ids else { return Ok(Self::ascending(Members::counted(count))) };
        let mut rows = limits::collect(0..count)?;
        limits::expect_room(size_of_val(&rows[..]))?;
        rows.sort_by_key(|&row| ids[row]);
        let members = Members::from_sorted(rows.iter().map(|&row| ids[row]))
            .map_err(|error| error.context(format!("the {what}s")))?;
        Ok(Self { members, rows })
    }

    fn row(&self, position: usize) -> usize {
        self.rows.get(position).copied().unwrap_or(position)
    }

    /// The rows of `width` values that belong to some of the members, in ascending order.
    fn pick(&self, values: &[f64], width: usize, wanted: &Members) -> Result<Data> {
        let mut picked = limits::reserve(wanted.len() * width)?;
        for position in wanted.iter().filter_map(|id| self.members.position(id)) {
            picked.extend_from_slice(&values[self.row(position) * width..][..width]);
        }
        Ok(picked.into())
    }
}

#[derive(Clone, Debug)]
pub(super) struct BuiltMesh {
    pub state: State,
    pub dimension: usize,
    pub nodes: CallerOrder,
    pub elements: CallerOrder,
    /// The layouts of nodal fields, and those of unscaled Hermite fields once there is one.
    pub nodal: Vec<Arc<Layout>>,
    pub hermite: Vec<Arc<Layout>>,
}

impl BuiltMesh {
    /// Checks the arrays, and sorts the elements by shape and then by identifier.
    pub fn new(arrays: &MeshArrays<'_>) -> Result<(Self, Mesh)> {
        let &MeshArrays { node_count, shapes, connectivity, degree, node_ids, element_ids } =
            arrays;
        let bases = mesh_bases(shapes, degree)?;
        let count = match shapes {
            [_] => connectivity.len() / bases[0].len(),
            _ => shapes.len(),
        };
        let given = ElementNodes::new(&bases, shapes, count, connectivity)?;
        let nodes = CallerOrder::new("node", node_count, node_ids)?;
        let elements = CallerOrder::new("element", count, element_ids)?;
        given.expect_nodes_in(&nodes.members, element_ids)?;

        let mut by_shape = vec![(Vec::new(), Vec::new()); bases.len()];
        for (position, id) in elements.members.iter().enumerate() {
            let row = elements.row(position);
            let (ids, connectivity) = &mut by_shape[given.kind(row)];
            limits::push(ids, id)?;
            limits::extend(connectivity, given.nodes(row).iter().copied())?;
        }
        let dimension = bases[0].dimension();
        let mut mesh = Mesh { dimension, elements: elements.members.clone(), ..Mesh::default() };
        let mut nodal = Vec::new();
        for (basis, (ids, connectivity)) in bases.iter().zip(by_shape) {
            let members = Members::from_sorted(ids)?;
            nodal.push(nodal_layout(basis, &members, Values::from(connectivity).into()));
            mesh.shapes.push((basis.shape(), members));
        }
        let (state, hermite) = (State::default(), Vec::new());
        Ok((Self { state, dimension, nodes, elements, nodal, hermite }, mesh))
    }

    /// What the rows of a field belong to, their order, and how many values each has.
    fn rows(&self, form: FieldForm, components: usize) -> (&'static str, &CallerOrder, usize) {
        match form {
            FieldForm::Nodal => ("node", &self.nodes, components),
            FieldForm::Hermite => ("node", &self.nodes, components.saturating_mul(self.corners())),
            FieldForm::PerElement => ("element", &self.elements, components),
        }
    }

    /// The corners of a Hermite element. Each has as many parameters for each component.
    fn corners(&self) -> usize {
        1 << self.dimension
    }

    fn factors_per_element(&self, form: FieldForm) -> usize {
        if form == FieldForm::Hermite { self.corners() * self.corners() } else { 0 }
    }

    /// The number of values, and of scale factors, that a field must be given.
    pub fn lengths(&self, form: FieldForm, components: usize) -> (usize, usize) {
        let (_, order, width) = self.rows(form, components);
        let factors = self.elements.members.len() * self.factors_per_element(form);
        (order.members.len().saturating_mul(width), factors)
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
                scale_factors: self.elements.pick(factors, basis.len(), &plain.elements)?,
                ..Layout::clone(plain)
            };
            layout.template.scale_factors = basis.len();
            if let Map::Nodal(functions) = &mut layout.template.map {
                for (function, terms) in functions.iter_mut().enumerate() {
                    terms[0].scales = vec![function];
                }
            }
            Ok(Arc::new(layout))
        };
        self.hermite.iter().map(scaled).collect()
    }

    fn layouts(&mut self, form: FieldForm, factors: Option<&[f64]>) -> Result<Vec<Arc<Layout>>> {
        match form {
            FieldForm::PerElement => {
                Ok(vec![constant_layout(self.dimension, &self.elements.members)?])
            }
            _ if self.nodal.is_empty() => {
                bail!(Unsupported, "the mesh has no field from which to learn its nodes")
            }
            FieldForm::Nodal => Ok(self.nodal.clone()),
            FieldForm::Hermite => self.hermite_layouts(factors),
        }
    }

    pub fn field(&mut self, name: &str, arrays: &FieldArrays<'_>) -> Result<FieldData> {
        let &FieldArrays { form, components, values, scale_factors, is_coordinates } = arrays;
        expect_components(name, components, is_coordinates)?;
        let (what, order, width) = self.rows(form, components);
        expect_rows(name, values.len(), width, order.members.len(), what)?;
        let values = order.pick(values, width, &order.members)?;
        if let Some(factors) = scale_factors {
            let (width, rows) = (self.factors_per_element(form), self.elements.members.len());
            expect_rows(name, factors.len(), width, rows, "element")
                .map_err(|error| error.context("the scale factors"))?;
        }
        let layouts = &self
            .layouts(form, scale_factors)
            .map_err(|error| error.context(format!("the field {name:?}")))?;
        let nodes = (form != FieldForm::PerElement).then_some(&self.nodes.members);
        let elements = &self.elements.members;
        limits::expect_room(components.saturating_mul(COMPONENT_BYTES))?;
        let field =
            PlainField { name, components, is_coordinates, elements, layouts, nodes, values };
        Ok(field.into_data())
    }
}
