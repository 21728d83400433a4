//! Reads an XDMF document into a [`Dataset`], whose arrays stay on disk until they are used.
//!
//! `include` carries out the includes, and gives a `document`. `grid` walks its grids, and reads
//! each leaf's `topology`, `geometry`, `time` and `attribute`s, whose arrays are `item`s of several
//! `forms`. `regions` gathers the leaves that share a mesh, and `fields` makes a region of them.

mod attribute;
mod checkpoint;
mod connectivity;
mod document;
mod fields;
mod forms;
mod function;
mod geometry;
mod grid;
mod include;
mod item;
mod leaf;
mod place;
mod reader;
mod regions;
mod slab;
mod storage;
mod syntax;
mod time;
mod topology;
mod xpath;

use self::document::{Document, TOP};
use self::reader::XdmfReader;
use crate::error::{Diagnostic, Result};
use crate::format::xml::Element;
use crate::io::folder::Folder;
use crate::io::side::Sources;
use crate::io::text::Text;
use crate::mesh::Dataset;

pub(crate) fn recognises(root: &Element) -> bool {
    root.local_name().eq_ignore_ascii_case("Xdmf")
}

/// Reads a document, apart from the values in other files. `sources` gets every file that it names.
pub(crate) fn read(
    text: &Text,
    root: Element,
    folder: &Folder,
    warnings: &mut Vec<Diagnostic>,
    sources: &mut Sources,
) -> Result<Dataset> {
    let mut document = Document::new(text, root, folder).map_err(|e| e.at(text.name.clone(), 0))?;
    warnings.append(&mut document.warnings);
    sources.files.append(&mut document.inputs);
    let mut reader = XdmfReader::new(&document);
    let outline = reader.outline(document.node(TOP));
    warnings.extend(reader.warnings.into_values().chain(reader.half_used_files.into_values()));
    sources.files.extend(reader.inputs);
    sources.array_files.extend(reader.array_files.into_values());
    outline
        .and_then(|outline| reader.regions.finish(&outline))
        .map_err(|e| e.at(text.name.clone(), 0))
}
