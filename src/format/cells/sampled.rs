//! New cells, for a region that the format cannot hold as it is.
//!
//! In come the fields that vary within elements. The format's rule gives each element a pattern of
//! cells, and the fields are sampled at the patterns' points to find which of those are one point.
//! Out go the cells in the order of their elements, and any field's values at their points.

use std::ops::Range;

use indexmap::IndexSet;
use rustc_hash::FxHashSet;

use super::connectivity::{CellBatch, Connectivity};
use super::order::ElementOrder;
use super::pattern::Pattern;
use super::remarks::Remarks;
use super::repertoire::{Repertoire, Resampling};
use super::sampling::Sampling;
use super::stored::is_steady;
use super::view::RegionView;
use super::{lagrange, quadratic};
use crate::array::Members;
use crate::basis::Shape;
use crate::error::{Result, bail};
use crate::field::OpenField;
use crate::limits;
use crate::mesh::{FieldData, FieldKind, Map, Template};

/// Why a region is resampled, and for what.
pub(super) struct SamplingNeeds<'a> {
    pub view: RegionView<'a>,
    pub order: &'a ElementOrder,
    /// The fields that vary within elements, with the geometry among them.
    pub varying: Vec<&'a FieldData>,
    /// Those of them that the model's own cells would not interpolate.
    pub lacking: Vec<&'a FieldData>,
    /// The times at which the region is written.
    pub times: &'a [f64],
}

pub(super) struct SampledCells {
    sampling: Sampling,
    /// The cells of the element at each position start here. The last entry ends them all.
    starts: Vec<usize>,
    /// The fields that are constant in each cell, and so are sampled at the centres.
    cell_fields: FxHashSet<String>,
    /// For each point, the node of the geometry that lies there, or -1.
    pub point_nodes: Vec<i32>,
}

fn quoted(fields: &[&FieldData]) -> String {
    fields.iter().map(|field| format!("{:?}", field.name)).collect::<Vec<_>>().join(", ")
}

impl SamplingNeeds<'_> {
    fn quadratic_patterns(
        &self,
        format: &str,
        refinement: Option<usize>,
        remarks: &mut Remarks,
    ) -> Result<Vec<(Pattern, Members)>> {
        let mut inexact = self.varying.clone();
        inexact.retain(|field| !quadratic::is_exact(self.view, field, self.order));
        let refinement = refinement.unwrap_or_else(|| quadratic::refinement_for(&inexact));
        let loss = match inexact[..] {
            [] => "is exact".into(),
            _ => format!("approximates {}", quoted(&inexact)),
        };
        let message = format!(
            "{format} cannot interpolate {} as the model does, so the mesh is resampled to \
             quadratic cells with a refinement of {refinement}, which {loss}",
            quoted(&self.lacking)
        );
        remarks.add(self.view.region, message);
        quadratic::patterns(self.view, self.order, refinement)
    }

    /// Opens a field so that its form in each element is known, also if it is a table's entry.
    fn open_with_form(&self, field: &FieldData) -> Result<Vec<OpenField>> {
        let open = |field| self.view.open(field, self.order, self.times[0]);
        let index = match &field.kind {
            FieldKind::Indexed { index, .. } => self.view.region.field(index),
            _ => None,
        };
        let indexes = index.map(open).transpose()?.unwrap_or_default();
        let with_form = |part: OpenField| match indexes
            .iter()
            .find(|index| index.dimension() == part.dimension())
        {
            Some(index) => lagrange::looked_up_from(part, index.clone()),
            None => part,
        };
        Ok(open(field)?.into_iter().map(with_form).collect())
    }

    /// Also adds the fields that are constant in each of the chosen cells to `cell_fields`.
    fn lagrange_patterns(
        &self,
        cell_fields: &mut FxHashSet<String>,
        remarks: &mut Remarks,
    ) -> Result<Vec<(Pattern, Members)>> {
        let RegionView { region, geometry, .. } = self.view;
        let mut others = Vec::new();
        for field in self.varying.iter().filter(|field| !self.view.is_geometry(field)) {
            let parts = self.open_with_form(field)?;
            if parts.iter().any(|part| part.dimension() > 0)
                && parts.iter().all(lagrange::is_constant_in_cells)
            {
                cell_fields.insert(field.name.clone());
            }
            others.extend(parts);
        }
        let (mut patterns, mut approximated) = (Vec::new(), IndexSet::new());
        for placed in self.open_with_form(geometry)?.iter().rev() {
            let elements = &self.order.elements[placed.dimension()];
            let on_mesh = others.iter().filter(|other| other.dimension() == placed.dimension());
            patterns.extend(lagrange::patterns(placed, on_mesh, elements, &mut approximated)?);
        }
        for name in approximated {
            if name == geometry.name && geometry.system.is_curvilinear() {
                let message = format!(
                    "the {} field {name:?} is converted to Cartesian positions, which are exact \
                     only at the cells' nodes",
                    geometry.system.name()
                );
                remarks.add(region, message);
            } else {
                let what = "is exact only at the cells' nodes, because no cell has its form";
                remarks.add_for_field(region, &name, what);
            }
        }
        Ok(patterns)
    }

    /// Remarks on the nodes that new cells cannot have.
    fn remark_on_lost_nodes(&self, nodes: &Members, remarks: &mut Remarks) -> Result<()> {
        let RegionView { region, geometry, .. } = self.view;
        let mut is_used = limits::filled(false, nodes.len())?;
        for piece in geometry.on_meshes.iter().flat_map(|on_mesh| &on_mesh.pieces) {
            let Template { basis, local_nodes, .. } = &piece.layout.template;
            if basis.shape() == Shape::Point && *local_nodes > 1 {
                remarks.add(region, "a polyvertex is written as its first point alone");
            }
            let used = piece.layout.nodes.load()?.ints()?;
            used.iter().filter_map(|&node| nodes.position(node)).for_each(|at| is_used[at] = true);
        }
        let loose = is_used.iter().filter(|&&is_used| !is_used).count();
        if loose > 0 {
            remarks.add(region, format!("{loose} nodes that are in no element are left out"));
        }
        Ok(())
    }

    /// The times at which a field may tell points apart.
    fn times_of(&self, field: &FieldData) -> &[f64] {
        if is_steady(field) { &self.times[..1] } else { self.times }
    }
}

