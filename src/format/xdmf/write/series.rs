//! Appends the time steps of a running simulation to a document.
//!
//! Each step's arrays go into a new file, and then the document is replaced by one that names that
//! file too. No file is ever changed in place, so a viewer can have any of them open, and a run
//! that is killed leaves all its earlier steps.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use indexmap::IndexMap;

use super::arrange;
use super::emit::{Emitter, GridChild};
use super::heavy::{Heavy, HeavyFormat};
use super::region::{Outlets, RegionGrids};
use super::resume::Steps;
use crate::array::Values;
use crate::convert::checks;
use crate::error::{Diagnostic, Error, Result, bail};
use crate::field::OpenField;
use crate::format::cells::{CellPlan, Center, RegionView, Remarks, ViewerArray, is_steady};
use crate::format::xdmf::outline::COORDINATES;
use crate::format::xml::named_files;
use crate::graph::Graph;
use crate::io::number::format_real;
use crate::io::replace::{Replacement, write_error};
use crate::io::side::{FinalNames, Saved, SideFiles};
use crate::limits;
use crate::mesh::{CoordinateSystem, Dataset, NodeSet};

const HEAVY: HeavyFormat =
    if cfg!(feature = "hdf5") { HeavyFormat::Hdf5(None) } else { HeavyFormat::Text };

pub(crate) struct SeriesWriter {
    path: PathBuf,
    name: String,
    plan: CellPlan,
    /// The name of the model's coordinate field, and its system.
    geometry: (String, CoordinateSystem),
    /// The topology, the geometry, and the steady attributes and sets.
    steady: Vec<GridChild>,
    /// The names of the files that those are in.
    steady_names: FinalNames,
    steps: Steps,
    latest: Saved,
    /// What the next step gets.
    pending: IndexMap<String, ViewerArray>,
}

