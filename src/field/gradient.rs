//! Derivatives with respect to position.
//!
//! A field, a coordinate field and points come in, and the field's gradient at each goes out. By
//! the chain rule, it is the derivatives along xi times the inverse of the coordinates' Jacobian.

use super::OpenField;
use super::geometry::{Geometry, Samples, Vector3, all_scaled, inverse, magnitude};
use crate::error::{Result, bail};

/// Fills `gradients[point][coordinate][component]`. `xi` may have further points.
pub(super) fn gradient(
    field: &OpenField,
    geometry: Geometry,
    elements: &[i32],
    xi: &[f64],
    gradients: &mut [f64],
) -> Result<()> {
    const STEP: usize = 512;
    let (dimension, components) = (field.dimension(), field.components());
    let (mut own, mut placed) = (Samples::default(), Samples::default());
    let mut gradients = gradients.chunks_mut(geometry.components * components);
    for (step, elements) in elements.chunks(STEP).enumerate() {
        let xi = &xi[step * STEP * dimension..][..elements.len() * dimension];
        own.evaluate(field, elements, xi)?;
        placed.evaluate(geometry.field, elements, xi)?;
        for ((point, element), gradient) in elements.iter().enumerate().zip(&mut gradients) {
            let (position, tangents) = geometry.frame(&placed, point);
            let Some(rows) = xi_gradients(position, tangents, dimension) else {
                bail!(
                    Undefined,
                    "field \"{}\" has no gradient in element {element} at xi {:?}, where the \
                     Jacobian of \"{}\" is singular",
                    field.name(),
                    &xi[point * dimension..][..dimension],
                    geometry.field.name()
                );
            };
            let slopes = &own.derivatives[point * dimension * components..];
            for (coordinate, row) in gradient.chunks_mut(components).enumerate() {
                for (component, entry) in row.iter_mut().enumerate() {
                    *entry = (0..dimension).fold(0.0, |sum, axis| {
                        sum + slopes[axis * components + component] * rows[axis][coordinate]
                    });
                }
            }
        }
    }
    Ok(())
}

/// The gradient of each xi, unless the element is collapsed here.
fn xi_gradients(
    position: Vector3,
    tangents: [Vector3; 3],
    dimension: usize,
) -> Option<[Vector3; 3]> {
    let lengths = tangents.map(magnitude);
    let size = magnitude(lengths);
    // Along a collapsed direction, the tangent is what rounding leaves of a sum of positions.
    let noise = 16.0 * f64::EPSILON * magnitude(position).max(size);
    if lengths[..dimension].iter().any(|&length| length <= noise) {
        return None;
    }
    let rows = inverse(&all_scaled(&tangents, 1.0 / size), dimension)?;
    let is_resolved = |&row: &Vector3| magnitude(row) * noise < size;
    rows[..dimension].iter().all(is_resolved).then(|| all_scaled(&rows, 1.0 / size))
}