impl SampledCells {
    /// `nodes` are those that have coordinates.
    pub fn new(
        needs: &SamplingNeeds,
        nodes: &Members,
        repertoire: &Repertoire,
        remarks: &mut Remarks,
    ) -> Result<Self> {
        let &SamplingNeeds { view, order, .. } = needs;
        let mut cell_fields = FxHashSet::default();
        let patterns = match repertoire.resampling {
            Resampling::Lagrange => needs.lagrange_patterns(&mut cell_fields, remarks)?,
            Resampling::Quadratic { refinement } => {
                needs.quadratic_patterns(repertoire.name, refinement, remarks)?
            }
        };
        needs.remark_on_lost_nodes(nodes, remarks)?;
        let starts = cell_starts(&patterns, order)?;
        let mut sampling = Sampling::new(patterns)?;
        for &time in needs.times_of(view.geometry) {
            let (positions, width) = sample_positions(&sampling, view, order, time)?;
            sampling.separate(&positions, width)?;
        }
        for field in needs.varying.iter().filter(|field| !cell_fields.contains(&field.name)) {
            // Cartesian coordinates have told apart all that they can.
            let is_new = repertoire.repeats_geometry && field.system.is_curvilinear();
            if view.is_geometry(field) && !is_new {
                continue;
            }
            let width = field.components.len();
            for &time in needs.times_of(field) {
                sampling
                    .separate(&sampling.sample(&view.open(field, order, time)?, width)?, width)?;
            }
        }
        let sample_nodes = nodes_at_samples(&sampling, view.geometry, order)?;
        let point_nodes = sampling.separate_nodes(&sample_nodes)?;
        Ok(Self { sampling, starts, cell_fields, point_nodes })
    }

    /// The cells that the element at a position has become.
    pub fn cells_of(&self, position: usize) -> Range<usize> {
        self.starts[position]..self.starts[position + 1]
    }

    pub fn cell_count(&self) -> usize {
        self.starts[self.starts.len() - 1]
    }

    pub fn is_cell_field(&self, field: &FieldData) -> bool {
        self.cell_fields.contains(&field.name)
    }

    /// Where each of the cells that some elements become comes among all the cells.
    fn positions_of(
        &self,
        pattern: &Pattern,
        elements: &Members,
        order: &ElementOrder,
    ) -> Result<Vec<usize>> {
        let positions = elements.iter().filter_map(|id| order.position(pattern.dimension(), id));
        limits::collect(positions.flat_map(|position| self.cells_of(position)))
    }

