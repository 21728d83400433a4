//! A compiled function, and the values that it takes and gives.

use std::sync::{Arc, OnceLock};

use indexmap::IndexSet;

use super::Unit;
use super::compile::{Compiled, check_size, compile};
use super::graph::{self, Program};
use super::primitive::Link;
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
}

impl ValueKind {
    pub(super) fn describe(self) -> &'static str {
        match self {
            Self::Real => "a real number",
            Self::Complex => "a complex number",
            Self::Boolean => "a truth value",
            Self::String => "a string",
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
}

impl Value {
    fn kind(&self) -> ValueKind {
        match self {
            Self::Real(_) => ValueKind::Real,
            Self::Complex(..) => ValueKind::Complex,
            Self::Boolean(_) => ValueKind::Boolean,
            Self::String(_) => ValueKind::String,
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
pub struct Function(Arc<Inner>);

struct Inner {
    source: Link,
    compiled: Compiled,
    values: Program,
    derivatives: OnceLock<Program>,
}

impl std::fmt::Debug for Inner {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{:?} of {:?}", self.compiled.result, self.compiled.arguments)
    }
}

impl Function {
    /// `source` must be a formula or a function that has no faults of its own.
    pub(crate) fn new(source: Link) -> Result<Self> {
        let compiled = compile(&source, None)?;
        let values = Program::new(&compiled.nodes, &[compiled.re], compiled.gap);
        Ok(Self(Arc::new(Inner { source, compiled, values, derivatives: OnceLock::new() })))
    }

    pub(crate) fn source(&self) -> &Link {
        &self.0.source
    }

    /// The arguments, in the order in which they are given.
    pub fn arguments(&self) -> &[Variable] {
        &self.0.compiled.arguments
    }

    /// The function's symbol, and the kind and unit of its value.
    pub fn result(&self) -> &Variable {
        &self.0.compiled.result
    }

    /// Evaluates at one point, with bounds if there are tolerances. A formula that is declared
    /// with real arguments also takes complex ones. Outside its table or its pieces, the error is
    /// [`Undefined`](crate::ErrorKind::Undefined).
    pub fn evaluate(&self, arguments: &[Value]) -> Result<Outcome> {
        self.check_count(arguments.len(), "arguments")?;
        let kinds: Vec<_> = arguments.iter().map(Value::kind).collect();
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
            };
        }
        let values = graph::evaluate(&compiled.nodes, &inputs);
        if let Some(reason) = (values[compiled.gap] as usize).checked_sub(1) {
            return Err(self.undefined(arguments, &compiled.reasons[reason]));
        }
        let re = values[compiled.re];
        let value = match compiled.result.kind {
            ValueKind::Real => Value::Real(re),
            ValueKind::Complex => Value::Complex(re, values[compiled.im]),
            ValueKind::Boolean => Value::Boolean(re != 0.0),
            ValueKind::String => {
                let text = known.iter().chain(others).nth(re as usize);
                Value::String(text.cloned().unwrap_or_default())
            }
        };
        let bounds = |node: usize| {
            let wanted = compiled.nodes[node].uncertain
                && matches!(value, Value::Real(_) | Value::Complex(..));
            wanted.then(|| graph::enclose(&compiled.nodes, &values, node)).filter(|b| b[0] < b[1])
        };
        let (bounds, imaginary_bounds) = (bounds(compiled.re), bounds(compiled.im));
        Ok(Outcome { value, unit: compiled.result.unit.clone(), bounds, imaginary_bounds })
    }

    /// Fills `values` with the nominal value at each of many points.
    ///
    /// There is a column for each argument, with a value for each point or a single value for all.
    /// The result must be real or a truth value, which is 0 or 1. If the function is undefined at
    /// some points they get NaN, the others get their values, and the error names the first.
    pub fn evaluate_batch(&self, columns: &[&[f64]], values: &mut [f64]) -> Result<()> {
        self.run(&self.0.values, columns, &mut [values])
    }

    /// As [`evaluate_batch`](Self::evaluate_batch), and also fills a column for each argument with
    /// the exact partial derivative, in the result's unit per the argument's. At a breakpoint it is
    /// that of the piece which gives the value.
    pub fn differentiate_batch(
        &self,
        columns: &[&[f64]],
        values: &mut [f64],
        partials: &mut [&mut [f64]],
    ) -> Result<()> {
        self.check_count(partials.len(), "columns for derivatives")?;
        if let Some(column) = partials.iter().find(|column| column.len() != values.len()) {
            let (length, count) = (column.len(), values.len());
            bail!(
                Inconsistent,
                "a column for derivatives has room for {length} values, and there are {count} points"
            );
        }
        let Compiled { nodes, re, gap, .. } = &self.0.compiled;
        check_size(nodes.len().saturating_mul(partials.len()))?;
        let program = self.0.derivatives.get_or_init(|| {
            let (nodes, slopes) = graph::differentiate(nodes, *re, partials.len());
            Program::new(&nodes, &[&[*re], &slopes[..]].concat(), *gap)
        });
        let mut outputs = vec![values];
        outputs.extend(partials.iter_mut().map(|column| &mut **column));
        self.run(program, columns, &mut outputs)
    }

    fn run(&self, program: &Program, columns: &[&[f64]], outputs: &mut [&mut [f64]]) -> Result<()> {
        self.check_count(columns.len(), "columns")?;
        for Variable { name, kind, .. } in self.arguments().iter().chain([self.result()]) {
            if matches!(kind, ValueKind::Complex | ValueKind::String) {
                let error = error!(
                    Unsupported,
                    "\"{name}\" is {}, and a batch holds only reals",
                    kind.describe()
                );
                return Err(self.0.source.place.mark(error));
            }
        }
        let count = outputs[0].len();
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
