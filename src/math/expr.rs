//! Strict Content MathML as plain data.
//!
//! The MPFO reader makes these expressions, its writer prints them, and `compile` gives them a
//! meaning. The few that stand for a plain number or a unit can be read here without compiling.

use std::sync::Arc;

use num_complex::Complex64;

use super::Unit;
use crate::error::{Diagnostic, Error, ErrorKind, Result, bail};

/// Where something was read. It is no part of what it means, so all places are equal.
#[derive(Clone, Debug)]
pub(crate) struct SourceLine {
    pub file: Arc<str>,
    pub line: u64,
    /// The `Id` of the nearest element, at or around this place, that has one.
    pub owner: Option<Arc<str>>,
}

impl PartialEq for SourceLine {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl SourceLine {
    /// Gives an error this place, unless it has one.
    pub fn mark(&self, error: Error) -> Error {
        match &self.owner {
            Some(id) if error.diagnostic().file().is_none() => error.context(format!("\"{id}\"")),
            _ => error,
        }
        .at(self.file.clone(), self.line)
    }

    pub fn warning(&self, message: impl Into<String>) -> Diagnostic {
        self.mark(Error::new(ErrorKind::Read, message)).into()
    }
}

/// An expression. A `share` is a second pointer to its target, so there are no loops, and a walk
/// must remember where it has been to stay linear. No path is longer than the nesting limit.
#[derive(Debug, PartialEq)]
pub(crate) struct MathExpr {
    pub place: SourceLine,
    pub form: ExprForm,
}

#[derive(Debug, PartialEq)]
pub(crate) enum ExprForm {
    Number(Literal),
    Text(String),
    Variable(String),
    Symbol { dictionary: String, name: String },
    Apply { operator: Arc<MathExpr>, operands: Vec<Arc<MathExpr>> },
    Lambda { variable: String, body: Arc<MathExpr> },
}

/// A number with the digits that were written, which may be more than a double holds.
#[derive(Debug)]
pub(crate) struct Literal {
    /// MathML's name for the notation: `integer`, `real`, `double` or `hexdouble`.
    pub notation: &'static str,
    pub text: String,
    pub value: f64,
}

impl PartialEq for Literal {
    fn eq(&self, other: &Self) -> bool {
        (self.notation, &self.text) == (other.notation, &other.text)
    }
}

/// Whether the symbols of an OpenMath content dictionary are units.
pub(crate) fn holds_units(dictionary: &str) -> bool {
    dictionary.starts_with("SI")
        || dictionary.starts_with("units_")
            && !matches!(dictionary, "units_ops1" | "units_siprefix1")
}

impl MathExpr {
    /// The dictionary and name of a symbol.
    pub fn symbol(&self) -> Option<(&str, &str)> {
        match &self.form {
            ExprForm::Symbol { dictionary, name } => Some((dictionary, name)),
            _ => None,
        }
    }

    /// The name of the symbol that is applied, and the operands.
    pub fn application(&self) -> Option<(&str, &[Arc<MathExpr>])> {
        match &self.form {
            ExprForm::Apply { operator, operands } => Some((operator.symbol()?.1, operands)),
            _ => None,
        }
    }

    pub fn children(&self) -> impl Iterator<Item = &Arc<MathExpr>> {
        let (first, rest) = match &self.form {
            ExprForm::Apply { operator, operands } => (Some(operator), &operands[..]),
            ExprForm::Lambda { body, .. } => (Some(body), &[][..]),
            _ => (None, &[][..]),
        };
        first.into_iter().chain(rest)
    }

    /// The value of a literal, a rational or a constant of `nums1`, with any sign.
    pub fn real(&self) -> Result<f64> {
        let integer =
            |e: &MathExpr| matches!(&e.form, ExprForm::Number(n) if n.notation == "integer");
        let value = || match (&self.form, self.application()) {
            (ExprForm::Number(literal), _) => Ok(literal.value),
            (ExprForm::Symbol { name, .. }, _) if let Some(value) = real_constant(name) => {
                Ok(value)
            }
            (_, Some(("unary_minus", [operand]))) => Ok(-operand.real()?),
            (_, Some(("rational", [top, bottom]))) if integer(top) && integer(bottom) => {
                if bottom.real()? == 0.0 {
                    bail!(Read, "the denominator of a rational is zero");
                }
                Ok(top.real()? / bottom.real()?)
            }
            (_, Some(("rational", _))) => bail!(Read, "a rational needs two integers"),
            _ => bail!(Read, "expected a number, and not an expression"),
        };
        value().map_err(|error| self.place.mark(error))
    }

    /// The value of what an `MNumber` may hold.
    pub fn number(&self) -> Result<Complex64> {
        Ok(match self.application() {
            Some(("complex_cartesian", [re, im])) => Complex64::new(re.real()?, im.real()?),
            Some(("complex_polar", [r, angle])) => Complex64::from_polar(r.real()?, angle.real()?),
            _ => self.real()?.into(),
        })
    }

    /// The unit that this stands for.
    pub fn unit(&self) -> Result<Unit> {
        self.unit_within(&mut 1000)
    }

    /// `budget` counts terms, because shares can make a short text a huge product.
    fn unit_within(&self, budget: &mut usize) -> Result<Unit> {
        let mut unit = || {
            let Some(left) = budget.checked_sub(1) else {
                bail!(Limit, "the unit has too many terms");
            };
            *budget = left;
            match (self.symbol(), self.application()) {
                (Some((cd, name)), _) if holds_units(cd) => Ok(Unit::named(name)?.0),
                (Some((cd, name)), _) if cd != "nums1" => {
                    bail!(Read, "unknown unit \"{name}\": {cd} is not a dictionary of units")
                }
                (_, Some(("prefix", [prefix, unit]))) => {
                    let Some(("units_siprefix1", name)) = prefix.symbol() else {
                        bail!(Read, "a prefix must be a csymbol of units_siprefix1")
                    };
                    unit.unit_within(budget)?.with_prefix(name)
                }
                (_, Some(("times", [first, rest @ ..]))) => {
                    let first = first.unit_within(budget)?;
                    rest.iter().try_fold(first, |all, next| all.times(&next.unit_within(budget)?))
                }
                (_, Some(("divide", [top, bottom]))) => {
                    top.unit_within(budget)?.over(&bottom.unit_within(budget)?)
                }
                (_, Some(("power", [base, exponent]))) => {
                    base.unit_within(budget)?.power(exponent.real()?)
                }
                (_, Some(("root", [base, degree]))) => {
                    base.unit_within(budget)?.power(degree.real()?.recip())
                }
                (_, Some((name, operands))) if name != "rational" => {
                    bail!(Read, "{name} with {} operands makes no unit", operands.len())
                }
                _ => Unit::number(self.real()?),
            }
        };
        unit().map_err(|error| self.place.mark(error))
    }
}

/// The real constants of `nums1`.
pub(super) fn real_constant(name: &str) -> Option<f64> {
    Some(match name {
        "pi" => std::f64::consts::PI,
        "e" => std::f64::consts::E,
        "gamma" => std::f64::consts::EULER_GAMMA,
        "infinity" => f64::INFINITY,
        "NaN" => f64::NAN,
        _ => return None,
    })
}
