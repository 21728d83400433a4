//! The ways in which OpenCMISS-Iron's documents depart from the format, and what they mean.
//!
//! Such a document is valid against the schema, and the classic API shows it as written. So the
//! model stays as it is, and evaluation asks here. Each departure is recognised by something that
//! no conforming document has, and gets a warning.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::free::FreeArguments;
use super::{Function, Graph};
use crate::basis::Shape;
use crate::error::{Diagnostic, Result, error};
use crate::model::{Definition, Description, Kind, ObjectId, ObjectStore, Parameters};

#[derive(Default)]
pub(super) struct Dialect {
    /// The index of each aggregate that omits `BindIndex`, with more than one if that is ambiguous.
    indexes: FxHashMap<ObjectId, Vec<ObjectId>>,
    /// The arguments of each argument that is used as a function without saying so.
    declared: FxHashMap<ObjectId, Vec<ObjectId>>,
    /// The arguments of each evaluator that declares a whole mesh argument, with its chart and
    /// element in its place. That is no departure.
    divided: FxHashMap<ObjectId, Vec<ObjectId>>,
    /// The parameter evaluators that list their indexes fastest first, or may do so.
    listings: FxHashMap<ObjectId, Listing>,
    /// The true shape of each mesh that names a square or a cube whatever its elements are.
    shapes: FxHashMap<ObjectId, Shape>,
}

/// What the sizes of an array say about the order in which its indexes are listed.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Listing {
    SlowestFirst,
    FastestFirst,
    Either,
}

impl Dialect {
    pub fn declared<'a>(&'a self, model: &'a ObjectStore, id: ObjectId) -> &'a [ObjectId] {
        match model[id].as_evaluator().map_or(&[][..], |evaluator| evaluator.declared_arguments()) {
            [] => self.declared.get(&id).map_or(&[], Vec::as_slice),
            declared => self.divided.get(&id).map_or(declared, Vec::as_slice),
        }
    }

    pub fn bound_index(&self, model: &ObjectStore, id: ObjectId) -> Option<ObjectId> {
        match &model[id].as_evaluator()?.definition {
            Definition::Aggregate(choice) => {
                choice.index.or_else(|| self.indexes.get(&id)?.first().copied())
            }
            _ => None,
        }
    }
}

pub(super) fn understand(
    model: &ObjectStore,
    parts: &FxHashSet<ObjectId>,
    warnings: &mut Vec<Diagnostic>,
) -> (Dialect, FreeArguments) {
    let mut warn = |id, message: String| {
        warnings.push(model.place(id, error!(Read, "{} {message}", model.label(id))).into())
    };
    let mut dialect = Dialect { divided: divided_arguments(model), ..Dialect::default() };
    let mut free = FreeArguments::find(model, &mut dialect, |free, dialect, id| {
        let candidates = omitted_index(model, free, id, parts.contains(&id));
        if let [index] = candidates[..] {
            warn(
                id,
                format!("has no BindIndex, so its index is taken to be {}", model.label(index)),
            );
        }
        if !candidates.is_empty() {
            dialect.indexes.insert(id, candidates);
        }
    });
    for (argument, inputs) in undeclared_functions(model, parts, &dialect, &free) {
        let names: Vec<_> = inputs.iter().map(|&input| model.label(input)).collect();
        if dialect.declared.insert(argument, inputs).is_none() {
            warn(
                argument,
                format!(
                    "declares no arguments, but is used as a function of {}",
                    names.join(" and ")
                ),
            );
        }
    }
    if !dialect.declared.is_empty() {
        free = FreeArguments::find(model, &mut dialect, |_, _, _| {});
    }
    for (id, listing) in listings(model, &dialect) {
        if listing == Listing::FastestFirst {
            let has_order = model
                .parameters(id)
                .is_ok_and(|parameters| parameters.dense.iter().any(|(_, order)| order.is_some()));
            let order = if has_order { ", and its order gives each member's column" } else { "" };
            warn(
                id,
                format!("lists its dense indexes fastest first, as OpenCMISS-Iron does{order}"),
            );
        }
        dialect.listings.insert(id, listing);
    }
    (dialect, free)
}

