//! Element shapes. Their numbers are those of [`Shape`](crate::Shape).

// C uses what Rust does not.
#![allow(dead_code)]

use crate::basis::Shape;
use crate::capi::prelude::*;
use crate::limits;

/// One of the `FML_SHAPE_` constants.
pub type FmlShape = i32;

/// A cell that is one node.
pub const FML_SHAPE_POINT: i32 = 0;
/// xi1 from 0 to 1.
pub const FML_SHAPE_LINE: i32 = 1;
/// The unit square.
pub const FML_SHAPE_SQUARE: i32 = 2;
/// xi1 + xi2 is at most 1.
pub const FML_SHAPE_TRIANGLE: i32 = 3;
/// The unit cube.
pub const FML_SHAPE_CUBE: i32 = 4;
/// xi1 + xi2 + xi3 is at most 1.
pub const FML_SHAPE_TETRAHEDRON: i32 = 5;
/// xi1 + xi2 is at most 1, and xi3 runs along the axis.
pub const FML_SHAPE_WEDGE12: i32 = 6;
/// xi1 + xi3 is at most 1.
pub const FML_SHAPE_WEDGE13: i32 = 7;
/// xi2 + xi3 is at most 1.
pub const FML_SHAPE_WEDGE23: i32 = 8;
/// The unit cube, in which all of xi3 = 1 is the apex.
pub const FML_SHAPE_PYRAMID: i32 = 9;

/// The shapes that are a call's arguments 5 and 6: one for each of the elements, or one for all.
pub(super) unsafe fn read_shapes(
    shapes: *const FmlShape,
    len: c_int,
    elements: c_int,
) -> Result<Vec<Shape>> {
    if len != 1 && len != elements {
        return Err(error!(Argument(5), "expected 1 shape or {elements}, not {len}"));
    }
    let shape = |&shape: &FmlShape| {
        nth(&Shape::ALL, shape.saturating_add(1))
            .copied()
            .ok_or_else(|| error!(Argument(6), "there is no shape {shape}"))
    };
    // SAFETY: the caller gives `len` shapes.
    let given = unsafe { slice(shapes, count(len, 5)?, 6) }?;
    limits::expect_room_for::<Shape>(3 * given.len())?;
    given.iter().map(shape).collect()
}
