//! Reads element headers, and the elements that follow them.
//!
//! Each distinct header starts a batch, to which its elements add their nodes, faces, scale factors
//! and values as the file lists them. `layouts` makes sense of those later.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::ExReader;
use super::cursor::Cursor;
use super::fields::{Declared, Numbers};
use super::maps::{HeaderPreamble, Mapping};
use super::merge::Records;
use crate::basis::Shape;
use crate::error::Result;
use crate::limits;
use crate::mesh::{Map, NodeSet};

/// A header, and the elements that one file lists under it.
pub(super) struct ElementBatch {
    pub shape: Shape,
    pub set: NodeSet,
    pub version: u32,
    pub fields: Vec<Declared<Mapping>>,
    pub local_nodes: usize,
    pub scale_count: usize,
    /// The sets of scale factors that no field uses.
    pub idle_scales: Vec<Range<usize>>,
    /// For each field, how many values an element holds itself.
    pub counts: Vec<usize>,
    pub records: Records,
    /// For each field, in the file's order.
    pub numbers: Vec<Numbers>,
    pub nodes: Vec<i32>,
    pub scales: Vec<f64>,
    /// The elements that list their faces.
    pub faced: Records,
    pub faces: Vec<i32>,
}

impl Mapping {
    /// How many values an element holds itself.
    pub fn own_values(&self) -> usize {
        if self.template.map == Map::Element { self.template.basis.len() } else { 0 }
    }
}

/// Reads one integer, or version 1's three, of which the first that is not 0 counts.
#[inline]
pub(super) fn element_identifier(cursor: &mut Cursor, version: u32, is_face: bool) -> Result<i32> {
    let what = match (version, is_face) {
        (1, false) => "three integers that identify the element",
        (1, true) => "three integers for each of the shape's faces",
        (_, false) => "the element's identifier",
        (_, true) => "an identifier for each of the shape's faces",
    };
    if version > 1 {
        return cursor.identifier(what, is_face);
    }
    let mut id = 0;
    for _ in 0..3 {
        let part = cursor.identifier(what, is_face)?;
        id = if id == 0 { part } else { id };
    }
    Ok(if id == 0 && is_face { -1 } else { id })
}

impl ExReader<'_, '_> {
    /// Reads whichever parts of a header come next, and gives the position of its batch.
    pub(super) fn element_header(&mut self, shape: Shape) -> Result<usize> {
        let start = self.cursor.at;
        let mut frame = HeaderPreamble { shape, sets: Vec::new(), local_nodes: 0 };
        if self.cursor.sees("#Scale factor sets=") {
            frame.sets = self.scale_sets()?;
            self.cursor.skip_comments();
        }
        if self.cursor.sees("#Nodes=") {
            frame.local_nodes = self.cursor.count("#Nodes=")?;
            self.skip_pairs();
            self.cursor.skip_comments();
        }
        let fields = if self.cursor.sees("#Fields=") {
            self.declarations(|reader, value_type| reader.mapping(&frame, value_type))?
        } else {
            Vec::new()
        };
        let batches = &mut self.regions[self.region].elements;
        let key = (Some(shape), self.cursor.since(start));
        if let Some(&batch) = self.known_headers.get(&key) {
            return Ok(batch);
        }
        let mappings = fields.iter().flat_map(|declared| &declared.components);
        let used: FxHashSet<usize> =
            mappings.filter(|m| m.template.scale_factors > 0).map(|m| m.first_scale).collect();
        let columns = frame.sets.iter().map(|set| set.columns.clone());
        let own = |declared: &Declared<Mapping>| {
            declared.components.iter().map(Mapping::own_values).sum()
        };
        self.known_headers.insert(key, batches.len());
        batches.push(ElementBatch {
            shape,
            set: self.mesh_set,
            version: self.version,
            local_nodes: frame.local_nodes,
            scale_count: frame.sets.last().map_or(0, |set| set.columns.end),
            idle_scales: columns.filter(|columns| !used.contains(&columns.start)).collect(),
            counts: fields.iter().map(own).collect(),
            numbers: fields.iter().map(|_| Numbers::default()).collect(),
            fields,
            records: Records::default(),
            nodes: Vec::new(),
            scales: Vec::new(),
            faced: Records::default(),
            faces: Vec::new(),
        });
        Ok(batches.len() - 1)
    }

    /// Reads the blocks of element `id`, whose statement began at `start`.
    pub(super) fn element_values(&mut self, batch: usize, id: i32, start: usize) -> Result<()> {
        let place = self.place(start);
        let (cursor, region) = (&mut self.cursor, &mut self.regions[self.region]);
        let batch = &mut region.elements[batch];
        batch.records.push(id, place)?;
        if batch.shape.dimension() > 1 && cursor.accept("Faces:") {
            batch.faced.push(id, place)?;
            for _ in batch.shape.faces() {
                limits::push(&mut batch.faces, element_identifier(cursor, self.version, true)?)?;
            }
        }
        if batch.counts.iter().any(|&count| count > 0) {
            cursor.expect("Values:")?;
            for ((declared, &count), numbers) in
                batch.fields.iter().zip(&batch.counts).zip(&mut batch.numbers)
            {
                region.fields[declared.field].read(cursor, count, numbers)?;
            }
        }
        let mut has_idle_nodes = false;
        if batch.local_nodes > 0 {
            cursor.expect("Nodes:")?;
            for _ in 0..batch.local_nodes {
                limits::push(
                    &mut batch.nodes,
                    cursor.identifier("an identifier for each local node", true)?,
                )?;
            }
            has_idle_nodes = batch.fields.is_empty();
        } else if cursor.accept("Nodes:") {
            while cursor.sees_number() {
                cursor.identifier("a node's identifier", true)?;
                has_idle_nodes = true;
            }
        }
        if batch.scale_count > 0 {
            cursor.expect("Scale factors:")?;
            for _ in 0..batch.scale_count {
                limits::push(
                    &mut batch.scales,
                    cursor.real("a real number for each scale factor")?,
                )?;
            }
        } else if cursor.accept("Scale factors:") && cursor.sees_number() {
            return Err(cursor.expected("no scale factors, since the header declares none"));
        }
        if has_idle_nodes {
            self.warn("elements list nodes that no field uses; those lists are not kept".into());
        }
        Ok(())
    }
}
