//! Flat arrays that are shared without copying, and that can load when first used.
//!
//! A reader wraps its values, or a way to load them, as `Data`. Whoever needs the numbers loads
//! `Values` from it. So a model opens without reading its arrays, and a conversion holds few at
//! once.

use std::fmt;
use std::ops::Range;
use std::sync::{Arc, Mutex, Weak};

use crate::error::{Result, bail, error};
use crate::io::token::Token;
use crate::limits::{self, Limit};

/// How an array's numbers are held.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum NumberKind {
    /// 32 bits: identifiers, ensemble members and booleans.
    Int,
    /// 64 bits: the values of integer fields.
    Long,
    Real,
}

/// Numbers in memory. A clone shares them.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Values {
    Int(Arc<Vec<i32>>),
    Long(Arc<Vec<i64>>),
    Real(Arc<Vec<f64>>),
}

/// 2^63, the first real past the 64-bit integers.
const PAST_LONG: f64 = -(i64::MIN as f64);

pub(super) fn whole(value: f64) -> Option<i64> {
    (value.fract() == 0.0 && (-PAST_LONG..PAST_LONG).contains(&value)).then_some(value as i64)
}

fn convert<S: Copy + fmt::Display, T>(
    values: &[S],
    wanted: &str,
    exact: impl Fn(S) -> Option<T>,
) -> Result<Arc<Vec<T>>> {
    let mut converted = limits::reserve(values.len())?;
    for (position, &value) in (1..).zip(values) {
        let inexact = || error!(Read, "value {position} is {value}, which is not exactly {wanted}");
        converted.push(exact(value).ok_or_else(inexact)?);
    }
    Ok(Arc::new(converted))
}

impl NumberKind {
    /// The kind that holds the numbers of both.
    pub fn wider(self, other: Self) -> Self {
        if self == Self::Real || other == Self::Int { self } else { other }
    }
}

impl Values {
    /// The token of these values, as the stretch of an array that starts at `first`.
    pub fn token(&self, first: usize) -> Token {
        let first = first as u64;
        match self {
            Self::Int(values) => Token::of_words(first, values.iter().map(|&value| value as u64)),
            Self::Long(values) => Token::of_words(first, values.iter().map(|&value| value as u64)),
            Self::Real(values) => {
                Token::of_words(first, values.iter().map(|value| value.to_bits()))
            }
        }
    }

    pub fn len(&self) -> usize {
        match self {
            Self::Int(values) => values.len(),
            Self::Long(values) => values.len(),
            Self::Real(values) => values.len(),
        }
    }

    pub fn kind(&self) -> NumberKind {
        match self {
            Self::Int(_) => NumberKind::Int,
            Self::Long(_) => NumberKind::Long,
            Self::Real(_) => NumberKind::Real,
        }
    }

    /// The values as 32-bit integers. Like its siblings, this fails rather than change a value.
    pub fn ints(&self) -> Result<Arc<Vec<i32>>> {
        let wanted = "a 32-bit integer";
        match self {
            Self::Int(values) => Ok(values.clone()),
            Self::Long(values) => convert(values, wanted, |v| v.try_into().ok()),
            Self::Real(values) => convert(values, wanted, |v| whole(v)?.try_into().ok()),
        }
    }

    pub fn longs(&self) -> Result<Arc<Vec<i64>>> {
        let wanted = "a 64-bit integer";
        match self {
            Self::Int(values) => convert(values, wanted, |v| Some(v.into())),
            Self::Long(values) => Ok(values.clone()),
            Self::Real(values) => convert(values, wanted, whole),
        }
    }

    pub fn reals(&self) -> Result<Arc<Vec<f64>>> {
        let wanted = "a double";
        match self {
            Self::Int(values) => convert(values, wanted, |v| Some(v.into())),
            Self::Long(values) => {
                convert(values, wanted, |v| (whole(v as f64)? == v).then_some(v as f64))
            }
            Self::Real(values) => Ok(values.clone()),
        }
    }

    pub fn to_kind(&self, kind: NumberKind) -> Result<Self> {
        Ok(match kind {
            NumberKind::Int => Self::Int(self.ints()?),
            NumberKind::Long => Self::Long(self.longs()?),
            NumberKind::Real => Self::Real(self.reals()?),
        })
    }

    /// The values at `positions`, which must be in range.
    pub fn pick(&self, positions: impl IntoIterator<Item = usize>) -> Result<Self> {
        let positions = positions.into_iter();
        Ok(match self {
            Self::Int(values) => limits::collect(positions.map(|p| values[p]))?.into(),
            Self::Long(values) => limits::collect(positions.map(|p| values[p]))?.into(),
            Self::Real(values) => limits::collect(positions.map(|p| values[p]))?.into(),
        })
    }

