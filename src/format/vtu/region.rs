//! Adds the plan of one region's nodes, or of its datapoints, to the grid.
//!
//! This is where a plan is put in VTU's terms: points have three coordinates, a point in no cell
//! gets a vertex so that viewers show it, and identifiers and groups become arrays.

use super::grid::UnstructuredGrid;
use crate::error::Result;
use crate::format::cells::{
    CellPlan, Center, Connectivity, RegionView, Remarks, Repertoire, Resampling, VERTEX,
};
use crate::limits;
use crate::mesh::{Group, NodeSet, ValueType};

const POLYVERTEX: u8 = 2;

const VTU: Repertoire = Repertoire {
    name: "VTU",
    has_cell: |_| true,
    resampling: Resampling::Lagrange,
    keeps_faces: true,
    repeats_geometry: true,
};

pub(super) fn add(
    grid: &mut UnstructuredGrid,
    view: RegionView,
    time: f64,
    remarks: &mut Remarks,
) -> Result<()> {
    let plan = CellPlan::new(view, &VTU, &[time], remarks)?;
    let (first_point, first_cell) = (grid.point_count(), grid.cell_count());
    let positions = plan.positions(view, time)?;
    for row in positions.values.reals()?.chunks(positions.width) {
        limits::extend(&mut grid.points, [0, 1, 2].map(|i| row.get(i).copied().unwrap_or(0.0)))?;
    }
    let connectivity = plan.connectivity()?;
    for (run, points) in connectivity.by_run() {
        let code = if run.code == VERTEX && run.width > 1 { POLYVERTEX } else { run.code };
        for cell in points.chunks(run.width) {
            grid.add_cell(code, cell.iter().map(|&point| first_point + point as usize))?;
        }
    }
    if plan.element_count() > 0 {
        label_elements(grid, view, &plan, first_cell, remarks)?;
    }
    add_nodes(grid, view, &plan, &connectivity, first_point)?;

    for field in view.fields() {
        let Some(array) = plan.array(view, field, None, time, remarks)? else { continue };
        let (arrays, first) = match array.center {
            Center::Point => (&mut grid.at_points, first_point),
            Center::Cell => (&mut grid.in_cells, first_cell),
        };
        let is_integer = field.value_type == ValueType::Integer;
        arrays.add(&field.name, &field.components, is_integer, first, &array.values.reals()?)?;
        if field.all_time_steps().any(|series| series.times.len() > 1)
            || view.graph.is_computed_from_time(field)
        {
            grid.time = Some(time);
            let what = format!("changes with time, and is written only at time {time}");
            remarks.add_for_field(view.region, &field.name, &what);
        }
    }
    Ok(())
}

fn array_name(group: &Group) -> String {
    format!("group {}", group.name)
}

/// Gives the cells from `first` on their elements' identifiers, and marks their groups.
fn label_elements(
    grid: &mut UnstructuredGrid,
    view: RegionView,
    plan: &CellPlan,
    first: usize,
    remarks: &mut Remarks,
) -> Result<()> {
    let elements = plan.cell_elements()?.values.ints()?;
    grid.in_cells.add_labels("element", -1, first, elements.iter().copied())?;
    for group in &view.region.groups {
        let cells = plan.cells_in(view, group, remarks)?.unwrap_or_default();
        if !cells.is_empty() {
            let mut marks = limits::filled(0, elements.len())?;
            cells.into_iter().for_each(|cell| marks[cell as usize] = 1);
            grid.in_cells.add_labels(&array_name(group), 0, first, marks.into_iter())?;
        }
    }
    Ok(())
}

/// Gives the points from `first_point` on their nodes' identifiers. Those that are in no cell
/// become vertices, which are labelled as elements are.
fn add_nodes(
    grid: &mut UnstructuredGrid,
    view: RegionView,
    plan: &CellPlan,
    connectivity: &Connectivity,
    first_point: usize,
) -> Result<()> {
    let name = match view.set {
        NodeSet::Nodes => "node",
        NodeSet::Datapoints => "datapoint",
    };
    let nodes = plan.point_nodes()?;
    grid.at_points.add_labels(name, -1, first_point, nodes.iter().copied())?;
    let mut is_loose = limits::filled(true, nodes.len())?;
    connectivity.points.iter().for_each(|&point| is_loose[point as usize] = false);
    let (first, mut loose) = (grid.cell_count(), Vec::new());
    for point in (0..nodes.len()).filter(|&point| is_loose[point]) {
        grid.add_cell(VERTEX, [first_point + point].into_iter())?;
        limits::push(&mut loose, nodes[point])?;
    }
    if loose.is_empty() {
        return Ok(());
    }
    grid.in_cells.add_labels(name, -1, first, loose.iter().copied())?;
    for group in view.region.groups.iter().filter(|group| !view.nodes_of(group).is_empty()) {
        let marks = loose.iter().map(|&node| i32::from(view.nodes_of(group).contains(node)));
        grid.in_cells.add_labels(&array_name(group), 0, first, marks)?;
    }
    Ok(())
}
