//! Divides identifiers by which of several sets they are in.
//!
//! All begin in one class, and each set in turn splits the classes that it cuts. A writer uses this
//! to find the nodes or elements that have just the same fields.

use rustc_hash::FxHashMap;

use crate::array::Members;
use crate::error::Result;
use crate::limits;

/// Identifiers that are in just the same sets.
pub(crate) struct Class {
    pub members: Members,
    /// The positions of those sets, in ascending order.
    pub sets: Vec<usize>,
}

/// Divides `all`, in order of each class's first member. What else the sets hold is ignored.
pub(crate) fn classes(all: &Members, sets: &[&Members]) -> Result<Vec<Class>> {
    let (whole, partial): (Vec<usize>, Vec<usize>) = (0..sets.len()).partition(|&s| sets[s] == all);
    if all.is_empty() {
        return Ok(Vec::new());
    } else if partial.is_empty() {
        return Ok(vec![Class { members: all.clone(), sets: whole }]);
    }
    // Each class but the first is an earlier class, and one more set.
    let mut origins = vec![(0, 0)];
    let mut class_of = limits::filled(0, all.len())?;
    for set in partial {
        let mut refined = FxHashMap::default();
        for position in sets[set].iter().filter_map(|id| all.position(id)) {
            limits::grow(&mut origins, 1)?;
            limits::expect_growth(32, 32 * refined.len())?;
            let class = &mut class_of[position];
            *class = *refined.entry(*class).or_insert_with(|| {
                origins.push((*class, set));
                origins.len() - 1
            });
        }
    }
    let mut ids = indexmap::IndexMap::<usize, Vec<i32>, rustc_hash::FxBuildHasher>::default();
    for (id, class) in all.iter().zip(class_of) {
        limits::expect_growth(4, 128 * ids.len())?;
        limits::push(ids.entry(class).or_default(), id)?;
    }
    let describe = |(mut class, ids): (usize, Vec<i32>)| {
        let mut sets = whole.clone();
        while class != 0 {
            sets.push(origins[class].1);
            class = origins[class].0;
        }
        sets.sort_unstable();
        Ok(Class { members: Members::from_sorted(ids)?, sets })
    };
    ids.into_iter().map(describe).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn overlapping_sets_divide_the_whole() {
        let all = Members::counted(6);
        let found = classes(&all, &[&Members::range(2, 9, 2), &all, &Members::range(3, 4, 1)]);
        let found: Vec<(Vec<i32>, _)> =
            found.unwrap().into_iter().map(|c| (c.members.iter().collect(), c.sets)).collect();
        let wanted = [
            (vec![1, 5], vec![1]),
            (vec![2, 6], vec![0, 1]),
            (vec![3], vec![1, 2]),
            (vec![4], vec![0, 1, 2]),
        ];
        assert_eq!(found, wanted);
    }
}
