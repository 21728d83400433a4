//! The bases' values at the points of one tabulation, as matrices to apply to parameters.
//!
//! Where the points lie on a grid and the basis is a product, there is one small matrix for each
//! direction in place of one large one. That is sum factorisation.

use std::sync::OnceLock;

use super::simd::{self, Task, Vector};
use super::weights::{MAX_LINE, Weights, line, line_len};
use super::{Kernel, PartPlan};
use crate::basis::Factor;
use crate::error::Result;
use crate::field::evaluate::Batch;
use crate::field::geometry::padded;
use crate::limits;

/// With fewer elements, most lanes of a vector would be idle.
const FEWEST_ELEMENTS: usize = 3;

/// The most results for one element, and the most entries in one matrix. Beyond these, nothing
/// would stay in the cache, and points are evaluated one by one.
const MAX_RESULTS: usize = 1 << 17;
const MAX_ENTRIES: usize = 1 << 20;

/// More results than this are written straight to memory.
const CACHED_RESULTS: usize = 1 << 21;

/// A wide matrix is applied to this many rows at once.
pub(super) const ROWS: usize = 8;

/// Matrices with up to this many columns are applied row by row.
pub(super) const NARROW: usize = 4;

pub(in crate::field) struct Tables<'a> {
    pub(super) kernel: &'a Kernel,
    /// Whether the results would only pass through the cache.
    pub(super) is_large: bool,
    xi: &'a [f64],
    points: usize,
    /// The number of derivatives wanted.
    directions: usize,
    /// The distinct values of each xi, in ascending order.
    axes: [Vec<f64>; 3],
    families: Vec<OnceLock<FamilyTables>>,
}

/// Turns an array `[column][rest]` into `[rest][row]`. So after one matrix for each direction,
/// the slowest first, `[function][component]` has become `[component][point]`.
pub(super) struct Matrix {
    pub rows: usize,
    pub columns: usize,
    /// `[row][column]` if narrow, and otherwise `[row / ROWS][column][row % ROWS]`.
    pub entries: Vec<f64>,
}

/// Matrices to apply in turn.
pub(super) struct Chain {
    pub matrices: Vec<Matrix>,
    /// Where the outcome goes among the family's results.
    pub start: usize,
}

#[derive(Default)]
pub(super) struct FamilyTables {
    /// For each part, the chain of the values, and then that of each derivative.
    pub parts: Vec<Vec<Chain>>,
    /// The number of results of all chains.
    pub results: usize,
    /// The longest array between two matrices.
    pub scratch: usize,
    /// The result for each of an element's values, and for each of its derivatives.
    pub order: [Vec<u32>; 2],
}

impl Matrix {
    fn zero(rows: usize, columns: usize) -> Self {
        let padded = if columns <= NARROW { rows } else { rows.next_multiple_of(ROWS) };
        Self { rows, columns, entries: vec![0.0; padded * columns] }
    }

    fn entry(&mut self, row: usize, column: usize) -> &mut f64 {
        if self.columns <= NARROW {
            &mut self.entries[row * self.columns + column]
        } else {
            &mut self.entries[(row / ROWS * self.columns + column) * ROWS + row % ROWS]
        }
    }

    /// A factor's values or slopes at each of `places`.
    fn of_factor(factor: Factor, places: &[f64], slopes: bool) -> Self {
        let mut matrix = Self::zero(places.len(), line_len(factor));
        for (row, &x) in places.iter().enumerate() {
            line(factor, x, |i, value, slope| {
                *matrix.entry(row, i) = if slopes { slope } else { value };
            });
        }
        matrix
    }
}

impl Kernel {
    /// Prepares to tabulate, unless evaluating point by point is the better way.
    pub fn tables<'a>(
        &'a self,
        xi: &'a [f64],
        points: usize,
        batch: &Batch,
    ) -> Result<Option<Tables<'a>>> {
        let directions = if batch.derivatives.is_some() { self.dimension } else { 0 };
        let results = points.saturating_mul(self.components).saturating_mul(1 + directions);
        let suits = |part: &PartPlan| {
            let Weights { basis, terms, is_separable, .. } = &*part.weights;
            let entries = basis.len().saturating_mul(points.max(self.components));
            // Most of a large grid's functions are zero at any one point.
            (*is_separable || terms.is_empty() || basis.len() <= 8 * terms.len())
                && entries <= MAX_ENTRIES
        };
        let parts = self.families.iter().flat_map(|family| &self.blocks[family.block].parts);
        if batch.elements.len() < FEWEST_ELEMENTS
            || results > MAX_RESULTS
            || !parts.clone().all(suits)
        {
            return Ok(None);
        }
        // The matrices are made when they are first used, and each thread has room for results.
        let entries: usize =
            parts.map(|part| part.weights.basis.len() * points.max(self.components)).sum();
        let scratch = 4 * results * simd::MAX_LANES * crate::field::threads::thread_count();
        limits::expect_room_for::<f64>(entries * (1 + directions) + scratch)?;
        let axes = [0, 1, 2].map(|axis| {
            if axis >= self.dimension {
                return vec![0.0];
            }
            let mut places: Vec<f64> = xi[axis..].iter().step_by(self.dimension).copied().collect();
            places.sort_unstable_by(f64::total_cmp);
            places.dedup_by_key(|x| x.to_bits());
            places
        });
        let families = self.families.iter().map(|_| OnceLock::new()).collect();
        let is_large = results * batch.elements.len() > CACHED_RESULTS;
        Ok(Some(Tables { kernel: self, is_large, xi, points, directions, axes, families }))
    }
}

