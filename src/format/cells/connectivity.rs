//! A grid's cells as one list, in the order in which they are written.
//!
//! The planner makes cells a type at a time. They come in as such batches, and go out interleaved.

use crate::error::{Result, bail};
use crate::limits;

/// VTK's number for a cell that is a point.
pub(crate) const VERTEX: u8 = 1;

/// Consecutive cells of one type and size.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct CellRun {
    /// VTK's number for the type. A vertex may have several points.
    pub code: u8,
    /// The number of points in each cell.
    pub width: usize,
    pub count: usize,
}

#[derive(Default)]
pub(crate) struct Connectivity {
    /// Neighbouring runs differ in type or size, so cells that are all alike are one run.
    pub runs: Vec<CellRun>,
    /// The points of each cell in turn, counted from 0, in VTK's order.
    pub points: Vec<i32>,
}

/// Cells of one type and size, from anywhere in the list.
pub(super) struct CellBatch {
    pub code: u8,
    pub width: usize,
    /// Where each cell comes among all the cells. They ascend.
    pub positions: Vec<usize>,
    /// `[cell][node]`
    pub points: Vec<i32>,
}

impl Connectivity {
    /// A vertex at each of this many points.
    pub fn vertices(count: usize) -> Result<Self> {
        let runs = vec![CellRun { code: VERTEX, width: 1, count }];
        Ok(Self { runs, points: limits::collect(0..count as i32)? })
    }

    pub(super) fn interleave(mut batches: Vec<CellBatch>) -> Result<Self> {
        batches.retain(|batch| !batch.positions.is_empty());
        if let [only] = &mut batches[..] {
            let run = CellRun { code: only.code, width: only.width, count: only.positions.len() };
            return Ok(Self { runs: vec![run], points: std::mem::take(&mut only.points) });
        }
        let mut cells =
            limits::filled(None, batches.iter().map(|batch| batch.positions.len()).sum())?;
        for batch in &batches {
            for (points, &position) in batch.points.chunks(batch.width).zip(&batch.positions) {
                match cells.get_mut(position) {
                    Some(free @ None) => *free = Some((batch.code, points)),
                    _ => bail!(Inconsistent, "the coordinates are defined twice in an element"),
                }
            }
        }
        let len = batches.iter().map(|batch| batch.points.len()).sum();
        let mut all = Self { runs: Vec::new(), points: limits::reserve(len)? };
        for (code, points) in cells.into_iter().flatten() {
            match all.runs.last_mut() {
                Some(run) if (run.code, run.width) == (code, points.len()) => run.count += 1,
                _ => limits::push(&mut all.runs, CellRun { code, width: points.len(), count: 1 })?,
            }
            all.points.extend_from_slice(points);
        }
        Ok(all)
    }

    pub fn cell_count(&self) -> usize {
        self.runs.iter().map(|run| run.count).sum()
    }

    /// Each run, with the points of its cells.
    pub fn by_run(&self) -> impl Iterator<Item = (CellRun, &[i32])> {
        let mut rest = &self.points[..];
        self.runs.iter().map(move |&run| {
            let own;
            (own, rest) = rest.split_at(run.count * run.width);
            (run, own)
        })
    }
}
