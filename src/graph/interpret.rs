//! The interpreter: it evaluates any graph, one value at a time, and is the yardstick for the
//! compiled form.

use std::sync::Arc;

use super::lower::Plan;
use super::walk::{BindScope, Semantics, Walker};
use super::{ExternalFunction, Formula, Graph, Interpolator, MeshArguments, Table};
use crate::array::Members;
use crate::error::{Error, Result, bail, error};
use crate::limits::Limit;
use crate::math::Conversion;
use crate::mesh::{Between, Rounding};
use crate::model::{Choice, HostFunction, Kind, ObjectId};

/// A number with its derivatives with respect to xi.
#[derive(Clone, Copy, Default)]
pub(super) struct Dual {
    value: f64,
    slopes: [f64; 3],
}

impl Dual {
    fn constant(value: f64) -> Self {
        Self { value, slopes: [0.0; 3] }
    }

    /// Applies the chain rule to a function's value and its derivative for each input. An input
    /// that does not vary adds nothing, even where its derivative is not finite.
    fn chain(value: f64, inputs: impl IntoIterator<Item = (f64, Self)>) -> Self {
        let mut slopes = [0.0; 3];
        for (derivative, input) in inputs {
            for (slope, inner) in
                slopes.iter_mut().zip(input.slopes).filter(|(_, inner)| *inner != 0.0)
            {
                *slope += derivative * inner;
            }
        }
        Self { value, slopes }
    }

    fn times(self, other: Self) -> Self {
        Self::chain(self.value * other.value, [(other.value, self), (self.value, other)])
    }
}

pub(super) struct Numeric<'g>(&'g Graph);

type Interpreter<'g> = Walker<'g, Numeric<'g>>;

impl Graph {
    /// `value` as a member of the ensemble that `evaluator` yields.
    pub(super) fn member(&self, evaluator: ObjectId, value: f64) -> Result<i32> {
        let ensemble = self.model.value_type(evaluator)?;
        if f64::from(value as i32) != value || !self.members(ensemble)?.contains(value as i32) {
            return Err(self.blame(
                evaluator,
                error!(Undefined, "{value} is not a member of {}", self.model.label(ensemble)),
            ));
        }
        Ok(value as i32)
    }

    pub(super) fn no_delegate(&self, id: ObjectId, choice: &Choice, key: i32) -> Error {
        let index = self.model.label(choice.index.unwrap_or(id));
        self.blame(id, error!(Undefined, "it has no evaluator for {index} = {key}, and no default"))
    }

    /// One value of a table.
    pub(super) fn entry(&self, table: &Table, indexes: &[i32], component: usize) -> Result<f64> {
        let position = table.position(indexes).ok_or_else(|| self.no_entry(table, indexes))?;
        let value =
            table.value(position + component).map_err(|error| self.blame(table.id, error))?;
        if table.range.as_ref().is_some_and(|members| !members.contains(value as i32)) {
            let ensemble = self.model.label(self.model.value_type(table.id)?);
            let error = error!(
                Undefined,
                "its value at {indexes:?} is {value}, which is not a member of {ensemble}"
            );
            return Err(self.blame(table.id, error));
        }
        Ok(value)
    }
}

