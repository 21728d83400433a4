//! What a document says besides its meshes and fields: its tree of grids with their names and
//! times, which attributes and sets each has, and its `Information`.
//!
//! The outline travels through a model as a note of the root region, in XML.

use std::io::{self, Write};

use crate::error::{Result, error};
use crate::format::xml::{self, Element, XmlWriter};
use crate::io::number::{format_real, parse_real};
use crate::io::text::Text;
use crate::limits;
use crate::mesh::{Dataset, note};

pub(super) const NOTE: &str = "xdmf.outline";
/// The notes of a field: its `Center`, its `AttributeType`, and the sizes of a matrix.
pub(super) const CENTER: &str = "xdmf.center";
pub(super) const TYPE: &str = "xdmf.type";
pub(super) const SHAPE: &str = "xdmf.shape";
/// The field that a geometry becomes.
pub(super) const COORDINATES: &str = "coordinates";

/// An element that is written back as it was read.
#[derive(Clone, Debug, Default)]
pub(super) struct Markup {
    pub tag: String,
    pub attributes: Vec<(String, String)>,
    pub text: String,
    pub children: Vec<Markup>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum Grouping {
    #[default]
    Domain,
    Spatial,
    Temporal,
    Tree,
}

/// The domain, or a grid of grids.
#[derive(Clone, Debug, Default)]
pub(super) struct Collection {
    pub grouping: Grouping,
    pub name: String,
    pub time: Option<f64>,
    pub kept: Vec<Markup>,
    pub grids: Vec<OutlineGrid>,
}

#[derive(Clone, Debug)]
pub(super) enum OutlineGrid {
    Collection(Collection),
    Leaf(Leaf),
}

#[derive(Clone, Debug, Default)]
pub(super) struct Leaf {
    pub name: String,
    pub region: String,
    /// The time at which the region is this grid.
    pub time: Option<f64>,
    /// Whether the document gives that time. A step without one has its position as its time.
    pub is_dated: bool,
    pub kept: Vec<Markup>,
    pub attributes: Vec<LeafPart>,
    pub sets: Vec<LeafPart>,
}

/// An attribute or a set.
#[derive(Clone, Debug, Default)]
pub(super) struct LeafPart {
    pub name: String,
    /// The name of its field or group.
    pub source: String,
    pub kept: Vec<Markup>,
    /// Whether a set holds cells, and not nodes.
    pub has_cells: bool,
    /// A set's own.
    pub attributes: Vec<LeafPart>,
}

impl Markup {
    pub fn write(&self, xml: &mut XmlWriter<impl Write>) -> Result<()> {
        xml.start(&self.tag, &[])?;
        self.attributes.iter().try_for_each(|(name, value)| xml.attribute(name, value))?;
        if !self.text.is_empty() {
            xml.text(&self.text)?;
        }
        self.children.iter().try_for_each(|child| child.write(xml))?;
        xml.end()
    }

    fn parse(element: &Element) -> Self {
        let attributes =
            element.attributes.iter().map(|a| (a.name.to_string(), a.value.to_string()));
        Self {
            tag: element.name.to_string(),
            attributes: attributes.collect(),
            text: element.text.trim().into(),
            children: element.children.iter().map(Self::parse).collect(),
        }
    }
}

const GROUPINGS: [(Grouping, &str); 4] = [
    (Grouping::Domain, "domain"),
    (Grouping::Spatial, "spatial"),
    (Grouping::Temporal, "temporal"),
    (Grouping::Tree, "tree"),
];

type NoteWriter = XmlWriter<NoteText>;

/// The text of the note, which grows with the number of steps.
#[derive(Default)]
struct NoteText(Vec<u8>);

impl Write for NoteText {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        limits::grow(&mut self.0, bytes.len()).map_err(io::Error::other)?;
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Starts an element of the note. The note's own tags are in lower case, unlike those it keeps.
fn start(
    xml: &mut NoteWriter,
    tag: &str,
    attributes: &[(&str, &str)],
    kept: &[Markup],
) -> Result<()> {
    let given: Vec<_> = attributes.iter().copied().filter(|(_, value)| !value.is_empty()).collect();
    xml.start(tag, &given)?;
    kept.iter().try_for_each(|markup| markup.write(xml))
}

fn kept(element: &Element) -> Vec<Markup> {
    let kept = element.children.iter().filter(|child| child.name.starts_with(char::is_uppercase));
    kept.map(Markup::parse).collect()
}

fn text(element: &Element, name: &str) -> String {
    element.attribute(name).unwrap_or_default().into()
}

fn time(element: &Element, name: &str) -> Option<f64> {
    parse_real(element.attribute(name)?.as_bytes())
}

impl Collection {
    /// The outline of the document that a dataset came from.
    pub fn of(dataset: &Dataset) -> Result<Option<Self>> {
        let found = dataset.regions.first().and_then(|root| note(&root.notes, NOTE));
        found.map(Self::from_note).transpose()
    }

