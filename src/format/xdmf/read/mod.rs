//! Reads a document into a [`Dataset`].
//!
//! `document` carries out the includes. `grid` walks the grids and reads each leaf's `topology`,
//! `geometry`, and `attribute`s and sets, whose arrays are `item`s. `regions` then gathers the
//! leaves that share a mesh.

mod attribute;
mod checkpoint;
mod document;
mod fields;
mod function;
mod geometry;
mod grid;
mod item;
mod regions;
mod slab;
mod storage;
mod syntax;
mod time;
mod topology;
mod xpath;

use std::path::PathBuf;
use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxHashMap, FxHashSet};

use self::document::{Document, Node, NodeId, TOP};
use crate::array::{Data, hdf5};
use crate::error::{Diagnostic, Error, ErrorKind, Result, bail, error};
use crate::format::xml::Element;
use crate::io::folder::Folder;
use crate::io::text::Text;
use crate::limits::Limit;
use crate::mesh::Dataset;

/// Reading an element once more counts as this many nodes of expansion, for the memory it takes.
const VISIT_COST: usize = 64;

pub(crate) fn recognises(root: &Element) -> bool {
    root.local_name().eq_ignore_ascii_case("Xdmf")
}

/// Reads a document, apart from the values in other files. `inputs` gets every file that it names.
pub(crate) fn read(
    text: &Text,
    root: Element,
    folder: &Folder,
    warnings: &mut Vec<Diagnostic>,
    inputs: &mut Vec<PathBuf>,
) -> Result<Dataset> {
    let mut document = Document::new(text, root, folder).map_err(|e| e.at(text.name.clone(), 0))?;
    warnings.append(&mut document.warnings);
    inputs.append(&mut document.inputs);
    let mut reader = Reader::new(&document);
    let outline = reader.outline(document.node(TOP));
    warnings.extend(reader.warnings.into_values().chain(reader.half_used_files.into_values()));
    inputs.extend(reader.inputs);
    outline
        .and_then(|outline| reader.regions.finish(&outline))
        .map_err(|e| e.at(text.name.clone(), 0))
}

/// Where something stands in a document, and what messages call it.
#[derive(Clone)]
struct Place {
    file: Arc<str>,
    line: u64,
    what: Arc<str>,
}

impl Place {
    fn of(node: Node, what: &Arc<str>) -> Self {
        Self { file: node.file().clone(), line: node.line(), what: what.clone() }
    }

    /// Puts an error here, unless it has its place in a document already.
    fn locate(&self, error: Error) -> Error {
        if error.diagnostic().line().is_some() {
            return error;
        }
        error.cause_of(&self.what).at(self.file.clone(), self.line)
    }

    /// The same array, whose failures to load are put here.
    fn watch(&self, data: Data) -> Data {
        let place = self.clone();
        Data::ranged(data.len(), data.kind(), move |range| {
            data.load_range(range).map_err(|error| place.locate(error))
        })
    }
}

struct Reader<'d> {
    document: &'d Document,
    regions: regions::Regions,
    /// By a key that the same fault has in every step of a series.
    warnings: IndexMap<String, Diagnostic>,
    /// Warnings that are withdrawn if another item uses the rest of the file.
    half_used_files: IndexMap<PathBuf, Diagnostic>,
    inputs: IndexSet<PathBuf>,
    /// Keeps the latest HDF5 file open, since the next item is likely to be in it too.
    open_dataset: Option<hdf5::Dataset>,
    references: FxHashMap<(NodeId, &'d str), Node<'d>>,
    known_items: FxHashMap<NodeId, item::Item>,
    known_slabs: FxHashMap<(PathBuf, String, slab::Selection), Data>,
    known_cells: FxHashMap<topology::Key, Arc<topology::Cells>>,
    /// The elements being read, outermost first.
    ancestors: Vec<NodeId>,
    visited: FxHashSet<NodeId>,
    repeated: usize,
    series_count: usize,
}

impl<'d> Reader<'d> {
    fn new(document: &'d Document) -> Self {
        Self {
            document,
            regions: Default::default(),
            warnings: Default::default(),
            half_used_files: Default::default(),
            inputs: Default::default(),
            open_dataset: None,
            references: Default::default(),
            known_items: Default::default(),
            known_slabs: Default::default(),
            known_cells: Default::default(),
            ancestors: Vec::new(),
            visited: Default::default(),
            repeated: 0,
            series_count: 0,
        }
    }

    /// Warns, at the first place that the message applies to.
    fn warn(&mut self, place: &Place, message: String) {
        let warning = place.locate(Error::new(ErrorKind::Read, message.as_str()));
        self.warn_once(message, warning.into());
    }

    fn warn_once(&mut self, key: String, warning: Diagnostic) {
        self.warnings.entry(key).or_insert(warning);
    }

    /// The element that `node` stands for, which is itself unless it has a `Reference`.
    fn resolve(&mut self, start: Node<'d>) -> Result<Node<'d>> {
        let (mut node, mut passed) = (start, Vec::new());
        while let Some(path) = node.reference() {
            let here = |error: Error| Place::of(node, &node.tag().into()).locate(error);
            if passed.contains(&node.id) {
                return Err(here(error!(Cycle, "the reference {path:?} is part of a loop")));
            }
            passed.push(node.id);
            Limit::IncludeDepth.check(passed.len(), "the chain of references").map_err(here)?;
            let key = (if path.starts_with('/') { node.top() } else { node.id }, path);
            let target = match self.references.get(&key) {
                Some(&target) => target,
                None => *self.references.entry(key).or_insert(node.find(path).map_err(here)?),
            };
            if target.tag() != start.tag() && !(item::is_item(start) && item::is_item(target)) {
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
    fn inside<T>(&mut self, node: Node, read: &mut dyn FnMut(&mut Self) -> Result<T>) -> Result<T> {
        if self.ancestors.contains(&node.id) {
            bail!(Cycle, "the references form a loop: this <{}> is part of itself", node.tag());
        }
        // These levels take more stack than those of the XML parser.
        Limit::Nesting.check(4 * (self.ancestors.len() + 1), "the nesting of grids and items")?;
        self.ancestors.push(node.id);
        let result = read(self);
        self.ancestors.pop();
        result
    }

    /// Bounds how often includes and references can have an element read again.
    fn count_visit(&mut self, node: Node) -> Result<()> {
        if !self.visited.insert(node.id) {
            self.repeated += VISIT_COST + node.children().count() + node.text().len() / 16;
        }
        Limit::Expansion.check(self.repeated, "what the includes and references repeat")
    }
}