impl Semantics for Numeric<'_> {
    type Value = Dual;
    type Stop = Error;

    fn number(&mut self, value: f64) -> Dual {
        Dual::constant(value)
    }

    fn choose(&mut self, id: ObjectId, choice: &Choice, index: Dual) -> Result<ObjectId> {
        choice
            .delegate(index.value as i32)
            .ok_or_else(|| self.0.no_delegate(id, choice, index.value as i32))
    }

    fn look_up(
        &mut self,
        table: &Arc<Table>,
        indexes: Vec<Dual>,
        component: usize,
    ) -> Result<Dual> {
        let indexes: Vec<_> = indexes.iter().map(|index| index.value as i32).collect();
        self.0.entry(table, &indexes, component).map(Dual::constant)
    }

    fn call(
        walker: &mut Walker<'_, Self>,
        id: ObjectId,
        function: &ExternalFunction,
        scope: BindScope,
        component: usize,
    ) -> Result<Dual> {
        let graph = walker.graph;
        let mut get = |argument, component| walker.evaluate(argument, scope, component);
        Ok(match function {
            ExternalFunction::Interpolate(interpolator) => interpolate(interpolator, &mut get)?,
            ExternalFunction::Shape(shape, chart) => {
                let xi =
                    (0..shape.dimension()).map(|axis| Ok(get(chart.unwrap_or(id), axis)?.value));
                Dual::constant(shape.contains(&xi.collect::<Result<Vec<_>>>()?, 0.0).into())
            }
            &ExternalFunction::Sum([a, b]) => {
                let (a, b) = (get(a, 0)?, get(b, 0)?);
                Dual::chain(a.value + b.value, [(1.0, a), (1.0, b)])
            }
            &ExternalFunction::Product([a, b]) => get(a, 0)?.times(get(b, 0)?),
            ExternalFunction::InterpolateInTime(series) => {
                let time = get(series.time, 0)?;
                let Between { step, weight } =
                    Between::new(&series.times, series.rounding, time.value)?;
                let earlier = get(series.steps, step)?;
                if weight == 0.0 {
                    return Ok(earlier);
                }
                let later = get(series.steps, step + 1)?;
                let rate =
                    (later.value - earlier.value) / (series.times[step + 1] - series.times[step]);
                let inputs = [(1.0 - weight, earlier), (weight, later), (rate, time)];
                let value = series.rounding.blend(earlier.value, later.value, weight);
                match series.rounding {
                    Rounding::Linear => Dual::chain(value, inputs),
                    Rounding::Truncated | Rounding::Held => Dual::constant(value),
                }
            }
            &ExternalFunction::Member(number) => {
                Dual::constant(graph.member(id, get(number, 0)?.value)?.into())
            }
            ExternalFunction::Host(host) => {
                let mut inputs = Vec::new();
                for &argument in graph.declared_arguments(id) {
                    for component in 0..graph.width(argument) {
                        inputs.push(get(argument, component)?);
                    }
                }
                call_host(graph, id, host, &inputs, component)?
            }
            ExternalFunction::Formula(formula) => {
                let inputs = formula.inputs.iter().map(|&(argument, picked)| get(argument, picked));
                apply(graph, formula, &inputs.collect::<Result<Vec<_>>>()?, component)?
            }
        })
    }

    fn convert(&mut self, value: Dual, conversion: Conversion) -> Dual {
        Dual::chain(conversion.apply(value.value), [(conversion.scale(), value)])
    }

    fn convert_time(&mut self, time: Dual, conversion: Conversion) -> Dual {
        Dual { value: conversion.apply_to_decimal(time.value), ..self.convert(time, conversion) }
    }
}

fn apply(graph: &Graph, formula: &Formula, inputs: &[Dual], component: usize) -> Result<Dual> {
    let columns: Vec<_> = inputs.iter().map(|input| std::slice::from_ref(&input.value)).collect();
    let is_varying = inputs.iter().any(|input| input.slopes != [0.0; 3]);
    let mut values = vec![0.0; formula.function.results().len()];
    let mut partials = vec![0.0; if is_varying { values.len() * inputs.len() } else { 0 }];
    formula.evaluate(graph, &columns, &mut values, is_varying.then_some(&mut partials))?;
    let partials = partials.into_iter().skip(component).step_by(values.len());
    Ok(Dual::chain(values[component], partials.zip(inputs.iter().copied())))
}

