//! The `Raiser`, and the small steps from which every part of raising makes its objects.
//!
//! They find a free name, import from a library, annotate, bind and aggregate. The other files of
//! this folder add methods to the `Raiser`, in the order that the folder's header gives.

use super::state::State;
use crate::error::Result;
use crate::limits;
use crate::mesh::Notes;
use crate::model::extension::{Properties, key};
use crate::model::library::Library;
use crate::model::{ObjectId, ObjectStore};

pub(crate) struct Raiser<'r> {
    pub model: &'r mut ObjectStore,
    pub state: &'r mut State,
}

impl Raiser<'_> {
    /// A free name in this region.
    pub fn name(&self, name: &str) -> String {
        self.model.free_name(&format!("{}{name}", self.state.region.prefix))
    }

    /// A free name for something that belongs to an object.
    pub(super) fn name_after(&self, owner: ObjectId, suffix: &str) -> String {
        self.model
            .free_name(&format!("{}.{suffix}", self.model.local_name(owner).unwrap_or_default()))
    }

    pub(super) fn standard(&mut self, name: &str) -> Result<ObjectId> {
        self.model.use_library(Library::Standard, name)
    }

    pub(super) fn extension(&mut self, name: &str) -> Result<ObjectId> {
        self.model.use_library(Library::Extension, name)
    }

    /// A constant that is there to be annotated.
    pub(super) fn marker(&mut self, name: &str, text: &str) -> Result<ObjectId> {
        let value_type = self.extension(crate::model::extension::TEXT)?;
        self.model.create_constant(&self.name(&printable(name)), &printable(text), value_type)
    }

    pub(super) fn annotate<const N: usize>(
        &mut self,
        subject: ObjectId,
        is: &str,
        more: [(&str, &str); N],
        notes: &Notes,
    ) -> Result<()> {
        self.annotate_with(subject, is, pairs(more), notes)
    }

    pub(super) fn annotate_with(
        &mut self,
        subject: ObjectId,
        is: &str,
        more: Properties,
        notes: &Notes,
    ) -> Result<()> {
        limits::expect_room(notes.iter().map(|(_, value)| 8 * value.len()).sum())?;
        let mut properties = pairs([(key::IS, is), (key::REGION, &self.state.region.path)]);
        properties.extend(more);
        properties.extend(
            notes.iter().map(|(name, value)| (format!("{}{name}", key::NOTE), value.clone())),
        );
        self.model.annotate(subject, &properties)
    }

    pub(super) fn reference(
        &mut self,
        name: &str,
        source: ObjectId,
        binds: &[(ObjectId, ObjectId)],
    ) -> Result<ObjectId> {
        let id = self.model.create_reference(&self.model.free_name(name), source, None)?;
        self.bind(id, binds)
    }

    pub(super) fn bind(
        &mut self,
        id: ObjectId,
        binds: &[(ObjectId, ObjectId)],
    ) -> Result<ObjectId> {
        binds
            .iter()
            .try_for_each(|&(argument, source)| self.model.set_bind(id, argument, source))?;
        Ok(id)
    }

    /// An aggregate of one delegate for each component, or of the same for all.
    pub(super) fn aggregate(
        &mut self,
        name: &str,
        value_type: ObjectId,
        index: ObjectId,
        delegates: &[ObjectId],
    ) -> Result<ObjectId> {
        limits::expect_room(64 * delegates.len())?;
        let id = self.model.create_aggregate(name, value_type)?;
        self.model.set_index_evaluator(id, 1, index)?;
        match delegates {
            [first, rest @ ..] if rest.iter().all(|other| other == first) => {
                self.model.set_default(id, *first)?
            }
            _ => (1..)
                .zip(delegates)
                .try_for_each(|(key, &delegate)| self.model.set_entry(id, key, delegate))?,
        }
        Ok(id)
    }

    /// A continuous type with components, and the argument for those.
    pub(super) fn vector_type(&mut self, name: &str, count: usize) -> Result<(ObjectId, ObjectId)> {
        let value_type = self.model.create_continuous_type(&self.model.free_name(name))?;
        let count = i32::try_from(count).unwrap_or(0);
        let components = self.model.create_components(
            value_type,
            &self.name_after(value_type, "components"),
            count,
        )?;
        Ok((
            value_type,
            self.model.create_argument(&self.name_after(components, "argument"), components)?,
        ))
    }
}

/// The values of `on` for the mesh of each dimension.
pub(crate) const MESH_KEYS: [&str; 4] = ["mesh0d", "mesh1d", "mesh2d", "mesh3d"];

pub(crate) fn pairs<const N: usize>(pairs: [(&str, &str); N]) -> Properties {
    pairs.iter().map(|&(key, value)| (key.into(), value.into())).collect()
}

/// An annotation keeps any text exactly, but XML cannot have every character in a name.
pub(crate) fn printable(name: &str) -> String {
    name.replace(|c: char| !crate::io::text::is_xml_character(c), "_")
}
