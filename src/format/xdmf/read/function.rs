//! Evaluates the expression of a `Function` item, such as `JOIN($0, $1)` or `$0 * 2`.
//!
//! The text and the arrays of the item's children come in, and one array goes out. It is computed
//! when it is used, unless its length depends on the data.

use nom::branch::alt;
use nom::bytes::complete::take_while1;
use nom::character::complete::{char, digit1, multispace0};
use nom::combinator::{all_consuming, opt, value};
use nom::multi::many0;
use nom::number::complete::recognize_float;
use nom::sequence::{delimited, preceded};
use nom::{IResult, Parser};

use super::syntax::{Comparison, check_brackets, comparison, symbol};
use crate::array::{Data, NumberKind, Values};
use crate::error::{Error, Result, bail, error};
use crate::format::xdmf::arrays::interlace;
use crate::io::number::{parse_integer, parse_real};
use crate::limits::{self, Limit};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Compare(Comparison),
    /// Between the arguments of `JOIN`, these are `;` and `,`.
    Concatenate,
    Interlace,
}

#[derive(Clone, Debug)]
enum Expression {
    Constant(Values),
    /// `$0`, or a name.
    Variable(String),
    Call(String, Box<Expression>),
    /// Operators of one precedence, from left to right.
    Chain(Box<Expression>, Vec<(Operator, Expression)>),
}

type Parsed<'a> = IResult<&'a str, Expression>;

fn chain<'a>(
    input: &'a str,
    operand: fn(&str) -> Parsed,
    operator: impl Parser<&'a str, Output = Operator, Error = nom::error::Error<&'a str>>,
) -> Parsed<'a> {
    let (rest, (first, others)) = (operand, many0((operator, operand))).parse(input)?;
    Ok((rest, if others.is_empty() { first } else { Expression::Chain(first.into(), others) }))
}

fn list(input: &str) -> Parsed<'_> {
    let concatenate = value(Operator::Concatenate, alt((symbol(";"), symbol("|"))));
    chain(input, interlaced, concatenate)
}

fn interlaced(input: &str) -> Parsed<'_> {
    chain(input, compared, value(Operator::Interlace, alt((symbol(","), symbol("#")))))
}

fn compared(input: &str) -> Parsed<'_> {
    chain(input, sum, comparison.map(Operator::Compare))
}

fn sum(input: &str) -> Parsed<'_> {
    let signs = (value(Operator::Add, symbol("+")), value(Operator::Subtract, symbol("-")));
    chain(input, product, alt(signs))
}

fn product(input: &str) -> Parsed<'_> {
    let signs = (value(Operator::Multiply, symbol("*")), value(Operator::Divide, symbol("/")));
    chain(input, signed, alt(signs))
}

fn signed(input: &str) -> Parsed<'_> {
    let number = recognize_float.map_opt(|text: &str| match parse_integer(text.as_bytes()) {
        Some(integer) => Some(vec![integer].into()),
        None => Some(vec![parse_real(text.as_bytes())?].into()),
    });
    let bracketed = || delimited(symbol("("), list, symbol(")"));
    let word = take_while1(|c: char| c.is_ascii_alphanumeric() || c == '_');
    let atom = alt((
        number.map(Expression::Constant),
        preceded(char('$'), digit1).map(|digits| Expression::Variable(format!("${digits}"))),
        bracketed(),
        (word, opt(bracketed())).map(|(name, argument): (&str, _)| match argument {
            Some(argument) => Expression::Call(name.to_ascii_uppercase(), argument.into()),
            None => Expression::Variable(name.into()),
        }),
    ));
    let (rest, (signs, atom)) = (many0(alt((symbol("-"), symbol("+")))), atom).parse(input)?;
    if signs.iter().filter(|&&sign| sign == "-").count() % 2 == 0 {
        return Ok((rest, atom));
    }
    let minus_one = Expression::Constant(vec![-1i64].into());
    Ok((rest, Expression::Chain(minus_one.into(), vec![(Operator::Multiply, atom)])))
}

fn real_function(name: &str) -> Result<fn(f64) -> f64> {
    Ok(match name {
        "SIN" => f64::sin,
        "COS" => f64::cos,
        "TAN" => f64::tan,
        "ASIN" => f64::asin,
        "ACOS" => f64::acos,
        "ATAN" => f64::atan,
        "LOG" => f64::ln,
        "EXP" => f64::exp,
        "SQRT" => f64::sqrt,
        "ABS" => f64::abs,
        _ => bail!(Unsupported, "there is no function called {name}"),
    })
}

