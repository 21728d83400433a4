//! Walks the graph with expressions in place of numbers, for one class of elements.
//!
//! What is the same for the whole class is worked out, and the rest stays an expression. The walk is
//! interrupted where the elements choose differently, or where no expression can say what happens.

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::columns::{self, Columns, LoadedMembers, NOWHERE};
use super::expr::{Expr, ExprId, Exprs, Lookup};
use super::timing::{self, OfTime, StepTrack, Timing};
use crate::array::Members;
use crate::basis::Basis;
use crate::error::{Error, ErrorKind, Result};
use crate::graph::walk::{BindScope, Semantics, Walker};
use crate::graph::{ExternalFunction, Formula, Graph, Interpolator, Table, TimeInterpolator};
use crate::limits;
use crate::math::Conversion;
use crate::mesh::Between;
use crate::model::{Choice, ObjectId};

/// A class of elements, with what is known to hold for all of them.
#[derive(Clone, Default)]
pub(super) struct Pending {
    pub elements: Members,
    /// The delegate of a piecewise evaluator for an index. None means that the index has a fault.
    choices: FxHashMap<(ObjectId, ExprId), Option<ObjectId>>,
    /// The lookups by element, as from [`Exprs::split`], that have an entry for each element.
    present: FxHashSet<columns::Varying>,
}

impl Pending {
    pub fn of(elements: Members) -> Self {
        Self { elements, ..Self::default() }
    }
}

pub(super) enum Interruption {
    Divided(Vec<Pending>),
    Irreducible,
    Fault(Error),
}

impl From<Error> for Interruption {
    fn from(error: Error) -> Self {
        Self::Fault(error)
    }
}

pub(super) struct Symbolic<'g> {
    graph: &'g Graph,
    pub exprs: Exprs,
    pub timing: Timing,
    loaded: LoadedMembers,
    pub class: Pending,
    pub layout: Option<ObjectId>,
}

impl<'g> Symbolic<'g> {
    pub fn new(graph: &'g Graph) -> Self {
        Self {
            graph,
            exprs: Exprs::default(),
            timing: Timing::default(),
            loaded: LoadedMembers::default(),
            class: Pending::default(),
            layout: None,
        }
    }

    /// The position in the timing of a number, or of one that follows from the time.
    fn timed(&mut self, id: ExprId) -> Option<usize> {
        match self.exprs[id] {
            Expr::OfTime(position) => Some(position),
            Expr::Number(bits) => self.timing.add(self.graph, OfTime::Number(bits)),
            _ => None,
        }
    }

    fn of_time(&mut self, number: OfTime) -> Option<ExprId> {
        let position = self.timing.add(self.graph, number)?;
        Some(self.exprs.add(Expr::OfTime(position)))
    }

    fn converted(&mut self, value: ExprId, conversion: Conversion, is_time: bool) -> ExprId {
        let bits = conversion.to_bits();
        let known = match self.exprs[value] {
            Expr::Number(number) => {
                Some(self.number(timing::convert(f64::from_bits(number), conversion, is_time)))
            }
            Expr::OfTime(operand) => {
                self.of_time(OfTime::Converted { operand, conversion: bits, is_time })
            }
            _ => None,
        };
        known.unwrap_or_else(|| self.exprs.add(Expr::Convert([value], bits)))
    }

    /// A formula of numbers is a number, and likewise for those that follow from the time.
    fn folded(
        &mut self,
        formula: &Formula,
        operands: &[ExprId],
        component: usize,
    ) -> Option<ExprId> {
        let numbers: Option<Vec<_>> = operands.iter().map(|&id| self.exprs.number(id)).collect();
        if let Some(numbers) = numbers {
            return Some(self.number(timing::apply(formula, &numbers, component)?));
        }
        let operands = operands.iter().map(|&id| self.timed(id)).collect::<Option<_>>()?;
        self.of_time(OfTime::Formula { evaluator: formula.id, operands, component })
    }

