//! Evaluation at the same points in many elements, with one element in each lane of a vector.
//!
//! Elements and one list of xi come in, and values and derivatives for each pair go out. The basis
//! is evaluated once, and applied as matrices to several elements at a time. Integrals use this.

use super::gather::RowBuffer;
use super::simd::{self, MAX_LANES, Task, Vector};
use super::tables::{Chain, Matrix, ROWS, Tables};
use super::{AHEAD, BlockPlan, Outside, PartPlan};
use crate::field::evaluate::Batch;
use crate::io::memory::prefetch;
use crate::mesh::Slot;

/// Parameters that are consecutive in memory, and can be moved by transposing.
pub(super) struct Strip {
    first: Slot,
    len: usize,
    /// Where they go in the input of the tables.
    targets: [u32; MAX_LANES],
}

impl PartPlan {
    #[inline(always)]
    fn route(&self) -> &[Strip] {
        self.route.get_or_init(|| self.strips())
    }

    fn strips(&self) -> Vec<Strip> {
        let (weights, width) = (&*self.weights, self.components.len());
        let entry = |&(slot, function, component): &(Slot, usize, usize)| {
            let column = if weights.is_separable {
                weights.column(&weights.terms[function])
            } else {
                function
            };
            (slot, (column * width + component) as u32)
        };
        let entries: Vec<_> = self.source.places(width).iter().map(entry).collect();

        let follows = |a: Slot, b: Slot| a.column == b.column && a.offset + 1 == b.offset;
        let runs = entries.chunk_by(|a, b| follows(a.0, b.0)).flat_map(|run| run.chunks(MAX_LANES));
        let strip = |run: &[(Slot, u32)]| Strip {
            first: run[0].0,
            len: run.len(),
            targets: std::array::from_fn(|i| run.get(i).map_or(0, |entry| entry.1)),
        };
        runs.map(strip).collect()
    }
}

impl Tables<'_> {
    pub fn tabulate(&self, batch: Batch) -> Result<(), Outside> {
        let outcome = simd::dispatch(Tabulation { tables: self, batch });
        if self.is_large {
            simd::fence();
        }
        outcome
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
                let ahead = |by| elements.get(position + by).and_then(|&e| kernel.find(e).ok());
                // The processor follows consecutive elements by itself.
                if elements.get(position + AHEAD) != Some(&element.wrapping_add(AHEAD as i32)) {
                    if let Some(place) = ahead(3 * AHEAD) {
                        kernel.prefetch_row(place);
                    }
                    if let Some(place) = ahead(AHEAD) {
                        kernel.prefetch_values(place);
                    }
                }
                let place = kernel.find(element)?;
                let (block, row) = (&kernel.blocks[place.block as usize], place.row as usize);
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
            scatter(&lanes, results, &family.order[0], values, tables.is_large);
            if let Some(derivatives) = &mut derivatives {
                scatter(&lanes, results, &family.order[1], derivatives, tables.is_large);
            }
        }
        Ok(())
    }
}

/// Fills `input[column][component]`, and returns its length.
#[inline(always)]
fn gather<W: Vector>(lanes: &[Lane; MAX_LANES], part: usize, input: &mut [W]) -> usize {
    let (lanes, mut buffers) = (&lanes[..W::LANES], [RowBuffer::default(); MAX_LANES]);
    let plan = &lanes[0].block.parts[part];
    let (route, reader) = (plan.route(), plan.source.reader());
    if lanes.iter().any(|lane| !std::ptr::eq(lane.block, lanes[0].block)) {
        for (i, lane) in lanes.iter().enumerate() {
            let plan = &lane.block.parts[part];
            let (route, reader) = (plan.route(), plan.source.reader());
            let row = reader.row(lane.row, &mut buffers[0]);
            for strip in route {
                let values = &reader.values[reader.position(row, strip.first)..];
                for (&target, &value) in strip.targets[..strip.len].iter().zip(values) {
                    input[target as usize].lanes_mut()[i] = value;
                }
            }
        }
        return reader.slots.len() * plan.components.len();
    }

    let mut rows: [&[i32]; MAX_LANES] = [&[]; MAX_LANES];
    for ((row, lane), buffer) in rows.iter_mut().zip(lanes).zip(&mut buffers) {
        *row = reader.row(lane.row, buffer);
    }
    for strip in route {
        let mut starts = [0; MAX_LANES];
        let mut fits = strip.len > 1;
        for (start, row) in starts.iter_mut().zip(&rows[..W::LANES]) {
            *start = reader.position(row, strip.first);
            fits &= *start < reader.values.len().saturating_sub(MAX_LANES);
        }
        let targets = &strip.targets[..strip.len];
        if !fits {
            for (step, &target) in targets.iter().enumerate() {
                for (value, start) in input[target as usize].lanes_mut().iter_mut().zip(starts) {
                    *value = reader.values[start + step];
                }
            }
            continue;
        }
        for (half, targets) in targets.chunks(W::LANES).enumerate() {
            let mut square = [W::splat(0.0); MAX_LANES];
            for (vector, start) in square.iter_mut().zip(&starts[..W::LANES]) {
                let start = start + half * W::LANES;
                // SAFETY: `MAX_LANES` values follow each start, and a strip has no more.
                *vector =
                    W::from_slice(unsafe { reader.values.get_unchecked(start..start + W::LANES) });
            }
            W::transpose(&mut square);
            for (i, vector) in square[..W::LANES].iter().enumerate() {
                if let Some(&target) = targets.get(i) {
                    input[target as usize] = *vector;
                }
            }
        }
    }
    reader.slots.len() * plan.components.len()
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
    const BAND: usize = 4;
    let rows = matrix.entries.as_chunks::<N>().0;
    // A few rows at a time, so that their entries stay in registers.
    let (bands, others) = rows.as_chunks::<BAND>();
    for (band, entries) in bands.iter().enumerate() {
        apply_band(entries, input, output, band * BAND, rows.len());
    }
    for (row, entries) in others.iter().enumerate() {
        apply_band(&[*entries], input, output, bands.len() * BAND + row, rows.len());
    }
}