/// The value of `text`, which is computed when it is used unless its length depends on the data.
/// `names` are further names for the `arguments`.
pub(super) fn apply(text: &str, names: &[&str], arguments: Vec<Data>) -> Result<Data> {
    check_brackets(text)?;
    let (_, expression) = all_consuming(delimited(multispace0, list, multispace0))
        .parse(text)
        .map_err(|_| error!(Read, "cannot make sense of the function {text:?}"))?;
    let scope =
        ExpressionScope { names: names.iter().map(|&name| name.into()).collect(), arguments };
    let (len, kind) = scope.form(&expression)?;
    let Some(len) = len else { return Ok(scope.compute(&expression)?.to_kind(kind)?.into()) };
    Ok(Data::lazy(len, kind, move || scope.compute(&expression)))
}

struct ExpressionScope {
    names: Vec<String>,
    arguments: Vec<Data>,
}

impl ExpressionScope {
    fn argument(&self, name: &str) -> Result<&Data> {
        let position = match name.strip_prefix('$') {
            Some(digits) => digits.parse().ok(),
            None => self.names.iter().position(|other| other == name),
        };
        position.and_then(|position| self.arguments.get(position)).ok_or_else(|| {
            error!(Read, "the function uses {name}, and has {} items", self.arguments.len())
        })
    }

    /// The length of the result, if it can be told without the values, and its kind.
    fn form(&self, expression: &Expression) -> Result<(Option<usize>, NumberKind)> {
        Ok(match expression {
            Expression::Constant(values) => (Some(1), values.kind()),
            Expression::Variable(name) => {
                let data = self.argument(name)?;
                (Some(data.len()), NumberKind::wider(data.kind(), NumberKind::Long))
            }
            Expression::Call(name, argument) => {
                let (len, kind) = self.form(argument)?;
                match name.as_str() {
                    "JOIN" | "ABS" => (len, kind),
                    "WHERE" => (None, NumberKind::Long),
                    "SUM" | "AVE" => (Some(1), NumberKind::Real),
                    _ => real_function(name).map(|_| (len, NumberKind::Real))?,
                }
            }
            Expression::Chain(first, others) => {
                let (mut len, mut kind) = self.form(first)?;
                for (operator, operand) in others {
                    let (other_len, other_kind) = self.form(operand)?;
                    len = len.zip(other_len).map(|(a, b)| operator.len(a, b)).transpose()?;
                    kind = match operator {
                        Operator::Divide => NumberKind::Real,
                        Operator::Compare(_) => NumberKind::Long,
                        _ => NumberKind::wider(kind, other_kind),
                    };
                }
                (len, kind)
            }
        })
    }

    fn compute(&self, expression: &Expression) -> Result<Values> {
        // While these are held, an argument that is used twice is read once.
        let _held: Vec<Values> = self.arguments.iter().map(Data::load).collect::<Result<_>>()?;
        self.value(expression)
    }

    fn value(&self, expression: &Expression) -> Result<Values> {
        match expression {
            Expression::Constant(values) => Ok(values.clone()),
            Expression::Variable(name) => self.argument(name)?.load(),
            Expression::Call(name, argument) => call(name, self.value(argument)?),
            Expression::Chain(first, others) => {
                let mut parts = vec![self.value(first)?];
                let mut len = parts[0].len();
                for (operator, operand) in others {
                    let operand = self.value(operand)?;
                    len = operator.len(len, operand.len())?;
                    match operator {
                        Operator::Concatenate | Operator::Interlace => parts.push(operand),
                        _ => parts[0] = operator.combine(&parts[0], &operand, len)?,
                    }
                }
                let kind = parts.iter().map(Values::kind).fold(NumberKind::Long, NumberKind::wider);
                match others.first() {
                    Some((Operator::Interlace, _)) => interlace(kind, &parts),
                    _ => Values::join(kind, &parts),
                }
            }
        }
    }
}

fn call(name: &str, argument: Values) -> Result<Values> {
    if name == "JOIN" {
        return Ok(argument);
    }
    if name == "ABS" && argument.kind() != NumberKind::Real {
        let longs = argument.longs()?;
        limits::expect_room(3 * size_of_val(&longs[..]))?;
        let magnitudes: Option<Vec<_>> = longs.iter().map(|v| v.checked_abs()).collect();
        return Ok(magnitudes.ok_or_else(overflow)?.into());
    }
    let reals = argument.reals()?;
    Ok(match name {
        "WHERE" => {
            let holding = (0i64..).zip(reals.iter()).filter(|&(_, &value)| value != 0.0);
            limits::collect(holding.map(|(index, _)| index))?.into()
        }
        "SUM" => vec![reals.iter().sum::<f64>()].into(),
        "AVE" => vec![reals.iter().sum::<f64>() / reals.len() as f64].into(),
        _ => limits::collect(reals.iter().copied().map(real_function(name)?))?.into(),
    })
}

