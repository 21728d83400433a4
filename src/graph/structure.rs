//! A field's structure, which is worked out once, and its values, which are gathered on each opening.
//!
//! The structure is which elements share a basis, and where each finds its parameters. It holds for
//! all times and all real values, so the graph keeps it, and later graphs inherit it.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::interpret::Interpreted;
use super::lower::{self, BlockMaps, Plan, Recipe};
use super::{Graph, MeshArguments};
use crate::array::Members;
use crate::error::{Error, Result, bail};
use crate::limits;
use crate::mesh::{CompiledField, Domain, shapes_among};
use crate::model::ObjectId;
use crate::model::persistent::PersistentMap;

/// Once the kept structures have this much memory to themselves, they make way for new ones.
const KEPT_BYTES: usize = 512 << 20;

/// About what an expression takes, with its operands.
const EXPR_BYTES: usize = 128;

pub(crate) struct Structure {
    /// The elements that have a value, or should have one and have a fault instead.
    pub domain: Domain,
    /// Those of them that are in the blocks.
    pub sound: Domain,
    /// The part of the mesh that was asked for, if it was not the whole.
    pub share: Option<Members>,
    /// If formulas compute the field, the blocks hold their inputs.
    pub recipe: Option<Arc<Recipe>>,
    /// None if the field must be interpreted.
    blocks: Option<BlockMaps>,
    plan: Plan,
    /// The number of objects that the model had. The field uses none that came later.
    objects: usize,
}

/// A field at one time.
pub(crate) struct FieldAtTime {
    pub structure: Arc<Structure>,
    /// The structure's blocks with their values.
    pub compiled: Option<CompiledField>,
    /// The numbers that follow from the time, which a recipe refers to.
    pub numbers: Vec<f64>,
    pub interpreted: Interpreted,
}

impl Structure {
    /// Fills `[element][node of the basis]` for a block and a component that exist.
    pub fn connectivity(&self, block: usize, component: usize, out: &mut [i32]) -> Result<()> {
        let Some(blocks) = &self.blocks else { bail!(Internal, "the field has no blocks") };
        blocks.connectivity(&self.plan.exprs, block, component, out)
    }

    fn bytes(&self) -> usize {
        self.plan.exprs.len() * EXPR_BYTES + self.blocks.as_ref().map_or(0, |blocks| blocks.bytes)
    }

    /// None if the structure does not hold at the time.
    fn gather(self: Arc<Self>, interpreted: &Interpreted) -> Result<Option<FieldAtTime>> {
        let graph = &interpreted.graph;
        let Some(numbers) = self.plan.numbers_at(graph, interpreted.time) else { return Ok(None) };
        let compiled = self.blocks.as_ref().map(|blocks| self.plan.gather(graph, blocks, &numbers));
        let compiled = match compiled.transpose()? {
            Some(None) => return Ok(None),
            compiled => compiled.flatten(),
        };
        Ok(Some(FieldAtTime {
            structure: self,
            compiled,
            numbers,
            interpreted: interpreted.clone(),
        }))
    }
}

/// For each field, the latest structure on its whole mesh and the latest on a share.
#[derive(Default)]
pub(super) struct Structures(Mutex<Kept>);

#[derive(Clone, Default)]
struct Kept {
    by_field: PersistentMap<(ObjectId, bool), Arc<Structure>>,
    bytes: usize,
}

impl Clone for Structures {
    fn clone(&self) -> Self {
        Self(Mutex::new(self.lock().clone()))
    }
}

impl Structures {
    fn lock(&self) -> MutexGuard<'_, Kept> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn get(&self, id: ObjectId, share: Option<&Members>) -> Option<Arc<Structure>> {
        let kept = self.lock().by_field.get(&(id, share.is_some())).cloned();
        kept.filter(|structure| structure.share.as_ref() == share)
    }

    fn keep(&self, id: ObjectId, structure: Arc<Structure>) {
        let (mut kept, key) = (self.lock(), (id, structure.share.is_some()));
        kept.bytes -= kept.by_field.get(&key).map_or(0, |replaced| replaced.bytes());
        if kept.bytes > KEPT_BYTES {
            *kept = Kept::default();
        }
        kept.bytes += structure.bytes();
        kept.by_field.insert_mut(key, structure);
    }

    /// Forgets those that may use the object at this position.
    pub fn forget_since(&mut self, position: usize) {
        let mut kept = self.lock();
        for (key, structure) in &kept.by_field.clone() {
            if structure.objects > position {
                kept.bytes -= structure.bytes();
                kept.by_field.remove_mut(key);
            }
        }
    }
}