/// Nothing can be bound to a mesh argument, so to declare one is to declare its two parts.
fn divided_arguments(model: &ObjectStore) -> FxHashMap<ObjectId, Vec<ObjectId>> {
    let parts = |&argument: &ObjectId| match model.mesh_argument_parts(argument) {
        Some((chart, element)) => vec![chart, element],
        None => vec![argument],
    };
    let divide = |&id: &ObjectId| {
        let declared = model[id].as_evaluator()?.declared_arguments();
        declared.iter().find(|&&argument| model.mesh_argument_parts(argument).is_some())?;
        let divided: BTreeSet<_> = declared.iter().flat_map(parts).collect();
        Some((id, divided.into_iter().collect()))
    };
    let kinds = [Kind::Argument, Kind::External];
    kinds.into_iter().flat_map(|kind| model.objects_of(kind)).filter_map(divide).collect()
}

/// An aggregate that has binds must have a `BindIndex`. One without binds need not, and is left
/// alone if another evaluator uses it, since that one may bind the argument.
fn omitted_index(
    model: &ObjectStore,
    free: &FreeArguments,
    id: ObjectId,
    is_part: bool,
) -> Vec<ObjectId> {
    let Ok(evaluator) = model.evaluator(id) else { return Vec::new() };
    let lacks_index =
        matches!(&evaluator.definition, Definition::Aggregate(choice) if choice.index.is_none());
    if !lacks_index || (evaluator.binds.is_empty() && is_part) {
        return Vec::new();
    }
    let components = model.components(evaluator.value_type).ok().flatten();
    let mut candidates: Vec<_> =
        evaluator.delegates().into_iter().flat_map(|delegate| free.of(delegate)).copied().collect();
    candidates.retain(|argument| {
        model.value_type(*argument).ok() == components && !evaluator.binds.contains_key(argument)
    });
    candidates.sort_unstable();
    candidates.dedup();
    candidates
}

/// A field may bind node parameters to an argument that does not declare the node. The node then
/// seems unbound, although the field's own delegates bind it.
fn undeclared_functions(
    model: &ObjectStore,
    parts: &FxHashSet<ObjectId>,
    dialect: &Dialect,
    free: &FreeArguments,
) -> Vec<(ObjectId, Vec<ObjectId>)> {
    let value_type = |argument| model.value_type(argument).map(|id| &model[id]).ok();
    let is_of_mesh =
        |&argument: &ObjectId| value_type(argument).is_some_and(|part| part.owner.is_some());
    // Each evaluator through which an argument stays unbound in what would otherwise be a field.
    let mut loose = BTreeSet::new();
    let mut pending = Vec::new();
    for (id, _) in
        model.objects().filter(|(id, _)| !parts.contains(id) || dialect.indexes.contains_key(id))
    {
        let unbound = free.of(id).iter().filter(|argument| !is_of_mesh(argument));
        pending.extend(unbound.map(|&argument| (id, argument)));
    }
    while let Some((id, argument)) = pending.pop() {
        let unbound = free.of(id);
        if unbound.contains(&argument)
            && unbound.iter().any(is_of_mesh)
            && loose.insert((id, argument))
            && let Some(evaluator) = model[id].as_evaluator()
            && !evaluator.binds.contains_key(&argument)
        {
            pending.extend(evaluator.delegates().into_iter().map(|below| (below, argument)));
        }
    }
    let mut binders: Vec<_> = loose.iter().map(|&(id, _)| id).collect();
    binders.dedup();
    let mut found = Vec::new();
    for id in binders {
        let Some(evaluator) = model[id].as_evaluator() else { continue };
        for (&argument, &source) in evaluator
            .binds
            .iter()
            .filter(|(argument, _)| dialect.declared(model, **argument).is_empty())
        {
            let is_input = |input: &ObjectId| {
                let is_ensemble =
                    value_type(*input).is_some_and(|object| object.kind() == Kind::Ensemble);
                is_ensemble
                    && !is_of_mesh(input)
                    && loose.contains(&(id, *input))
                    && is_bound_below(model, evaluator.operands(), *input)
            };
            let inputs: Vec<_> = free.of(source).iter().copied().filter(is_input).collect();
            if !inputs.is_empty() {
                found.push((argument, inputs));
            }
        }
    }
    found
}

