//! Evaluation at points that each have an element and xi of their own. It never allocates.

use super::gather::RowBuffer;
use super::simd::{self, Task, Vector};
use super::weights::{Lines, MAX_LINE, SHORT_LINE};
use super::{Kernel, Outside, PartPlan};
use crate::eval::evaluate::Batch;
use crate::eval::geometry::padded;

impl Kernel {
    pub fn evaluate(&self, xi: &[f64], batch: Batch) -> Result<(), Outside> {
        match self.longest_line <= SHORT_LINE {
            true => simd::dispatch(Points::<SHORT_LINE> { kernel: self, xi, batch }),
            false => simd::dispatch(Points::<MAX_LINE> { kernel: self, xi, batch }),
        }
    }
}

struct Points<'a, const N: usize> {
    kernel: &'a Kernel,
    xi: &'a [f64],
    batch: Batch<'a>,
}

impl<const N: usize> Task for Points<'_, N> {
    type Output = Result<(), Outside>;

    #[inline(always)]
    fn run<Q: Vector, W: Vector>(self) -> Self::Output {
        let Self { kernel, xi, batch: Batch { elements, values, derivatives } } = self;
        let (dimension, components) = (kernel.dimension, kernel.components);
        let directions = if derivatives.is_some() { dimension } else { 0 };
        let derivatives = derivatives.unwrap_or_default();
        let mut lines = [[Q::splat(0.0); N]; 4];
        let mut buffer = RowBuffer::default();
        for (point, &element) in elements.iter().enumerate() {
            kernel.look_ahead(elements, point);
            let (block, row) = kernel.find(element)?;
            let xi = padded(&xi[point * dimension..][..dimension]);
            let mut results = Results {
                values: &mut values[point * components..][..components],
                derivatives: &mut derivatives[point * directions * components..],
                directions,
            };
            for part in &block.parts {
                let first = part.weights.prepare(xi, &mut lines);
                let row = part.source.row(row, &mut buffer);
                let at = Point { part, row, xi, first, lines: &lines };
                let (mut component, count) = (0, part.components.len());
                while component + 3 <= count {
                    results.put(part.components.start + component, at.sum::<3>(component));
                    component += 3;
                }
                while component < count {
                    results.put(part.components.start + component, at.sum::<1>(component));
                    component += 1;
                }
            }
        }
        Ok(())
    }
}

/// One point's results.
struct Results<'a> {
    values: &'a mut [f64],
    derivatives: &'a mut [f64],
    directions: usize,
}

impl Results<'_> {
    #[inline(always)]
    fn put<Q: Vector, const C: usize>(&mut self, first: usize, sums: [Q; C]) {
        let components = self.values.len();
        for (value, sum) in self.values[first..][..C].iter_mut().zip(&sums) {
            *value = sum.lanes()[0];
        }
        for axis in 0..3 {
            if axis < self.directions {
                let row = &mut self.derivatives[axis * components + first..][..C];
                for (slope, sum) in row.iter_mut().zip(&sums) {
                    *slope = sum.lanes()[axis + 1];
                }
            }
        }
    }
}

/// A part at one point.
struct Point<'a, Q, const N: usize> {
    part: &'a PartPlan,
    row: &'a [i32],
    xi: [f64; 3],
    first: usize,
    lines: &'a Lines<Q, N>,
}

impl<Q: Vector, const N: usize> Point<'_, Q, N> {
    /// The value and derivatives of `C` of the part's components, starting at `component`.
    #[inline(always)]
    fn sum<const C: usize>(&self, component: usize) -> [Q; C] {
        let (weights, source) = (&*self.part.weights, &self.part.source);
        let (values, slots) = (&source.gather.values[..], &source.gather.slots[..]);
        let step = source.gather.component_stride as usize;
        let mut sums = [Q::splat(0.0); C];
        macro_rules! add {
            ($slot:expr, $weight:expr) => {
                let (mut at, weight) = (source.position(self.row, $slot), $weight);
                at = at.wrapping_add(step.wrapping_mul(component));
                for sum in &mut sums {
                    *sum = Q::splat(values[at]).mul_add(weight, *sum);
                    at = at.wrapping_add(step);
                }
            };
        }
        if weights.is_separable {
            for (term, &slot) in weights.terms.iter().zip(slots) {
                add!(slot, weights.weight(term, self.lines));
            }
        } else if weights.terms.is_empty() {
            for (function, &slot) in slots.iter().enumerate() {
                add!(slot, Q::from_slice(&weights.basis.evaluate_one(function, self.xi)));
            }
        } else {
            for term in &weights.terms {
                add!(slots[self.first + term.function as usize], weights.weight(term, self.lines));
            }
        }
        sums
    }
}
