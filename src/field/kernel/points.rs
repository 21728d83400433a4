//! Evaluation at points that each have an element and xi of their own. It never allocates.
//!
//! Elements and xi come in, and values and derivatives go out. Each point gathers its element's
//! parameters and weights them with the basis. Probing and location use this, as no two points
//! share xi.

use super::gather::{Reader, RowBuffer};
use super::simd::{self, Task, Vector};
use super::weights::{Lines, MAX_LINE, SHORT_LINE, Weights, line, line_len};
use super::{AHEAD, Kernel, Outside, PartPlan, Place};
use crate::basis::Factor;
use crate::field::evaluate::Batch;
use crate::field::geometry::padded;

/// The points whose elements are looked up together. A call with no more than this is likely to
/// find its parameters in the cache, and does not prefetch.
const STEP: usize = 128;

impl Kernel {
    #[inline]
    pub fn evaluate(&self, xi: &[f64], batch: Batch) -> Result<(), Outside> {
        let Batch { elements, values, derivatives } = batch;
        let directions = if derivatives.is_some() { self.dimension } else { 0 };
        let derivatives = derivatives.unwrap_or_default();
        let mut points = CallArrays { kernel: self, xi, values, derivatives, directions };
        match *elements {
            [element] => points.evaluate(0, &[self.find(element)?], false),
            _ => points.evaluate_many(elements)?,
        }
        Ok(())
    }
}

/// The arrays of one call.
struct CallArrays<'a> {
    kernel: &'a Kernel,
    xi: &'a [f64],
    values: &'a mut [f64],
    derivatives: &'a mut [f64],
    /// The number of derivatives wanted.
    directions: usize,
}

impl CallArrays<'_> {
    fn evaluate_many(&mut self, elements: &[i32]) -> Result<(), Outside> {
        let (kernel, prefetches) = (self.kernel, elements.len() > STEP);
        let mut places = [Place::default(); STEP];
        for (step, elements) in elements.chunks(STEP).enumerate() {
            for (place, &element) in places.iter_mut().zip(elements) {
                *place = kernel.find(element)?;
                if prefetches {
                    kernel.prefetch_row(*place);
                }
            }
            let places = &places[..elements.len()];
            let runs = || places.chunk_by(|a, b| a.block == b.block);
            if prefetches {
                // Each run goes on from there by itself.
                let starts = runs().flat_map(|run| run.iter().take(AHEAD));
                starts.for_each(|&place| kernel.prefetch_values(place));
            }
            let mut first = step * STEP;
            for run in runs() {
                self.evaluate(first, run, prefetches);
                first += run.len();
            }
        }
        Ok(())
    }

    /// Evaluates consecutive points that are in one block.
    #[inline]
    fn evaluate(&mut self, first: usize, places: &[Place], prefetches: bool) {
        let Self { kernel: &Kernel { dimension, components, ref blocks, .. }, directions, .. } =
            *self;
        for plan in &blocks[places[0].block as usize].parts {
            let start = first * directions * components + plan.components.start;
            let run = PartRun {
                plan,
                places,
                ahead: if prefetches { places.get(AHEAD..).unwrap_or_default() } else { &[] },
                xi: &self.xi[first * dimension..],
                values: &mut self.values[first * components + plan.components.start..],
                derivatives: self.derivatives.get_mut(start..).unwrap_or_default(),
                dimension,
                components,
                directions,
            };
            match (plan.weights.longest_line <= SHORT_LINE, plan.is_nested) {
                (true, true) if directions > 0 => nested::<true>(run),
                (true, true) => nested::<false>(run),
                (true, false) => simd::dispatch(ByTerms::<SHORT_LINE>(run)),
                (false, _) => simd::dispatch(ByTerms::<MAX_LINE>(run)),
            }
        }
    }
}

/// One part at some points. The arrays start at the first point and the part's first component.
struct PartRun<'a> {
    plan: &'a PartPlan,
    places: &'a [Place],
    /// What to prefetch at each point.
    ahead: &'a [Place],
    xi: &'a [f64],
    values: &'a mut [f64],
    derivatives: &'a mut [f64],
    dimension: usize,
    components: usize,
    directions: usize,
}

