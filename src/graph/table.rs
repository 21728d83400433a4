//! A parameter evaluator's array, with the means to find a value in it.
//!
//! Indexes, orders and keys become a stride and a set of members for each axis, and the array's
//! size is checked against them. The values themselves stay unread.

use std::sync::{Arc, OnceLock};

use super::Graph;
use super::keys::Keys;
use crate::array::{Data, Members, NumberKind, Stored, Values};
use crate::error::{Error, Result, bail, error};
use crate::limits;
use crate::model::{Description, Kind, ObjectId};

#[derive(Clone, Debug)]
pub(crate) struct Axis {
    /// The index evaluator's type.
    pub ensemble: ObjectId,
    /// The members that have a place along a dense axis. For a sparse one, all of the ensemble's.
    pub members: Members,
    /// The place of each of those. It is empty if they lie in ascending order.
    places: Arc<Vec<u32>>,
    /// The distance between places, in values. It is 0 for a sparse axis.
    pub stride: usize,
}

impl Axis {
    /// How far along the array a member of a dense axis lies.
    #[inline]
    pub fn offset(&self, member: i32) -> Option<usize> {
        let position = self.members.position(member)?;
        Some(self.places.get(position).map_or(position, |&place| place as usize) * self.stride)
    }

    pub fn is_ascending(&self) -> bool {
        self.places.is_empty()
    }
}

#[derive(Debug)]
pub(crate) struct Table {
    pub id: ObjectId,
    /// The index evaluators, sparse ones first.
    pub indexes: Vec<ObjectId>,
    /// One for each index.
    pub axes: Vec<Axis>,
    pub keys: Option<Arc<Keys>>,
    /// Whether an order leaves out some members of a dense index.
    pub is_partial: bool,
    /// The number of values for each key, or in all. A vector's components vary fastest.
    pub row_len: usize,
    pub data: Data,
    /// The members of the value type, if that is an ensemble.
    pub range: Option<Members>,
    /// The values, once the interpreter has needed them.
    held: OnceLock<Values>,
}

impl Table {
    pub fn sparse_count(&self) -> usize {
        self.keys.as_ref().map_or(0, |keys| keys.width)
    }

    /// Where the value for these index values begins.
    #[inline]
    pub fn position(&self, indexes: &[i32]) -> Option<usize> {
        let (key, dense) = indexes.split_at(self.sparse_count());
        let row = match &self.keys {
            Some(keys)
                if key
                    .iter()
                    .zip(&self.axes)
                    .all(|(&member, axis)| axis.members.contains(member)) =>
            {
                keys.row(key)?
            }
            Some(_) => return None,
            None => 0,
        };
        dense
            .iter()
            .zip(&self.axes[key.len()..])
            .try_fold(row * self.row_len, |position, (&member, axis)| {
                Some(position + axis.offset(member)?)
            })
    }

    /// The elements of the slowest index in the order of the array, if each has one stretch of
    /// `stride` values to itself and they ascend.
    pub fn leading(&self) -> Option<(&Members, usize)> {
        match (&self.keys, self.axes.first()) {
            (Some(keys), _) => keys.is_plain().then_some((&keys.firsts, self.row_len)),
            (None, Some(axis))
                if axis.is_ascending() && axis.stride * axis.members.len() == self.row_len =>
            {
                Some((&axis.members, axis.stride))
            }
            _ => None,
        }
    }

    /// A table of just the rows for some members of its [`leading`](Self::leading) index, with
    /// their values. Its first index is then dense.
    pub fn with_rows(&self, members: Members, stride: usize, data: Data) -> Self {
        let mut table = Self { keys: None, row_len: data.len(), data, ..self.without_values() };
        table.axes[0] =
            Axis { ensemble: self.axes[0].ensemble, members, places: Arc::default(), stride };
        table
    }

    /// The same layout, which does not keep the array in memory.
    pub fn without_values(&self) -> Self {
        Self {
            indexes: self.indexes.clone(),
            axes: self.axes.clone(),
            keys: self.keys.clone(),
            data: Self::no_values(self.data.len()),
            range: self.range.clone(),
            held: OnceLock::new(),
            ..*self
        }
    }

