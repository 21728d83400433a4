//! Appends the time steps of a running simulation to a document.
//!
//! Each step's arrays go into a new file, and then the document is replaced by one that names that
//! file too. No file is ever changed in place, so a viewer can have any of them open, and a run
//! that is killed leaves all its earlier steps.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use indexmap::IndexMap;

use super::arrange;
use super::emit::{Emitter, GridChild};
use super::heavy::{Heavy, HeavyFormat};
use super::region::{Outlets, RegionGrids};
use crate::array::Values;
use crate::convert::checks;
use crate::error::{Diagnostic, Error, Result, bail, error};
use crate::field::OpenField;
use crate::format::cells::{CellPlan, Center, RegionView, Remarks, ViewerArray, is_steady};
use crate::format::xdmf::outline::COORDINATES;
use crate::format::xml::{self, Element};
use crate::graph::Graph;
use crate::io::number::{format_real, parse_real};
use crate::io::replace::{Replacement, SideFiles};
use crate::io::text::Text;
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
    /// The XML of the steps so far.
    steps: Vec<u8>,
    count: usize,
    last_time: Option<f64>,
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
        let (steps, count, last_time) = match resume {
            Some(time) => earlier_steps(&path, time)?,
            None => (Vec::new(), 0, None),
        };
        let mut heavy = Heavy::new(HEAVY, SideFiles::beside(&path), String::new());
        heavy.group = "grid1".into();
        let mut out = Outlets { heavy, remarks };
        let in_file = |error: Error| error.in_file(&path);
        let mut grids = RegionGrids::new(view, None, &[0.0], &mut out).map_err(in_file)?;
        let steady = grids.children(view, &leaf, false, &mut out).map_err(in_file)?;
        let Outlets { heavy, remarks } = out;
        warnings.extend(remarks.into_warnings(&path));
        let geometry = (view.geometry.name.clone(), view.geometry.system);
        let series = Self {
            path,
            name: leaf.name,
            plan: grids.plan,
            geometry,
            steady,
            steps,
            count,
            last_time,
            pending: IndexMap::new(),
        };
        if series.count > 0 {
            heavy.finish()?.commit_adding(series.document(b"")?)?;
            return Ok(series);
        }
        // Readers refuse a collection without grids, so until the first step there is just the mesh.
        let mut emitter = Emitter::document(Replacement::begin(&series.path)?, "")?;
        emitter.start_uniform(&series.name, None, &series.steady)?;
        heavy.finish()?.commit(emitter.finish()?, &graph.model.files())?;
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
        if !time.is_finite() || self.last_time.is_some_and(|last| time <= last) {
            let last = self
                .last_time
                .map(|last| format!(" after {}", format_real(last)))
                .unwrap_or_default();
            bail!(Bad("time"), "expected a finite time{last}, found {}", format_real(time));
        }
        limits::expect_room(2 * self.steps.len())?;
        let step = self.write_step(time).map_err(|error| error.in_file(&self.path))?;
        self.steps.extend(step);
        (self.count, self.last_time) = (self.count + 1, Some(time));
        self.pending.clear();
        Ok(())
    }

    fn write_step(&self, time: f64) -> Result<Vec<u8>> {
        let infix = format!("step{}.", self.count + 1);
        let mut heavy = Heavy::new(HEAVY, SideFiles::beside(&self.path), infix);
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
        let step = emitter.finish()?;
        heavy.finish()?.commit_adding(self.document(&step)?)?;
        Ok(step)
    }

    fn document(&self, new_step: &[u8]) -> Result<Replacement> {
        let mut emitter = Emitter::document(Replacement::begin(&self.path)?, "")?;
        emitter.start_collection(&arrange::series(Vec::new()))?;
        [b"\n", &self.steps[..], new_step].into_iter().try_for_each(|text| emitter.paste(text))?;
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

/// The XML of the steps up to `time`, their number, and the time of the last.
fn earlier_steps(path: &Path, time: f64) -> Result<(Vec<u8>, usize, Option<f64>)> {
    fn stands_alone(element: &Element) -> bool {
        !element.span.is_empty()
            && ["Reference", "xpointer"].iter().all(|name| element.attribute(name).is_none())
            && element.children.iter().all(stands_alone)
    }
    if time.is_nan() {
        bail!(Bad("time"), "the time is not a number");
    }
    let text = Text::read(path)?;
    let root = xml::parse(&text)?;
    let refusal = || {
        error!(Unsupported, "only a series that was written step by step can be resumed")
            .in_file(path)
    };
    let Some([grid]) = root.child("Domain").map(|domain| &domain.children[..]) else {
        return Err(refusal());
    };
    let steps = match (grid.attribute("GridType"), grid.attribute("CollectionType")) {
        (_, Some("Temporal")) if stands_alone(grid) => &grid.children[..],
        (Some("Uniform"), _) => &[],
        _ => return Err(refusal()),
    };
    let (mut xml, mut count, mut last) = (Vec::new(), 0, None::<f64>);
    for step in steps {
        let value = step.child("Time").and_then(|time| time.attribute("Value"));
        let own =
            value.and_then(|value| parse_real(value.trim().as_bytes())).ok_or_else(refusal)?;
        if own <= time {
            writeln!(xml, "{}", &text.as_str()[step.span.clone()])
                .map_err(|cause| error!(Internal, "{cause}"))?;
            (count, last) = (count + 1, Some(last.map_or(own, |last| last.max(own))));
        }
    }
    Ok((xml, count, last))
}