impl Graph {
    /// A field at a time, on all the elements of its mesh or only on `share`.
    pub fn gather(
        self: &Arc<Self>,
        id: ObjectId,
        time: f64,
        share: Option<&Members>,
    ) -> Result<FieldAtTime> {
        let place = self.place_of(id)?;
        let dimension = self.dimension(place.mesh)?;
        self.field_width(id)?;
        if dimension > 3 {
            let mesh = self.model.label(place.mesh);
            bail!(Unsupported, "{mesh} has {dimension} dimensions, and fields can have up to 3");
        }
        if time.is_nan() {
            bail!(Bad("time"), "the time is not a number");
        }
        let all = self.members(place.mesh)?;
        let interpreted =
            Interpreted { graph: self.clone(), evaluator: id, place, dimension, time };
        let context = |error: Error| {
            self.model.place(id, error.context(format!("the field {}", self.model.label(id))))
        };
        let gather = |structure: Arc<Structure>| {
            limits::watch(|| structure.gather(&interpreted)).map_err(context)
        };
        if let Some(kept) = self.structures.get(id, share)
            && let Some(gathered) = gather(kept)?
        {
            return Ok(gathered);
        }
        let inputs = place.inputs(dimension, Some(time));
        let elements = share.unwrap_or(&all).clone();
        let plan =
            limits::watch(|| Ok(lower::lower(self, id, &inputs, elements))).map_err(context)?;
        let structure = self.structure(id, plan, place, share).map_err(context)?;
        match gather(structure)? {
            Some(gathered) => Ok(gathered),
            None => bail!(Internal, "a structure does not hold at the time that it was made for"),
        }
    }

    /// A structure with a fault is not kept, since the cause may pass, as that of a missing file does.
    fn structure(
        &self,
        id: ObjectId,
        mut plan: Plan,
        place: MeshArguments,
        share: Option<&Members>,
    ) -> Result<Arc<Structure>> {
        if let ([], [], [(_, error), ..]) =
            (&plan.classes[..], &plan.irreducible[..], &plan.faulty[..])
        {
            return Err(error.clone());
        }
        if share.is_some() {
            plan.narrow()?;
        }
        let dimension = self.dimension(place.mesh)?;
        let (blocks, recipe) = self.blocks_of(&plan, dimension)?;
        plan.drop_values();
        let shapes = limits::watch(|| Ok(self.shapes_of(place.mesh, &plan)))?;
        let domain = |elements: Members| -> Result<_> {
            let shapes = shapes_among(shapes.as_deref().unwrap_or_default(), &elements)?;
            Ok(Domain { dimension, elements, shapes })
        };
        let whole = domain(plan.elements()?)?;
        let sound = blocks.as_ref().map(BlockMaps::elements).transpose()?.unwrap_or_default();
        let sound =
            if sound.len() == whole.elements.len() { whole.clone() } else { domain(sound)? };
        let has_fault = shapes.is_err() || !plan.faulty.is_empty();
        let (share, objects) = (share.cloned(), self.model.objects().len());
        let structure =
            Arc::new(Structure { domain: whole, sound, share, recipe, blocks, plan, objects });
        if !has_fault {
            self.structures.keep(id, structure.clone());
        }
        Ok(structure)
    }

    /// The blocks of the field itself, or else those of its formulas' inputs.
    fn blocks_of(
        &self,
        plan: &Plan,
        dimension: usize,
    ) -> Result<(Option<BlockMaps>, Option<Arc<Recipe>>)> {
        if !plan.irreducible.is_empty() {
            return Ok((None, None));
        }
        if let Some(blocks) = BlockMaps::of(&plan.exprs, &plan.classes, dimension)? {
            return Ok((Some(blocks), None));
        }
        let Some((recipe, inputs)) = Recipe::of(self, plan)? else { return Ok((None, None)) };
        let blocks = BlockMaps::of(&plan.exprs, &inputs, dimension)?;
        let recipe = blocks.is_some().then(|| Arc::new(recipe));
        Ok((blocks, recipe))
    }
}
