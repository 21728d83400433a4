//! Meshes that XDMF can hold as they are: its cells, on the model's own nodes.

use std::sync::Arc;

use super::topology::{Cells, Order, Topology};
use crate::array::Members;
use crate::basis::{Shape, VtkCell};
use crate::error::{Result, error};
use crate::field::OpenField;
use crate::format::cells::Pattern;
use crate::format::xdmf::cells::CellType;
use crate::limits;
use crate::mesh::{FieldData, FieldKind, Label, Layout, Map, NodeSet, Piece};

/// A structured grid with more cells than this stays structured. Smaller ones get explicit cells,
/// which more readers know.
const LARGEST_EXPLICIT: usize = 1 << 20;

/// Elements whose basis is that of one of XDMF's cells, with a node's value for each function.
struct Block {
    layout: Arc<Layout>,
    kind: &'static CellType,
    /// For each of the cell's nodes, its column in the layout's `nodes`.
    columns: Vec<usize>,
}

impl Block {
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
        if template.basis.shape() == Shape::Point && columns == [0] {
            columns = (0..template.local_nodes).collect();
        }
        Some(Self { layout: layout.clone(), kind: CellType::of(&cell)?, columns })
    }

    /// Calls `visit` with each element, and with its row of the layout's `nodes`.
    fn rows(&self, mut visit: impl FnMut(i32, &[i32]) -> Result<()>) -> Result<()> {
        let nodes = self.layout.nodes.load()?.ints()?;
        let rows = nodes.chunks_exact(self.layout.template.local_nodes.max(1));
        self.layout.elements.iter().zip(rows).try_for_each(|(element, row)| visit(element, row))
    }

    /// In how many elements both blocks have the same cell.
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
        let (nodes, width, mut count) =
            (theirs.nodes.load()?.ints()?, theirs.template.local_nodes, 0);
        self.rows(|element, row| {
            if let Some(position) = theirs.elements.position(element) {
                let mut columns = self.columns.iter().zip(&other.columns);
                count += usize::from(columns.all(|(&a, &b)| row[a] == nodes[position * width + b]));
            }
            Ok(())
        })?;
        Ok(count)
    }
}

pub(super) struct Direct {
    blocks: Vec<Block>,
}

impl Direct {
    /// None unless the geometry's elements in `order` are XDMF's cells.
    pub fn of(geometry: &FieldData, order: &Order) -> Result<Option<Self>> {
        let mut blocks = Vec::new();
        for piece in pieces(geometry, order).filter(|piece| piece.components.contains(&0)) {
            let Some(block) = Block::of(&piece.layout) else { return Ok(None) };
            blocks.push(block);
        }
        let direct = Self { blocks };
        let is_straight = !geometry.system.is_curvilinear() || order.len() == 0;
        Ok((is_straight && direct.interpolates(geometry, order)?).then_some(direct))
    }

    /// Whether the cells interpolate a field's values at the nodes as the field itself does.
    pub fn interpolates(&self, field: &FieldData, order: &Order) -> Result<bool> {
        let mut written =
            field.on_meshes.iter().filter(|mesh| !order.elements[mesh.dimension].is_empty());
        if !matches!(field.kind, FieldKind::General) || written.any(|mesh| mesh.pieces.is_empty()) {
            return Ok(false);
        }
        for piece in pieces(field, order) {
            if self.blocks.iter().any(|block| Arc::ptr_eq(&block.layout, &piece.layout)) {
                continue;
            }
            let Some(block) = Block::of(&piece.layout) else { return Ok(false) };
            let shared: Result<usize> = self.blocks.iter().map(|own| block.count_shared(own)).sum();
            let written = &order.elements[piece.layout.template.basis.dimension()];
            if shared? < piece.layout.elements.iter().filter(|&id| written.contains(id)).count() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// `[point][component]` of a field, which is NaN at points that none of its elements has.
    pub fn sample(&self, field: &OpenField, order: &Order, points: &Members) -> Result<Vec<f64>> {
        let (width, dimension) = (field.components(), field.dimension());
        let mut values = vec![f64::NAN; limits::product([points.len(), width])?];
        for block in
            self.blocks.iter().filter(|block| block.layout.template.basis.dimension() == dimension)
        {
            let pattern = Pattern::whole(block.kind.cell(block.columns.len())?);
            let xi: Vec<f64> =
                pattern.points.iter().flat_map(|xi| &xi[..dimension]).copied().collect();
            let mut found = vec![0.0; pattern.points.len() * width];
            block.rows(|element, row| {
                if order.position(dimension, element).is_some() {
                    field.tabulate(&[element], &xi, &mut found, None)?;
                    let targets = block.columns.iter().map(|&column| points.position(row[column]));
                    for (point, found) in targets.zip(found.chunks(width)) {
                        point
                            .into_iter()
                            .for_each(|at| values[at * width..][..width].copy_from_slice(found));
                    }
                }
                Ok(())
            })?;
        }
        Ok(values)
    }

    pub fn topology(&self, order: &Order, points: &Members) -> Result<Topology> {
        if let [only] = &self.blocks[..]
            && let Some(counts @ [_, _, ..]) = only.layout.nodes.as_lattice()
            && order.len() == only.layout.elements.len()
            && order.len() > LARGEST_EXPLICIT
            && *points == Members::counted(counts.iter().product())
            && only.kind.cell(only.columns.len())?.order == only.columns
        {
            return Ok(Topology::Structured(counts.iter().rev().copied().collect()));
        }
        let cells = |block: &Block| {
            let (dimension, count) =
                (block.layout.template.basis.dimension(), block.layout.elements.len());
            let (kind, width) = (block.kind, block.columns.len());
            let (mut positions, mut indices) =
                (Vec::new(), limits::reserve(limits::product([count, width])?)?);
            block.rows(|element, row| {
                let Some(position) = order.position(dimension, element) else { return Ok(()) };
                positions.push(position);
                for &column in &block.columns {
                    let node = row[column];
                    let index = points.position(node).ok_or_else(|| {
                        error!(
                            Undefined,
                            "element {element} uses node {node}, which has no coordinates"
                        )
                    })?;
                    indices.push(index as i32);
                }
                Ok(())
            })?;
            Ok(Cells { kind, width, positions, indices })
        };
        Topology::of(self.blocks.iter().map(cells).collect::<Result<_>>()?)
    }
}

/// The pieces of a field that have any element in `order`.
pub(super) fn pieces<'a>(
    field: &'a FieldData,
    order: &'a Order,
) -> impl Iterator<Item = &'a Piece> {
    field.on_meshes.iter().flat_map(|mesh| {
        let written = &order.elements[mesh.dimension];
        let is_written = |piece: &&Piece| {
            !written.is_empty() && piece.layout.elements.iter().any(|id| written.contains(id))
        };
        mesh.pieces.iter().filter(is_written)
    })
}
