//! Learns a mesh that was loaded, so that fields can be added to it.
//!
//! In comes a mesh type. The model is described to find the nodes of its elements, and out goes what
//! the builder would have remembered, had it made the mesh.

use std::sync::Arc;

use super::built::{BuiltMesh, CallerOrder};
use super::plain::on_same_nodes;
use crate::array::Members;
use crate::basis::Basis;
use crate::convert::describe::describe;
use crate::convert::raise::{
    DERIVATIVES, Index, MeshObjects, NodeObjects, Raiser, RegionState, State, VERSIONS,
};
use crate::error::{Result, error};
use crate::graph::Graph;
use crate::mesh::{Layout, MeshField, NodeSet, Role};
use crate::model::{Kind, ObjectId, ObjectStore};

impl ObjectStore {
    /// An existing ensemble with its first argument, or with a new one.
    fn index_of(&mut self, ensemble: ObjectId) -> Result<Index> {
        let is_wanted =
            |&id: &ObjectId| self.value_type(id) == Ok(ensemble) && self.local_name(id).is_some();
        let argument = match self.objects_of(Kind::Argument).iter().copied().find(is_wanted) {
            Some(argument) => argument,
            None => self.create_argument(
                &self.free_name(&format!("{}.argument", self[ensemble].name)),
                ensemble,
            )?,
        };
        Ok(Index { ensemble, argument, members: self.read_members(ensemble)? })
    }

    pub(super) fn adopt(&mut self, graph: &Arc<Graph>, mesh: ObjectId) -> Result<BuiltMesh> {
        let draft = describe(graph)?.0.into_iter().find(|draft| draft.meshes.contains(&mesh));
        let draft = draft.ok_or_else(|| {
            error!(NonLocal, "{} is neither declared nor imported here", self.label(mesh))
        })?;
        let dimension = graph.dimension(mesh)?;
        let mut fields: Vec<_> = draft.region.fields.iter().collect();
        fields.sort_by_key(|field| field.role != Role::Coordinate);
        // Between the nodes of a Hermite element, a nodal field is linear.
        let nodal = |old: &Layout| {
            let basis = &old.template.basis;
            let is_lagrange = basis.functions().iter().all(|function| function.derivative == 0);
            on_same_nodes(
                old,
                if is_lagrange { basis.clone() } else { Basis::lagrange(basis.shape(), 1)? },
            )
            .map(Arc::new)
        };
        let layouts = |on_mesh: &MeshField| {
            on_mesh
                .pieces
                .iter()
                .filter(|piece| piece.components[0] == 0)
                .map(|piece| nodal(&piece.layout))
                .collect()
        };
        let nodal = fields
            .iter()
            .flat_map(|field| &field.on_meshes)
            .filter(|on_mesh| on_mesh.dimension == dimension)
            .find_map(layouts);

        let is_annotated = graph.region_of(mesh).is_some();
        let mut state = State::default();
        (state.is_annotated, state.region) =
            (is_annotated, RegionState::new(if is_annotated { &draft.region.path } else { "/" }));
        let whole = self.index_of_mesh(mesh)?;
        let (chart, argument) = self
            .mesh_argument_parts(whole)
            .ok_or_else(|| error!(Internal, "a mesh argument has no parts"))?;
        let elements =
            Index { ensemble: self.value_type(argument)?, argument, members: graph.members(mesh)? };
        let numbering = |index: &Index| CallerOrder::ascending(index.members.clone());
        let mut built = BuiltMesh {
            state,
            dimension,
            nodes: CallerOrder::default(),
            elements: numbering(&elements),
            nodal: nodal.unwrap_or_default(),
            hermite: Vec::new(),
        };
        built.state.region.meshes[dimension] = Some(MeshObjects::new(mesh, elements, chart));
        if let Some(&ensemble) = draft.node_sets.get(&NodeSet::Nodes) {
            let nodes = self.index_of(ensemble)?;
            built.nodes = numbering(&nodes);
            self.adopt_nodes(&mut built.state, nodes)?;
        }
        Ok(built)
    }

    pub(in crate::convert) fn index_of_mesh(&mut self, mesh: ObjectId) -> Result<ObjectId> {
        let is_wanted = |&id: &ObjectId| self.value_type(id) == Ok(mesh) && self.is_own(id);
        match self.objects_of(Kind::Argument).iter().copied().find(is_wanted) {
            Some(argument) => Ok(argument),
            None => self
                .create_argument(&self.free_name(&format!("{}.argument", self[mesh].name)), mesh),
        }
    }

    /// Zinc needs all fields to share one argument for node parameters, so an existing one is used.
    fn adopt_nodes(&mut self, state: &mut State, nodes: Index) -> Result<()> {
        let labelled = |id: ObjectId| {
            let inputs = self.evaluator(id).ok()?.declared_arguments();
            let input = |name| {
                let argument = *inputs.iter().find(|&&input| {
                    self.value_type(input).is_ok_and(|of| self[of].name.contains(name))
                })?;
                let ensemble = self.value_type(argument).ok()?;
                Some(Index { ensemble, argument, members: self.read_members(ensemble).ok()? })
            };
            let labels = [
                input(DERIVATIVES).filter(|index| index.members == Members::counted(8))?,
                input(VERSIONS).filter(|index| index.members.get(0) == Some(1))?,
            ];
            (inputs.len() == 3 && inputs.contains(&nodes.argument) && self.is_own(id))
                .then_some((id, labels))
        };
        match self.objects_of(Kind::Argument).iter().copied().find_map(labelled) {
            Some((parameters, labels)) => {
                state.region.labels = Some(labels);
                state.region.node_sets.insert(NodeSet::Nodes, NodeObjects { nodes, parameters });
                Ok(())
            }
            None => Raiser { model: self, state }.adopt_nodes(NodeSet::Nodes, nodes, 1),
        }
    }
}
