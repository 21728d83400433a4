//! A compiled function, and the values that it takes and gives.
//!
//! This is the public face of `math`. Arguments come in for one point or as columns, and values,
//! bounds or derivatives go out, all from the one graph that `compile` made.

use std::sync::{Arc, OnceLock};

use indexmap::IndexSet;

use super::Unit;
use super::compile::{Compiled, check_size, compile};
use super::graph::{self, Program};
use super::primitive::PrimitiveRef;
use crate::error::{Error, Result, bail, error};

/// The kind of an argument or a result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ValueKind {
    /// A real number.
    Real,
    /// A complex number.
    Complex,
    /// True or false.
    Boolean,
    /// A string.
    String,
    /// A vector or a matrix, which only a result can be.
    Array,
}

impl ValueKind {
    pub(super) fn describe(self) -> &'static str {
        match self {
            Self::Real => "a real number",
            Self::Complex => "a complex number",
            Self::Boolean => "a truth value",
            Self::String => "a string",
            Self::Array => "a vector or a matrix",
        }
    }
}

/// An argument or a result of a [`Function`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// A real number.
    Real(f64),
    /// The real and imaginary parts of a complex number.
    Complex(f64, f64),
    /// True or false.
    Boolean(bool),
    /// A string.
    String(String),
    /// The rows of a matrix. A vector has one column.
    Array(Vec<Vec<Outcome>>),
}

impl Value {
    fn kind(&self) -> ValueKind {
        match self {
            Self::Real(_) => ValueKind::Real,
            Self::Complex(..) => ValueKind::Complex,
            Self::Boolean(_) => ValueKind::Boolean,
            Self::String(_) => ValueKind::String,
            Self::Array(_) => ValueKind::Array,
        }
    }
}

/// What a [`Function`] declares about an argument or its result.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Variable {
    /// The symbol. That of the result is the function's own.
    pub name: String,
    /// The kind of value.
    pub kind: ValueKind,
    /// The unit that values are in.
    pub unit: Unit,
}

/// The value of a [`Function`] at one point. It prints as the value, the unit and any bounds.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Outcome {
    /// The value when every parameter is nominal.
    pub value: Value,
    /// The unit of the value and its bounds.
    pub unit: Unit,
    /// Where tolerances or intervals affect a number, a lower and an upper bound for its real part.
    pub bounds: Option<[f64; 2]>,
    /// The same for the imaginary part of a complex number.
    pub imaginary_bounds: Option<[f64; 2]>,
}

/// A function that is ready to evaluate. Arguments and results are in their declared units.
///
/// Clones share the compiled form, and any number of threads can evaluate at once.
/// [`MpfoDocument`](crate::MpfoDocument) gives these, and has an example.
#[derive(Clone, Debug)]
pub struct Function(Arc<FunctionData>);

/// The text in which a model keeps a function. The MPFO format supplies it, so that evaluation need
/// know no format.
pub(crate) trait StoredAsText: Sized {
    /// The text is ASCII.
    fn store(&self) -> Result<String>;
    fn restore(text: &str) -> Result<Self>;
}

struct FunctionData {
    source: PrimitiveRef,
    compiled: Compiled,
    values: Program,
    derivatives: OnceLock<Program>,
}

impl std::fmt::Debug for FunctionData {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{:?} of {:?}", self.compiled.result, self.compiled.arguments)
    }
}

impl Function {
    /// `source` must be a formula or a function that has no faults of its own.
    pub(crate) fn new(source: PrimitiveRef) -> Result<Self> {
        let compiled = compile(&source, None)?;
        let values = Program::new(&compiled.nodes, &compiled.reals(), compiled.gap);
        Ok(Self(Arc::new(FunctionData { source, compiled, values, derivatives: OnceLock::new() })))
    }

    pub(crate) fn source(&self) -> &PrimitiveRef {
        &self.0.source
    }

    /// The arguments, in the order in which they are given. Each element of a vector or a matrix
    /// is one, and is called like `v[1]` or `M[1,2]`.
    pub fn arguments(&self) -> &[Variable] {
        &self.0.compiled.arguments
    }

    /// The function's symbol, and the kind and unit of its value.
    pub fn result(&self) -> &Variable {
        &self.0.compiled.result
    }

    /// The elements of a result that is a vector or a matrix, row after row. Any other result is
    /// its own only element.
    pub fn results(&self) -> &[Variable] {
        &self.0.compiled.results
    }

    /// The position of an argument.
    pub(crate) fn position(&self, symbol: &str) -> Result<usize> {
        let names = || self.arguments().iter().map(|argument| argument.name.as_str());
        names().position(|name| name == symbol).ok_or_else(|| {
            let (name, names) = (&self.result().name, Vec::from_iter(names()).join(", "));
            error!(UnknownObject, "{name}({names}) has no argument \"{symbol}\"")
        })
    }

