//! Evaluation at the same points in many elements, with one element in each lane of a vector.

use super::gather::RowBuffer;
use super::simd::{self, MAX_LANES, Task, Vector, prefetch};
use super::tables::{Chain, Matrix, ROWS, Tables};
use super::{BlockPlan, Outside, PartPlan};
use crate::eval::evaluate::Batch;
use crate::field::Slot;

/// Where a part's parameters are, and where they go in the input of the tables.
pub(super) struct Route {
    /// Parameters that are consecutive in memory, and can be moved by transposing.
    runs: Vec<(Slot, [u32; MAX_LANES])>,
    singles: Vec<(Slot, u32)>,
}

impl Route {
    fn new(part: &PartPlan) -> Self {
        let (weights, width) = (&*part.weights, part.components.len());
        let entry = |&(slot, function, component): &(Slot, usize, usize)| {
            let column = match weights.is_separable {
                true => weights.column(&weights.terms[function]),
                false => function,
            };
            (slot, (column * width + component) as u32)
        };
        let entries: Vec<_> = part.source.places(width).iter().map(entry).collect();
        let mut route = Self { runs: Vec::new(), singles: Vec::new() };
        let follows = |a: Slot, b: Slot| a.column == b.column && a.offset + 1 == b.offset;
        for run in entries.chunk_by(|a, b| follows(a.0, b.0)) {
            let (whole, rest) = run.as_chunks::<MAX_LANES>();
            route.runs.extend(whole.iter().map(|run| (run[0].0, run.map(|entry| entry.1))));
            route.singles.extend(rest);
        }
        route
    }
}

impl Tables<'_> {
    pub fn tabulate(&self, batch: Batch) -> Result<(), Outside> {
        simd::dispatch(Tabulation { tables: self, batch })
    }
}

struct Tabulation<'a> {
    tables: &'a Tables<'a>,
    batch: Batch<'a>,
}

/// An element that is waiting for enough others of its family to fill a vector.
#[derive(Clone, Copy)]
struct Lane<'a> {
    block: &'a BlockPlan,
    row: usize,
    /// In the batch.
    position: usize,
}

impl Task for Tabulation<'_> {
    type Output = Result<(), Outside>;

    #[inline(always)]
    fn run<Q: Vector, W: Vector>(self) -> Self::Output {
        let Self { tables, batch: Batch { elements, values, mut derivatives } } = self;
        let kernel = tables.kernel;
        let mut waiting: Vec<Vec<Lane>> = vec![Vec::new(); kernel.families.len()];
        let mut space: Vec<W> = Vec::new();
        // After the elements comes one turn for each family, to finish those still waiting.
        for position in 0..elements.len() + waiting.len() {
            let family = if let Some(&element) = elements.get(position) {
                kernel.look_ahead(elements, position);
                let (block, row) = kernel.find(element)?;
                waiting[block.family].push(Lane { block, row, position });
                if waiting[block.family].len() < W::LANES {
                    continue;
                }
                block.family
            } else {
                position - elements.len()
            };
            let Some(&last) = waiting[family].last() else { continue };
            // Idle lanes repeat the last element, and write its results again.
            let mut lanes = [last; MAX_LANES];
            lanes[..waiting[family].len()].copy_from_slice(&waiting[family]);
            waiting[family].clear();

            let family = tables.family(family);
            if space.len() < 3 * family.scratch + family.results {
                space.resize(3 * family.scratch + family.results, W::splat(0.0));
            }
            let (input, rest) = space.split_at_mut(family.scratch);
            let (scratch, results) = rest.split_at_mut(2 * family.scratch);
            for (part, chains) in family.parts.iter().enumerate() {
                let len = gather(&lanes, part, input);
                for chain in chains {
                    apply_chain(chain, &input[..len], scratch, results);
                }
            }
            scatter(&lanes, results, &family.order[0], values);
            if let Some(derivatives) = &mut derivatives {
                scatter(&lanes, results, &family.order[1], derivatives);
            }
        }
        Ok(())
    }
}

