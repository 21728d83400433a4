//! The part of a region that one grid shows: its nodes and elements, or else its datapoints.
//!
//! A view is made from a described region, and says which of its fields, nodes and elements can be
//! placed in space. It is all that the planner knows of a model.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::order::ElementOrder;
use super::remarks::Remarks;
use crate::array::Members;
use crate::error::{Result, error};
use crate::field::OpenField;
use crate::graph::Graph;
use crate::limits;
use crate::mesh::{FieldData, Group, Label, MeshField, NodeBlock, NodeSet, Region};

#[derive(Clone, Copy)]
pub(crate) struct RegionView<'a> {
    pub graph: &'a Arc<Graph>,
    pub region: &'a Region,
    pub set: NodeSet,
    /// The field that places the points.
    pub geometry: &'a FieldData,
}

/// Whether a field goes with these nodes. One that is nowhere goes with the region's own.
fn belongs(field: &FieldData, set: NodeSet) -> bool {
    field.is_on(set) || (set == NodeSet::Nodes && !field.is_on(NodeSet::Datapoints))
}

impl<'a> RegionView<'a> {
    /// None if nothing places these nodes.
    pub fn new(graph: &'a Arc<Graph>, region: &'a Region, set: NodeSet) -> Option<Self> {
        Some(Self { graph, region, set, geometry: region.geometry(set)? })
    }

    /// The views that a region has. What is in none of them gets a remark.
    pub fn all(graph: &'a Arc<Graph>, region: &'a Region, remarks: &mut Remarks) -> Vec<Self> {
        let has_nodes = !region.nodes.is_empty() || !region.meshes.is_empty();
        let mut views = Vec::new();
        for (set, what, has_any) in [
            (NodeSet::Nodes, "nodes and elements", has_nodes),
            (NodeSet::Datapoints, "datapoints", !region.datapoints.is_empty()),
        ] {
            match Self::new(graph, region, set) {
                Some(view) => views.push(view),
                None if has_any => remarks.add(
                    region,
                    format!("the {what} are left out, because they have no coordinates"),
                ),
                None => {}
            }
        }
        for field in &region.fields {
            if !views.iter().any(|view| belongs(field, view.set)) {
                let message = "these fields are left out, because they have no positions";
                remarks.list(region, message, &field.name);
            }
        }
        views
    }

    /// The fields of the view, with the geometry among them.
    pub fn fields(self) -> impl Iterator<Item = &'a FieldData> {
        self.region.fields.iter().filter(move |field| belongs(field, self.set))
    }

    pub fn is_geometry(self, field: &FieldData) -> bool {
        field.name == self.geometry.name
    }

    /// A group's nodes or its datapoints, whichever the view shows.
    pub fn nodes_of(self, group: &Group) -> &Members {
        match self.set {
            NodeSet::Nodes => &group.nodes,
            NodeSet::Datapoints => &group.datapoints,
        }
    }

    /// The nodes that have all their coordinates.
    pub(super) fn placed_nodes(self) -> Result<Members> {
        let is_placed = |block: &&NodeBlock| {
            let values = block.slots.iter().filter(|(label, _)| *label == Label::VALUE);
            block.set == self.set && values.count() == self.geometry.components.len()
        };
        Members::union(self.geometry.at_nodes.iter().filter(is_placed).map(|block| &block.nodes))
    }

    /// The elements that have coordinates. Those that are faces of others need `keeps_faces` too.
    pub(super) fn placed_elements(
        self,
        keeps_faces: bool,
        remarks: &mut Remarks,
    ) -> Result<ElementOrder> {
        if self.set == NodeSet::Datapoints {
            return Ok(ElementOrder::default());
        }
        let mut elements: [Members; 4] = Default::default();
        let (mut lost_faces, mut unplaced) = (0, 0);
        // The faces of the mesh one dimension up.
        let mut faces = FxHashSet::default();
        for mesh in self.region.meshes.iter().rev() {
            let on_mesh = self.geometry.on_meshes.iter().find(|on| on.dimension == mesh.dimension);
            let mut kept = on_mesh.map(|on| on.elements.clone()).unwrap_or_default();
            if !keeps_faces && !faces.is_empty() {
                kept = kept.filter(|id| !faces.contains(&id))?;
            }
            let is_lost = |id: i32| mesh.elements.contains(id) && !kept.contains(id);
            let lost = faces.iter().filter(|&&id| is_lost(id)).count();
            lost_faces += lost;
            unplaced += mesh.elements.len().saturating_sub(lost + kept.len());
            elements[mesh.dimension] = kept;
            faces.clear();
            for table in &mesh.faces {
                for &face in table.faces.load()?.ints()?.iter() {
                    limits::expect_growth(8, 8 * faces.len())?;
                    faces.insert(face);
                }
            }
        }
        for (count, why) in
            [(lost_faces, "are faces or lines of others"), (unplaced, "have no coordinates")]
        {
            if count > 0 {
                remarks.add(self.region, format!("{count} elements that {why} are left out"));
            }
        }
        ElementOrder::new(elements)
    }

    /// Opens a field on each of the meshes that have elements in `order`, by ascending dimension.
    pub(super) fn open(
        self,
        field: &FieldData,
        order: &ElementOrder,
        time: f64,
    ) -> Result<Vec<OpenField>> {
        let open = |on_mesh: &MeshField| {
            let evaluator =
                on_mesh.evaluator.ok_or_else(|| error!(Internal, "the field has no evaluator"))?;
            self.graph.open_field_at(evaluator, time)
        };
        order.meshes_of(field).map(open).collect()
    }
}
