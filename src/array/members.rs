//! Sets of identifiers: the members of an ensemble, the elements of a mesh, the nodes of a group.
//!
//! Identifiers come in as lists or ranges, and are kept as evenly spaced runs, so that a million
//! consecutive ones cost one entry. A set gives the position of a member, and the reverse.

use std::sync::Arc;

use crate::error::{Result, bail};
use crate::limits;

/// The members `first`, `first + stride`, … `last`, of which `first` is at `position`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Run {
    pub first: i32,
    pub last: i32,
    pub stride: i32,
    pub position: usize,
}

impl Run {
    pub fn len(&self) -> usize {
        ((self.last - self.first) / self.stride) as usize + 1
    }
}

/// Non-negative identifiers in ascending order, held as runs. A clone shares them.
#[derive(Clone, Debug, Default)]
pub(crate) struct Members(Arc<[Run]>);

impl Members {
    /// The members 1 to `count`, which must fit in 31 bits.
    pub fn counted(count: usize) -> Self {
        Self::range(1, i32::try_from(count).unwrap_or(i32::MAX), 1)
    }

    /// The members `first`, `first + stride`, … up to `last`. Empty unless that makes sense.
    pub fn range(first: i32, last: i32, stride: i32) -> Self {
        if first < 0 || first > last || stride < 1 {
            return Self::default();
        }
        Self(Arc::new([Run { first, last: last - (last - first) % stride, stride, position: 0 }]))
    }

    /// From identifiers in strictly ascending order.
    pub fn from_sorted(ids: impl IntoIterator<Item = i32>) -> Result<Self> {
        Self::from_runs(ids.into_iter().map(|id| (id, id, 1)))
    }

    /// From identifiers in any order. Repeats count once.
    pub fn from_unsorted(mut ids: Vec<i32>) -> Result<Self> {
        ids.sort_unstable();
        ids.dedup();
        Self::from_sorted(ids)
    }

    /// From `(first, last, stride)` runs, each of which lies wholly after the one before.
    pub fn from_runs(runs: impl IntoIterator<Item = (i32, i32, i32)>) -> Result<Self> {
        let mut all: Vec<Run> = Vec::new();
        let mut position = 0;
        for (first, last, stride) in runs {
            if first < 0 {
                bail!(Inconsistent, "the identifier {first} is negative");
            }
            if first > last || stride < 1 {
                bail!(Inconsistent, "{first} to {last} in steps of {stride} is no range");
            }
            let run = Run { first, last: last - (last - first) % stride, stride, position };
            position += run.len();
            match all.last_mut() {
                Some(before) if before.last >= first => {
                    bail!(Inconsistent, "the identifier {first} is repeated or out of order")
                }
                Some(before) if before.last + 1 == first && before.stride == 1 && stride == 1 => {
                    before.last = last;
                }
                _ => limits::push(&mut all, run)?,
            }
        }
        limits::expect_room(size_of_val(&all[..]))?;
        Ok(Self(all.into()))
    }

    pub fn runs(&self) -> &[Run] {
        &self.0
    }

    pub fn len(&self) -> usize {
        self.0.last().map_or(0, |run| run.position + run.len())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The first member, if the members are consecutive integers.
    pub fn consecutive_from(&self) -> Option<i32> {
        match *self.0 {
            [run] if run.stride == 1 || run.first == run.last => Some(run.first),
            _ => None,
        }
    }

    /// Where `id` stands, counted from 0.
    #[inline]
    pub fn position(&self, id: i32) -> Option<usize> {
        let run = match &*self.0 {
            [run] => run,
            runs => runs.get(runs.partition_point(|run| run.last < id))?,
        };
        if id < run.first || id > run.last {
            return None;
        }
        let distance = id - run.first;
        if run.stride == 1 {
            return Some(run.position + distance as usize);
        }
        (distance % run.stride == 0).then(|| run.position + (distance / run.stride) as usize)
    }

    pub fn contains(&self, id: i32) -> bool {
        self.position(id).is_some()
    }

    /// The member at `position`, counted from 0.
    #[inline]
    pub fn get(&self, position: usize) -> Option<i32> {
        let run =
            self.0.get(self.0.partition_point(|run| run.position <= position).checked_sub(1)?)?;
        let step = position - run.position;
        (step < run.len()).then(|| run.first + step as i32 * run.stride)
    }

    pub fn iter(&self) -> impl Iterator<Item = i32> + Clone + '_ {
        self.0
            .iter()
            .flat_map(|run| (0..run.len()).map(|step| run.first + step as i32 * run.stride))
    }

    /// The members for which `keep` holds.
    pub fn filter(&self, mut keep: impl FnMut(i32) -> bool) -> Result<Self> {
        Self::from_sorted(self.iter().filter(|&id| keep(id)))
    }

    pub fn intersection(&self, other: &Self) -> Result<Self> {
        let (fewer, more) = if self.len() <= other.len() { (self, other) } else { (other, self) };
        if fewer == more { Ok(fewer.clone()) } else { fewer.filter(|id| more.contains(id)) }
    }

    pub fn union<'a>(sets: impl IntoIterator<Item = &'a Self>) -> Result<Self> {
        let sets: Vec<&Self> = sets.into_iter().collect();
        match sets[..] {
            [first, ref rest @ ..] if rest.iter().all(|&other| other == first) => Ok(first.clone()),
            _ => Self::from_unsorted(limits::collect(sets.iter().flat_map(|set| set.iter()))?),
        }
    }
}

impl PartialEq for Members {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0 || (self.len() == other.len() && self.iter().eq(other.iter()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn positions_and_members_are_inverse() {
        let members =
            Members::from_runs([(0, 2, 1), (3, 3, 1), (10, 17, 3), (i32::MAX, i32::MAX, 1)])
                .unwrap();
        let ids = [0, 1, 2, 3, 10, 13, 16, i32::MAX];
        assert!(members.iter().eq(ids));
        for (position, id) in ids.into_iter().enumerate() {
            assert_eq!((members.position(id), members.get(position)), (Some(position), Some(id)));
        }
        assert!([-1, 4, 11, 17].iter().all(|&id| !members.contains(id)));
        assert_eq!(members.get(ids.len()), None);
        assert_eq!(members, Members::from_sorted(ids).unwrap());
        assert!(Members::from_sorted([2, 2]).is_err());
    }
}
