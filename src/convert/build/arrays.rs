//! What a caller gives to the builder: borrowed arrays, which are checked when they are added.

use super::checks::element_basis;
use crate::basis::Shape;
use crate::error::Result;

/// A mesh as flat arrays, for [`Model::add_mesh`](crate::Model::add_mesh).
#[derive(Clone, Copy, Debug)]
pub struct MeshArrays<'a> {
    pub(crate) node_count: usize,
    pub(crate) shapes: &'a [Shape],
    pub(crate) connectivity: &'a [i32],
    pub(crate) degree: usize,
    pub(crate) node_ids: Option<&'a [i32]>,
    pub(crate) element_ids: Option<&'a [i32]>,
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

    /// The length of the connectivity of `count` elements.
    pub(crate) fn connectivity_len(shapes: &[Shape], count: usize, degree: usize) -> Result<usize> {
        let len = |shape: Shape, count: usize| Ok(element_basis(shape, degree)?.len() * count);
        match shapes {
            &[shape] => len(shape, count),
            _ => shapes.chunk_by(|a, b| a == b).map(|alike| len(alike[0], alike.len())).sum(),
        }
    }
}

/// Where a field has its values, and how they are interpolated.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum FieldForm {
    Nodal,
    Hermite,
    PerElement,
}

/// A field as flat arrays, for [`Model::add_field`](crate::Model::add_field).
///
/// Nodes and elements come in the order in which the mesh was given them. For a mesh that was
/// loaded from a file, that is ascending order.
#[derive(Clone, Copy, Debug)]
pub struct FieldArrays<'a> {
    pub(crate) form: FieldForm,
    pub(crate) components: usize,
    pub(crate) values: &'a [f64],
    pub(crate) scale_factors: Option<&'a [f64]>,
    pub(crate) is_coordinates: bool,
}

impl<'a> FieldArrays<'a> {
    pub(crate) fn new(form: FieldForm, components: usize, values: &'a [f64]) -> Self {
        Self { form, components, values, scale_factors: None, is_coordinates: false }
    }

    /// `values[node][component]`, interpolated between all the nodes of each element.
    pub fn nodal(components: usize, values: &'a [f64]) -> Self {
        Self::new(FieldForm::Nodal, components, values)
    }

    /// `values[node][derivative][component]`, for cubic Hermite interpolation between the corners
    /// of lines, squares or cubes. A node has the first 2, 4 or 8 of: the value, d1, d2, d12, d3,
    /// d13, d23, d123.
    pub fn hermite(components: usize, values: &'a [f64]) -> Self {
        Self::new(FieldForm::Hermite, components, values)
    }

    /// `values[element][component]`, constant within each element.
    pub fn per_element(components: usize, values: &'a [f64]) -> Self {
        Self::new(FieldForm::PerElement, components, values)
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
