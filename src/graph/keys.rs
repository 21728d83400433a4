//! Finds the row that holds a key in a dictionary of keys.
//!
//! The keys are put in order once. A search then goes straight to the rows with the right first
//! index, and bisects among those.

use std::sync::Arc;

use crate::array::Members;
use crate::error::{Result, bail};
use crate::limits;

#[derive(Debug)]
pub(crate) struct Keys {
    /// `[row][sparse index]`
    pub entries: Arc<Vec<i32>>,
    pub width: usize,
    /// The distinct values of the first column.
    pub firsts: Members,
    /// Where the keys with each of those begin in ascending order, and then the end. It is empty
    /// if there is one key for each.
    starts: Vec<u32>,
    /// The rows in ascending order of their keys. It is empty if that is their own order.
    sorted: Vec<u32>,
}

impl Keys {
    pub fn new(entries: Arc<Vec<i32>>, width: usize) -> Result<Self> {
        let Ok(count) = u32::try_from(entries.len() / width) else {
            bail!(Limit, "there are more than 2^32 keys")
        };
        let key = |row: u32| &entries[row as usize * width..][..width];
        let mut sorted = Vec::new();
        if !entries.chunks_exact(width).is_sorted() {
            sorted = limits::collect(0..count)?;
            limits::expect_room(size_of_val(&sorted[..]))?;
            sorted.sort_by_key(|&row| key(row));
        }
        let nth = |rank: u32| key(sorted.get(rank as usize).map_or(rank, |&row| row));
        if let Some(rank) = (1..count).find(|&rank| nth(rank - 1) == nth(rank)) {
            bail!(Inconsistent, "the key {:?} is given twice", nth(rank));
        }
        let mut starts: Vec<u32> = limits::collect(
            (0..count).filter(|&rank| rank == 0 || nth(rank - 1)[0] != nth(rank)[0]),
        )?;
        let firsts = Members::from_sorted(starts.iter().map(|&rank| nth(rank)[0]))?;
        if firsts.len() == count as usize {
            starts = Vec::new();
        } else {
            limits::push(&mut starts, count)?;
        }
        Ok(Self { entries, width, firsts, starts, sorted })
    }

    pub fn len(&self) -> usize {
        self.entries.len() / self.width
    }

    /// Whether each key is one number, and they ascend. `firsts` then gives the rows.
    pub fn is_plain(&self) -> bool {
        self.width == 1 && self.sorted.is_empty()
    }

    pub fn key(&self, row: usize) -> &[i32] {
        &self.entries[row * self.width..][..self.width]
    }

    fn row_at(&self, rank: usize) -> usize {
        self.sorted.get(rank).map_or(rank, |&row| row as usize)
    }

    #[inline]
    pub fn row(&self, key: &[i32]) -> Option<usize> {
        let first = self.firsts.position(key[0])?;
        let start = |first: usize| self.starts.get(first).map_or(first, |&start| start as usize);
        let (mut low, mut high) = (start(first), start(first + 1));
        while low < high {
            let middle = low.midpoint(high);
            let row = self.row_at(middle);
            match self.key(row).cmp(key) {
                std::cmp::Ordering::Equal => return Some(row),
                std::cmp::Ordering::Less => low = middle + 1,
                std::cmp::Ordering::Greater => high = middle,
            }
        }
        None
    }
}
