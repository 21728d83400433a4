//! What is known in advance of one cell of one element: where it lies, and roughly how.
//!
//! Samples of the coordinates come in, and a bounding box and an affine map go out. The box rules
//! points out, and the map ranks the patch among others and gives Newton's method its start.

use super::cell::{ChartCell, Net, widen};
use crate::error::Result;
use crate::field::geometry::{
    Geometry, Samples, Vector3, all_scaled, combine, dot, inverse, larger, magnitude, minus, plus,
    scaled,
};

/// A point this near an element, relative to the size of the patch, is on its boundary.
const NEAR: f64 = 1e-8;

/// A point this near is inside, and no neighbour is asked.
const INSIDE: f64 = 1e-13;

/// In a patch that departs less than this from its affine map, relative to its width, Newton's
/// method stops at the boundary only if the point is outside.
const REGULAR: f64 = 0.06;

/// The least and the greatest corner.
pub(super) type Bounds = [Vector3; 2];

#[derive(Clone)]
#[repr(C)]
pub(super) struct Patch {
    /// The position of the cell's centre.
    origin: Vector3,
    /// The reciprocal of the patch's size. Lengths are multiplied by it, so that no scale of mesh
    /// overflows.
    pub scale: f64,
    /// Turns a scaled displacement from the origin into a change of xi, and then into distances
    /// along normals. It is zero if the element is collapsed at the centre.
    rows: [[f32; 3]; 3],
    /// The least and the greatest of those three in the patch, and of the sum of the linked xi.
    slabs: [[f32; 4]; 2],
    pub element: i32,
    pub cell: u32,
    pub is_regular: bool,
    /// The directions along which to halve a patch that is not regular.
    pub cut: [bool; 3],
}

impl Patch {
    /// The scaled distance that the rounding of positions can account for.
    #[inline]
    pub fn noise(&self) -> f64 {
        4.0 * f64::EPSILON * (magnitude(self.origin) * self.scale + 1.0)
    }

    #[inline]
    pub fn inside_tolerance(&self) -> f64 {
        INSIDE + 2.0 * self.noise()
    }

    #[inline]
    pub fn near_tolerance(&self) -> f64 {
        NEAR + 16.0 * self.noise()
    }

    #[inline]
    fn local(&self, displacement: Vector3, cell: &ChartCell) -> [f64; 4] {
        let offset = scaled(displacement, self.scale);
        let along = |i: usize| {
            let [a, b, c] = self.rows[i];
            dot([a.into(), b.into(), c.into()], offset)
        };
        let change = [along(0), along(1), along(2)];
        [change[0], change[1], change[2], dot(change, cell.linked)]
    }

    /// Unless the point is certainly elsewhere: how far outside the patch it seems, and its
    /// likely xi.
    #[inline(always)]
    pub fn estimate(&self, point: Vector3, cell: &ChartCell) -> Option<(f64, Vector3)> {
        let local = self.local(minus(point, self.origin), cell);
        let mut is_outside = false;
        for (i, x) in local.into_iter().enumerate() {
            is_outside |= (x < f64::from(self.slabs[0][i])) | (x > f64::from(self.slabs[1][i]));
        }
        if is_outside {
            return None;
        }
        let xi = plus(cell.centre, [local[0], local[1], local[2]]);
        let mut excess = dot(xi, cell.linked) - 1.0;
        for (axis, x) in xi.into_iter().enumerate() {
            let beyond = larger(cell.bounds[0][axis] - x, x - cell.bounds[1][axis]);
            excess = larger(beyond * cell.fineness[axis], excess);
        }
        Some((excess, cell.clamp(xi)))
    }
}

/// Makes patches, in storage that is used again and again.
#[derive(Default)]
pub(super) struct Surveyor {
    samples: Samples,
    centres: Samples,
    controls: Vec<Vector3>,
    spare: Vec<Vector3>,
}

