//! Writes a dataset as XDMF 3.
//!
//! `plan` lays out the grids. Each `region` becomes points and cells, either `direct`ly or by
//! `resample`, and `leaves` takes its fields one time after another, so that only one array is in
//! memory. `series` does the same for a simulation that is still running.

mod direct;
mod grid;
mod heavy;
mod leaves;
mod plan;
mod region;
mod resample;
mod series;
mod topology;
pub(super) mod values;

use std::io::Write;
use std::path::Path;
use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};

use self::grid::{start_document, start_named, start_uniform, write_kept, write_time};
use self::heavy::{Heavy, Storage};
use self::leaves::Leaves;
pub(crate) use self::series::SeriesWriter;
use super::outline::{Collection, Grid, Grouping};
use crate::error::{Diagnostic, Result, bail};
use crate::format::SaveOptions;
use crate::format::xml::XmlWriter;
use crate::graph::Graph;
use crate::io::replace::{Replacement, SideFiles};
use crate::mesh::{Dataset, Region};

/// What the document will not have as the model has it. Each remark is made once, and may end in
/// a list of names.
#[derive(Default)]
struct Remarks(IndexMap<String, IndexSet<String>>);

impl Remarks {
    fn add_general(&mut self, message: String) {
        self.0.entry(message).or_default();
    }

    fn names(&mut self, region: &Region, message: String) -> &mut IndexSet<String> {
        let message = if region.path == "/" {
            message
        } else {
            format!("region {:?}: {message}", region.path)
        };
        self.0.entry(message).or_default()
    }

    fn add(&mut self, region: &Region, message: String) {
        self.names(region, message);
    }

    fn list(&mut self, region: &Region, message: String, name: &str) {
        self.names(region, message).insert(format!("{name:?}"));
    }

    fn into_warnings(self, path: &Path) -> impl Iterator<Item = Diagnostic> {
        self.0.into_iter().map(|(mut message, names)| {
            if !names.is_empty() {
                message = format!("{message}: {}", Vec::from_iter(names).join(", "));
            }
            Diagnostic::new(message).at(path.display().to_string(), 0)
        })
    }
}

/// Writes `dataset`, which describes `model`. The file at `path` is replaced only on success.
pub(crate) fn write(
    graph: &Arc<Graph>,
    dataset: &Dataset,
    path: &Path,
    options: &SaveOptions,
    warnings: &mut Vec<Diagnostic>,
) -> Result<()> {
    let mut write = || {
        let (storage, mut remarks) = (Storage::of(options)?, Remarks::default());
        if options.refinement == Some(0) || options.times.iter().any(|time| !time.is_finite()) {
            bail!(Bad("options"), "the refinement must be at least 1, and each time finite");
        }
        let domain = plan::outline(dataset, &options.times, &mut remarks)?;
        if domain.grids.is_empty() && Collection::of(dataset)?.is_none() {
            bail!(
                Unsupported,
                "XDMF needs points, and the model has no field that can be their coordinates"
            );
        }
        let mut xml = start_document(Replacement::begin(path)?, &domain.name)?;
        let heavy = Heavy::new(storage, SideFiles::beside(path), String::new());
        let mut leaves =
            Leaves::new(graph, dataset, &domain.leaves(), options.refinement, heavy, remarks);
        write_contents(&mut xml, &domain, &mut leaves)?;
        let Leaves { heavy, mut remarks, .. } = leaves;
        if heavy.has_words_in_text {
            remarks.add_general(
                "VTK misreads text that has a NaN or an infinity; use HDF5 for it".into(),
            );
        }
        if heavy.has_long_text {
            remarks.add_general(
                "VTK cannot read an array of over 10 MB of text; use HDF5 for it".into(),
            );
        }
        heavy.finish()?.commit(xml.finish()?, &graph.model.files())?;
        warnings.extend(remarks.into_warnings(path));
        Ok(())
    };
    write().map_err(|error| error.in_file(path))
}

fn start_collection(xml: &mut XmlWriter<impl Write>, collection: &Collection) -> Result<()> {
    let attributes: &[_] = match collection.grouping {
        Grouping::Temporal => &[("GridType", "Collection"), ("CollectionType", "Temporal")],
        Grouping::Tree => &[("GridType", "Tree")],
        _ => &[("GridType", "Collection"), ("CollectionType", "Spatial")],
    };
    start_named(xml, "Grid", &collection.name, attributes)?;
    write_time(xml, collection.time)
}

fn write_contents(
    xml: &mut XmlWriter<impl Write>,
    collection: &Collection,
    leaves: &mut Leaves,
) -> Result<()> {
    for grid in &collection.grids {
        match grid {
            Grid::Collection(inner) => {
                start_collection(xml, inner)?;
                write_contents(xml, inner, leaves)?;
            }
            Grid::Leaf(leaf) => {
                // meshio follows no include to the mesh of a grid that stands on its own.
                let blocks = leaves.blocks(leaf, collection.grouping != Grouping::Domain)?;
                start_uniform(
                    xml,
                    &leaf.name,
                    leaf.time.filter(|_| leaf.is_dated),
                    &blocks,
                    &mut leaves.heavy,
                )?;
                write_kept(xml, &leaf.kept)?;
                leaves.release(leaf);
            }
        }
        xml.end()?;
    }
    write_kept(xml, &collection.kept)
}
