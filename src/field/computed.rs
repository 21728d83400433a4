//! Fields that formulas compute from other fields, a batch at a time.
//!
//! The inputs are evaluated as one compiled field. Their values then go through the recipe as
//! columns, and their derivatives by the chain rule.

use std::sync::Arc;

use super::OpenField;
use super::evaluate::Evaluate;
use crate::error::Result;
use crate::graph::lower::{ColumnStep, Recipe};
use crate::graph::{Formula, Graph};

/// The points that are worked on together, so that their columns stay in the cache.
const CHUNK: usize = 1024;

/// Tabulating begins by evaluating the bases, which must be worth its cost.
const FEWEST_ELEMENTS: usize = 128;

#[derive(Clone)]
struct Column {
    /// One for each point, or one for all.
    values: Vec<f64>,
    /// `[direction][point]`. It is empty if they are all zero, or are not wanted.
    slopes: Vec<f64>,
}

pub(super) struct Computed {
    pub graph: Arc<Graph>,
    pub recipe: Arc<Recipe>,
    /// The numbers that follow from the time.
    pub numbers: Vec<f64>,
    pub inputs: OpenField,
}

/// Every `stride`-th number, from `first` on.
fn strided(all: &[f64], first: usize, stride: usize) -> impl Iterator<Item = f64> {
    all.chunks_exact(stride).map(move |row| row[first])
}

impl Computed {
    /// Fills the results of a few items at a time, each with `points` points. `read` gives the
    /// inputs for a range of items.
    fn in_chunks(
        &self,
        points: usize,
        values: &mut [f64],
        derivatives: Option<&mut [f64]>,
        read: impl Fn(std::ops::Range<usize>, &mut [f64], Option<&mut [f64]>) -> Result<()>,
    ) -> Result<()> {
        let (width, components) = (self.inputs.components(), self.recipe.outputs.len());
        let directions = if derivatives.is_some() { self.inputs.dimension() } else { 0 };
        let size = CHUNK.div_ceil(points).max(FEWEST_ELEMENTS);
        let len = size * points * components;
        let mut derivatives = derivatives.map(|all| all.chunks_mut(len * directions));
        let (mut inputs, mut slopes) = (Vec::new(), Vec::new());
        for (chunk, values) in values.chunks_mut(len).enumerate() {
            let count = values.len() / components;
            inputs.resize(count * width, 0.0);
            slopes.resize(count * width * directions, 0.0);
            let wanted = (directions > 0).then_some(&mut slopes[..]);
            read(chunk * size..chunk * size + count / points, &mut inputs, wanted)?;
            let columns = self.columns(&inputs, &slopes, count)?;
            let derivatives = derivatives.as_mut().and_then(Iterator::next).unwrap_or_default();
            derivatives.fill(0.0);
            for (component, &column) in self.recipe.outputs.iter().enumerate() {
                let Column { values: own, slopes } = &columns[column];
                let rows = values.chunks_exact_mut(components);
                match own[..] {
                    [same] => rows.for_each(|row| row[component] = same),
                    _ => rows.zip(own).for_each(|(row, &value)| row[component] = value),
                }
                for (direction, slopes) in slopes.chunks(count).enumerate() {
                    let rows = derivatives.chunks_exact_mut(directions * components);
                    let at = direction * components + component;
                    rows.zip(slopes).for_each(|(row, &slope)| row[at] = slope);
                }
            }
        }
        Ok(())
    }

    fn columns(&self, inputs: &[f64], slopes: &[f64], count: usize) -> Result<Vec<Column>> {
        let (width, directions) = (inputs.len() / count, slopes.len() / inputs.len());
        let mut columns: Vec<Column> = Vec::new();
        for step in &self.recipe.steps {
            match *step {
                ColumnStep::Input(input) => {
                    let values = strided(inputs, input, width).collect();
                    let mut own = Vec::with_capacity(directions * count);
                    for direction in 0..directions {
                        own.extend(strided(slopes, direction * width + input, directions * width));
                    }
                    columns.push(Column { values, slopes: own });
                }
                ColumnStep::Number(bits) => {
                    columns.push(Column { values: vec![f64::from_bits(bits)], slopes: Vec::new() });
                }
                ColumnStep::OfTime(position) => {
                    columns
                        .push(Column { values: vec![self.numbers[position]], slopes: Vec::new() });
                }
                ColumnStep::Convert(operand, conversion) => {
                    let (mut column, scale) = (columns[operand].clone(), conversion.scale());
                    column.values.iter_mut().for_each(|value| *value = conversion.apply(*value));
                    column.slopes.iter_mut().for_each(|slope| *slope *= scale);
                    columns.push(column);
                }
                ColumnStep::Formula(formula, ref operands) => {
                    let operands: Vec<_> = operands.iter().map(|&at| &columns[at]).collect();
                    let results = self.apply(&self.recipe.formulas[formula], &operands, count)?;
                    columns.extend(results);
                }
            }
        }
        Ok(columns)
    }

    fn apply(&self, formula: &Formula, operands: &[&Column], count: usize) -> Result<Vec<Column>> {
        let arguments: Vec<_> = operands.iter().map(|column| &column.values[..]).collect();
        let slope_count = operands.iter().map(|column| column.slopes.len()).max().unwrap_or(0);
        let mut values = vec![0.0; formula.function.results().len() * count];
        let mut partials = vec![0.0; values.len() * operands.len() * slope_count.min(1)];
        let wanted = (slope_count > 0).then_some(&mut partials[..]);
        formula.evaluate(&self.graph, &arguments, &mut values, wanted)?;
        let results = values.len() / count;
        let result = |(position, values): (usize, &[f64])| {
            let partials = partials.chunks(count).skip(position).step_by(results);
            let mut slopes = vec![0.0; slope_count];
            for (operand, partials) in operands.iter().zip(partials) {
                for (slopes, inner) in slopes.chunks_mut(count).zip(operand.slopes.chunks(count)) {
                    for ((slope, &inner), partial) in slopes.iter_mut().zip(inner).zip(partials) {
                        // What does not vary adds nothing, even where the partial is not finite.
                        *slope += if inner == 0.0 { 0.0 } else { partial * inner };
                    }
                }
            }
            Column { values: values.to_vec(), slopes }
        };
        Ok(values.chunks(count).enumerate().map(result).collect())
    }
}

impl Evaluate for Computed {
    fn evaluate(
        &self,
        elements: &[i32],
        xi: &[f64],
        values: &mut [f64],
        derivatives: Option<&mut [f64]>,
    ) -> Result<()> {
        let dimension = self.inputs.dimension();
        self.in_chunks(1, values, derivatives, |points, values, derivatives| {
            let xi = &xi[points.start * dimension..points.end * dimension];
            self.inputs.evaluate(&elements[points], xi, values, derivatives)
        })
    }

    fn tabulate(
        &self,
        elements: &[i32],
        xi: &[f64],
        values: &mut [f64],
        derivatives: Option<&mut [f64]>,
    ) -> Option<Result<()>> {
        let points = values.len() / elements.len() / self.recipe.outputs.len();
        Some(self.in_chunks(points, values, derivatives, |range, values, derivatives| {
            self.inputs.tabulate(&elements[range], xi, values, derivatives)
        }))
    }
}