    pub fn connectivity(&self, order: &ElementOrder) -> Result<Connectivity> {
        let mut batches = Vec::new();
        for ((pattern, elements), points) in
            self.sampling.blocks.iter().zip(self.sampling.connectivity())
        {
            let (code, width) = (pattern.cell.code, pattern.cell.order.len());
            let positions = self.positions_of(pattern, elements, order)?;
            batches.push(CellBatch { code, width, positions, points: points? });
        }
        Connectivity::interleave(batches)
    }

    /// `[point][coordinate]` in Cartesian space, and the number of coordinates.
    pub fn positions(
        &self,
        view: RegionView,
        order: &ElementOrder,
        time: f64,
    ) -> Result<(Vec<f64>, usize)> {
        let (samples, width) = sample_positions(&self.sampling, view, order, time)?;
        Ok((self.sampling.at_points(&samples, width)?, width))
    }

    /// `[point][component]` of a field that is open on each of its meshes.
    pub fn at_points(&self, parts: &[OpenField], width: usize) -> Result<Vec<f64>> {
        self.sampling.at_points(&self.sampling.sample(parts, width)?, width)
    }

    /// `[cell][component]`, likewise.
    pub fn at_centres(
        &self,
        parts: &[OpenField],
        width: usize,
        order: &ElementOrder,
    ) -> Result<Vec<f64>> {
        let samples = self.sampling.sample_cells(parts, width)?;
        let mut cells = Vec::new();
        for (pattern, own) in &self.sampling.blocks {
            limits::extend(&mut cells, self.positions_of(pattern, own, order)?)?;
        }
        let mut values = limits::filled(f64::NAN, samples.len())?;
        for (cell, row) in cells.into_iter().zip(samples.chunks(width)) {
            values[cell * width..][..width].copy_from_slice(row);
        }
        Ok(values)
    }
}

fn cell_starts(patterns: &[(Pattern, Members)], order: &ElementOrder) -> Result<Vec<usize>> {
    let mut starts = limits::filled(0, order.len() + 1)?;
    for (pattern, elements) in patterns {
        for position in elements.iter().filter_map(|id| order.position(pattern.dimension(), id)) {
            starts[position + 1] = pattern.cell_count();
        }
    }
    if starts[1..].contains(&0) {
        bail!(Inconsistent, "some elements have no shape");
    }
    (1..starts.len()).for_each(|position| starts[position] += starts[position - 1]);
    Ok(starts)
}

/// `[sample][coordinate]` in Cartesian space, and the number of coordinates.
fn sample_positions(
    sampling: &Sampling,
    view: RegionView,
    order: &ElementOrder,
    time: f64,
) -> Result<(Vec<f64>, usize)> {
    let (geometry, width) = (view.geometry, view.geometry.components.len());
    let samples = sampling.sample(&view.open(geometry, order, time)?, width)?;
    if samples.iter().any(|value| value.is_nan()) {
        bail!(Undefined, "the coordinates {:?} lack some of their values", geometry.name);
    }
    geometry.system.to_cartesian_rows(samples, width)
}

/// For each sample, the node of the geometry that lies there, or -1.
fn nodes_at_samples(
    sampling: &Sampling,
    geometry: &FieldData,
    order: &ElementOrder,
) -> Result<Vec<i32>> {
    let mut all = Vec::new();
    for (pattern, elements) in &sampling.blocks {
        let mut found = limits::filled(-1, elements.len() * pattern.points.len())?;
        for layout in order.first_pieces_of(geometry).map(|piece| &piece.layout) {
            if layout.template.basis.dimension() != pattern.dimension() {
                continue;
            }
            let places = nodes_in_pattern(&layout.template, pattern);
            let nodes = layout.nodes.load()?.ints()?;
            let rows = nodes.chunks(layout.template.local_nodes.max(1));
            for (element, nodes) in layout.elements.iter().zip(rows) {
                let Some(row) = elements.position(element) else { continue };
                for &(column, point) in &places {
                    found[row * pattern.points.len() + point] = nodes[column];
                }
            }
        }
        limits::extend(&mut all, found)?;
    }
    Ok(all)
}

/// The local nodes of a template that lie at points of a pattern, each with its point.
fn nodes_in_pattern(template: &Template, pattern: &Pattern) -> Vec<(usize, usize)> {
    let Map::Nodal(terms) = &template.map else { return Vec::new() };
    let mut places = Vec::new();
    for (function, terms) in template.basis.functions().iter().zip(terms) {
        let xi = template.basis.nodes()[function.node];
        if let ([term], 0) = (&terms[..], function.derivative)
            && let Some(point) = pattern.points.iter().position(|&point| point == xi)
        {
            places.push((term.node, point));
        }
    }
    places
}
