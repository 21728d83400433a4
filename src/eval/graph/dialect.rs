//! The ways in which OpenCMISS-Iron's documents depart from the format, and what they mean.
//!
//! Such a document is valid against the schema, and the classic API shows it as written. So the
//! model stays as it is, and evaluation asks here. Each departure is recognised by something that
//! no conforming document has, and gets a warning.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Graph;
use super::free::FreeArguments;
use crate::error::{Diagnostic, Result, error};
use crate::model::{Definition, Description, Kind, Model, ObjectId, Parameters};

#[derive(Default)]
pub(super) struct Dialect {
    /// The index of each aggregate that omits `BindIndex`, with more than one if that is ambiguous.
    indexes: FxHashMap<ObjectId, Vec<ObjectId>>,
    /// The arguments of each argument that is used as a function without saying so.
    declared: FxHashMap<ObjectId, Vec<ObjectId>>,
    /// The parameter evaluators that list their indexes fastest first, or may do so.
    listings: FxHashMap<ObjectId, Listing>,
}

/// What the sizes of an array say about the order in which its indexes are listed.
#[derive(Clone, Copy, PartialEq)]
enum Listing {
    SlowestFirst,
    FastestFirst,
    Either,
}

impl Dialect {
    pub fn declared<'a>(&'a self, model: &'a Model, id: ObjectId) -> &'a [ObjectId] {
        match model[id].as_evaluator().map_or(&[][..], |evaluator| evaluator.declared_arguments()) {
            [] => self.declared.get(&id).map_or(&[], Vec::as_slice),
            declared => declared,
        }
    }

    pub fn bound_index(&self, model: &Model, id: ObjectId) -> Option<ObjectId> {
        match &model[id].as_evaluator()?.definition {
            Definition::Aggregate(choice) => {
                choice.index.or_else(|| self.indexes.get(&id)?.first().copied())
            }
            _ => None,
        }
    }
}

pub(super) fn understand(
    model: &Model,
    parts: &FxHashSet<ObjectId>,
    warnings: &mut Vec<Diagnostic>,
) -> (Dialect, FreeArguments) {
    let mut warn = |id, message: String| {
        warnings.push(model.place(id, error!(Read, "{} {message}", model.label(id))).into())
    };
    let mut dialect = Dialect::default();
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

/// An aggregate that has binds must have a `BindIndex`. One without binds need not, and is left
/// alone if another evaluator uses it, since that one may bind the argument.
fn omitted_index(
    model: &Model,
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
    model: &Model,
    parts: &FxHashSet<ObjectId>,
    dialect: &Dialect,
    free: &FreeArguments,
) -> Vec<(ObjectId, Vec<ObjectId>)> {
    let value_type = |argument| model.value_type(argument).map(|id| &model[id]).ok();
    let is_of_mesh =
        |&argument: &ObjectId| value_type(argument).is_some_and(|part| part.owner.is_some());
    let mut found = Vec::new();
    for (id, object) in
        model.objects().filter(|(id, _)| !parts.contains(id) || dialect.indexes.contains_key(id))
    {
        let (Some(evaluator), unbound) = (object.as_evaluator(), free.of(id)) else { continue };
        if !unbound.iter().any(is_of_mesh) || unbound.iter().all(is_of_mesh) {
            continue;
        }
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
                    && unbound.contains(input)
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

fn is_bound_below(model: &Model, mut pending: Vec<ObjectId>, argument: ObjectId) -> bool {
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

/// An array that fits both ways follows the others of its document.
fn listings(model: &Model, dialect: &Dialect) -> Vec<(ObjectId, Listing)> {
    let own = |&id: &ObjectId| Some((id, own_listing(model, model.parameters(id).ok()?)?));
    let all: Vec<_> = model.objects_of(Kind::Parameter).iter().filter_map(own).collect();
    let scopes_with = |wanted| -> FxHashSet<_> {
        all.iter()
            .filter(|(_, listing)| *listing == wanted)
            .map(|&(id, _)| model[id].scope)
            .collect()
    };
    let (slowest, fastest) =
        (scopes_with(Listing::SlowestFirst), scopes_with(Listing::FastestFirst));
    let suspect: FxHashSet<_> = dialect.indexes.keys().map(|&id| model[id].scope).collect();
    let settle = |&(id, listing): &(ObjectId, Listing)| {
        let scope = &model[id].scope;
        let listing = match (listing, slowest.contains(scope), fastest.contains(scope)) {
            (Listing::Either, false, true) => Listing::FastestFirst,
            (Listing::Either, true, false) => Listing::SlowestFirst,
            (Listing::Either, false, false) if !suspect.contains(scope) => Listing::SlowestFirst,
            (listing, ..) => listing,
        };
        (listing != Listing::SlowestFirst).then_some((id, listing))
    };
    all.iter().filter_map(settle).collect()
}

fn own_listing(model: &Model, parameters: &Parameters) -> Option<Listing> {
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
