//! Parts of an element's chart, and the samples that bound a field in them.
//!
//! A cell and the field's degrees come in, and the xi at which to sample it go out. The samples
//! become Bézier control points, whose hull encloses the field, so a search can rule the cell out.

use std::f64::consts::PI;
use std::sync::OnceLock;

use crate::basis::{MAX_DEGREE, Shape, places};
use crate::field::evaluate::Polynomial;
use crate::field::geometry::{Vector3, dot, larger, magnitude, minus, plus, scaled, smaller};

/// The degree at which a field is sampled if it is not known to be a polynomial.
const ASSUMED_DEGREE: usize = 4;

/// A box in the unit cube that is collapsed onto a shape. In the cube's coordinates, a field has
/// the same degree along each direction as its total degree in a simplex.
#[derive(Clone)]
pub(super) struct ChartCell {
    pub shape: Shape,
    /// The degree of the samples along each direction.
    degrees: [usize; 3],
    /// Whether the position is a polynomial of those degrees.
    pub is_exact: bool,
    /// Whether the position is known to have no kinks here.
    pub is_smooth: bool,
    corners: [Vector3; 2],
    /// The least and the greatest of each xi.
    pub bounds: [Vector3; 2],
    /// The reciprocal of the width of `bounds`, or 0 for a direction that the shape lacks.
    pub fineness: Vector3,
    pub centre: Vector3,
    /// 1 for each linked direction, and 0 for the others.
    pub linked: Vector3,
}

impl ChartCell {
    /// The pieces of an element. `known` describes the stored components.
    pub fn pieces(
        shape: Shape,
        known: Option<Polynomial>,
        is_curvilinear: bool,
    ) -> impl Iterator<Item = Self> {
        let known = known.filter(|known| known.degrees.iter().all(|&p| p <= MAX_DEGREE));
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

    fn with_corners(&self, corners: [Vector3; 2]) -> Self {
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
    fn xi(&self, fractions: Vector3) -> Vector3 {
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
    pub fn clamp(&self, mut xi: Vector3) -> Vector3 {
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
        let fractions = self.degrees.map(|degree| &Line::of(degree).fractions);
        let counts = self.degrees.map(|degree| degree + 1);
        let mut net = Net { counts, ..Net::default() };
        for place in places(counts) {
            let xi = self.xi([0, 1, 2].map(|axis| fractions[axis][place[axis]]));
            net.xi.extend(&xi[..self.shape.dimension()]);
            // xi is linear along each direction, so its control points are evenly spaced.
            let even = [0, 1, 2].map(|axis| place[axis] as f64 / self.degrees[axis].max(1) as f64);
            net.controls.push(self.xi(even));
        }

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

/// Points from 0 to 1 at which interpolation of some degree is well conditioned.
struct Line {
    fractions: Vec<f64>,
    /// `[control point][sample]`
    to_controls: Vec<f64>,
}

impl Line {
    fn of(degree: usize) -> &'static Self {
        static LINES: [OnceLock<Line>; MAX_DEGREE + 2] =
            [const { OnceLock::new() }; MAX_DEGREE + 2];
        LINES[degree].get_or_init(|| {
            let chebyshev = |i| (1.0 - (PI * i as f64 / degree.max(1) as f64).cos()) / 2.0;
            let fractions: Vec<f64> = (0..=degree).map(chebyshev).collect();
            let columns: Vec<_> = (0..=degree).map(|own| bernstein(&fractions, own)).collect();
            let rows = (0..=degree).flat_map(|row| columns.iter().map(move |column| column[row]));
            Self { to_controls: rows.collect(), fractions }
        })
    }
}

/// The Bernstein coefficients of the polynomial that is 1 at `t[own]`, and 0 at the rest of `t`.
fn bernstein(t: &[f64], own: usize) -> Vec<f64> {
    let roots = (0..t.len()).filter(|&other| other != own).map(|other| t[other]);
    roots.fold(vec![1.0], |old, root| {
        let coefficient = |i: usize| {
            let share = i as f64 / old.len() as f64;
            let (below, here) = (old[i.saturating_sub(1)], old[i.min(old.len() - 1)]);
            (share * (1.0 - root) * below - (1.0 - share) * root * here) / (t[own] - root)
        };
        (0..=old.len()).map(coefficient).collect()
    })
}

/// Where to sample a cell, and how to turn the samples into Bézier control points. A polynomial
/// lies within the convex hull of those.
#[derive(Default)]
pub(super) struct Net {
    /// `[sample][direction]`
    pub xi: Vec<f64>,
    /// The control points of xi itself.
    pub controls: Vec<Vector3>,
    counts: [usize; 3],
}

impl Net {
    /// The directions along which control points reach about as far as along any. Cutting only
    /// those keeps the parts around a collapsed edge few.
    pub fn long_directions(&self, controls: &[Vector3]) -> [bool; 3] {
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

    /// Several times the likely error of the polynomial with these control points, going by the
    /// size of its two highest terms along each direction.
    pub fn roughness(&self, controls: &[Vector3]) -> f64 {
        let (mut stride, mut total) = (1, 0.0);
        let mut line = [[0.0; 3]; MAX_DEGREE + 2];
        for count in self.counts.into_iter().filter(|&count| count > 2) {
            let mut largest = 0.0;
            for layer in controls.chunks_exact(stride * count) {
                for first in 0..stride {
                    (0..count).for_each(|i| line[i] = layer[first + i * stride]);
                    for len in (2..count).rev() {
                        (0..len).for_each(|i| line[i] = minus(line[i + 1], line[i]));
                    }
                    largest = larger(magnitude(line[0]) + magnitude(line[1]), largest);
                }
            }
            // Each difference doubles what is left, and a Chebyshev term is smaller still.
            total += largest / f64::from(1 << count);
            stride *= count;
        }
        total
    }

    /// `spare` is scratch space.
    pub fn to_controls(&self, samples: &mut Vec<Vector3>, spare: &mut Vec<Vector3>) {
        let mut stride = 1;
        for count in self.counts {
            if count > 2 {
                let matrix = &Line::of(count - 1).to_controls;
                spare.clear();
                for layer in samples.chunks_exact(stride * count) {
                    for weights in matrix.chunks_exact(count) {
                        spare.extend((0..stride).map(|i| {
                            let terms = weights.iter().enumerate();
                            terms.fold([0.0; 3], |sum, (j, &weight)| {
                                plus(sum, scaled(layer[j * stride + i], weight))
                            })
                        }));
                    }
                }
                std::mem::swap(samples, spare);
            }
            stride *= count;
        }
    }
}
