//! Reads a `Topology` element into blocks of like cells, whose points are numbered from 1.
//!
//! A topology has one cell type, or is `Mixed`, with a code before each cell. Each index is checked
//! against the number of points as it is loaded, so nothing later can step outside the geometry.

use std::ops::Range;
use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::connectivity::{LeafCells, TopologyBlock, expect_identifiers};
use super::document::XmlNode;
use super::item::{DataItem, Owner, is_item, sizes_in};
use super::place::DocumentPlace;
use super::reader::XdmfReader;
use crate::array::{Data, Members, NumberKind, Values};
use crate::error::{Result, bail, error};
use crate::format::xdmf::cells::{CellType, POLYLINE, POLYVERTEX};
use crate::io::number::parse_integer;
use crate::limits::{self, Limit};

/// Wide integers are narrowed this many at a time, so that they are never all in memory.
const PIECE: usize = 1 << 16;

/// The node counts of a structured topology, x first.
pub(super) fn structure(node: XmlNode) -> Result<Option<Vec<usize>>> {
    let kind = node.keyword(&["TopologyType", "Type"]).unwrap_or_default();
    let form = kind.strip_prefix("2d").or(kind.strip_prefix("3d"));
    if !matches!(form, Some("smesh" | "rectmesh" | "corectmesh")) {
        return Ok(None);
    }
    let mut counts = sizes_in(node, &["Dimensions", "NumberOfElements"])?;
    if !(1..=3).contains(&counts.len()) {
        bail!(Read, "expected the numbers of nodes along up to three axes, found {counts:?}");
    }
    expect_identifiers(limits::product(counts.iter().map(|&count| count.max(1)))?, "points")?;
    counts.reverse();
    Ok(Some(counts))
}

/// Turns a file's indices into the identifiers of points.
#[derive(Clone, Copy)]
struct PointNumbering {
    /// The index of the first point.
    base: i64,
    points: usize,
}

impl PointNumbering {
    fn check<T: Copy + Into<i64>>(self, indices: &[T]) -> Result<()> {
        // An index out of range sets a sign bit here, which vector instructions can collect.
        let signs = |&index: &T| {
            let position = index.into().wrapping_sub(self.base);
            position | (self.points as i64 - 1).wrapping_sub(position)
        };
        if indices.iter().map(signs).fold(0, |all, own| all | own) < 0
            && let Some(index) =
                indices.iter().copied().find(|index| signs(index) < 0).map(Into::into)
        {
            let Self { base, points } = self;
            let side = if index < base { "before the first" } else { "past the last" };
            bail!(
                Read,
                "the index {index} is {side} of the {points} points, which count from {base}"
            );
        }
        Ok(())
    }

    fn append(self, indices: &[i64], ids: &mut Vec<i32>) -> Result<()> {
        self.check(indices)?;
        ids.extend(indices.iter().map(|&index| (index - self.base) as i32 + 1));
        Ok(())
    }

    fn load(self, item: &DataItem, range: Range<usize>) -> Result<Values> {
        let is_whole =
            range.len() == item.len() && Limit::UnbackedValues.check(item.len(), "").is_ok();
        if let Some(slab) =
            item.slab.as_ref().filter(|slab| is_whole && slab.kind != NumberKind::Int)
        {
            let mut ids = limits::reserve(range.len())?;
            slab.in_pieces(PIECE, |piece| self.append(&piece.longs()?, &mut ids))?;
            return Ok(ids.into());
        }
        match item.data.load_range(range)? {
            Values::Int(indices) => {
                self.check(&indices)?;
                let (mut ids, shift) = (limits::unshare(indices)?, (1 - self.base) as i32);
                ids.iter_mut().for_each(|id| *id = id.wrapping_add(shift));
                Ok(ids.into())
            }
            other => {
                let mut ids = limits::reserve(other.len())?;
                self.append(&other.longs()?, &mut ids)?;
                Ok(ids.into())
            }
        }
    }
}

