//! Reads the statements of an EX file, one after another.
//!
//! A statement makes a region, group, node set, mesh or template current, or defines a node or an
//! element under those. This is the reader's main loop, and it hands each header to its own file.

use std::fmt;

use nom::Parser;
use nom::bytes::complete::tag;
use nom::character::complete::{char, i32 as number, space0};
use nom::combinator::opt;
use nom::sequence::{preceded, terminated};

use super::cursor::{name, until};
use super::elements::element_identifier;
use super::fields::mesh_dimension;
use super::{ExReader, Header, IdRange};
use crate::basis::Shape;
use crate::error::{Result, bail, error};
use crate::format::ex::words::{node_set_name, parse_shape};
use crate::limits::{self, Limit};
use crate::mesh::NodeSet;

/// A part of a file, for messages.
#[derive(Clone, Copy)]
pub(super) enum FilePart {
    Start,
    Node(i32),
    Element(i32),
    Other(&'static str),
}

impl fmt::Display for FilePart {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Start => f.write_str("the start of the file"),
            Self::Node(id) => write!(f, "node {id}"),
            Self::Element(id) => write!(f, "element {id}"),
            Self::Other(what) => f.write_str(what),
        }
    }
}

const NODE_HEADER: FilePart = FilePart::Other("a node header");
const ELEMENT_HEADER: FilePart = FilePart::Other("an element header");

fn node_set(name: &str) -> Result<NodeSet> {
    let mut sets = [NodeSet::Nodes, NodeSet::Datapoints].into_iter();
    sets.find(|&set| node_set_name(set) == name)
        .ok_or_else(|| error!(Read, "expected \"nodes\" or \"datapoints\", found \"{name}\""))
}

impl ExReader<'_, '_> {
    pub(super) fn read(mut self) -> Result<()> {
        while !self.cursor.ahead().is_empty() {
            let error = match self.statement() {
                Ok(true) => continue,
                Ok(false) => self
                    .cursor
                    .expected("a statement such as \"Node:\", \"Element:\" or \"Region:\"")
                    .context(format_args!("after {}", self.block)),
                Err(error) => error.context(format_args!("in {}", self.block)),
            };
            let place = self.place(self.cursor.at);
            return Err(self.files.at(place, error));
        }
        Ok(())
    }

    /// Reads one statement, unless none comes next.
    fn statement(&mut self) -> Result<bool> {
        let start = self.cursor.at;
        if self.cursor.accept("Node:") {
            self.node(start)?;
        } else if self.cursor.accept("Element:") {
            self.element(start)?;
        } else {
            return self.declaration_statement();
        }
        Ok(true)
    }

