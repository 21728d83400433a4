//! Adds one region to the grid: its elements as cells, and its loose points as vertices.

use std::sync::Arc;

use indexmap::IndexSet;

use super::grid::Grid;
use crate::array::Members;
use crate::error::{Result, bail};
use crate::field::OpenField;
use crate::format::cells::{Sampling, choose_patterns, is_constant_in_cells, looked_up_from};
use crate::graph::Graph;
use crate::mesh::{FieldData, FieldKind, Group, NodeSet, Region, ValueType};

const VERTEX: u8 = 1;

pub(super) struct RegionWriter<'a> {
    graph: &'a Arc<Graph>,
    region: &'a Region,
    time: f64,
    grid: &'a mut Grid,
    /// The names of the fields that have been written, in whole or in part.
    written: IndexSet<&'a str>,
    /// Whether any of those changes with time.
    pub varies: bool,
    pub remarks: Vec<String>,
}

fn is_numeric(field: &&FieldData) -> bool {
    matches!(field.value_type, ValueType::Real | ValueType::Integer)
}

impl<'a> RegionWriter<'a> {
    pub fn new(graph: &'a Arc<Graph>, region: &'a Region, time: f64, grid: &'a mut Grid) -> Self {
        Self {
            graph,
            region,
            time,
            grid,
            written: IndexSet::new(),
            varies: false,
            remarks: Vec::new(),
        }
    }

    pub fn write(&mut self) -> Result<()> {
        let region = self.region;
        match region.geometry(NodeSet::Nodes) {
            Some(geometry) if geometry.on_meshes.is_empty() => {
                self.vertices(geometry, NodeSet::Nodes)?
            }
            Some(geometry) => self.cells(geometry)?,
            None => {}
        }
        if let Some(geometry) = region.geometry(NodeSet::Datapoints) {
            self.vertices(geometry, NodeSet::Datapoints)?;
        }
        for field in &region.fields {
            let name = &field.name;
            let remark = if self.written.contains(name.as_str()) {
                if let Some(unit) = &field.unit {
                    self.remarks.push(format!("the field {name:?} loses its unit, {unit:?}"));
                }
                if field.all_series().all(|series| series.times.len() < 2)
                    && !self.graph.is_computed_from_time(field)
                {
                    continue;
                }
                self.varies = true;
                format!("changes with time, and is written only at time {}", self.time)
            } else if !is_numeric(&field) {
                "is left out, because it does not hold numbers".into()
            } else {
                "is left out, because it has no values in the cells that have positions".into()
            };
            self.remarks.push(format!("the field {name:?} {remark}"));
        }
        Ok(())
    }

    /// The field on each mesh that the geometry is on.
    fn open(&mut self, field: &FieldData, geometry: &FieldData) -> Result<Vec<OpenField>> {
        let (mut parts, mut lost) = (Vec::new(), 0);
        for mesh in &field.on_meshes {
            let placed = geometry.on_meshes.iter().find(|own| own.dimension == mesh.dimension);
            let shown = placed.map_or(0, |own| own.elements.intersection(&mesh.elements).len());
            lost += mesh.elements.len() - shown;
            if let Some(evaluator) = mesh.evaluator.filter(|_| shown > 0) {
                let open = |evaluator| self.graph.open_field_at(evaluator, self.time);
                let index = match &field.kind {
                    FieldKind::Indexed { index, .. } => self.region.field(index),
                    _ => None,
                };
                let mut meshes = index.iter().flat_map(|index| &index.on_meshes);
                parts.push(
                    match meshes
                        .find(|own| own.dimension == mesh.dimension)
                        .and_then(|own| own.evaluator)
                    {
                        Some(index) => looked_up_from(open(evaluator)?, open(index)?),
                        None => open(evaluator)?,
                    },
                );
            }
        }
        if lost > 0 && !parts.is_empty() {
            self.remarks.push(format!(
                "the field {:?} is left out in {lost} elements, on which {:?} is not defined",
                field.name, geometry.name
            ));
        }
        Ok(parts)
    }

