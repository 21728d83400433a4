//! Polygons that are not star-shaped about the mean of their nodes.
//!
//! The fan of such a polygon reaches beyond its rim, and folds back over what it covers there. An
//! integral must count the folded triangles as negative, and a search must stop at the rim.

use std::f64::consts::PI;

use rustc_hash::FxHashMap;

use super::evaluate::Polynomial;
use super::geometry::{Geometry, Samples, Vector3, cross, dot, magnitude, minus, plus, scaled};
use crate::basis::Shape;
use crate::error::Result;
use crate::limits;

/// About how many positions are sampled at once.
const SAMPLES_PER_STEP: usize = 4096;

/// Positions that are this close, relative to a polygon's radius, are one.
const SAME: f64 = 1e-7;

pub(super) struct Fold {
    /// The nodes, and the first of them again.
    rim: Vec<Vector3>,
    /// The unit normal, round which the rim runs anticlockwise.
    normal: Vector3,
}

/// By element.
pub(super) type Folds = FxHashMap<i32, Fold>;

/// Finds the folded fans among elements of one kind. A fan is known by its positions, because one
/// that has been through EX is a grid.
pub(super) fn find(
    geometry: Geometry,
    shape: Shape,
    known: Option<Polynomial>,
    elements: &[i32],
) -> Result<Folds> {
    let mut folds = Folds::default();
    let Some(Polynomial { degrees: [1, 1, _], pieces: [1, sides @ (4..), _] }) =
        known.filter(|_| shape == Shape::Square && !geometry.system.is_curvilinear())
    else {
        return Ok(folds);
    };
    let round = |xi1: f64| (0..=sides).flat_map(move |node| [xi1, node as f64 / sides as f64]);
    let (xi, each): (Vec<f64>, _) = (round(0.0).chain(round(1.0)).collect(), 2 * (sides + 1));
    let (mut samples, mut positions) = (Samples::default(), Vec::new());
    for elements in elements.chunks(SAMPLES_PER_STEP.div_ceil(each)) {
        samples.tabulate(geometry.field, elements, &xi, false)?;
        positions.clear();
        positions.extend((0..elements.len() * each).map(|at| geometry.position(&samples, at)));
        for (&element, positions) in elements.iter().zip(positions.chunks(each)) {
            let (hub, rim) = positions.split_at(sides + 1);
            limits::expect_growth(size_of_val(rim), 64 * folds.len())?;
            folds.extend(Fold::of(hub, rim).map(|fold| (element, fold)));
        }
    }
    Ok(folds)
}

impl Fold {
    /// `hub` and `rim` are the positions at xi1 = 0 and at xi1 = 1.
    fn of(hub: &[Vector3], rim: &[Vector3]) -> Option<Self> {
        let radius = rim.iter().map(|&node| magnitude(minus(node, hub[0]))).fold(0.0, f64::max);
        let is_same = |a, b| magnitude(minus(a, b)) <= SAME * radius;
        let is_fan = is_same(rim[0], rim[rim.len() - 1]) && hub.iter().all(|&x| is_same(x, hub[0]));
        let spoke = |node| scaled(minus(node, hub[0]), 1.0 / radius);
        let areas = || rim.windows(2).map(|side| cross(spoke(side[0]), spoke(side[1])));
        let area = areas().fold([0.0; 3], plus);
        let normal = scaled(area, 1.0 / dot(area, area).sqrt());
        (is_fan && areas().any(|part| dot(part, normal) < 0.0))
            .then(|| Self { rim: rim.to_vec(), normal })
    }

    /// -1 where the fan, with these tangents, is folded back, and 1 elsewhere.
    pub fn sign(&self, tangents: &[Vector3; 3]) -> f64 {
        dot(cross(tangents[0], tangents[1]), self.normal).signum()
    }

    /// Whether a point, seen along the normal, is within the rim or no further out than `margin`.
    pub fn surrounds(&self, point: Vector3, margin: f64) -> bool {
        let towards = |node| {
            let offset = minus(node, point);
            minus(offset, scaled(self.normal, dot(offset, self.normal)))
        };
        let mut angle = 0.0;
        for side in self.rim.windows(2) {
            let (from, to) = (towards(side[0]), towards(side[1]));
            let along = minus(to, from);
            let share = (-dot(from, along) / dot(along, along)).clamp(0.0, 1.0);
            let nearest = plus(from, scaled(along, share));
            if dot(nearest, nearest) <= margin * margin {
                return true;
            }
            angle += dot(cross(from, to), self.normal).atan2(dot(from, to));
        }
        angle.abs() > PI
    }
}