    /// The parts one after another, as numbers of `kind`.
    pub fn join(kind: NumberKind, parts: &[Self]) -> Result<Self> {
        fn join<T: Copy>(
            parts: &[Values],
            get: fn(&Values) -> Result<Arc<Vec<T>>>,
        ) -> Result<Vec<T>> {
            let mut all = limits::reserve(parts.iter().map(Values::len).sum())?;
            for part in parts {
                all.extend_from_slice(&get(part)?);
            }
            Ok(all)
        }
        Ok(match (parts, kind) {
            ([only], _) => only.to_kind(kind)?,
            (_, NumberKind::Int) => join(parts, Self::ints)?.into(),
            (_, NumberKind::Long) => join(parts, Self::longs)?.into(),
            (_, NumberKind::Real) => join(parts, Self::reals)?.into(),
        })
    }
}

macro_rules! from_vec {
    ($($number:ty => $variant:ident),+) => {$(
        impl From<Vec<$number>> for Values {
            fn from(values: Vec<$number>) -> Self {
                Self::$variant(Arc::new(values))
            }
        }

        impl From<Vec<$number>> for Data {
            fn from(values: Vec<$number>) -> Self {
                Values::from(values).into()
            }
        }
    )+};
}
from_vec!(i32 => Int, i64 => Long, f64 => Real);

/// Values that are remembered only for as long as someone uses them.
#[derive(Default)]
struct WeakValues {
    ints: Weak<Vec<i32>>,
    longs: Weak<Vec<i64>>,
    reals: Weak<Vec<f64>>,
}

impl WeakValues {
    fn get(&self) -> Option<Values> {
        (self.ints.upgrade().map(Values::Int))
            .or_else(|| self.longs.upgrade().map(Values::Long))
            .or_else(|| self.reals.upgrade().map(Values::Real))
    }

    fn remember(&mut self, values: &Values) {
        match values {
            Values::Int(values) => self.ints = Arc::downgrade(values),
            Values::Long(values) => self.longs = Arc::downgrade(values),
            Values::Real(values) => self.reals = Arc::downgrade(values),
        }
    }
}

type RangeLoader = dyn Fn(Range<usize>) -> Result<Values> + Send + Sync;

struct Lazy {
    len: usize,
    kind: NumberKind,
    load: Box<RangeLoader>,
    cache: Mutex<WeakValues>,
    lattice: Option<Vec<usize>>,
}

/// A flat array of known length and kind, which may still be on disk. A clone shares it.
///
/// An array on disk is read on each [`load`](Self::load), unless the values of an earlier one are
/// still in use. So an array with many time steps never holds more than those being worked on.
#[derive(Clone)]
pub(crate) struct Data(Repr);

#[derive(Clone)]
enum Repr {
    Loaded(Values),
    Lazy(Arc<Lazy>),
}

impl Data {
    /// An array that `load` gives whole.
    pub fn lazy(
        len: usize,
        kind: NumberKind,
        load: impl Fn() -> Result<Values> + Send + Sync + 'static,
    ) -> Self {
        Self::ranged(len, kind, move |range| {
            let all = expect_len(load()?, len)?;
            if range.len() == len { Ok(all) } else { all.pick(range) }
        })
    }

    /// An array of which `load` gives any range without reading the rest.
    pub fn ranged(
        len: usize,
        kind: NumberKind,
        load: impl Fn(Range<usize>) -> Result<Values> + Send + Sync + 'static,
    ) -> Self {
        Self::deferred(len, kind, Box::new(load), None)
    }

    fn deferred(
        len: usize,
        kind: NumberKind,
        load: Box<RangeLoader>,
        lattice: Option<Vec<usize>>,
    ) -> Self {
        Self(Repr::Lazy(Arc::new(Lazy { len, kind, load, cache: Mutex::default(), lattice })))
    }

    /// The connectivity of a structured grid with these node counts, each at least 2, x first.
    /// Nodes are numbered from 1 with x fastest. So are the cells, and the corners of each cell.
    pub fn lattice(nodes: &[usize]) -> Result<Self> {
        if limits::product(nodes.iter().copied())? > i32::MAX as usize
            || nodes.iter().any(|&n| n < 2)
        {
            bail!(Limit, "a structured grid needs 2 nodes along each axis, and under 2^31 in all");
        }
        let corners = 1 << nodes.len();
        let len = limits::product(nodes.iter().map(|n| n - 1).chain([corners]))?;
        let counts = nodes.to_vec();
        let node = move |position: usize| {
            let (mut cell, mut node, mut stride) = (position / corners, 1, 1);
            for (axis, count) in counts.iter().enumerate() {
                node += (cell % (count - 1) + (position >> axis & 1)) * stride;
                cell /= count - 1;
                stride *= count;
            }
            node as i32
        };
        let load = move |range: Range<usize>| {
            Limit::UnbackedValues.check(range.len(), "a structured grid's connectivity")?;
            let mut values = limits::reserve(range.len())?;
            values.extend(range.map(&node));
            Ok(values.into())
        };
        Ok(Self::deferred(len, NumberKind::Int, Box::new(load), Some(nodes.to_vec())))
    }

