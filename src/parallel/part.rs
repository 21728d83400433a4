//! What one rank gives to the writer. The arrays are the caller's, and are not yet checked.

use crate::basis::Shape;
use crate::convert::{FieldArrays, FieldForm, MeshArrays};
use crate::error::{Result, bail};

/// One rank's nodes and elements, which may be none, by their identifiers in the whole mesh.
pub(crate) struct MeshPart<'a> {
    pub node_ids: &'a [i32],
    pub element_ids: &'a [i32],
    /// One for each element, or one for all.
    pub shapes: &'a [Shape],
    pub degree: usize,
    pub connectivity: &'a [i32],
}

/// One rank's values of a field, for each of its nodes or elements.
pub(crate) struct FieldPart<'a> {
    pub name: &'a str,
    pub components: usize,
    pub is_nodal: bool,
    pub is_coordinates: bool,
    pub values: &'a [f64],
}

impl<'a> MeshPart<'a> {
    pub fn of(arrays: MeshArrays<'a>) -> Result<Self> {
        let MeshArrays { node_count, shapes, connectivity, degree, .. } = arrays;
        let node_ids = arrays.node_ids.filter(|ids| ids.len() == node_count);
        let (Some(node_ids), Some(element_ids)) = (node_ids, arrays.element_ids) else {
            bail!(Inconsistent, "a part of a mesh needs an identifier for each node and element");
        };
        Ok(Self { node_ids, element_ids, shapes, degree, connectivity })
    }
}

impl<'a> FieldPart<'a> {
    pub fn of(name: &'a str, arrays: FieldArrays<'a>) -> Result<Self> {
        let FieldArrays { form, components, values, scale_factors, is_coordinates } = arrays;
        if form == FieldForm::Hermite || scale_factors.is_some() {
            bail!(Unsupported, "{name:?} is a Hermite field, which is not written in parallel");
        }
        Ok(Self { name, components, is_nodal: form == FieldForm::Nodal, is_coordinates, values })
    }
}