    /// An array of which only the length is known.
    pub fn no_values(len: usize) -> Data {
        Data::lazy(len, NumberKind::Real, || bail!(Internal, "a layout was asked for its values"))
    }

    /// Whether the same index values lead to the same position in both tables.
    pub fn is_laid_out_like(&self, other: &Self) -> bool {
        let alike = |(a, b): (&Axis, &Axis)| {
            a.members == b.members && a.places == b.places && a.stride == b.stride
        };
        self.keys.as_ref().map(Arc::as_ptr) == other.keys.as_ref().map(Arc::as_ptr)
            && (self.axes.len(), self.data.len()) == (other.axes.len(), other.data.len())
            && self.axes.iter().zip(&other.axes).all(alike)
    }

    /// Whether both also have the same index evaluators, so that one can stand for the other.
    pub fn is_like(&self, other: &Self) -> bool {
        self.indexes == other.indexes && self.is_laid_out_like(other)
    }

    /// One value. The array stays in memory from now on.
    pub fn value(&self, position: usize) -> Result<f64> {
        let values = match self.held.get() {
            Some(values) => values,
            None => {
                let values = self.data.load()?;
                self.held.get_or_init(|| values)
            }
        };
        match values {
            Values::Real(values) => Ok(values[position]),
            Values::Int(values) => Ok(values[position].into()),
            Values::Long(_) => Ok(values.pick([position])?.reals()?[0]),
        }
    }
}

/// Whether an array of these extents can be read as one of these sizes, because one of the two
/// only divides the other's dimensions further.
fn fits(extents: &[usize], sizes: &[usize]) -> bool {
    let products = |list: &[usize]| -> Vec<usize> {
        let multiply = |product: &mut usize, &size: &usize| {
            *product = product.saturating_mul(size);
            Some(*product)
        };
        [1].iter().chain(list).scan(1, multiply).collect()
    };
    let (a, b) = (products(extents), products(sizes));
    a.last() == b.last()
        && (a.iter().all(|product| b.contains(product))
            || b.iter().all(|product| a.contains(product)))
}

impl Graph {
    pub fn table(&self, id: ObjectId) -> Result<Arc<Table>> {
        self.tables
            .get(id, || self.make_table(id).map(Arc::new).map_err(|error| self.blame(id, error)))
    }

    fn make_table(&self, id: ObjectId) -> Result<Table> {
        let model = &self.model;
        let (parameters, value_type) = (model.parameters(id)?, model.value_type(id)?);
        let source =
            parameters.values.ok_or_else(|| error!(Inconsistent, "it has no data source"))?;
        let is_reversed = self.lists_fastest_first(id)?;
        let mut axes = Vec::new();
        for (index, order) in parameters
            .sparse
            .iter()
            .map(|&index| (index, None))
            .chain(parameters.dense.iter().copied())
        {
            let ensemble = model.value_type(index)?;
            let axis = Axis {
                ensemble,
                members: self.members(ensemble)?,
                places: Arc::default(),
                stride: 0,
            };
            axes.push(match order {
                Some(order) => self.ordered(axis, order, is_reversed)?,
                None => axis,
            });
        }
        let mut fastest_first: Vec<_> = axes[parameters.sparse.len()..].iter_mut().collect();
        if !is_reversed {
            fastest_first.reverse();
        }
        let mut row_len = self.width(id);
        let mut sizes: Vec<_> = Some(row_len).filter(|&width| width > 1).into_iter().collect();
        for axis in fastest_first {
            axis.stride = row_len;
            row_len = limits::product([row_len, axis.members.len()])?;
            sizes.insert(0, axis.members.len());
        }
        let keys = match (parameters.description, parameters.keys) {
            (Some(Description::Keyed), Some(keys)) => {
                Some(self.keys_of(keys, parameters.sparse.len())?)
            }
            (Some(Description::Keyed), None) => bail!(Inconsistent, "it has no key data source"),
            _ => None,
        };
        sizes.splice(..0, keys.as_ref().map(|keys| keys.len()));
        let (data, extents) = match model.stored_type(value_type) {
            Stored::Boolean => model.flags(source)?,
            Stored::Int => self.integers.get(source, || model.array(source, NumberKind::Int))?,
            Stored::Long => model.array(source, NumberKind::Long)?,
            Stored::Real => model.array(source, NumberKind::Real)?,
        };
        if !fits(&extents, &sizes) {
            bail!(
                Inconsistent,
                "its indexes need an array of size {sizes:?}, but {} has size {extents:?}",
                model.label(source)
            );
        }
        let range = (model[value_type].kind() == Kind::Ensemble)
            .then(|| self.members(value_type))
            .transpose()?;
        let is_partial = axes.iter().any(|axis| {
            self.members(axis.ensemble).is_ok_and(|all| all.len() > axis.members.len())
        });
        Ok(Table {
            id,
            indexes: parameters.indexes().collect(),
            axes,
            keys,
            is_partial,
            row_len,
            data,
            range,
            held: OnceLock::new(),
        })
    }