fn is_bound_below(model: &ObjectStore, mut pending: Vec<ObjectId>, argument: ObjectId) -> bool {
    let mut seen = FxHashSet::default();
    while let Some(id) = pending.pop() {
        if let Some(evaluator) = model[id].as_evaluator().filter(|_| seen.insert(id)) {
            if evaluator.binds.contains_key(&argument) {
                return true;
            }
            pending.extend(evaluator.delegates());
        }
    }
    false
}

/// The ensembles of elements, and those that a map from elements yields, such as nodes.
fn counting_ensembles(model: &ObjectStore) -> FxHashSet<ObjectId> {
    let elements =
        model.objects_of(Kind::Mesh).iter().filter_map(|&id| model.mesh(id).ok()?.elements);
    let by_element = |&&id: &&ObjectId| {
        let is_element = |index| model.value_type(index).is_ok_and(|of| model[of].owner.is_some());
        model.parameters(id).is_ok_and(|parameters| parameters.indexes().any(is_element))
    };
    let maps = model.objects_of(Kind::Parameter).iter().filter(by_element);
    elements.chain(maps.filter_map(|&id| model.value_type(id).ok())).collect()
}

/// An array that fits both ways follows the others of its document. Iron names the element or the
/// node last, so arrays that name it first are judged apart. A program may have added them since.
fn listings(model: &ObjectStore, dialect: &Dialect) -> Vec<(ObjectId, Listing)> {
    let counting = counting_ensembles(model);
    let own = |&id: &ObjectId| {
        let parameters = model.parameters(id).ok()?;
        let ends = [parameters.dense.first()?, parameters.dense.last()?];
        let [first, last] =
            ends.map(|&(index, _)| model.value_type(index).is_ok_and(|of| counting.contains(&of)));
        Some((id, own_listing(model, parameters)?, first && !last))
    };
    let all: Vec<_> = model.objects_of(Kind::Parameter).iter().filter_map(own).collect();
    let seen: FxHashSet<_> =
        all.iter().map(|&(id, listing, is_usual)| (model[id].scope, listing, is_usual)).collect();
    let suspect: FxHashSet<_> =
        dialect.indexes.keys().chain(dialect.declared.keys()).map(|&id| model[id].scope).collect();
    let settle = |&(id, listing, is_usual): &(ObjectId, Listing, bool)| {
        let scope = model[id].scope;
        let among = |is_usual| {
            [Listing::SlowestFirst, Listing::FastestFirst]
                .map(|listing| seen.contains(&(scope, listing, is_usual)))
        };
        let evidence = match among(is_usual) {
            [false, false] if !is_usual && !suspect.contains(&scope) => among(true),
            alike => alike,
        };
        let listing = match (listing, evidence) {
            (Listing::Either, [false, true]) => Listing::FastestFirst,
            (Listing::Either, [true, false]) => Listing::SlowestFirst,
            (Listing::Either, [false, false]) if is_usual || !suspect.contains(&scope) => {
                Listing::SlowestFirst
            }
            (listing, _) => listing,
        };
        (listing != Listing::SlowestFirst).then_some((id, listing))
    };
    all.iter().filter_map(settle).collect()
}

fn own_listing(model: &ObjectStore, parameters: &Parameters) -> Option<Listing> {
    if parameters.description != Some(Description::Dense) || parameters.dense.len() < 2 {
        return None;
    }
    let extents = |source| {
        let window = &model.source(source).ok()?.window;
        let visible = |axis: usize| {
            Some(window.sizes[axis]).filter(|&size| size > 0).or(window.raw_sizes[axis]
                .checked_sub(window.offsets[axis])
                .filter(|&size| size > 0))
        };
        let declared: Option<Vec<_>> = (0..window.sizes.len()).map(visible).collect();
        declared.or_else(|| Some(model.array(source, crate::array::NumberKind::Real).ok()?.1))
    };
    let size = |&(index, order): &(ObjectId, Option<ObjectId>)| match order {
        Some(order) => extents(order)?.first().copied(),
        None => usize::try_from(model.ensemble(model.value_type(index).ok()?).ok()?.count).ok(),
    };
    let (sizes, extents) = (
        parameters.dense.iter().map(size).collect::<Option<Vec<_>>>()?,
        extents(parameters.values?)?,
    );
    match (sizes == extents, sizes.iter().rev().eq(&extents)) {
        // With one member in each index there is nothing to confuse.
        _ if sizes.iter().all(|&size| size == 1) => None,
        (true, true) => Some(Listing::Either),
        (true, false) => Some(Listing::SlowestFirst),
        (false, true) => Some(Listing::FastestFirst),
        (false, false) => None,
    }
}