    /// Divides the class by the delegate that each element chooses.
    fn divide(&mut self, id: ObjectId, choice: &Choice, index: ExprId) -> Result<Vec<Pending>> {
        let mut parts: IndexMap<Option<ObjectId>, Vec<i32>, rustc_hash::FxBuildHasher> =
            IndexMap::default();
        Columns::over(&self.exprs, &mut self.loaded, &self.class.elements, |columns| {
            for (&element, &key) in
                columns.elements.clone().iter().zip(columns.members(index)?.iter())
            {
                match choice.delegate(key) {
                    _ if key < 0 => limits::push(parts.entry(None).or_default(), element)?,
                    None => {}
                    delegate => limits::push(parts.entry(delegate).or_default(), element)?,
                }
            }
            Ok(())
        })?;
        let part = |(delegate, elements): (_, Vec<i32>)| {
            limits::expect_room(512 + 64 * (self.class.choices.len() + self.class.present.len()))?;
            let mut part =
                Pending { elements: Members::from_sorted(elements)?, ..self.class.clone() };
            part.choices.insert((id, index), delegate);
            Ok(part)
        };
        parts.into_iter().map(part).collect()
    }

    /// The elements of the class for which a lookup by element has an entry.
    fn with_entry(&mut self, table: &Table, lookup: &Lookup) -> Result<Members> {
        let elements = &self.class.elements;
        if self.exprs[lookup.indexes[0]] == Expr::Element
            && table.leading().is_some_and(|(rows, _)| rows == elements)
        {
            return Ok(elements.clone());
        }
        let mut present = Vec::new();
        Columns::over(&self.exprs, &mut self.loaded, elements, |columns| {
            let (starts, _) = columns.positions(lookup)?;
            limits::extend(
                &mut present,
                columns
                    .elements
                    .iter()
                    .zip(starts.iter())
                    .filter(|(_, start)| **start != NOWHERE)
                    .map(|(element, _)| *element),
            )
        })?;
        Members::from_sorted(present)
    }

    /// The sum or product of two values. Of fields it is a field, if it is linear in their parameters.
    fn combine(
        &mut self,
        make: fn([ExprId; 2]) -> Expr,
        operands: [ExprId; 2],
    ) -> Result<ExprId, Interruption> {
        if !operands.iter().any(|&operand| self.exprs.varies_in_element(operand)) {
            return self.plain(make(operands));
        }
        let is_sum = matches!(make(operands), Expr::Sum(_));
        let (basis, pairs): (_, Vec<_>) =
            match operands.map(|operand| (operand, self.exprs[operand].clone())) {
                [
                    (_, Expr::Interpolate { basis, angle: None, parameters }),
                    (_, Expr::Interpolate { basis: other, angle: None, parameters: others }),
                ] if is_sum && basis == other => {
                    (basis, parameters.into_iter().zip(others).map(Into::into).collect())
                }
                [(_, Expr::Interpolate { basis, angle: None, parameters }), (factor, _)]
                | [(factor, _), (_, Expr::Interpolate { basis, angle: None, parameters })]
                    if !is_sum && !self.exprs.varies_in_element(factor) =>
                {
                    (basis, parameters.into_iter().map(|parameter| [parameter, factor]).collect())
                }
                _ => return Err(Interruption::Irreducible),
            };
        let parameters =
            pairs.into_iter().map(|pair| self.plain(make(pair))).collect::<Result<_, _>>()?;
        Ok(self.exprs.add(Expr::Interpolate { basis, angle: None, parameters }))
    }

    /// Adds an expression whose operands may depend on neither xi nor, by itself, an open time.
    fn plain(&mut self, expr: Expr) -> Result<ExprId, Interruption> {
        if expr.operands().iter().any(|&operand| {
            self.exprs.varies_in_element(operand) || self.exprs[operand] == Expr::Time
        }) {
            return Err(Interruption::Irreducible);
        }
        Ok(self.exprs.add(expr))
    }
}