impl PartRun<'_> {
    /// Gives a point's xi, and prefetches for a later point.
    #[inline(always)]
    fn start(&self, point: usize, reader: &Reader) -> [f64; 3] {
        if let Some(ahead) = self.ahead.get(point) {
            reader.prefetch_values(ahead.row as usize);
        }
        padded(&self.xi[point * self.dimension..][..self.dimension])
    }

    /// Room for a point's values (`kind` 0) or one derivative, from one of the part's components.
    #[inline(always)]
    fn results(&mut self, point: usize, kind: usize, component: usize, len: usize) -> &mut [f64] {
        let (all, row) = match kind {
            0 => (&mut *self.values, point),
            _ => (&mut *self.derivatives, point * self.directions + kind - 1),
        };
        let start = row * self.components + component;
        &mut all[start..start + len]
    }
}

/// Factors that the compiler can see let it unroll the sums. The commonest get that.
#[inline]
fn nested<const SLOPES: bool>(run: PartRun) {
    match run.plan.weights.factors {
        TRILINEAR => simd::dispatch(Nested::<SLOPES, 1>(run)),
        TRICUBIC => simd::dispatch(Nested::<SLOPES, 3>(run)),
        _ => simd::dispatch(Nested::<SLOPES, 0>(run)),
    }
}

const TRILINEAR: [Factor; 3] = [Factor::Lagrange(1); 3];
const TRICUBIC: [Factor; 3] = [Factor::CubicHermite; 3];

/// For a separable basis whose components are adjacent in memory. A vector holds four components,
/// and the sums are nested, one direction within the next. `DEGREE` is 0 for any factors.
struct Nested<'a, const SLOPES: bool, const DEGREE: usize>(PartRun<'a>);

impl<const SLOPES: bool, const DEGREE: usize> Task for Nested<'_, SLOPES, DEGREE> {
    type Output = ();

    #[inline(always)]
    fn run<Q: Vector, W: Vector>(self) {
        let Self(mut run) = self;
        let factors;
        (factors, run.dimension) = match DEGREE {
            1 => (TRILINEAR, 3),
            3 => (TRICUBIC, 3),
            _ => (run.plan.weights.factors, run.dimension),
        };
        run.directions = if SLOPES { run.dimension } else { 0 };
        let lens = [line_len(factors[0]), line_len(factors[1]), line_len(factors[2])];
        let (reader, width) = (run.plan.source.reader(), run.plan.components.len());
        let slots = &run.plan.slots[..lens[0] * lens[1] * lens[2]];
        let whole_vectors = reader.values.len().saturating_sub(3);
        let (zero, mut buffer) = (Q::splat(0.0), RowBuffer::default());
        let [mut across, mut down, mut up] = [[(0.0, 0.0); SHORT_LINE]; 3];
        for (point, place) in run.places.iter().enumerate() {
            let xi = run.start(point, &reader);
            line(factors[0], xi[0], |i, value, slope| across[i % SHORT_LINE] = (value, slope));
            line(factors[1], xi[1], |i, value, slope| down[i % SHORT_LINE] = (value, slope));
            line(factors[2], xi[2], |i, value, slope| up[i % SHORT_LINE] = (value, slope));
            let row = reader.row(place.row as usize, &mut buffer);
            let mut component = 0;
            while component < width {
                let mut sums = [zero; 4];
                for (k, &(value, slope)) in up[..lens[2]].iter().enumerate() {
                    let mut layer = [zero; 3];
                    for (j, &(value, slope)) in down[..lens[1]].iter().enumerate() {
                        let mut along = [zero; 2];
                        let slots = &slots[(k * lens[1] + j) * lens[0]..][..lens[0]];
                        for (&slot, &(value, slope)) in slots.iter().zip(&across[..lens[0]]) {
                            let at = reader.position(row, slot) + component;
                            let parameters = if at < whole_vectors {
                                // SAFETY: `at + 3` is less than the length.
                                Q::from_slice(unsafe { reader.values.get_unchecked(at..at + 4) })
                            } else {
                                Q::from_slice(&last_parameters(&reader.values[at..]))
                            };
                            accumulate::<Q, SLOPES>(&mut along, &[parameters], value, slope);
                        }
                        accumulate::<Q, SLOPES>(&mut layer, &along, value, slope);
                    }
                    accumulate::<Q, SLOPES>(&mut sums, &layer, value, slope);
                }
                macro_rules! put {
                    ($len:literal) => {
                        for kind in 0..4 {
                            if kind <= run.directions {
                                let results = run.results(point, kind, component, $len);
                                results.copy_from_slice(&sums[kind].lanes()[..$len]);
                            }
                        }
                    };
                }
                match width - component {
                    1 => put!(1),
                    2 => put!(2),
                    3 => put!(3),
                    _ => put!(4),
                }
                component += 4;
            }
        }
    }
}

