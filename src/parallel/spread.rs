//! Moves rows from the ranks that computed them to the ranks that write them.
//!
//! However a mesh is partitioned, each rank then writes one stretch of each array, which is what
//! parallel file systems are fast at. No rank ever holds a whole array.

use crate::array::Members;
use crate::error::{Result, bail};
use crate::limits;
use crate::mpi::{Ranks, Traffic};

/// Identifiers are merged this many at a time, as one bit each.
const BITS: i64 = 1 << 22;

pub(super) struct Spread {
    ranks: Ranks,
    /// The identifiers of all ranks. A row's place in the file is its position here.
    pub all: Members,
    /// This rank's rows, in ascending order of their identifiers.
    order: Vec<u32>,
    traffic: Traffic,
    /// The identifiers of the rows that arrive.
    arrivals: Vec<i32>,
}

impl Spread {
    /// `ids` are this rank's, in any order, and none is negative. Other ranks may have them too.
    pub fn new(ranks: Ranks, ids: &[i32]) -> Result<Self> {
        // The order, the sort's own space and then the sorted identifiers.
        ranks.agree(limits::expect_room(12 * ids.len()))?;
        let mut order: Vec<u32> = (0..ids.len() as u32).collect();
        order.sort_by_key(|&row| ids[row as usize]);
        let sorted: Vec<_> = order.iter().map(|&row| ids[row as usize]).collect();
        let all = union(ranks, &sorted)?;
        let before = |position| match all.get(position) {
            Some(first) => sorted.partition_point(|&id| id < first),
            None => sorted.len(),
        };
        let parts = (0..ranks.size).map(|rank| ranks.part(rank, all.len()));
        let counts: Vec<_> = parts.map(|part| before(part.end) - before(part.start)).collect();
        let traffic = ranks.traffic(&counts)?;
        let arrivals = ranks.swap(&traffic, 1, sorted)?;
        Ok(Self { ranks, all, order, traffic, arrivals })
    }

    /// The number of rows that this rank gives.
    pub fn given(&self) -> usize {
        self.order.len()
    }

    /// The first of the rows that this rank writes.
    pub fn first_row(&self) -> usize {
        self.ranks.part(self.ranks.rank, self.all.len()).start
    }

    /// Gives this rank's stretch of the array. `fill` writes one of the rows that it has. Of a row
    /// that several ranks have, the first's counts, and the others must be `alike`.
    pub fn gather<T: Copy + Default + std::fmt::Debug>(
        &self,
        what: &str,
        width: usize,
        fill: impl Fn(usize, &mut [T]),
        alike: impl Fn(T, T) -> bool,
    ) -> Result<Vec<T>> {
        let blank = |rows| limits::filled(T::default(), limits::product([rows, width])?);
        let mut sent = self.ranks.agree(blank(self.order.len()))?;
        sent.chunks_exact_mut(width)
            .zip(&self.order)
            .for_each(|(out, &row)| fill(row as usize, out));
        let arrived = self.ranks.swap(&self.traffic, width, sent)?;
        let place = || {
            let part = self.ranks.part(self.ranks.rank, self.all.len());
            let (mut stretch, mut is_set) =
                (blank(part.len())?, limits::filled(false, part.len())?);
            for (&id, row) in self.arrivals.iter().zip(arrived.chunks_exact(width)) {
                let at = self.all.position(id).unwrap_or(part.start) - part.start;
                let known = &mut stretch[at * width..][..width];
                if !std::mem::replace(&mut is_set[at], true) {
                    known.copy_from_slice(row);
                } else if !known.iter().zip(row).all(|(&a, &b)| alike(a, b)) {
                    bail!(Inconsistent, "{what} {id} is given as {known:?} and as {row:?}");
                }
            }
            Ok(stretch)
        };
        self.ranks.agree(place())
    }
}

/// Each rank's `word`, in the order of the ranks.
pub(super) fn from_each_rank(ranks: Ranks, word: u64) -> Result<Vec<u64>> {
    let mut words = vec![0; ranks.size];
    words[ranks.rank] = word as i64;
    ranks.merge_bits(&mut words)?;
    Ok(words.into_iter().map(|word| word as u64).collect())
}

/// The identifiers that any rank has. From the least that is left, each rank sets a bit for each of
/// its own in a window of [`BITS`], and the windows are merged. So memory does not grow with them.
fn union(ranks: Ranks, mut sorted: &[i32]) -> Result<Members> {
    let mut runs: Vec<(i32, i32, i32)> = Vec::new();
    let add = |runs: &mut Vec<(i32, i32, i32)>, first: i64, last: i64| match runs.last_mut() {
        Some((_, end, _)) if i64::from(*end) + 1 == first => *end = last as i32,
        _ => runs.push((first as i32, last as i32, 1)),
    };
    loop {
        let [start] = ranks.least([sorted.first().map_or(i64::MAX, |&id| id.into())])?;
        if start == i64::MAX {
            return ranks.agree(Members::from_runs(runs));
        }
        let (now, later) =
            sorted.split_at(sorted.partition_point(|&id| i64::from(id) < start + BITS));
        let mut words = vec![0; BITS as usize / 64];
        for bit in now.iter().map(|&id| (i64::from(id) - start) as usize) {
            words[bit / 64] |= 1 << (bit % 64);
        }
        ranks.merge_bits(&mut words)?;
        let starts = |&word: &i64| (word & !(word << 1)).count_ones() as usize;
        ranks.agree(limits::grow(&mut runs, words.iter().map(starts).sum()))?;
        for (first, word) in (start..).step_by(64).zip(words) {
            match word {
                0 => {}
                -1 => add(&mut runs, first, first + 63),
                _ => (0..64)
                    .filter(|bit| word >> bit & 1 == 1)
                    .for_each(|bit| add(&mut runs, first + bit, first + bit)),
            }
        }
        sorted = later;
    }
}
