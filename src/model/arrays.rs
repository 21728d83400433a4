//! Whole arrays, and the members that they give to ensembles.
//!
//! A data source becomes a `Data` that is read only when it is used, and in parts if only parts are
//! wanted.

use std::ops::Range;

use ndarray::{ArrayD, IxDyn};

use rustc_hash::FxHashMap;

use super::{Kind, MemberForm, ObjectId, ObjectStore};
use crate::array::{ArrayReader, Cell, Data, Members, NumberKind, Store, Stored, Values};
use crate::error::{Error, Result, bail, error};
use crate::limits::{self, Limit};

/// Reads whole rows, which are the slowest dimension.
fn read_rows<T: Cell + Default + Clone>(
    reader: &mut ArrayReader,
    rows: Range<usize>,
) -> Result<Vec<T>> {
    let mut sizes = reader.extents().to_vec();
    let mut offsets = vec![0; sizes.len()];
    (offsets[0], sizes[0]) = (rows.start, rows.len());
    let count = limits::product(sizes.iter().copied())?;
    Limit::UnbackedValues.check(count, "a part of an array")?;
    let mut values = limits::filled(T::default(), count)?;
    reader.read(&offsets, &sizes, &mut values)?;
    Ok(values)
}

fn read_range(
    mut reader: ArrayReader,
    kind: NumberKind,
    range: Range<usize>,
    len: usize,
) -> Result<Values> {
    if range.len() == len {
        return reader.read_all(kind);
    }
    if range.is_empty() {
        return Ok(Vec::<i32>::new().into());
    }
    let row = len / reader.extents()[0];
    let rows = range.start / row..range.end.div_ceil(row);
    let skipped = rows.start * row;
    let values: Values = match kind {
        NumberKind::Int => read_rows::<i32>(&mut reader, rows)?.into(),
        NumberKind::Long => read_rows::<i64>(&mut reader, rows)?.into(),
        NumberKind::Real => read_rows::<f64>(&mut reader, rows)?.into(),
    };
    Ok(if values.len() == range.len() {
        values
    } else {
        values.pick(range.start - skipped..range.end - skipped)?
    })
}

impl ObjectStore {
    /// Reads the whole array of a data source.
    pub(crate) fn read_array(&self, source: ObjectId) -> Result<ArrayD<f64>> {
        let (data, extents) = self.array(source, NumberKind::Real)?;
        let values = limits::unshare(data.load()?.reals()?)?;
        ArrayD::from_shape_vec(IxDyn(&extents), values)
            .map_err(|cause| error!(Inconsistent, "{cause}"))
    }

    /// A source's array, not yet read, and its extents. One that is in memory keeps its own kind.
    pub(crate) fn array(&self, source: ObjectId, kind: NumberKind) -> Result<(Data, Vec<usize>)> {
        let name = format!("the array {}", self.label(source));
        let failure = |error: Error| self.place(source, error.context(&name));
        let (store, window) =
            (self.store(source).map_err(failure)?, self.source(source)?.window.clone());
        let extents =
            ArrayReader::open(store.clone(), window.clone()).map_err(failure)?.extents().to_vec();
        let len = limits::product(extents.iter().copied()).map_err(failure)?;
        if len == 0 && !store.is_hdf5() {
            return Err(failure(error!(Inconsistent, "its size is not given")));
        }
        let data = match store {
            Store::Memory(data) if data.len() == len && window.raw_sizes == extents => data,
            store => Data::ranged(len, kind, move |range| {
                let reader = ArrayReader::open(store.clone(), window.clone());
                reader
                    .and_then(|reader| read_range(reader, kind, range, len))
                    .map_err(|error| error.context(&name))
            }),
        };
        Ok((data, extents))
    }

