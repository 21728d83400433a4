//! Units as text: `kPa`, `mm/s^2`, `L/(100*km)`, `V/Hz^(1/2)`.
//!
//! Text comes in and a `Unit` goes out, or the reverse. What is printed parses to the same unit,
//! since files keep units in this form.

use std::fmt;
use std::str::FromStr;

use super::catalog::{self, PREFIXES, UNITS};
use super::{Base, Unit, WHOLE};
use crate::error::{Error, Result, error};
use crate::io::number::format_real;
use crate::limits::Limit;
use crate::math::graph::gcd;

/// The symbol and the name of a prefix.
pub(super) fn prefix(tens: i8) -> (&'static str, &'static str) {
    PREFIXES.iter().find(|prefix| prefix.2 == tens).map_or(("", ""), |prefix| (prefix.0, prefix.1))
}

pub(super) fn unknown(name: &str) -> Error {
    let close =
        UNITS.iter().find(|unit| name.len() > 3 && strsim::osa_distance(unit.name, name) < 2);
    let hint = close.map(|unit| format!("; did you mean \"{}\"?", unit.name));
    error!(Read, "unknown unit \"{name}\"{}", hint.unwrap_or_default())
}

fn factor_text(base: Base, power: i32) -> String {
    let base = match base {
        Base::Number(value) => format_real(value),
        Base::Named(tens, index) => match (prefix(tens), &UNITS[index]) {
            ((symbol, _), unit) if unit.prefixed || tens == 0 => [symbol, unit.symbol].concat(),
            ((_, name), unit) => [name, &unit.name.replace('-', "_")].concat(),
        },
    };
    let common = gcd(power.into(), WHOLE.into()) as i32;
    match (power / common, WHOLE / common) {
        (1, 1) => base,
        (whole, 1) => format!("{base}^{whole}"),
        (top, bottom) => format!("{base}^({top}/{bottom})"),
    }
}

impl fmt::Display for Unit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let side = |sign: i32| -> Vec<String> {
            let factors = self.factors.iter().filter(|factor| factor.1.signum() == sign);
            factors.map(|&(base, power)| factor_text(base, power.abs())).collect()
        };
        let (above, below) = (side(1), side(-1));
        let above = if above.is_empty() { "1".into() } else { above.join("*") };
        f.pad(&match &below[..] {
            [] => above,
            [one] => format!("{above}/{one}"),
            many => format!("{above}/({})", many.join("*")),
        })
    }
}

impl fmt::Debug for Unit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Unit({self})")
    }
}

impl FromStr for Unit {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let mut parser = UnitParser { rest: text.trim() };
        let unit = parser.product(0).and_then(|unit| match parser.rest {
            "" => Ok(unit),
            _ => Err(parser.expected("* or /")),
        });
        unit.map_err(|error| error.context(format!("cannot read \"{text}\" as a unit")))
    }
}

struct UnitParser<'a> {
    rest: &'a str,
}

impl UnitParser<'_> {
    fn take(&mut self, signs: &[char]) -> bool {
        self.rest.strip_prefix(signs).map(|rest| self.rest = rest.trim_start()).is_some()
    }

    fn expected(&self, what: &str) -> Error {
        match self.rest {
            "" => error!(Read, "expected {what} at the end"),
            rest => error!(Read, "expected {what} before \"{rest}\""),
        }
    }

    fn close(&mut self) -> Result<()> {
        if self.take(&[')']) { Ok(()) } else { Err(self.expected(")")) }
    }

    fn product(&mut self, depth: usize) -> Result<Unit> {
        Limit::Nesting.check(depth, "the nesting of parentheses")?;
        let mut unit = self.power(depth)?;
        let mut divided = false;
        while !self.rest.is_empty() && !self.rest.starts_with(')') {
            if self.take(&['/']) {
                divided = true;
                unit = unit.over(&self.power(depth)?)?;
                continue;
            }
            if !self.take(&['*', '·']) {
                // People disagree about `J/kg K`, and `m2` is not twice a metre.
                if divided || !self.rest.starts_with(char::is_alphabetic) {
                    return Err(self.expected("*, / or ^"));
                }
            }
            unit = unit.times(&self.power(depth)?)?;
        }
        Ok(unit)
    }

    fn power(&mut self, depth: usize) -> Result<Unit> {
        let base = self.base(depth)?;
        let exponent = if self.take(&['²']) {
            2.0
        } else if self.take(&['³']) {
            3.0
        } else if !self.take(&['^']) {
            1.0
        } else if self.take(&['(']) {
            let top = self.number()?;
            let bottom = if self.take(&['/']) { self.number()? } else { 1.0 };
            self.close()?;
            top / bottom
        } else {
            self.number()?
        };
        base.power(exponent)
    }

    fn base(&mut self, depth: usize) -> Result<Unit> {
        if self.take(&['(']) {
            let unit = self.product(depth + 1)?;
            return self.close().map(|()| unit);
        }
        if self.rest.starts_with(|c: char| c.is_ascii_digit()) {
            return Unit::number(self.number()?);
        }
        let in_word = |c: char| c.is_alphabetic() || matches!(c, '_' | '-' | '°');
        let (word, rest) =
            self.rest.split_at(self.rest.find(|c| !in_word(c)).unwrap_or(self.rest.len()));
        if word.is_empty() {
            return Err(self.expected("a unit"));
        }
        self.rest = rest.trim_start();
        match catalog::by_symbol(word) {
            Some((tens, index)) => Ok(Unit::of(Base::Named(tens, index))),
            None => Ok(Unit::named(word)?.0),
        }
    }

    fn number(&mut self) -> Result<f64> {
        let (value, used) =
            fast_float2::parse_partial(self.rest).map_err(|_| self.expected("a number"))?;
        self.rest = self.rest[used..].trim_start();
        Ok(value)
    }
}