    /// As [`Self::statement`], for all but nodes and elements.
    fn declaration_statement(&mut self) -> Result<bool> {
        let region = &self.regions[self.region];
        let entries = self.regions.len()
            + region.groups.len()
            + region.fields.len()
            + region.nodes.len()
            + region.elements.len();
        limits::expect_growth(2048, 512 * entries)?;
        if self.begins("EX Version:", "the version") {
            let version = number.map_opt(|version| (2..=3).contains(&version).then_some(version));
            self.version = self.cursor.parse("2 or 3 (version 1 states none)", version)? as u32;
            self.skip_pairs();
            self.select(self.set, 0);
        } else if self.begins("Region:", "a region's path") {
            self.region()?;
        } else if self.begins("Group name:", "a group's name") {
            let name = self.cursor.line();
            if name.is_empty() {
                self.group = None;
                self.warn("the group has no name, so what follows is in no group".into());
                return Ok(true);
            }
            let entry = self.regions[self.region].groups.entry(name.to_owned());
            self.group = Some(entry.index());
            entry.or_default();
        } else if self.begins("!#nodeset", "a node set directive") {
            let set = node_set(self.cursor.parse("a node set", until(','))?)?;
            self.skip_pairs();
            self.select(set, 0);
        } else if self.begins("!#mesh", "a mesh directive") {
            self.mesh()?;
        } else if self.cursor.sees("!") {
            self.cursor.line();
        } else if self.begins("Shape.", "a shape") {
            self.header = Some(self.shaped_header()?);
        } else if self.cursor.sees("#Fields=") {
            (self.block, self.dimension) = (NODE_HEADER, 0);
            self.header = Some(Header::Nodes(self.node_header()?));
        } else if self.cursor.sees("#Scale factor sets=") || self.cursor.sees("#Nodes=") {
            self.block = ELEMENT_HEADER;
            let batch = self.element_batch()?;
            let shape = self.regions[self.region].elements[batch].shape;
            self.header = Some(Header::Elements(self.element_header(shape)?));
        } else if self.begins("Define node template:", "a node template") {
            self.define_template(false)?;
        } else if self.begins("Define element template:", "an element template") {
            self.define_template(true)?;
        } else if self.begins("Node template:", "the choice of a node template")
            || self.begins("Element template:", "the choice of an element template")
        {
            self.use_template()?;
        } else if self.begins("Time sequence:", "a time sequence") {
            self.time_sequence()?;
        } else if self.begins("Node group:", "a group's nodes") {
            self.ranges(self.node_list())?;
        } else if self.begins("Element group:", "a group's elements") {
            if self.dimension == 0 {
                bail!(Read, "expected \"!#mesh\" first, to say which elements are meant");
            }
            self.ranges(self.dimension)?;
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    fn begins(&mut self, phrase: &str, block: &'static str) -> bool {
        let found = self.cursor.accept(phrase);
        if found {
            self.block = FilePart::Other(block);
        }
        found
    }

    /// Makes a node set or a mesh current, which forgets all headers.
    fn select(&mut self, set: NodeSet, dimension: usize) {
        (self.set, self.dimension, self.header) = (set, dimension, None);
        self.mesh_set = NodeSet::Nodes;
        // New maps, because clearing takes as long as a map has ever been large.
        (self.templates, self.known_headers) = Default::default();
    }

    fn region(&mut self) -> Result<()> {
        let path = self.cursor.line();
        if !path.starts_with('/') {
            bail!(Read, "expected a path that begins with \"/\", found \"{path}\"");
        }
        let names: Vec<_> = path.split('/').filter(|n| !n.is_empty()).map(str::to_owned).collect();
        Limit::Nesting.check(names.len(), "the depth of the region")?;
        for depth in 0..=names.len() {
            let entry = self.regions.entry(names[..depth].to_vec());
            self.region = entry.index();
            entry.or_default();
        }
        (self.group, self.time_names) = Default::default();
        self.select(self.default_set, 0);
        Ok(())
    }

    fn mesh(&mut self) -> Result<()> {
        // The mesh's name says nothing that its dimension does not.
        self.cursor.attempt(until(',').map_opt(|name| (!name.contains('=')).then_some(())));
        let (mut dimension, mut set) = (None, NodeSet::Nodes);
        for (key, value) in self.cursor.pairs() {
            match key {
                "dimension" => dimension = Some(mesh_dimension(&value)?),
                "nodeset" => set = node_set(&value)?,
                "face mesh" => {}
                _ => self.skip_pair(key),
            }
        }
        let dimension = dimension.ok_or_else(|| error!(Read, "expected \"dimension=\""))?;
        self.select(self.set, dimension);
        self.mesh_set = set;
        Ok(())
    }

    /// Reads what follows `Shape.`, and the header after it if there is one.
    fn shaped_header(&mut self) -> Result<Header> {
        let dimension = self.cursor.count("Dimension=")?;
        if dimension > 3 {
            bail!(Unsupported, "expected a dimension from 0 to 3, found {dimension}");
        }
        if self.version > 1 && dimension > 0 && ![0, dimension].contains(&self.dimension) {
            bail!(Read, "expected the mesh's dimension, {}, found {dimension}", self.dimension);
        }
        let words = until(',').map_opt(|words| (!words.contains('=')).then_some(words));
        let words = self.cursor.attempt(preceded((space0, opt(char(','))), words));
        let shape = parse_shape(dimension, words.unwrap_or_default())?;
        self.skip_pairs();
        self.dimension = dimension;
        self.cursor.skip_comments();
        if shape == Shape::Point {
            self.block = NODE_HEADER;
            return self.node_header().map(Header::Nodes);
        }
        self.block = ELEMENT_HEADER;
        self.element_header(shape).map(Header::Elements)
    }

    fn outside_group(&self) -> Result<()> {
        if self.version >= 3 && self.group.is_some() {
            bail!(Read, "expected only lists of members in a group; \"Region:\" ends the group");
        }
        Ok(())
    }

    fn define_template(&mut self, of_elements: bool) -> Result<()> {
        self.outside_group()?;
        let name = self.cursor.parse("the template's name", name)?;
        self.skip_pairs();
        self.cursor.skip_comments();
        self.cursor.expect("Shape.")?;
        let (start, header) = (self.cursor.at, self.shaped_header()?);
        if matches!(header, Header::Elements(_)) != of_elements {
            self.cursor.at = start;
            bail!(Read, "expected dimension 0 in a node template, and only there");
        }
        self.templates.insert(name, header);
        Ok(())
    }

    fn use_template(&mut self) -> Result<()> {
        self.outside_group()?;
        let name = self.cursor.parse("the template's name", name)?;
        self.header = Some(*self.templates.get(&name).ok_or_else(|| {
            error!(Read, "expected a template of this node set or mesh, found \"{name}\"")
        })?);
        self.skip_pairs();
        Ok(())
    }

    fn time_sequence(&mut self) -> Result<()> {
        self.outside_group()?;
        let name =
            self.cursor.parse("a name and a comma", terminated(name, (space0, char(','))))?;
        let size = self.cursor.count("size=")?;
        self.skip_pairs();
        let mut times: Vec<f64> = Vec::new();
        for _ in 0..size {
            let time = self.cursor.real("a time")?;
            if !time.is_finite() || times.last().is_some_and(|&before| time <= before) {
                bail!(Read, "expected finite times that increase, found {time}");
            }
            limits::push(&mut times, time)?;
        }
        if times.is_empty() {
            bail!(Read, "expected at least one time");
        }
        let sequences = &mut self.regions[self.region].times;
        self.time_names.insert(name, sequences.len());
        sequences.push(times);
        // The same header may now mean other times.
        self.known_headers = Default::default();
        Ok(())
    }

    /// Which of a group's lists holds the current node set.
    fn node_list(&self) -> usize {
        if self.set == NodeSet::Nodes { 0 } else { 4 }
    }

    fn node(&mut self, start: usize) -> Result<()> {
        self.block = FilePart::Other("a node");
        let id = self.cursor.identifier("the node's identifier", false)?;
        self.block = FilePart::Node(id);
        let batch = match self.header {
            Some(Header::Nodes(batch)) => batch,
            _ => {
                // With no header in force, a node has no fields.
                let next = std::mem::replace(&mut self.cursor, super::Cursor::new(""));
                let batch = self.node_header();
                (self.cursor, self.dimension) = (next, 0);
                batch?
            }
        };
        self.header = Some(Header::Nodes(batch));
        self.join_group(self.node_list(), id, start)?;
        self.node_values(batch, id, start)
    }

    fn element_batch(&self) -> Result<usize> {
        match (self.header, self.version) {
            (Some(Header::Elements(batch)), _) => Ok(batch),
            (_, 3) => bail!(Read, "expected \"Element template:\" first"),
            _ => bail!(Read, "expected \"Shape. Dimension=\" first, with a dimension above 0"),
        }
    }

    fn element(&mut self, start: usize) -> Result<()> {
        self.block = FilePart::Other("an element");
        let batch = self.element_batch()?;
        let id = element_identifier(&mut self.cursor, self.version, false)?;
        self.block = FilePart::Element(id);
        self.join_group(self.regions[self.region].elements[batch].shape.dimension(), id, start)?;
        self.element_values(batch, id, start)
    }

    #[inline]
    fn join_group(&mut self, list: usize, id: i32, start: usize) -> Result<()> {
        let Some(group) = self.group else { return Ok(()) };
        self.outside_group()?;
        let place = self.place(start);
        let spans = &mut self.regions[self.region].groups[group][list];
        match spans.last_mut() {
            Some(span) if span.last == id - 1 => span.last = id,
            _ => limits::push(spans, IdRange { first: id, last: id, place })?,
        }
        Ok(())
    }

    /// Reads a list such as `1..4,7`.
    fn ranges(&mut self, list: usize) -> Result<()> {
        let group = self.group.ok_or_else(|| error!(Read, "expected \"Group name:\" first"))?;
        let mut goes_on = self.cursor.sees_number();
        while goes_on {
            let range = (number, opt(preceded((space0, tag(".."), space0), number)))
                .map(|(first, last)| (first, last.unwrap_or(first)))
                .map_opt(|(first, last)| (0..=last).contains(&first).then_some((first, last)));
            let (first, last) = self.cursor.parse("an identifier, or a range like 1..4", range)?;
            let place = self.place(self.cursor.at);
            limits::push(
                &mut self.regions[self.region].groups[group][list],
                IdRange { first, last, place },
            )?;
            goes_on = self.cursor.accept(",");
        }
        Ok(())
    }
}
