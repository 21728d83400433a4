//! Walks the tree of grids, and hands each leaf to `regions` with its mesh, time and contents.
//!
//! A collection passes its time, topology and geometry down to its grids. What comes back is the
//! outline of the tree, which is kept so that the document can be written again in the same shape.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::connectivity::LeafCells;
use super::document::XmlNode;
use super::item::{Owner, is_item};
use super::leaf::{LeafContents, LeafMesh};
use super::place::DocumentPlace;
use super::reader::XdmfReader;
use super::regions::Track;
use super::time::Time;
use super::topology::structure;
use crate::error::{Result, bail};
use crate::format::xdmf::outline::{COORDINATES, Collection, Grouping, Leaf, OutlineGrid};
use crate::limits;

/// What a grid gets from those around it.
#[derive(Clone, Default)]
struct Surroundings<'d> {
    time: Option<f64>,
    /// The position in the nearest temporal collection, which is the time of a step that has none.
    step: Option<usize>,
    temporal: Option<usize>,
    /// A collection's own topology, geometry and attributes.
    shared: Vec<XmlNode<'d>>,
}

/// For each temporal collection, how many leaves its current step has had.
type Slots = FxHashMap<usize, usize>;

fn label(node: XmlNode) -> String {
    match node.name() {
        "" => format!("the grid at line {}", node.line()),
        name => format!("grid {name:?}"),
    }
}

/// The grids in an element. Included documents bring their own `Xdmf` and `Domain` along.
fn grids_in<'d>(
    reader: &mut XdmfReader<'d>,
    node: XmlNode<'d>,
    grids: &mut Vec<XmlNode<'d>>,
    kept: &mut Collection,
) -> Result<()> {
    kept.kept.extend(reader.information(node)?);
    for child in node.children() {
        if child.is("Grid") {
            limits::push(grids, child)?;
        } else if child.is("Domain") || child.tag().eq_ignore_ascii_case("Xdmf") {
            if kept.grouping == Grouping::Domain && kept.name.is_empty() {
                kept.name = child.name().into();
            }
            reader.count_visit(child)?;
            reader.inside(child, &mut |reader| grids_in(reader, child, grids, kept))?;
        }
    }
    Ok(())
}

impl<'d> XdmfReader<'d> {
    /// Reads every grid below `top` into the regions.
    pub fn outline(&mut self, top: XmlNode<'d>) -> Result<Collection> {
        let (mut domain, mut grids) = (Collection::default(), Vec::new());
        grids_in(self, top, &mut grids, &mut domain)?;
        let mut around = Surroundings::default();
        if let Some(node) = top.children().find_map(|root| root.child("Domain"))
            && let Some(Time::Single(time)) = self.time(node, None, "the domain")?
        {
            around.time = Some(time);
        }
        for node in grids {
            limits::push(&mut domain.grids, self.grid(node, &around, &mut Slots::default())?)?;
        }
        if domain.grids.is_empty() {
            let root = top.children().next().unwrap_or(top);
            self.warn(
                &DocumentPlace::of(root, &"the document".into()),
                "there is no grid in it".into(),
            );
        }
        self.regions.date_static_leaves(&mut domain);
        Ok(domain)
    }

    fn grid(
        &mut self,
        node: XmlNode<'d>,
        around: &Surroundings<'d>,
        slots: &mut Slots,
    ) -> Result<OutlineGrid> {
        let target = self.resolve(node)?;
        let what = label(target);
        let mut read = |reader: &mut Self| {
            reader.count_visit(target)?;
            let kind = target.keyword(&["GridType", "Type"]);
            let is_temporal =
                target.keyword(&["CollectionType"]).is_some_and(|kind| kind == "temporal");
            let grouping = match kind.as_deref() {
                Some("tree") => Grouping::Tree,
                Some("collection") | None if is_temporal => Grouping::Temporal,
                Some("collection") => Grouping::Spatial,
                None if target.child("Grid").is_some() => Grouping::Spatial,
                None | Some("uniform" | "subset") => {
                    return reader.leaf(node, target, around, slots).map(OutlineGrid::Leaf);
                }
                Some(other) => bail!(Unsupported, "unknown GridType {other:?}"),
            };
            reader.collection(target, grouping, around, slots).map(OutlineGrid::Collection)
        };
        self.inside(target, &mut read)
            .map_err(|error| DocumentPlace::of(target, &what.into()).locate(error))
    }

    fn collection(
        &mut self,
        node: XmlNode<'d>,
        grouping: Grouping,
        around: &Surroundings<'d>,
        slots: &mut Slots,
    ) -> Result<Collection> {
        let mut collection =
            Collection { grouping, name: node.name().into(), ..Default::default() };
        let (mut grids, mut around) = (Vec::new(), around.clone());
        grids_in(self, node, &mut grids, &mut collection)?;
        let is_open = grouping == Grouping::Spatial && node.get(&["CollectionType"]).is_none();
        let steps = (is_open || grouping == Grouping::Temporal).then_some(grids.len());
        let times = match self.time(node, steps, &label(node))? {
            Some(Time::Each(times)) => {
                collection.grouping = Grouping::Temporal;
                times
            }
            Some(Time::Single(time)) => {
                around.time = Some(time);
                Vec::new()
            }
            None => Vec::new(),
        };
        for child in node.children() {
            let is_constant = child.keyword(&["Center"]).is_some_and(|center| center == "grid");
            match child.tag() {
                "Topology" | "Geometry" => around.shared.insert(0, child),
                "Attribute" if is_constant => around.shared.push(child),
                "Attribute" | "Set" => {
                    let what = format!("{} {:?}", child.tag().to_lowercase(), child.name());
                    let message = "it is left out, because a collection has no points or cells";
                    self.warn(&DocumentPlace::of(child, &what.into()), message.into());
                }
                _ => {}
            }
        }
        let is_temporal = collection.grouping == Grouping::Temporal;
        if is_temporal {
            self.temporal_count += 1;
            around.temporal = Some(self.temporal_count);
        } else {
            collection.time = around.time;
        }
        let (temporal, outer_time) = (self.temporal_count, around.time);
        for (step, grid) in grids.into_iter().enumerate() {
            if is_temporal {
                slots.insert(temporal, 0);
                (around.step, around.time) = (Some(step), times.get(step).copied().or(outer_time));
            }
            limits::push(&mut collection.grids, self.grid(grid, &around, slots)?)?;
        }
        Ok(collection)
    }

