//! Lowering: partial evaluation of a field's graph, with the element and xi left open.
//!
//! The graph is walked once for a whole class of elements. Where a choice differs within the class,
//! the class is divided and each part is walked again. What remains for each class is a
//! [`Plan`] of expressions, from which `gather` makes the compiled form.

mod columns;
mod expr;
mod gather;
mod narrow;

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use columns::{Columns, Loaded, NOWHERE};
pub(crate) use expr::{Expr, ExprId, Exprs, Lookup};
pub(crate) use gather::{Interpolation, compile};

use super::walk::{Scope, Semantics, Walker};
use super::{
    Between, Formula, Function, Graph, Interpolator, MeshArguments, Table, TimeInterpolator,
};
use crate::array::Members;
use crate::basis::Basis;
use crate::error::{Error, ErrorKind, Result};
use crate::math::Conversion;
use crate::model::{Choice, ObjectId};

/// What a free argument stands for.
#[derive(Clone, Copy)]
pub(crate) enum Input {
    Element,
    Chart(usize),
    Number(f64),
    OpenTime,
    Open,
}

impl MeshArguments {
    /// Without a time, that is left open.
    pub fn inputs(&self, dimension: usize, time: Option<f64>) -> Vec<(ObjectId, Input)> {
        let inputs = [
            (self.element, Input::Element),
            (self.chart, Input::Chart(dimension)),
            (self.time, time.map_or(Input::OpenTime, Input::Number)),
        ];
        inputs.into_iter().filter_map(|(argument, input)| Some((argument?, input))).collect()
    }
}

#[derive(Default)]
pub(crate) struct Plan {
    pub exprs: Exprs,
    pub classes: Vec<Class>,
    /// The elements for which the graph does not reduce to expressions.
    pub irreducible: Vec<Members>,
    /// The elements that should have a value, and have a fault instead.
    pub faulty: Vec<(Members, Error)>,
}

impl Plan {
    /// The elements that have a value, or should have one.
    pub fn elements(&self) -> Members {
        let faulty = self.faulty.iter().map(|(elements, _)| elements);
        Members::union(
            self.classes.iter().map(|class| &class.elements).chain(&self.irreducible).chain(faulty),
        )
    }
}

/// Elements that take the same way through the graph.
pub(crate) struct Class {
    pub elements: Members,
    pub components: Vec<ExprId>,
    /// For each component, the annotated layout that it came through.
    pub layouts: Vec<Option<ObjectId>>,
}

/// Lowers an evaluator for some elements. Those where a piecewise evaluator has no delegate, or a
/// dictionary has no key for the element, are in no part of the plan: the field is not defined there.
pub(crate) fn lower(
    graph: &Graph,
    evaluator: ObjectId,
    inputs: &[(ObjectId, Input)],
    elements: Members,
) -> Plan {
    let mut plan = Plan::default();
    let mut pending = vec![Pending { elements, ..Pending::default() }];
    let mut walker = Walker::new(
        graph,
        Symbolic {
            graph,
            exprs: Exprs::default(),
            loaded: Loaded::default(),
            class: Pending::default(),
            layout: None,
        },
    );
    for &(argument, input) in inputs {
        let exprs = match input {
            Input::Element => vec![Expr::Element],
            Input::Chart(dimension) => (0..dimension).map(Expr::Xi).collect(),
            Input::Number(value) => vec![Expr::Number(value.to_bits())],
            Input::Open => vec![Expr::Argument(argument)],
            Input::OpenTime => vec![Expr::Time],
        };
        let values = exprs.into_iter().map(|expr| walker.semantics.exprs.add(expr)).collect();
        walker.given.push((argument, values));
    }
    while let Some(class) = pending.pop() {
        let elements = class.elements.clone();
        if elements.is_empty() {
            continue;
        }
        walker.semantics.class = class;
        let width = match graph.field_width(evaluator) {
            Ok(width) => width,
            Err(error) => {
                plan.faulty.push((elements, error));
                continue;
            }
        };
        let lowered = (0..width).map(|component| {
            let expr = walker.component(evaluator, component);
            let layout = walker.semantics.layout.take();
            Ok((expr?, layout))
        });
        match lowered.collect() {
            Ok((components, layouts)) => plan.classes.push(Class { elements, components, layouts }),
            Err(Stop::Divided(parts)) => pending.extend(parts.into_iter().rev()),
            Err(Stop::Irreducible) => plan.irreducible.push(elements),
            Err(Stop::Fault(error)) => plan.faulty.push((elements, error)),
        }
    }
    Plan { exprs: walker.semantics.exprs, ..plan }
}

