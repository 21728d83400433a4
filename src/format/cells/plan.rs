//! Decides which points and cells stand for a region, and gives its fields and groups on them.
//!
//! The model's own cells are taken if the format has them and they interpolate every field as the
//! model does. Otherwise the whole region is resampled. A plan borrows nothing, so a running series
//! can keep it after the model is gone.

use rustc_hash::FxHashSet;

use super::connectivity::Connectivity;
use super::order::ElementOrder;
use super::own::OwnCells;
use super::remarks::Remarks;
use super::repertoire::Repertoire;
use super::sampled::{SampledCells, SamplingNeeds};
use super::stored::{in_elements, is_numeric, is_per_element};
use super::view::RegionView;
use crate::array::{Members, Values};
use crate::error::Result;
use crate::field::OpenField;
use crate::limits;
use crate::mesh::{FieldData, Group, Label};

/// What the rows of an array belong to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Center {
    Point,
    Cell,
}

/// A row of `width` values for each point, or for each cell.
#[derive(Clone)]
pub(crate) struct ViewerArray {
    pub center: Center,
    pub width: usize,
    pub values: Values,
}

enum PlannedCells {
    Own(OwnCells),
    Sampled(SampledCells),
}

pub(crate) struct CellPlan {
    order: ElementOrder,
    /// The nodes that have coordinates. They are the points, if the cells are the model's own.
    nodes: Members,
    cells: PlannedCells,
}

impl CellPlan {
    /// `times` are those at which the region will be written. There is at least one.
    pub fn new(
        view: RegionView,
        repertoire: &Repertoire,
        times: &[f64],
        remarks: &mut Remarks,
    ) -> Result<Self> {
        let order = view.placed_elements(repertoire.keeps_faces, remarks)?;
        let nodes = view.placed_nodes()?;
        let unplaced = view.region.node_set(view.set).len().saturating_sub(nodes.len());
        if unplaced > 0 {
            let message = format!("{unplaced} nodes that have no coordinates are left out");
            remarks.add(view.region, message);
        }
        for field in view.fields().filter(|field| field.unit.is_some()) {
            let message =
                format!("{} has no units, so those of these fields are left out", repertoire.name);
            remarks.list(view.region, message, &field.name);
        }
        let varies = |field: &FieldData| {
            is_numeric(field)
                && order.meshes_of(field).next().is_some()
                && !is_per_element(field, &order)
        };
        let varying: Vec<_> = view.fields().filter(|field| varies(field)).collect();
        let own = OwnCells::of(view, &order, repertoire)?;
        let mut lacking = Vec::new();
        if let Some(own) = &own {
            for &field in &varying {
                if !own.interpolate(field, &order)? {
                    lacking.push(field);
                }
            }
        } else {
            lacking.push(view.geometry);
        }
        let cells = match own {
            Some(own) if lacking.is_empty() => PlannedCells::Own(own),
            _ => {
                let needs = SamplingNeeds { view, order: &order, varying, lacking, times };
                PlannedCells::Sampled(SampledCells::new(&needs, &nodes, repertoire, remarks)?)
            }
        };
        Ok(Self { order, nodes, cells })
    }

    /// The nodes, if they are the points in their order. None for a resampled region.
    pub fn nodes_as_points(&self) -> Option<&Members> {
        match self.cells {
            PlannedCells::Own(_) => Some(&self.nodes),
            PlannedCells::Sampled(_) => None,
        }
    }

    pub fn element_count(&self) -> usize {
        self.order.len()
    }

    /// Whether the cells are the elements 1, 2, 3, … as a reader will number them.
    pub fn are_cells_counted(&self) -> bool {
        let is_cut = match &self.cells {
            PlannedCells::Own(_) => false,
            PlannedCells::Sampled(sampled) => sampled.cell_count() > self.order.len(),
        };
        !is_cut && self.order.is_counted()
    }

