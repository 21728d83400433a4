//! Turns the leaves of an outline into blocks, storing only once what is the same at every time.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::grid::Block;
use super::heavy::Heavy;
use super::region::{Mesh, Source, is_steady};
use super::{Remarks, plan};
use crate::error::{Error, Result};
use crate::format::xdmf::outline::{Leaf, Part};
use crate::graph::Graph;
use crate::mesh::{Dataset, FieldData, Group, NodeSet, Region};

/// A region whose first leaf has been written, and whose last has not.
pub(super) struct Open {
    pub mesh: Mesh,
    topology: Block,
    /// The geometry if it is steady, the identifiers, and steady attributes and sets, by their
    /// tags and names.
    steady: FxHashMap<(&'static str, String), Option<Block>>,
    identifiers: Vec<Block>,
}

pub(super) struct Leaves<'a> {
    graph: &'a Arc<Graph>,
    regions: FxHashMap<&'a str, &'a Region>,
    refinement: Option<usize>,
    /// For each leaf's `region`, the times of the leaves that are still to be written.
    waiting: FxHashMap<String, Vec<f64>>,
    pub open: FxHashMap<String, Open>,
    /// The number of leaves so far.
    count: usize,
    pub heavy: Heavy,
    pub remarks: Remarks,
}

impl<'a> Leaves<'a> {
    pub fn new(
        graph: &'a Arc<Graph>,
        dataset: &'a Dataset,
        leaves: &[&Leaf],
        refinement: Option<usize>,
        heavy: Heavy,
        remarks: Remarks,
    ) -> Self {
        let mut waiting = FxHashMap::<String, Vec<f64>>::default();
        for leaf in leaves {
            waiting.entry(leaf.region.clone()).or_default().push(leaf.time.unwrap_or(0.0));
        }
        let regions = dataset.regions.iter().map(|region| (region.path.as_str(), region)).collect();
        Self {
            graph,
            regions,
            refinement,
            waiting,
            open: FxHashMap::default(),
            count: 0,
            heavy,
            remarks,
        }
    }

    /// A leaf's topology, geometry, attributes and sets. With `may_include`, a mesh that is inline
    /// already is included from there.
    pub fn blocks(&mut self, leaf: &Leaf, may_include: bool) -> Result<Vec<Block>> {
        self.count += 1;
        let (path, set) = plan::source(leaf);
        let region = self.regions.get(path).copied();
        let Some((region, geometry)) =
            region.and_then(|region| Some((region, region.geometry(set)?)))
        else {
            return Block::empty_mesh(&mut self.heavy);
        };
        let source = Source { graph: self.graph, region, set, geometry };
        let context = |error: Error| {
            if path == "/" { error } else { error.context(format!("region {path:?}")) }
        };
        self.region_blocks(source, leaf, may_include).map_err(context)
    }

    /// Forgets a leaf's region, if no other leaf needs it.
    pub fn release(&mut self, leaf: &Leaf) {
        if self
            .waiting
            .get_mut(&leaf.region)
            .is_none_or(|times| times.pop().is_none() || times.is_empty())
        {
            self.open.remove(&leaf.region);
        }
    }

    fn region_blocks(
        &mut self,
        source: Source,
        leaf: &Leaf,
        may_include: bool,
    ) -> Result<Vec<Block>> {
        let (group, time) = (format!("grid{}", self.count), leaf.time.unwrap_or(0.0));
        let (heavy, remarks) = (&mut self.heavy, &mut self.remarks);
        let times = self.waiting.get(&leaf.region).map_or(&[0.0][..], Vec::as_slice);
        let is_new = !self.open.contains_key(&leaf.region);
        let open = match self.open.entry(leaf.region.clone()) {
            std::collections::hash_map::Entry::Occupied(open) => open.into_mut(),
            std::collections::hash_map::Entry::Vacant(free) => free.insert(Open::new(
                source,
                Mesh::new(source, self.refinement, times, remarks)?,
                heavy,
                &group,
                remarks,
            )?),
        };
        let is_shared = heavy.is_inline() && times.len() > usize::from(is_new);
        let mut step = Step { source, open, time, heavy, remarks, group: &group };
        let mut blocks = vec![step.open.topology.clone()];
        blocks.extend(step.geometry()?);
        if is_shared && may_include {
            let steady = 1 + usize::from(is_steady(source.geometry));
            blocks[..steady].iter_mut().for_each(|block| step.share(block));
        }
        for part in &leaf.attributes {
            blocks.extend(step.attribute(part, None)?);
        }
        blocks.extend(step.open.identifiers.iter().cloned());
        for part in &leaf.sets {
            blocks.extend(step.set(part)?);
        }
        Ok(blocks)
    }
}

