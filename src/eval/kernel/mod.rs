//! The fast evaluation of compiled fields.

mod gather;
mod points;
mod simd;
mod tables;
mod tabulate;
mod weights;

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use gather::Source;
pub(crate) use gather::element_parameters;
use rustc_hash::FxHashMap;
#[cfg(test)]
pub(crate) use simd::for_each_level;
pub(super) use simd::prefetch;
use tabulate::Route;
use weights::Weights;

use super::evaluate::Polynomial;
use crate::array::Members;
use crate::basis::{Basis, Shape};
use crate::field::{CompiledField, Domain};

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
    /// The block and row of each of `elements`. It is empty if there is only one block.
    places: Vec<(u32, u32)>,
    longest_line: usize,
}

struct BlockPlan {
    family: usize,
    parts: Vec<PartPlan>,
}

struct PartPlan {
    components: Range<usize>,
    weights: Arc<Weights>,
    source: Source,
    route: OnceLock<Route>,
}

/// Blocks whose parts differ only in their gathers. Their elements can share a vector.
struct Family {
    /// The first of them.
    block: usize,
    /// By shape.
    polynomials: [Option<Polynomial>; Shape::ALL.len()],
}

impl Kernel {
    pub fn new(field: CompiledField, domain: &Domain, components: usize) -> Self {
        let mut prepared: FxHashMap<&Basis, Arc<Weights>> = FxHashMap::default();
        let mut known = FxHashMap::default();
        let (mut blocks, mut families) = (Vec::new(), Vec::new());
        for block in &field.blocks {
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
            let parts = block.parts.iter().map(|part| PartPlan {
                components: part.components.clone(),
                weights: Arc::clone(
                    prepared.entry(&part.basis).or_insert_with(|| Weights::new(&part.basis).into()),
                ),
                source: Source::new(part),
                route: OnceLock::new(),
            });
            blocks.push(BlockPlan { family, parts: parts.collect() });
        }
        let longest_line = prepared.values().map(|w| w.longest_line()).max().unwrap_or(1);

        let (elements, places) = match &field.blocks[..] {
            [only] => (only.elements.clone(), Vec::new()),
            all => {
                let mut places = vec![(u32::MAX, 0); domain.elements.len()];
                for (index, block) in (0..).zip(all) {
                    for (row, element) in (0..).zip(block.elements.iter()) {
                        if let Some(position) = domain.elements.position(element) {
                            places[position] = (index, row);
                        }
                    }
                }
                (domain.elements.clone(), places)
            }
        };
        let dimension = domain.dimension;
        Self { field, dimension, components, blocks, families, elements, places, longest_line }
    }

    pub fn field(&self) -> &CompiledField {
        &self.field
    }

    /// An element's block and row.
    #[inline(always)]
    fn find(&self, element: i32) -> Result<(&BlockPlan, usize), Outside> {
        let position = self.elements.position(element).ok_or(Outside(element))?;
        let (block, row) = self.places.get(position).copied().unwrap_or((0, position as u32));
        Ok((self.blocks.get(block as usize).ok_or(Outside(element))?, row as usize))
    }

    pub fn polynomial(&self, element: i32, shape: Shape) -> Option<Polynomial> {
        self.families[self.find(element).ok()?.0.family].polynomials[shape as usize]
    }

    /// Asks for what `elements[now]` will be followed by: first the indexes, and nearer the time
    /// the parameters that they lead to.
    #[inline(always)]
    fn look_ahead(&self, elements: &[i32], now: usize) {
        const NEAR: usize = 6;
        for distance in [2 * NEAR, NEAR] {
            if let Some(&element) = elements.get(now + distance)
                && let Ok((block, row)) = self.find(element)
            {
                for part in &block.parts {
                    match distance {
                        NEAR => part.source.prefetch_values(row),
                        _ => part.source.prefetch_row(row),
                    }
                }
            }
        }
    }
}
