//! Finds the grids of a document in the model that it became.

use super::outline::{self, COORDINATES, Collection, Leaf, OutlineGrid};
use crate::error::Result;
use crate::graph::Graph;
use crate::model::extension::key;

/// A leaf grid of an XDMF document, as [`Model::grids`](crate::Model::grids) lists it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct GridEntry {
    /// The grid's name, which may be empty or shared with others.
    pub name: String,
    /// The path of the region that has its mesh and its fields.
    pub region: String,
    /// The time at which those fields have its values.
    pub time: Option<f64>,
    /// The names of its fields: the coordinates, and then one for each attribute.
    pub fields: Vec<String>,
    /// The position of the grid directly in the domain that it is part of.
    pub(crate) tree: usize,
}

impl Graph {
    /// The leaf grids, in the order of the document. A model from another format has none.
    pub(crate) fn grids(&self) -> Result<Vec<GridEntry>> {
        let key = format!("{}{}", key::NOTE, outline::NOTE);
        let mut of_root =
            self.annotations.keys().filter(|&&id| self.property(id, key::REGION) == Some("/"));
        let Some(note) = of_root.find_map(|&id| self.property(id, &key)) else {
            return Ok(Vec::new());
        };
        let mut entries = Vec::new();
        for (tree, grid) in Collection::from_note(note)?.grids.iter().enumerate() {
            let entry = |leaf: &Leaf| {
                let sources = leaf.all_attributes().map(|part| part.source.clone());
                let fields = [COORDINATES.into()].into_iter().chain(sources).collect();
                GridEntry {
                    name: leaf.name.clone(),
                    region: leaf.region.clone(),
                    time: leaf.time,
                    fields,
                    tree,
                }
            };
            entries.extend(OutlineGrid::leaves(grid).into_iter().map(entry));
        }
        Ok(entries)
    }
}
