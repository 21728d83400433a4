//! A basis, prepared for quick evaluation at one point after another.
//!
//! Each function is written as a sum of products of one small polynomial for each direction. A
//! weight is a vector of four: the value, and the derivatives along xi1, xi2 and xi3.

use super::simd::Vector;
use crate::basis::{Basis, Factor, MAX_DEGREE};

/// The most polynomials that a direction has, rounded up to a power of two.
pub(super) const MAX_LINE: usize = (MAX_DEGREE + 1).next_power_of_two();

/// As many as the bases in common use have.
pub(super) const SHORT_LINE: usize = 4;

pub(super) struct Weights {
    pub basis: Basis,
    /// Padded with constants.
    pub factors: [Factor; 3],
    pub longest_line: usize,
    /// Empty if the basis has to be evaluated in the plain way.
    pub terms: Vec<ProductTerm>,
    /// The degree of the simplex factors, or 0.
    simplex: usize,
    /// Whether the terms are the functions, and each is just the product of its polynomials.
    pub is_separable: bool,
    /// For a grid, how many functions lie between neighbours along each direction.
    strides: [usize; 3],
}

#[derive(Clone, Copy)]
pub(super) struct ProductTerm {
    /// In a grid, this counts from the first function of the point's cell.
    pub function: u32,
    /// The polynomial for each direction, and for one minus the sum of the simplex directions.
    pub picks: [u8; 4],
    pub coefficient: f64,
}

/// Room for the polynomials at one point. `N` is a power of two.
pub(super) type Lines<Q, const N: usize> = [[Q; N]; 4];

/// The number of polynomials that a factor has at any one point.
pub(super) fn line_len(factor: Factor) -> usize {
    factor.degree() + 1
}

/// Calls `take` with the position, value and slope of each of a factor's polynomials at `x`.
/// Returns the first node that they belong to, which is 0 except in a grid.
#[inline(always)]
pub(super) fn line(factor: Factor, x: f64, mut take: impl FnMut(usize, f64, f64)) -> usize {
    let y = 1.0 - x;
    match factor {
        Factor::Lagrange(1) => {
            take(0, y, -1.0);
            take(1, x, 1.0);
        }
        Factor::CubicHermite | Factor::HermiteSerendipity => {
            take(0, y * y * (1.0 + 2.0 * x), -6.0 * x * y);
            take(1, x * y * y, y * (y - 2.0 * x));
            take(2, x * x * (1.0 + 2.0 * y), 6.0 * x * y);
            take(3, -x * x * y, x * (x - 2.0 * y));
        }
        Factor::Lagrange(2) => {
            take(0, y * (y - x), x - 3.0 * y);
            take(1, 4.0 * x * y, 4.0 * (y - x));
            take(2, x * (x - y), 3.0 * x - y);
        }
        Factor::Lagrange(3) => {
            let (a, b) = (3.0 * x - 1.0, 3.0 * y - 1.0);
            take(0, -0.5 * a * b * y, 0.5 * a * b + 1.5 * y * (a - b));
            take(1, 4.5 * x * y * b, 4.5 * (y - x) * b - 13.5 * x * y);
            take(2, 4.5 * x * y * a, 4.5 * (y - x) * a + 13.5 * x * y);
            take(3, -0.5 * a * b * x, 1.5 * x * (a - b) - 0.5 * a * b);
        }
        Factor::Simplex(1) => {
            take(0, 1.0, 0.0);
            take(1, x, 1.0);
        }
        Factor::Simplex(2) => {
            take(0, 1.0, 0.0);
            take(1, 2.0 * x, 2.0);
            take(2, x * (x - y), 3.0 * x - y);
        }
        Factor::Lagrange(_) | Factor::Simplex(_) => {
            for (i, &(value, slope)) in any_degree(factor, x)[..line_len(factor)].iter().enumerate()
            {
                take(i, value, slope);
            }
        }
        Factor::LagrangeHermite => {
            take(0, y * y, -2.0 * y);
            take(1, 1.0 - y * y, 2.0 * y);
            take(2, -x * y, x - y);
        }
        Factor::HermiteLagrange => {
            take(0, 1.0 - x * x, -2.0 * x);
            take(1, x * y, y - x);
            take(2, x * x, 2.0 * x);
        }
        Factor::Constant => take(0, 1.0, 0.0),
        Factor::Grid(cells) => {
            let (cell, scale) = (Factor::grid_cell(cells, x), cells as f64);
            let x = x * scale - cell as f64;
            take(0, 1.0 - x, -scale);
            take(1, x, scale);
            return cell;
        }
        Factor::NearestGrid(cells) => {
            take(0, 1.0, 0.0);
            return Factor::nearest_node(cells, x);
        }
    }
    0
}

