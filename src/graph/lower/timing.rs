//! How a plan depends on the time, kept apart so that one plan serves for all times.
//!
//! Two things follow from the time: plain numbers, such as the time in another unit or a formula of
//! it, and which steps of an array are read. Lowering leaves a placeholder for each, and
//! [`Timing::at`] fills them in.

use std::sync::Arc;

use indexmap::IndexMap;

use crate::graph::{ExternalFunction, Formula, Graph, Table};
use crate::math::Conversion;
use crate::mesh::{Between, Rounding};
use crate::model::{Definition, Kind, ObjectId};

/// A number that follows from the time alone. Operands are the positions of earlier ones.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum OfTime {
    Time,
    /// The bits of a constant operand.
    Number(u64),
    /// In another unit, by the bits of the conversion. A time is converted as a decimal.
    Converted {
        operand: usize,
        conversion: [u64; 3],
        is_time: bool,
    },
    Formula {
        evaluator: ObjectId,
        operands: Vec<usize>,
        component: usize,
    },
}

/// The steps of an array that varies with time. They must all be laid out like the one table that
/// lowering has followed, which is checked of each step when it is used.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct StepTrack {
    /// The external evaluator that has the times.
    pub interpolator: ObjectId,
    /// The position of the number that is its time.
    pub time: usize,
    /// The aggregate that has a parameter evaluator for each step.
    pub steps: ObjectId,
}

/// The table that holds at a time, or the two between which the time lies.
pub(super) struct Steps {
    pub earlier: Arc<Table>,
    pub later: Option<(Arc<Table>, Rounding, f64)>,
}

#[derive(Default)]
pub(super) struct Timing {
    /// Each with its value at the time of lowering.
    numbers: IndexMap<OfTime, f64>,
    /// Each with the table that lowering has followed, and its step.
    pub tracks: IndexMap<StepTrack, (ObjectId, usize)>,
    time: f64,
    /// Whether the plan has taken a way that holds only at the time of lowering.
    pub is_pinned: bool,
}

impl OfTime {
    /// None where a formula is undefined.
    fn value(&self, graph: &Graph, time: f64, earlier: impl Fn(usize) -> f64) -> Option<f64> {
        Some(match *self {
            Self::Time => time,
            Self::Number(bits) => f64::from_bits(bits),
            Self::Converted { operand, conversion, is_time } => {
                convert(earlier(operand), Conversion::from_bits(conversion), is_time)
            }
            Self::Formula { evaluator, ref operands, component } => {
                let ExternalFunction::Formula(formula) = &*graph.function(evaluator).ok()? else {
                    return None;
                };
                let operands: Vec<_> = operands.iter().map(|&operand| earlier(operand)).collect();
                apply(formula, &operands, component)?
            }
        })
    }
}

/// A time is converted as a decimal, so that it can meet a breakpoint.
pub(super) fn convert(value: f64, conversion: Conversion, is_time: bool) -> f64 {
    if is_time { conversion.apply_to_decimal(value) } else { conversion.apply(value) }
}

/// One result of a formula of numbers, if it is defined there.
pub(super) fn apply(formula: &Formula, operands: &[f64], component: usize) -> Option<f64> {
    let mut values = vec![0.0; formula.function.results().len()];
    let columns: Vec<_> = operands.chunks(1).collect();
    formula.function.evaluate_batch(&columns, &mut values).ok()?;
    Some(values[component])
}

impl Timing {
    /// Starts with the time itself, which is number 0.
    pub fn starting_at(time: f64) -> Self {
        Self { numbers: [(OfTime::Time, time)].into(), time, ..Self::default() }
    }

    /// Returns the position of a number, unless it is undefined at the time of lowering.
    pub fn add(&mut self, graph: &Graph, number: OfTime) -> Option<usize> {
        if let Some(position) = self.numbers.get_index_of(&number) {
            return Some(position);
        }
        let value = number.value(graph, self.time, |position| self.numbers[position]);
        self.is_pinned |= value.is_none();
        Some(self.numbers.insert_full(number, value?).0)
    }

    /// The value of a number at the time of lowering.
    pub fn now(&self, position: usize) -> f64 {
        self.numbers[position]
    }

    /// All the numbers at a time. None means that the plan does not hold then.
    pub fn at(&self, graph: &Graph, time: f64) -> Option<Vec<f64>> {
        if self.is_pinned && time.to_bits() != self.time.to_bits() {
            return None;
        }
        let mut values = Vec::with_capacity(self.numbers.len());
        for number in self.numbers.keys() {
            values.push(number.value(graph, time, |position| values[position])?);
        }
        Some(values)
    }
}

impl Graph {
    /// The tables among `steps` that give the values at a time, if they are tables, and alike.
    pub(super) fn steps_at(
        &self,
        interpolator: ObjectId,
        steps: ObjectId,
        time: f64,
    ) -> Option<Steps> {
        let ExternalFunction::InterpolateInTime(function) = &*self.function(interpolator).ok()?
        else {
            return None;
        };
        let Between { step, weight } =
            Between::new(&function.times, function.rounding, time).ok()?;
        let earlier = self.step_table(steps, step)?;
        if weight == 0.0 {
            return Some(Steps { earlier, later: None });
        }
        let later = self.step_table(steps, step + 1).filter(|later| later.is_like(&earlier))?;
        Some(Steps { earlier, later: Some((later, function.rounding, weight)) })
    }

    /// The table that is one component of an aggregate, if nothing but its values can tell it from
    /// another component: no bind, no unit, and no use of the aggregate's index.
    fn step_table(&self, aggregate: ObjectId, step: usize) -> Option<Arc<Table>> {
        let evaluator = self.model[aggregate].as_evaluator()?;
        let Definition::Aggregate(choice) = &evaluator.definition else { return None };
        let index = self.bound_index(aggregate).ok()??;
        let id = choice.delegate(self.component_keys(aggregate, index).ok()?.get(step)?)?;
        let is_plain = evaluator.binds.is_empty()
            && self.model[id].kind() == Kind::Parameter
            && self.width(id) == 1
            && self.measured(aggregate, step).or(self.measured(id, 0)).is_none()
            && !self.free_arguments(id).contains(&index);
        is_plain.then(|| self.table(id).ok())?
    }
}