impl Graph {
    /// Finds the meshes whose one shape, a square or a cube, none of their bases has. Only a document
    /// that departs from the format otherwise is doubted.
    pub(super) fn doubt_shapes(&mut self) {
        let Dialect { indexes, declared, listings, .. } = &self.dialect;
        let departures = indexes.keys().chain(declared.keys()).chain(listings.keys());
        let suspect: FxHashSet<_> = departures.map(|&id| self.model[id].scope).collect();
        for &mesh in self.model.objects_of(Kind::Mesh) {
            if suspect.contains(&self.model[mesh].scope)
                && let Some((named, shape)) = self.misnamed_shape(mesh)
            {
                let warning = error!(
                    Read,
                    "{} names the shape {named}, but all its bases are for a {shape}, which is taken as its shape",
                    self.model.label(mesh)
                );
                self.warnings.push(self.model.place(mesh, warning).into());
                self.dialect.shapes.insert(mesh, shape);
            }
        }
    }

    /// The shape that a mesh names, and the other one that its bases have.
    fn misnamed_shape(&self, mesh: ObjectId) -> Option<(Shape, Shape)> {
        let model = &self.model;
        let function = |id: ObjectId| {
            (model[id].kind() == Kind::External && !self.is_formula(id))
                .then(|| self.function(id).ok())?
        };
        let Function::Shape(named @ (Shape::Square | Shape::Cube), _) =
            *function(model.mesh(mesh).ok()?.shapes?)?
        else {
            return None;
        };
        let shape_of = |&id: &ObjectId| {
            let function = function(model.referent(id)?)?;
            let Function::Interpolate(interpolator) = &*function else { return None };
            let place = self.mesh_arguments(id).ok()??;
            (place.mesh == mesh && interpolator.basis.len() > 1).then(|| interpolator.basis.shape())
        };
        let mut shapes = model.objects_of(Kind::Reference).iter().filter_map(shape_of);
        let shape = shapes.next()?;
        (shape != named
            && self.dimension(mesh) == Ok(shape.dimension())
            && shapes.all(|other| other == shape))
        .then_some((named, shape))
    }

    /// The shape of all of a mesh's elements, if it is not the one that the mesh names.
    pub fn corrected_shape(&self, mesh: ObjectId) -> Option<Shape> {
        self.dialect.shapes.get(&mesh).copied()
    }

    /// The arguments of an argument or external evaluator.
    pub fn declared_arguments(&self, id: ObjectId) -> &[ObjectId] {
        self.dialect.declared(&self.model, id)
    }

    /// The argument that an aggregate binds to each of its components in turn.
    pub fn bound_index(&self, id: ObjectId) -> Result<Option<ObjectId>> {
        if let Some([first, second, ..]) = self.dialect.indexes.get(&id).map(Vec::as_slice) {
            let (first, second) = (self.model.label(*first), self.model.label(*second));
            return Err(self.blame(
                id,
                error!(
                    Inconsistent,
                    "it has no BindIndex, and both {first} and {second} could be its index"
                ),
            ));
        }
        Ok(self.dialect.bound_index(&self.model, id))
    }

    /// Whether a parameter evaluator's dense indexes, and their orders, are in Iron's manner.
    pub(super) fn lists_fastest_first(&self, id: ObjectId) -> Result<bool> {
        match self.dialect.listings.get(&id) {
            Some(Listing::Either) => Err(error!(
                Inconsistent,
                "the order of its dense indexes is ambiguous: its array fits both ways, and the document departs from \
                 the format elsewhere. List every index slowest first, and give every aggregate its BindIndex"
            )),
            listing => Ok(listing.is_some()),
        }
    }
}
