//! A `DataItem` once it is read: an array that may still be on disk, with its shape and its place.
//!
//! Files often declare other dimensions than their data have. Both are kept, so that the
//! element which owns it can judge the difference.

use std::sync::Arc;

use super::document::XmlNode;
use super::place::DocumentPlace;
use super::slab::Slab;
use crate::array::Data;
use crate::error::{Result, error};
use crate::io::number::parse_integer;
use crate::limits;

/// An array, which may still be on disk.
#[derive(Clone)]
pub(super) struct DataItem {
    pub data: Data,
    /// The sizes of the axes, as far as the data tell them. Their product is the array's length.
    pub shape: Vec<usize>,
    /// The `Dimensions`, or the shape if there are none.
    pub declared: Vec<usize>,
    pub slab: Option<Arc<Slab>>,
    pub is_in_memory: bool,
    pub place: DocumentPlace,
    /// How many items are read to load this one, and how deep they are nested.
    pub cost: (usize, usize),
}

impl DataItem {
    pub fn new(data: Data, shape: Vec<usize>, place: &DocumentPlace) -> Self {
        let (declared, place) = (shape.clone(), place.clone());
        Self { data, shape, declared, slab: None, is_in_memory: false, place, cost: (1, 1) }
    }

    pub fn len(&self) -> usize {
        self.data.len()
    }

    pub fn declared_len(&self) -> usize {
        self.declared.iter().fold(1, |len, &size| size.saturating_mul(len))
    }

    /// Refuses an item that has fewer values than it declares.
    pub fn complete(self) -> Result<Self> {
        let (found, declared) = (self.len(), self.declared_len());
        if found < declared {
            let error = error!(
                UnexpectedEnd,
                "too few values: {declared} are declared, and there are {found}"
            );
            return Err(self.place.locate(error));
        }
        Ok(self)
    }

    /// The values as positions, which are counted from 0.
    pub fn indices(&self) -> Result<Vec<usize>> {
        let values = self.data.load()?.longs().map_err(|error| self.place.locate(error))?;
        let negative = |value| self.place.locate(error!(Read, "the index {value} is negative"));
        limits::expect_room(3 * size_of_val(&values[..]))?;
        values.iter().map(|&value| value.try_into().map_err(|_| negative(value))).collect()
    }

    /// The shape that a selection of this rank applies to.
    pub fn shape_of_rank(&self, rank: usize) -> Vec<usize> {
        let is_declared = self.shape.len() != rank && self.declared_len() == self.len();
        if is_declared { self.declared.clone() } else { self.shape.clone() }
    }
}

/// What an item belongs to.
pub(super) struct Owner {
    /// Such as `attribute "u" of grid "mesh"`.
    pub what: Arc<str>,
    /// Whether the document still opens when the item's file or dataset is missing.
    pub may_be_missing: bool,
}

impl Owner {
    pub fn new(what: String) -> Self {
        Self { what: what.into(), may_be_missing: false }
    }
}

/// Counts with white space between them.
pub(super) fn sizes(text: &str) -> Result<Vec<usize>> {
    let words = text.split(|c: char| c.is_whitespace() || c == ',').filter(|word| !word.is_empty());
    let size = |word: &str| parse_integer(word.as_bytes())?.try_into().ok();
    let sizes: Option<_> = words.map(size).collect();
    sizes
        .ok_or_else(|| error!(Read, "expected whole numbers that are not negative, found {text:?}"))
}

/// The counts in the first of these attributes, or none.
pub(super) fn sizes_in(node: XmlNode, names: &[&str]) -> Result<Vec<usize>> {
    sizes(node.get(names).unwrap_or_default()).map_err(|error| error.context(names[0]))
}

pub(super) fn is_item(node: XmlNode) -> bool {
    matches!(node.tag(), "DataItem" | "DataStructure" | "DataTransform" | "Function" | "Subset")
}
