//! A region as the points and cells of a grid, and its fields as values on those.

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::direct::Direct;
use super::grid::Table;
use super::resample::{self, Resampled, is_quadratic};
use super::topology::{Order, Topology};
use super::{Remarks, values};
use crate::array::{Members, Values};
use crate::error::{Result, bail};
use crate::format::xdmf::arrays::pick_rows;
use crate::format::xdmf::outline::{self, CENTER};
use crate::graph::Graph;
use crate::mesh::{FieldData, FieldKind, Group, Label, NodeSet, Region, ValueType, note};

/// Elements are cut into this many parts along each edge, where one quadratic cell is not exact.
const USUAL_REFINEMENT: usize = 2;

pub(super) enum Form {
    Direct(Direct),
    Resampled(Resampled),
}

/// The points and the cells that stand for a region.
pub(super) struct Mesh {
    pub order: Order,
    /// The nodes that have coordinates.
    pub nodes: Members,
    pub form: Form,
    /// Whether points without any cell get one each, so that viewers show them.
    shows_points: bool,
    /// For the groups of a resampled mesh: nodes, and the points at which they lie.
    node_points: Vec<(i32, i32)>,
}

/// A region, and what it takes to get at its values.
#[derive(Clone, Copy)]
pub(super) struct Source<'a> {
    pub graph: &'a Arc<Graph>,
    pub region: &'a Region,
    pub set: NodeSet,
    pub geometry: &'a FieldData,
}

/// The elements that have coordinates, apart from those that are faces of others.
fn cells(Source { region, set, geometry, .. }: Source, remarks: &mut Remarks) -> Result<Order> {
    let mut elements: [Members; 4] = Default::default();
    let (mut faces, mut left_out) = (FxHashSet::default(), [0, 0]);
    for mesh in region.meshes.iter().rev().filter(|_| set == NodeSet::Nodes) {
        let placed = geometry.on_meshes.iter().find(|field| field.dimension == mesh.dimension);
        let placed = placed.map(|field| field.elements.clone()).unwrap_or_default();
        elements[mesh.dimension] =
            if faces.is_empty() { placed } else { placed.filter(|id| !faces.contains(&id)) };
        let face_count = faces.iter().filter(|&&id| mesh.elements.contains(id)).count();
        left_out[0] += face_count;
        left_out[1] +=
            mesh.elements.len().saturating_sub(face_count + elements[mesh.dimension].len());
        faces.clear();
        for table in &mesh.faces {
            faces.extend(table.faces.load()?.ints()?.iter());
        }
    }
    for (count, why) in
        left_out.into_iter().zip(["are faces or lines of others", "have no coordinates"])
    {
        if count > 0 {
            remarks.add(region, format!("{count} elements that {why} are left out"));
        }
    }
    Ok(Order::new(elements))
}

fn is_numeric(field: &FieldData) -> bool {
    matches!(field.value_type, ValueType::Real | ValueType::Integer)
}

fn varies_in_cells(field: &FieldData, order: &Order) -> bool {
    let mut meshes = field.on_meshes.iter();
    meshes.any(|mesh| !order.elements[mesh.dimension].is_empty())
        && !values::is_per_element(field, order)
}

/// Whether a field is the same at all times. One that is computed may not be.
pub(super) fn is_steady(field: &FieldData) -> bool {
    let is_stored = matches!(field.kind, FieldKind::Constant(_))
        || field.on_meshes.iter().all(|mesh| !mesh.pieces.is_empty());
    is_stored && field.all_series().all(|series| series.times.len() < 2)
}

