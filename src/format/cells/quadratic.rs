//! Chooses cells for a format that has none above the second degree.
//!
//! In come the fields that vary within elements, and out goes a pattern for each shape. Every
//! element is cut into the same number of quadratic cells along each edge, so that neighbours meet.
//! Polygons and polylines stay as they are.

use super::order::ElementOrder;
use super::pattern::Pattern;
use super::stored::is_computed;
use super::view::RegionView;
use crate::array::Members;
use crate::basis::{Basis, VtkCell};
use crate::error::Result;
use crate::mesh::FieldData;

/// Elements are cut into this many parts along each edge, where one quadratic cell is not exact.
const USUAL_REFINEMENT: usize = 2;

/// Whether quadratic cells hold a field without any loss.
pub(super) fn is_exact(view: RegionView, field: &FieldData, order: &ElementOrder) -> bool {
    let fits = |basis: &Basis| {
        Basis::lagrange(basis.shape(), 2).is_some_and(|to| basis.conversion(&to).is_some())
    };
    let is_converted = view.is_geometry(field) && field.system.is_curvilinear();
    !is_converted
        && !is_computed(field)
        && order.pieces_of(field).all(|piece| fits(&piece.layout.template.basis))
}

/// The refinement for these fields that are not exact. Formulas alone get none, since a fine mesh
/// with one would become needlessly large.
pub(super) fn refinement_for(inexact: &[&FieldData]) -> usize {
    let mut meshes = inexact.iter().flat_map(|field| &field.on_meshes);
    if meshes.any(|mesh| !mesh.pieces.is_empty()) { USUAL_REFINEMENT } else { 1 }
}

pub(super) fn patterns(
    view: RegionView,
    order: &ElementOrder,
    refinement: usize,
) -> Result<Vec<(Pattern, Members)>> {
    let (mut patterns, mut to_cut) = (Vec::new(), order.elements.clone());
    for piece in order.first_pieces_of(view.geometry) {
        let (basis, elements) = (&piece.layout.template.basis, &piece.layout.elements);
        if let Some(cell) = VtkCell::of(basis).filter(|_| basis.pieces() != [1; 3]) {
            let left = &mut to_cut[basis.dimension()];
            patterns.push((Pattern::whole(cell), elements.intersection(left)?));
            *left = left.filter(|id| !elements.contains(id))?;
        }
    }
    for mesh in &view.region.meshes {
        for (shape, elements) in &mesh.shapes {
            let elements = elements.intersection(&to_cut[mesh.dimension])?;
            if !elements.is_empty() {
                patterns.push((Pattern::cut(*shape, refinement)?, elements));
            }
        }
    }
    Ok(patterns)
}
