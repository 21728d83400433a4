//! Units as products of powers of named units.
//!
//! A `Unit` is made from text or from MathML, and can be multiplied, raised to a power and
//! converted. It keeps the factors that it was written with, so it prints as people wrote it.

mod catalog;
mod conversion;
#[cfg(test)]
mod tests;
mod text;

use catalog::{CELSIUS, CELSIUS_STEP, KELVIN, PREFIXES, UNITS};
pub use conversion::Conversion;

use crate::error::{Result, bail, error};

/// Exponents count in parts of this size, which makes every root up to the tenth exact.
const WHOLE: i32 = 2520;
const MAX_EXPONENT: f64 = 1000.0;
const MAX_FACTORS: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Base {
    /// A prefix as a power of ten, and an index into the catalog.
    Named(i8, usize),
    /// The 100 in litres per 100 km.
    Number(f64),
}

/// A unit of measurement. It is made from text, and prints as text that gives the same unit.
///
/// Two units are equal when they have the same factors: `N*m` equals `m*N`, and is only
/// [compatible](Self::is_compatible) with `J`. The default is the unit of pure numbers, `1`.
///
/// ```
/// use fieldml::Unit;
///
/// let millisecond: Unit = "millisecond".parse()?;
/// assert_eq!(millisecond.to_string(), "ms");
/// assert_eq!(millisecond.conversion_to(&"s".parse()?)?.apply(9.0), 0.009);
/// assert!(millisecond.conversion_to(&"kPa".parse()?).is_err());
/// # Ok::<(), fieldml::Error>(())
/// ```
#[derive(Clone, Default)]
pub struct Unit {
    /// Distinct bases, with their nonzero exponents in parts of `WHOLE`.
    factors: Vec<(Base, i32)>,
}

impl PartialEq for Unit {
    fn eq(&self, other: &Self) -> bool {
        self.factors.len() == other.factors.len()
            && self.factors.iter().all(|factor| other.factors.contains(factor))
    }
}

impl Eq for Unit {}

/// How OpenMath writes a unit.
pub(crate) struct Spelling {
    pub dictionary: &'static str,
    pub name: String,
}

impl Unit {
    fn of(base: Base) -> Self {
        Self { factors: vec![(base, WHOLE)] }
    }

    /// The unit with this name, and its proper spelling.
    pub(crate) fn named(name: &str) -> Result<(Self, Spelling)> {
        let base = |name: &str| Spelling { dictionary: "SI_BaseUnits1", name: name.into() };
        if name == "one" {
            return Ok((Self::default(), base(name)));
        }
        let Some((tens, index)) = catalog::by_name(name) else { return Err(text::unknown(name)) };
        let spelling = match (tens, &UNITS[index]) {
            (3, unit) if unit.name == "gram" => base("kilogram"),
            (_, unit) => Spelling {
                dictionary: unit.dictionary,
                name: format!("{}{}", text::prefix(tens).1, unit.name),
            },
        };
        Ok((Self::of(Base::Named(tens, index)), spelling))
    }

    /// A pure number as a factor of a unit.
    pub(crate) fn number(value: f64) -> Result<Self> {
        if !value.is_normal() || value < 0.0 {
            bail!(Read, "a factor of a unit must be positive and finite, and {value} is not");
        }
        Ok(if value == 1.0 { Self::default() } else { Self::of(Base::Number(value)) })
    }

    pub(crate) fn with_prefix(&self, name: &str) -> Result<Self> {
        let Some(&(_, _, tens)) = PREFIXES[1..].iter().find(|prefix| prefix.1 == name) else {
            bail!(Read, "unknown prefix \"{name}\"");
        };
        match self.factors[..] {
            [(Base::Named(0, index), WHOLE)] => Ok(Self::of(Base::Named(tens, index))),
            _ => Self::number(conversion::power_of_ten(tens.into()))?.times(self),
        }
    }

    pub(crate) fn times(&self, other: &Self) -> Result<Self> {
        Self::product([(self, 1.0), (other, 1.0)])
    }

    pub(crate) fn over(&self, other: &Self) -> Result<Self> {
        Self::product([(self, 1.0), (other, -1.0)])
    }

    pub(crate) fn power(&self, exponent: f64) -> Result<Self> {
        if exponent == 1.0 { Ok(self.clone()) } else { Self::product([(self, exponent)]) }
    }