impl<'d> XdmfReader<'d> {
    /// The cells of a topology that is not structured.
    pub fn cells(
        &mut self,
        node: XmlNode<'d>,
        points: usize,
        owner: &Owner,
    ) -> Result<Arc<LeafCells>> {
        let Some(name) = node.get(&["TopologyType", "Type"]) else {
            bail!(Read, "expected a TopologyType");
        };
        let kind =
            (!name.eq_ignore_ascii_case("Mixed")).then(|| CellType::named(name)).transpose()?;
        let count = match &sizes_in(node, &["NumberOfElements", "Dimensions"])?[..] {
            [] => None,
            sizes => Some((sizes[0], limits::product(sizes.iter().copied())?)),
        };
        if !node.children().any(is_item) {
            return self
                .implied_cells(node, kind, count.map(|count| count.0), points)
                .map(Arc::new);
        }
        let item = self.only_item(node, owner)?;
        let key = (item.data.identity(), node.attributes().to_vec(), points);
        if let Some(cells) = self.known_cells.get(&key) {
            return Ok(cells.clone());
        }
        let base = node.get(&["BaseOffset", "Offset"]).unwrap_or("0");
        let base = parse_integer(base.as_bytes())
            .filter(|&base| i32::try_from(base).is_ok())
            .ok_or_else(|| error!(Read, "expected an integer as the BaseOffset, found {base:?}"))?;
        let numbering = PointNumbering { base, points };
        let cells = match kind {
            Some(kind) => uniform(node, kind, &item, numbering),
            None if node.get(&["Order"]).is_some() => {
                bail!(Read, "a Mixed topology cannot have an Order")
            }
            None => mixed(&item, numbering),
        };
        // The declared count of cells can vouch for an item that is shorter than it says.
        if !matches!((&cells, count), (Ok(cells), Some((count, _))) if cells.count == count) {
            item.clone().complete()?;
        }
        let cells = Arc::new(cells?);
        match count {
            Some((first, all)) if cells.count != first && cells.count != all => {
                let found = cells.count;
                if found < first && first != item.len() && item.declared.len() < 2 {
                    bail!(
                        UnexpectedEnd,
                        "too few values: {first} cells are declared, and there are {found}"
                    );
                }
                let message = format!("{first} cells are declared, but the data have {found}");
                self.warn(&DocumentPlace::of(node, &owner.what), message);
            }
            _ => {}
        }
        self.known_cells.insert(key, cells.clone());
        Ok(cells)
    }

    /// Without an item, the cells use the points in order.
    fn implied_cells(
        &mut self,
        node: XmlNode,
        kind: Option<&CellType>,
        count: Option<usize>,
        points: usize,
    ) -> Result<LeafCells> {
        if points == 0 || (count == Some(0) && kind != Some(POLYVERTEX)) {
            return Ok(LeafCells::default());
        }
        let Some(kind) = kind else { bail!(Read, "expected a DataItem") };
        let width = width(node, kind, None)?;
        let (count, width) = match count {
            Some(count) if count.checked_mul(width) == Some(points) => (count, width),
            _ if kind == POLYVERTEX => (points, 1),
            _ => bail!(Read, "expected a DataItem"),
        };
        let nodes = Data::ranged(points, NumberKind::Int, |range| {
            Limit::UnbackedValues.check(range.len(), "the implied connectivity")?;
            Ok(limits::collect(range.map(|index| index as i32 + 1))?.into())
        });
        Ok(LeafCells::of(TopologyBlock::new(kind, width, &[], Members::counted(count), nodes)?))
    }
}

/// The number of nodes in each cell.
fn width(node: XmlNode, kind: &CellType, item: Option<&DataItem>) -> Result<usize> {
    let said = sizes_in(node, &["NodesPerElement"])?.first().copied().filter(|&count| count > 0);
    let count = sizes_in(node, &["NumberOfElements", "Dimensions"])?.first().copied();
    let shown = item.and_then(|item| match (&item.declared[..], count) {
        (&[rows, width], _) if width > 1 && count.is_none_or(|count| count == rows) => Some(width),
        (_, Some(count @ 1..)) if kind != POLYLINE || item.len() > count => {
            (item.len() % count == 0).then(|| item.len() / count)
        }
        _ => None,
    });
    let usual = [(POLYVERTEX, 1), (POLYLINE, 2)].iter().find(|row| row.0 == kind).map(|row| row.1);
    let width = kind.nodes.or(said).or(shown.filter(|&width| width > 0)).or(usual);
    width.ok_or_else(|| error!(Read, "a {} topology needs NodesPerElement", kind.name))
}

