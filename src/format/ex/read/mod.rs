//! Reads EX texts into a dataset.
//!
//! Statements are first read into batches, one for each distinct header, which hold their numbers
//! as the file lists them. Only when every file has been read are the batches merged into regions,
//! so files may refer to what a later one defines.

mod assemble;
mod cursor;
mod elements;
mod fields;
mod layouts;
mod maps;
mod merge;
mod nodes;
mod statements;

use std::borrow::Cow;
use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use self::cursor::Cursor;
use self::elements::ElementBatch;
use self::fields::Fields;
use self::nodes::NodeBatch;
use self::statements::FilePart;
use crate::basis::Shape;
use crate::error::{Diagnostic, Error, Result};
use crate::io::text::Text;
use crate::mesh::{Dataset, NodeSet};

/// Nobody reads more warnings than this.
const MAX_WARNINGS: usize = 100;

/// Whether the text begins as an EX file does.
pub(crate) fn recognises(text: &Text) -> bool {
    let mut cursor = Cursor::new(text.as_str());
    cursor.skip_comments();
    ["EX Version:", "Region:", "Group name:", "!#nodeset", "!#mesh", "Shape.", "#Fields=", "Node:"]
        .iter()
        .any(|phrase| cursor.sees(phrase))
}

/// Reads the files of one load, in order. Each text is freed as soon as it has been read.
pub(crate) fn read(texts: Vec<Text>, warnings: &mut Vec<Diagnostic>) -> Result<Dataset> {
    let mut files =
        Files { names: texts.iter().map(|t| t.name.clone()).collect(), ..Files::default() };
    let mut regions = IndexMap::from([(Vec::new(), RegionBatches::default())]);
    for (file, text) in (0..).zip(texts) {
        ExReader::new(&text, file, &mut files, &mut regions).read()?;
    }
    // Depth first, with siblings in the order in which they were met.
    let mut drafts: Vec<(Vec<usize>, String)> = Vec::new();
    for names in regions.keys() {
        let ancestors = (1..=names.len()).filter_map(|n| regions.get_index_of(&names[..n]));
        drafts.push((ancestors.collect(), format!("/{}", names.join("/"))));
    }
    let mut drafts: Vec<_> = drafts.into_iter().zip(regions.into_values()).collect();
    drafts.sort_by(|a, b| a.0.cmp(&b.0));
    let regions = drafts.into_iter().map(|((_, path), draft)| draft.assemble(path, &mut files));
    let dataset = Dataset { regions: regions.collect::<Result<_>>()? };
    warnings.append(&mut files.warnings);
    Ok(dataset)
}

/// A line of one of the texts of a load.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct TextLine {
    file: u32,
    line: u32,
}

/// The names of the texts of a load, and the warnings about them.
#[derive(Default)]
struct Files {
    names: Vec<Arc<str>>,
    warnings: Vec<Diagnostic>,
    warned: FxHashSet<String>,
}

impl Files {
    fn locate(&self, place: TextLine) -> (Arc<str>, u64) {
        (self.names[place.file as usize].clone(), place.line.into())
    }

    fn describe(&self, place: TextLine) -> String {
        let (name, line) = self.locate(place);
        format!("{name}:{line}")
    }

    fn at(&self, place: TextLine, error: Error) -> Error {
        let (name, line) = self.locate(place);
        error.at(name, line)
    }

    /// Each message is given once, at its first place.
    fn warn(&mut self, place: TextLine, mut message: String) {
        if self.warnings.len() <= MAX_WARNINGS && self.warned.insert(message.clone()) {
            if self.warnings.len() == MAX_WARNINGS {
                message += "; further warnings are left out";
            }
            let (name, line) = self.locate(place);
            self.warnings.push(Diagnostic::new(message).at(name, line));
        }
    }
}

/// Identifiers from `first` to `last` that a group lists.
struct IdRange {
    first: i32,
    last: i32,
    place: TextLine,
}

/// A group's nodes, its elements of dimensions 1 to 3, and its datapoints.
type GroupSpans = [Vec<IdRange>; 5];

/// What has been read of a region.
#[derive(Default)]
struct RegionBatches {
    fields: Fields,
    times: Vec<Vec<f64>>,
    nodes: Vec<NodeBatch>,
    elements: Vec<ElementBatch>,
    groups: IndexMap<String, GroupSpans>,
}

/// The header in force, as a position among the region's batches.
#[derive(Clone, Copy)]
enum Header {
    Nodes(usize),
    Elements(usize),
}

/// Reads one text.
struct ExReader<'a, 'r> {
    cursor: Cursor<'a>,
    file: u32,
    /// The offset whose line was last asked for, and that line.
    counted: (usize, usize),
    files: &'r mut Files,
    /// By the names along their path.
    regions: &'r mut IndexMap<Vec<String>, RegionBatches>,
    version: u32,
    default_set: NodeSet,
    /// What is being read, or was read last.
    block: FilePart,
    region: usize,
    group: Option<usize>,
    set: NodeSet,
    /// The dimension of the current mesh, or 0 while a node set is current.
    dimension: usize,
    /// The nodes that the current mesh uses.
    mesh_set: NodeSet,
    header: Option<Header>,
    templates: FxHashMap<Cow<'a, str>, Header>,
    time_names: FxHashMap<Cow<'a, str>, usize>,
    /// Batches by their shape and the text of their header, which files repeat.
    known_headers: FxHashMap<(Option<Shape>, &'a str), usize>,
}

impl<'a, 'r> ExReader<'a, 'r> {
    fn new(
        text: &'a Text,
        file: u32,
        files: &'r mut Files,
        regions: &'r mut IndexMap<Vec<String>, RegionBatches>,
    ) -> Self {
        let name = text.name.to_ascii_lowercase();
        let is_data = name.trim_end_matches(".gz").ends_with(".exdata");
        let set = if is_data { NodeSet::Datapoints } else { NodeSet::Nodes };
        Self {
            cursor: Cursor::new(text.as_str()),
            file,
            counted: (0, 1),
            files,
            regions,
            version: 1,
            default_set: set,
            block: FilePart::Start,
            region: 0,
            group: None,
            set,
            dimension: 0,
            mesh_set: NodeSet::Nodes,
            header: None,
            templates: Default::default(),
            time_names: Default::default(),
            known_headers: Default::default(),
        }
    }

    #[inline]
    fn place(&mut self, offset: usize) -> TextLine {
        let (from, line) = self.counted;
        let lines = self.cursor.line_ends(from.min(offset)..from.max(offset));
        self.counted = (offset, if offset < from { line - lines } else { line + lines });
        TextLine { file: self.file, line: self.counted.1.try_into().unwrap_or(u32::MAX) }
    }

    fn warn(&mut self, message: String) {
        let place = self.place(self.cursor.at);
        self.files.warn(place, message);
    }

    fn skip_pair(&mut self, key: &str) {
        self.warn(format!("the unknown key \"{key}\" is skipped"));
    }

    fn skip_pairs(&mut self) {
        self.cursor.pairs().into_iter().for_each(|(key, _)| self.skip_pair(key));
    }
}
