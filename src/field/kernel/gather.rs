//! Finding an element's parameters in a part's array, and asking the cache for them in advance.
//!
//! A part's gather becomes a reader that the kernels' loops keep in registers, with a few probes
//! that touch each line of the cache that an element needs.

use std::sync::Arc;

use crate::io::memory::prefetch;
use crate::mesh::{Gather, Indexes, Part, Slot};

/// The reals in a line of the cache.
const LINE: isize = 8;

/// A [`Gather`], prepared for the kernels.
#[derive(Clone)]
pub(super) struct PreparedGather {
    pub gather: Gather,
    /// Places that, between them, touch the lines of the cache that hold an element's parameters.
    probes: Arc<[Slot]>,
}

/// Room for a row of indexes that no table holds.
pub(super) type RowBuffer = [i32; 8];

impl PreparedGather {
    pub fn new(part: &Part) -> Self {
        let mut gather = part.gather.clone();
        if matches!(gather.indexes, Indexes::Row) {
            gather.slots = gather.slots.iter().map(|&slot| Slot { column: 0, ..slot }).collect();
        }
        let mut source = Self { gather, probes: Arc::default() };
        // A point needs only a few of a large grid's parameters.
        if part.basis.len() * part.components.len() <= 1024 {
            let places = source.places(part.components.len());
            let is_near = |a: &Slot, b: &Slot| a.column == b.column && b.offset - a.offset <= LINE;
            let mut probes = Vec::new();
            for run in places.chunk_by(|a, b| is_near(&a.0, &b.0)) {
                let (Slot { column, offset: first }, last) =
                    (run[0].0, run[run.len() - 1].0.offset);
                let offsets = (first..last).step_by(LINE as usize).chain([last]);
                probes.extend(offsets.map(|offset| Slot { column, offset }));
            }
            source.probes = probes.into();
        }
        source
    }

    /// The same for a gather whose slots and components lie alike.
    pub fn with_arrays_of(&self, other: &Gather) -> Self {
        let gather = Gather { slots: self.gather.slots.clone(), ..other.clone() };
        Self { gather, probes: self.probes.clone() }
    }

    /// Where each parameter is, with its function and component, in the order of memory.
    pub fn places(&self, components: usize) -> Vec<(Slot, usize, usize)> {
        let mut places = Vec::new();
        for (function, &Slot { column, offset }) in self.gather.slots.iter().enumerate() {
            places.extend((0..components).map(|component| {
                let offset = offset + component as isize * self.gather.component_stride;
                (Slot { column, offset }, function, component)
            }));
        }
        places.sort_unstable_by_key(|(slot, ..)| (slot.column, slot.offset));
        places
    }

    #[inline(always)]
    pub fn reader(&self) -> Reader<'_> {
        let Gather { values, indexes, stride, slots, component_stride } = &self.gather;
        let (entries, width, counts) = match indexes {
            Indexes::Table { entries, width } => (&entries[..], *width, &[][..]),
            Indexes::Lattice(counts) => (&[][..], 0, &counts[..]),
            Indexes::Row => (&[][..], 0, &[][..]),
        };
        let (stride, component_stride, probes) = (*stride, *component_stride, &self.probes[..]);
        Reader { values, slots, component_stride, stride, entries, width, counts, probes }
    }
}

/// A [`PreparedGather`] with its pointers followed, for a loop to keep in registers.
#[derive(Clone, Copy)]
pub(super) struct Reader<'a> {
    pub values: &'a [f64],
    pub slots: &'a [Slot],
    pub component_stride: isize,
    stride: isize,
    /// A table, unless its width is 0.
    entries: &'a [i32],
    width: usize,
    /// A lattice, unless it is empty.
    counts: &'a [usize],
    probes: &'a [Slot],
}

impl<'a> Reader<'a> {
    /// The index of each column in a row.
    #[inline(always)]
    pub fn row<'b>(&self, row: usize, buffer: &'b mut RowBuffer) -> &'b [i32]
    where
        'a: 'b,
    {
        if self.width > 0 {
            return &self.entries[row * self.width..][..self.width];
        }
        match self.counts {
            [] => buffer[0] = row as i32,
            counts => lattice_row(counts, row, buffer),
        }
        buffer
    }

    /// The position of a parameter in the values, given its element's [`row`](Self::row).
    #[inline(always)]
    pub fn position(&self, row: &[i32], slot: Slot) -> usize {
        (row[slot.column] as isize * self.stride + slot.offset) as usize
    }

    #[inline(always)]
    pub fn prefetch_row(&self, row: usize) {
        if self.width > 0 {
            prefetch(self.entries, row * self.width);
            prefetch(self.entries, row * self.width + self.width - 1);
        }
    }

    #[inline(always)]
    pub fn prefetch_values(&self, row: usize) {
        let mut buffer = RowBuffer::default();
        let row = self.row(row, &mut buffer);
        for &probe in self.probes {
            prefetch(self.values, self.position(row, probe));
        }
    }
}

fn lattice_row(counts: &[usize], row: usize, corners: &mut RowBuffer) {
    let (mut cell, mut stride, mut first) = (row as u32, 1, 1);
    let mut strides = [0; 3];
    for (&count, own) in counts.iter().zip(&mut strides) {
        let cells = count as u32 - 1;
        first += (cell % cells) as i32 * stride;
        cell /= cells;
        *own = stride;
        stride *= count as i32;
    }
    let [x, y, z] = strides;
    *corners = [0, x, y, x + y, z, x + z, y + z, x + y + z].map(|step| first + step);
}

/// Fills `[row][basis function]` with one of a part's components, from its first row on.
pub(crate) fn copy_parameters(part: &Part, component: usize, out: &mut [f64]) {
    let prepared = PreparedGather::new(part);
    let reader = prepared.reader();
    let shift = component as isize * part.gather.component_stride;
    let mut buffer = RowBuffer::default();
    for (row, out) in out.chunks_exact_mut(part.basis.len()).enumerate() {
        let row = reader.row(row, &mut buffer);
        for (out, &slot) in out.iter_mut().zip(reader.slots) {
            *out = reader.values[reader.position(row, slot).wrapping_add_signed(shift)];
        }
    }
}