impl Tables<'_> {
    pub(super) fn family(&self, family: usize) -> &FamilyTables {
        self.families[family].get_or_init(|| {
            let (components, directions) = (self.kernel.components, self.directions);
            let order = [1, directions].map(|count| vec![0; self.points * count * components]);
            let mut tables = FamilyTables { order, ..FamilyTables::default() };
            for part in &self.kernel.blocks[self.kernel.families[family].block].parts {
                self.add_part(part, &mut tables);
            }
            tables
        })
    }

    fn xi(&self, point: usize) -> [f64; 3] {
        padded(&self.xi[point * self.kernel.dimension..][..self.kernel.dimension])
    }

    /// Whether a matrix for each direction takes less work than one for all.
    fn factorises(&self, weights: &Weights) -> bool {
        let (mut len, mut work) = (weights.basis.len(), 0usize);
        for axis in (0..self.kernel.dimension).rev() {
            let columns = line_len(weights.factors[axis]);
            len = (len / columns).saturating_mul(self.axes[axis].len());
            work = work.saturating_add(len.saturating_mul(columns + 1));
        }
        weights.is_separable && len <= 4 * self.points && work < self.points * weights.basis.len()
    }

    fn add_part(&self, part: &PartPlan, tables: &mut FamilyTables) {
        let (weights, width) = (&*part.weights, part.components.len());
        let is_factorised = self.kernel.dimension > 1 && self.factorises(weights);
        let (chains, places): (Vec<Vec<Matrix>>, Vec<usize>) = if is_factorised {
            let axes = (0..self.kernel.dimension).rev();
            let matrix = |kind, a: usize| {
                Matrix::of_factor(weights.factors[a], &self.axes[a], kind == a + 1)
            };
            let place = |point| {
                let xi = self.xi(point);
                axes.clone().fold(0, |place, axis| {
                    let line = &self.axes[axis];
                    place * line.len() + line.partition_point(|x| x.total_cmp(&xi[axis]).is_lt())
                })
            };
            let chain = |kind| axes.clone().map(|axis| matrix(kind, axis)).collect();
            ((0..=self.directions).map(chain).collect(), (0..self.points).map(place).collect())
        } else {
            let matrices = simd::dispatch(Dense { tables: self, weights });
            (matrices.into_iter().map(|matrix| vec![matrix]).collect(), (0..self.points).collect())
        };

        let mut placed = Vec::new();
        for (kind, matrices) in chains.into_iter().enumerate() {
            let mut len = weights.basis.len() * width;
            for matrix in &matrices {
                tables.scratch = tables.scratch.max(len);
                len = len / matrix.columns * matrix.rows;
            }
            let (order, row, rows) = match kind {
                0 => (&mut tables.order[0], 0, 1),
                _ => (&mut tables.order[1], kind - 1, self.directions),
            };
            for (point, place) in places.iter().enumerate() {
                let row = &mut order[(point * rows + row) * self.kernel.components..];
                for (component, result) in row[part.components.clone()].iter_mut().enumerate() {
                    *result = (tables.results + component * (len / width) + place) as u32;
                }
            }
            placed.push(Chain { matrices, start: tables.results });
            tables.results += len;
        }
        tables.parts.push(placed);
    }
}

/// Makes the matrix `[point][function]` of the values, and one for each derivative.
struct Dense<'a> {
    tables: &'a Tables<'a>,
    weights: &'a Weights,
}

impl Task for Dense<'_> {
    type Output = Vec<Matrix>;

    #[inline(always)]
    fn run<Q: Vector, W: Vector>(self) -> Vec<Matrix> {
        let Self { tables, weights } = self;
        let (points, functions) = (tables.points, weights.basis.len());
        let mut matrices: Vec<_> =
            (0..=tables.directions).map(|_| Matrix::zero(points, functions)).collect();
        let mut add = |point: usize, function: usize, weight: &[f64]| {
            for (matrix, weight) in matrices.iter_mut().zip(weight) {
                *matrix.entry(point, function) += weight;
            }
        };
        let mut lines = [[Q::splat(0.0); MAX_LINE]; 4];
        for point in 0..points {
            let xi = tables.xi(point);
            let first = weights.prepare(xi, &mut lines);
            for term in &weights.terms {
                add(point, first + weights.column(term), weights.weight(term, &lines).lanes());
            }
            if weights.terms.is_empty() {
                (0..functions).for_each(|f| add(point, f, &weights.basis.evaluate_one(f, xi)));
            }
        }
        matrices
    }
}
