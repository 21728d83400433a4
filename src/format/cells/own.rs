//! The model's own cells, for a format that can hold them as they are.
//!
//! In comes the geometry, and out goes its connectivity, with node i as point i. That is right when
//! each element has the basis of one of the format's cells, and each basis function takes the plain
//! value of one node. Fields are then copied from the nodes, and nothing is sampled.

use std::sync::Arc;

use super::connectivity::{CellBatch, Connectivity};
use super::order::ElementOrder;
use super::pattern::Pattern;
use super::repertoire::Repertoire;
use super::view::RegionView;
use crate::array::Members;
use crate::basis::{Shape, VtkCell};
use crate::error::{Result, error};
use crate::field::OpenField;
use crate::limits;
use crate::mesh::{FieldData, FieldKind, Label, Layout, Map, NodeSet, Region};

/// A layout whose elements are cells of VTK's, with a node's value for each basis function.
struct CellLayout {
    layout: Arc<Layout>,
    cell: VtkCell,
    /// For each of the cell's nodes, its column in the layout's `nodes`.
    columns: Vec<usize>,
}

impl CellLayout {
    fn of(layout: &Arc<Layout>) -> Option<Self> {
        let template = &layout.template;
        let (Map::Nodal(terms), None, NodeSet::Nodes) = (&template.map, template.angle, layout.set)
        else {
            return None;
        };
        let cell = VtkCell::of(&template.basis)?;
        // Factors that cannot be read are left to resampling, which reports that.
        let factors = layout.scale_factors.load().and_then(|factors| factors.reals());
        let is_unscaled = factors.is_ok_and(|factors| factors.iter().all(|&factor| factor == 1.0));
        let column = |&function: &usize| match &terms.get(function)?[..] {
            [term] if term.label == Label::VALUE && (is_unscaled || term.scales.is_empty()) => {
                Some(term.node)
            }
            _ => None,
        };
        let mut columns: Vec<usize> = cell.order.iter().map(column).collect::<Option<_>>()?;
        // A polyvertex has all its nodes, although its value is that of the first.
        if template.basis.shape() == Shape::Point && columns == [0] {
            columns = (0..template.local_nodes).collect();
        }
        Some(Self { layout: layout.clone(), cell, columns })
    }

    fn dimension(&self) -> usize {
        self.cell.basis.dimension()
    }

    /// Whether the cell has the extent of its elements, as a square on a triangle has not.
    fn fills_its_elements(&self, region: &Region) -> bool {
        let shapes = region.mesh(self.dimension()).map_or(&[][..], |mesh| &mesh.shapes);
        shapes.iter().all(|(shape, elements)| {
            shape.chart() == self.cell.basis.shape().chart()
                || !self.layout.elements.iter().any(|id| elements.contains(id))
        })
    }

    /// Calls `visit` with each element, and with its row of the layout's `nodes`.
    fn rows(&self, mut visit: impl FnMut(i32, &[i32]) -> Result<()>) -> Result<()> {
        let nodes = self.layout.nodes.load()?.ints()?;
        let rows = nodes.chunks_exact(self.layout.template.local_nodes.max(1));
        self.layout.elements.iter().zip(rows).try_for_each(|(element, row)| visit(element, row))
    }

    /// In how many elements both layouts have the same cell.
    fn count_shared(&self, other: &Self) -> Result<usize> {
        let (own, theirs) = (&self.layout, &other.layout);
        if own.template.basis != theirs.template.basis || self.columns.len() != other.columns.len()
        {
            return Ok(0);
        }
        if own.nodes.is_same(&theirs.nodes)
            && self.columns == other.columns
            && own.elements == theirs.elements
        {
            return Ok(own.elements.len());
        }
        let (nodes, width) = (theirs.nodes.load()?.ints()?, theirs.template.local_nodes);
        let mut count = 0;
        self.rows(|element, row| {
            let Some(position) = theirs.elements.position(element) else { return Ok(()) };
            let mut columns = self.columns.iter().zip(&other.columns);
            if columns.all(|(&a, &b)| row[a] == nodes[position * width + b]) {
                count += 1;
            }
            Ok(())
        })?;
        Ok(count)
    }