impl Semantics for Symbolic<'_> {
    type Value = ExprId;
    type Stop = Interruption;

    fn number(&mut self, value: f64) -> ExprId {
        self.exprs.add(Expr::Number(value.to_bits()))
    }

    fn choose(
        &mut self,
        id: ObjectId,
        choice: &Choice,
        index: ExprId,
    ) -> Result<ObjectId, Interruption> {
        if let Some(key) = self.exprs.number(index) {
            return Ok(choice
                .delegate(key as i32)
                .ok_or_else(|| self.graph.no_delegate(id, choice, key as i32))?);
        }
        match (self.class.choices.get(&(id, index)), choice.default) {
            (Some(&Some(delegate)), _) => Ok(delegate),
            (Some(None), _) => Err(self
                .graph
                .blame(
                    id,
                    Error::new(ErrorKind::Undefined, "its index has no value in some elements"),
                )
                .into()),
            (None, Some(default))
                if choice.entries.is_empty() && self.exprs[index] == Expr::Element =>
            {
                Ok(default)
            }
            (None, _) => Err(Interruption::Divided(self.divide(id, choice, index)?)),
        }
    }

    fn look_up(
        &mut self,
        table: &Arc<Table>,
        indexes: Vec<ExprId>,
        component: usize,
    ) -> Result<ExprId, Interruption> {
        let numbers: Option<Vec<_>> =
            indexes.iter().map(|&index| Some(self.exprs.number(index)? as i32)).collect();
        match numbers {
            Some(numbers) if table.range.is_some() => {
                return Ok(self.number(self.graph.entry(table, &numbers, component)?));
            }
            Some(numbers) if table.position(&numbers).is_none() => {
                return Err(self.graph.no_entry(table, &numbers).into());
            }
            _ => {}
        }
        self.exprs.tables.entry(table.id).or_insert_with(|| table.clone());
        let lookup = Lookup { table: table.id, indexes, component };
        let is_element = |index: &ExprId| self.exprs[*index] == Expr::Element;
        let is_by_element = lookup.indexes.iter().any(is_element)
            && lookup
                .indexes
                .iter()
                .all(|index| is_element(index) || self.exprs.number(*index).is_some());
        if is_by_element
            && (table.keys.is_some() || table.is_partial)
            && self.class.present.insert((table.id, self.exprs.split(&lookup).0))
        {
            let elements = self.with_entry(table, &lookup)?;
            if elements.len() < self.class.elements.len() {
                return Err(Interruption::Divided(vec![Pending {
                    elements,
                    ..self.class.clone()
                }]));
            }
        }
        self.plain(Expr::Lookup(lookup))
    }

    fn call(
        walker: &mut Walker<'_, Self>,
        id: ObjectId,
        function: &ExternalFunction,
        scope: BindScope,
        component: usize,
    ) -> Result<ExprId, Interruption> {
        match function {
            ExternalFunction::Interpolate(interpolator) => interpolate(walker, interpolator, scope),
            ExternalFunction::InterpolateInTime(series) => pick_step(walker, id, series, scope),
            ExternalFunction::Shape(shape, _) => {
                Ok(walker.semantics.exprs.add(Expr::Shape(*shape)))
            }
            &ExternalFunction::Sum([a, b]) | &ExternalFunction::Product([a, b]) => {
                let operands = [walker.evaluate(a, scope, 0)?, walker.evaluate(b, scope, 0)?];
                walker.semantics.combine(
                    if matches!(function, ExternalFunction::Sum(_)) {
                        Expr::Sum
                    } else {
                        Expr::Product
                    },
                    operands,
                )
            }
            ExternalFunction::Formula(formula) => apply(walker, formula, scope, component),
            ExternalFunction::Member(_) | ExternalFunction::Host(_) => {
                Err(Interruption::Irreducible)
            }
        }
    }

    fn convert(&mut self, value: ExprId, conversion: Conversion) -> ExprId {
        self.converted(value, conversion, false)
    }

    fn convert_time(&mut self, time: ExprId, conversion: Conversion) -> ExprId {
        self.converted(time, conversion, true)
    }

    fn enter_layout(&mut self, id: ObjectId) {
        self.layout = Some(id);
    }
}