fn interpolate(
    interpolator: &Interpolator,
    get: &mut dyn FnMut(ObjectId, usize) -> Result<Dual>,
) -> Result<Dual> {
    let Interpolator { basis, angle, order, chart, parameters, scaling } = interpolator;
    let chart = (0..basis.dimension()).map(|axis| get(*chart, axis)).collect::<Result<Vec<_>>>()?;
    let mut scaled = |&component: &usize| {
        let parameter = get(*parameters, component)?;
        scaling.map_or(Ok(parameter), |scaling| Ok(parameter.times(get(scaling, component)?)))
    };
    let parameters = order.iter().map(&mut scaled).collect::<Result<Vec<_>>>()?;
    let mut weights: Vec<_> = parameters.iter().map(|parameter| parameter.value).collect();
    if let Some(angle) = angle {
        angle.apply(basis, &mut weights);
    }
    let xi: Vec<_> = chart.iter().map(|xi| xi.value).collect();
    let (mut functions, mut slopes) = (vec![0.0; basis.len()], vec![0.0; basis.len() * xi.len()]);
    basis.evaluate(&xi, &mut functions, Some(&mut slopes));
    let sum =
        |row: &[f64]| row.iter().zip(&weights).map(|(function, weight)| function * weight).sum();
    let by_chart = slopes.chunks(basis.len()).map(sum).zip(chart);
    Ok(Dual::chain(sum(&functions), by_chart.chain(functions.iter().copied().zip(parameters))))
}

/// What a host function is handed to overwrite. It is a NaN that no arithmetic produces.
const UNSET: f64 = f64::from_bits(0x7ff8_0000_dead_0001);

fn call_host(
    graph: &Graph,
    id: ObjectId,
    host: &HostFunction,
    inputs: &[Dual],
    component: usize,
) -> Result<Dual> {
    let width = graph.width(id);
    let numbers: Vec<_> = inputs.iter().map(|input| input.value).collect();
    let is_varying = inputs.iter().any(|input| input.slopes != [0.0; 3]);
    Limit::UnbackedValues
        .check(width.saturating_mul(inputs.len().max(1)), "a host function's result")?;
    let mut values = vec![UNSET; width];
    let mut jacobian = vec![UNSET; if is_varying { inputs.len() * width } else { 0 }];
    host.0(&numbers, &mut values, is_varying.then_some(&mut jacobian[..]))
        .map_err(|error| graph.blame(id, error))?;
    let is_unset = |number: f64| number.to_bits() == UNSET.to_bits();
    let value = values[component];
    if is_unset(value) {
        return Err(graph.blame(
            id,
            error!(Undefined, "the host gave no value for component {}", component + 1),
        ));
    }
    match graph.model[graph.model.value_type(id)?].kind() {
        Kind::Ensemble => Ok(Dual::constant(graph.member(id, value)?.into())),
        Kind::Boolean => Ok(Dual::constant((value != 0.0).into())),
        _ => {
            let partials: Vec<_> = jacobian
                .iter()
                .skip(component)
                .step_by(width)
                .copied()
                .zip(inputs.iter().copied())
                .collect();
            if partials
                .iter()
                .any(|(partial, input)| is_unset(*partial) && input.slopes != [0.0; 3])
            {
                return Err(graph.blame(
                    id,
                    error!(Undefined, "derivatives are wanted, and the host gave none"),
                ));
            }
            Ok(Dual::chain(value, partials))
        }
    }
}

impl Graph {
    pub fn evaluate(
        &self,
        evaluator: ObjectId,
        arguments: &[(ObjectId, &[f64])],
    ) -> Result<Vec<f64>> {
        let model = &self.model;
        model.object(evaluator)?;
        model.evaluator(evaluator)?;
        let mut interpreter = Interpreter::new(self, Numeric(self));
        for &(argument, values) in arguments {
            if model.object(argument)?.kind() != Kind::Argument
                || model[model.value_type(argument)?].kind() == Kind::Mesh
            {
                bail!(
                    InvalidObject,
                    "{} takes no value: give the chart and the element of a mesh, or another argument",
                    model.label(argument)
                );
            }
            if values.len() != self.width(argument) {
                bail!(
                    InvalidObject,
                    "{} needs {} numbers, not {}",
                    model.label(argument),
                    self.width(argument),
                    values.len()
                );
            }
            if model[model.value_type(argument)?].kind() == Kind::Ensemble {
                self.member(argument, values[0])?;
            }
            interpreter
                .given
                .push((argument, values.iter().copied().map(Dual::constant).collect()));
        }
        Limit::UnbackedValues.check(self.width(evaluator), "the number of components")?;
        (0..self.width(evaluator))
            .map(|component| Ok(interpreter.component(evaluator, component)?.value))
            .collect()
    }
}