impl Mesh {
    /// `times` are those at which the region will be written.
    pub fn new(
        source: Source,
        refinement: Option<usize>,
        times: &[f64],
        remarks: &mut Remarks,
    ) -> Result<Self> {
        let Source { region, set, geometry, .. } = source;
        if geometry.name != outline::COORDINATES {
            remarks
                .add(region, format!("the field {:?} is written as the geometry", geometry.name));
        }
        if geometry.system.is_curvilinear() {
            remarks.add(
                region,
                format!("the {} coordinates are made Cartesian", geometry.system.name()),
            );
        }
        let order = cells(source, remarks)?;
        let width = geometry.components.len();
        let has_values = |slots: &[(Label, usize)]| {
            slots.iter().filter(|slot| slot.0 == Label::VALUE).count() == width
        };
        let blocks =
            geometry.at_nodes.iter().filter(|block| block.set == set && has_values(&block.slots));
        let nodes = Members::union(blocks.map(|block| &block.nodes));
        let shows_points = region.notes.iter().all(|(key, _)| key != outline::NOTE);
        let varying: Vec<&FieldData> =
            region.fields.iter().filter(|f| is_numeric(f) && varies_in_cells(f, &order)).collect();
        let direct = Direct::of(geometry, &order)?;
        let mut lacking = Vec::new();
        for &field in &varying {
            match &direct {
                Some(direct) if direct.interpolates(field, &order)? => {}
                Some(_) => lacking.push(format!("{:?}", field.name)),
                None => lacking = vec![format!("{:?}", geometry.name)],
            }
        }
        if let Some(direct) = direct.filter(|_| lacking.is_empty()) {
            if nodes.len() < region.node_set(set).len() {
                let count = region.node_set(set).len() - nodes.len();
                remarks.add(region, format!("{count} nodes that have no coordinates are left out"));
            }
            return Ok(Self {
                order,
                nodes,
                form: Form::Direct(direct),
                shows_points,
                node_points: Vec::new(),
            });
        }
        let is_curved = |field: &&&FieldData| {
            !is_quadratic(field, &order)
                || (field.name == geometry.name && field.system.is_curvilinear())
        };
        let inexact: Vec<_> = varying.iter().filter(is_curved).collect();
        // A fine mesh on which only formulas are not exact would become needlessly large.
        let is_stored =
            |field: &&&FieldData| field.on_meshes.iter().any(|mesh| !mesh.pieces.is_empty());
        let parts =
            refinement.unwrap_or(if inexact.iter().any(is_stored) { USUAL_REFINEMENT } else { 1 });
        let loss = match inexact.iter().map(|field| format!("{:?}", field.name)).collect::<Vec<_>>()
        {
            names if names.is_empty() => "which is exact".into(),
            names => format!("which approximates {}", names.join(", ")),
        };
        let cause = format!("XDMF cannot interpolate {} as the model does", lacking.join(", "));
        remarks.add(region, format!("{cause}, so the mesh is resampled to quadratic cells with a refinement of {parts}, {loss}"));
        let mut resampled = Resampled::new(region, geometry, &order, parts)?;
        for field in [geometry]
            .into_iter()
            .chain(varying.into_iter().filter(|field| field.name != geometry.name))
        {
            for &time in &times[..if is_steady(field) { times.len().min(1) } else { times.len() }] {
                let (samples, width) = sample(source, &resampled, &order, field, time)?;
                resampled.sampling.separate(&samples, width);
            }
        }
        let node_points = match region.groups.iter().any(|group| !group.nodes.is_empty()) {
            true => resampled.node_points(geometry, &order)?,
            false => Vec::new(),
        };
        Ok(Self { order, nodes, form: Form::Resampled(resampled), shows_points, node_points })
    }

    pub fn topology(&self) -> Result<Topology> {
        match &self.form {
            Form::Direct(_) if self.order.len() == 0 && self.shows_points => {
                Ok(Topology::vertices(self.nodes.len()))
            }
            Form::Direct(direct) => direct.topology(&self.order, &self.nodes),
            Form::Resampled(resampled) => resampled.topology(&self.order),
        }
    }

