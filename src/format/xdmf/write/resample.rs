//! Meshes that become quadratic cells, because XDMF lacks a basis of theirs.

use std::sync::Arc;

use super::direct::pieces;
use super::topology::{Cells, Order, Topology};
use crate::array::Members;
use crate::basis::{Basis, Function, VtkCell};
use crate::error::{Result, bail, error};
use crate::field::OpenField;
use crate::format::cells::{Pattern, Sampling};
use crate::format::xdmf::cells::CellType;
use crate::graph::Graph;
use crate::mesh::{FieldData, Map, Region, Template, Term};

pub(super) struct Resampled {
    pub sampling: Sampling,
    /// The cells of the element at each position start here. The last entry ends them all.
    starts: Vec<usize>,
}

/// Whether quadratic cells hold a field without any loss.
pub(super) fn is_quadratic(field: &FieldData, order: &Order) -> bool {
    let fits = |basis: &Basis| {
        Basis::lagrange(basis.shape(), 2).is_some_and(|to| basis.conversion(&to).is_some())
    };
    let is_computed = field.on_meshes.iter().any(|mesh| mesh.pieces.is_empty());
    !is_computed && pieces(field, order).all(|piece| fits(&piece.layout.template.basis))
}

/// A field on each of the meshes that are written.
pub(super) fn open(
    graph: &Arc<Graph>,
    field: &FieldData,
    order: &Order,
    time: f64,
) -> Result<Vec<OpenField>> {
    let written = field.on_meshes.iter().filter(|mesh| !order.elements[mesh.dimension].is_empty());
    let open = |evaluator: Option<_>| {
        let evaluator = evaluator.ok_or_else(|| error!(Internal, "the field has no evaluator"))?;
        graph.open_field_at(evaluator, time)
    };
    written.map(|mesh| open(mesh.evaluator)).collect()
}

impl Resampled {
    /// Cuts the elements into `parts` along each edge. Polygons and polylines stay as they are.
    pub fn new(region: &Region, geometry: &FieldData, order: &Order, parts: usize) -> Result<Self> {
        let mut blocks = Vec::new();
        for piece in pieces(geometry, order).filter(|piece| piece.components.contains(&0)) {
            let (basis, elements) = (&piece.layout.template.basis, &piece.layout.elements);
            if let Some(cell) = VtkCell::of(basis).filter(|_| basis.pieces() != [1; 3]) {
                let written = &order.elements[basis.dimension()];
                blocks.push((Pattern::whole(cell), elements.filter(|id| written.contains(id))));
            }
        }
        let uncut = blocks.len();
        for mesh in &region.meshes {
            for (shape, elements) in &mesh.shapes {
                let is_taken = |(pattern, taken): &(Pattern, Members), id| {
                    pattern.cell.basis.dimension() == mesh.dimension && taken.contains(id)
                };
                let is_left = |id| !blocks[..uncut].iter().any(|block| is_taken(block, id));
                let elements = elements
                    .filter(|id| order.elements[mesh.dimension].contains(id) && is_left(id));
                if !elements.is_empty() {
                    blocks.push((Pattern::cut(*shape, parts)?, elements));
                }
            }
        }
        let mut starts = vec![0; order.len() + 1];
        for (pattern, elements) in &blocks {
            for position in
                elements.iter().filter_map(|id| order.position(pattern.cell.basis.dimension(), id))
            {
                starts[position + 1] = pattern.cell_count();
            }
        }
        if starts[1..].contains(&0) {
            bail!(Inconsistent, "some elements have no shape");
        }
        (1..starts.len()).for_each(|position| starts[position] += starts[position - 1]);
        Ok(Self { sampling: Sampling::new(blocks)?, starts })
    }

    /// The cells that the element at a position has become.
    pub fn cells_of(&self, position: usize) -> std::ops::Range<usize> {
        self.starts[position]..self.starts[position + 1]
    }

    /// The nodes of the geometry that lie at points, each with one such point, in ascending order.
    pub fn node_points(&self, geometry: &FieldData, order: &Order) -> Result<Vec<(i32, i32)>> {
        let mut found = Vec::new();
        for ((pattern, elements), points) in
            self.sampling.blocks.iter().zip(self.sampling.connectivity())
        {
            for layout in pieces(geometry, order)
                .filter(|piece| piece.components.contains(&0))
                .map(|piece| &piece.layout)
            {
                let Template { basis, map: Map::Nodal(terms), local_nodes, .. } = &layout.template
                else {
                    continue;
                };
                let place = |(function, terms): (&Function, &Vec<Term>)| {
                    let ([term], 0) = (&terms[..], function.derivative) else { return None };
                    let is_there =
                        |&point: &usize| pattern.points[point] == basis.nodes()[function.node];
                    Some((term.node, pattern.cells.iter().position(is_there)?))
                };
                if basis.dimension() != pattern.cell.basis.dimension() {
                    continue;
                }
                let places: Vec<_> =
                    basis.functions().iter().zip(terms).filter_map(place).collect();
                let nodes = layout.nodes.load()?.ints()?;
                for (element, nodes) in
                    layout.elements.iter().zip(nodes.chunks((*local_nodes).max(1)))
                {
                    let Some(row) = elements.position(element) else { continue };
                    found.extend(places.iter().map(|&(column, at)| {
                        (nodes[column], points[row * pattern.cells.len() + at])
                    }));
                }
            }
        }
        found.sort_unstable();
        found.dedup();
        Ok(found)
    }

    pub fn topology(&self, order: &Order) -> Result<Topology> {
        let cells = |((pattern, elements), indices): (&(Pattern, Members), Vec<i32>)| {
            let kind = CellType::of(&pattern.cell)
                .ok_or_else(|| error!(Internal, "XDMF lacks a quadratic cell"))?;
            let positions =
                elements.iter().filter_map(|id| order.position(pattern.cell.basis.dimension(), id));
            let positions = positions.flat_map(|position| self.cells_of(position)).collect();
            Ok(Cells { kind, width: pattern.cell.order.len(), positions, indices })
        };
        let blocks = self.sampling.blocks.iter().zip(self.sampling.connectivity());
        Topology::of(blocks.map(cells).collect::<Result<_>>()?)
    }
}
