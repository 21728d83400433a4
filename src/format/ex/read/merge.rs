//! Of several records for one node or element the last counts. This finds those that do, and
//! gathers their numbers in order of identifier.

use std::hash::Hash;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::TextLine;
use crate::array::{Data, Members, Values};
use crate::error::Result;
use crate::limits;

/// The nodes or elements of a batch, in the file's order.
#[derive(Default)]
pub(super) struct Records {
    pub ids: Vec<i32>,
    pub places: Vec<TextLine>,
}

impl Records {
    #[inline]
    pub fn push(&mut self, id: i32, place: TextLine) -> Result<()> {
        limits::push(&mut self.ids, id)?;
        limits::push(&mut self.places, place)
    }
}

/// One record: a row of one of several sources.
#[derive(Clone, Copy, Debug)]
pub(super) struct Pick {
    pub id: i32,
    source: u32,
    row: u32,
}

impl Pick {
    pub fn source(self) -> usize {
        self.source as usize
    }

    pub fn row(self) -> usize {
        self.row as usize
    }
}

/// All the records, by identifier and then by their place.
pub(super) fn history<'a>(sources: impl IntoIterator<Item = &'a Records>) -> Result<Vec<Pick>> {
    let sources: Vec<&Records> = sources.into_iter().collect();
    let mut picks = limits::reserve(sources.iter().map(|records| records.ids.len()).sum())?;
    for (source, records) in (0..).zip(&sources) {
        picks.extend((0..).zip(&records.ids).map(|(row, &id)| Pick { id, source, row }));
    }
    if !picks.is_sorted_by(|a, b| a.id < b.id) {
        limits::expect_room(size_of_val(&picks[..]))?;
        picks.sort_by_key(|pick| (pick.id, sources[pick.source()].places[pick.row()]));
    }
    Ok(picks)
}

/// The last record of each identifier in a [`history`].
pub(super) fn latest(mut history: Vec<Pick>) -> Vec<Pick> {
    history.dedup_by(|later, earlier| {
        let is_same = later.id == earlier.id;
        if is_same {
            *earlier = *later;
        }
        is_same
    });
    history
}

pub(super) fn members(picks: &[Pick]) -> Result<Members> {
    Members::from_sorted(picks.iter().map(|pick| pick.id))
}

/// Divides records by a key that depends on their source alone.
pub(super) fn divide<K: Hash + Eq>(
    picks: &[Pick],
    mut key: impl FnMut(usize) -> K,
) -> Result<IndexMap<K, Vec<Pick>, FxBuildHasher>> {
    let mut classes = IndexMap::<K, Vec<Pick>, _>::default();
    let mut class_of = FxHashMap::default();
    for run in picks.chunk_by(|a, b| a.source == b.source) {
        let class = *class_of.entry(run[0].source).or_insert_with(|| {
            let entry = classes.entry(key(run[0].source()));
            let class = entry.index();
            entry.or_default();
            class
        });
        limits::extend(&mut classes[class], run.iter().copied())?;
    }
    Ok(classes)
}

/// Some columns of a source's `[row][column]` array.
pub(super) struct SourceColumns<'a> {
    pub values: &'a Values,
    pub width: usize,
    pub wanted: Vec<usize>,
}

/// The wanted columns of the picked rows. Where that is a whole array as it stands, it is shared.
pub(super) fn gather<'a>(
    picks: &[Pick],
    mut columns: impl FnMut(usize) -> SourceColumns<'a>,
) -> Result<Data> {
    let runs = || picks.chunk_by(|a, b| a.source == b.source);
    let mut sources = FxHashMap::default();
    for run in runs() {
        sources.entry(run[0].source).or_insert_with(|| columns(run[0].source()));
    }
    let Some(first) = picks.first().map(|pick| &sources[&pick.source]) else {
        return Ok(Data::default());
    };
    let len = picks.len() * first.wanted.len();
    if sources.len() == 1
        && len == first.values.len()
        && first.wanted.iter().copied().eq(0..first.width)
        && picks.iter().map(|pick| pick.row()).eq(0..picks.len())
    {
        return Ok(first.values.clone().into());
    }
    macro_rules! collect {
        ($kind:path) => {{
            let mut all = limits::reserve(len)?;
            for run in runs() {
                let SourceColumns { values: $kind(values), width, wanted } =
                    &sources[&run[0].source]
                else {
                    continue;
                };
                for pick in run {
                    all.extend(wanted.iter().map(|column| values[pick.row() * width + column]));
                }
            }
            Ok(all.into())
        }};
    }
    match first.values {
        Values::Int(_) => collect!(Values::Int),
        Values::Long(_) => collect!(Values::Long),
        Values::Real(_) => collect!(Values::Real),
    }
}
