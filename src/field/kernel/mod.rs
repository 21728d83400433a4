//! The fast evaluation of compiled fields.
//!
//! A [`Kernel`] takes a compiled field, and prepares each basis and each way of gathering once.
//! `points` then evaluates at scattered points, and `tabulate` at the same points in many elements.

mod gather;
mod points;
mod simd;
mod tables;
mod tabulate;
mod weights;

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use gather::PreparedGather;
pub(crate) use gather::copy_parameters;
use rustc_hash::FxHashMap;
#[cfg(test)]
pub(crate) use simd::for_each_level;
use tabulate::Strip;
use weights::Weights;

use super::evaluate::Polynomial;
use crate::array::Members;
use crate::basis::{Basis, Shape};
use crate::error::Result;
use crate::limits;
use crate::mesh::{CompiledField, Domain, Gather, Indexes, Part, Slot};

/// How many elements ahead of their use parameters are asked for.
const AHEAD: usize = 8;

/// An element that the field does not have.
pub(super) struct Outside(pub i32);

/// A compiled field, and what can be worked out before any point is known.
pub(super) struct Kernel {
    field: CompiledField,
    dimension: usize,
    components: usize,
    blocks: Vec<BlockPlan>,
    families: Vec<Family>,
    elements: Members,
    /// The place of each of `elements`. It is empty if there is only one block.
    places: Vec<Place>,
}

#[derive(Clone, Copy, Default)]
struct Place {
    block: u32,
    row: u32,
}

struct BlockPlan {
    family: usize,
    parts: Vec<PartPlan>,
}

#[derive(Clone)]
struct PartPlan {
    components: Range<usize>,
    weights: Arc<Weights>,
    source: PreparedGather,
    /// Whether sums can be nested by direction. Then `slots` has the source's, by column.
    is_nested: bool,
    slots: Arc<[Slot]>,
    route: Arc<OnceLock<Vec<Strip>>>,
}

/// Blocks whose parts differ only in their gathers. Their elements can share a vector.
struct Family {
    /// The first of them.
    block: usize,
    /// By shape.
    polynomials: [Option<Polynomial>; Shape::ALL.len()],
}

impl Kernel {
    pub fn new(field: CompiledField, domain: &Domain, components: usize) -> Result<Self> {
        let mut prepared: FxHashMap<&Basis, Arc<Weights>> = FxHashMap::default();
        let mut known = FxHashMap::default();
        // Parts that differ only in their arrays share all that is prepared for them.
        let mut alike = FxHashMap::default();
        let (mut blocks, mut families) = (limits::reserve(field.blocks.len())?, Vec::new());
        for block in &field.blocks {
            limits::expect_room(
                block
                    .parts
                    .iter()
                    .map(|part| 4 * size_of::<PartPlan>() + 64 * part.basis.len())
                    .sum(),
            )?;
            let key: Vec<_> = block.parts.iter().map(|p| (&p.components, &p.basis)).collect();
            let family = *known.entry(key).or_insert_with(|| {
                let polynomials = Shape::ALL.map(|shape| {
                    block.parts.iter().try_fold(Polynomial::CONSTANT, |all, part| {
                        Some(all.join(Polynomial::of(&part.basis, shape)?))
                    })
                });
                families.push(Family { block: blocks.len(), polynomials });
                families.len() - 1
            });
            let parts = block.parts.iter().map(|part| {
                let Gather { slots, component_stride, indexes, .. } = &part.gather;
                let is_row = matches!(indexes, Indexes::Row);
                let key =
                    (&part.components, &part.basis, Arc::as_ptr(slots), *component_stride, is_row);
                let first: &PartPlan = alike.entry(key).or_insert_with(|| {
                    let new = || Arc::new(Weights::new(&part.basis));
                    PartPlan::new(part, Arc::clone(prepared.entry(&part.basis).or_insert_with(new)))
                });
                PartPlan { source: first.source.with_arrays_of(&part.gather), ..first.clone() }
            });
            blocks.push(BlockPlan { family, parts: parts.collect() });
        }

        let (elements, places) = match &field.blocks[..] {
            [only] => (only.elements.clone(), Vec::new()),
            all => {
                let mut places =
                    limits::filled(Place { block: u32::MAX, row: 0 }, domain.elements.len())?;
                for (index, block) in (0..).zip(all) {
                    for (row, element) in (0..).zip(block.elements.iter()) {
                        if let Some(position) = domain.elements.position(element) {
                            places[position] = Place { block: index, row };
                        }
                    }
                }
                (domain.elements.clone(), places)
            }
        };
        let dimension = domain.dimension;
        Ok(Self { field, dimension, components, blocks, families, elements, places })
    }

    pub fn field(&self) -> &CompiledField {
        &self.field
    }

    #[inline(always)]
    fn find(&self, element: i32) -> Result<Place, Outside> {
        let position = self.elements.position(element).ok_or(Outside(element))?;
        let place = self.places.get(position).copied();
        let place = place.unwrap_or(Place { block: 0, row: position as u32 });
        if (place.block as usize) < self.blocks.len() { Ok(place) } else { Err(Outside(element)) }
    }

    pub fn family(&self, element: i32) -> Option<usize> {
        Some(self.families[self.blocks[self.find(element).ok()?.block as usize].family].block)
    }

    pub fn polynomial(&self, element: i32, shape: Shape) -> Option<Polynomial> {
        let block = &self.blocks[self.find(element).ok()?.block as usize];
        self.families[block.family].polynomials[shape as usize]
    }

    #[inline(always)]
    fn prefetch_row(&self, Place { block, row }: Place) {
        for part in &self.blocks[block as usize].parts {
            part.source.reader().prefetch_row(row as usize);
        }
    }

    #[inline(always)]
    fn prefetch_values(&self, Place { block, row }: Place) {
        for part in &self.blocks[block as usize].parts {
            part.source.reader().prefetch_values(row as usize);
        }
    }
}

impl PartPlan {
    fn new(part: &Part, weights: Arc<Weights>) -> Self {
        let source = PreparedGather::new(part);
        let is_packed = part.gather.component_stride == 1 || part.components.len() == 1;
        let is_nested = weights.is_separable && is_packed;
        let mut slots = Vec::new();
        if is_nested {
            slots = source.gather.slots.to_vec();
            for (term, &slot) in weights.terms.iter().zip(source.gather.slots.iter()) {
                slots[weights.column(term)] = slot;
            }
        }
        let components = part.components.clone();
        Self { components, weights, source, is_nested, slots: slots.into(), route: Arc::default() }
    }
}
