//! A coordinate field seen as positions and tangents in Cartesian space of three dimensions.
//!
//! An open field and points in its elements come in, and positions and Jacobians go out, whatever
//! its coordinate system and number of components. Location, gradients and integrals all start
//! here.

use super::OpenField;
use crate::error::{Result, bail};
use crate::limits;
use crate::mesh::CoordinateSystem;

pub(super) type Vector3 = [f64; 3];

#[inline]
pub(super) fn dot(a: Vector3, b: Vector3) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

#[inline]
pub(super) fn cross(a: Vector3, b: Vector3) -> Vector3 {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

#[inline]
pub(super) fn scaled(a: Vector3, by: f64) -> Vector3 {
    [a[0] * by, a[1] * by, a[2] * by]
}

#[inline]
pub(super) fn minus(a: Vector3, b: Vector3) -> Vector3 {
    [a[0] - b[0], a[1] - b[1], a[2] - b[2]]
}

#[inline]
pub(super) fn plus(a: Vector3, b: Vector3) -> Vector3 {
    [a[0] + b[0], a[1] + b[1], a[2] + b[2]]
}

#[inline]
pub(super) fn all_scaled(&[a, b, c]: &[Vector3; 3], by: f64) -> [Vector3; 3] {
    [scaled(a, by), scaled(b, by), scaled(c, by)]
}

/// The sum of the vectors, each times its weight.
#[inline]
pub(super) fn combine(vectors: &[Vector3; 3], weights: Vector3) -> Vector3 {
    let along = |i: usize| dot([vectors[0][i], vectors[1][i], vectors[2][i]], weights);
    [along(0), along(1), along(2)]
}

/// The larger of two numbers, or `b` if either is NaN. It is one instruction, unlike `f64::max`.
#[inline]
pub(super) fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

#[inline]
pub(super) fn smaller(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

/// The largest magnitude among the entries.
#[inline]
pub(super) fn magnitude(a: Vector3) -> f64 {
    larger(larger(a[0].abs(), a[1].abs()), a[2].abs())
}

/// Up to three numbers, followed by zeros.
#[inline]
pub(super) fn padded(numbers: &[f64]) -> Vector3 {
    match *numbers {
        [a, b, c, ..] => [a, b, c],
        [a, b] => [a, b, 0.0],
        [a] => [a, 0.0, 0.0],
        [] => [0.0; 3],
    }
}

/// Completes the first `dimension` tangents with unit normals.
#[inline(always)]
fn completed(tangents: &[Vector3; 3], dimension: usize) -> [Vector3; 3] {
    let unit = |a: Vector3| scaled(a, 1.0 / dot(a, a).sqrt());
    let [a, b, _] = *tangents;
    match dimension {
        0 => [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]],
        1 => {
            let across =
                if a[0].abs() > a[2].abs() { [-a[1], a[0], 0.0] } else { [0.0, -a[2], a[1]] };
            [a, unit(across), unit(cross(a, across))]
        }
        2 => [a, b, unit(cross(a, b))],
        _ => *tangents,
    }
}

/// The rows that turn a displacement into a change of xi, followed by unit normals. There are none
/// if the tangents are dependent. Their magnitude should be about 1.
#[inline(always)]
pub(super) fn inverse(tangents: &[Vector3; 3], dimension: usize) -> Option<[Vector3; 3]> {
    let [a, b, c] = completed(tangents, dimension);
    let rows = [cross(b, c), cross(c, a), cross(a, b)];
    let determinant = dot(a, rows[0]);
    // Parallel tangents leave only rounding in a determinant, or in the normal of a surface.
    let is_regular = determinant * determinant > 1e-26 * dot(a, a) * dot(b, b) * dot(c, c);
    is_regular.then(|| all_scaled(&rows, 1.0 / determinant))
}

/// The length, area or volume that the tangents span.
#[inline]
pub(super) fn measure(tangents: &[Vector3; 3], dimension: usize) -> f64 {
    let length = |a: Vector3| match dot(a, a) {
        square if square.is_normal() => square.sqrt(),
        _ => a[0].hypot(a[1]).hypot(a[2]),
    };
    let [a, b, c] = *tangents;
    match dimension {
        0 => 1.0,
        1 => length(a),
        2 => length(cross(a, b)),
        _ => dot(a, cross(b, c)).abs(),
    }
}

/// A field that has been checked to give positions.
#[derive(Clone, Copy)]
pub(super) struct Geometry<'a> {
    pub field: &'a OpenField,
    pub dimension: usize,
    pub components: usize,
    pub system: CoordinateSystem,
}

