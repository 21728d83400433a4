//! What a viewer's format can hold. Each writer gives this to the planner, which knows no format.

use crate::basis::VtkCell;

#[derive(Clone, Copy)]
pub(crate) struct Repertoire {
    /// The format's name, for warnings.
    pub name: &'static str,
    pub has_cell: fn(&VtkCell) -> bool,
    pub resampling: Resampling,
    /// Whether elements that are faces of others become cells, if they have coordinates.
    pub keeps_faces: bool,
    /// Whether the coordinate field is also written as an array, in its own coordinate system.
    pub repeats_geometry: bool,
}

/// What elements become where the model's own cells cannot be written.
#[derive(Clone, Copy)]
pub(crate) enum Resampling {
    /// Lagrange cells of whatever degree their fields need.
    Lagrange,
    /// Quadratic cells, `refinement` along each edge. Without one, the planner chooses.
    Quadratic { refinement: Option<usize> },
}
