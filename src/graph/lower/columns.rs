//! Follows connectivity for many elements at once.
//!
//! Given an expression that does not depend on xi, it finds for each element the member that the
//! expression yields, or the position in a table that it reads. No real value is read here.

use std::collections::hash_map::Entry;
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::expr::{Expr, ExprId, Exprs, Lookup};
use crate::array::Members;
use crate::error::{Result, bail};
use crate::graph::Table;
use crate::limits::{self, Limit};
use crate::model::ObjectId;

/// The position of a value that does not exist. A member that does not exist is -1.
pub(crate) const NOWHERE: usize = usize::MAX;

/// The most elements that are worked on together, so that their columns stay in the cache.
const CHUNK: usize = 1024;

/// Keeps tables of members in memory while they are worked on.
#[derive(Default)]
pub(crate) struct LoadedMembers(FxHashMap<ObjectId, Arc<Vec<i32>>>);

impl LoadedMembers {
    pub fn ints(&mut self, table: &Table) -> Result<Arc<Vec<i32>>> {
        Ok(match self.0.entry(table.id) {
            Entry::Occupied(entry) => entry.get().clone(),
            Entry::Vacant(entry) => entry.insert(table.data.load()?.ints()?).clone(),
        })
    }
}

/// A table, and the indexes of a lookup in it that vary, as [`Exprs::split`] gives them.
pub(super) type Varying = (ObjectId, Vec<Option<ExprId>>);

/// Expressions for some elements. Each result has an entry for each of them.
pub(crate) struct Columns<'c> {
    exprs: &'c Exprs,
    loaded: &'c mut LoadedMembers,
    pub elements: Rc<[i32]>,
    /// Set for each element for which some value that was asked for does not exist.
    is_undefined: Vec<bool>,
    members: FxHashMap<ExprId, Rc<[i32]>>,
    starts: FxHashMap<Varying, Rc<[usize]>>,
}

impl<'c> Columns<'c> {
    /// Calls `work` for one chunk of the elements after another.
    pub fn over(
        exprs: &Exprs,
        loaded: &mut LoadedMembers,
        elements: &Members,
        mut work: impl FnMut(&mut Columns<'_>) -> Result<()>,
    ) -> Result<()> {
        Limit::UnbackedValues.check(elements.len(), "the number of elements")?;
        let mut remaining = elements.iter();
        loop {
            let elements: Rc<[i32]> = remaining.by_ref().take(CHUNK).collect();
            if elements.is_empty() {
                return Ok(());
            }
            let is_undefined = vec![false; elements.len()];
            work(&mut Columns {
                exprs,
                loaded,
                elements,
                is_undefined,
                members: FxHashMap::default(),
                starts: FxHashMap::default(),
            })?;
        }
    }

    /// The elements for which some value that was asked for does not exist.
    pub fn undefined(&self) -> impl Iterator<Item = i32> {
        let flagged = self.elements.iter().zip(&self.is_undefined);
        flagged.filter_map(|(&element, &is_undefined)| is_undefined.then_some(element))
    }

    /// The values of an ensemble-valued expression.
    pub fn members(&mut self, id: ExprId) -> Result<Rc<[i32]>> {
        if let Some(members) = self.members.get(&id) {
            return Ok(members.clone());
        }
        limits::expect_room_for::<i32>(2 * self.elements.len())?;
        let members: Rc<[i32]> = match (&self.exprs[id], self.exprs.lookup(id)) {
            (Expr::Element, _) => self.elements.clone(),
            (&Expr::Number(bits), _) => {
                vec![f64::from_bits(bits) as i32; self.elements.len()].into()
            }
            (_, Some((lookup, table))) => {
                let (values, (starts, offset)) =
                    (self.loaded.ints(table)?, self.positions(lookup)?);
                let is_member = |&value: &i32| {
                    table.range.as_ref().is_none_or(|members| members.contains(value))
                };
                starts
                    .iter()
                    .map(|start| {
                        values
                            .get(start.saturating_add(offset))
                            .copied()
                            .filter(is_member)
                            .unwrap_or(-1)
                    })
                    .collect()
            }
            (other, _) => bail!(Internal, "{other:?} is used as an index"),
        };
        self.is_undefined
            .iter_mut()
            .zip(members.iter())
            .for_each(|(flag, &member)| *flag |= member < 0);
        self.members.insert(id, members.clone());
        Ok(members)
    }

    /// Where a lookup's values lie in its table: at an offset from each element's start, which may
    /// be [`NOWHERE`].
    pub fn positions(&mut self, lookup: &Lookup) -> Result<(Rc<[usize]>, usize)> {
        let (varying, offset) = self.exprs.split(lookup);
        let key = (lookup.table, varying);
        if let Some(starts) = self.starts.get(&key) {
            return Ok((starts.clone(), offset));
        }
        let table = &self.exprs.tables[&lookup.table];
        let columns = key
            .1
            .iter()
            .map(|index| index.map(|index| self.members(index)).transpose())
            .collect::<Result<Vec<_>>>()?;
        limits::expect_room_for::<usize>(2 * self.elements.len())?;
        let mut starts = vec![0; self.elements.len()];
        if let Some(keys) = &table.keys {
            let mut wanted = vec![0; keys.width];
            for (element, start) in starts.iter_mut().enumerate() {
                wanted
                    .iter_mut()
                    .zip(columns.iter().flatten())
                    .for_each(|(member, column)| *member = column[element]);
                *start = keys.row(&wanted).map_or(NOWHERE, |row| row * table.row_len);
            }
        }
        for (axis, column) in table.axes.iter().zip(&columns).skip(table.sparse_count()) {
            for (start, &member) in
                starts.iter_mut().zip(column.iter().flat_map(|column| column.iter()))
            {
                *start = start.saturating_add(axis.offset(member).unwrap_or(NOWHERE));
            }
        }
        self.is_undefined
            .iter_mut()
            .zip(&starts)
            .for_each(|(flag, &start)| *flag |= start == NOWHERE);
        Ok((self.starts.entry(key).or_insert(starts.into()).clone(), offset))
    }
}