    /// A degree Celsius that has been through arithmetic is a step, even if all else cancels.
    fn product<const N: usize>(parts: [(&Self, f64); N]) -> Result<Self> {
        let mut factors: Vec<(Base, i32)> = Vec::new();
        for (unit, exponent) in parts {
            for &(mut base, power) in &unit.factors {
                if let Base::Named(tens, CELSIUS_STEP) = base {
                    base = Base::Named(tens, CELSIUS);
                }
                let at = factors.iter().position(|factor| factor.0 == base).unwrap_or_else(|| {
                    factors.push((base, 0));
                    factors.len() - 1
                });
                let power = f64::from(factors[at].1) + f64::from(power) * exponent;
                let fits = (power - power.round()).abs() < 1e-6
                    && power.abs() <= MAX_EXPONENT * f64::from(WHOLE);
                factors[at].1 = fits.then_some(power.round() as i32).ok_or_else(|| {
                    error!(Inconsistent, "the unit {unit} cannot be raised to the power {exponent}")
                })?;
            }
        }
        factors.retain(|factor| factor.1 != 0);
        if factors.len() > MAX_FACTORS {
            bail!(Limit, "a unit can have at most {MAX_FACTORS} different factors");
        }
        Ok(Self { factors }.as_step())
    }

    /// The unit of a difference between two values in this unit.
    pub(crate) fn as_step(&self) -> Self {
        match self.factors[..] {
            [(Base::Named(tens, CELSIUS), WHOLE)] => Self::of(Base::Named(tens, CELSIUS_STEP)),
            _ => self.clone(),
        }
    }

    /// The same unit with kelvin in place of degrees Celsius.
    pub(crate) fn in_kelvin(&self) -> Result<Self> {
        let factors = self.factors.iter().map(|&(base, power)| match base {
            Base::Named(tens, CELSIUS | CELSIUS_STEP) => (Base::Named(tens, KELVIN), power),
            _ => (base, power),
        });
        Self::product([(&Self { factors: factors.collect() }, 1.0)])
    }

    pub(crate) fn celsius() -> Self {
        Self::of(Base::Named(0, CELSIUS))
    }

    /// Whether this is a temperature on the Celsius scale, and not a step along it.
    pub(crate) fn is_celsius(&self) -> bool {
        matches!(self.factors[..], [(Base::Named(_, CELSIUS), WHOLE)])
    }

    /// The exponent of the degree Celsius in this unit.
    pub(crate) fn celsius_exponent(&self) -> f64 {
        let degrees =
            self.factors.iter().filter(|f| matches!(f.0, Base::Named(_, CELSIUS | CELSIUS_STEP)));
        degrees.map(|factor| f64::from(factor.1)).sum::<f64>() / f64::from(WHOLE)
    }

    /// Whether this is one named unit, with or without a prefix.
    pub(crate) fn is_simple(&self) -> bool {
        matches!(self.factors[..], [(Base::Named(..), WHOLE)])
    }

    /// Whether this is the bel or the neper, with or without a prefix.
    pub(crate) fn is_level(&self) -> bool {
        matches!(self.factors[..], [(Base::Named(_, i), WHOLE)] if matches!(UNITS[i].symbol, "B" | "Np"))
    }

    pub(crate) fn is_dimensionless(&self) -> bool {
        self.dimension() == [0; 9]
    }

    /// Whether values convert between the two units.
    pub fn is_compatible(&self, other: &Self) -> bool {
        self.dimension() == other.dimension()
    }

    fn dimension(&self) -> [i64; 9] {
        let mut sum = [0; 9];
        for &(base, power) in &self.factors {
            if let Base::Named(_, index) = base {
                for (sum, exponent) in sum.iter_mut().zip(UNITS[index].dimension) {
                    *sum += i64::from(exponent) * i64::from(power);
                }
            }
        }
        sum
    }

    /// The unit for a message: `V (volt)`, or `m/s`.
    pub(crate) fn describe(&self) -> String {
        match self.factors[..] {
            [] => "1 (a pure number)".into(),
            [(Base::Named(tens, index), WHOLE)] => {
                format!("{self} ({}{})", text::prefix(tens).1, UNITS[index].name)
            }
            _ => self.to_string(),
        }
    }
}
