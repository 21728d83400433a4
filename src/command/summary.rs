//! What a model holds, in counts and names. No field's values are read for it.
//!
//! A model comes in, and plain lists of its regions, meshes, groups and fields go out, which
//! `fieldml info` prints.

#![allow(missing_docs)]

use indexmap::IndexSet;

use crate::api::Model;
use crate::error::Result;
use crate::format::xdmf::GridEntry;
use crate::mesh::{FieldData, FieldKind, NodeSet, Region};

pub struct Summary {
    pub regions: Vec<RegionSummary>,
    /// All the times at which some field has values, in ascending order.
    pub times: Vec<f64>,
    /// If the model states it.
    pub time_unit: Option<String>,
    pub grids: Vec<GridEntry>,
}

pub struct RegionSummary {
    pub path: String,
    pub nodes: usize,
    pub datapoints: usize,
    pub meshes: Vec<MeshSummary>,
    pub groups: Vec<GroupSummary>,
    pub fields: Vec<FieldSummary>,
}

pub struct MeshSummary {
    pub dimension: usize,
    pub elements: usize,
    pub shapes: Vec<(&'static str, usize)>,
}

pub struct GroupSummary {
    pub name: String,
    pub nodes: usize,
    pub datapoints: usize,
    /// By dimension.
    pub elements: [usize; 4],
}

pub struct FieldSummary {
    pub name: String,
    pub components: Vec<String>,
    pub value_type: String,
    pub role: &'static str,
    pub system: &'static str,
    pub focus: Option<f64>,
    pub unit: Option<String>,
    pub nodes: usize,
    pub datapoints: usize,
    /// Each mesh's dimension, with the number of its elements that have the field.
    pub elements: Vec<(usize, usize)>,
    pub bases: Vec<String>,
    pub times: Vec<f64>,
}

fn sorted(times: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut times: Vec<_> = times.collect();
    times.sort_by(f64::total_cmp);
    times.dedup();
    times
}

impl Summary {
    pub fn of(model: &Model) -> Result<Self> {
        let regions: Vec<_> = model.graph().describe()?.0.regions.iter().map(region).collect();
        let times = sorted(
            regions
                .iter()
                .flat_map(|region| &region.fields)
                .flat_map(|field| &field.times)
                .copied(),
        );
        let time_unit = model.graph().stated_time_unit().map(String::from);
        Ok(Self { time_unit, regions, times, grids: model.grids()? })
    }
}

fn region(region: &Region) -> RegionSummary {
    let meshes = region.meshes.iter().map(|mesh| MeshSummary {
        dimension: mesh.dimension,
        elements: mesh.elements.len(),
        shapes: mesh
            .shapes
            .iter()
            .map(|(shape, elements)| (shape.name(), elements.len()))
            .collect(),
    });
    let groups = region.groups.iter().map(|group| GroupSummary {
        name: group.name.clone(),
        nodes: group.nodes.len(),
        datapoints: group.datapoints.len(),
        elements: group.elements.each_ref().map(|elements| elements.len()),
    });
    RegionSummary {
        path: region.path.clone(),
        nodes: region.nodes.len(),
        datapoints: region.datapoints.len(),
        meshes: meshes.collect(),
        groups: groups.collect(),
        fields: region.fields.iter().map(field).collect(),
    }
}

fn field(field: &FieldData) -> FieldSummary {
    let count = |set| {
        field.at_nodes.iter().filter(|block| block.set == set).map(|block| block.nodes.len()).sum()
    };
    let pieces = field.on_meshes.iter().flat_map(|on_mesh| &on_mesh.pieces);
    let bases = pieces.clone().map(|piece| piece.layout.template.basis.usual_name());
    let (other, constant) = match &field.kind {
        FieldKind::General => (
            field.on_meshes.iter().any(|on_mesh| on_mesh.pieces.is_empty()).then_some("computed"),
            None,
        ),
        FieldKind::Constant(values) => (Some("constant"), Some(values)),
        FieldKind::Indexed { .. } => (Some("indexed"), None),
    };
    let arrays = field
        .at_nodes
        .iter()
        .map(|block| &block.values)
        .chain(pieces.filter_map(|piece| piece.values.as_ref()))
        .chain(constant);
    FieldSummary {
        name: field.name.clone(),
        components: field.components.clone(),
        value_type: field.value_type.name(),
        role: field.role.name(),
        system: field.system.name(),
        focus: field.system.focus(),
        unit: field.unit.clone(),
        nodes: count(NodeSet::Nodes),
        datapoints: count(NodeSet::Datapoints),
        elements: field
            .on_meshes
            .iter()
            .map(|on_mesh| (on_mesh.dimension, on_mesh.elements.len()))
            .collect(),
        bases: bases.chain(other.map(String::from)).collect::<IndexSet<_>>().into_iter().collect(),
        times: sorted(arrays.flat_map(|array| &array.times).copied()),
    }
}