    pub fn geometry(&self, source: Source, time: f64) -> Result<Table> {
        let (geometry, center) = (source.geometry, "Node");
        if let Form::Resampled(resampled) = &self.form {
            let (samples, width) = sample(source, resampled, &self.order, geometry, time)?;
            if samples.iter().any(|value| value.is_nan()) {
                bail!(Undefined, "the coordinates are not defined in all of their elements");
            }
            return Ok(Table {
                center,
                width,
                values: resampled.sampling.at_points(&samples, width).into(),
            });
        }
        let (values, width) =
            (geometry.values_at_nodes(source.set, &self.nodes, time)?.0, geometry.components.len());
        if !geometry.system.is_curvilinear() {
            return Ok(Table { center, width, values });
        }
        let (points, width) = geometry.system.to_cartesian_rows(values.reals()?.to_vec(), width);
        Ok(Table { center, width, values: points.into() })
    }

    /// A field's values on the whole grid or on a set. None if it is left out.
    pub fn attribute(
        &self,
        source: Source,
        field: &FieldData,
        within: Option<&Group>,
        time: f64,
        remarks: &mut Remarks,
    ) -> Result<Option<Table>> {
        let width = field.components.len();
        let mut remark =
            |what: &str| remarks.add(source.region, format!("the field {:?} {what}", field.name));
        let is_in_cells =
            field.on_meshes.iter().any(|mesh| !self.order.elements[mesh.dimension].is_empty());
        let has_nodes =
            field.at_nodes.iter().any(|block| block.set == source.set && !block.slots.is_empty());
        let loose = ["Grid", "Face", "Edge", "Other"]
            .into_iter()
            .find(|&center| note(&field.notes, CENTER) == Some(center));
        let (center, (values, is_complete)) = match (&field.kind, loose, &self.form) {
            _ if !is_numeric(field) => {
                remark("is left out, because XDMF holds only numbers");
                return Ok(None);
            }
            (FieldKind::Constant(series), Some(center), _) => {
                (center, (series.at_time(time)?, true))
            }
            _ if is_in_cells && values::is_per_element(field, &self.order) => {
                let order = within
                    .map_or_else(|| self.order.clone(), |group| self.order.within(&group.elements));
                let (values, is_complete) = values::in_elements(field, &order, time)?;
                ("Cell", (self.per_cell(values, width, &order), is_complete))
            }
            (_, _, Form::Resampled(resampled)) if is_in_cells && within.is_none() => {
                let (samples, _) = sample(source, resampled, &self.order, field, time)?;
                let values = resampled.sampling.at_points(&samples, width);
                let is_complete = !values.iter().any(|value| value.is_nan());
                ("Node", (values.into(), is_complete))
            }
            (_, _, Form::Direct(_)) if has_nodes => {
                if field
                    .at_nodes
                    .iter()
                    .flat_map(|block| &block.slots)
                    .any(|slot| slot.0 != Label::VALUE)
                {
                    remark("is written without its derivatives and further versions");
                }
                let nodes =
                    within.map_or_else(|| self.nodes.clone(), |group| self.nodes_of(source, group));
                ("Node", field.values_at_nodes(source.set, &nodes, time)?)
            }
            _ => {
                remark(
                    "is left out, because it has no values at the points or cells that are written",
                );
                return Ok(None);
            }
        };
        if !is_complete {
            remark("is not defined everywhere, and is written as reals with NaN in the gaps");
        }
        Ok(Some(Table { center, width, values }))
    }

    /// Repeats each element's row for each of its cells.
    pub fn per_cell(&self, values: Values, width: usize, order: &Order) -> Values {
        let Form::Resampled(resampled) = &self.form else { return values };
        let counts =
            self.positions(order).into_iter().map(|position| resampled.cells_of(position).len());
        pick_rows(
            &values,
            width,
            counts.enumerate().flat_map(|(row, count)| std::iter::repeat_n(row, count)),
        )
    }

