//! What a field's stored values show without evaluating it.
//!
//! In comes a described field. Out go the facts by which the planner chooses, and the rows of a
//! field that has one value in each element.

use super::order::ElementOrder;
use crate::array::Values;
use crate::error::Result;
use crate::mesh::{FieldData, FieldKind, Map, Rows, ValueType};

pub(crate) fn is_numeric(field: &FieldData) -> bool {
    matches!(field.value_type, ValueType::Real | ValueType::Integer)
}

/// Whether a field must be evaluated on some mesh, as a formula must.
pub(super) fn is_computed(field: &FieldData) -> bool {
    field.on_meshes.iter().any(|mesh| mesh.pieces.is_empty())
}

fn is_constant(field: &FieldData) -> bool {
    matches!(field.kind, FieldKind::Constant(_))
}

/// Whether a field is the same at all times. One that is computed may not be.
pub(crate) fn is_steady(field: &FieldData) -> bool {
    (is_constant(field) || !is_computed(field))
        && field.all_time_steps().all(|series| series.times.len() < 2)
}

/// Whether a field has one stored value in each of the elements where it is defined.
pub(super) fn is_per_element(field: &FieldData, order: &ElementOrder) -> bool {
    let mut templates = order.pieces_of(field).map(|piece| &piece.layout.template);
    is_constant(field)
        || (!is_computed(field)
            && templates.all(|template| template.map == Map::Element && template.basis.len() == 1))
}

/// `[element][component]` of a field that [`is_per_element`], and whether all are defined.
pub(super) fn in_elements(
    field: &FieldData,
    order: &ElementOrder,
    time: f64,
) -> Result<(Values, bool)> {
    let width = field.components.len();
    // The arrays that hold the values, each with the elements and the components that it has.
    let mut arrays = Vec::new();
    if let FieldKind::Constant(series) = &field.kind {
        let row = series.at_time(time)?;
        for on_mesh in order.meshes_of(field) {
            let values = row.pick((0..on_mesh.elements.len()).flat_map(|_| 0..width))?;
            arrays.push((values, on_mesh.dimension, &on_mesh.elements, (0..width).collect()));
        }
    }
    for piece in order.pieces_of(field) {
        let (Some(series), layout) = (&piece.values, &piece.layout) else { continue };
        let (values, dimension) = (series.at_time(time)?, layout.template.basis.dimension());
        arrays.push((values, dimension, &layout.elements, piece.components.clone()));
    }
    if let [(values, dimension, elements, components)] = &arrays[..]
        && components.len() == width
        && elements.len() == order.len()
        && **elements == order.elements[*dimension]
    {
        return Ok((values.clone(), true));
    }
    let mut rows = Rows::new(order.len(), width)?;
    for (values, dimension, elements, components) in arrays {
        let columns: Vec<_> = components.into_iter().map(Some).collect();
        rows.add(values, elements.iter().map(|id| order.position(dimension, id)), &columns);
    }
    rows.finish(field)
}
