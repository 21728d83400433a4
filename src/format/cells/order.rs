//! The order in which a region's elements are written.
//!
//! In come the elements of each dimension, and out goes each one's position among them all. They
//! are in order of their identifiers if no two have the same one, as when they came from one list
//! of cells. Otherwise they are by descending dimension first.

use crate::array::Members;
use crate::error::Result;
use crate::limits;
use crate::mesh::{FieldData, MeshField, Piece};

#[derive(Clone, Default)]
pub(super) struct ElementOrder {
    /// By dimension.
    pub elements: [Members; 4],
    /// The identifiers of all dimensions, if they differ.
    merged: Option<Members>,
}

impl ElementOrder {
    pub fn new(elements: [Members; 4]) -> Result<Self> {
        let all = Members::union(elements.iter().filter(|members| !members.is_empty()))?;
        let merged = (all.len() == elements.iter().map(Members::len).sum::<usize>()).then_some(all);
        Ok(Self { elements, merged })
    }

    /// The same order, for those of the elements that are in `chosen`.
    pub fn within(&self, chosen: &[Members; 4]) -> Result<Self> {
        let mut elements = self.elements.clone();
        for (own, chosen) in elements.iter_mut().zip(chosen) {
            *own = chosen.intersection(own)?;
        }
        if self.merged.is_some() {
            Self::new(elements)
        } else {
            Ok(Self { elements, merged: None })
        }
    }

    pub fn len(&self) -> usize {
        self.elements.iter().map(Members::len).sum()
    }

    /// Whether the elements are numbered 1, 2, 3, … as a reader will number them.
    pub fn is_counted(&self) -> bool {
        self.len() == 0 || self.merged.as_ref() == Some(&Members::counted(self.len()))
    }

    #[inline]
    pub fn position(&self, dimension: usize, id: i32) -> Option<usize> {
        let own = self.elements[dimension].position(id)?;
        match &self.merged {
            Some(all) => all.position(id),
            None => {
                Some(own + self.elements[dimension + 1..].iter().map(Members::len).sum::<usize>())
            }
        }
    }

    /// The identifier at each position.
    pub fn identifiers(&self) -> Result<Vec<i32>> {
        match &self.merged {
            Some(all) => limits::collect(all.iter()),
            None => limits::collect(self.elements.iter().rev().flat_map(Members::iter)),
        }
    }

    /// The ascending positions of those of some elements that are in the order.
    pub fn positions(&self, chosen: &[Members; 4]) -> Result<Vec<usize>> {
        let mut positions = Vec::new();
        for (dimension, members) in chosen.iter().enumerate() {
            limits::extend(
                &mut positions,
                members.iter().filter_map(|id| self.position(dimension, id)),
            )?;
        }
        positions.sort_unstable();
        Ok(positions)
    }

    /// A field on each of the meshes that have elements in the order.
    pub fn meshes_of<'a>(&'a self, field: &'a FieldData) -> impl Iterator<Item = &'a MeshField> {
        field.on_meshes.iter().filter(|on_mesh| !self.elements[on_mesh.dimension].is_empty())
    }

    /// The pieces of a field that have any element in the order.
    pub fn pieces_of<'a>(&'a self, field: &'a FieldData) -> impl Iterator<Item = &'a Piece> {
        self.meshes_of(field).flat_map(|on_mesh| {
            let written = &self.elements[on_mesh.dimension];
            let pieces = on_mesh.pieces.iter();
            pieces.filter(|piece| piece.layout.elements.iter().any(|id| written.contains(id)))
        })
    }

    /// Of those, the pieces of the first component, which have each element once.
    pub fn first_pieces_of<'a>(&'a self, field: &'a FieldData) -> impl Iterator<Item = &'a Piece> {
        self.pieces_of(field).filter(|piece| piece.components.contains(&0))
    }

    /// In how many of the elements a field is defined.
    pub fn count_defined(&self, field: &FieldData) -> Result<usize> {
        let count =
            |on: &MeshField| Ok(on.elements.intersection(&self.elements[on.dimension])?.len());
        self.meshes_of(field).map(count).sum()
    }
}
