//! XDMF's names and numbers for cell types. Their node orders are VTK's, in [`VtkCell`].

use crate::basis::{Shape, VtkCell};
use crate::error::{Result, bail, error};

#[derive(Debug, PartialEq, Eq, Hash)]
pub(crate) struct CellType {
    pub name: &'static str,
    alias: &'static str,
    /// The number in a `Mixed` topology. The types that DOLFINx adds to the format have none.
    pub code: Option<i32>,
    /// None if the file gives the count.
    pub nodes: Option<usize>,
    vtk: u8,
}

/// A `code` or a number of `nodes` of 0 stands for none.
const fn row(
    name: &'static str,
    alias: &'static str,
    code: i32,
    nodes: usize,
    vtk: u8,
) -> CellType {
    let code = if code > 0 { Some(code) } else { None };
    CellType { name, alias, code, nodes: if nodes > 0 { Some(nodes) } else { None }, vtk }
}

const VTK_LINE: u8 = 3;
pub(super) const POLYVERTEX: &CellType = &row("Polyvertex", "Vertex", 1, 0, 1);
pub(super) const POLYLINE: &CellType = &row("Polyline", "Line", 2, 0, 4);

const TYPES: [&CellType; 23] = [
    POLYVERTEX,
    POLYLINE,
    &row("Polygon", "", 3, 0, 7),
    &row("Triangle", "Tri", 4, 3, 5),
    &row("Quadrilateral", "Quad", 5, 4, 9),
    &row("Tetrahedron", "Tet", 6, 4, 10),
    &row("Pyramid", "", 7, 5, 14),
    &row("Wedge", "", 8, 6, 13),
    &row("Hexahedron", "Hex", 9, 8, 12),
    &row("Edge_3", "", 34, 3, 21),
    &row("Quadrilateral_9", "Quad_9", 35, 9, 28),
    &row("Triangle_6", "Tri_6", 36, 6, 22),
    &row("Quadrilateral_8", "Quad_8", 37, 8, 23),
    &row("Tetrahedron_10", "Tet_10", 38, 10, 24),
    &row("Pyramid_13", "", 39, 13, 27),
    &row("Wedge_15", "", 40, 15, 26),
    &row("Wedge_18", "", 41, 18, 32),
    &row("Hexahedron_20", "Hex_20", 48, 20, 25),
    &row("Hexahedron_24", "Hex_24", 49, 24, 33),
    &row("Hexahedron_27", "Hex_27", 50, 27, 29),
    &row("Triangle_10", "", 0, 10, 69),
    &row("Quadrilateral_16", "", 0, 16, 70),
    &row("Tetrahedron_20", "", 0, 20, 71),
];

impl CellType {
    pub fn named(name: &str) -> Result<&'static Self> {
        let is_named =
            |row: &&Self| [row.name, row.alias].iter().any(|n| n.eq_ignore_ascii_case(name));
        match TYPES.into_iter().find(is_named) {
            Some(row) => Ok(row),
            None if name.eq_ignore_ascii_case("Polyhedron") => Self::numbered(16),
            None => bail!(Unsupported, "unknown cell type {name:?}"),
        }
    }

    pub fn numbered(code: i64) -> Result<&'static Self> {
        let found = TYPES.into_iter().find(|row| row.code.map(i64::from) == Some(code));
        found.ok_or_else(|| match code {
            16 => {
                error!(Unsupported, "the cell type Polyhedron (16) has no basis, and is not read")
            }
            _ => error!(Unsupported, "unknown cell type {code}"),
        })
    }

    /// The standard type that is the cell with this number in VTK, with the same order of nodes.
    pub fn of(vtk: u8) -> Option<&'static Self> {
        match vtk {
            VTK_LINE => Some(POLYLINE),
            _ => TYPES.into_iter().find(|row| row.vtk == vtk && row.code.is_some()),
        }
    }

    /// What comes before the `nodes` of a cell in a `Mixed` topology.
    pub fn mixed_head(&self, nodes: usize) -> Vec<i32> {
        let count = self.nodes.is_none().then_some(nodes as i32);
        self.code.into_iter().chain(count).collect()
    }

    /// The cell with this many nodes. A `Polyvertex` has the value of its first node.
    pub fn cell(&self, nodes: usize) -> Result<VtkCell> {
        let code = if self == POLYLINE && nodes == 2 { VTK_LINE } else { self.vtk };
        VtkCell::from_code(code, nodes)
            .filter(|cell| nodes > usize::from(cell.basis.shape() != Shape::Point))
            .ok_or_else(|| error!(Read, "a {} cannot have {nodes} nodes", self.name))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_type_has_a_basis_of_its_size_and_is_found_from_it() {
        for row in TYPES.into_iter().skip(1) {
            let cell = row.cell(row.nodes.unwrap_or(5)).unwrap();
            assert_eq!(cell.basis.len(), row.nodes.unwrap_or(5), "{}", row.name);
            assert_eq!(CellType::of(cell.code), row.code.map(|_| row));
            assert_eq!(CellType::named(&row.name.to_uppercase()).unwrap(), row);
        }
    }
}
