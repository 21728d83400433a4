//! Writes a model at one time as a VTK unstructured grid, for viewing. See `docs/vtu.md`.

mod grid;
mod region;

use std::path::Path;
use std::sync::Arc;

use grid::Grid;
use region::RegionWriter;

use crate::error::{Diagnostic, Result, bail};
use crate::graph::Graph;
use crate::io::replace::Replacement;
use crate::mesh::Dataset;

/// `dataset` describes `model`. Adds a warning for each thing that is approximated or left out.
pub(crate) fn write(
    graph: &Arc<Graph>,
    dataset: &Dataset,
    path: &Path,
    time: f64,
    warnings: &mut Vec<Diagnostic>,
) -> Result<()> {
    let (mut grid, mut varies) = (Grid::default(), false);
    for (number, region) in (0..).zip(&dataset.regions) {
        let first = grid.cell_count();
        let mut writer = RegionWriter::new(graph, region, time, &mut grid);
        writer.write()?;
        varies |= writer.varies;
        let context = |remark| match dataset.regions.len() {
            1 => Diagnostic::new(remark),
            _ => Diagnostic::new(format!("region {}: {remark}", region.path)),
        };
        warnings.extend(writer.remarks.into_iter().map(context));
        if dataset.regions.len() > 1 {
            let labels = std::iter::repeat_n(number, grid.cell_count() - first);
            grid.in_cells.add_labels("region", -1, first, labels);
        }
    }
    if grid.cell_count() == 0 {
        bail!(Unsupported, "the model has no coordinate field, and a VTU file needs positions");
    }
    let mut file = Replacement::begin(path)?;
    grid.write(&mut file, varies.then_some(time)).map_err(|error| error.in_file(path))?;
    file.commit()
}