/// A class of elements, with what is known to hold for all of them.
#[derive(Clone, Default)]
struct Pending {
    elements: Members,
    /// The delegate of a piecewise evaluator for an index. None means that the index has a fault.
    choices: FxHashMap<(ObjectId, ExprId), Option<ObjectId>>,
    /// The lookups by element, as from [`Exprs::split`], that have an entry for each element.
    present: FxHashSet<columns::Varying>,
}

enum Stop {
    Divided(Vec<Pending>),
    Irreducible,
    Fault(Error),
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Fault(error)
    }
}

struct Symbolic<'g> {
    graph: &'g Graph,
    exprs: Exprs,
    loaded: Loaded,
    class: Pending,
    layout: Option<ObjectId>,
}

impl Symbolic<'_> {
    /// Divides the class by the delegate that each element chooses.
    fn divide(&mut self, id: ObjectId, choice: &Choice, index: ExprId) -> Result<Vec<Pending>> {
        let mut parts: IndexMap<Option<ObjectId>, Vec<i32>, rustc_hash::FxBuildHasher> =
            IndexMap::default();
        Columns::over(&self.exprs, &mut self.loaded, &self.class.elements, |columns| {
            for (&element, &key) in
                columns.elements.clone().iter().zip(columns.members(index)?.iter())
            {
                match choice.delegate(key) {
                    _ if key < 0 => parts.entry(None).or_default().push(element),
                    None => {}
                    delegate => parts.entry(delegate).or_default().push(element),
                }
            }
            Ok(())
        })?;
        let part = |(delegate, elements): (_, Vec<i32>)| {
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
            present.extend(
                columns
                    .elements
                    .iter()
                    .zip(starts.iter())
                    .filter(|(_, start)| **start != NOWHERE)
                    .map(|(element, _)| element),
            );
            Ok(())
        })?;
        Members::from_sorted(present)
    }

    /// The sum or product of two values. Of fields it is a field, if it is linear in their parameters.
    fn combine(
        &mut self,
        make: fn([ExprId; 2]) -> Expr,
        operands: [ExprId; 2],
    ) -> Result<ExprId, Stop> {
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
                _ => return Err(Stop::Irreducible),
            };
        let parameters =
            pairs.into_iter().map(|pair| self.plain(make(pair))).collect::<Result<_, _>>()?;
        Ok(self.exprs.add(Expr::Interpolate { basis, angle: None, parameters }))
    }

    /// Adds an expression whose operands may depend on neither xi nor, by itself, an open time.
    fn plain(&mut self, expr: Expr) -> Result<ExprId, Stop> {
        if expr.operands().iter().any(|&operand| {
            self.exprs.varies_in_element(operand) || self.exprs[operand] == Expr::Time
        }) {
            return Err(Stop::Irreducible);
        }
        Ok(self.exprs.add(expr))
    }
}