    /// The node counts, if this is a [`lattice`](Self::lattice).
    pub fn as_lattice(&self) -> Option<&[usize]> {
        match &self.0 {
            Repr::Lazy(lazy) => lazy.lattice.as_deref(),
            Repr::Loaded(_) => None,
        }
    }

    pub fn len(&self) -> usize {
        match &self.0 {
            Repr::Loaded(values) => values.len(),
            Repr::Lazy(lazy) => lazy.len,
        }
    }

    pub fn kind(&self) -> NumberKind {
        match &self.0 {
            Repr::Loaded(values) => values.kind(),
            Repr::Lazy(lazy) => lazy.kind,
        }
    }

    /// Whether both are clones of one array.
    pub fn is_same(&self, other: &Self) -> bool {
        self.identity() == other.identity()
    }

    /// A number that clones share, and that no other living array has.
    pub fn identity(&self) -> usize {
        match &self.0 {
            Repr::Loaded(Values::Int(values)) => Arc::as_ptr(values) as usize,
            Repr::Loaded(Values::Long(values)) => Arc::as_ptr(values) as usize,
            Repr::Loaded(Values::Real(values)) => Arc::as_ptr(values) as usize,
            Repr::Lazy(lazy) => Arc::as_ptr(lazy) as usize,
        }
    }

    pub fn load(&self) -> Result<Values> {
        self.load_range(0..self.len())
    }

    pub fn load_range(&self, range: Range<usize>) -> Result<Values> {
        if range.start > range.end || range.end > self.len() {
            bail!(Inconsistent, "values {range:?} lie outside an array of {}", self.len());
        }
        let is_whole = range.len() == self.len();
        let all = match &self.0 {
            Repr::Loaded(values) => values.clone(),
            Repr::Lazy(lazy) => {
                let mut cache = crate::process::wait::lock(&lazy.cache)?;
                match cache.get() {
                    Some(values) => values,
                    None => {
                        let values = expect_len((lazy.load)(range.clone())?, range.len())?
                            .to_kind(lazy.kind)?;
                        if is_whole {
                            cache.remember(&values);
                        }
                        return Ok(values);
                    }
                }
            }
        };
        if is_whole { Ok(all) } else { all.pick(range) }
    }

    /// The parts one after another, as the widest of their kinds.
    pub fn join(parts: Vec<Self>) -> Self {
        if let [only] = &parts[..] {
            return only.clone();
        }
        let kind =
            parts.iter().map(Self::kind).max_by_key(|&kind| kind as u8).unwrap_or(NumberKind::Int);
        let len = parts.iter().map(Self::len).fold(0, usize::saturating_add);
        Self::lazy(len, kind, move || {
            Values::join(kind, &parts.iter().map(Self::load).collect::<Result<Vec<_>>>()?)
        })
    }

    /// An array of `len` values of the same kind, which `derive` makes from this one when needed.
    pub fn map(
        &self,
        len: usize,
        derive: impl Fn(Values) -> Result<Values> + Send + Sync + 'static,
    ) -> Self {
        let source = self.clone();
        Self::lazy(len, self.kind(), move || derive(source.load()?))
    }
}

fn expect_len(values: Values, len: usize) -> Result<Values> {
    if values.len() != len {
        bail!(Read, "expected {len} values, found {}", values.len());
    }
    Ok(values)
}

impl From<Values> for Data {
    fn from(values: Values) -> Self {
        Self(Repr::Loaded(values))
    }
}

impl Default for Data {
    fn default() -> Self {
        Vec::<i32>::new().into()
    }
}

impl fmt::Debug for Data {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Data({} x {:?})", self.len(), self.kind())
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicUsize, Ordering};

    use super::*;

    #[test]
    fn conversions_never_change_a_value() {
        assert_eq!(*Values::from(vec![2.0, -0.0]).ints().unwrap(), [2, 0]);
        assert!(Values::from(vec![1.5]).ints().is_err());
        assert!(Values::from(vec![1i64 << 31]).ints().is_err());
        assert!(Values::from(vec![(1i64 << 53) + 1]).reals().is_err());
        assert!(Values::from(vec![i64::MAX]).reals().is_err());
    }

    #[test]
    fn a_lazy_array_is_held_only_while_it_is_used() {
        static LOADS: AtomicUsize = AtomicUsize::new(0);
        let data = Data::lazy(2, NumberKind::Real, || {
            LOADS.fetch_add(1, Ordering::Relaxed);
            Ok(vec![1.0, 2.0].into())
        });
        let held = data.load().unwrap();
        assert_eq!(data.load_range(1..2).unwrap(), vec![2.0].into());
        assert_eq!(LOADS.load(Ordering::Relaxed), 1);
        drop(held);
        data.load().unwrap();
        assert_eq!(LOADS.load(Ordering::Relaxed), 2);
    }

    #[test]
    fn a_lattice_numbers_x_fastest() {
        let cells = Data::lattice(&[3, 2]).unwrap().load().unwrap();
        assert_eq!(cells, vec![1, 2, 4, 5, 2, 3, 5, 6].into());
    }
}