    fn batch(&self, order: &ElementOrder, nodes: &Members) -> Result<CellBatch> {
        let (dimension, width) = (self.dimension(), self.columns.len());
        let mut positions = limits::reserve(self.layout.elements.len())?;
        let mut points = limits::reserve(limits::product([self.layout.elements.len(), width])?)?;
        self.rows(|element, row| {
            let Some(position) = order.position(dimension, element) else { return Ok(()) };
            positions.push(position);
            for &column in &self.columns {
                let node = row[column];
                let point = nodes.position(node).ok_or_else(|| {
                    error!(
                        Undefined,
                        "element {element} uses node {node}, which has no coordinates"
                    )
                })?;
                points.push(point as i32);
            }
            Ok(())
        })?;
        Ok(CellBatch { code: self.cell.code, width, positions, points })
    }
}

pub(super) struct OwnCells {
    layouts: Vec<CellLayout>,
}

impl OwnCells {
    /// None unless the geometry's elements in `order` are cells that the format has.
    pub fn of(
        view: RegionView,
        order: &ElementOrder,
        repertoire: &Repertoire,
    ) -> Result<Option<Self>> {
        if view.geometry.system.is_curvilinear() && order.len() > 0 {
            return Ok(None);
        }
        let mut layouts = Vec::new();
        for piece in order.first_pieces_of(view.geometry) {
            match limits::watch(|| Ok(CellLayout::of(&piece.layout)))? {
                Some(own)
                    if (repertoire.has_cell)(&own.cell) && own.fills_its_elements(view.region) =>
                {
                    layouts.push(own)
                }
                _ => return Ok(None),
            }
        }
        let cells = Self { layouts };
        Ok((order.len() == 0 || cells.interpolate(view.geometry, order)?).then_some(cells))
    }

    /// Whether the cells interpolate a field's values at the nodes as the field itself does.
    pub fn interpolate(&self, field: &FieldData, order: &ElementOrder) -> Result<bool> {
        let is_computed = order.meshes_of(field).any(|mesh| mesh.pieces.is_empty());
        if is_computed || !matches!(field.kind, FieldKind::General) {
            return Ok(false);
        }
        for piece in order.pieces_of(field) {
            if self.layouts.iter().any(|own| Arc::ptr_eq(&own.layout, &piece.layout)) {
                continue;
            }
            let Some(theirs) = limits::watch(|| Ok(CellLayout::of(&piece.layout)))? else {
                return Ok(false);
            };
            let shared: Result<usize> =
                self.layouts.iter().map(|own| own.count_shared(&theirs)).sum();
            let written =
                piece.layout.elements.intersection(&order.elements[theirs.dimension()])?;
            if shared? < written.len() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// `[node][component]` of an open field, which is NaN at nodes that none of its elements has.
    pub fn sample(
        &self,
        field: &OpenField,
        order: &ElementOrder,
        nodes: &Members,
    ) -> Result<Vec<f64>> {
        let (width, dimension) = (field.components(), field.dimension());
        let mut values = limits::filled(f64::NAN, limits::product([nodes.len(), width])?)?;
        for own in self.layouts.iter().filter(|own| own.dimension() == dimension) {
            let pattern = Pattern::whole(own.cell.clone());
            let xi: Vec<f64> =
                pattern.points.iter().flat_map(|xi| &xi[..dimension]).copied().collect();
            let mut found = vec![0.0; pattern.points.len() * width];
            own.rows(|element, row| {
                if order.position(dimension, element).is_none() {
                    return Ok(());
                }
                field.tabulate(&[element], &xi, &mut found, None)?;
                for (&column, found) in own.columns.iter().zip(found.chunks(width)) {
                    if let Some(point) = nodes.position(row[column]) {
                        values[point * width..][..width].copy_from_slice(found);
                    }
                }
                Ok(())
            })?;
        }
        Ok(values)
    }

    /// The number of nodes along each axis, fastest first, if the cells are a whole structured grid.
    pub fn lattice(&self, order: &ElementOrder, nodes: &Members) -> Option<&[usize]> {
        let [only] = &self.layouts[..] else { return None };
        let counts = only.layout.nodes.as_lattice()?;
        let is_whole = order.len() == only.layout.elements.len()
            && *nodes == Members::counted(counts.iter().product());
        (is_whole && only.cell.order == only.columns).then_some(counts)
    }

    pub fn connectivity(&self, order: &ElementOrder, nodes: &Members) -> Result<Connectivity> {
        let batches = self.layouts.iter().map(|own| own.batch(order, nodes));
        Connectivity::interleave(batches.collect::<Result<_>>()?)
    }
}
