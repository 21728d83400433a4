//! Raising: the one place that turns meshes and fields into an evaluator graph.
//!
//! The graph is the template pattern that Zinc reads and writes. What that pattern cannot say comes
//! from the extension library, which is imported only if something needs it. No array of values is
//! read or copied. `docs/extension-library.md` describes the result, and `describe` is the inverse.

mod arrays;
mod field;
mod layout;
mod mesh;
mod nodes;

use rustc_hash::FxHashMap;

pub(super) use mesh::MeshObjects;
pub(super) use nodes::{DERIVATIVES, NodeObjects, VERSIONS};

use crate::array::{Data, Members};
use crate::basis::{AngleMode, Basis};
use crate::error::{Error, Result};
use crate::graph::Rounding;
use crate::mesh::{Dataset, FieldKind, Map, NodeSet, Notes, Region};
use crate::model::extension::{Properties, key};
use crate::model::library::Library;
use crate::model::{ObjectId, ObjectStore};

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
    model.scope_mut().reserved.clear();
    raised
}

/// What the names of a region's objects begin with.
pub(super) fn prefix(path: &str) -> String {
    path.split('/').filter(|name| !name.is_empty()).flat_map(|name| [name, "/"]).collect()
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

/// An ensemble and its argument.
#[derive(Clone, Debug)]
pub(super) struct Index {
    pub ensemble: ObjectId,
    pub argument: ObjectId,
    pub members: Members,
}

/// An interpolator, and what binds its parameters.
#[derive(Clone, Copy, Debug)]
struct Interpolator {
    evaluator: ObjectId,
    parameters: ObjectId,
    component: ObjectId,
}

/// What has been made so far, so that nothing is made twice.
#[derive(Clone, Debug, Default)]
pub(super) struct State {
    /// Whether every region, mesh and field gets an annotation.
    pub is_annotated: bool,
    pub region: RegionState,
    /// Data sources by the identity of their array, which is kept alive here, and its extents.
    arrays: FxHashMap<(usize, Vec<usize>), (Data, ObjectId)>,
    /// Arrays of keys, by the address of the members that they list.
    keys: FxHashMap<usize, (Members, Data)>,
    constants: FxHashMap<(ObjectId, i32), ObjectId>,
    interpolators: FxHashMap<(Basis, Option<AngleMode>), Interpolator>,
    series: FxHashMap<(String, Rounding), Interpolator>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct RegionState {
    path: String,
    prefix: String,
    /// The derivatives and the versions of node parameters.
    pub labels: Option<[Index; 2]>,
    pub node_sets: FxHashMap<NodeSet, NodeObjects>,
    pub meshes: [Option<MeshObjects>; 4],
    terms: layout::SharedTerms,
}

impl RegionState {
    pub fn new(path: &str) -> Self {
        Self { path: path.into(), prefix: prefix(path), ..Self::default() }
    }
}

pub(super) struct Raiser<'r> {
    pub model: &'r mut ObjectStore,
    pub state: &'r mut State,
}

impl Raiser<'_> {
    fn region(
        &mut self,
        region: &Region,
        mesh_names: &mut dyn Iterator<Item = &str>,
    ) -> Result<()> {
        if self.state.is_annotated {
            let marker = self.marker("region", &region.path)?;
            self.annotate(marker, key::REGION, [], &region.notes)?;
        }
        let blocks = region.fields.iter().flat_map(|field| &field.at_nodes);
        let terms = region.fields.iter().flat_map(layout::terms_of).map(|(_, term)| term.label);
        let versions = blocks
            .flat_map(|block| block.slots.iter().map(|&(label, _)| label))
            .chain(terms)
            .map(|label| label.version)
            .max();
        for set in [NodeSet::Nodes, NodeSet::Datapoints] {
            self.node_set(set, region.node_set(set), versions.unwrap_or(1))?;
        }
        for mesh in &region.meshes {
            let name = self.name(
                &mesh_names.next().map_or_else(|| format!("mesh{}d", mesh.dimension), String::from),
            );
            self.mesh(&name, mesh)?;
        }
        // An indexed field refers to the field that is its index.
        let mut order: Vec<_> = region.fields.iter().enumerate().collect();
        order.sort_by_key(|(_, field)| matches!(field.kind, FieldKind::Indexed { .. }));
        let mut raised = Vec::new();
        for (position, field) in order {
            let context = |error: Error| error.context(format!("the field {:?}", field.name));
            raised.push((position, field, self.field(field, &raised).map_err(context)?));
        }
        raised.sort_by_key(|(position, ..)| *position);
        raised
            .into_iter()
            .try_for_each(|(_, field, evaluators)| self.declare(field, &evaluators))?;
        region.groups.iter().try_for_each(|group| {
            let marker = self.marker(&format!("group.{}", group.name), &group.name)?;
            self.annotate(marker, key::GROUP, [(key::NAME, &group.name)], &group.notes)?;
            let sets = [(key::NODES, &group.nodes), (key::DATAPOINTS, &group.datapoints)]
                .into_iter()
                .chain(MESH_KEYS.into_iter().zip(&group.elements));
            let base = self.model[marker].name.clone();
            sets.into_iter().try_for_each(|(on, members)| {
                self.members_of(&base, (key::GROUP, &group.name), on, members)
            })
        })
    }

    /// A free name in this region.
    pub fn name(&self, name: &str) -> String {
        self.model.free_name(&format!("{}{name}", self.state.region.prefix))
    }

    /// A free name for something that belongs to an object.
    fn name_after(&self, owner: ObjectId, suffix: &str) -> String {
        self.model
            .free_name(&format!("{}.{suffix}", self.model.local_name(owner).unwrap_or_default()))
    }

    fn standard(&mut self, name: &str) -> Result<ObjectId> {
        self.model.use_library(Library::Standard, name)
    }

    fn extension(&mut self, name: &str) -> Result<ObjectId> {
        self.model.use_library(Library::Extension, name)
    }

    /// A constant that is there to be annotated.
    fn marker(&mut self, name: &str, text: &str) -> Result<ObjectId> {
        let value_type = self.extension(crate::model::extension::TEXT)?;
        self.model.create_constant(&self.name(&printable(name)), &printable(text), value_type)
    }

    fn annotate<const N: usize>(
        &mut self,
        subject: ObjectId,
        is: &str,
        more: [(&str, &str); N],
        notes: &Notes,
    ) -> Result<()> {
        self.annotate_with(subject, is, pairs(more), notes)
    }

    fn annotate_with(
        &mut self,
        subject: ObjectId,
        is: &str,
        more: Properties,
        notes: &Notes,
    ) -> Result<()> {
        let mut properties = pairs([(key::IS, is), (key::REGION, &self.state.region.path)]);
        properties.extend(more);
        properties.extend(
            notes.iter().map(|(name, value)| (format!("{}{name}", key::NOTE), value.clone())),
        );
        self.model.annotate(subject, &properties)
    }

    /// Records which nodes or elements belong to a group, or have a field.
    fn members_of(
        &mut self,
        base: &str,
        owner: (&str, &str),
        on: &str,
        members: &Members,
    ) -> Result<()> {
        if members.is_empty() {
            return Ok(());
        }
        let index = self.index(&self.model.free_name(&format!("{base}.{on}")), members)?;
        self.annotate(index.argument, key::MEMBERS, [owner, (key::ON, on)], &Vec::new())
    }

    fn reference(
        &mut self,
        name: &str,
        source: ObjectId,
        binds: &[(ObjectId, ObjectId)],
    ) -> Result<ObjectId> {
        let id = self.model.create_reference(&self.model.free_name(name), source, None)?;
        self.bind(id, binds)
    }

    fn bind(&mut self, id: ObjectId, binds: &[(ObjectId, ObjectId)]) -> Result<ObjectId> {
        binds
            .iter()
            .try_for_each(|&(argument, source)| self.model.set_bind(id, argument, source))?;
        Ok(id)
    }

    /// An aggregate of one delegate for each component, or of the same for all.
    fn aggregate(
        &mut self,
        name: &str,
        value_type: ObjectId,
        index: ObjectId,
        delegates: &[ObjectId],
    ) -> Result<ObjectId> {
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
    fn vector_type(&mut self, name: &str, count: usize) -> Result<(ObjectId, ObjectId)> {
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
pub(super) const MESH_KEYS: [&str; 4] = ["mesh0d", "mesh1d", "mesh2d", "mesh3d"];

pub(super) fn pairs<const N: usize>(pairs: [(&str, &str); N]) -> Properties {
    pairs.iter().map(|&(key, value)| (key.into(), value.into())).collect()
}

/// An annotation keeps any text exactly, but XML cannot have every character in a name.
pub(super) fn printable(name: &str) -> String {
    name.replace(|c: char| !crate::io::text::is_xml_character(c), "_")
}