    fn cells(&mut self, geometry: &'a FieldData) -> Result<()> {
        let (region, placed) = (self.region, self.open(geometry, geometry)?);
        let points = geometry.on_meshes.iter().filter(|on| on.dimension == 0);
        if points.flat_map(|on| &on.pieces).any(|piece| piece.layout.template.local_nodes > 1) {
            self.remarks.push("a polyvertex is written as its first point alone".into());
        }
        let mut fields = Vec::new();
        for field in region.fields.iter().filter(is_numeric) {
            let is_geometry = field.name == geometry.name;
            let parts = if is_geometry { placed.clone() } else { self.open(field, geometry)? };
            if !parts.is_empty() {
                let is_in_cells = parts.iter().any(|part| part.dimension() > 0)
                    && parts.iter().all(is_constant_in_cells);
                self.written.insert(&field.name);
                fields.push((field, parts, is_in_cells));
            }
        }

        let (mut blocks, mut approximated) = (Vec::new(), IndexSet::new());
        for part in placed.iter().rev() {
            let others = fields.iter().filter(|(field, ..)| field.name != geometry.name);
            let others = others.flat_map(|(_, parts, _)| parts);
            let others: Vec<_> =
                others.filter(|other| other.dimension() == part.dimension()).cloned().collect();
            blocks.extend(choose_patterns(part, &others, &mut approximated)?);
        }
        for name in approximated {
            self.remarks.push(match name == geometry.name && geometry.system.is_curvilinear() {
                true => format!(
                    "the {} field {name:?} is converted to Cartesian positions, which are exact only at the cells' nodes",
                    geometry.system.name()
                ),
                false => format!("the field {name:?} is exact only at the cells' nodes, because no cell has its form"),
            });
        }

        let mut sampling = Sampling::new(blocks)?;
        let width = geometry.components.len();
        let positions = cartesian(geometry, sampling.sample(&placed, width)?)?;
        sampling.separate(&positions, 3);
        for (field, parts, _) in fields.iter().filter(|(.., is_in_cells)| !is_in_cells) {
            let width = field.components.len();
            sampling.separate(&sampling.sample(parts, width)?, width);
        }

        let (first_point, first_cell) = (self.grid.point_count(), self.grid.cell_count());
        self.grid.points.extend(sampling.at_points(&positions, 3));
        drop(positions);
        for (field, parts, is_in_cells) in fields {
            let width = field.components.len();
            let (arrays, first, values) = if is_in_cells {
                (&mut self.grid.in_cells, first_cell, sampling.sample_cells(&parts, width)?)
            } else {
                let values = sampling.at_points(&sampling.sample(&parts, width)?, width);
                (&mut self.grid.at_points, first_point, values)
            };
            if values.iter().any(|value| value.is_nan()) {
                let name = &field.name;
                self.remarks.push(format!("the field {name:?} is NaN where it has no value"));
            }
            arrays.add(
                &field.name,
                &field.components,
                field.value_type == ValueType::Integer,
                first,
                &values,
            );
        }
        for ((pattern, elements), points) in sampling.blocks.iter().zip(sampling.connectivity()) {
            let (first, dimension) = (self.grid.cell_count(), pattern.cell.basis.dimension());
            for cell in points.chunks(pattern.cell.order.len()) {
                self.grid.add_cell(
                    pattern.cell.code,
                    cell.iter().map(|&point| first_point + point as usize),
                );
            }
            let ids = elements.iter().flat_map(|id| std::iter::repeat_n(id, pattern.cell_count()));
            self.label("element", first, ids, |group| &group.elements[dimension]);
        }
        Ok(())
    }

    fn vertices(&mut self, geometry: &FieldData, set: NodeSet) -> Result<()> {
        let (region, time) = (self.region, self.time);
        let nodes_of = |field: &FieldData| {
            let blocks =
                field.at_nodes.iter().filter(|block| block.set == set && !block.slots.is_empty());
            Members::union(blocks.map(|block| &block.nodes))
        };
        let nodes = nodes_of(geometry);
        let values = |field: &FieldData| field.values_at_nodes(set, &nodes, time)?.0.reals();
        let (first_point, first_cell) = (self.grid.point_count(), self.grid.cell_count());
        self.grid.points.extend(cartesian(geometry, values(geometry)?.to_vec())?);
        for point in first_point..first_point + nodes.len() {
            self.grid.add_cell(VERTEX, [point].into_iter());
        }
        for field in region.fields.iter().filter(is_numeric) {
            let own = nodes_of(field);
            let shown = own.intersection(&nodes).len();
            if shown == 0 {
                continue;
            } else if shown < own.len() {
                let (name, lost) = (&field.name, own.len() - shown);
                self.remarks.push(format!(
                    "the field {name:?} is left out at {lost} points that have no position"
                ));
            }
            self.written.insert(&field.name);
            let is_integer = field.value_type == ValueType::Integer;
            self.grid.at_points.add(
                &field.name,
                &field.components,
                is_integer,
                first_point,
                &values(field)?,
            );
        }
        match set {
            NodeSet::Nodes => self.label("node", first_cell, nodes.iter(), |group| &group.nodes),
            NodeSet::Datapoints => {
                self.label("datapoint", first_cell, nodes.iter(), |group| &group.datapoints)
            }
        }
        Ok(())
    }

    /// Gives the cells from `first` on their identifiers, and marks the groups that they are in.
    fn label(
        &mut self,
        name: &str,
        first: usize,
        ids: impl Iterator<Item = i32> + Clone,
        members: impl Fn(&Group) -> &Members,
    ) {
        self.grid.in_cells.add_labels(name, -1, first, ids.clone());
        for group in self.region.groups.iter().filter(|group| !members(group).is_empty()) {
            let marks = ids.clone().map(|id| i32::from(members(group).contains(id)));
            self.grid.in_cells.add_labels(&format!("group {}", group.name), 0, first, marks);
        }
    }
}

/// `[point][x, y, z]`, from a coordinate field's values.
fn cartesian(geometry: &FieldData, values: Vec<f64>) -> Result<Vec<f64>> {
    if values.iter().any(|value| value.is_nan()) {
        bail!(Undefined, "the coordinates {:?} lack some of their values", geometry.name);
    }
    let (values, width) = geometry.system.to_cartesian_rows(values, geometry.components.len());
    let padded = |row: &[f64]| [0, 1, 2].map(|i| row.get(i).copied().unwrap_or(0.0));
    Ok(if width == 3 { values } else { values.chunks(width).flat_map(padded).collect() })
}
