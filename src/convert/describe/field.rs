//! One field: its declaration, and its values on each mesh and node set.
//!
//! A field's evaluators come in, and plain `FieldData` goes out. Annotations give its name, role
//! and unit where there are any, and lowering it on each mesh gives its layouts and values.

use std::sync::Arc;

use super::DescribedRegion;
use super::layout::Pieces;
use super::nodes::{self, NodeReads};
use crate::array::Members;
use crate::error::{Result, error};
use crate::graph::Graph;
use crate::graph::lower::{self, Plan};
use crate::mesh::{
    FieldData, FieldKind, MeshField, NodeBlock, Role, TimeSteps, ValueType, numbered_components,
};

use crate::model::extension::key;
use crate::model::{Kind, ObjectId};

/// The dimension of a field's mesh, and the field lowered on all of it with the time left open.
pub(super) fn plan(graph: &Graph, id: ObjectId) -> Result<(usize, Plan)> {
    let place = graph
        .mesh_arguments(id)?
        .ok_or_else(|| graph.blame(id, error!(Inconsistent, "it belongs to no mesh")))?;
    let dimension = graph.dimension(place.mesh)?;
    let mut plan =
        lower::lower(graph, id, &place.inputs(dimension, None), graph.members(place.mesh)?);
    match plan.faulty.pop() {
        Some((_, error)) => Err(graph.blame(id, error)),
        None => Ok((dimension, plan)),
    }
}

fn declaration(graph: &Graph, id: ObjectId) -> Result<FieldData> {
    graph.field_width(id)?;
    let all = |wanted: &str| -> Vec<String> {
        graph
            .properties(id)
            .iter()
            .filter(|(key, _)| key == wanted)
            .map(|(_, value)| value.clone())
            .collect()
    };
    let value_type = match graph.property(id, key::TYPE) {
        Some(name) => ValueType::ALL.into_iter().find(|known| known.name() == name),
        None if graph.model[graph.model.value_type(id)?].kind() == Kind::Continuous => {
            Some(ValueType::Real)
        }
        None => Some(ValueType::Integer),
    };
    let role = match graph.property(id, key::ROLE) {
        Some(name) => Role::ALL.into_iter().find(|known| known.name() == name),
        None => Some(if graph.is_coordinates(id) { Role::Coordinate } else { Role::General }),
    };
    let components = Some(all(key::COMPONENT))
        .filter(|names| !names.is_empty())
        .unwrap_or_else(|| numbered_components(graph.width(id)));
    let (Some(value_type), Some(role)) =
        (value_type.filter(|known| components.len() * known.width() == graph.width(id)), role)
    else {
        return Err(graph.blame(
            id,
            error!(
                Inconsistent,
                "its annotation has an unknown type or role, or the wrong number of components"
            ),
        ));
    };
    Ok(FieldData {
        name: graph.field_name(id).into(),
        role,
        system: graph.coordinate_system(id)?,
        value_type,
        components,
        unit: graph.unit_text(id).map(String::from),
        texts: all(key::TEXT),
        notes: graph.notes(id),
        ..FieldData::default()
    })
}

/// `parts` are the other evaluators that annotations give to the field.
pub(super) fn describe(
    graph: &Arc<Graph>,
    draft: &mut DescribedRegion,
    id: ObjectId,
    parts: &[ObjectId],
) -> Result<FieldData> {
    let mut field = declaration(graph, id)?;
    let width = graph.width(id);
    let on = |wanted: &'static str| {
        parts.iter().copied().filter(move |&part| graph.property(part, key::ON) == Some(wanted))
    };
    let on_meshes: Vec<_> =
        graph.mesh_arguments(id)?.map(|_| id).into_iter().chain(on(key::MESH)).collect();
    if let Some(table) = on(key::TABLE).next() {
        return tabled(
            graph,
            FieldData { kind: table_kind(graph, id, table)?, ..field },
            parts,
            &on_meshes,
        );
    }
    let mut reads = NodeReads::new(width, graph.property(id, key::IS).is_some());
    for &part in parts.iter().filter(|&&part| graph.annotated_on(part).0.is_some()) {
        let found = nodes::reads_of(graph, draft, part, Some(width));
        reads.declare(found.ok_or_else(|| {
            graph
                .blame(part, error!(Inconsistent, "expected parameters at the nodes of its region"))
        })?);
    }
    if parts.is_empty() && on_meshes.is_empty() {
        nodes::reads_of(graph, draft, id, None).into_iter().for_each(|found| reads.declare(found));
    }
    for evaluator in on_meshes {
        let (dimension, plan) = plan(graph, evaluator)?;
        let (elements, plan) = (plan.elements()?, Arc::new(plan));
        let pieces = Pieces {
            graph,
            draft,
            plan: &plan,
            reads: &mut reads,
            dimension,
            value_type: field.value_type,
        }
        .describe()?;
        if !elements.is_empty() {
            field.on_meshes.push(MeshField {
                dimension,
                elements,
                pieces: pieces.unwrap_or_default(),
                evaluator: Some(evaluator),
            });
        }
    }
    field.on_meshes.sort_by_key(|on_mesh| on_mesh.dimension);
    field.at_nodes = reads.blocks()?;
    let numbers = field.value_type.width();
    for block in &mut field.at_nodes {
        block.slots = block
            .slots
            .iter()
            .step_by(numbers)
            .map(|&(label, number)| (label, number / numbers))
            .collect();
    }
    Ok(field)
}

fn table_kind(graph: &Graph, id: ObjectId, table: ObjectId) -> Result<FieldKind> {
    let values = nodes::whole_table(graph, table)
        .ok_or_else(|| graph.blame(table, error!(Inconsistent, "expected a table of values")))?;
    Ok(match graph.property(id, key::INDEX) {
        Some(index) => FieldKind::Indexed { index: index.into(), table: values.steps[0].clone() },
        None => FieldKind::Constant(values),
    })
}

/// Adds where a constant or indexed field is defined.
fn tabled(
    graph: &Graph,
    mut field: FieldData,
    parts: &[ObjectId],
    on_meshes: &[ObjectId],
) -> Result<FieldData> {
    for &part in parts.iter().filter(|&&part| graph.property(part, key::IS) == Some(key::MEMBERS)) {
        let members: Members = graph.members_of_argument(part)?;
        match graph.annotated_on(part) {
            (Some(set), _) => field.at_nodes.push(NodeBlock {
                set,
                nodes: members,
                slots: Vec::new(),
                values: TimeSteps::from(crate::array::Data::default()),
            }),
            (_, Some(dimension)) => {
                let is_here = |&id: &ObjectId| {
                    graph
                        .mesh_arguments(id)
                        .ok()
                        .flatten()
                        .is_some_and(|place| graph.dimension(place.mesh) == Ok(dimension))
                };
                let evaluator = on_meshes.iter().copied().find(is_here);
                field.on_meshes.push(MeshField {
                    dimension,
                    elements: members,
                    pieces: Vec::new(),
                    evaluator,
                });
            }
            _ => {
                return Err(graph.blame(
                    part,
                    error!(Inconsistent, "its annotation names no node set or mesh"),
                ));
            }
        }
    }
    Ok(field)
}
