//! Parts of an element's chart, and the samples that bound a field in them.

use std::f64::consts::PI;

use crate::basis::{Shape, places};
use crate::eval::evaluate::Polynomial;
use crate::eval::geometry::{Vector, dot, larger, magnitude, minus, smaller};

/// The degree at which a field is sampled if it is not known to be a polynomial.
const ASSUMED_DEGREE: usize = 4;

/// A box in the unit cube that is collapsed onto a shape. In the cube's coordinates, a field has
/// the same degree along each direction as its total degree in a simplex.
#[derive(Clone)]
pub(super) struct Cell {
    pub shape: Shape,
    /// The degree of the samples along each direction.
    degrees: [usize; 3],
    /// Whether the position is a polynomial of those degrees.
    pub is_exact: bool,
    /// Whether the position is known to have no kinks here.
    pub is_smooth: bool,
    corners: [Vector; 2],
    /// The least and the greatest of each xi.
    pub bounds: [Vector; 2],
    /// The reciprocal of the width of `bounds`, or 0 for a direction that the shape lacks.
    pub fineness: Vector,
    pub centre: Vector,
    /// 1 for each linked direction, and 0 for the others.
    pub linked: Vector,
}

impl Cell {
    /// The pieces of an element. `known` describes the stored components.
    pub fn pieces(
        shape: Shape,
        known: Option<Polynomial>,
        is_curvilinear: bool,
    ) -> impl Iterator<Item = Self> {
        let is_exact = known.is_some() && !is_curvilinear;
        let Polynomial { degrees, pieces } = known.unwrap_or(Polynomial::CONSTANT);
        let degrees = [0, 1, 2].map(|axis| match (axis < shape.dimension(), is_exact) {
            (false, _) => 0,
            (true, true) => degrees[axis].max(1),
            (true, false) => (degrees[axis] + 1).max(ASSUMED_DEGREE),
        });
        let whole = Self {
            shape,
            degrees,
            is_exact,
            is_smooth: known.is_some(),
            corners: Default::default(),
            bounds: Default::default(),
            fineness: [0.0; 3],
            centre: [0.0; 3],
            linked: [0, 1, 2].map(|axis| f64::from(shape.is_linked(axis))),
        };
        places(pieces).map(move |place| {
            // Staying just short of a kink keeps the derivatives those of this piece.
            let side = |axis: usize, end: usize, inward: f64| match place[axis] + end {
                0 => 0.0,
                last if last == pieces[axis] => 1.0,
                kink => kink as f64 / pieces[axis] as f64 * (1.0 + inward * 2.0 * f64::EPSILON),
            };
            whole.with_corners([(0, 1.0), (1, -1.0)].map(|(e, i)| [0, 1, 2].map(|a| side(a, e, i))))
        })
    }

    fn with_corners(&self, corners: [Vector; 2]) -> Self {
        let mut cell = Self { corners, ..self.clone() };
        cell.bounds = [[f64::INFINITY; 3], [f64::NEG_INFINITY; 3]];
        cell.centre = [0.0; 3];
        for corner in places([2; 3]) {
            let xi = cell.xi(corner.map(|end| end as f64));
            widen(&mut cell.bounds, xi);
            cell.centre = [0, 1, 2].map(|axis| cell.centre[axis] + xi[axis] / 8.0);
        }
        for axis in 0..self.shape.dimension() {
            cell.fineness[axis] = 1.0 / (cell.bounds[1][axis] - cell.bounds[0][axis]);
        }
        cell
    }

    /// The xi at these fractions of the way across the cell.
    fn xi(&self, fractions: Vector) -> Vector {
        let ([low, high], mut xi) = (self.corners, [0.0; 3]);
        for axis in 0..self.shape.dimension() {
            xi[axis] = low[axis] * (1.0 - fractions[axis]) + high[axis] * fractions[axis];
            for before in 0..axis {
                xi[before] *= 1.0 - xi[axis] * self.linked[axis] * self.linked[before];
            }
        }
        xi
    }

    /// The cell, cut in two along the directions that are marked.
    pub fn halves(&self, cut: [bool; 3]) -> impl Iterator<Item = Self> {
        let counts = [0, 1, 2].map(|a| if cut[a] && a < self.shape.dimension() { 2 } else { 1 });
        let [low, high] = self.corners;
        let middle = [0, 1, 2].map(|a| if cut[a] { (low[a] + high[a]) / 2.0 } else { high[a] });
        let cuts = [low, middle, high];
        places(counts).map(move |place| {
            self.with_corners([0, 1].map(|end| [0, 1, 2].map(|a| cuts[place[a] + end][a])))
        })
    }