    /// For each point, the node that lies there, or -1.
    pub fn point_nodes(&self) -> Result<Vec<i32>> {
        match &self.cells {
            PlannedCells::Own(_) => limits::collect(self.nodes.iter()),
            PlannedCells::Sampled(sampled) => limits::copy(&sampled.point_nodes),
        }
    }

    /// For each cell, the element that it is part of.
    pub fn cell_elements(&self) -> Result<ViewerArray> {
        self.per_cell(self.order.identifiers()?.into(), 1)
    }

    /// The number of points along each axis, fastest first, if the cells are a structured grid.
    pub fn lattice(&self) -> Option<&[usize]> {
        match &self.cells {
            PlannedCells::Own(own) => own.lattice(&self.order, &self.nodes),
            PlannedCells::Sampled(_) => None,
        }
    }

    pub fn connectivity(&self) -> Result<Connectivity> {
        match &self.cells {
            PlannedCells::Own(own) => own.connectivity(&self.order, &self.nodes),
            PlannedCells::Sampled(sampled) => sampled.connectivity(&self.order),
        }
    }

    /// The points' Cartesian positions, which have from one to three coordinates.
    pub fn positions(&self, view: RegionView, time: f64) -> Result<ViewerArray> {
        let (points, width) = match &self.cells {
            PlannedCells::Sampled(sampled) => sampled.positions(view, &self.order, time)?,
            PlannedCells::Own(_) => {
                let (geometry, width) = (view.geometry, view.geometry.components.len());
                let (values, _) = geometry.values_at_nodes(view.set, &self.nodes, time)?;
                if !geometry.system.is_curvilinear() {
                    return Ok(ViewerArray { center: Center::Point, width, values });
                }
                geometry.system.to_cartesian_rows(limits::copy(&values.reals()?)?, width)?
            }
        };
        Ok(ViewerArray { center: Center::Point, width, values: points.into() })
    }

