//! Raising: the one place that turns meshes and fields into an evaluator graph.
//!
//! The graph is the template pattern that Zinc reads and writes. What that pattern cannot say comes
//! from the extension library, which is imported only if something needs it. No array of values is
//! read or copied. `docs/extension-library.md` describes the result, and `describe` is the inverse.
//!
//! Each file uses only those before it: `state`, `raiser`, `arrays`, `mesh`, `nodes`, `layout`,
//! `field` and `region`.

mod arrays;
mod field;
mod layout;
mod mesh;
mod nodes;
mod raiser;
mod region;
mod state;

pub(super) use nodes::{DERIVATIVES, VERSIONS};
pub(super) use raiser::{MESH_KEYS, Raiser, pairs, printable};
pub(super) use state::{Index, MeshObjects, NodeObjects, RegionState, State, prefix};

use crate::error::Result;
use crate::limits;
use crate::mesh::{Dataset, Map};
use crate::model::ObjectStore;

/// Adds a dataset to the model's current scope.
pub(crate) fn raise(model: &mut ObjectStore, dataset: &Dataset) -> Result<()> {
    raise_named(model, dataset, &[])
}

/// The same, with names for the first meshes of the first region.
pub(crate) fn raise_named(
    model: &mut ObjectStore,
    dataset: &Dataset,
    mesh_names: &[&str],
) -> Result<()> {
    let mut mesh_names = mesh_names.iter().copied();
    limits::expect_room(dataset.regions.iter().map(|region| 256 * region.fields.len()).sum())?;
    // A field has first claim to its name.
    let names = dataset
        .regions
        .iter()
        .flat_map(|region| region.fields.iter().map(|field| prefix(&region.path) + &field.name));
    model.scope_mut().reserved = names.collect();
    let mut state = State { is_annotated: !is_plain(dataset), ..State::default() };
    let raised = dataset.regions.iter().try_for_each(|region| {
        state.region = RegionState::new(&region.path);
        Raiser { model, state: &mut state }
            .region(region, &mut mesh_names)
            .map_err(|error| error.context(format!("the region {}", region.path)))
    });
    model.scope_mut().reserved = Default::default();
    raised
}

/// Whether the graph alone tells `describe` everything.
fn is_plain(dataset: &Dataset) -> bool {
    let [region] = &dataset.regions[..] else { return dataset.regions.is_empty() };
    let is_nodal = |field: &crate::mesh::FieldData| {
        let pieces = field.on_meshes.iter().flat_map(|on_mesh| &on_mesh.pieces);
        pieces.clone().any(|piece| {
            piece.layout.template.basis.len() > 1
                && matches!(piece.layout.template.map, Map::Nodal(_))
        })
    };
    prefix(&region.path).is_empty()
        && region.datapoints.is_empty()
        && region.groups.is_empty()
        && region.notes.is_empty()
        && region.meshes.iter().all(|mesh| mesh.faces.is_empty() && mesh.dimension > 0)
        && region.fields.iter().all(field::is_plain)
        && (region.nodes.is_empty() || region.fields.iter().any(is_nodal))
}
