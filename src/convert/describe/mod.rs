//! Describing: from any model back to plain meshes and fields, for the writers of other formats.
//!
//! Annotations give the regions, names and groups. Layouts and values come from lowering, so they
//! follow the graph's meaning, whoever wrote it. No array of field values is read.

mod field;
mod layout;
mod nodes;

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::raise::MESH_KEYS;
use crate::array::Members;
use crate::error::{Diagnostic, Result, error};
use crate::graph::Graph;
use crate::graph::lower::Plan;
use crate::limits;
use crate::mesh::{Dataset, FieldData, FieldKind, Group, Layout, Mesh, NodeSet, Notes, Region};
use crate::model::extension::key;
use crate::model::{Kind, ObjectId};

impl Graph {
    /// The model as plain data, and a warning for each thing that has no place there.
    pub(crate) fn describe(self: &Arc<Self>) -> Result<(Dataset, Vec<Diagnostic>)> {
        let (regions, mut warnings) = describe(self)?;
        if let Some(unit) = self.stated_time_unit() {
            warnings.push(Diagnostic::new(format!("the unit of time, \"{unit}\", is left out")));
        }
        Ok((Dataset { regions: regions.into_iter().map(|draft| draft.region).collect() }, warnings))
    }

    /// Whether one of those fields varies with time otherwise than by steps of its own.
    pub(crate) fn is_computed_from_time(&self, field: &FieldData) -> bool {
        let computed = field.on_meshes.iter().filter(|on_mesh| on_mesh.pieces.is_empty());
        matches!(field.kind, FieldKind::General)
            && computed
                .filter_map(|on_mesh| on_mesh.evaluator)
                .any(|id| self.free_arguments(id).iter().any(|&argument| self.is_time(argument)))
    }
}

/// A region, with the objects that it was described from.
#[derive(Default)]
pub(super) struct DescribedRegion {
    pub region: Region,
    pub meshes: Vec<ObjectId>,
    /// The ensemble of each node set.
    pub node_sets: FxHashMap<NodeSet, ObjectId>,
    /// The annotated evaluators that belong to each field, by the field's name.
    parts: FxHashMap<String, Vec<ObjectId>>,
    /// Layouts that fields may share, by a hash of their template and elements.
    layouts: FxHashMap<u64, Vec<(layout::Signature, Arc<Layout>)>>,
}

struct Describer<'g> {
    graph: &'g Arc<Graph>,
    /// By path.
    drafts: IndexMap<String, DescribedRegion>,
    warnings: Vec<Diagnostic>,
}

pub(super) fn describe(graph: &Arc<Graph>) -> Result<(Vec<DescribedRegion>, Vec<Diagnostic>)> {
    let mut describer = Describer { graph, drafts: IndexMap::new(), warnings: Vec::new() };
    describer.draft("/");
    limits::watch(|| {
        graph.expect_room_to_list()?;
        describer.annotated()?;
        graph.expect_room_to_list()?;
        describer.unannotated()
    })?;
    let mut drafts: Vec<_> = describer.drafts.into_values().collect();
    drafts.iter_mut().for_each(|draft| draft.region.meshes.sort_by_key(|mesh| mesh.dimension));
    Ok((drafts, describer.warnings))
}

impl Graph {
    fn notes(&self, id: ObjectId) -> Notes {
        self.properties(id)
            .iter()
            .filter_map(|(name, value)| Some((name.strip_prefix(key::NOTE)?.into(), value.clone())))
            .collect()
    }

    /// The node set or the mesh dimension that an annotation is `on`.
    fn annotated_on(&self, id: ObjectId) -> (Option<NodeSet>, Option<usize>) {
        let on = self.property(id, key::ON);
        (
            [NodeSet::Nodes, NodeSet::Datapoints].into_iter().find(|set| Some(set.key()) == on),
            MESH_KEYS.iter().position(|&key| Some(key) == on),
        )
    }

    fn members_of_argument(&self, argument: ObjectId) -> Result<Members> {
        self.members(self.model.value_type(argument)?)
    }
}

