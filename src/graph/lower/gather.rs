//! Gives a plan's blocks their values: those that the model has now, at one time.
//!
//! This is all that opening a field costs once its structure is known. Each array is read once, or
//! blended from two steps, and each rule is run once for each of its elements.

use std::sync::Arc;

use super::Plan;
use super::blocks::{BlockMap, BlockMaps, PartMap, PartValues};
use super::rule::Origin;
use super::timing::Steps;
use crate::error::Result;
use crate::graph::Graph;
use crate::limits;
use crate::mesh::{Block, CompiledField, Gather, Part};
use crate::model::ObjectId;

impl Plan {
    /// The numbers that follow from the time. None means that the plan does not hold at this one.
    pub fn numbers_at(&self, graph: &Graph, time: f64) -> Option<Vec<f64>> {
        self.timing.at(graph, time)
    }

    /// `numbers` are those of the time. None means that some array is not laid out as the plan
    /// expects, or cannot be opened, so that the field must be lowered anew.
    pub fn gather(
        &self,
        graph: &Graph,
        maps: &BlockMaps,
        numbers: &[f64],
    ) -> Result<Option<CompiledField>> {
        let mut loaded = Vec::new();
        for &origin in &maps.origins {
            loaded.push(match origin {
                Origin::OfTime => Arc::new(numbers.to_vec()),
                _ => match self.tables_of(graph, origin, numbers) {
                    Some((planned, steps)) => self.load(planned, steps)?,
                    None => return Ok(None),
                },
            });
        }
        let arrays: Vec<_> = loaded.iter().map(|array| &array[..]).collect();
        let block = |BlockMap { elements, parts, .. }: &BlockMap| {
            limits::expect_room_for::<Part>(4 * parts.len())?;
            let parts = parts.iter().map(|part| part.filled(elements.len(), &loaded, &arrays));
            Ok(Block { elements: elements.clone(), parts: parts.collect::<Result<_>>()? })
        };
        Ok(Some(CompiledField { blocks: maps.blocks.iter().map(block).collect::<Result<_>>()? }))
    }

    /// The table that lowering followed for an array, and those that have its values now.
    fn tables_of(
        &self,
        graph: &Graph,
        origin: Origin,
        numbers: &[f64],
    ) -> Option<(ObjectId, Steps)> {
        let (planned, steps) = match origin {
            Origin::Table(id) => (id, Steps { earlier: graph.table(id).ok()?, later: None }),
            Origin::Track(track) => {
                let (track, &(table, _)) = self.timing.tracks.get_index(track)?;
                (table, graph.steps_at(track.interpolator, track.steps, numbers[track.time])?)
            }
            Origin::OfTime => return None,
        };
        let whole =
            self.narrowed.get(&planned).map_or(&self.exprs.tables[&planned], |rows| &rows.whole);
        steps.earlier.is_like(whole).then_some((planned, steps))
    }

    fn load(&self, planned: ObjectId, Steps { earlier, later }: Steps) -> Result<Arc<Vec<f64>>> {
        let read = |data| match self.narrowed.get(&planned) {
            Some(rows) => rows.read(data)?.reals(),
            None => data.load()?.reals(),
        };
        let from = read(&earlier.data)?;
        let Some((later, rounding, weight)) = &later else { return Ok(from) };
        let mut blended = limits::reserve(from.len())?;
        let to = read(&later.data)?;
        blended.extend(from.iter().zip(to.iter()).map(|(&a, &b)| rounding.blend(a, b, *weight)));
        Ok(Arc::new(blended))
    }
}

impl PartMap {
    /// `arrays` has the contents of each of `loaded`.
    fn filled(&self, rows: usize, loaded: &[Arc<Vec<f64>>], arrays: &[&[f64]]) -> Result<Part> {
        let values = match &self.values {
            PartValues::Shared(origin) => loaded[*origin].clone(),
            PartValues::WorkedOut { rule, starts } => {
                let mut values = rule.reserve(limits::product([rows, self.stride as usize])?)?;
                for starts in starts.chunks(starts.len() / rows) {
                    rule.append(starts, arrays, &mut values);
                }
                Arc::new(values)
            }
        };
        let gather = Gather {
            values,
            indexes: self.indexes.clone(),
            stride: self.stride,
            slots: self.slots.clone(),
            component_stride: self.component_stride,
        };
        Ok(Part { components: self.components.clone(), basis: self.basis.clone(), gather })
    }
}