impl Open {
    fn new(
        source: Source,
        mesh: Mesh,
        heavy: &mut Heavy,
        group: &str,
        remarks: &mut Remarks,
    ) -> Result<Self> {
        let topology = Block::topology(mesh.topology()?, heavy, group)?;
        let mut identifiers = Vec::new();
        for (name, table) in
            mesh.identifiers().into_iter().filter(|(name, _)| source.region.field(name).is_none())
        {
            remarks.add(
                source.region,
                format!("XDMF has no identifiers, so they are in the attribute {name:?}"),
            );
            identifiers.push(Block::attribute(name, table, &[], heavy, group)?);
        }
        if source.set == NodeSet::Nodes {
            for field in source.region.fields.iter().filter(|field| field.unit.is_some()) {
                remarks.list(
                    source.region,
                    "XDMF has no units, so those of these fields are left out".into(),
                    &field.name,
                );
            }
        }
        Ok(Self { mesh, topology, steady: FxHashMap::default(), identifiers })
    }
}

/// One leaf of an open region.
struct Step<'s> {
    source: Source<'s>,
    open: &'s mut Open,
    time: f64,
    heavy: &'s mut Heavy,
    remarks: &'s mut Remarks,
    group: &'s str,
}

impl Step<'_> {
    fn remember(
        &mut self,
        key: Option<(&'static str, String)>,
        make: impl FnOnce(&mut Self) -> Result<Option<Block>>,
    ) -> Result<Option<Block>> {
        if let Some(block) = key.as_ref().and_then(|key| self.open.steady.get(key)) {
            return Ok(block.clone());
        }
        let block = make(self)?;
        self.open.steady.extend(key.map(|key| (key, block.clone())));
        Ok(block)
    }

    /// Names a block the first time, and replaces it with an include after that.
    fn share(&mut self, block: &mut Block) {
        match self.open.steady.get(&("xi:include", block.tag.into())) {
            Some(Some(include)) => *block = include.clone(),
            _ => {
                let include = block.share(self.group.into());
                self.open.steady.insert(("xi:include", block.tag.into()), Some(include));
            }
        }
    }

    fn geometry(&mut self) -> Result<Option<Block>> {
        let field = self.source.geometry;
        self.remember(is_steady(field).then(|| ("Geometry", String::new())), |step| {
            let table = step
                .open
                .mesh
                .geometry(step.source, step.time)
                .map_err(|error| blame(field, error))?;
            Block::geometry(table, step.heavy, step.group).map(Some)
        })
    }

    fn attribute(&mut self, part: &Part, within: Option<&Group>) -> Result<Option<Block>> {
        let Some(field) = self.source.region.field(&part.source) else { return Ok(None) };
        let block =
            self.remember(is_steady(field).then(|| ("Attribute", field.name.clone())), |step| {
                let table =
                    step.open.mesh.attribute(step.source, field, within, step.time, step.remarks);
                let table = table.map_err(|error| blame(field, error))?;
                table
                    .map(|table| {
                        Block::attribute(&part.name, table, &field.notes, step.heavy, step.group)
                    })
                    .transpose()
            })?;
        Ok(block.map(|block| Block { kept: part.kept.clone(), ..block }))
    }

    fn set(&mut self, part: &Part) -> Result<Option<Block>> {
        let Some(group) = self.source.region.groups.iter().find(|group| group.name == part.source)
        else {
            return Ok(None);
        };
        let key = (if part.has_cells { "cells" } else { "nodes" }, group.name.clone());
        let block = self.remember(Some(key), |step| {
            let indices = step.open.mesh.set(step.source, group, part.has_cells, step.remarks);
            indices
                .map(|indices| {
                    Block::set(&part.name, part.has_cells, indices, step.heavy, step.group)
                })
                .transpose()
        })?;
        let Some(mut block) = block else { return Ok(None) };
        for attribute in &part.attributes {
            block.children.extend(self.attribute(attribute, Some(group))?);
        }
        Ok(Some(Block { kept: part.kept.clone(), ..block }))
    }
}

/// Names the field in an error that has no place of its own.
fn blame(field: &FieldData, error: Error) -> Error {
    if error.diagnostic().file().is_some() {
        error
    } else {
        error.context(format!("field {:?}", field.name))
    }
}
