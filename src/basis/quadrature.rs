//! Gauss quadrature on every shape.
//!
//! A shape and a degree come in, and points and weights for integrals go out. Each rule is a
//! product of Gauss-Legendre rules on the unit cube, which is collapsed onto the shape where that
//! is a simplex.

use std::f64::consts::PI;

use super::Shape;
use super::factor::places;

/// Points in a shape, with xi1 varying fastest, and weights that sum to the measure of its chart.
#[derive(Clone, Debug, Default)]
pub(crate) struct Quadrature {
    /// `[point][direction]`
    pub points: Vec<f64>,
    pub weights: Vec<f64>,
}

impl Shape {
    /// A rule that is exact up to `degree` in each direction. Linked directions share the degree.
    /// It is applied in each of `pieces` equal parts of each direction.
    pub(crate) fn quadrature(self, degree: usize, pieces: [usize; 3]) -> Quadrature {
        let dimension = self.dimension();
        // A simplex is a collapsed cube. Each linked direction shrinks the linked ones before it,
        // which raises the degree of its own integrand.
        let shrinks = |axis| (0..axis).filter(move |&i| self.is_linked(axis) && self.is_linked(i));
        let lines = [0, 1, 2].map(|axis| {
            if axis < dimension {
                gauss((degree + shrinks(axis).count()) / 2 + 1, pieces[axis])
            } else {
                vec![(0.0, 1.0)]
            }
        });
        let mut rule = Quadrature::default();
        for place in places([0, 1, 2].map(|axis| lines[axis].len())) {
            let (mut xi, mut weight) = ([0.0; 3], 1.0);
            for axis in 0..dimension {
                let (x, w) = lines[axis][place[axis]];
                xi[axis] = x;
                weight *= w;
                for before in shrinks(axis) {
                    xi[before] *= 1.0 - x;
                    weight *= 1.0 - x;
                }
            }
            rule.points.extend(&xi[..dimension]);
            rule.weights.push(weight);
        }
        rule
    }
}

/// Points and weights on [0, 1]: the Gauss-Legendre rule of `count` points in each piece.
fn gauss(count: usize, pieces: usize) -> Vec<(f64, f64)> {
    let n = count as f64;
    let legendre = |x: f64| {
        let (before, value) = (1..count).fold((1.0, x), |(before, value), k| {
            let k = k as f64;
            (value, ((2.0 * k + 1.0) * x * value - k * before) / (k + 1.0))
        });
        (value, n * (x * value - before) / (x * x - 1.0))
    };
    let root = |i: usize| {
        let mut x = -(PI * (i as f64 + 0.75) / (n + 0.5)).cos();
        // Newton's method doubles the digits of this estimate, which starts with two or more.
        for _ in 0..6 {
            let (value, slope) = legendre(x);
            x -= value / slope;
        }
        ((x + 1.0) / 2.0, 1.0 / ((1.0 - x * x) * legendre(x).1.powi(2)))
    };
    let rule: Vec<_> = (0..count).map(root).collect();
    let scale = pieces as f64;
    (0..pieces)
        .flat_map(|piece| rule.iter().map(move |(x, w)| ((piece as f64 + x) / scale, w / scale)))
        .collect()
}
