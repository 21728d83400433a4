//! The ways in which OpenCMISS-Iron's documents depart from the format, and what they mean.
//!
//! Such a document is valid against the schema, and the classic API shows it as written. So the
//! model stays as it is, and evaluation asks here. Each departure is recognised by something that
//! no conforming document has, and gets a warning.
//!
//! A departure is judged by evidence from the whole document. Objects that are added later are
//! judged by the same evidence, and if they depart themselves or add to it, all is judged anew.

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::free::FreeArguments;
use super::{ExternalFunction, Graph};
use crate::basis::Shape;
use crate::error::{Diagnostic, Result, error};
use crate::model::persistent::{PersistentMap, PersistentSet};
use crate::model::{Definition, Description, Kind, Object, ObjectId, ObjectStore, Parameters};

#[derive(Clone, Default)]
pub(super) struct Dialect {
    /// The index of each aggregate that omits `BindIndex`, with more than one if that is ambiguous.
    indexes: PersistentMap<ObjectId, Vec<ObjectId>>,
    /// The arguments of each argument that is used as a function without saying so.
    declared: PersistentMap<ObjectId, Vec<ObjectId>>,
    /// The arguments of each evaluator that declares a whole mesh argument, with its chart and
    /// element in its place. That is no departure.
    divided: PersistentMap<ObjectId, Vec<ObjectId>>,
    /// The parameter evaluators that list their indexes fastest first, or may do so.
    listings: PersistentMap<ObjectId, Listing>,
    /// The true shape of each mesh that names a square or a cube whatever its elements are.
    shapes: PersistentMap<ObjectId, Shape>,
    warnings: Arc<Vec<Diagnostic>>,
    /// The free arguments without the help of `declared`.
    as_written: FreeArguments,
    /// The ensembles of elements, and those that a map from elements yields, such as nodes.
    counting: PersistentSet<ObjectId>,
    /// The listings that each scope has, with whether the element or node is named first.
    seen: PersistentSet<(usize, Listing, bool)>,
    /// The scopes that have an entry in `indexes` or `declared`.
    suspect: PersistentSet<usize>,
}

/// The objects after the first `known`, which are still to be judged.
pub(super) struct Additions<'a> {
    pub model: &'a ObjectStore,
    pub known: usize,
    /// All the evaluators that others are made from.
    pub parts: &'a PersistentSet<ObjectId>,
    /// The known ones among them that no known evaluator uses.
    pub newly_used: Vec<ObjectId>,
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
            [] if self.declared.is_empty() => &[],
            declared @ [_, ..] if self.divided.is_empty() => declared,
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

impl Dialect {
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    fn warn(&mut self, model: &ObjectStore, id: ObjectId, message: String) {
        let warning = model.place(id, error!(Read, "{} {message}", model.label(id)));
        Arc::make_mut(&mut self.warnings).push(warning.into());
    }

    /// Judges the additions, and gives them their free arguments. Returns false if the known
    /// objects must be judged anew.
    pub fn take_in(&mut self, additions: &Additions<'_>, free: &mut FreeArguments) -> bool {
        let &Additions { model, known, .. } = additions;
        if additions.newly_used.iter().any(|&id| self.was_judged_unused(model, id)) {
            return false;
        }
        let findings =
            |dialect: &Self| [dialect.indexes.size(), dialect.listings.size(), dialect.seen.size()];
        let (before, declared) = (findings(self), std::mem::take(&mut self.declared));
        self.divide_mesh_arguments(model, known);
        self.find_omitted_indexes(additions);
        let functions = undeclared_functions(additions, self);
        self.declared = declared;
        if known > 0 && functions.iter().any(|(id, inputs)| self.declared.get(id) != Some(inputs)) {
            return false;
        }
        for (argument, inputs) in functions {
            self.declare_function(model, argument, inputs);
        }
        if self.declared.is_empty() {
            free.clone_from(&self.as_written);
        } else {
            free.extend(model, known, self, |_, _, _| {});
        }
        let counts_old_ensemble = self.find_counting_ensembles(model, known);
        self.find_listings(model, known);
        known == 0 || (findings(self) == before && !counts_old_ensemble)
    }

