//! The cells of a grid, as blocks that each have one basis and one array of points.
//!
//! `topology` reads them. Here they are made for structured grids, cut down for subsets, and
//! compared, which is how grids are found to share a mesh.

use crate::array::{Data, Members};
use crate::basis::{Basis, Shape};
use crate::error::{Result, bail};
use crate::format::xdmf::arrays::{are_equal, pick_rows};
use crate::format::xdmf::cells::CellType;
use crate::limits::{self, Limit};

/// The cells of a grid, which are numbered from 1 whatever their dimension.
#[derive(Default)]
pub(super) struct LeafCells {
    pub count: usize,
    pub blocks: Vec<TopologyBlock>,
}

#[derive(Clone)]
pub(super) struct TopologyBlock {
    pub basis: Basis,
    /// For each basis function, the column of `nodes` that has its node.
    pub columns: Vec<usize>,
    pub width: usize,
    pub elements: Members,
    /// `[cell][column]`: points, numbered from 1.
    pub nodes: Data,
}

/// What decides the cells: an array, the topology's attributes, and the number of points.
pub(super) type TopologyKey = (usize, Vec<(String, String)>, usize);

impl TopologyBlock {
    /// `order` has the column of each of the cell type's nodes, or is empty if that is its own.
    pub fn new(
        kind: &CellType,
        width: usize,
        order: &[usize],
        elements: Members,
        nodes: Data,
    ) -> Result<Self> {
        let cell = kind.cell(width)?;
        let mut columns = limits::filled(0, cell.order.len())?;
        for (node, &function) in cell.order.iter().enumerate() {
            columns[function] = order.get(node).copied().unwrap_or(node);
        }
        Ok(Self { basis: cell.basis, columns, width, elements, nodes })
    }
}

impl LeafCells {
    pub fn of(block: TopologyBlock) -> Self {
        let count = block.elements.len();
        Self { count, blocks: if count > 0 { vec![block] } else { Vec::new() } }
    }

    /// The cells between nodes with these counts, x first. An axis with one node has no extent.
    pub fn structured(counts: &[usize]) -> Result<Self> {
        let counts: Vec<usize> = counts.iter().copied().filter(|&count| count != 1).collect();
        let shape = [Shape::Point, Shape::Line, Shape::Square, Shape::Cube].get(counts.len());
        let basis = shape.and_then(|&shape| Basis::lagrange(shape, 1));
        let (Some(basis), false) = (basis, counts.contains(&0)) else { return Ok(Self::default()) };
        let nodes = if counts.is_empty() { vec![1].into() } else { Data::lattice(&counts)? };
        let (width, elements) = (basis.len(), Members::counted(nodes.len() / basis.len()));
        Ok(Self::of(TopologyBlock { basis, columns: (0..width).collect(), width, elements, nodes }))
    }

    /// The cells at these positions, numbered anew.
    pub fn subset(&self, positions: &[usize]) -> Result<Self> {
        expect_identifiers(positions.len(), "cells")?;
        let mut chosen = vec![(Vec::new(), Vec::new()); self.blocks.len()];
        for (id, &position) in (1..).zip(positions) {
            if position >= self.count {
                bail!(Read, "the index {position} is past the last of the {} cells", self.count);
            }
            for (block, (ids, rows)) in self.blocks.iter().zip(&mut chosen) {
                if let Some(row) = block.elements.position(position as i32 + 1) {
                    limits::push(ids, id)?;
                    limits::push(rows, row)?;
                }
            }
        }
        let mut blocks = Vec::new();
        for (block, (ids, rows)) in self.blocks.iter().zip(chosen).filter(|(_, c)| !c.0.is_empty())
        {
            let (width, len) = (block.width, limits::product([rows.len(), block.width])?);
            let nodes = block.nodes.map(len, move |all| {
                Limit::UnbackedValues.check(len, "a subset's connectivity")?;
                pick_rows(&all, width, rows.iter().copied())
            });
            blocks.push(TopologyBlock {
                elements: Members::from_sorted(ids)?,
                nodes,
                ..block.clone()
            });
        }
        Ok(Self { count: positions.len(), blocks })
    }

    pub fn equals(&self, other: &Self) -> Result<bool> {
        if self.blocks.len() != other.blocks.len() {
            return Ok(false);
        }
        for (a, b) in self.blocks.iter().zip(&other.blocks) {
            let are_alike =
                (&a.basis, &a.columns, &a.elements) == (&b.basis, &b.columns, &b.elements);
            if !are_alike || !are_equal(&a.nodes, &b.nodes)? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

pub(super) fn expect_identifiers(count: usize, what: &str) -> Result<()> {
    if count >= i32::MAX as usize {
        bail!(Limit, "{count} {what} are more than 32-bit identifiers can number");
    }
    Ok(())
}