    /// The ascending positions of some of the elements.
    fn positions(&self, chosen: &Order) -> Vec<usize> {
        let mut positions: Vec<_> =
            chosen.iter().filter_map(|(d, id)| self.order.position(d, id)).collect();
        positions.sort_unstable();
        positions
    }

    fn nodes_of(&self, source: Source, group: &Group) -> Members {
        let nodes = if source.set == NodeSet::Nodes { &group.nodes } else { &group.datapoints };
        nodes.filter(|id| self.nodes.contains(id))
    }

    /// The indices of a group's cells or points. None if the group has some and none is written.
    pub fn set(
        &self,
        source: Source,
        group: &Group,
        has_cells: bool,
        remarks: &mut Remarks,
    ) -> Option<Vec<i32>> {
        let (found, all): (Vec<usize>, usize) = match (has_cells, &self.form) {
            (true, _) => (
                self.positions(&self.order.within(&group.elements)),
                group.elements.iter().map(Members::len).sum(),
            ),
            (false, Form::Resampled(_)) => {
                let own = self.node_points.iter().filter(|(node, _)| group.nodes.contains(*node));
                if own.clone().map(|(node, _)| node).collect::<FxHashSet<_>>().len()
                    < group.nodes.len()
                {
                    remarks.list(
                        source.region,
                        "these groups lose the nodes that lie at no point of the resampled mesh"
                            .into(),
                        &group.name,
                    );
                }
                let points = BTreeSet::from_iter(own.map(|&(_, point)| point));
                return (!points.is_empty()).then(|| points.into_iter().collect());
            }
            (false, Form::Direct(_)) => {
                let nodes =
                    if source.set == NodeSet::Nodes { &group.nodes } else { &group.datapoints };
                (nodes.iter().filter_map(|id| self.nodes.position(id)).collect(), nodes.len())
            }
        };
        if found.is_empty() && all > 0 {
            let what = if has_cells { "elements" } else { "nodes" };
            remarks.list(
                source.region,
                format!("the {what} of these groups are left out, since they are not written"),
                &group.name,
            );
            return None;
        }
        Some(match &self.form {
            Form::Resampled(resampled) => found
                .into_iter()
                .flat_map(|at| resampled.cells_of(at))
                .map(|cell| cell as i32)
                .collect(),
            Form::Direct(_) => found.into_iter().map(|at| at as i32).collect(),
        })
    }

    /// Attributes with the identifiers that a reader, which counts from 1, would not arrive at.
    pub fn identifiers(&self) -> Vec<(&'static str, Table)> {
        let (mut tables, is_direct) = (Vec::new(), matches!(self.form, Form::Direct(_)));
        if is_direct && self.nodes != Members::counted(self.nodes.len()) {
            let values = self.nodes.iter().collect::<Vec<_>>().into();
            tables.push(("node_identifier", Table { center: "Node", width: 1, values }));
        }
        let is_cut = matches!(&self.form, Form::Resampled(cut) if (0..self.order.len()).any(|at| cut.cells_of(at).len() > 1));
        if is_cut || !self.order.is_counted() {
            let mut ids = vec![0; self.order.len()];
            for (position, id) in
                self.order.iter().filter_map(|(d, id)| Some((self.order.position(d, id)?, id)))
            {
                ids[position] = id;
            }
            let values = self.per_cell(ids.into(), 1, &self.order);
            tables.push(("element_identifier", Table { center: "Cell", width: 1, values }));
        }
        tables
    }
}

/// A field's samples and their width. Only the geometry is made Cartesian.
fn sample(
    source: Source,
    resampled: &Resampled,
    order: &Order,
    field: &FieldData,
    time: f64,
) -> Result<(Vec<f64>, usize)> {
    let width = field.components.len();
    let samples =
        resampled.sampling.sample(&resample::open(source.graph, field, order, time)?, width)?;
    Ok(if field.name == source.geometry.name {
        field.system.to_cartesian_rows(samples, width)
    } else {
        (samples, width)
    })
}
