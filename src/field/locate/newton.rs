//! Newton's method, for many points at once so that the field is evaluated in batches.
//!
//! Trials come in, each with a patch, a point and a first xi, and go out with the xi and the
//! distance reached. All take a step together, which is clamped to the patch, and those that have
//! ended drop out.

use super::cell::ChartCell;
use super::patch::Patch;
use crate::error::Result;
use crate::field::geometry::{
    Geometry, Samples, Vector3, all_scaled, combine, dot, inverse, magnitude, minus, plus, scaled,
};

/// Enough for the slow convergence at a point where the derivatives vanish.
const MAX_STEPS: usize = 40;

/// A step this small leaves an error of about its square in a smooth field.
const LAST_SMOOTH_STEP: f64 = 1e-7;
const LAST_STEP: f64 = 1e-13;

/// A search for one point in one patch.
#[derive(Clone, Copy)]
pub(super) struct Trial<'a> {
    pub patch: &'a Patch,
    pub cell: &'a ChartCell,
    pub point: Vector3,
    pub xi: Vector3,
    /// The caller's name for the point.
    pub query: usize,
}

/// How a trial ended.
#[derive(Clone, Copy)]
pub(super) struct TrialEnd {
    /// From the point to the position at the trial's xi, times the patch's scale.
    pub distance: f64,
    /// Whether the point can be nowhere else in the patch.
    pub is_conclusive: bool,
}

#[derive(Default)]
pub(super) struct Solver {
    elements: Vec<i32>,
    xi: Vec<f64>,
    samples: Samples,
}

impl Solver {
    /// Takes each trial to its end, and hands it to `finish`.
    pub fn solve<'a>(
        &mut self,
        geometry: Geometry,
        trials: &mut Vec<Trial<'a>>,
        mut finish: impl FnMut(&Trial<'a>, TrialEnd),
    ) -> Result<()> {
        let dimension = geometry.dimension;
        for steps_left in (0..MAX_STEPS).rev() {
            if trials.is_empty() {
                break;
            }
            self.elements.clear();
            self.elements.extend(trials.iter().map(|trial| trial.patch.element));
            self.xi.resize(trials.len() * dimension + 3, 0.0);
            for (i, trial) in trials.iter().enumerate() {
                self.xi[i * dimension..][..3].copy_from_slice(&trial.xi);
            }
            let xi = &self.xi[..trials.len() * dimension];
            self.samples.evaluate(geometry.field, &self.elements, xi)?;
            let mut point = 0;
            trials.retain_mut(|trial| {
                let (position, tangents) = geometry.frame(&self.samples, point);
                point += 1;
                let outcome = trial.step(position, tangents, dimension, steps_left == 0);
                outcome.map(|outcome| finish(trial, outcome)).is_none()
            });
        }
        Ok(())
    }
}

impl Trial<'_> {
    #[inline(always)]
    fn step(
        &mut self,
        position: Vector3,
        tangents: [Vector3; 3],
        dimension: usize,
        is_last: bool,
    ) -> Option<TrialEnd> {
        let (patch, cell) = (self.patch, self.cell);
        let residual = scaled(minus(self.point, position), patch.scale);
        let tangents = all_scaled(&tangents, patch.scale);
        let distance = magnitude(residual);
        if is_last || !(residual[0] + residual[1] + residual[2]).is_finite() {
            let distance = if is_last { distance } else { f64::INFINITY };
            return Some(TrialEnd { distance, is_conclusive: false });
        }
        let change = match inverse(&tangents, dimension) {
            Some([a, b, c]) => [dot(a, residual), dot(b, residual), dot(c, residual)],
            None => damped_change(tangents, residual),
        };
        // Clamping also drops the distances along normals.
        let xi = cell.clamp(plus(self.xi, change));
        let change = minus(xi, self.xi);
        let [i, j, k] = cell.fineness;
        let size = magnitude([change[0] * i, change[1] * j, change[2] * k]);
        if size <= if cell.is_smooth { LAST_SMOOTH_STEP } else { LAST_STEP } {
            self.xi = xi;
            let distance = magnitude(minus(residual, combine(&tangents, change)));
            return Some(TrialEnd { distance, is_conclusive: patch.is_regular });
        }
        if distance <= patch.noise() {
            return Some(TrialEnd { distance, is_conclusive: true });
        }
        self.xi = xi;
        None
    }
}

/// The least-squares step where the element is collapsed, which leaves idle directions alone.
#[cold]
fn damped_change(tangents: [Vector3; 3], residual: Vector3) -> Vector3 {
    let mut normal = tangents.map(|a| tangents.map(|b| dot(a, b)));
    let damping = 1e-6 * (normal[0][0] + normal[1][1] + normal[2][2]);
    (0..3).for_each(|i| normal[i][i] += damping);
    let pull = tangents.map(|tangent| dot(tangent, residual));
    inverse(&normal, 3).map_or([0.0; 3], |rows| rows.map(|row| dot(row, pull)))
}