fn overflow() -> Error {
    error!(Read, "a result is too large for a 64-bit integer")
}

impl Operator {
    /// A single value combines with each value of an array.
    fn len(self, left: usize, right: usize) -> Result<usize> {
        if matches!(self, Self::Concatenate | Self::Interlace) {
            let len = left.saturating_add(right);
            return Limit::UnbackedValues.check(len, "a joined array").map(|()| len);
        }
        match (left, right) {
            (1, len) | (len, 1) => Ok(len),
            _ if left == right => Ok(left),
            _ => bail!(Read, "the function combines arrays of {left} and of {right} values"),
        }
    }

    fn combine(self, left: &Values, right: &Values, len: usize) -> Result<Values> {
        fn each<S: Copy, T>(
            (left, right, len): (&[S], &[S], usize),
            combine: impl Fn(S, S) -> Option<T>,
        ) -> Result<Vec<T>> {
            let mut values = limits::reserve(len)?;
            for (&a, &b) in left.iter().cycle().zip(right.iter().cycle()).take(len) {
                values.push(combine(a, b).ok_or_else(overflow)?);
            }
            Ok(values)
        }
        if self != Self::Divide && NumberKind::wider(left.kind(), right.kind()) != NumberKind::Real
        {
            let values = each((&left.longs()?, &right.longs()?, len), |a, b| match self {
                Self::Add => a.checked_add(b),
                Self::Subtract => a.checked_sub(b),
                Self::Compare(comparison) => Some(comparison.holds(a, b).into()),
                _ => a.checked_mul(b),
            });
            return Ok(values?.into());
        }
        let operands = (&left.reals()?[..], &right.reals()?[..], len);
        Ok(match self {
            Self::Add => each(operands, |a, b| Some(a + b))?.into(),
            Self::Subtract => each(operands, |a, b| Some(a - b))?.into(),
            Self::Divide => each(operands, |a, b| Some(a / b))?.into(),
            Self::Compare(test) => each(operands, |a, b| Some(i64::from(test.holds(a, b))))?.into(),
            _ => each(operands, |a, b| Some(a * b))?.into(),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn value(text: &str) -> Result<Values> {
        let arguments = vec![vec![1, -2].into(), vec![0.5, 4.0].into(), vec![1, 2, 3].into()];
        apply(text, &["A", "B"], arguments)?.load()
    }

    #[test]
    fn precedence_signs_and_joins() {
        for (text, expected) in [
            ("$0 + $1 * 2 - $0 / 4", vec![1.75, 6.5]),
            ("-$1 - -1 - 1e1", vec![-9.5, -13.0]),
            (" 8 / (2 * $1) / 2 ", vec![4.0, 0.5]),
            ("sqrt(ABS($0) * $1 * 2)", vec![1.0, 4.0]),
            ("JOIN($0, $1, 0 * $0)", vec![1.0, 0.5, 0.0, -2.0, 4.0, 0.0]),
            ("JOIN($1 ; $2)", vec![0.5, 4.0, 1.0, 2.0, 3.0]),
            ("A#B|AVE($2)", vec![1.0, 0.5, -2.0, 4.0, 2.0]),
        ] {
            assert_eq!(value(text).unwrap(), expected.into(), "{text}");
        }
    }

    #[test]
    fn integers_stay_integers() {
        assert_eq!(value("ABS($0) * 3 - 1").unwrap(), vec![2i64, 5].into());
        assert_eq!(value("WHERE($2 >= 1.5)").unwrap(), vec![1i64, 2].into());
        assert_eq!(value("$2 / 2").unwrap(), vec![0.5, 1.0, 1.5].into());
    }

    #[test]
    fn faults_are_named() {
        let deep = format!("{}1{}", "(".repeat(9999), ")".repeat(9999));
        for (text, cause) in [
            ("$0 + $2", "2 and of 3"),
            ("JOIN($0, $2)", "2 and of 3"),
            ("$3", "uses $3"),
            ("COSH($0)", "COSH"),
            ("$0 +", "make sense"),
            ("$0 * 9223372036854775807", "too large"),
            (&deep, "nesting"),
        ] {
            let message = value(text).unwrap_err().to_string();
            assert!(message.contains(cause), "{message}");
        }
    }
}