impl Surveyor {
    /// Hands `take` the patch of this cell in each element whose positions there are finite.
    pub fn survey(
        &mut self,
        geometry: Geometry,
        (id, cell, net): (u32, &ChartCell, &Net),
        elements: &[i32],
        mut take: impl FnMut(Patch, Bounds),
    ) -> Result<()> {
        let count = net.controls.len();
        self.samples.tabulate(geometry.field, elements, &net.xi, false)?;
        self.centres.tabulate(
            geometry.field,
            elements,
            &cell.centre[..geometry.dimension],
            true,
        )?;
        for (i, &element) in elements.iter().enumerate() {
            let (origin, tangents) = geometry.frame(&self.centres, i);
            let sample = |point| minus(geometry.position(&self.samples, i * count + point), origin);
            self.controls.clear();
            self.controls.extend((0..count).map(sample));
            net.to_controls(&mut self.controls, &mut self.spare);
            if let Some((patch, bounds)) = fit(origin, tangents, &self.controls, cell, net) {
                take(Patch { element, cell: id, ..patch }, bounds);
            }
        }
        Ok(())
    }
}

/// `controls` are relative to the origin.
#[inline]
fn fit(
    origin: Vector3,
    tangents: [Vector3; 3],
    controls: &[Vector3],
    cell: &ChartCell,
    net: &Net,
) -> Option<(Patch, Bounds)> {
    let (mut bounds, mut total) = ([[0.0; 3]; 2], 0.0);
    for &control in controls {
        widen(&mut bounds, control);
        total += control[0] + control[1] + control[2];
    }
    if !total.is_finite() {
        return None;
    }
    let least = larger(f64::EPSILON * magnitude(origin), 1e-290);
    let size = larger(magnitude(minus(bounds[1], bounds[0])), least);
    let scale = 1.0 / size;
    let tangents = all_scaled(&tangents, scale);
    let dimension = cell.shape.dimension();
    let is_modest = |[a, b, c]: &[Vector3; 3]| magnitude(*a) + magnitude(*b) + magnitude(*c) < 1e20;
    let rows = inverse(&tangents, dimension).filter(is_modest);
    let narrow = |[a, b, c]: Vector3| [a as f32, b as f32, c as f32];
    let [a, b, c] = rows.unwrap_or_default();
    let mut patch = Patch {
        origin,
        scale,
        rows: [narrow(a), narrow(b), narrow(c)],
        slabs: Default::default(),
        element: 0,
        cell: 0,
        is_regular: false,
        cut: [true; 3],
    };

    let (mut slabs, mut departures) = ([[0.0; 4]; 2], [0.0; 4]);
    for (&control, &xi) in controls.iter().zip(&net.controls) {
        let (local, change) = (patch.local(control, cell), minus(xi, cell.centre));
        widen(&mut slabs, local);
        for axis in 0..3 {
            departures[axis] = larger((local[axis] - change[axis]).abs(), departures[axis]);
        }
    }
    let relative = |axis: usize| departures[axis] * larger(cell.fineness[axis], 1.0);
    patch.is_regular = rows.is_some() && (0..3).all(|axis| relative(axis) < REGULAR);
    if !patch.is_regular {
        patch.cut = net.long_directions(controls);
    }

    // Samples bound only a polynomial. Anything else gets room for what they may have missed.
    let (mut room, mut slack) = (patch.near_tolerance(), [0.0; 4]);
    if !cell.is_exact {
        let bend = |(&control, &xi): (&Vector3, &Vector3)| {
            magnitude(minus(scaled(control, scale), combine(&tangents, minus(xi, cell.centre))))
        };
        let bend = controls.iter().zip(&net.controls).map(bend).fold(0.0, f64::max);
        // A bend beyond the patch's size means that the samples have missed whole turns.
        room += if bend > 1.0 { 0.25 * bend } else { net.roughness(controls) * scale };
    }
    for (axis, row) in patch.rows.iter().enumerate() {
        slack[axis] = room * row.iter().map(|entry| f64::from(entry.abs())).sum::<f64>();
        slack[3] += slack[axis] * cell.linked[axis];
    }
    for (end, outward) in [(0, -1.0), (1, 1.0)] {
        // The origin is within the slabs, so scaling them up covers their rounding.
        for (i, slab) in patch.slabs[end].iter_mut().enumerate() {
            *slab = ((slabs[end][i] + outward * slack[i]) * 1.000_001) as f32;
        }
        bounds[end] = plus(origin, plus(bounds[end], [outward * room * size; 3]));
    }
    Some((patch, bounds))
}

#[inline]
pub(super) fn holds([low, high]: &Bounds, point: Vector3) -> bool {
    let along = |i: usize| (point[i] >= low[i]) & (point[i] <= high[i]);
    along(0) & along(1) & along(2)
}