#[inline(never)]
fn any_degree(factor: Factor, x: f64) -> [(f64, f64); MAX_LINE] {
    let (degree, mut line) = (factor.degree(), [(0.0, 0.0); MAX_LINE]);
    for (i, (value, slope)) in rising(degree, x).enumerate() {
        let from_above = || rising(degree, 1.0 - x).nth(degree - i);
        let (other, fall) = (!factor.is_linked()).then(from_above).flatten().unwrap_or((1.0, 0.0));
        line[i] = (value * other, slope * other - value * fall);
    }
    line
}

/// For each place up to `degree`, the value and slope of the polynomial that is 1 at
/// `place / degree` and 0 at each such point below it.
#[inline(always)]
fn rising(degree: usize, x: f64) -> impl Iterator<Item = (f64, f64)> {
    const RECIPROCALS: [f64; MAX_LINE] = {
        let (mut all, mut i) = ([0.0; MAX_LINE], 0);
        while i < MAX_LINE {
            all[i] = 1.0 / (i + 1) as f64;
            i += 1;
        }
        all
    };
    let (mut now, scale) = ((1.0, 0.0), degree as f64);
    let mut root = x * scale;
    RECIPROCALS[..=degree].iter().map(move |by| {
        let (value, slope) = now;
        now = (value * root * by, (slope * root + value * scale) * by);
        root -= 1.0;
        (value, slope)
    })
}

fn is_grid(factor: &Factor) -> bool {
    matches!(factor, Factor::Grid(_) | Factor::NearestGrid(_))
}

impl Weights {
    pub fn new(basis: &Basis) -> Self {
        let mut factors = [Factor::Constant; 3];
        for (factor, own) in factors.iter_mut().zip(basis.enclosing_factors()) {
            *factor = if own == Factor::HermiteSerendipity { Factor::CubicHermite } else { own };
        }
        let simplex = factors.iter().find(|f| f.is_linked()).map_or(0, |f| f.degree());
        let is_product = basis.factors() == Some(&factors[..basis.dimension()]);
        let has_grid = factors.iter().any(is_grid);
        let strides = [1, factors[0].nodes(), factors[0].nodes() * factors[1].nodes()];
        let terms = if !has_grid {
            polynomial_terms(basis, factors, simplex, is_product).unwrap_or_default()
        } else if is_product && simplex == 0 && !factors.iter().any(|f| f.is_hermite()) {
            let term = |[i, j, k]: [usize; 3]| ProductTerm {
                function: (i + j * strides[1] + k * strides[2]) as u32,
                picks: [i as u8, j as u8, k as u8, 0],
                coefficient: 1.0,
            };
            crate::basis::places(factors.map(line_len)).map(term).collect()
        } else {
            Vec::new()
        };
        let is_separable = is_product && simplex == 0 && !has_grid;
        let longest_line = factors.into_iter().map(line_len).max().unwrap_or(1);
        Self { basis: basis.clone(), factors, longest_line, terms, simplex, is_separable, strides }
    }