/// A field's values and derivatives at some points, in storage that is used again and again.
#[derive(Default)]
pub(super) struct Samples {
    pub values: Vec<f64>,
    pub derivatives: Vec<f64>,
}

impl Samples {
    fn resize(&mut self, field: &OpenField, points: usize, with_derivatives: bool) -> Result<()> {
        let len = points * field.components();
        let directions = if with_derivatives { field.dimension() } else { 0 };
        for (numbers, len) in [(&mut self.values, len), (&mut self.derivatives, len * directions)] {
            limits::grow(numbers, len.saturating_sub(numbers.len()))?;
            numbers.resize(len, 0.0);
        }
        Ok(())
    }

    /// Evaluates with derivatives.
    pub fn evaluate(&mut self, field: &OpenField, elements: &[i32], xi: &[f64]) -> Result<()> {
        self.resize(field, elements.len(), true)?;
        field.evaluate(elements, xi, &mut self.values, Some(&mut self.derivatives))
    }

    pub fn tabulate(
        &mut self,
        field: &OpenField,
        elements: &[i32],
        xi: &[f64],
        with_derivatives: bool,
    ) -> Result<()> {
        let points = xi.len().checked_div(field.dimension()).unwrap_or(1);
        self.resize(field, elements.len() * points, with_derivatives)?;
        let derivatives = with_derivatives.then_some(&mut self.derivatives[..]);
        field.tabulate(elements, xi, &mut self.values, derivatives)
    }
}

impl<'a> Geometry<'a> {
    pub fn new(field: &'a OpenField) -> Result<Self> {
        let (name, system) = (field.name(), field.info().system);
        let (dimension, components) = (field.dimension(), field.components());
        if system == CoordinateSystem::Fibre {
            bail!(InvalidObject, "field \"{name}\" holds fibre angles, which are no coordinates");
        }
        if !(dimension.max(1)..=3).contains(&components) {
            bail!(
                InvalidObject,
                "field \"{name}\" has {components} components, but coordinates on a mesh of \
                 dimension {dimension} have from {} to 3",
                dimension.max(1)
            );
        }
        Ok(Self { field, dimension, components, system })
    }

    /// For calls that give or take as many Cartesian coordinates as the field has components.
    pub fn with_own_axes(field: &'a OpenField) -> Result<Self> {
        let geometry = Self::new(field)?;
        if matches!(geometry.system, CoordinateSystem::Oblate { .. }) && geometry.components < 3 {
            let name = field.name();
            bail!(Unsupported, "field \"{name}\" needs all 3 oblate spheroidal components");
        }
        Ok(geometry)
    }

    #[inline]
    fn stored(&self, numbers: &[f64], item: usize) -> Vector3 {
        padded(&numbers[item * self.components..][..self.components])
    }

    #[inline]
    pub fn position(&self, samples: &Samples, point: usize) -> Vector3 {
        let stored = self.stored(&samples.values, point);
        if self.system.is_curvilinear() { self.system.to_cartesian(stored).0 } else { stored }
    }

    /// The position, and its derivative along each xi. Directions that the mesh lacks have zeros.
    #[inline(always)]
    pub fn frame(&self, samples: &Samples, point: usize) -> (Vector3, [Vector3; 3]) {
        if self.dimension == 3 && !self.system.is_curvilinear() {
            let tangents = samples.derivatives.as_chunks::<3>().0.as_chunks::<3>().0;
            return (samples.values.as_chunks::<3>().0[point], tangents[point]);
        }
        self.any_frame(samples, point)
    }

    fn any_frame(&self, samples: &Samples, point: usize) -> (Vector3, [Vector3; 3]) {
        let stored = self.stored(&samples.values, point);
        let along = |axis: usize| {
            if axis < self.dimension {
                self.stored(&samples.derivatives, point * self.dimension + axis)
            } else {
                [0.0; 3]
            }
        };
        let tangents = [along(0), along(1), along(2)];
        if !self.system.is_curvilinear() {
            return (stored, tangents);
        }
        let (position, slopes) = self.system.to_cartesian(stored);
        (position, tangents.map(|tangent| combine(&slopes, tangent)))
    }
}