impl SeriesWriter {
    /// Writes the mesh of a model's root region, with its steady fields and its groups. With
    /// `resume`, the steps up to that time in the series at `path` stay.
    pub fn open(
        graph: &Arc<Graph>,
        dataset: &Dataset,
        path: &Path,
        resume: Option<f64>,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Self> {
        let path = std::path::absolute(path).unwrap_or_else(|_| path.into());
        let root = dataset.regions.first();
        let Some(view) = root.and_then(|root| RegionView::new(graph, root, NodeSet::Nodes)) else {
            bail!(
                InvalidObject,
                "a series needs a mesh with a coordinate field in the root region"
            );
        };
        let (root, mut leaf) = (view.region, arrange::whole_leaf(view));
        let mut remarks = Remarks::default();
        leaf.attributes.retain(|part| {
            let is_kept = root.field(&part.source).is_some_and(is_steady);
            if !is_kept {
                let message = "these fields may vary with time, so they are in a step only if it \
                               is given them";
                remarks.list(root, message, &part.name);
            }
            is_kept
        });
        if dataset.regions.len() > 1 || !root.datapoints.is_empty() {
            remarks.add(root, "subregions and datapoints are left out");
        }
        let (steps, dropped) = match resume {
            Some(time) => Steps::up_to(&path, time)?,
            None => Default::default(),
        };
        let mut heavy = Heavy::new(HEAVY, SideFiles::beside(&path, named_files)?, None);
        heavy.group = "grid1".into();
        let mut out = Outlets { heavy, remarks };
        let in_file = |error: Error| error.in_file(&path);
        let mut grids = RegionGrids::new(view, None, &[0.0], &mut out).map_err(in_file)?;
        let steady = grids.children(view, &leaf, false, &mut out).map_err(in_file)?;
        let Outlets { heavy, remarks } = out;
        warnings.extend(remarks.into_warnings(&path));
        let geometry = (view.geometry.name.clone(), view.geometry.system);
        let mut series = Self {
            path,
            name: leaf.name,
            plan: grids.plan,
            geometry,
            steady,
            steady_names: FinalNames::default(),
            steps,
            latest: Saved::default(),
            pending: IndexMap::new(),
        };
        let side_files = heavy.finish()?;
        let document = if series.steps.count > 0 {
            series.document(&side_files, b"")?
        } else {
            // Readers refuse a collection without grids, so until the first step there is just the mesh.
            let mut emitter = Emitter::document(side_files.document()?, "")?;
            emitter.start_uniform(&series.name, None, &series.steady)?;
            emitter.finish()?
        };
        series.latest = side_files.commit(document, &graph.model.sources())?;
        series.steady_names = series.latest.names.clone();
        warnings.extend(series.latest.warning.take().into_iter().chain(dropped));
        Ok(series)
    }

    /// Gives the next step `[node][component]`, for the nodes in ascending order.
    pub fn set_node_values(&mut self, name: &str, width: usize, values: Values) -> Result<()> {
        let Some(nodes) = self.plan.nodes_as_points() else {
            bail!(
                Unsupported,
                "the mesh is resampled, so its nodes are not its points: give {name:?} as a field"
            );
        };
        check_values(name, &values, width, nodes.len(), "node")?;
        self.set(name, ViewerArray { center: Center::Point, width, values })
    }

    /// Gives the next step `[element][component]`, for the elements in ascending order.
    pub fn set_element_values(&mut self, name: &str, width: usize, values: Values) -> Result<()> {
        check_values(name, &values, width, self.plan.element_count(), "element")?;
        self.set(name, self.plan.per_cell(values, width)?)
    }

    /// Gives the next step the values that a field on the series' mesh has at its points.
    pub fn set_field(&mut self, name: &str, field: &OpenField) -> Result<()> {
        let Some(array) = self.plan.sample(field)? else {
            bail!(
                Bad("field"),
                "the field {:?} is not defined on all the elements of the series",
                field.name()
            );
        };
        self.set(name, array)
    }

    fn set(&mut self, name: &str, array: ViewerArray) -> Result<()> {
        let (geometry, system) = &self.geometry;
        if name != COORDINATES && name != geometry {
            self.pending.insert(name.into(), array);
            return Ok(());
        }
        let ViewerArray { center, width, values } = array;
        if center != Center::Point {
            bail!(Bad("name"), "{name:?} places the points, so it needs values at each");
        }
        // Under another name, any number of components would do.
        checks::expect_components(name, width, true).map_err(|error| error.blaming("name"))?;
        let (points, width) = system.to_cartesian_rows(limits::copy(&values.reals()?)?, width)?;
        self.pending
            .insert(COORDINATES.into(), ViewerArray { center, width, values: points.into() });
        Ok(())
    }

    /// Writes a step with what has been set since the last. After a failure it can be tried again.
    pub fn append(&mut self, time: f64) -> Result<()> {
        if !time.is_finite() || self.steps.last_time.is_some_and(|last| time <= last) {
            let last = self
                .steps
                .last_time
                .map(|last| format!(" after {}", format_real(last)))
                .unwrap_or_default();
            bail!(Bad("time"), "expected a finite time{last}, found {}", format_real(time));
        }
        limits::expect_room(2 * self.steps.xml.len())?;
        let (step, saved) = self.write_step(time).map_err(|error| error.in_file(&self.path))?;
        self.steps.push(&step, time);
        self.latest = saved;
        self.pending.clear();
        Ok(())
    }

    /// Returns the step's XML too.
    fn write_step(&self, time: f64) -> Result<(Vec<u8>, Saved)> {
        let side_files = SideFiles::adding_to(&self.path, named_files)?;
        let mut heavy = Heavy::new(HEAVY, side_files, Some(self.steps.count + 1));
        let mut children = Vec::new();
        for child in &self.steady {
            match self.pending.get(COORDINATES) {
                Some(moved) if child.is_geometry() => children.push(heavy.geometry(moved)?),
                _ if child.attribute_name().is_some_and(|name| self.pending.contains_key(name)) => {
                }
                _ => children.push(child.clone()),
            }
        }
        for (name, array) in self.pending.iter().filter(|(name, _)| *name != COORDINATES) {
            children.push(heavy.attribute(name, array.clone(), &[])?);
        }
        let mut emitter = Emitter::fragment(Vec::new());
        emitter.start_uniform(&self.name, Some(time), &children)?;
        let step = self.with_names(&emitter.finish()?, &self.steady_names)?;
        let side_files = heavy.finish()?;
        let document = self.document(&side_files, &step)?;
        let saved = side_files.commit_adding(document, &self.latest)?;
        Ok((self.with_names(&step, &saved.names)?, saved))
    }

    fn with_names(&self, xml: &[u8], names: &FinalNames) -> Result<Vec<u8>> {
        let mut named = Vec::new();
        names.fill_in(xml, &mut named).map_err(|cause| write_error(&self.path, cause))?;
        Ok(named)
    }

    fn document(&self, side_files: &SideFiles, new_step: &[u8]) -> Result<Replacement> {
        let mut emitter = Emitter::document(side_files.document()?, "")?;
        emitter.start_collection(&arrange::series(Vec::new()))?;
        [b"\n", &self.steps.xml[..], new_step]
            .into_iter()
            .try_for_each(|text| emitter.paste(text))?;
        emitter.finish()
    }

    /// Fails if values have been set and not appended.
    pub fn expect_nothing_pending(&self) -> Result<()> {
        match self.pending.first() {
            Some((name, _)) => {
                bail!(Inconsistent, "{name:?} was set after the last step, and is not written")
            }
            None => Ok(()),
        }
    }
}

/// A series is told how many rows it is given, so a wrong number is the fault of an argument.
fn check_values(name: &str, values: &Values, width: usize, rows: usize, what: &str) -> Result<()> {
    checks::expect_components(name, width, false)?;
    checks::expect_rows(name, values.len(), width, rows, what)
        .map_err(|error| error.blaming("values"))
}