    /// A field's values at all the points or cells, or at those of a group. None if it is left out.
    pub fn array(
        &self,
        view: RegionView,
        field: &FieldData,
        within: Option<&Group>,
        time: f64,
        remarks: &mut Remarks,
    ) -> Result<Option<ViewerArray>> {
        let mut remark = |what: &str| remarks.add_for_field(view.region, &field.name, what);
        if !is_numeric(field) {
            remark("is left out, because it does not hold numbers");
            return Ok(None);
        }
        let width = field.components.len();
        let is_in_cells = self.order.meshes_of(field).next().is_some();
        let mut slots =
            field.at_nodes.iter().filter(|at| at.set == view.set).flat_map(|at| &at.slots);
        let (center, values, is_complete) = match &self.cells {
            _ if is_in_cells && is_per_element(field, &self.order) => {
                let chosen = within.map(|group| self.order.within(&group.elements)).transpose()?;
                let chosen = chosen.as_ref().unwrap_or(&self.order);
                let (values, is_complete) = in_elements(field, chosen, time)?;
                (Center::Cell, self.repeat_for_cells(values, width, chosen)?, is_complete)
            }
            PlannedCells::Sampled(sampled) if is_in_cells && within.is_none() => {
                let parts = view.open(field, &self.order, time)?;
                let (center, values) = if sampled.is_cell_field(field) {
                    (Center::Cell, sampled.at_centres(&parts, width, &self.order)?)
                } else {
                    (Center::Point, sampled.at_points(&parts, width)?)
                };
                let is_complete = !values.iter().any(|value| value.is_nan());
                (center, values.into(), is_complete)
            }
            PlannedCells::Own(_) if slots.clone().next().is_some() => {
                if slots.any(|(label, _)| *label != Label::VALUE) {
                    remark("is written without its derivatives and further versions");
                }
                let chosen = within
                    .map(|group| view.nodes_of(group).intersection(&self.nodes))
                    .transpose()?;
                let chosen = chosen.as_ref().unwrap_or(&self.nodes);
                let (values, is_complete) = field.values_at_nodes(view.set, chosen, time)?;
                let has_gaps = is_in_cells && self.order.count_defined(field)? < self.order.len();
                if has_gaps && is_complete && within.is_none() {
                    remark(
                        "is not defined in all elements, but their cells show its nodes' values",
                    );
                }
                (Center::Point, values, is_complete)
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
        Ok(Some(ViewerArray { center, width, values }))
    }

    /// An open field's values at the points. None unless it is defined in all of a mesh's cells.
    pub fn sample(&self, field: &OpenField) -> Result<Option<ViewerArray>> {
        let (width, elements) = (field.components(), &self.order.elements[field.dimension()]);
        let domain = &field.info().domain.elements;
        if elements.is_empty() || !elements.iter().all(|id| domain.contains(id)) {
            return Ok(None);
        }
        let values = match &self.cells {
            PlannedCells::Own(own) => own.sample(field, &self.order, &self.nodes)?,
            PlannedCells::Sampled(sampled) => {
                sampled.at_points(std::slice::from_ref(field), width)?
            }
        };
        Ok(Some(ViewerArray { center: Center::Point, width, values: values.into() }))
    }

    /// `[cell][component]`, from `[element][component]`.
    pub fn per_cell(&self, values: Values, width: usize) -> Result<ViewerArray> {
        let values = self.repeat_for_cells(values, width, &self.order)?;
        Ok(ViewerArray { center: Center::Cell, width, values })
    }

    /// Repeats the row of each of the `chosen` elements for each of its cells.
    fn repeat_for_cells(
        &self,
        values: Values,
        width: usize,
        chosen: &ElementOrder,
    ) -> Result<Values> {
        let PlannedCells::Sampled(sampled) = &self.cells else { return Ok(values) };
        let mut picked = Vec::new();
        for (row, position) in self.order.positions(&chosen.elements)?.into_iter().enumerate() {
            for _ in sampled.cells_of(position) {
                limits::extend(&mut picked, row * width..(row + 1) * width)?;
            }
        }
        values.pick(picked)
    }

    /// The ascending indices of a group's cells. None if it has elements, and none is written.
    pub fn cells_in(
        &self,
        view: RegionView,
        group: &Group,
        remarks: &mut Remarks,
    ) -> Result<Option<Vec<i32>>> {
        let mut cells = self.order.positions(&group.elements)?;
        if cells.is_empty() && group.elements.iter().any(|members| !members.is_empty()) {
            let message = "the elements of these groups are left out, since they are not written";
            remarks.list(view.region, message, &group.name);
            return Ok(None);
        }
        if let PlannedCells::Sampled(sampled) = &self.cells {
            cells =
                limits::collect(cells.into_iter().flat_map(|position| sampled.cells_of(position)))?;
        }
        limits::collect(cells.into_iter().map(|cell| cell as i32)).map(Some)
    }

    /// The ascending indices of a group's points. None if it has nodes, and none is written.
    pub fn points_in(
        &self,
        view: RegionView,
        group: &Group,
        remarks: &mut Remarks,
    ) -> Result<Option<Vec<i32>>> {
        let nodes = view.nodes_of(group);
        let points: Vec<usize> = match &self.cells {
            PlannedCells::Own(_) => {
                limits::collect(nodes.iter().filter_map(|id| self.nodes.position(id)))?
            }
            PlannedCells::Sampled(SampledCells { point_nodes, .. }) => {
                let points: Vec<_> = limits::collect(
                    (0..point_nodes.len()).filter(|&at| nodes.contains(point_nodes[at])),
                )?;
                limits::expect_room(12 * points.len())?;
                let found: FxHashSet<_> = points.iter().map(|&at| point_nodes[at]).collect();
                if !found.is_empty() && found.len() < nodes.len() {
                    let message =
                        "these groups lose the nodes that lie at no point of the resampled mesh";
                    remarks.list(view.region, message, &group.name);
                }
                points
            }
        };
        if points.is_empty() && !nodes.is_empty() {
            let message = "the nodes of these groups are left out, since they are not written";
            remarks.list(view.region, message, &group.name);
            return Ok(None);
        }
        limits::collect(points.into_iter().map(|point| point as i32)).map(Some)
    }
}