    /// `node` is `target`, or refers to it and may add to it.
    fn leaf(
        &mut self,
        node: XmlNode<'d>,
        target: XmlNode<'d>,
        around: &Surroundings<'d>,
        slots: &mut Slots,
    ) -> Result<Leaf> {
        let (what, mut contents) = (label(target), LeafContents::default());
        let own = if node.child("Time").is_some() { node } else { target };
        let time = match self.time(own, None, &what)? {
            Some(Time::Single(time)) => Some(time),
            _ => around.time,
        };
        contents.leaf.name = node.exact("Name").unwrap_or(target.name()).into();
        contents.leaf.is_dated = time.is_some();
        // Adding zero turns -0 into 0.
        contents.leaf.time = time.or(around.step.map(|step| step as f64)).map(|time| time + 0.0);
        contents.field_names.claim(COORDINATES, "");
        let mesh = self.mesh(target, &around.shared)?;
        let mut children = limits::collect(target.children())?;
        if node.id != target.id {
            limits::extend(&mut children, node.children())?;
        }
        limits::extend(&mut children, around.shared.iter().copied())?;
        self.expect_few_parts(children.len())?;
        for (done, child) in children.into_iter().enumerate() {
            self.expect_room_for_part()?;
            limits::expect_growth(1024, 512 * done)?;
            if matches!(child.tag(), "Topology" | "Geometry") {
                contents.leaf.kept.extend(self.information(child)?);
            }
            self.add_part(child, &mesh, &what, &mut contents)?;
        }
        let track = around.temporal.map(|temporal| -> Track {
            let slot = slots.entry(temporal).or_default();
            *slot += 1;
            (temporal, *slot)
        });
        let repeats_a_time = self.regions.add(mesh, &mut contents, track)?;
        if repeats_a_time {
            let region = &contents.leaf.region;
            let message =
                format!("an earlier step has the same time, so this one is in region {region:?}");
            let warning = DocumentPlace::of(target, &what.into())
                .locate(crate::error::error!(Read, "{message}"));
            self.warn_once("repeated time".into(), warning.into());
        }
        Ok(contents.leaf)
    }

    fn mesh(&mut self, grid: XmlNode<'d>, shared: &[XmlNode<'d>]) -> Result<LeafMesh> {
        if grid.keyword(&["GridType", "Type"]).is_some_and(|kind| kind == "subset") {
            return self.subset(grid, shared);
        }
        let mut find = |tag| {
            let node = grid.child(tag).or_else(|| shared.iter().copied().find(|node| node.is(tag)));
            let owner = Owner::new(format!("the {} of {}", tag.to_lowercase(), label(grid)));
            let node = node.map(|node| self.resolve(node)).transpose()?;
            Result::Ok(node.map(|node| (node, DocumentPlace::of(node, &owner.what), owner)))
        };
        let (topology, geometry) = (find("Topology")?, find("Geometry")?);
        let Some((node, place, owner)) = geometry else {
            if topology.is_some() || grid.child("Attribute").is_some() {
                bail!(Read, "expected a Geometry");
            }
            return Ok(LeafMesh::default());
        };
        let counts =
            topology.as_ref().map(|(node, place, _)| structure(*node).map_err(|e| place.locate(e)));
        let points = self.points(node, counts.transpose()?.flatten(), &owner);
        let points = points.map_err(|error| place.locate(error))?;
        let Some((node, place, owner)) = topology else {
            self.warn(&place, "there is no Topology, so the grid has points and no cells".into());
            return Ok(LeafMesh { points, cells: Arc::default() });
        };
        let cells = match &points.structure {
            Some(counts) => LeafCells::structured(counts).map(Arc::new),
            None => self.cells(node, points.count, &owner),
        };
        Ok(LeafMesh { points, cells: cells.map_err(|error| place.locate(error))? })
    }

    fn subset(&mut self, grid: XmlNode<'d>, shared: &[XmlNode<'d>]) -> Result<LeafMesh> {
        let Some(whole) = grid.child("Grid") else { bail!(Read, "a Subset needs a Grid") };
        let whole = self.resolve(whole)?;
        if whole.keyword(&["GridType"]).is_some_and(|kind| kind == "collection" || kind == "tree") {
            bail!(
                Unsupported,
                "a Subset must be of one grid, and {} is a collection",
                label(whole)
            );
        }
        let mesh = self.inside(whole, &mut |reader| reader.mesh(whole, shared))?;
        match grid.keyword(&["Section"]).as_deref() {
            Some("all") => Ok(mesh),
            None if !grid.children().any(is_item) => Ok(mesh),
            None | Some("dataitem") => {
                let owner = Owner::new(format!("the cells of {}", label(grid)));
                let positions = self.only_item(grid, &owner)?.complete()?.indices()?;
                Ok(LeafMesh { cells: Arc::new(mesh.cells.subset(&positions)?), ..mesh })
            }
            Some(other) => {
                bail!(Unsupported, "expected All or DataItem as the Section, found {other:?}")
            }
        }
    }
}