impl DescribedRegion {
    fn set_nodes(&mut self, graph: &Graph, set: NodeSet, ensemble: ObjectId) -> Result<()> {
        self.node_sets.insert(set, ensemble);
        let members = if set == NodeSet::Nodes {
            &mut self.region.nodes
        } else {
            &mut self.region.datapoints
        };
        *members = graph.members(ensemble)?;
        Ok(())
    }

    /// `field` gives the shapes if the mesh does not.
    fn add_mesh(&mut self, graph: &Graph, id: ObjectId, field: &Plan) -> Result<()> {
        let dimension = graph.dimension(id)?;
        if dimension > 3 || self.region.mesh(dimension).is_some() {
            return Err(graph.blame(
                id,
                error!(Unsupported, "a region can have one mesh of each dimension up to 3"),
            ));
        }
        self.meshes.push(id);
        self.region.meshes.push(Mesh {
            dimension,
            elements: graph.members(id)?,
            shapes: graph.shapes_of(id, field)?,
            faces: Vec::new(),
        });
        Ok(())
    }
}

impl Describer<'_> {
    fn draft(&mut self, path: &str) -> &mut DescribedRegion {
        let region = Region { path: path.into(), ..Region::default() };
        self.drafts
            .entry(path.into())
            .or_insert_with(|| DescribedRegion { region, ..DescribedRegion::default() })
    }

    fn annotated(&mut self) -> Result<()> {
        let graph = self.graph;
        // What others refer to comes first.
        for is in [
            key::REGION,
            key::NODES,
            key::DATAPOINTS,
            key::MESH,
            key::FACES,
            key::GROUP,
            key::MEMBERS,
            key::VALUES,
            key::FIELD,
        ] {
            for &id in
                graph.annotations.keys().filter(|&&id| graph.property(id, key::IS) == Some(is))
            {
                let notes: usize =
                    graph.properties(id).iter().map(|(_, value)| 128 + value.len()).sum();
                limits::expect_growth(4096 + notes, 512 * self.drafts.len())?;
                let draft = self.draft(graph.property(id, key::REGION).unwrap_or("/"));
                let mesh = || {
                    graph.mesh_arguments(id)?.map(|place| place.mesh).ok_or_else(|| {
                        graph.blame(id, error!(Inconsistent, "it belongs to no mesh"))
                    })
                };
                match (is, graph.property(id, key::FIELD)) {
                    (key::REGION, _) => draft.region.notes = graph.notes(id),
                    (key::NODES, _) => {
                        draft.set_nodes(graph, NodeSet::Nodes, graph.model.value_type(id)?)?
                    }
                    (key::DATAPOINTS, _) => {
                        draft.set_nodes(graph, NodeSet::Datapoints, graph.model.value_type(id)?)?
                    }
                    (key::MESH, _) => draft.add_mesh(graph, mesh()?, &Plan::default())?,
                    (key::FACES, _) => add_faces(graph, draft, id, graph.dimension(mesh()?)?)?,
                    (key::GROUP, _) => {
                        let name = graph.property(id, key::NAME).unwrap_or_default().into();
                        draft.region.groups.push(Group {
                            name,
                            notes: graph.notes(id),
                            ..Group::default()
                        });
                    }
                    (key::FIELD, _) => {
                        let parts = draft.parts.remove(graph.field_name(id)).unwrap_or_default();
                        let field = field::describe(graph, draft, id, &parts)?;
                        limits::push(&mut draft.region.fields, field)?;
                    }
                    (_, Some(field)) => draft.parts.entry(field.into()).or_default().push(id),
                    (_, None) => add_to_group(graph, draft, id)?,
                }
            }
        }
        Ok(())
    }

    /// The meshes and fields that no annotation mentions, which in most documents is all of them.
    fn unannotated(&mut self) -> Result<()> {
        let graph = self.graph;
        let mut fields: Vec<_> = graph
            .fields()
            .into_iter()
            .filter(|entry| graph.property(entry.evaluator, key::IS).is_none())
            .collect();
        for &mesh in graph.model.objects_of(Kind::Mesh) {
            let mut own: Vec<_> = fields.iter().filter(|entry| entry.mesh == mesh).collect();
            let is_known = self.drafts.values().any(|draft| draft.meshes.contains(&mesh));
            if !is_known && (graph.model.local_name(mesh).is_some() || !own.is_empty()) {
                own.sort_by_key(|entry| !entry.is_coordinates);
                self.place_mesh(mesh, own.iter().map(|entry| entry.evaluator))?;
            }
        }
        for id in graph.results() {
            let home = match fields
                .iter()
                .position(|entry| entry.evaluator == id)
                .map(|position| fields.swap_remove(position).mesh)
            {
                Some(mesh) => self.drafts.values_mut().find(|draft| draft.meshes.contains(&mesh)),
                None => self
                    .drafts
                    .values_mut()
                    .find(|draft| nodes::reads_of(graph, draft, id, None).is_some()),
            };
            let Some(draft) = home else {
                let warning =
                    error!(Unsupported, "it is no field on a mesh or at nodes, and is left out");
                self.warnings.push(graph.blame(id, warning).into());
                continue;
            };
            let mut field = field::describe(graph, draft, id, &[])?;
            while draft.region.field(&field.name).is_some() {
                field.name.push('\'');
            }
            limits::push(&mut draft.region.fields, field)?;
        }
        Ok(())
    }

    /// A mesh joins the root region if it can, and otherwise gets a region named after it.
    fn place_mesh(&mut self, mesh: ObjectId, fields: impl Iterator<Item = ObjectId>) -> Result<()> {
        let graph = self.graph;
        let dimension = graph.dimension(mesh)?;
        let (mut plan, mut nodes) = (Plan::default(), None);
        for id in fields {
            plan = field::plan(graph, id)?.1;
            nodes = nodes::interpolated_ensemble(&plan);
            if nodes.is_some() {
                break;
            }
        }
        let root = self.draft("/");
        let fits = root.region.mesh(dimension).is_none()
            && root
                .node_sets
                .get(&NodeSet::Nodes)
                .is_none_or(|&own| nodes.is_none_or(|nodes| nodes == own));
        let name =
            graph.model.local_name(mesh).unwrap_or(&graph.model[mesh].name).replace('/', "_");
        let draft = if fits { root } else { self.draft(&format!("/{name}")) };
        if let Some(nodes) = nodes {
            draft.set_nodes(graph, NodeSet::Nodes, nodes)?;
        }
        draft.add_mesh(graph, mesh, &plan)
    }
}