    /// What each source holds, going by the objects that use it.
    pub(crate) fn stored_types(&self) -> FxHashMap<ObjectId, Stored> {
        let mut stored = FxHashMap::default();
        for &id in self.objects_of(Kind::Parameter) {
            let (Ok(parameters), Ok(value_type)) = (self.parameters(id), self.value_type(id))
            else {
                continue;
            };
            if let Some(values) = parameters.values {
                // If anything needs integers, that is what the array holds.
                let entry = stored.entry(values).or_insert(Stored::Real);
                if *entry == Stored::Real {
                    *entry = self.stored_type(value_type);
                }
            }
            let integers =
                parameters.dense.iter().filter_map(|&(_, order)| order).chain(parameters.keys);
            stored.extend(integers.map(|source| (source, Stored::Int)));
        }
        let members =
            self.objects_of(Kind::Ensemble).iter().filter_map(|&id| self.data_source(id).ok()?);
        stored.extend(members.map(|source| (source, Stored::Int)));
        stored
    }

    /// As `array`, for booleans, which become 0 and 1.
    pub(crate) fn flags(&self, source: ObjectId) -> Result<(Data, Vec<usize>)> {
        let (numbers, extents) = self.array(source, NumberKind::Int)?;
        let (store, window, len) =
            (self.store(source)?, self.source(source)?.window.clone(), numbers.len());
        let sizes = extents.clone();
        let load = move || {
            Limit::UnbackedValues.check(len, "an array of booleans")?;
            let mut flags = limits::filled(0, len)?;
            ArrayReader::open(store.clone(), window.clone())?.read_flags(
                &vec![0; sizes.len()],
                &sizes,
                &mut flags,
            )?;
            Ok(flags.into())
        };
        Ok((Data::lazy(len, NumberKind::Int, load), extents))
    }

    /// The members of an ensemble or a mesh, which may have to be read from an array.
    pub(crate) fn read_members(&self, id: ObjectId) -> Result<Members> {
        let ensemble = self.ensemble(id)?;
        let read = || {
            let (form, source) = match (ensemble.form, ensemble.data) {
                (Some(MemberForm::Range), _) => {
                    return Ok(Members::range(ensemble.min, ensemble.max, ensemble.stride));
                }
                (Some(form), Some(source)) => (form, source),
                _ => bail!(Inconsistent, "its members are not given"),
            };
            let (data, extents) = self.array(source, NumberKind::Int)?;
            let width = form as usize;
            if data.len() % width != 0
                || (width > 1 && extents.len() > 1 && extents.last() != Some(&width))
            {
                bail!(
                    Inconsistent,
                    "expected rows of {width} numbers, but {} has the size {extents:?}",
                    self.label(source)
                );
            }
            let members = members_from_rows(&data.load()?.ints()?, width, ensemble.count)?;
            if usize::try_from(ensemble.count) != Ok(members.len()) {
                bail!(
                    Inconsistent,
                    "its count is {}, but {} gives {} members",
                    ensemble.count,
                    self.label(source),
                    members.len()
                );
            }
            Ok(members)
        };
        read().map_err(|error: Error| {
            self.place(id, error.context(format!("the ensemble {}", self.label(id))))
        })
    }
}

/// From rows of one member, of first and last, or of first, last and stride, in any order.
fn members_from_rows(numbers: &[i32], width: usize, count: i32) -> Result<Members> {
    let run = |row: &[i32]| (row[0], *row.get(1).unwrap_or(&row[0]), *row.get(2).unwrap_or(&1));
    let mut runs = limits::collect(numbers.chunks_exact(width).map(run))?;
    runs.sort_unstable();
    let separate = Members::from_runs(runs.iter().copied());
    if width < 3 || separate.as_ref().err().is_none_or(Error::is_out_of_memory) {
        return separate;
    }
    // Strided ranges can interleave without sharing a member.
    Limit::UnbackedValues
        .check(count.max(0) as usize, "the number of members in interleaved ranges")?;
    let mut ids = Vec::new();
    for run in runs {
        let wanted = (count.max(0) as usize + 1).saturating_sub(ids.len());
        limits::extend(&mut ids, Members::from_runs([run])?.iter().take(wanted))?;
    }
    ids.sort_unstable();
    Members::from_sorted(ids)
}
