//! Evaluates a function from arguments given as text, for `fieldml calc`.
//!
//! Texts such as `t=250ms` come in, and are converted to the declared units. The result goes out as
//! text, with its unit and any bounds.

use std::fmt;

use super::{Function, Outcome, Unit, Value, ValueKind, Variable};
use crate::error::{Result, bail, error};
use crate::io::number::{format_real, parse_real};

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // The sign of a NaN differs between processors, and means nothing.
        let real = |value: f64| format_real(if value.is_nan() { f64::NAN } else { value });
        match *self {
            Self::Real(value) => f.write_str(&real(value)),
            Self::Complex(re, im) => {
                write!(f, "{}{}{}i", real(re), if im < 0.0 { '-' } else { '+' }, real(im.abs()))
            }
            Self::Boolean(value) => value.fmt(f),
            Self::String(ref text) => f.write_str(text),
            Self::Array(ref rows) => {
                let row = |row: &Vec<_>| Vec::from_iter(row.iter().map(Outcome::to_string));
                f.write_str(&Vec::from_iter(rows.iter().map(|all| row(all).join("; "))).join("\n"))
            }
        }
    }
}

pub(super) fn with_unit(value: &Value, unit: &Unit) -> String {
    let number = matches!(value, Value::Real(_) | Value::Complex(..));
    if number && *unit != Unit::default() { format!("{value} {unit}") } else { value.to_string() }
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&with_unit(&self.value, &self.unit))?;
        for (bounds, suffix) in [(self.bounds, ""), (self.imaginary_bounds, "i")] {
            if let Some([low, high]) = bounds {
                write!(f, " [{}, {}]{suffix}", format_real(low), format_real(high))?;
            }
        }
        Ok(())
    }
}

fn parse(argument: &Variable, text: &str) -> Result<Value> {
    match (argument.kind, text.trim()) {
        (ValueKind::String, _) => Ok(Value::String(text.into())),
        (ValueKind::Boolean, "true" | "1") => Ok(Value::Boolean(true)),
        (ValueKind::Boolean, "false" | "0") => Ok(Value::Boolean(false)),
        (ValueKind::Boolean, _) => bail!(Read, "expected true or false"),
        (_, text) if let Some(value) = parse_real(text.as_bytes()) => Ok(Value::Real(value)),
        (_, text)
            if text.ends_with('i')
                && let Ok(z) = text.parse::<num_complex::Complex64>() =>
        {
            Ok(Value::Complex(z.re, z.im))
        }
        (_, text) => {
            let used = fast_float2::parse_partial::<f64, _>(text).map_or(0, |(_, used)| used);
            let (number, unit) = (&text[..used], text[used..].trim_start());
            let value = parse_real(number.as_bytes())
                .filter(|_| !unit.starts_with(|c: char| c.is_ascii_digit()));
            let Some(value) = value else { bail!(Read, "expected a number") };
            let conversion = unit.parse::<Unit>()?.conversion_to(&argument.unit)?;
            Ok(Value::Real(conversion.apply_to_decimal(value)))
        }
    }
}

impl Function {
    /// Evaluates from a `NAME=VALUE` text for each argument, in any order. A number is in the
    /// argument's declared unit unless another follows it, as in `t=250ms`. A vector or a matrix
    /// can be given whole, as in `v=1,2,3`.
    pub fn calculate(&self, assignments: &[impl AsRef<str>]) -> Result<Outcome> {
        let arguments = self.arguments();
        let mut values = vec![None; arguments.len()];
        for assignment in assignments.iter().map(AsRef::as_ref) {
            let Some((name, text)) = assignment.split_once('=') else {
                bail!(Read, "expected NAME=VALUE, and found \"{assignment}\"");
            };
            let name = name.trim();
            let is_element = |at: &usize| {
                arguments[*at].name.strip_prefix(name).is_some_and(|rest| rest.starts_with('['))
            };
            let mut targets: Vec<_> = (0..arguments.len()).filter(is_element).collect();
            let mut texts: Vec<_> = text.split(',').collect();
            if targets.is_empty() {
                (targets, texts) = (vec![self.position(name)?], vec![text]);
            } else if texts.len() != targets.len() {
                bail!(Read, "{assignment}: expected {} values, with commas between", targets.len());
            }
            for (at, text) in targets.into_iter().zip(texts) {
                let value =
                    parse(&arguments[at], text).map_err(|error| error.context(assignment))?;
                if values[at].replace(value).is_some() {
                    bail!(Read, "the argument \"{}\" is given twice", arguments[at].name);
                }
            }
        }
        let values = values.into_iter().zip(arguments).map(|(value, Variable { name, .. })| {
            value.ok_or_else(|| {
                error!(Read, "the argument \"{name}\" has no value; give {name}=VALUE")
            })
        });
        self.evaluate(&values.collect::<Result<Vec<_>>>()?)
    }
}
