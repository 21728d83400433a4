//! Appends the time steps of a running simulation to a document.
//!
//! Each step's arrays go into a new file, and then the document is replaced by one that names that
//! file too. No file is ever changed in place, so a viewer can have any of them open, and a run
//! that is killed leaves all its earlier steps.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use indexmap::IndexMap;

use super::grid::{Block, Table, start_document, start_uniform};
use super::heavy::{Heavy, Storage};
use super::leaves::Leaves;
use super::region::{Form, Mesh, is_steady};
use super::{Remarks, plan, start_collection};
use crate::array::Values;
use crate::error::{Diagnostic, Result, bail, error};
use crate::field::OpenField;
use crate::format::xdmf::outline::COORDINATES;
use crate::format::xml::{self, Element, XmlWriter};
use crate::graph::Graph;
use crate::io::number::{format_real, parse_real};
use crate::io::replace::{Replacement, SideFiles};
use crate::io::text::Text;
use crate::mesh::{CoordinateSystem, Dataset, NodeSet};

const STORAGE: Storage = if cfg!(feature = "hdf5") { Storage::Hdf5(None) } else { Storage::Text };

pub(crate) struct SeriesWriter {
    path: PathBuf,
    name: String,
    mesh: Mesh,
    /// The name of the model's coordinate field, and its system.
    geometry: (String, CoordinateSystem),
    /// The topology, the geometry, and the steady attributes and sets.
    blocks: Vec<Block>,
    /// The XML of the steps so far.
    steps: Vec<u8>,
    count: usize,
    last_time: Option<f64>,
    /// What the next step gets.
    pending: IndexMap<String, Table>,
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
        let found = root.and_then(|root| {
            Some((root, plan::whole_leaf(root, NodeSet::Nodes)?, root.geometry(NodeSet::Nodes)?))
        });
        let Some((root, mut leaf, geometry)) = found else {
            bail!(
                InvalidObject,
                "a series needs a mesh with a coordinate field in the root region"
            );
        };
        let mut remarks = Remarks::default();
        leaf.attributes.retain(|part| {
            let is_kept = root.field(&part.source).is_some_and(is_steady);
            if !is_kept {
                remarks.list(root, "these fields may vary with time, so they are in a step only if it is given them".into(), &part.name);
            }
            is_kept
        });
        if dataset.regions.len() > 1 || !root.datapoints.is_empty() {
            remarks.add(root, "subregions and datapoints are left out".into());
        }
        let (steps, count, last_time) = match resume {
            Some(time) => earlier_steps(&path, time)?,
            None => (Vec::new(), 0, None),
        };
        let heavy = Heavy::new(STORAGE, SideFiles::beside(&path), String::new());
        let mut leaves = Leaves::new(graph, dataset, &[&leaf], None, heavy, remarks);
        let blocks = leaves.blocks(&leaf, false).map_err(|error| error.in_file(&path))?;
        let Leaves { mut open, mut heavy, remarks, .. } = leaves;
        let mesh = open
            .remove(&leaf.region)
            .ok_or_else(|| error!(Internal, "the mesh was not written"))?
            .mesh;
        warnings.extend(remarks.into_warnings(&path));
        let geometry = (geometry.name.clone(), geometry.system);
        let series = Self {
            path,
            name: leaf.name,
            mesh,
            geometry,
            blocks,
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
        let mut xml = start_document(Replacement::begin(&series.path)?, "")?;
        start_uniform(&mut xml, &series.name, None, &series.blocks, &mut heavy)?;
        heavy.finish()?.commit(xml.finish()?, &graph.model.files())?;
        Ok(series)
    }

    /// Gives the next step `[node][component]`, for the nodes in ascending order.
    pub fn set_node_values(&mut self, name: &str, width: usize, values: Values) -> Result<()> {
        if let Form::Resampled(_) = self.mesh.form {
            bail!(
                Unsupported,
                "the mesh is resampled, so its nodes are not its points: give {name:?} as a field"
            );
        }
        expect_rows(name, &values, width, self.mesh.nodes.len(), "nodes")?;
        self.set(name, Table { center: "Node", width, values })
    }