    pub fn from_note(note: &str) -> Result<Self> {
        let text = Text::decode(NOTE, limits::copy(note.as_bytes())?)?;
        let root = xml::parse(&text)?;
        limits::expect_room(16 * note.len())?;
        Ok(Self::parse(&root, Grouping::Domain))
    }

    pub fn to_note(&self) -> Result<String> {
        let mut xml = XmlWriter::new(NoteText::default());
        self.write(&mut xml)?;
        String::from_utf8(xml.finish()?.0).map_err(|cause| error!(Internal, "{cause}"))
    }

    fn write(&self, xml: &mut NoteWriter) -> Result<()> {
        let tag = GROUPINGS.iter().find(|row| row.0 == self.grouping).map_or("", |row| row.1);
        let time = self.time.map(format_real).unwrap_or_default();
        start(xml, tag, &[("name", &self.name), ("time", &time)], &self.kept)?;
        for grid in &self.grids {
            match grid {
                OutlineGrid::Collection(collection) => collection.write(xml)?,
                OutlineGrid::Leaf(leaf) => leaf.write(xml)?,
            }
        }
        xml.end()
    }

    fn parse(element: &Element, grouping: Grouping) -> Self {
        let grid = |child: &Element| match GROUPINGS[1..].iter().find(|row| row.1 == child.name) {
            Some(row) => Some(OutlineGrid::Collection(Self::parse(child, row.0))),
            None => (child.name == "grid").then(|| OutlineGrid::Leaf(Leaf::parse(child))),
        };
        let (name, time) = (text(element, "name"), time(element, "time"));
        let grids = element.children.iter().filter_map(grid).collect();
        Self { grouping, name, time, kept: kept(element), grids }
    }

    /// The leaves, in the document's order.
    pub fn leaves(&self) -> Vec<&Leaf> {
        self.grids.iter().flat_map(OutlineGrid::leaves).collect()
    }

    pub fn leaves_mut(&mut self) -> Vec<&mut Leaf> {
        let below = self.grids.iter_mut().flat_map(|grid| match grid {
            OutlineGrid::Collection(collection) => collection.leaves_mut(),
            OutlineGrid::Leaf(leaf) => vec![leaf],
        });
        below.collect()
    }
}

impl OutlineGrid {
    pub fn leaves(&self) -> Vec<&Leaf> {
        match self {
            Self::Collection(collection) => collection.leaves(),
            Self::Leaf(leaf) => vec![leaf],
        }
    }
}

impl Leaf {
    /// The grid's own attributes, and then those of its sets.
    pub fn all_attributes(&self) -> impl Iterator<Item = &LeafPart> {
        self.attributes.iter().chain(self.sets.iter().flat_map(|set| &set.attributes))
    }

    fn write(&self, xml: &mut NoteWriter) -> Result<()> {
        let time = self.time.map(format_real).unwrap_or_default();
        let time = (if self.is_dated { "time" } else { "at" }, time.as_str());
        start(xml, "grid", &[("name", &self.name), ("region", &self.region), time], &self.kept)?;
        self.attributes.iter().try_for_each(|part| part.write(xml, "attribute"))?;
        self.sets.iter().try_for_each(|part| part.write(xml, "set"))?;
        xml.end()
    }

    fn parse(element: &Element) -> Self {
        Self {
            name: text(element, "name"),
            region: text(element, "region"),
            time: time(element, "time").or(time(element, "at")),
            is_dated: time(element, "time").is_some(),
            kept: kept(element),
            attributes: LeafPart::parse_all(element, "attribute"),
            sets: LeafPart::parse_all(element, "set"),
        }
    }
}

impl LeafPart {
    /// A part that is called after its field or group.
    pub fn named(name: &str) -> Self {
        Self { name: name.into(), source: name.into(), ..Self::default() }
    }

    fn write(&self, xml: &mut NoteWriter, tag: &str) -> Result<()> {
        let source = if self.source == self.name { "" } else { &self.source };
        let of = if self.has_cells { "cells" } else { "" };
        start(xml, tag, &[("name", &self.name), ("source", source), ("of", of)], &self.kept)?;
        self.attributes.iter().try_for_each(|part| part.write(xml, "attribute"))?;
        xml.end()
    }

    fn parse_all(parent: &Element, tag: &str) -> Vec<Self> {
        let part = |element: &Element| Self {
            name: text(element, "name"),
            source: element.attribute("source").map_or_else(|| text(element, "name"), String::from),
            kept: kept(element),
            has_cells: element.attribute("of").is_some(),
            attributes: Self::parse_all(element, "attribute"),
        };
        parent.children_named(tag).map(part).collect()
    }
}