fn add_faces(
    graph: &Graph,
    draft: &mut DescribedRegion,
    id: ObjectId,
    dimension: usize,
) -> Result<()> {
    let Some(mesh) = draft.region.meshes.iter_mut().find(|mesh| mesh.dimension == dimension) else {
        return Err(graph.blame(
            id,
            error!(Inconsistent, "it lists the faces of a mesh that is not in its region"),
        ));
    };
    mesh.faces.push(graph.faces(id)?);
    Ok(())
}

fn add_to_group(graph: &Graph, draft: &mut DescribedRegion, id: ObjectId) -> Result<()> {
    let group = draft
        .region
        .groups
        .iter_mut()
        .find(|group| Some(&*group.name) == graph.property(id, key::GROUP));
    let members = match (group, graph.annotated_on(id)) {
        (Some(group), (Some(NodeSet::Nodes), _)) => &mut group.nodes,
        (Some(group), (Some(NodeSet::Datapoints), _)) => &mut group.datapoints,
        (Some(group), (_, Some(dimension))) => &mut group.elements[dimension],
        _ => {
            return Err(graph.blame(
                id,
                error!(
                    Inconsistent,
                    "its annotation names no group, node set or mesh of the region"
                ),
            ));
        }
    };
    *members = graph.members_of_argument(id)?;
    Ok(())
}