    /// Gives the next step `[element][component]`, for the elements in ascending order.
    pub fn set_element_values(&mut self, name: &str, width: usize, values: Values) -> Result<()> {
        expect_rows(name, &values, width, self.mesh.order.len(), "elements")?;
        self.set(
            name,
            Table {
                center: "Cell",
                width,
                values: self.mesh.per_cell(values, width, &self.mesh.order),
            },
        )
    }

    /// Gives the next step the values that a field on the series' mesh has at its points.
    pub fn set_field(&mut self, name: &str, field: &OpenField) -> Result<()> {
        let (width, elements) = (field.components(), &self.mesh.order.elements[field.dimension()]);
        if elements.is_empty()
            || !elements.iter().all(|id| field.info().domain.elements.contains(id))
        {
            bail!(
                Bad("field"),
                "the field {:?} is not defined on all the elements of the series",
                field.name()
            );
        }
        let values = match &self.mesh.form {
            Form::Direct(direct) => direct.sample(field, &self.mesh.order, &self.mesh.nodes)?,
            Form::Resampled(resampled) => resampled
                .sampling
                .at_points(&resampled.sampling.sample(std::slice::from_ref(field), width)?, width),
        };
        self.set(name, Table { center: "Node", width, values: values.into() })
    }

    fn set(&mut self, name: &str, mut table: Table) -> Result<()> {
        let (geometry, system) = &self.geometry;
        if name != COORDINATES && name != geometry {
            self.pending.insert(name.into(), table);
            return Ok(());
        }
        if table.center != "Node" || table.width > 3 {
            bail!(
                Bad("name"),
                "{name:?} places the points, so it needs up to three values at each"
            );
        }
        let (points, width) = system.to_cartesian_rows(table.values.reals()?.to_vec(), table.width);
        (table.values, table.width) = (points.into(), width);
        self.pending.insert(COORDINATES.into(), table);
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
        let step = self.write_step(time).map_err(|error| error.in_file(&self.path))?;
        self.steps.extend(step);
        (self.count, self.last_time) = (self.count + 1, Some(time));
        self.pending.clear();
        Ok(())
    }

    fn write_step(&self, time: f64) -> Result<Vec<u8>> {
        let mut heavy =
            Heavy::new(STORAGE, SideFiles::beside(&self.path), format!("step{}.", self.count + 1));
        let mut blocks = self.blocks.clone();
        blocks.retain(|block| {
            block.tag != "Attribute"
                || block.name().is_none_or(|name| !self.pending.contains_key(name))
        });
        for (name, table) in &self.pending {
            match name.as_str() {
                COORDINATES => blocks[1] = Block::geometry(table.clone(), &mut heavy, "step")?,
                _ => blocks.push(Block::attribute(name, table.clone(), &[], &mut heavy, "step")?),
            }
        }
        let mut xml = XmlWriter::new(Vec::new());
        start_uniform(&mut xml, &self.name, Some(time), &blocks, &mut heavy)?;
        let step = xml.finish()?;
        heavy.finish()?.commit_adding(self.document(&step)?)?;
        Ok(step)
    }

    fn document(&self, new_step: &[u8]) -> Result<Replacement> {
        let mut xml = start_document(Replacement::begin(&self.path)?, "")?;
        start_collection(&mut xml, &plan::series(Vec::new()))?;
        [b"\n", &self.steps[..], new_step].into_iter().try_for_each(|text| xml.plain_text(text))?;
        xml.finish()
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

fn expect_rows(name: &str, values: &Values, width: usize, rows: usize, what: &str) -> Result<()> {
    if width == 0 {
        bail!(Bad("components"), "{name:?} needs at least one component");
    }
    if rows.checked_mul(width) != Some(values.len()) {
        bail!(
            Bad("values"),
            "{name:?} has values for {} {what}, and the series has {rows}",
            values.len() / width
        );
    }
    Ok(())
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
