//! Writes a model at one time as a VTK unstructured grid, for viewing. See `docs/vtu.md`.
//!
//! In comes a described model, and out goes one file. `format::cells` plans each region, `region`
//! adds that plan to the one `grid`, and the grid encodes itself.

mod grid;
mod region;

use std::path::Path;
use std::sync::Arc;

use grid::UnstructuredGrid;

use crate::error::{Diagnostic, Result, bail};
use crate::format::cells::{RegionView, Remarks};
use crate::graph::Graph;
use crate::io::replace::Replacement;
use crate::mesh::Dataset;

/// `dataset` describes `graph`. Adds a warning for each thing that is approximated or left out.
pub(crate) fn write(
    graph: &Arc<Graph>,
    dataset: &Dataset,
    path: &Path,
    time: f64,
    warnings: &mut Vec<Diagnostic>,
) -> Result<()> {
    let (mut grid, mut remarks) = (UnstructuredGrid::default(), Remarks::default());
    for (number, region) in (0..).zip(&dataset.regions) {
        let first = grid.cell_count();
        for view in RegionView::all(graph, region, &mut remarks) {
            region::add(&mut grid, view, time, &mut remarks)?;
        }
        if dataset.regions.len() > 1 {
            let labels = std::iter::repeat_n(number, grid.cell_count() - first);
            grid.in_cells.add_labels("region", -1, first, labels)?;
        }
    }
    if grid.cell_count() == 0 {
        bail!(Unsupported, "the model has no coordinate field, and a VTU file needs positions");
    }
    let mut file = Replacement::begin(path)?;
    grid.write(&mut file).map_err(|error| error.in_file(path))?;
    warnings.extend(remarks.into_warnings(path));
    file.commit()
}
