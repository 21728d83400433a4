//! What a leaf grid holds once it is read: its points and cells, its attributes and its sets.
//!
//! These are plain data. The readers of the elements fill them in, and `regions` takes them.

use std::sync::Arc;

use indexmap::IndexMap;

use super::connectivity::LeafCells;
use crate::array::{Data, Members, NumberKind};
use crate::error::Result;
use crate::format::xdmf::arrays::{are_equal, as_kind};
use crate::format::xdmf::names::UniqueNames;
use crate::format::xdmf::outline::Leaf;
use crate::mesh::Notes;

#[derive(Clone, Default)]
pub(super) struct LeafPoints {
    pub count: usize,
    pub width: usize,
    /// `[point][coordinate]`
    pub coordinates: Data,
    /// The numbers of points along each axis of a structured grid, x first.
    pub structure: Option<Vec<usize>>,
    /// The geometry's type, and the arrays that it makes the coordinates from.
    pub recipe: (String, Vec<Data>),
}

impl LeafPoints {
    pub fn new(coordinates: Data, width: usize, structure: Option<Vec<usize>>) -> Self {
        let (count, coordinates) =
            (coordinates.len() / width, as_kind(&coordinates, NumberKind::Real));
        Self { count, width, coordinates, structure, recipe: Default::default() }
    }

    pub fn equals(&self, other: &Self) -> Result<bool> {
        let ((kind, arrays), (other_kind, others)) = (&self.recipe, &other.recipe);
        if (kind, arrays.len(), &self.structure) != (other_kind, others.len(), &other.structure) {
            return Ok(false);
        }
        for (a, b) in arrays.iter().zip(others) {
            if !are_equal(a, b)? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

#[derive(Clone, Default)]
pub(super) struct LeafMesh {
    pub points: LeafPoints,
    pub cells: Arc<LeafCells>,
}

/// What an attribute's rows belong to.
#[derive(Clone, PartialEq)]
pub(super) enum Support {
    Nodes(Members),
    Cells(Members),
    /// Each cell has a row for each function of the Lagrange basis of this degree.
    Basis(usize),
    /// The one row holds everywhere.
    Grid,
    /// Faces, edges or something else that a file does not number. The rows are only kept.
    Nothing,
}

#[derive(Clone)]
pub(super) struct GridAttribute {
    /// The name of its field.
    pub name: String,
    pub support: Support,
    pub width: usize,
    pub values: Data,
    pub notes: Notes,
}

#[derive(Clone, Default, PartialEq)]
pub(super) struct Set {
    pub nodes: Members,
    pub cells: Members,
}

/// What a leaf grid has on its mesh.
#[derive(Default)]
pub(super) struct LeafContents {
    pub leaf: Leaf,
    pub attributes: Vec<GridAttribute>,
    pub sets: IndexMap<String, Set>,
    pub field_names: UniqueNames,
    /// A set of nodes and a set of cells may share a name, and then make one group.
    node_set_names: UniqueNames,
    cell_set_names: UniqueNames,
}

impl LeafContents {
    /// Returns the name that its field gets.
    pub fn add_attribute(&mut self, mut attribute: GridAttribute) -> String {
        attribute.name = self.field_names.claim(&attribute.name, "attribute");
        let name = attribute.name.clone();
        self.attributes.push(attribute);
        name
    }

    /// Returns the name that its group gets.
    pub fn add_set(&mut self, name: &str, has_cells: bool, members: Members) -> String {
        let names = if has_cells { &mut self.cell_set_names } else { &mut self.node_set_names };
        let name = names.claim(name, "set");
        let set = self.sets.entry(name.clone()).or_default();
        if has_cells {
            set.cells = members;
        } else {
            set.nodes = members;
        }
        name
    }
}
