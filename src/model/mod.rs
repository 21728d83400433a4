//! The FieldML object graph: what a session holds, what the C API shows and what is saved.
//!
//! Every change goes through a method that applies the reference library's type rules, so a model
//! is never ill-typed or cyclic. Where a call has several faults, the order of the checks decides
//! which is reported, and follows the reference too.

mod arguments;
mod arrays;
mod derived;
mod evaluators;
pub(crate) mod extension;
mod host;
mod imports;
pub(crate) mod library;
mod object;
mod parallel;
mod parameters;
mod resources;
mod scope;
mod types;

use std::path::PathBuf;

use rustc_hash::FxHashMap;

pub(crate) use host::HostFunction;
pub(crate) use imports::SourceKey;
pub use object::ObjectId;
pub(crate) use object::{
    Body, Choice, Content, DataSource, Definition, Description, Ensemble, Evaluator, Inline, Kind,
    MemberForm, MeshType, Object, Parameters, Resource,
};
pub(crate) use resources::{Extent, HDF5, PLAIN_TEXT};
pub(crate) use scope::Scope;
pub(crate) use types::component_name;

use self::derived::Tracked;
use crate::error::{Diagnostic, Error, Result, bail, error};

/// The objects of a FieldML region, with all that it imports.
#[derive(Clone, Debug)]
pub(crate) struct ObjectStore {
    objects: Tracked<Vec<Object>>,
    /// One for each document. The first is the model's own.
    scopes: Tracked<Vec<Scope>>,
    /// The scope that new objects go into, which is the first except while an import loads.
    current: usize,
    /// Scopes in the order in which they finished loading. This numbers the import sources.
    finished: Vec<usize>,
    /// The first object declared under each name, in any scope.
    declared: FxHashMap<String, ObjectId>,
    by_kind: [Vec<ObjectId>; Kind::ALL.len()],
    argument_sets: arguments::Cache,
    warnings: indexmap::IndexSet<Diagnostic>,
    /// The files that were read to make the model, apart from those of data resources.
    pub(crate) inputs: Vec<PathBuf>,
}

impl ObjectStore {
    /// An empty model whose region is called `name`.
    pub(crate) fn new(name: &str) -> Self {
        let mut model = Self::loading(Scope::named(name));
        model.finish_scope();
        model
    }

    /// A model whose document is about to be read. It ends with `finish_scope`.
    pub(crate) fn loading(scope: Scope) -> Self {
        Self {
            objects: Tracked::new(Vec::new()),
            scopes: Tracked::new(vec![scope]),
            current: 0,
            finished: Vec::new(),
            declared: FxHashMap::default(),
            by_kind: Default::default(),
            argument_sets: arguments::Cache::default(),
            warnings: indexmap::IndexSet::new(),
            inputs: Vec::new(),
        }
    }

    /// Records a departure from a format that was accepted. A repeat counts once.
    pub(crate) fn warn(&mut self, warning: Diagnostic) {
        self.warnings.insert(warning);
    }

    pub(crate) fn recorded_warnings(&self) -> impl Iterator<Item = &Diagnostic> {
        self.warnings.iter()
    }

    /// Every object, those of imported documents included, in the order of their handles.
    pub(crate) fn objects(&self) -> impl ExactSizeIterator<Item = (ObjectId, &Object)> + Clone {
        self.objects.iter().enumerate().map(|(index, object)| (ObjectId(index as i32), object))
    }

    pub(crate) fn get(&self, id: ObjectId) -> Option<&Object> {
        self.objects.get(usize::try_from(id.0).ok()?)
    }

    pub(crate) fn object(&self, id: ObjectId) -> Result<&Object> {
        self.get(id).ok_or_else(|| error!(UnknownObject, "there is no object with handle {}", id.0))
    }

    pub(crate) fn object_mut(&mut self, id: ObjectId) -> Result<&mut Object> {
        self.object(id)?;
        Ok(&mut self.objects[id.index()])
    }

    /// How messages call an object: by its local name if it has one, in quotes.
    pub(crate) fn label(&self, id: ObjectId) -> String {
        match self.get(id) {
            Some(object) => format!("{:?}", self.local_name(id).unwrap_or(&object.name)),
            None => format!("handle {}", id.0),
        }
    }

    /// Gives an error the file and line at which `id` is declared.
    pub(crate) fn place(&self, id: ObjectId, error: Error) -> Error {
        match self
            .get(id)
            .and_then(|object| Some((self.scopes[object.scope].file.clone()?, object)))
        {
            Some((file, object)) => error.at(file, object.line),
            None => error,
        }
    }

    fn wrong_kind(&self, id: ObjectId, expected: &str) -> Error {
        match self.get(id) {
            Some(object) => {
                let (name, kind) = (self.label(id), object.kind().description());
                error!(InvalidObject, "{name} is {kind}, but {expected} is needed")
            }
            None => error!(InvalidObject, "there is no object with handle {}", id.0),
        }
    }

    /// Refuses an object that the region can not refer to. The null handle passes, and fails
    /// whichever check comes next.
    fn require_local(&self, ids: &[ObjectId]) -> Result<()> {
        match ids.iter().find(|&&id| id != ObjectId::NONE && self.local_name(id).is_none()) {
            Some(&id) => {
                bail!(NonLocal, "{} is neither declared nor imported here", self.label(id))
            }
            None => Ok(()),
        }
    }

    pub(crate) fn require_free_name(&self, name: &str) -> Result<()> {
        if self.find(name).is_some() {
            bail!(NameCollision, "the name {name:?} is already in use");
        }
        Ok(())
    }

    fn add(&mut self, name: &str, body: Body) -> Result<ObjectId> {
        self.require_free_name(name)?;
        let Ok(number) = i32::try_from(self.objects.len()) else {
            bail!(Limit, "a model cannot have more than 2^31 objects");
        };
        let id = ObjectId(number);
        let object = Object::new(name, self.current, body);
        self.by_kind[object.kind() as usize].push(id);
        self.objects.push(object);
        self.scopes[self.current].names.insert(name.into(), id);
        self.declared.entry(name.into()).or_insert(id);
        Ok(id)
    }

    /// Adds an object that comes into being with `owner`, and is not declared on its own.
    fn add_part(&mut self, name: &str, body: Body, owner: ObjectId) -> Result<ObjectId> {
        let id = self.add(name, body)?;
        self.objects[id.index()].owner = Some(owner);
        Ok(id)
    }

    /// The objects of one kind, in the order of their handles.
    pub(crate) fn objects_of(&self, kind: Kind) -> &[ObjectId] {
        &self.by_kind[kind as usize]
    }
}

impl std::ops::Index<ObjectId> for ObjectStore {
    type Output = Object;

    /// For identifiers that the model itself holds, which are always valid.
    fn index(&self, id: ObjectId) -> &Object {
        &self.objects[id.index()]
    }
}