    /// Evaluates at one point, with bounds if there are tolerances. A formula that is declared
    /// with real arguments also takes complex ones. Outside its table or its pieces, the error is
    /// [`Undefined`](crate::ErrorKind::Undefined).
    pub fn evaluate(&self, arguments: &[Value]) -> Result<Outcome> {
        self.check_count(arguments.len(), "arguments")?;
        let kinds: Vec<_> = arguments.iter().map(Value::kind).collect();
        if kinds.contains(&ValueKind::Array) {
            bail!(Inconsistent, "each element of a vector or a matrix is an argument of its own");
        }
        let recompiled;
        let mut compiled = &self.0.compiled;
        if !self.arguments().iter().map(|argument| &argument.kind).eq(&kinds) {
            recompiled = compile(&self.0.source, Some(&kinds))?;
            compiled = &recompiled;
        }
        let (known, mut others) = (&compiled.strings, IndexSet::new());
        let mut inputs = vec![0.0; 2 * arguments.len()];
        for (index, argument) in arguments.iter().enumerate() {
            (inputs[index], inputs[arguments.len() + index]) = match argument {
                Value::Real(value) => (*value, 0.0),
                Value::Complex(re, im) => (*re, *im),
                Value::Boolean(value) => (f64::from(*value), 0.0),
                Value::String(text) => {
                    let number = known.get_index_of(text);
                    (number.unwrap_or_else(|| known.len() + others.insert_full(text).0) as f64, 0.0)
                }
                Value::Array(_) => (f64::NAN, 0.0),
            };
        }
        let values = graph::evaluate(&compiled.nodes, &inputs);
        if let Some(reason) = (values[compiled.gap] as usize).checked_sub(1) {
            return Err(self.undefined(arguments, &compiled.reasons[reason]));
        }
        let outcome = |(result, &[re, im]): (&Variable, &[usize; 2])| {
            let value = match result.kind {
                ValueKind::Complex => Value::Complex(values[re], values[im]),
                ValueKind::Boolean => Value::Boolean(values[re] != 0.0),
                ValueKind::String => {
                    let text = known.iter().chain(others.iter().copied()).nth(values[re] as usize);
                    Value::String(text.cloned().unwrap_or_default())
                }
                _ => Value::Real(values[re]),
            };
            let bounds = |node: usize| {
                let wanted = compiled.nodes[node].uncertain
                    && matches!(value, Value::Real(_) | Value::Complex(..));
                let bounds = wanted.then(|| graph::enclose(&compiled.nodes, &values, node));
                bounds.filter(|[low, high]| low < high)
            };
            let (bounds, imaginary_bounds) = (bounds(re), bounds(im));
            Outcome { value, unit: result.unit.clone(), bounds, imaginary_bounds }
        };
        let mut all: Vec<_> = compiled.results.iter().zip(&compiled.parts).map(outcome).collect();
        let Some(columns) = compiled.columns else { return Ok(all.swap_remove(0)) };
        let value = Value::Array(all.chunks(columns).map(<[_]>::to_vec).collect());
        let unit = compiled.result.unit.clone();
        Ok(Outcome { value, unit, bounds: None, imaginary_bounds: None })
    }

    /// The lower and upper bound of each of the results, which must be real, at one point.
    pub(crate) fn bounds(&self, arguments: &[f64]) -> Result<Vec<[f64; 2]>> {
        let mut nominal = vec![0.0; self.results().len()];
        self.evaluate_batch(&Vec::from_iter(arguments.chunks(1)), &mut nominal)?;
        let Compiled { nodes, parts, .. } = &self.0.compiled;
        let values = graph::evaluate(nodes, arguments);
        let bounds = |(&[re, _], value): (&[usize; 2], f64)| {
            if nodes[re].uncertain { graph::enclose(nodes, &values, re) } else { [value; 2] }
        };
        Ok(parts.iter().zip(nominal).map(bounds).collect())
    }

    /// Fills `values` with the nominal value at each of many points, for one of the
    /// [`results`](Self::results) after another.
    ///
    /// There is a column for each argument, with a value for each point or a single value for all.
    /// The result must be real or a truth value, which is 0 or 1. If the function is undefined at
    /// some points they get NaN, the others get their values, and the error names the first.
    pub fn evaluate_batch(&self, columns: &[&[f64]], values: &mut [f64]) -> Result<()> {
        self.run(&self.0.values, columns, &mut self.split(values)?)
    }