    /// Whether a finding may rest on this evaluator's being used by no other.
    fn was_judged_unused(&self, model: &ObjectStore, id: ObjectId) -> bool {
        let free = self.as_written.of(id);
        let of_mesh = free.iter().filter(|&&argument| is_of_mesh(model, argument)).count();
        let is_loose = 0 < of_mesh && of_mesh < free.len();
        self.indexes.contains_key(&id) || (is_loose && !self.declared.is_empty())
    }

    /// Nothing can be bound to a mesh argument, so to declare one is to declare its two parts.
    fn divide_mesh_arguments(&mut self, model: &ObjectStore, known: usize) {
        let parts = |&argument: &ObjectId| match model.mesh_argument_parts(argument) {
            Some((chart, element)) => vec![chart, element],
            None => vec![argument],
        };
        for (id, object) in model.objects_from(known) {
            let declared = object.as_evaluator().map_or(&[][..], |own| own.declared_arguments());
            if declared.iter().any(|&argument| model.mesh_argument_parts(argument).is_some()) {
                let divided: BTreeSet<_> = declared.iter().flat_map(parts).collect();
                self.divided.insert_mut(id, divided.into_iter().collect());
            }
        }
    }

    fn find_omitted_indexes(&mut self, &Additions { model, known, parts, .. }: &Additions<'_>) {
        let mut free = std::mem::take(&mut self.as_written);
        free.extend(model, known, self, |free, dialect, id| {
            let candidates = omitted_index(model, free, id, parts.contains(&id));
            if let [index] = candidates[..] {
                let index = model.label(index);
                dialect.warn(
                    model,
                    id,
                    format!("has no BindIndex, so its index is taken to be {index}"),
                );
            }
            if !candidates.is_empty() {
                dialect.indexes.insert_mut(id, candidates);
                dialect.suspect.insert_mut(model[id].scope);
            }
        });
        self.as_written = free;
    }

    fn declare_function(&mut self, model: &ObjectStore, argument: ObjectId, inputs: Vec<ObjectId>) {
        if !self.declared.contains_key(&argument) {
            let names: Vec<_> = inputs.iter().map(|&input| model.label(input)).collect();
            let names = names.join(" and ");
            self.warn(
                model,
                argument,
                format!("declares no arguments, but is used as a function of {names}"),
            );
        }
        self.declared.insert_mut(argument, inputs);
        self.suspect.insert_mut(model[argument].scope);
    }

    /// Returns whether an ensemble among the first `known` objects is newly found to count.
    fn find_counting_ensembles(&mut self, model: &ObjectStore, known: usize) -> bool {
        let mut has_old = false;
        for (id, object) in model.objects_from(known) {
            let is_by_element = |parameters: &Parameters| {
                parameters.indexes().any(|index| is_of_mesh(model, index))
            };
            let counted = match object.kind() {
                Kind::Mesh => model.mesh(id).ok().and_then(|mesh| mesh.elements),
                Kind::Parameter if model.parameters(id).is_ok_and(is_by_element) => {
                    model.value_type(id).ok()
                }
                _ => None,
            };
            let is_new =
                |&id: &ObjectId| model[id].kind() == Kind::Ensemble && !self.counting.contains(&id);
            if let Some(ensemble) = counted.filter(is_new) {
                has_old |= ensemble.index() < known;
                self.counting.insert_mut(ensemble);
            }
        }
        has_old
    }

    /// An array that fits both ways follows the others of its document. Iron names the element or
    /// the node last, so arrays that name it first are judged apart. A program may have added them.
    fn find_listings(&mut self, model: &ObjectStore, known: usize) {
        let own = |id: ObjectId| {
            let parameters = model.parameters(id).ok()?;
            let ends = [parameters.dense.first()?, parameters.dense.last()?];
            let [first, last] = ends.map(|&(index, _)| {
                model.value_type(index).is_ok_and(|of| self.counting.contains(&of))
            });
            Some((id, own_listing(model, parameters)?, first && !last))
        };
        let added =
            model.objects_from(known).filter(|(_, object)| object.kind() == Kind::Parameter);
        let added: Vec<_> = added.filter_map(|(id, _)| own(id)).collect();
        for &(id, listing, is_usual) in &added {
            self.seen.insert_mut((model[id].scope, listing, is_usual));
        }
        for (id, listing, is_usual) in added {
            let listing = match listing {
                Listing::Either => self.listing_by_evidence(model[id].scope, is_usual),
                certain => certain,
            };
            if listing == Listing::FastestFirst {
                let has_order = model.parameters(id).is_ok_and(|parameters| {
                    parameters.dense.iter().any(|(_, order)| order.is_some())
                });
                let order =
                    if has_order { ", and its order gives each member's column" } else { "" };
                self.warn(
                    model,
                    id,
                    format!("lists its dense indexes fastest first, as OpenCMISS-Iron does{order}"),
                );
            }
            if listing != Listing::SlowestFirst {
                self.listings.insert_mut(id, listing);
            }
        }
    }

