//! Translates expressions that do not depend on xi into a [`ParameterRule`], and finds where each
//! element's values lie for it.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::columns::{Columns, LoadedMembers, Varying};
use super::expr::{Expr, ExprId, Exprs, Lookup};
use crate::array::Members;
use crate::error::{Result, bail};
use crate::limits;
use crate::mesh::{Operation, ParameterRule, Read};
use crate::model::ObjectId;

/// An array of reals that parameters are read from.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Origin {
    Table(ObjectId),
    /// By its position in the plan's timing.
    Track(usize),
    /// The numbers that follow from the time.
    OfTime,
}

pub(super) type Origins = IndexSet<Origin, FxBuildHasher>;

/// What a column of starts has for each element.
enum Start<'e> {
    Zero,
    /// Where the values begin of this lookup, and of all that differ from it by a fixed distance.
    Position(&'e Lookup),
    Member(ExprId),
}

pub(super) struct Translation<'e> {
    exprs: &'e Exprs,
    /// The step that is taken of each array whose time is open.
    step: usize,
    operations: Vec<Operation>,
    columns: Vec<Start<'e>>,
    /// The column of each kind of lookup.
    positions: FxHashMap<Varying, usize>,
}

impl Exprs {
    /// The array and the place in it, if an expression only reads a stored real.
    pub(super) fn stored(&self, id: ExprId) -> Option<(Origin, &Lookup)> {
        match self[id] {
            Expr::AtTime([lookup], track) => Some((Origin::Track(track), self.lookup(lookup)?.0)),
            _ => {
                let (lookup, table) = self.lookup(id)?;
                table.range.is_none().then_some((Origin::Table(table.id), lookup))
            }
        }
    }

    /// `[element][expression]`, for a plan whose time is open and is taken at `step`. A member that
    /// does not exist is -1. The second result is the first element that lacks some value.
    pub fn values(
        &self,
        ids: &[ExprId],
        elements: &Members,
        step: usize,
    ) -> Result<(Vec<f64>, Option<i32>)> {
        let mut origins = Origins::default();
        let mut translation = Translation::of(self, ids, step, &mut origins);
        let rule = ParameterRule { operations: translation.take_operations(), angles: None };
        let load = |origin: &Origin| match origin {
            Origin::Table(id) => self.tables[id].data.load()?.reals(),
            _ => bail!(Internal, "a plan with an open time has a timing"),
        };
        let loaded = origins.iter().map(load).collect::<Result<Vec<_>>>()?;
        let arrays: Vec<_> = loaded.iter().map(|array| &array[..]).collect();
        let mut values = rule.reserve(limits::product([elements.len(), ids.len()])?)?;
        let mut undefined = None;
        Columns::over(self, &mut LoadedMembers::default(), elements, |chunk| {
            let mut starts = limits::filled(0, chunk.elements.len() * translation.width())?;
            translation.find_starts(chunk, &mut starts)?;
            for starts in starts.chunks(translation.width()) {
                rule.append(starts, &arrays, &mut values);
            }
            undefined = undefined.or(chunk.undefined().next());
            Ok(())
        })?;
        Ok((values, undefined))
    }
}

impl<'e> Translation<'e> {
    /// The arrays that are read are added to `origins`, and are known by their positions there.
    pub fn of(exprs: &'e Exprs, ids: &[ExprId], step: usize, origins: &mut Origins) -> Self {
        let (columns, positions) = (vec![Start::Zero], FxHashMap::default());
        let mut translation = Self { exprs, step, operations: Vec::new(), columns, positions };
        ids.iter().for_each(|&id| translation.push(id, origins));
        translation
    }

    pub fn take_operations(&mut self) -> Vec<Operation> {
        std::mem::take(&mut self.operations)
    }

    /// The number of starts that an element has.
    pub fn width(&self) -> usize {
        self.columns.len()
    }

    fn read(&mut self, id: ExprId, origins: &mut Origins) -> Option<Read> {
        let (origin, column, offset) = match self.exprs[id] {
            Expr::OfTime(position) => (Origin::OfTime, 0, position),
            _ => {
                let (origin, lookup) = self.exprs.stored(id)?;
                let (varying, offset) = self.exprs.split(lookup);
                let column = self.positions.entry((lookup.table, varying)).or_insert_with(|| {
                    self.columns.push(Start::Position(lookup));
                    self.columns.len() - 1
                });
                (origin, *column, offset)
            }
        };
        Some(Read { array: origins.insert_full(origin).0 as u32, column: column as u32, offset })
    }

    /// Adds the operations that push an expression's value. The walker has limited its depth.
    fn push(&mut self, id: ExprId, origins: &mut Origins) {
        let operation = match self.exprs[id] {
            _ if let Some(read) = self.read(id, origins) => Operation::Push(read),
            Expr::Number(bits) => Operation::PushNumber(f64::from_bits(bits)),
            Expr::AllSteps { ref steps, .. } => return self.push(steps[self.step], origins),
            Expr::Product([left, right]) => {
                self.push(left, origins);
                match self.read(right, origins) {
                    Some(read) => Operation::Scale(read),
                    None => {
                        self.push(right, origins);
                        Operation::Product
                    }
                }
            }
            Expr::Sum(operands) => {
                operands.into_iter().for_each(|operand| self.push(operand, origins));
                Operation::Sum
            }
            Expr::Blend { steps, weight, rounding } => {
                steps.into_iter().for_each(|step| self.push(step, origins));
                Operation::Blend(rounding, f64::from_bits(weight))
            }
            _ => {
                self.columns.push(Start::Member(id));
                Operation::PushMember(self.columns.len() as u32 - 1)
            }
        };
        self.operations.push(operation);
    }

    /// Fills `[element][column]`, which begins as zeros.
    pub fn find_starts(&self, chunk: &mut Columns<'_>, starts: &mut [usize]) -> Result<()> {
        for (column, start) in self.columns.iter().enumerate() {
            let slots = starts[column..].iter_mut().step_by(self.width());
            if let Start::Position(lookup) = start {
                let (positions, _) = chunk.positions(lookup)?;
                slots.zip(positions.iter()).for_each(|(slot, &position)| *slot = position);
            } else if let &Start::Member(id) = start {
                let members = chunk.members(id)?;
                slots.zip(members.iter()).for_each(|(slot, &member)| *slot = member as usize);
            }
        }
        Ok(())
    }
}
