//! The FieldML object graph: what a session holds, what the C API shows and what is saved.
//!
//! Every change goes through a method that applies the reference library's type rules, so a model
//! is never ill-typed or cyclic. Where a call has several faults, the order of the checks decides
//! which is reported, and follows the reference too.

mod arguments;
mod arrays;
mod changes;
mod evaluators;
pub(crate) mod extension;
mod host;
mod imports;
pub(crate) mod library;
mod object;
mod parallel;
mod parameters;
pub(crate) mod persistent;
mod resources;
mod scope;
mod types;

use std::path::PathBuf;
use std::sync::Arc;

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

use self::persistent::{PagedList, PersistentList, PersistentMap, PersistentSet};
use crate::error::{Diagnostic, Error, Result, bail, error};
use crate::io::array_file::ArrayFile;
use crate::limits::{self, Limit};

/// The most that a usual object takes, with its binds and its entries in the indexes.
const OBJECT_BYTES: usize = 2048;

/// The objects of a FieldML region, with all that it imports. A clone copies none of them.
#[derive(Clone, Debug)]
pub(crate) struct ObjectStore {
    objects: PagedList<Object>,
    /// One for each document. The first is the model's own.
    scopes: Vec<Arc<Scope>>,
    /// The scope that new objects go into, which is the first except while an import loads.
    current: usize,
    /// Scopes in the order in which they finished loading. This numbers the import sources.
    finished: Vec<usize>,
    /// The first object declared under each name, in any scope.
    declared: PersistentMap<String, ObjectId>,
    by_kind: [PersistentList<ObjectId>; Kind::ALL.len()],
    argument_sets: arguments::Cache,
    changes: changes::Changes,
    warnings: PersistentList<Diagnostic>,
    /// The same, to recognise a repeat.
    warned: PersistentSet<Diagnostic>,
    /// The files that were read to make the model, apart from those of data resources.
    pub(crate) inputs: Vec<PathBuf>,
    /// The side files and XDMF's HDF5 files, from which arrays are read when they are needed.
    pub(crate) array_files: Vec<Arc<ArrayFile>>,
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
            objects: PagedList::new(),
            scopes: vec![Arc::new(scope)],
            current: 0,
            finished: Vec::new(),
            declared: PersistentMap::default(),
            by_kind: Default::default(),
            argument_sets: arguments::Cache::default(),
            changes: changes::Changes::default(),
            warnings: PersistentList::default(),
            warned: PersistentSet::default(),
            inputs: Vec::new(),
            array_files: Vec::new(),
        }
    }

    /// Records a departure from a format that was accepted. A repeat counts once.
    pub(crate) fn warn(&mut self, warning: Diagnostic) {
        if !self.warned.contains(&warning) {
            self.warned.insert_mut(warning.clone());
            self.warnings.push_back_mut(warning);
        }
    }

    /// Makes all the changes of `work`, or none if it fails.
    pub(crate) fn all_or_nothing<T>(
        &mut self,
        work: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let before = self.clone();
        limits::watch(|| work(self)).inspect_err(|_| *self = before)
    }

    pub(crate) fn recorded_warnings(&self) -> impl Iterator<Item = &Diagnostic> {
        self.warnings.iter()
    }

    /// Every object, those of imported documents included, in the order of their handles.
    pub(crate) fn objects(&self) -> impl ExactSizeIterator<Item = (ObjectId, &Object)> + Clone {
        self.objects_from(0)
    }

    /// The objects after the first `skipped`.
    pub(crate) fn objects_from(
        &self,
        skipped: usize,
    ) -> impl ExactSizeIterator<Item = (ObjectId, &Object)> + Clone {
        (skipped..self.objects.len()).map(|index| (ObjectId(index as i32), &self.objects[index]))
    }

    pub(crate) fn get(&self, id: ObjectId) -> Option<&Object> {
        self.objects.get(usize::try_from(id.0).ok()?)
    }

    pub(crate) fn object(&self, id: ObjectId) -> Result<&Object> {
        self.get(id).ok_or_else(|| error!(UnknownObject, "there is no object with handle {}", id.0))
    }

    pub(crate) fn object_mut(&mut self, id: ObjectId) -> Result<&mut Object> {
        self.object(id)?;
        Ok(self.edit(id))
    }

    pub(crate) fn set_client_value(&mut self, id: ObjectId, value: i32) -> Result<()> {
        self.object(id)?;
        self.edit_bookkeeping(id).client_value = value;
        Ok(())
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
        Limit::Objects.check(self.objects.len() + 1, "the number of objects")?;
        limits::expect_room(OBJECT_BYTES + 4 * name.len())?;
        let id = ObjectId(number);
        let object = Object::new(name, self.current, body);
        self.by_kind[object.kind() as usize].push_back_mut(id);
        self.objects.push(object);
        self.scope_mut().names.insert_mut(name.into(), id);
        if !self.declared.contains_key(name) {
            self.declared.insert_mut(name.into(), id);
        }
        Ok(id)
    }

    /// Adds an object that comes into being with `owner`, and is not declared on its own.
    fn add_part(&mut self, name: &str, body: Body, owner: ObjectId) -> Result<ObjectId> {
        let id = self.add(name, body)?;
        self.edit(id).owner = Some(owner);
        Ok(id)
    }

    /// The objects of one kind, in the order of their handles.
    pub(crate) fn objects_of(&self, kind: Kind) -> &PersistentList<ObjectId> {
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