/// Adds a value and its derivatives, times a polynomial of the next direction, to `sums`, which
/// has the derivative along that direction too.
#[inline(always)]
fn accumulate<Q: Vector, const SLOPES: bool>(sums: &mut [Q], inner: &[Q], value: f64, slope: f64) {
    let count = if SLOPES { inner.len() } else { 1 };
    for (sum, inner) in sums.iter_mut().zip(&inner[..count]) {
        *sum = inner.mul_add(Q::splat(value), *sum);
    }
    if SLOPES {
        sums[count] = inner[0].mul_add(Q::splat(slope), sums[count]);
    }
}

/// The end of an array, where a whole vector cannot be read.
#[inline(always)]
fn last_parameters(rest: &[f64]) -> [f64; 4] {
    std::hint::cold_path();
    let [a, b, c] = padded(rest);
    [a, b, c, 0.0]
}

/// For any basis and any gather. A vector holds one component's value and derivatives.
struct ByTerms<'a, const N: usize>(PartRun<'a>);

impl<const N: usize> Task for ByTerms<'_, N> {
    type Output = ();

    #[inline(always)]
    fn run<Q: Vector, W: Vector>(self) {
        let Self(mut run) = self;
        let (mut lines, mut buffer) = ([[Q::splat(0.0); N]; 4], RowBuffer::default());
        let (weights, reader) = (&*run.plan.weights, run.plan.source.reader());
        for (i, place) in run.places.iter().enumerate() {
            let xi = run.start(i, &reader);
            let first = weights.prepare(xi, &mut lines);
            let row = reader.row(place.row as usize, &mut buffer);
            let at = Point { weights, reader, row, xi, first, lines: &lines };
            let (mut component, width) = (0, run.plan.components.len());
            while component + 3 <= width {
                put(&mut run, i, component, at.sum::<3>(component));
                component += 3;
            }
            while component < width {
                put(&mut run, i, component, at.sum::<1>(component));
                component += 1;
            }
        }
    }
}

#[inline(always)]
fn put<Q: Vector, const C: usize>(run: &mut PartRun, i: usize, component: usize, sums: [Q; C]) {
    for kind in 0..4 {
        if kind <= run.directions {
            for (result, sum) in run.results(i, kind, component, C).iter_mut().zip(&sums) {
                *result = sum.lanes()[kind];
            }
        }
    }
}

/// A part at one point.
struct Point<'a, Q, const N: usize> {
    weights: &'a Weights,
    reader: Reader<'a>,
    row: &'a [i32],
    xi: [f64; 3],
    first: usize,
    lines: &'a Lines<Q, N>,
}

impl<Q: Vector, const N: usize> Point<'_, Q, N> {
    /// The value and derivatives of `C` of the part's components, starting at `component`.
    #[inline(always)]
    fn sum<const C: usize>(&self, component: usize) -> [Q; C] {
        let (weights, Reader { values, slots, .. }) = (self.weights, self.reader);
        let step = self.reader.component_stride as usize;
        let mut sums = [Q::splat(0.0); C];
        macro_rules! add {
            ($slot:expr, $weight:expr) => {
                let (mut at, weight) = (self.reader.position(self.row, $slot), $weight);
                at = at.wrapping_add(step.wrapping_mul(component));
                for sum in &mut sums {
                    *sum = Q::splat(values[at]).mul_add(weight, *sum);
                    at = at.wrapping_add(step);
                }
            };
        }
        for term in &weights.terms {
            add!(slots[self.first + term.function as usize], weights.weight(term, self.lines));
        }
        if weights.terms.is_empty() {
            for (function, &slot) in slots.iter().enumerate() {
                add!(slot, Q::from_slice(&weights.basis.evaluate_one(function, self.xi)));
            }
        }
        sums
    }
}
