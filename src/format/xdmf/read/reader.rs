//! What is remembered while one document is read, and how references are followed.
//!
//! The files that read each kind of element add methods to `XdmfReader`. It keeps the warnings,
//! shares what was read before, and stops references that loop or that multiply the work without
//! bound.

use std::path::PathBuf;
use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxHashMap, FxHashSet};

use super::connectivity::{LeafCells, TopologyKey};
use super::document::{Document, XmlNode, XmlNodeId};
use super::item::{DataItem, is_item};
use super::place::DocumentPlace;
use super::regions::Regions;
use super::slab::Hyperslab;
use super::xpath;
use crate::array::{Data, Values, hdf5};
use crate::error::{Diagnostic, Error, ErrorKind, Result, bail, error};
use crate::io::array_file::ArrayFile;
use crate::limits::{self, Limit};

/// Reading an element once more counts as this many nodes of expansion, for the memory it takes.
const VISIT_COST: usize = 64;
/// The same for a region, field or group that no element of its own stands for.
const PART_COST: usize = 1024;

pub(super) struct XdmfReader<'d> {
    pub document: &'d Document,
    pub regions: Regions,
    /// By a key that the same fault has in every step of a temporal collection.
    pub warnings: IndexMap<String, Diagnostic>,
    /// Warnings that are withdrawn if another item uses the rest of the file.
    pub half_used_files: IndexMap<PathBuf, Diagnostic>,
    pub inputs: IndexSet<PathBuf>,
    /// The HDF5 files, by path and by whether tokens name their datasets.
    pub array_files: FxHashMap<(PathBuf, bool), Arc<ArrayFile>>,
    /// Keeps the latest HDF5 file open, since the next item is likely to be in it too.
    pub open_dataset: Option<hdf5::Hdf5Dataset>,
    references: FxHashMap<(XmlNodeId, &'d str), XmlNode<'d>>,
    pub known_items: FxHashMap<XmlNodeId, DataItem>,
    pub known_slabs: FxHashMap<(PathBuf, String, Hyperslab), Data>,
    /// By the address of the text, which all includes of one file share, and by its kind.
    pub known_texts: FxHashMap<(usize, u8), Values>,
    pub known_cells: FxHashMap<TopologyKey, Arc<LeafCells>>,
    /// The elements being read, outermost first.
    ancestors: Vec<XmlNodeId>,
    visited: FxHashSet<XmlNodeId>,
    repeated: usize,
    pub temporal_count: usize,
}

impl<'d> XdmfReader<'d> {
    pub fn new(document: &'d Document) -> Self {
        Self {
            document,
            regions: Default::default(),
            warnings: Default::default(),
            half_used_files: Default::default(),
            inputs: Default::default(),
            array_files: Default::default(),
            open_dataset: None,
            references: Default::default(),
            known_items: Default::default(),
            known_slabs: Default::default(),
            known_texts: Default::default(),
            known_cells: Default::default(),
            ancestors: Vec::new(),
            visited: Default::default(),
            repeated: 0,
            temporal_count: 0,
        }
    }

    /// Warns, at the first place that the message applies to.
    pub fn warn(&mut self, place: &DocumentPlace, message: String) {
        let warning = place.locate(Error::new(ErrorKind::Read, message.as_str()));
        self.warn_once(message, warning.into());
    }

    pub fn warn_once(&mut self, key: String, warning: Diagnostic) {
        self.warnings.entry(key).or_insert(warning);
    }

    /// The element that `node` stands for, which is itself unless it has a `Reference`.
    pub fn resolve(&mut self, start: XmlNode<'d>) -> Result<XmlNode<'d>> {
        let (mut node, mut passed) = (start, Vec::new());
        while let Some(path) = node.reference() {
            let here = |error: Error| DocumentPlace::of(node, &node.tag().into()).locate(error);
            if passed.contains(&node.id) {
                return Err(here(error!(Cycle, "the reference {path:?} is part of a loop")));
            }
            passed.push(node.id);
            Limit::IncludeDepth.check(passed.len(), "the chain of references").map_err(here)?;
            let key = (if path.starts_with('/') { node.top() } else { node.id }, path);
            let target = match self.references.get(&key) {
                Some(&target) => target,
                None => {
                    *self.references.entry(key).or_insert(xpath::find(node, path).map_err(here)?)
                }
            };
            if target.tag() != start.tag() && !(is_item(start) && is_item(target)) {
                return Err(here(error!(
                    Read,
                    "the reference {path:?} finds a <{}>",
                    target.tag()
                )));
            }
            node = target;
        }
        Ok(node)
    }

    /// Runs `read` on an element, which must not lead back to itself.
    pub fn inside<T>(
        &mut self,
        node: XmlNode,
        read: &mut dyn FnMut(&mut Self) -> Result<T>,
    ) -> Result<T> {
        if self.ancestors.contains(&node.id) {
            bail!(Cycle, "the references form a loop: this <{}> is part of itself", node.tag());
        }
        // These levels take more stack than those of the XML parser.
        Limit::Nesting.check(4 * (self.ancestors.len() + 1), "the nesting of grids and items")?;
        self.expect_room_for_part()?;
        self.ancestors.push(node.id);
        let result = read(self);
        self.ancestors.pop();
        result
    }

    /// Bounds how often includes and references can have an element read again.
    pub fn count_visit(&mut self, node: XmlNode) -> Result<()> {
        if !self.visited.insert(node.id) {
            self.repeated += VISIT_COST + node.children().count() + node.text().len() / 16;
        }
        Limit::Expansion.check(self.repeated, "what the includes and references repeat")
    }

    /// Fails unless there is memory to read one more element, and to remember it.
    pub fn expect_room_for_part(&self) -> Result<()> {
        let items = 2 * self.known_items.len() * size_of::<DataItem>();
        limits::expect_growth(
            4096,
            items + 128 * (self.known_slabs.len() + self.regions.part_count()),
        )
    }

    /// Refuses a grid whose `children` would make far more fields than the document has elements.
    pub fn expect_few_parts(&self, children: usize) -> Result<()> {
        let parts = self.regions.part_count() + children;
        Limit::Objects.check(parts, "the number of grids, attributes and sets")?;
        let repeated = parts.saturating_sub(self.document.entries.len());
        Limit::Expansion
            .check(repeated.saturating_mul(PART_COST), "what the includes and references repeat")
    }
}