    fn keys_of(&self, source: ObjectId, width: usize) -> Result<Arc<Keys>> {
        let keys = self.keys.get(source, || {
            let (data, extents) = self.model.array(source, NumberKind::Int)?;
            Keys::new(data.load()?.ints()?, extents.last().map_or(1, |&width| width.max(1)))
                .map(Arc::new)
        })?;
        if keys.width != width {
            bail!(
                Inconsistent,
                "it has {width} sparse indexes, but the keys in {} have {}",
                self.model.label(source),
                keys.width
            );
        }
        Ok(keys)
    }

    /// An order lists the member at each place. Iron's lists the place, from 1, of each member.
    fn ordered(&self, axis: Axis, order: ObjectId, is_inverse: bool) -> Result<Axis> {
        let list = self.model.array(order, NumberKind::Int)?.0.load()?.ints()?;
        let fault = |error: Error| error.context(format!("its order {}", self.model.label(order)));
        let allowed = if is_inverse { Members::counted(list.len()) } else { axis.members.clone() };
        if let Some(stranger) = list.iter().find(|&&entry| !allowed.contains(entry)) {
            return Err(fault(error!(
                Inconsistent,
                "{stranger} is not a member of {}",
                self.model.label(axis.ensemble)
            )));
        }
        let mut pairs: Vec<(i32, u32)> = limits::collect(list.iter().copied().zip(0..))?;
        pairs.sort_unstable();
        let mut members =
            Members::from_sorted(pairs.iter().map(|&(member, _)| member)).map_err(fault)?;
        let mut places = limits::collect(pairs.into_iter().map(|(_, place)| place))?;
        if is_inverse {
            if list.len() != axis.members.len() {
                return Err(fault(error!(
                    Inconsistent,
                    "expected {} entries, found {}",
                    axis.members.len(),
                    list.len()
                )));
            }
            (members, places) =
                (axis.members, limits::collect(list.iter().map(|&place| place as u32 - 1))?);
        }
        if places.is_sorted() {
            places.clear();
        }
        Ok(Axis { members, places: places.into(), ..axis })
    }

    /// The error for index values at which a table has nothing.
    pub fn no_entry(&self, table: &Table, indexes: &[i32]) -> Error {
        let model = &self.model;
        let pairs: Vec<_> = table
            .indexes
            .iter()
            .zip(indexes)
            .map(|(&index, value)| format!("{} = {value}", model.label(index)))
            .collect();
        let stranger = table.axes.iter().zip(indexes).find(|(axis, member)| {
            self.members(axis.ensemble).is_ok_and(|all| !all.contains(**member))
        });
        let cause = stranger.map(|(axis, member)| {
            format!(", since {member} is not a member of {}", model.label(axis.ensemble))
        });
        self.blame(
            table.id,
            error!(
                Undefined,
                "it has no value at {}{}",
                pairs.join(", "),
                cause.unwrap_or_default()
            ),
        )
    }
}
