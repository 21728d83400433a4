//! Reads the `FiniteElementFunction` attributes of DOLFIN's checkpoints.
//!
//! Each cell's degrees of freedom and a vector of coefficients come in. They go out as an ordinary
//! attribute, at the nodes or in each cell in the order of our Lagrange basis.

use super::connectivity::TopologyBlock;
use super::document::XmlNode;
use super::item::{DataItem, sizes_in};
use super::leaf::{GridAttribute, LeafMesh, Support};
use super::place::DocumentPlace;
use crate::array::{Data, Members, NumberKind, Values};
use crate::basis::{Basis, Shape};
use crate::error::{Result, bail};
use crate::format::xdmf::outline::CENTER;
use crate::limits::{self, Limit};

// Each degree of freedom of DOLFIN's quadratic simplices lies between two vertices. The vertices
// come first, and a triangle's edges follow in the order of the vertices opposite them.
//
//   2
//   | \
//   4   3
//   |     \
//   0--5---1
const LINE: &[[usize; 2]] = &[[0, 0], [1, 1], [0, 1]];
const TRIANGLE: &[[usize; 2]] = &[[0, 0], [1, 1], [2, 2], [1, 2], [0, 2], [0, 1]];
const TETRAHEDRON: &[[usize; 2]] =
    &[[0, 0], [1, 1], [2, 2], [3, 3], [2, 3], [1, 3], [1, 2], [0, 3], [0, 2], [0, 1]];

/// For each function of `basis`, its position among one component's degrees of freedom.
fn dolfin_order(basis: &Basis) -> Option<Vec<usize>> {
    let pairs = match basis.shape() {
        _ if basis.len() == 1 => return Some(vec![0]),
        Shape::Line => LINE,
        Shape::Triangle => TRIANGLE,
        Shape::Tetrahedron => TETRAHEDRON,
        _ => return None,
    };
    let xi = |pair: &[usize; 2]| {
        [1, 2, 3].map(|v| pair.iter().filter(|&&end| end == v).count() as f64 / 2.0)
    };
    basis.nodes().iter().map(|node| pairs.iter().position(|pair| xi(pair) == *node)).collect()
}

struct FiniteElementFunction {
    block: TopologyBlock,
    points: usize,
    order: Vec<usize>,
    width: usize,
    is_continuous: bool,
    /// `[row][component][degree of freedom]`: positions in `coefficients`.
    indices: DataItem,
    coefficients: Data,
    /// The cell of each row, in the numbering of the run that wrote the file.
    cells: Option<DataItem>,
}

/// None if the element is not a Lagrange element of degree 2 at most.
pub(super) fn function(
    node: XmlNode,
    items: &[DataItem],
    mesh: &LeafMesh,
    place: &DocumentPlace,
) -> Result<Option<GridAttribute>> {
    let [indices, coefficients, others @ ..] = items else {
        bail!(Read, "a FiniteElementFunction needs four DataItems, and has {}", items.len());
    };
    let is_continuous = match node.keyword(&["ElementFamily"]).as_deref() {
        Some("cg" | "p" | "q" | "lagrange") => true,
        Some("dg" | "dp" | "dq" | "discontinuous lagrange") => false,
        _ => return Ok(None),
    };
    let (&[degree], [block]) = (&sizes_in(node, &["ElementDegree"])?[..], &mesh.cells.blocks[..])
    else {
        return Ok(None);
    };
    let shape = block.basis.shape();
    let order = Basis::lagrange(shape, degree).as_ref().and_then(dolfin_order);
    let Some(order) = order else { return Ok(None) };
    let (cells, points) = (mesh.cells.count, mesh.points.count);
    let width = indices.len() / (cells * order.len());
    if width == 0 || width * cells * order.len() != indices.len() {
        bail!(Read, "{} indices do not fit {cells} cells with {} each", indices.len(), order.len());
    }
    let is_nodal =
        is_continuous && degree == 1 && Basis::lagrange(shape, 1).as_ref() == Some(&block.basis);
    let (support, len, center) = match degree {
        _ if is_nodal => {
            (Support::Nodes(Members::counted(points)), limits::product([points, width])?, "Node")
        }
        0 => (Support::Cells(Members::counted(cells)), indices.len(), "Cell"),
        _ => (Support::Basis(degree), indices.len(), "Other"),
    };
    let function = FiniteElementFunction {
        block: block.clone(),
        points,
        order,
        width,
        is_continuous,
        indices: indices.clone(),
        coefficients: coefficients.data.clone(),
        cells: others.get(1).cloned(),
    };
    let values = place.watch(Data::lazy(len, NumberKind::Real, move || function.load(is_nodal)));
    let notes = vec![(CENTER.into(), center.into())];
    Ok(Some(GridAttribute { name: String::new(), support, width, values, notes }))
}

impl FiniteElementFunction {
    fn load(&self, is_nodal: bool) -> Result<Values> {
        let (indices, coefficients) = (self.indices.indices()?, self.coefficients.load()?.reals()?);
        if let Some(index) = indices.iter().find(|&&index| index >= coefficients.len()) {
            bail!(
                Read,
                "the index {index} is past the last of the {} coefficients",
                coefficients.len()
            );
        }
        let mut rows = limits::collect(indices.chunks(self.width * self.order.len()))?;
        let nodes = self.block.nodes.load()?.ints()?;
        Limit::UnbackedValues
            .check(self.points.saturating_mul(self.width), "the values at the points")?;
        // DOLFIN writes the rows in the order of the topology, whatever the cells' numbers are.
        if self.is_continuous && !self.agree_at_vertices(&rows, &nodes)? {
            let cells = self.cells.as_ref().map(DataItem::indices).transpose()?.unwrap_or_default();
            let mut numbered = limits::collect(cells.into_iter().zip(rows.iter().copied()))?;
            numbered.sort_unstable_by_key(|&(cell, _)| cell);
            let count = rows.len();
            rows = limits::collect(numbered.into_iter().map(|(_, row)| row))?;
            if rows.len() != count || !self.agree_at_vertices(&rows, &nodes)? {
                bail!(Read, "cells that share a vertex do not share its degree of freedom");
            }
        }
        let mut values = limits::filled(
            f64::NAN,
            if is_nodal { self.points * self.width } else { indices.len() },
        )?;
        for (cell, row) in rows.into_iter().enumerate() {
            for (function, &own) in self.order.iter().enumerate() {
                let target = if is_nodal {
                    nodes[cell * self.block.width + self.block.columns[function]] as usize - 1
                } else {
                    cell * self.order.len() + function
                };
                for component in 0..self.width {
                    values[target * self.width + component] =
                        coefficients[row[component * self.order.len() + own]];
                }
            }
        }
        Ok(values.into())
    }

    /// A cell's vertices come first, both among its nodes and among its degrees of freedom.
    fn agree_at_vertices(&self, rows: &[&[usize]], nodes: &[i32]) -> Result<bool> {
        let (mut found, vertices) =
            (limits::filled(usize::MAX, self.points + 1)?, self.block.basis.dimension() + 1);
        Ok(rows.iter().zip(nodes.chunks(self.block.width)).all(|(row, nodes)| {
            row.iter().zip(nodes).take(vertices.min(self.order.len())).all(|(&index, &node)| {
                let earlier = std::mem::replace(&mut found[node as usize], index);
                earlier == usize::MAX || earlier == index
            })
        }))
    }
}
