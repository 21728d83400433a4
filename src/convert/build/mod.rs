//! The builder: meshes and fields from flat arrays.
//!
//! In come a caller's `arrays`, which `checks` validates. `built` sorts them into `plain` data, and
//! raising adds that to the model, so a built model is like one that was read. `adopt` lets fields
//! be added to a mesh that was loaded.

mod adopt;
mod arrays;
mod built;
pub(crate) mod checks;
pub(crate) mod plain;

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

pub(crate) use arrays::FieldForm;
pub use arrays::{FieldArrays, MeshArrays};
use built::BuiltMesh;

use super::raise::{Raiser, RegionState};
use crate::error::Result;
use crate::graph::LiveGraph;
use crate::limits;
use crate::mesh::NodeSet;
use crate::model::{ObjectId, ObjectStore};

/// What the builder knows of each mesh that it has worked on.
#[derive(Clone, Debug, Default)]
pub(crate) struct MeshBuilder {
    meshes: FxHashMap<ObjectId, BuiltMesh>,
}

impl MeshBuilder {
    /// Adds a mesh with nodes of its own, and returns its mesh type.
    pub fn add_mesh(
        &mut self,
        model: &mut ObjectStore,
        name: &str,
        arrays: MeshArrays<'_>,
    ) -> Result<ObjectId> {
        limits::expect_headroom()?;
        model.require_free_name(name)?;
        let (mut built, mesh) =
            BuiltMesh::new(&arrays).map_err(|error| error.context(format!("the mesh {name:?}")))?;
        built.state.region = RegionState::new("/");
        let id = model.all_or_nothing(|model| {
            let mut raiser = Raiser { model, state: &mut built.state };
            let id = raiser.mesh(name, &mesh)?;
            raiser.node_set(NodeSet::Nodes, &built.nodes.members, 1)?;
            Ok(id)
        })?;
        self.meshes.insert(id, built);
        Ok(id)
    }

    /// Adds a field to a mesh, and returns its evaluator.
    pub fn add_field(
        &mut self,
        model: &mut LiveGraph,
        mesh: ObjectId,
        name: &str,
        arrays: FieldArrays<'_>,
    ) -> Result<ObjectId> {
        limits::expect_headroom()?;
        let built = self.built(model, mesh)?;
        model.require_free_name(name)?;
        let field = built.field(name, &arrays)?;
        let count = model.objects().len();
        let raised = model.all_or_nothing(|model| {
            let mut raiser = Raiser { model, state: &mut built.state };
            let evaluators = raiser.field(&field, &[])?;
            raiser.declare(&field, &evaluators)?;
            Ok(evaluators[0].1)
        });
        raised.inspect_err(|_| built.state.forget_since(count))
    }

    /// The number of values, and of scale factors, that `add_field` needs.
    pub fn field_lengths(
        &mut self,
        model: &mut LiveGraph,
        mesh: ObjectId,
        form: FieldForm,
        components: usize,
    ) -> Result<(usize, usize)> {
        Ok(self.built(model, mesh)?.lengths(form, components))
    }

    fn built(&mut self, model: &mut LiveGraph, mesh: ObjectId) -> Result<&mut BuiltMesh> {
        model.mesh(mesh)?;
        Ok(match self.meshes.entry(mesh) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => {
                let graph = model.analysed()?;
                new.insert(model.all_or_nothing(|model| model.adopt(&graph, mesh))?)
            }
        })
    }
}