    /// As [`evaluate_batch`](Self::evaluate_batch), and also fills a column for each argument with
    /// the exact partial derivative, in the result's unit per the argument's. Each column is laid
    /// out as `values` is. At a breakpoint the derivative is that of the piece which gives the value.
    pub fn differentiate_batch(
        &self,
        columns: &[&[f64]],
        values: &mut [f64],
        partials: &mut [&mut [f64]],
    ) -> Result<()> {
        self.check_count(partials.len(), "columns for derivatives")?;
        let (count, arguments) = (values.len(), partials.len());
        let mut outputs = self.split(values)?;
        for column in partials {
            let length = column.len();
            if length != count {
                bail!(
                    Inconsistent,
                    "a column for derivatives has room for {length} values, and needs it for {count}"
                );
            }
            outputs.extend(self.split(column)?);
        }
        let Compiled { nodes, gap, results, .. } = &self.0.compiled;
        check_size(nodes.len().max(results.len()).saturating_mul(arguments))?;
        let program = self.0.derivatives.get_or_init(|| {
            let reals = self.0.compiled.reals();
            let (nodes, slopes) = graph::differentiate(nodes, &reals, arguments);
            Program::new(&nodes, &[reals, slopes].concat(), *gap)
        });
        self.run(program, columns, &mut outputs)
    }

    /// Either kind of batch, with `values[result][point]` and `partials[argument][result][point]`.
    pub(crate) fn evaluate_columns(
        &self,
        columns: &[&[f64]],
        values: &mut [f64],
        partials: Option<&mut [f64]>,
    ) -> Result<()> {
        match partials.filter(|_| !values.is_empty()) {
            Some(partials) => {
                let mut partials: Vec<_> = partials.chunks_mut(values.len()).collect();
                self.differentiate_batch(columns, values, &mut partials)
            }
            None => self.evaluate_batch(columns, values),
        }
    }

    /// A column for each result.
    fn split<'v>(&self, values: &'v mut [f64]) -> Result<Vec<&'v mut [f64]>> {
        let (name, results, len) = (&self.result().name, self.results().len(), values.len());
        if !len.is_multiple_of(results) {
            bail!(Inconsistent, "\"{name}\" has {results} values at a point, and room for {len}");
        }
        Ok(values.chunks_mut((len / results).max(1)).collect())
    }

    /// Fails unless batches can hold the arguments and the results.
    pub(crate) fn expect_reals(&self) -> Result<()> {
        for Variable { name, kind, .. } in self.arguments().iter().chain(self.results()) {
            if matches!(kind, ValueKind::Complex | ValueKind::String) {
                let kind = kind.describe();
                let error =
                    error!(Unsupported, "\"{name}\" is {kind}, and a batch holds only reals");
                return Err(self.0.source.place.mark(error));
            }
        }
        Ok(())
    }

    fn run(&self, program: &Program, columns: &[&[f64]], outputs: &mut [&mut [f64]]) -> Result<()> {
        self.check_count(columns.len(), "columns")?;
        self.expect_reals()?;
        let count = outputs.first().map_or(0, |output| output.len());
        for (Variable { name, kind, .. }, column) in self.arguments().iter().zip(columns) {
            if column.len() != count && column.len() != 1 {
                bail!(
                    Inconsistent,
                    "\"{name}\" has {} values, and there are {count} points",
                    column.len()
                );
            }
            if *kind == ValueKind::Boolean
                && column.iter().any(|&value| value != 0.0 && value != 1.0)
            {
                bail!(Inconsistent, "\"{name}\" is a truth value, and must be 0 or 1");
            }
        }
        if count == 0 {
            return Ok(());
        }
        let Some(point) = program.run(columns, outputs) else { return Ok(()) };
        let inputs: Vec<_> =
            columns.iter().map(|column| column[point.min(column.len() - 1)]).collect();
        let Compiled { nodes, gap, reasons, .. } = &self.0.compiled;
        let reason = &reasons[graph::evaluate(nodes, &inputs)[*gap] as usize - 1];
        Err(self.undefined(&inputs.into_iter().map(Value::Real).collect::<Vec<_>>(), reason))
    }

    fn check_count(&self, given: usize, what: &str) -> Result<()> {
        let (name, count) = (&self.result().name, self.arguments().len());
        if given != count {
            bail!(Inconsistent, "\"{name}\" has {count} arguments, and is given {given} {what}");
        }
        Ok(())
    }

    fn undefined(&self, arguments: &[Value], reason: &str) -> Error {
        let point = self.arguments().iter().zip(arguments).map(|(argument, value)| {
            format!("{} = {}", argument.name, super::calc::with_unit(value, &argument.unit))
        });
        let (name, point) = (&self.result().name, point.collect::<Vec<_>>().join(", "));
        self.0.source.place.mark(error!(Undefined, "{name}({point}) is undefined: {reason}"))
    }
}