fn interpolate(
    walker: &mut Walker<'_, Symbolic<'_>>,
    interpolator: &Interpolator,
    scope: BindScope,
) -> Result<ExprId, Interruption> {
    let basis: &Basis = &interpolator.basis;
    for axis in 0..basis.dimension() {
        let coordinate = walker.evaluate(interpolator.chart, scope, axis)?;
        if walker.semantics.exprs[coordinate] != Expr::Xi(axis) {
            return Err(Interruption::Irreducible);
        }
    }
    let mut parameters = Vec::with_capacity(basis.len());
    for &component in &interpolator.order {
        let mut parameter = walker.evaluate(interpolator.parameters, scope, component)?;
        if let Some(scaling) = interpolator.scaling {
            let factor = walker.evaluate(scaling, scope, component)?;
            parameter = walker.semantics.plain(Expr::Product([parameter, factor]))?;
        }
        parameters.push(parameter);
    }
    walker.semantics.plain(Expr::Interpolate {
        basis: basis.clone(),
        angle: interpolator.angle,
        parameters,
    })
}

/// Where a formula of numbers is undefined it stays a formula, and evaluating the field says so.
fn apply(
    walker: &mut Walker<'_, Symbolic<'_>>,
    formula: &Formula,
    scope: BindScope,
    component: usize,
) -> Result<ExprId, Interruption> {
    let operands =
        formula.inputs.iter().map(|&(argument, picked)| walker.evaluate(argument, scope, picked));
    let operands = operands.collect::<Result<Vec<_>, _>>()?;
    if let Some(folded) = walker.semantics.folded(formula, &operands, component) {
        return Ok(folded);
    }
    let exprs = &mut walker.semantics.exprs;
    let applied = exprs.add(Expr::Formula { evaluator: formula.id, operands });
    Ok(exprs.add(Expr::Result([applied], component)))
}

fn pick_step(
    walker: &mut Walker<'_, Symbolic<'_>>,
    id: ObjectId,
    series: &TimeInterpolator,
    scope: BindScope,
) -> Result<ExprId, Interruption> {
    let time = walker.evaluate(series.time, scope, 0)?;
    let time = match walker.semantics.exprs[time] {
        Expr::Time => {
            limits::expect_growth(512 * series.times.len(), 128 * walker.semantics.exprs.len())?;
            let steps =
                (0..series.times.len()).map(|step| walker.evaluate(series.steps, scope, step));
            let steps = steps.collect::<Result<_, _>>()?;
            return walker.semantics.plain(Expr::AllSteps { interpolator: id, steps });
        }
        Expr::OfTime(time) => {
            if let Some(tracked) = follow_track(walker, id, series, time, scope)? {
                return Ok(tracked);
            }
            walker.semantics.timing.is_pinned = true;
            walker.semantics.timing.now(time)
        }
        Expr::Number(time) => f64::from_bits(time),
        _ => return Err(Interruption::Irreducible),
    };
    let Between { step, weight } = Between::new(&series.times, series.rounding, time)?;
    let earlier = walker.evaluate(series.steps, scope, step)?;
    if weight == 0.0 {
        return Ok(earlier);
    }
    let steps = [earlier, walker.evaluate(series.steps, scope, step + 1)?];
    walker.semantics.plain(Expr::Blend {
        steps,
        weight: weight.to_bits(),
        rounding: series.rounding,
    })
}

/// Walks through one step on behalf of all, if the steps are tables that are alike.
fn follow_track(
    walker: &mut Walker<'_, Symbolic<'_>>,
    interpolator: ObjectId,
    series: &TimeInterpolator,
    time: usize,
    scope: BindScope,
) -> Result<Option<ExprId>, Interruption> {
    let (graph, now) = (walker.graph, walker.semantics.timing.now(time));
    let Some(steps) = walker.source_of(series.steps, scope) else { return Ok(None) };
    let track = StepTrack { interpolator, time, steps };
    let (table, step) = match walker.semantics.timing.tracks.get(&track) {
        Some(&known) => known,
        None => {
            let Some(tables) = graph.steps_at(interpolator, steps, now) else { return Ok(None) };
            (tables.earlier.id, Between::new(&series.times, series.rounding, now)?.step)
        }
    };
    let lookup = walker.evaluate(series.steps, scope, step)?;
    let Symbolic { exprs, timing, .. } = &mut walker.semantics;
    if exprs.lookup(lookup).is_none_or(|(lookup, _)| lookup.table != table) {
        return Ok(None);
    }
    let (position, _) = timing.tracks.insert_full(track, (table, step));
    Ok(Some(exprs.add(Expr::AtTime([lookup], position))))
}
