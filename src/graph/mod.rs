//! What a model's evaluators mean.
//!
//! A [`Graph`] is a snapshot of the objects, with their annotations gathered, their dialect
//! understood and their arrays indexed. It answers which evaluators are fields, interprets any of
//! them, lowers a field to blocks for the kernels, and checks the model. It never changes, so open
//! fields can share it. [`LiveGraph`] makes the next one from it when the model has changed.

mod annotations;
mod catalog;
mod check;
mod dialect;
mod fingerprint;
mod formula;
mod free;
mod function;
pub(crate) mod interpret;
mod keys;
mod live;
pub(crate) mod lower;
mod memo;
mod resources;
mod shapes;
mod structure;
mod table;
#[cfg(test)]
mod tests;
mod units;
mod walk;

use std::sync::Arc;

pub use catalog::FieldEntry;
pub(crate) use catalog::MeshArguments;
pub(crate) use formula::{Formula, field_unit};
pub(crate) use function::{ExternalFunction, Interpolator, TimeInterpolator};
pub(crate) use live::LiveGraph;
pub(crate) use structure::{FieldAtTime, Structure};
pub(crate) use table::Table;
pub(crate) use units::Measured;

use self::memo::Memo;
use crate::array::{Data, Members};
use crate::basis::Shape;
use crate::error::{Diagnostic, Error, Result};
use crate::limits::{self, Limit};
use crate::model::extension::{self, Properties, key};
use crate::model::library::Library;
use crate::model::persistent::PersistentSet;
use crate::model::{Body, ObjectId, ObjectStore};

#[derive(Clone)]
pub(crate) struct Graph {
    pub model: ObjectStore,
    pub annotations: annotations::Annotations,
    /// The evaluators that others are made from. Annotations and formulas only look at theirs.
    parts: PersistentSet<ObjectId>,
    units: units::Units,
    dialect: dialect::Dialect,
    free: free::FreeArguments,
    resources: resources::ResourceUses,
    members: Memo<Members>,
    /// Arrays of integers, which several tables may share.
    integers: Memo<(Data, Vec<usize>)>,
    keys: Memo<Arc<keys::Keys>>,
    tables: Memo<Arc<Table>>,
    functions: Memo<Arc<ExternalFunction>>,
    constants: Memo<Arc<[f64]>>,
    shapes: Memo<Vec<(Shape, Members)>>,
    fingerprints: Memo<u64>,
    structures: structure::Structures,
}

impl Graph {
    fn new(model: ObjectStore) -> Self {
        let mut graph = Self {
            model,
            annotations: Default::default(),
            parts: PersistentSet::default(),
            units: Default::default(),
            dialect: Default::default(),
            free: Default::default(),
            resources: Default::default(),
            members: Memo::default(),
            integers: Memo::default(),
            keys: Memo::default(),
            tables: Memo::default(),
            functions: Memo::default(),
            constants: Memo::default(),
            shapes: Memo::default(),
            fingerprints: Memo::default(),
            structures: Default::default(),
        };
        let is_taken_in = graph.take_in(0);
        debug_assert!(is_taken_in, "with no old objects, none can be read differently");
        graph
    }

    /// Analyses the objects after the first `known`, at a cost that follows their number alone.
    /// Returns false, with the graph unfit for use, if they may change how older ones are read.
    fn take_in(&mut self, known: usize) -> bool {
        let annotated = self.annotations.extend(&self.model, known);
        let is_old = |id: ObjectId| id.index() < known;
        let changes_meaning = |(subject, properties): &(ObjectId, Properties)| {
            is_old(*subject) && properties.iter().any(|(name, _)| name != key::UNIT)
        };
        if annotated.iter().any(changes_meaning) {
            return false;
        }

        let model = &self.model;
        let mut newly_used = Vec::new();
        for (id, object) in model.objects_from(known) {
            let Some(evaluator) = object.as_evaluator() else { continue };
            if model.is_annotation(id) || model.referent(id).is_some_and(|id| self.is_formula(id)) {
                continue;
            }
            for delegate in evaluator.delegates() {
                if !self.parts.contains(&delegate) {
                    self.parts.insert_mut(delegate);
                    newly_used.extend(Some(delegate).filter(|&id| is_old(id)));
                }
            }
        }
        self.resources.extend(model, known);
        let additions = dialect::Additions { model, known, parts: &self.parts, newly_used };
        if !self.dialect.take_in(&additions, &mut self.free) {
            return false;
        }
        self.find_units(known, annotated.iter().map(|(subject, _)| *subject));
        self.doubt_shapes(known)
    }

    /// The departures from the format that evaluation allows for.
    pub fn warnings(&self) -> &[Diagnostic] {
        self.dialect.warnings()
    }

    pub fn is_part(&self, id: ObjectId) -> bool {
        self.parts.contains(&id)
    }

    pub fn properties(&self, id: ObjectId) -> &[(String, String)] {
        self.annotations.all(id)
    }

    /// The value that an evaluator's annotations give last for this key.
    pub fn property(&self, id: ObjectId, key: &str) -> Option<&str> {
        self.annotations.get(id, key)
    }

    pub fn members(&self, ensemble: ObjectId) -> Result<Members> {
        self.members.get(ensemble, || self.model.read_members(ensemble))
    }

    /// The number of reals in an evaluator's value.
    pub fn width(&self, evaluator: ObjectId) -> usize {
        match self.model.value_type(evaluator).map(|value_type| &self.model[value_type].body) {
            Ok(Body::Continuous { components: Some(components) }) => self
                .model
                .ensemble(*components)
                .map_or(1, |ensemble| ensemble.count.max(1) as usize),
            _ => 1,
        }
    }

    /// The same for a field, each of whose components takes some hundred bytes to describe.
    pub fn field_width(&self, evaluator: ObjectId) -> Result<usize> {
        let width = self.width(evaluator);
        let checked = Limit::Expansion
            .check(width.saturating_mul(256), &format!("a field with {width} components"));
        checked.map(|()| width).map_err(|error| self.blame(evaluator, error))
    }

    /// Fails unless there is memory to list the model's fields or results.
    pub fn expect_room_to_list(&self) -> Result<()> {
        limits::expect_room(128 * self.model.objects().len())
    }

    pub fn is_time(&self, argument: ObjectId) -> bool {
        self.model.name_in(Library::Extension, argument) == Some(extension::TIME)
    }

    /// Gives an error the name and the place of the object that it is about.
    pub fn blame(&self, id: ObjectId, error: Error) -> Error {
        self.model.place(id, error.context(self.model.label(id)))
    }
}
