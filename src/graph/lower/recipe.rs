//! Divides a field that formulas compute into what they read and what they then do.
//!
//! All that they read becomes one compiled field, with a component for each input. The [`Recipe`]
//! takes columns of those inputs through conversions and formulas to the field's components.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Expr, ExprId, Exprs, LoweredClass, Plan};
use crate::error::{Result, bail};
use crate::graph::{ExternalFunction, Formula, Graph};
use crate::math::Conversion;

/// Each step makes a column, or one for each result of a formula. Operands are earlier columns.
#[derive(PartialEq)]
pub(crate) enum ColumnStep {
    /// A component of the inputs.
    Input(usize),
    Number(u64),
    /// By its position among the numbers that follow from the time.
    OfTime(usize),
    Convert(usize, Conversion),
    /// By its position in `formulas`.
    Formula(usize, Vec<usize>),
}

#[derive(Default)]
pub(crate) struct Recipe {
    pub steps: Vec<ColumnStep>,
    pub formulas: Vec<Arc<Formula>>,
    /// The column of each of the field's components.
    pub outputs: Vec<usize>,
}

struct Planner<'p> {
    graph: &'p Graph,
    exprs: &'p Exprs,
    recipe: Recipe,
    inputs: Vec<ExprId>,
    columns: usize,
    /// The first column of each application of a formula.
    applied: FxHashMap<ExprId, usize>,
}

impl Planner<'_> {
    /// The walker has limited the depth of the expressions.
    fn column(&mut self, id: ExprId) -> Result<usize> {
        let exprs = self.exprs;
        let (step, width) = match &exprs[id] {
            _ if let Some(&column) = self.applied.get(&id) => return Ok(column),
            &Expr::Result([applied], position) => return Ok(self.column(applied)? + position),
            &Expr::Number(bits) => (ColumnStep::Number(bits), 1),
            &Expr::OfTime(position) => (ColumnStep::OfTime(position), 1),
            &Expr::Convert([operand], bits) => {
                (ColumnStep::Convert(self.column(operand)?, Conversion::from_bits(bits)), 1)
            }
            Expr::Formula { evaluator, operands } => {
                let ExternalFunction::Formula(formula) = &*self.graph.function(*evaluator)? else {
                    bail!(Internal, "a formula has changed its kind");
                };
                let operands =
                    operands.iter().map(|&operand| self.column(operand)).collect::<Result<_>>()?;
                self.applied.insert(id, self.columns);
                self.recipe.formulas.push(formula.clone());
                let step = ColumnStep::Formula(self.recipe.formulas.len() - 1, operands);
                (step, formula.function.results().len())
            }
            _ => {
                self.inputs.push(id);
                (ColumnStep::Input(self.inputs.len() - 1), 1)
            }
        };
        self.recipe.steps.push(step);
        self.columns += width;
        Ok(self.columns - width)
    }
}

impl Recipe {
    /// The recipe that all the classes of a plan share, if they do, and their inputs.
    pub fn of(graph: &Graph, plan: &Plan) -> Result<Option<(Self, Vec<LoweredClass>)>> {
        let (mut shared, mut classes) = (None::<Self>, Vec::new());
        for class in &plan.classes {
            let mut planner = Planner {
                graph,
                exprs: &plan.exprs,
                recipe: Self::default(),
                inputs: Vec::new(),
                columns: 0,
                applied: FxHashMap::default(),
            };
            for &component in &class.components {
                let column = planner.column(component)?;
                planner.recipe.outputs.push(column);
            }
            let Planner { recipe, inputs, .. } = planner;
            if inputs.is_empty() || shared.as_ref().is_some_and(|shared| !shared.is_like(&recipe)) {
                return Ok(None);
            }
            shared = Some(recipe);
            let elements = class.elements.clone();
            classes.push(LoweredClass { elements, components: inputs, layouts: Vec::new() });
        }
        Ok(shared.map(|recipe| (recipe, classes)))
    }

    /// The number of components that the compiled inputs have.
    pub fn input_count(&self) -> usize {
        self.steps.iter().filter(|step| matches!(step, ColumnStep::Input(_))).count()
    }

    fn is_like(&self, other: &Self) -> bool {
        (&self.steps, &self.outputs) == (&other.steps, &other.outputs)
            && self.formulas.iter().zip(&other.formulas).all(|(a, b)| a.id == b.id)
    }
}
