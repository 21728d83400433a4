//! Writes a whole model as one document with its side files.
//!
//! The outline of the grids is walked once, in order. A region is planned at its first leaf and
//! forgotten after its last, and only one array is in memory at a time.

use std::collections::hash_map::Entry;
use std::io::Write;
use std::path::Path;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::arrange;
use super::emit::{Emitter, GridChild};
use super::heavy::{Heavy, HeavyFormat};
use super::region::{Outlets, RegionGrids, empty_mesh};
use crate::error::{Diagnostic, Result, bail};
use crate::format::SaveOptions;
use crate::format::cells::{RegionView, Remarks};
use crate::format::xdmf::outline::{Collection, Grouping, Leaf, OutlineGrid};
use crate::format::xml::named_files;
use crate::graph::Graph;
use crate::io::side::SideFiles;
use crate::mesh::{Dataset, Region};

/// Writes `dataset`, which describes `graph`. The file at `path` is replaced only on success.
pub(crate) fn write(
    graph: &Arc<Graph>,
    dataset: &Dataset,
    path: &Path,
    options: &SaveOptions,
    warnings: &mut Vec<Diagnostic>,
) -> Result<()> {
    warnings
        .extend(write_files(graph, dataset, path, options).map_err(|error| error.in_file(path))?);
    Ok(())
}

fn write_files(
    graph: &Arc<Graph>,
    dataset: &Dataset,
    path: &Path,
    options: &SaveOptions,
) -> Result<Vec<Diagnostic>> {
    let (format, mut remarks) = (HeavyFormat::of(options)?, Remarks::default());
    if options.refinement == Some(0) || options.times.iter().any(|time| !time.is_finite()) {
        bail!(Bad("options"), "the refinement must be at least 1, and each time finite");
    }
    let domain = arrange::outline(graph, dataset, &options.times, &mut remarks)?;
    if domain.grids.is_empty() && Collection::of(dataset)?.is_none() {
        bail!(
            Unsupported,
            "XDMF needs points, and the model has no field that can be their coordinates"
        );
    }
    let mut waiting = FxHashMap::<&str, Vec<f64>>::default();
    for leaf in domain.leaves() {
        waiting.entry(&leaf.region).or_default().push(leaf.time.unwrap_or(0.0));
    }
    let side_files = SideFiles::beside(path, named_files)?;
    let mut emitter = Emitter::document(side_files.document()?, &domain.name)?;
    let heavy = Heavy::new(format, side_files, None);
    let mut writer = OutlineWriter {
        graph,
        regions: dataset.regions.iter().map(|region| (region.path.as_str(), region)).collect(),
        refinement: options.refinement,
        waiting,
        planned: FxHashMap::default(),
        leaf_count: 0,
        out: Outlets { heavy, remarks },
    };
    writer.collection(&mut emitter, &domain)?;
    let Outlets { heavy, mut remarks } = writer.out;
    emitter.hazards.report(&mut remarks);
    heavy.hazards.report(&mut remarks);
    let saved = heavy.finish()?.commit(emitter.finish()?, &graph.model.sources())?;
    Ok(remarks.into_warnings(path).chain(saved.warning).collect())
}

struct OutlineWriter<'a> {
    graph: &'a Arc<Graph>,
    regions: FxHashMap<&'a str, &'a Region>,
    refinement: Option<usize>,
    /// For each leaf's `region`, a time for each leaf that is still to be written.
    waiting: FxHashMap<&'a str, Vec<f64>>,
    /// The regions whose first leaf has been written, and whose last has not.
    planned: FxHashMap<&'a str, RegionGrids>,
    leaf_count: usize,
    out: Outlets,
}

impl<'a> OutlineWriter<'a> {
    /// Writes the rest of a collection that has been started.
    fn collection(
        &mut self,
        emitter: &mut Emitter<impl Write>,
        collection: &'a Collection,
    ) -> Result<()> {
        for grid in &collection.grids {
            match grid {
                OutlineGrid::Collection(inner) => {
                    emitter.start_collection(inner)?;
                    self.collection(emitter, inner)?;
                }
                OutlineGrid::Leaf(leaf) => {
                    // meshio follows no include to the mesh of a grid that stands on its own.
                    let children = self.leaf(leaf, collection.grouping != Grouping::Domain)?;
                    let time = if leaf.is_dated { leaf.time } else { None };
                    emitter.start_uniform(&leaf.name, time, &children)?;
                    emitter.end(&leaf.kept)?;
                }
            }
        }
        emitter.end(&collection.kept)
    }

    /// With `may_include`, a mesh that is inline already is included from there.
    fn leaf(&mut self, leaf: &'a Leaf, may_include: bool) -> Result<Vec<GridChild>> {
        self.leaf_count += 1;
        self.out.heavy.group = format!("grid{}", self.leaf_count);
        let (path, set) = arrange::source(leaf);
        let region = self.regions.get(path);
        let Some(view) = region.and_then(|region| RegionView::new(self.graph, region, set)) else {
            return empty_mesh(&mut self.out.heavy);
        };
        self.children(view, leaf, may_include).map_err(|error| match path {
            "/" => error,
            _ => error.context(format!("region {path:?}")),
        })
    }

    fn children(
        &mut self,
        view: RegionView,
        leaf: &'a Leaf,
        may_include: bool,
    ) -> Result<Vec<GridChild>> {
        let (key, out) = (leaf.region.as_str(), &mut self.out);
        let times = self.waiting.entry(key).or_default();
        let has_several_leaves = times.len() > 1 || self.planned.contains_key(key);
        let grids = match self.planned.entry(key) {
            Entry::Occupied(planned) => planned.into_mut(),
            Entry::Vacant(free) => {
                free.insert(RegionGrids::new(view, self.refinement, times, out)?)
            }
        };
        let share_mesh = may_include && has_several_leaves && out.heavy.is_inline();
        let children = grids.children(view, leaf, share_mesh, out)?;
        times.pop();
        if times.is_empty() {
            self.planned.remove(key);
        }
        Ok(children)
    }
}
