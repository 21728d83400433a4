//! Collects a field's stored values into one row for each cell.

use super::direct::pieces;
use super::topology::Order;
use crate::array::Values;
use crate::error::Result;
use crate::mesh::{FieldData, FieldKind, Map, Rows};

/// Whether a field has one stored value in each of the elements where it is defined.
pub(super) fn is_per_element(field: &FieldData, order: &Order) -> bool {
    let is_computed = field.on_meshes.iter().any(|mesh| mesh.pieces.is_empty());
    let mut templates = pieces(field, order).map(|piece| &piece.layout.template);
    matches!(field.kind, FieldKind::Constant(_))
        || (!is_computed
            && templates.all(|template| template.map == Map::Element && template.basis.len() == 1))
}

/// For a field that [`is_per_element`].
pub(super) fn in_elements(field: &FieldData, order: &Order, time: f64) -> Result<(Values, bool)> {
    let width = field.components.len();
    if let FieldKind::Constant(series) = &field.kind {
        let values = series.at_time(time)?;
        return Ok((values.pick((0..order.len()).flat_map(|_| 0..width)), true));
    }
    let mut rows = None;
    for piece in pieces(field, order) {
        let (Some(series), layout) = (&piece.values, &piece.layout) else { continue };
        let (values, dimension) = (series.at_time(time)?, layout.template.basis.dimension());
        if piece.components.len() == width
            && layout.elements.len() == order.len()
            && layout.elements == order.elements[dimension]
        {
            return Ok((values, true));
        }
        let rows = match &mut rows {
            Some(rows) => rows,
            none => none.insert(Rows::new(order.len(), width)?),
        };
        let columns: Vec<_> = piece.components.iter().copied().map(Some).collect();
        rows.add(values, layout.elements.iter().map(|id| order.position(dimension, id)), &columns);
    }
    rows.map_or_else(|| Rows::new(order.len(), width), Ok)?.finish(field)
}