    /// Where a term's function stands among the columns of a table. Those of a separable basis go
    /// by their polynomials, with xi1's fastest, and not by node.
    pub fn column(&self, term: &ProductTerm) -> usize {
        if !self.is_separable {
            return term.function as usize;
        }
        let axes = self.factors.into_iter().zip(&term.picks[..3]).rev();
        axes.fold(0, |column, (factor, &pick)| column * line_len(factor) + usize::from(pick))
    }

    /// Evaluates the polynomials at `xi`. Returns the function that the terms count from.
    #[inline(always)]
    pub fn prepare<Q: Vector, const N: usize>(
        &self,
        xi: [f64; 3],
        lines: &mut Lines<Q, N>,
    ) -> usize {
        let mut first = 0;
        macro_rules! direction {
            ($($axis:literal),+) => {$(
                first += self.strides[$axis] * line(self.factors[$axis], xi[$axis],
                    #[inline(always)]
                    |i, value, slope| {
                        let mut lanes = [value; 4];
                        lanes[$axis + 1] = slope;
                        lines[$axis][i % N] = Q::from_slice(&lanes);
                    },
                );
            )+};
        }
        direction!(0, 1, 2);
        if self.simplex > 0 {
            let linked = |axis: usize| f64::from(self.factors[axis].is_linked());
            let [a, b, c] = [linked(0), linked(1), linked(2)];
            let rest = 1.0 - a * xi[0] - b * xi[1] - c * xi[2];
            line(
                Factor::Simplex(self.simplex),
                rest,
                #[inline(always)]
                |i, value, slope| {
                    lines[3][i % N] = Q::from_slice(&[value, -a * slope, -b * slope, -c * slope]);
                },
            );
        }
        first
    }

    /// A term's weight, from [`prepare`](Self::prepare)d lines.
    #[inline(always)]
    pub fn weight<Q: Vector, const N: usize>(&self, term: &ProductTerm, lines: &Lines<Q, N>) -> Q {
        let [i, j, k, l] = term.picks;
        let mut weight = lines[0][usize::from(i) % N]
            .mul(lines[1][usize::from(j) % N])
            .mul(lines[2][usize::from(k) % N]);
        if self.is_separable {
            return weight;
        }
        if self.simplex > 0 {
            // The product rule. The mask keeps the value from counting twice.
            let rest = lines[3][usize::from(l) % N];
            let slopes = rest.mul(Q::from_slice(&[0.0, 1.0, 1.0, 1.0]));
            let own = weight.mul(Q::splat(rest.lanes()[0]));
            weight = Q::splat(weight.lanes()[0]).mul_add(slopes, own);
        }
        weight.mul(Q::splat(term.coefficient))
    }
}

fn polynomial_terms(
    basis: &Basis,
    factors: [Factor; 3],
    simplex: usize,
    is_product: bool,
) -> Option<Vec<ProductTerm>> {
    let product = Basis::product(&factors[..basis.dimension()]).ok()?;
    let picks = product.functions().iter().map(|function| {
        let (place, mut picks) = (product.places()[function.node], [0, 0, 0, simplex as u8]);
        for (axis, factor) in factors.into_iter().enumerate() {
            let slopes_before = (0..place[axis]).filter(|&node| factor.has_slope(node)).count();
            picks[axis] = (place[axis] + slopes_before) as u8 + (function.derivative >> axis & 1);
            picks[3] -= if factor.is_linked() { picks[axis] } else { 0 };
        }
        picks
    });
    if is_product {
        let term = |(function, picks)| ProductTerm { function, picks, coefficient: 1.0 };
        return Some((0..).zip(picks).map(term).collect());
    }
    let matrix = basis.conversion(&product)?;
    let terms = picks.zip(matrix.chunks(basis.len())).flat_map(|(picks, row)| {
        (0..).zip(row).map(move |(function, &coefficient)| ProductTerm {
            function,
            picks,
            coefficient,
        })
    });
    Some(terms.filter(|term| term.coefficient != 0.0).collect())
}