    fn listing_by_evidence(&self, scope: usize, is_usual: bool) -> Listing {
        let is_suspect = self.suspect.contains(&scope);
        let among = |is_usual| {
            [Listing::SlowestFirst, Listing::FastestFirst]
                .map(|listing| self.seen.contains(&(scope, listing, is_usual)))
        };
        let evidence = match among(is_usual) {
            [false, false] if !is_usual && !is_suspect => among(true),
            alike => alike,
        };
        match evidence {
            [false, true] => Listing::FastestFirst,
            [true, false] => Listing::SlowestFirst,
            [false, false] if is_usual || !is_suspect => Listing::SlowestFirst,
            _ => Listing::Either,
        }
    }
}

/// Whether an evaluator yields the element or the chart of a mesh.
fn is_of_mesh(model: &ObjectStore, id: ObjectId) -> bool {
    model.value_type(id).is_ok_and(|of| model[of].owner.is_some())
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
    &Additions { model, known, parts, .. }: &Additions<'_>,
    dialect: &Dialect,
) -> Vec<(ObjectId, Vec<ObjectId>)> {
    let free = &dialect.as_written;
    let value_type = |argument| model.value_type(argument).map(|id| &model[id]).ok();
    let is_of_mesh = |&argument: &ObjectId| is_of_mesh(model, argument);
    // Each evaluator through which an argument stays unbound in what would otherwise be a field.
    let mut loose = BTreeSet::new();
    let mut pending = Vec::new();
    for (id, _) in model
        .objects_from(known)
        .filter(|(id, _)| !parts.contains(id) || dialect.indexes.contains_key(id))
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
    /// that departs from the format otherwise is doubted. Returns false if the objects after the
    /// first `known` may change the verdict on an older mesh.
    pub(super) fn doubt_shapes(&mut self, known: usize) -> bool {
        let Dialect { suspect, listings, .. } = &self.dialect;
        if known > 0 {
            let is_basis = |id| {
                self.plain_function(id)
                    .is_some_and(|function| matches!(*function, ExternalFunction::Interpolate(_)))
            };
            let bears_on_shapes = |(id, object): (ObjectId, &Object)| {
                object.kind() == Kind::Mesh || self.model.referent(id).is_some_and(is_basis)
            };
            let conforms = suspect.is_empty() && listings.is_empty();
            return conforms || !self.model.objects_from(known).any(bears_on_shapes);
        }
        let listed = listings.keys().map(|&id| self.model[id].scope);
        let departing: FxHashSet<_> = suspect.iter().copied().chain(listed).collect();
        for &mesh in self.model.objects_of(Kind::Mesh) {
            if departing.contains(&self.model[mesh].scope)
                && let Some((named, shape)) = self.misnamed_shape(mesh)
            {
                let message = format!(
                    "names the shape {named}, but all its bases are for a {shape}, which is taken as its shape"
                );
                self.dialect.warn(&self.model, mesh, message);
                self.dialect.shapes.insert_mut(mesh, shape);
            }
        }
        true
    }

    /// The meaning of an external evaluator that is no formula.
    fn plain_function(&self, id: ObjectId) -> Option<Arc<ExternalFunction>> {
        let is_plain = self.model[id].kind() == Kind::External && !self.is_formula(id);
        is_plain.then(|| self.function(id).ok())?
    }

    /// The shape that a mesh names, and the other one that its bases have.
    fn misnamed_shape(&self, mesh: ObjectId) -> Option<(Shape, Shape)> {
        let model = &self.model;
        let ExternalFunction::Shape(named @ (Shape::Square | Shape::Cube), _) =
            *self.plain_function(model.mesh(mesh).ok()?.shapes?)?
        else {
            return None;
        };
        let shape_of = |&id: &ObjectId| {
            let function = self.plain_function(model.referent(id)?)?;
            let ExternalFunction::Interpolate(interpolator) = &*function else { return None };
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
