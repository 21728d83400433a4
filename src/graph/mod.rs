//! A model as evaluation sees it: frozen, with its annotations gathered, its dialect understood
//! and its arrays indexed.

mod catalog;
mod dialect;
mod formula;
mod free;
mod function;
pub(crate) mod interpret;
mod keys;
mod live;
pub(crate) mod lower;
mod shapes;
mod table;
mod units;
mod walk;

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::SystemTime;

use rustc_hash::{FxHashMap, FxHashSet};

pub use catalog::FieldEntry;
pub(crate) use catalog::MeshArguments;
pub(crate) use formula::{Formula, field_unit};
pub(crate) use function::{Between, Function, Interpolator, Rounding, TimeInterpolator};
pub(crate) use live::LiveGraph;
pub(crate) use table::Table;
pub(crate) use units::Measured;

use crate::array::{Data, Members};
use crate::error::{Diagnostic, Error, Result};
use crate::limits::Limit;
use crate::model::extension::{self, Properties, key};
use crate::model::library::Library;
use crate::model::{Body, Kind, ObjectId, ObjectStore};

/// Results that are worked out once for each object, when first needed.
struct Memo<T>(Mutex<FxHashMap<ObjectId, T>>);

impl<T> Default for Memo<T> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<T: Clone> Memo<T> {
    /// A failure is not kept, since a missing file may turn up.
    fn get(&self, id: ObjectId, make: impl FnOnce() -> Result<T>) -> Result<T> {
        let lock = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(value) = lock().get(&id) {
            return Ok(value.clone());
        }
        let value = make()?;
        Ok(lock().entry(id).or_insert(value).clone())
    }
}

/// A file's length and time of change.
type Stamp = Option<(u64, SystemTime)>;

fn stamp(path: &Path) -> Stamp {
    let metadata = path.metadata().ok()?;
    Some((metadata.len(), metadata.modified().ok()?))
}

pub(crate) struct Graph {
    pub model: ObjectStore,
    /// By subject, in the order in which the subjects were first annotated.
    pub annotations: indexmap::IndexMap<ObjectId, Properties>,
    /// The departures from the format that evaluation allows for.
    pub warnings: Vec<Diagnostic>,
    /// The evaluators that others are made from. Annotations and formulas only look at theirs.
    parts: FxHashSet<ObjectId>,
    units: units::Units,
    dialect: dialect::Dialect,
    free: free::FreeArguments,
    members: Memo<Members>,
    /// Arrays of integers, which several tables may share.
    integers: Memo<(Data, Vec<usize>)>,
    keys: Memo<Arc<keys::Keys>>,
    tables: Memo<Arc<Table>>,
    functions: Memo<Arc<Function>>,
    constants: Memo<Arc<[f64]>>,
    files: Vec<(PathBuf, Stamp)>,
}

impl Graph {
    fn new(model: ObjectStore) -> Self {
        let mut annotations = indexmap::IndexMap::<_, Properties>::new();
        for (subject, properties) in
            model.objects_of(Kind::Reference).iter().filter_map(|&id| model.as_annotation(id))
        {
            annotations.entry(subject).or_default().extend(properties);
        }
        let mut files: Vec<_> = model
            .objects_of(Kind::Resource)
            .iter()
            .filter_map(|&id| Some(model.resource_file(id).ok()?.0))
            .collect();
        files.dedup();
        let mut warnings = Vec::new();
        let is_formula = |id: &ObjectId| {
            annotations.get(id).is_some_and(|all| all.iter().any(|(name, _)| name == key::FORMULA))
        };
        let users = model.objects().filter(|&(id, _)| {
            !model.is_annotation(id) && !model.referent(id).is_some_and(|id| is_formula(&id))
        });
        let users = users.filter_map(|(_, object)| object.as_evaluator());
        let parts = users.flat_map(|evaluator| evaluator.delegates()).collect();
        let (dialect, free) = dialect::understand(&model, &parts, &mut warnings);
        let mut graph = Self {
            parts,
            units: units::Units::default(),
            files: files.into_iter().map(|path| (path.clone(), stamp(&path))).collect(),
            model,
            annotations,
            warnings,
            dialect,
            free,
            members: Memo::default(),
            integers: Memo::default(),
            keys: Memo::default(),
            tables: Memo::default(),
            functions: Memo::default(),
            constants: Memo::default(),
        };
        graph.units = units::Units::find(&graph);
        graph.doubt_shapes();
        graph
    }

    pub fn is_part(&self, id: ObjectId) -> bool {
        self.parts.contains(&id)
    }

    pub fn properties(&self, id: ObjectId) -> &[(String, String)] {
        self.annotations.get(&id).map_or(&[], Vec::as_slice)
    }

    /// The value that an evaluator's annotations give last for this key.
    pub fn property(&self, id: ObjectId, key: &str) -> Option<&str> {
        self.properties(id)
            .iter()
            .rev()
            .find(|(name, _)| name == key)
            .map(|(_, value)| value.as_str())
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

    pub fn is_time(&self, argument: ObjectId) -> bool {
        self.model.name_in(Library::Extension, argument) == Some(extension::TIME)
    }

    /// Gives an error the name and the place of the object that it is about.
    pub fn blame(&self, id: ObjectId, error: Error) -> Error {
        self.model.place(id, error.context(self.model.label(id)))
    }
}