    /// A point near `xi` that is in the shape and in the cell's bounds, or just beside them.
    #[inline]
    pub fn clamp(&self, mut xi: Vector) -> Vector {
        let [low, high] = self.bounds;
        for axis in 0..3 {
            xi[axis] = smaller(larger(xi[axis], low[axis]), high[axis]);
        }
        let height = dot(xi, self.linked);
        if height > 1.0 {
            for axis in (0..3).filter(|&axis| self.linked[axis] > 0.0) {
                xi[axis] /= height;
            }
        }
        xi
    }

    pub fn net(&self) -> Net {
        let fractions = self.degrees.map(chebyshev);
        let counts = self.degrees.map(|degree| degree + 1);
        let mut net = Net { counts, ..Net::default() };
        for place in places(counts) {
            let xi = self.xi([0, 1, 2].map(|axis| fractions[axis][place[axis]]));
            net.xi.extend(&xi[..self.shape.dimension()]);
            // xi is linear along each direction, so its control points are evenly spaced.
            let even = [0, 1, 2].map(|axis| place[axis] as f64 / self.degrees[axis].max(1) as f64);
            net.controls.push(self.xi(even));
        }
        net.fractions = fractions;
        net
    }
}

/// Grows a box, given as its least and greatest corners, to hold a point.
#[inline]
pub(super) fn widen<const N: usize>(bounds: &mut [[f64; N]; 2], point: [f64; N]) {
    for (i, x) in point.into_iter().enumerate() {
        bounds[0][i] = smaller(x, bounds[0][i]);
        bounds[1][i] = larger(x, bounds[1][i]);
    }
}

/// Points from 0 to 1 at which interpolation is well conditioned.
fn chebyshev(degree: usize) -> Vec<f64> {
    (0..=degree).map(|i| (1.0 - (PI * i as f64 / degree.max(1) as f64).cos()) / 2.0).collect()
}

/// Where to sample a cell, and how to turn the samples into Bézier control points. A polynomial
/// lies within the convex hull of those.
#[derive(Default)]
pub(super) struct Net {
    /// `[sample][direction]`
    pub xi: Vec<f64>,
    /// The control points of xi itself.
    pub controls: Vec<Vector>,
    counts: [usize; 3],
    fractions: [Vec<f64>; 3],
}

impl Net {
    /// The directions along which control points reach about as far as along any. Cutting only
    /// those keeps the parts around a collapsed edge few.
    pub fn long_directions(&self, controls: &[Vector]) -> [bool; 3] {
        let mut stride = 1;
        let reach = self.counts.map(|count| {
            let mut longest = 0.0;
            for layer in controls.chunks(stride * count) {
                for (&a, &b) in layer.iter().zip(&layer[stride..]) {
                    longest = larger(magnitude(minus(a, b)), longest);
                }
            }
            stride *= count;
            longest * (count - 1) as f64
        });
        reach.map(|own| own > 0.4 * magnitude(reach))
    }

    pub fn to_controls(&self, samples: &mut [Vector]) {
        let mut stride = 1;
        for (&count, fractions) in self.counts.iter().zip(&self.fractions) {
            if count > 2 {
                for layer in samples.chunks_mut(stride * count) {
                    to_bernstein(fractions, layer, stride);
                }
            }
            stride *= count;
        }
    }
}

/// Turns values at `t`, each a row of `width` vectors, into Bernstein coefficients.
fn to_bernstein(t: &[f64], rows: &mut [Vector], width: usize) {
    let (degree, width) = (t.len() - 1, 3 * width);
    let rows = rows.as_flattened_mut();
    // Divided differences, stored from the last row back: row `degree - k` ends as that of order k
    // over the last `k + 1` points.
    for order in 1..=degree {
        for i in 0..=degree - order {
            let by = 1.0 / (t[i + order] - t[i]);
            let (row, next) = rows[i * width..].split_at_mut(width);
            row.iter_mut().zip(next).for_each(|(own, next)| *own = (*next - *own) * by);
        }
    }
    // Horner's rule. Rows `0..n` hold a polynomial of degree `n - 1`, which is multiplied by
    // `x - t[n]` and added to the constant in row `n`.
    for n in 1..=degree {
        for column in 0..width {
            let (constant, mut before) = (rows[n * width + column], 0.0);
            for i in 0..=n {
                let (own, share) = (rows[i * width + column], i as f64 / n as f64);
                rows[i * width + column] =
                    constant + share * (1.0 - t[n]) * before - (1.0 - share) * t[n] * own;
                before = own;
            }
        }
    }
}
