//! Lowering: partial evaluation of a field's graph, with the element and xi left open.
//!
//! The graph is walked once for a whole class of elements. Where a choice differs within the class,
//! the class is divided and each part is walked again. What remains for each class is a
//! [`Plan`] of expressions. `blocks` finds from them where each element's parameters lie, and
//! `gather` then fetches the values for one time.

mod blocks;
mod columns;
mod expr;
mod gather;
mod narrow;
mod recipe;
mod rule;
mod symbolic;
mod timing;

use rustc_hash::FxHashMap;

pub(crate) use blocks::BlockMaps;
pub(crate) use expr::{Expr, ExprId, Exprs, Interpolation, Lookup};
pub(crate) use recipe::{ColumnStep, Recipe};

use self::symbolic::{Interruption, Pending, Symbolic};
use self::timing::Timing;
use super::walk::Walker;
use super::{Graph, MeshArguments};
use crate::array::Members;
use crate::error::{Error, Result};
use crate::limits;
use crate::model::ObjectId;

/// What a free argument stands for.
#[derive(Clone, Copy)]
pub(crate) enum Binding {
    Element,
    Chart(usize),
    Number(f64),
    /// The time, for a plan that holds at this one, and as far as possible at all others.
    Time(f64),
    /// The time, for a plan that lists all the steps of each array.
    OpenTime,
    Open,
}

impl MeshArguments {
    /// Without a time, that is left open.
    pub fn inputs(&self, dimension: usize, time: Option<f64>) -> Vec<(ObjectId, Binding)> {
        let inputs = [
            (self.element, Binding::Element),
            (self.chart, Binding::Chart(dimension)),
            (self.time, time.map_or(Binding::OpenTime, Binding::Time)),
        ];
        inputs.into_iter().filter_map(|(argument, input)| Some((argument?, input))).collect()
    }
}

#[derive(Default)]
pub(crate) struct Plan {
    pub exprs: Exprs,
    pub classes: Vec<LoweredClass>,
    /// The elements for which the graph does not reduce to expressions.
    pub irreducible: Vec<Members>,
    /// The elements that should have a value, and have a fault instead.
    pub faulty: Vec<(Members, Error)>,
    timing: Timing,
    /// The tables of reals that have been narrowed to a share.
    narrowed: FxHashMap<ObjectId, narrow::UsedRows>,
}

impl Plan {
    /// Lets go of the arrays of reals, since gathering takes those that the model has then.
    pub fn drop_values(&mut self) {
        for table in self.exprs.tables.values_mut().filter(|table| table.range.is_none()) {
            *table = table.without_values().into();
        }
    }

    /// The elements that have a value, or should have one.
    pub fn elements(&self) -> Result<Members> {
        let faulty = self.faulty.iter().map(|(elements, _)| elements);
        Members::union(
            self.classes.iter().map(|class| &class.elements).chain(&self.irreducible).chain(faulty),
        )
    }
}

/// Elements that take the same way through the graph.
pub(crate) struct LoweredClass {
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
    inputs: &[(ObjectId, Binding)],
    elements: Members,
) -> Plan {
    let mut plan = Plan::default();
    let mut pending = vec![Pending::of(elements)];
    let mut walker = Walker::new(graph, Symbolic::new(graph));
    for &(argument, input) in inputs {
        let exprs = match input {
            Binding::Element => vec![Expr::Element],
            Binding::Chart(dimension) => (0..dimension).map(Expr::Xi).collect(),
            Binding::Number(value) => vec![Expr::Number(value.to_bits())],
            Binding::Time(time) => {
                walker.semantics.timing = Timing::starting_at(time);
                vec![Expr::OfTime(0)]
            }
            Binding::Open => vec![Expr::Argument(argument)],
            Binding::OpenTime => vec![Expr::Time],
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
            let before = walker.semantics.exprs.len();
            let expr = walker.component(evaluator, component);
            let (count, classes) = (walker.semantics.exprs.len(), plan.classes.len());
            limits::expect_growth(256 * (1 + count - before), 128 * (count + classes))?;
            let layout = walker.semantics.layout.take();
            Ok((expr?, layout))
        });
        match lowered.collect() {
            Ok((components, layouts)) => {
                plan.classes.push(LoweredClass { elements, components, layouts })
            }
            Err(Interruption::Divided(parts)) => pending.extend(parts.into_iter().rev()),
            Err(Interruption::Irreducible) => plan.irreducible.push(elements),
            Err(Interruption::Fault(error)) => {
                if error.is_out_of_memory() {
                    pending.clear();
                }
                plan.faulty.push((elements, error));
            }
        }
    }
    Plan { exprs: walker.semantics.exprs, timing: walker.semantics.timing, ..plan }
}
