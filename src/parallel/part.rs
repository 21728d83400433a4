//! What one rank gives to the writer. The arrays are the caller's, and are not yet checked.

use crate::basis::Shape;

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
