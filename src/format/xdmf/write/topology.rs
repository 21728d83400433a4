//! Puts cells in order, and into the array of a `Topology`.

use crate::array::Members;
use crate::error::{Result, bail};
use crate::format::xdmf::cells::{CellType, POLYVERTEX};
use crate::limits;

/// The order in which elements are written: by identifier if no two have the same one, as when
/// they came from XDMF, and otherwise by descending dimension first.
#[derive(Clone, Default)]
pub(super) struct Order {
    /// By dimension.
    pub elements: [Members; 4],
    merged: Option<Members>,
}

impl Order {
    pub fn new(elements: [Members; 4]) -> Self {
        let all = Members::union(elements.iter().filter(|members| !members.is_empty()));
        let merged = (all.len() == elements.iter().map(Members::len).sum::<usize>()).then_some(all);
        Self { elements, merged }
    }

    /// The same order, for those of the elements that are in `chosen`.
    pub fn within(&self, chosen: &[Members; 4]) -> Self {
        let elements = [0, 1, 2, 3].map(|d| chosen[d].filter(|id| self.elements[d].contains(id)));
        if self.merged.is_some() { Self::new(elements) } else { Self { elements, merged: None } }
    }

    pub fn len(&self) -> usize {
        self.elements.iter().map(Members::len).sum()
    }

    /// Whether the elements are numbered 1, 2, 3, … as a reader will number them.
    pub fn is_counted(&self) -> bool {
        self.merged.as_ref().is_some_and(|all| *all == Members::counted(all.len()))
    }

    #[inline]
    pub fn position(&self, dimension: usize, id: i32) -> Option<usize> {
        let own = self.elements[dimension].position(id)?;
        match &self.merged {
            Some(all) => all.position(id),
            None => {
                Some(own + self.elements[dimension + 1..].iter().map(Members::len).sum::<usize>())
            }
        }
    }

    /// The dimension and the identifier of each element, in no particular order.
    pub fn iter(&self) -> impl Iterator<Item = (usize, i32)> {
        self.elements
            .iter()
            .enumerate()
            .flat_map(|(d, members)| members.iter().map(move |id| (d, id)))
    }
}

pub(super) enum Topology {
    /// The numbers of points along each axis, slowest first.
    Structured(Vec<usize>),
    Uniform {
        kind: &'static CellType,
        width: usize,
        indices: Vec<i32>,
    },
    Mixed {
        count: usize,
        stream: Vec<i32>,
    },
}

/// Cells of one type and size.
pub(super) struct Cells {
    pub kind: &'static CellType,
    pub width: usize,
    /// Where each cell comes among all the cells. They ascend.
    pub positions: Vec<usize>,
    /// `[cell][node]`: points, counted from 0.
    pub indices: Vec<i32>,
}

impl Topology {
    /// A cell for each of this many points.
    pub fn vertices(count: usize) -> Self {
        Self::Uniform { kind: POLYVERTEX, width: 1, indices: (0..count as i32).collect() }
    }

    pub fn of(mut blocks: Vec<Cells>) -> Result<Self> {
        blocks.retain(|block| !block.positions.is_empty());
        let Some(&Cells { kind, width, .. }) = blocks.first() else { return Ok(Self::vertices(0)) };
        if let [only] = &mut blocks[..] {
            return Ok(Self::Uniform { kind, width, indices: std::mem::take(&mut only.indices) });
        }
        let is_uniform = blocks.iter().all(|block| (block.kind, block.width) == (kind, width));
        let count = blocks.iter().map(|block| block.positions.len()).sum();
        let mut rows = vec![None; count];
        for block in &blocks {
            for (row, &position) in block.indices.chunks(block.width).zip(&block.positions) {
                match rows.get_mut(position) {
                    Some(free @ None) => *free = Some((block.kind, row)),
                    _ => bail!(Inconsistent, "the coordinates are defined twice in an element"),
                }
            }
        }
        let len = blocks.iter().map(|block| block.indices.len()).sum::<usize>() + 2 * count;
        let mut stream = limits::reserve(len)?;
        for (kind, row) in rows.into_iter().flatten() {
            if !is_uniform {
                stream.extend(kind.code);
                stream.extend(kind.nodes.is_none().then_some(row.len() as i32));
            }
            stream.extend_from_slice(row);
        }
        Ok(if is_uniform {
            Self::Uniform { kind, width, indices: stream }
        } else {
            Self::Mixed { count, stream }
        })
    }
}