impl Semantics for Symbolic<'_> {
    type Value = ExprId;
    type Stop = Stop;

    fn number(&mut self, value: f64) -> ExprId {
        self.exprs.add(Expr::Number(value.to_bits()))
    }

    fn choose(&mut self, id: ObjectId, choice: &Choice, index: ExprId) -> Result<ObjectId, Stop> {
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
            (None, _) => Err(Stop::Divided(self.divide(id, choice, index)?)),
        }
    }

    fn look_up(
        &mut self,
        table: &Arc<Table>,
        indexes: Vec<ExprId>,
        component: usize,
    ) -> Result<ExprId, Stop> {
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
                return Err(Stop::Divided(vec![Pending { elements, ..self.class.clone() }]));
            }
        }
        self.plain(Expr::Lookup(lookup))
    }

    fn call(
        walker: &mut Walker<'_, Self>,
        id: ObjectId,
        function: &Function,
        scope: Scope,
        component: usize,
    ) -> Result<ExprId, Stop> {
        match function {
            Function::Interpolate(interpolator) => interpolate(walker, interpolator, scope),
            Function::InterpolateInTime(series) => pick_step(walker, id, series, scope),
            Function::Shape(shape, _) => Ok(walker.semantics.exprs.add(Expr::Shape(*shape))),
            &Function::Sum([a, b]) | &Function::Product([a, b]) => {
                let operands = [walker.evaluate(a, scope, 0)?, walker.evaluate(b, scope, 0)?];
                walker.semantics.combine(
                    if matches!(function, Function::Sum(_)) { Expr::Sum } else { Expr::Product },
                    operands,
                )
            }
            Function::Formula(formula) => apply(walker, formula, scope, component),
            Function::Member(_) | Function::Host(_) => Err(Stop::Irreducible),
        }
    }

    fn convert(&mut self, value: ExprId, conversion: Conversion) -> ExprId {
        match self.exprs.number(value) {
            Some(value) => self.number(conversion.apply(value)),
            None => self.exprs.add(Expr::Convert([value], conversion.to_bits())),
        }
    }

    fn convert_time(&mut self, time: ExprId, conversion: Conversion) -> ExprId {
        match self.exprs.number(time) {
            Some(time) => self.number(conversion.apply_to_decimal(time)),
            None => self.convert(time, conversion),
        }
    }

    fn enter_layout(&mut self, id: ObjectId) {
        self.layout = Some(id);
    }
}

fn interpolate(
    walker: &mut Walker<'_, Symbolic<'_>>,
    interpolator: &Interpolator,
    scope: Scope,
) -> Result<ExprId, Stop> {
    let basis: &Basis = &interpolator.basis;
    for axis in 0..basis.dimension() {
        let coordinate = walker.evaluate(interpolator.chart, scope, axis)?;
        if walker.semantics.exprs[coordinate] != Expr::Xi(axis) {
            return Err(Stop::Irreducible);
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

/// A formula of numbers is a number. Where it is undefined, evaluating the field says so.
fn apply(
    walker: &mut Walker<'_, Symbolic<'_>>,
    formula: &Formula,
    scope: Scope,
    component: usize,
) -> Result<ExprId, Stop> {
    let operands =
        formula.inputs.iter().map(|&(argument, picked)| walker.evaluate(argument, scope, picked));
    let operands = operands.collect::<Result<Vec<_>, _>>()?;
    let exprs = &mut walker.semantics.exprs;
    let numbers: Option<Vec<_>> = operands.iter().map(|&operand| exprs.number(operand)).collect();
    if let Some(numbers) = numbers {
        let mut values = vec![0.0; formula.function.results().len()];
        let columns: Vec<_> = numbers.chunks(1).collect();
        if formula.function.evaluate_batch(&columns, &mut values).is_ok() {
            return Ok(exprs.add(Expr::Number(values[component].to_bits())));
        }
    }
    let applied = exprs.add(Expr::Formula { evaluator: formula.id, operands });
    Ok(exprs.add(Expr::Result([applied], component)))
}

fn pick_step(
    walker: &mut Walker<'_, Symbolic<'_>>,
    id: ObjectId,
    series: &TimeInterpolator,
    scope: Scope,
) -> Result<ExprId, Stop> {
    let time = walker.evaluate(series.time, scope, 0)?;
    let expr = match walker.semantics.exprs[time] {
        Expr::Time => {
            let steps =
                (0..series.times.len()).map(|step| walker.evaluate(series.steps, scope, step));
            Expr::AllSteps { series: id, steps: steps.collect::<Result<_, _>>()? }
        }
        Expr::Number(time) => {
            let Between { step, weight } =
                Between::new(&series.times, series.rounding, f64::from_bits(time))?;
            let earlier = walker.evaluate(series.steps, scope, step)?;
            if weight == 0.0 {
                return Ok(earlier);
            }
            let steps = [earlier, walker.evaluate(series.steps, scope, step + 1)?];
            Expr::Blend { steps, weight: weight.to_bits(), rounding: series.rounding }
        }
        _ => return Err(Stop::Irreducible),
    };
    walker.semantics.plain(expr)
}