/// A field that is evaluated by walking its graph.
#[derive(Clone)]
pub(crate) struct Interpreted {
    pub graph: Arc<Graph>,
    pub evaluator: ObjectId,
    pub place: MeshArguments,
    pub dimension: usize,
    pub time: f64,
}

impl Interpreted {
    /// Why the field has no value, or no shape, in an element. Walking the graph finds the evaluator
    /// and the index that are to blame. `share` is the part of the mesh that is open.
    pub fn explain(&self, element: i32, share: Option<&Members>) -> Error {
        let (graph, mesh) = (&self.graph, self.place.mesh);
        let name = graph.model.label(self.evaluator);
        if !graph.members(mesh).is_ok_and(|all| all.contains(element)) {
            let mesh = graph.model.label(mesh);
            return error!(
                Undefined,
                "{name} has no value in element {element}, which is not a member of {mesh}"
            );
        }
        // The walk would read whole arrays, only to find nothing wrong.
        if share.is_some_and(|share| !share.contains(element)) {
            return error!(
                Undefined,
                "element {element} is not in the part of {name} that is open"
            );
        }
        let cause =
            self.probe(element).err().or_else(|| graph.shapes_of(mesh, &Plan::default()).err());
        cause.unwrap_or_else(|| {
            error!(
                Undefined,
                "element {element} has no known shape, or is not in the part of {name} that is open"
            )
        })
    }

    /// Whether the field has a value at one point inside an element.
    pub fn probe(&self, element: i32) -> Result<()> {
        let mut values = vec![0.0; self.graph.width(self.evaluator)];
        self.interpret(&[element], &[0.25; 3][..self.dimension], &mut values, None)
    }

    /// Gives `values[point][component]` and `derivatives[point][direction][component]`.
    pub fn interpret(
        &self,
        elements: &[i32],
        xi: &[f64],
        values: &mut [f64],
        mut derivatives: Option<&mut [f64]>,
    ) -> Result<()> {
        let (dimension, width) = (self.dimension, self.graph.width(self.evaluator));
        let mut interpreter = Interpreter::new(&self.graph, Numeric(&self.graph));
        for (point, &element) in elements.iter().enumerate() {
            let coordinate = |axis: usize| {
                let slopes = std::array::from_fn(|direction| {
                    f64::from(direction == axis && derivatives.is_some())
                });
                Dual { value: xi[point * dimension + axis], slopes }
            };
            let given = [
                (self.place.element, vec![Dual::constant(element.into())]),
                (self.place.chart, (0..dimension).map(coordinate).collect()),
                (self.place.time, vec![Dual::constant(self.time)]),
            ];
            interpreter.given = given
                .into_iter()
                .filter_map(|(argument, value)| Some((argument?, value)))
                .collect();
            for component in 0..width {
                let context = |error: Error| {
                    error.context(format!(
                        "{} in element {element}",
                        self.graph.model.label(self.evaluator)
                    ))
                };
                let result = interpreter.component(self.evaluator, component).map_err(context)?;
                values[point * width + component] = result.value;
                if let Some(derivatives) = &mut derivatives {
                    (0..dimension).for_each(|axis| {
                        derivatives[(point * dimension + axis) * width + component] =
                            result.slopes[axis]
                    });
                }
            }
        }
        Ok(())
    }
}
