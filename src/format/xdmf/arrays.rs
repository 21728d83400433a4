//! Rearranges arrays, where possible without reading them.

use std::ops::Range;

use crate::array::{Data, NumberKind, Values};
use crate::error::{Result, bail};

/// An array of which `load` gives whole rows of `width` values.
pub(super) fn by_rows(
    rows: usize,
    width: usize,
    kind: NumberKind,
    load: impl Fn(Range<usize>) -> Result<Values> + Send + Sync + 'static,
) -> Data {
    Data::ranged(rows * width, kind, move |range| {
        if range.is_empty() {
            return Ok(Vec::<i32>::new().into());
        }
        let rows = range.start / width..range.end.div_ceil(width);
        let (skipped, len) = (range.start % width, rows.len() * width);
        let values = load(rows)?;
        let is_exact = len == range.len() || values.len() != len;
        if is_exact { Ok(values) } else { values.pick(skipped..skipped + range.len()) }
    })
}

/// The values in the rows at these positions, which must be in range.
pub(super) fn pick_rows(
    values: &Values,
    width: usize,
    rows: impl IntoIterator<Item = usize>,
) -> Result<Values> {
    values.pick(rows.into_iter().flat_map(|row| row * width..(row + 1) * width))
}

/// The first value of each part, then the second of each, and so on.
pub(super) fn interlace(kind: NumberKind, parts: &[Values]) -> Result<Values> {
    let (len, count) = (parts.first().map_or(0, Values::len), parts.len());
    if let Some(other) = parts.iter().find(|part| part.len() != len) {
        bail!(Read, "arrays of {len} and of {} values cannot be interlaced", other.len());
    }
    let positions = (0..len).flat_map(|row| (0..count).map(move |part| part * len + row));
    Values::join(kind, parts)?.pick(positions)
}

/// The same values as numbers of `kind`.
pub(super) fn as_kind(data: &Data, kind: NumberKind) -> Data {
    if data.kind() == kind {
        return data.clone();
    }
    let source = data.clone();
    Data::ranged(data.len(), kind, move |range| source.load_range(range))
}

/// Whether two arrays hold the same numbers. It reads them only if it must.
pub(super) fn are_equal(a: &Data, b: &Data) -> Result<bool> {
    /// Arrays that differ mostly do so within this many values.
    const HEAD: usize = 1 << 10;
    if a.is_same(b) || a.len() != b.len() {
        return Ok(a.is_same(b));
    }
    if let (Some(a), Some(b)) = (a.as_lattice(), b.as_lattice()) {
        return Ok(a == b);
    }
    let agree = |len: usize| -> Result<bool> {
        let (a, b) = (a.load_range(0..len)?, b.load_range(0..len)?);
        Ok(b.to_kind(a.kind()).is_ok_and(|b| a == b))
    };
    Ok((a.len() <= 16 * HEAD || agree(HEAD)?) && agree(a.len())?)
}