/// Applies `M` of a matrix's `rows`, starting at the `first`.
#[inline(always)]
fn apply_band<W: Vector, const N: usize, const M: usize>(
    entries: &[[f64; N]; M],
    input: &[W],
    output: &mut [W],
    first: usize,
    rows: usize,
) {
    let rest = input.len() / N;
    let mut band = [[W::splat(0.0); N]; M];
    for (vector, &entry) in band.as_flattened_mut().iter_mut().zip(entries.as_flattened()) {
        *vector = W::splat(entry);
    }
    let mut columns = [&input[..rest]; N];
    for (j, column) in columns.iter_mut().enumerate() {
        *column = &input[j * rest..][..rest];
    }
    for (i, &leading) in columns[0].iter().enumerate() {
        let mut sums = [leading; M];
        for (sum, row) in sums.iter_mut().zip(&band) {
            *sum = sum.mul(row[0]);
            for j in 1..N {
                *sum = columns[j][i].mul_add(row[j], *sum);
            }
        }
        let start = i * rows + first;
        output[start..start + M].copy_from_slice(&sums);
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
fn scatter<W: Vector>(
    lanes: &[Lane; MAX_LANES],
    results: &[W],
    order: &[u32],
    output: &mut [f64],
    is_large: bool,
) {
    let (lanes, len) = (&lanes[..W::LANES], order.len());
    let mut starts = [0; MAX_LANES];
    for (start, lane) in starts.iter_mut().zip(lanes) {
        *start = lane.position * len;
        assert!(*start + len <= output.len());
    }
    // If all elements start alike within a line of the cache, whole lines can be written at once.
    let misplaced = output.as_ptr().addr().wrapping_neg() % 64;
    let is_aligned = len % MAX_LANES == 0 && len >= 4 * MAX_LANES && misplaced.is_multiple_of(8);
    let head = if is_aligned { misplaced / 8 } else { 0 };
    let tail = len - (len - head) % if is_aligned { MAX_LANES } else { W::LANES };
    let streams = is_aligned && is_large;
    for (step, picks) in order[head..tail].chunks_exact(W::LANES).enumerate() {
        let mut square = [W::splat(0.0); MAX_LANES];
        for (vector, &pick) in square.iter_mut().zip(picks) {
            *vector = results[pick as usize];
        }
        W::transpose(&mut square);
        let offset = head + step * W::LANES;
        for (start, vector) in starts[..W::LANES].iter().zip(&square) {
            // SAFETY: this is within `head..tail` of an element, whose `len` values were checked.
            let target =
                unsafe { output.get_unchecked_mut(start + offset..start + offset + W::LANES) };
            if streams {
                // SAFETY: `head` and `len` keep the target aligned. The task ends with a fence,
                // and touches no streamed value before then, unless to stream the same again.
                unsafe { vector.stream(target) };
            } else {
                target.copy_from_slice(vector.lanes());
                // The processor does not foresee so many short streams of writes.
                prefetch(target, W::LANES * len);
            }
        }
    }
    for range in [0..head, tail..len] {
        for i in range {
            for (start, &value) in starts.iter().zip(results[order[i] as usize].lanes()) {
                output[start + i] = value;
            }
        }
    }
    if streams && head > 0 {
        starts[..W::LANES].iter().for_each(|start| prefetch(output, start + W::LANES * len + tail));
    }
}