/// Fills `input[column][component]`, and returns its length.
#[inline(always)]
fn gather<W: Vector>(lanes: &[Lane; MAX_LANES], part: usize, input: &mut [W]) -> usize {
    let (lanes, mut buffers) = (&lanes[..W::LANES], [RowBuffer::default(); MAX_LANES]);
    let mut rows: [&[i32]; MAX_LANES] = [&[]; MAX_LANES];
    for ((row, lane), buffer) in rows.iter_mut().zip(lanes).zip(&mut buffers) {
        *row = lane.block.parts[part].source.row(lane.row, buffer);
    }
    let first = &lanes[0].block.parts[part];
    let is_one_block = lanes.iter().all(|lane| std::ptr::eq(lane.block, lanes[0].block));
    for (i, (lane, row)) in lanes.iter().zip(rows).enumerate() {
        let part = &lane.block.parts[part];
        let (route, source) = (part.route.get_or_init(|| Route::new(part)), &part.source);
        let values = &source.gather.values[..];
        for &(slot, target) in &route.singles {
            input[target as usize].lanes_mut()[i] = values[source.position(row, slot)];
        }
        for (slot, targets) in &route.runs {
            if !is_one_block {
                let run = &values[source.position(row, *slot)..][..MAX_LANES];
                for (&target, &value) in targets.iter().zip(run) {
                    input[target as usize].lanes_mut()[i] = value;
                }
                continue;
            } else if i > 0 {
                break;
            }
            for half in 0..MAX_LANES / W::LANES {
                let mut square = [W::splat(0.0); MAX_LANES];
                for (vector, row) in square.iter_mut().zip(&rows[..W::LANES]) {
                    let start = source.position(row, *slot) + half * W::LANES;
                    *vector = W::from_slice(&values[start..]);
                }
                W::transpose(&mut square);
                for (&target, vector) in targets[half * W::LANES..][..W::LANES].iter().zip(square) {
                    input[target as usize] = vector;
                }
            }
        }
    }
    first.source.gather.slots.len() * first.components.len()
}

#[inline(always)]
fn apply_chain<W: Vector>(chain: &Chain, input: &[W], scratch: &mut [W], results: &mut [W]) {
    let (mut from, mut to) = scratch.split_at_mut(scratch.len() / 2);
    let mut len = input.len();
    for (step, matrix) in chain.matrices.iter().enumerate() {
        let source = if step == 0 { input } else { &from[..len] };
        let is_last = step + 1 == chain.matrices.len();
        let target = if is_last { &mut results[chain.start..] } else { &mut *to };
        len = len / matrix.columns * matrix.rows;
        match matrix.columns {
            1 => apply_narrow::<W, 1>(matrix, source, &mut target[..len]),
            2 => apply_narrow::<W, 2>(matrix, source, &mut target[..len]),
            3 => apply_narrow::<W, 3>(matrix, source, &mut target[..len]),
            4 => apply_narrow::<W, 4>(matrix, source, &mut target[..len]),
            _ => apply_wide(matrix, source, &mut target[..len]),
        }
        std::mem::swap(&mut from, &mut to);
    }
}

#[inline(always)]
fn apply_narrow<W: Vector, const N: usize>(matrix: &Matrix, input: &[W], output: &mut [W]) {
    let (rows, rest) = (matrix.entries.as_chunks::<N>().0, input.len() / N);
    for (i, output) in output.chunks_exact_mut(rows.len()).enumerate() {
        let mut column = [input[i]; N];
        for (j, vector) in column.iter_mut().enumerate().skip(1) {
            *vector = input[j * rest + i];
        }
        for (result, row) in output.iter_mut().zip(rows) {
            let mut sum = column[0].mul(W::splat(row[0]));
            for j in 1..N {
                sum = column[j].mul_add(W::splat(row[j]), sum);
            }
            *result = sum;
        }
    }
}

#[inline(always)]
fn apply_wide<W: Vector>(matrix: &Matrix, input: &[W], output: &mut [W]) {
    let (bands, rest) = (matrix.entries.as_chunks::<ROWS>().0, input.len() / matrix.columns);
    for (i, output) in output.chunks_exact_mut(matrix.rows).enumerate() {
        for (output, band) in output.chunks_mut(ROWS).zip(bands.chunks_exact(matrix.columns)) {
            let mut sums = [W::splat(0.0); ROWS];
            for (j, entries) in band.iter().enumerate() {
                let vector = input[j * rest + i];
                for (sum, &entry) in sums.iter_mut().zip(entries) {
                    *sum = vector.mul_add(W::splat(entry), *sum);
                }
            }
            for (row, sum) in sums.into_iter().enumerate() {
                if let Some(result) = output.get_mut(row) {
                    *result = sum;
                }
            }
        }
    }
}

/// Writes each lane's results, picked by `order`, to its element's part of `output`.
#[inline(always)]
fn scatter<W: Vector>(lanes: &[Lane; MAX_LANES], results: &[W], order: &[u32], output: &mut [f64]) {
    let (lanes, len) = (&lanes[..W::LANES], order.len());
    let whole = len - len % W::LANES;
    for (step, picks) in order.chunks_exact(W::LANES).enumerate() {
        let mut square = [W::splat(0.0); MAX_LANES];
        for (vector, &pick) in square.iter_mut().zip(picks) {
            *vector = results[pick as usize];
        }
        W::transpose(&mut square);
        for (lane, vector) in lanes.iter().zip(&square) {
            let start = lane.position * len + step * W::LANES;
            output[start..start + W::LANES].copy_from_slice(vector.lanes());
            // The processor does not foresee so many short streams of writes.
            prefetch(output, start + W::LANES * len);
        }
    }
    for (i, &pick) in order.iter().enumerate().skip(whole) {
        for (lane, &value) in lanes.iter().zip(results[pick as usize].lanes()) {
            output[lane.position * len + i] = value;
        }
    }
}