fn uniform(
    node: XmlNode,
    kind: &CellType,
    item: &DataItem,
    numbering: PointNumbering,
) -> Result<LeafCells> {
    let (width, len) = (width(node, kind, Some(item))?, item.len());
    if len == 0 {
        return Ok(LeafCells::default());
    }
    // Cells of a higher order under a linear type's name would be cut up into nonsense.
    let said = sizes_in(node, &["NodesPerElement"])?.first().copied();
    let shown = item.shape.last().copied().filter(|&last| last != width && said == Some(last));
    let count = sizes_in(node, &["NumberOfElements", "Dimensions"])?.first().copied();
    let has_other_rows = matches!(item.shape[..], [rows @ (2..), last]
        if last > width && rows != width && count != Some(len / width));
    if len % width != 0 || shown.is_some_and(|last| last > 1) || has_other_rows {
        let (name, shape) = (kind.name, &item.shape);
        bail!(
            Read,
            "an array of {shape:?} does not hold cells of type {name}, with {width} nodes each"
        );
    }
    expect_identifiers(len / width, "cells")?;
    let order = sizes_in(node, &["Order"])?;
    let mut sorted = order.clone();
    sorted.sort_unstable();
    if !order.is_empty() && !sorted.into_iter().eq(0..width) {
        bail!(Read, "expected each number below {width} once in the Order, found {order:?}");
    }
    let source = item.clone();
    let nodes = Data::ranged(len, NumberKind::Int, move |range| {
        numbering.load(&source, range).map_err(|error| source.place.locate(error))
    });
    let nodes = if item.is_in_memory { nodes.load()?.into() } else { nodes };
    Ok(LeafCells::of(TopologyBlock::new(
        kind,
        width,
        &order,
        Members::counted(len / width),
        nodes,
    )?))
}

/// Calls `visit` with the type and the indices of each cell of a `Mixed` topology.
fn walk(
    item: &DataItem,
    mut visit: impl FnMut(&'static CellType, &[i64]) -> Result<()>,
) -> Result<()> {
    let stream = item.data.load()?.longs()?;
    let (mut rest, mut number) = (&stream[..], 0);
    while let Some(&code) = rest.first() {
        number += 1;
        let mut cell = || {
            let kind = CellType::numbered(code)?;
            let (width, after) = match (kind.nodes, &rest[1..]) {
                (Some(width), after) => (width, after),
                (None, [count, after @ ..]) => ((*count).try_into().unwrap_or(usize::MAX), after),
                (None, after) => (1, after),
            };
            let Some((indices, after)) = after.split_at_checked(width) else {
                bail!(UnexpectedEnd, "too few values: the data end within this {}", kind.name);
            };
            rest = after;
            visit(kind, indices)
        };
        cell().map_err(|error| error.context(format!("cell {number}")))?;
    }
    Ok(())
}

fn mixed(item: &DataItem, numbering: PointNumbering) -> Result<LeafCells> {
    /// The first, last and stride of consecutive cells of one type and size.
    type IdRuns = Vec<(i32, i32, i32)>;
    let mut runs = IndexMap::<_, (_, IdRuns), FxBuildHasher>::default();
    let mut count = 0;
    walk(item, |kind, indices| {
        numbering.check(indices)?;
        count += 1;
        expect_identifiers(count, "cells")?;
        let (id, (_, runs)) =
            (count as i32, runs.entry((kind.code, indices.len())).or_insert((kind, Vec::new())));
        match runs.last_mut() {
            Some((_, last, _)) if *last == id - 1 => *last = id,
            _ => limits::push(runs, (id, id, 1))?,
        }
        Ok(())
    })?;
    let mut blocks = Vec::new();
    for ((code, width), (kind, runs)) in runs {
        let (elements, source) = (Members::from_runs(runs)?, item.clone());
        let len = elements.len() * width;
        let nodes = Data::lazy(len, NumberKind::Int, move || {
            let mut ids = limits::reserve(len)?;
            let keep = |kind: &CellType, indices: &[i64]| {
                if (kind.code, indices.len()) == (code, width) {
                    numbering.append(indices, &mut ids)
                } else {
                    Ok(())
                }
            };
            walk(&source, keep).map_err(|error| source.place.locate(error))?;
            Ok(ids.into())
        });
        blocks.push(TopologyBlock::new(kind, width, &[], elements, nodes)?);
    }
    Ok(LeafCells { count, blocks })
}
