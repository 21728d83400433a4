//! Raises one region: its node sets, then its meshes, its fields and its groups.
//!
//! That is the order in which they depend on one another, and so the order of their handles.

use super::layout;
use super::raiser::{MESH_KEYS, Raiser};
use crate::error::{Error, Result};
use crate::limits;
use crate::mesh::{FieldKind, NodeSet, Region};
use crate::model::extension::key;

impl Raiser<'_> {
    pub(super) fn region(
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
        limits::expect_room(64 * region.fields.len())?;
        let mut order: Vec<_> = region.fields.iter().enumerate().collect();
        order.sort_by_key(|(_, field)| matches!(field.kind, FieldKind::Indexed { .. }));
        let mut raised = Vec::new();
        for (position, field) in order {
            let context = |error: Error| error.context(format!("the field {:?}", field.name));
            let evaluators = self.field(field, &raised).map_err(context)?;
            limits::push(&mut raised, (position, field, evaluators))?;
        }
        raised.sort_unstable_by_key(|(position, ..)| *position);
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
}
