//! Conversions between compatible units.
//!
//! Two units come in, and a scale and an offset go out, or an error if their dimensions differ.
//! Temperatures and differences of temperature are told apart, since only the first have an offset.

use std::f64::consts::PI;

use super::catalog::{MONTHS, UNITS};
use super::{Base, Unit, WHOLE};
use crate::error::{Result, bail};
use crate::math::graph::gcd;

/// Takes a value from one unit to another: `value * scale + offset`.
///
/// The scale is kept as a fraction, so [`apply`](Self::apply) divides by 1000 where a product with
/// 0.001 would round twice.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Conversion {
    pub(crate) multiplier: f64,
    pub(crate) divisor: f64,
    offset: f64,
}

impl Conversion {
    /// The factor, which is also what converts derivatives and differences.
    pub fn scale(&self) -> f64 {
        self.multiplier / self.divisor
    }

    /// What is added after scaling. It is zero except between Celsius and kelvin.
    pub fn offset(&self) -> f64 {
        self.offset
    }

    /// Converts one value.
    #[inline]
    pub fn apply(&self, value: f64) -> f64 {
        let scaled = value * self.multiplier / self.divisor;
        if self.offset == 0.0 { scaled } else { scaled + self.offset }
    }

    pub(crate) fn to_bits(self) -> [u64; 3] {
        [self.multiplier, self.divisor, self.offset].map(f64::to_bits)
    }

    pub(crate) fn from_bits(bits: [u64; 3]) -> Self {
        let [multiplier, divisor, offset] = bits.map(f64::from_bits);
        Self { multiplier, divisor, offset }
    }

    pub(crate) fn is_identity(&self) -> bool {
        self.multiplier == self.divisor && self.offset == 0.0
    }

    /// Converts a number that someone wrote in decimal. A result within rounding error of a short
    /// decimal is that decimal, so a breakpoint of 1.1 h falls on 3960 s and not just past it.
    pub(crate) fn apply_to_decimal(&self, value: f64) -> f64 {
        let result = self.apply(value);
        let text =
            if self.offset == 0.0 { format!("{result:.11e}") } else { format!("{result:.9}") };
        let error = 1.5 * f64::EPSILON * (result.abs() + self.offset.abs());
        text.parse().ok().filter(|short: &f64| (short - result).abs() <= error).unwrap_or(result)
    }
}

/// `powi` would not give the nearest double.
pub(super) fn power_of_ten(exponent: i32) -> f64 {
    format!("1e{exponent}").parse().unwrap_or(f64::NAN)
}

impl Unit {
    /// The conversion of values in this unit to `target`. `degC` on its own is a temperature, so
    /// 20 `degC` is 293.15 `K`. Within a compound unit, and as `delta_degC`, it is a difference.
    pub fn conversion_to(&self, target: &Self) -> Result<Conversion> {
        let mut conversion = self.difference_to(target)?;
        if self.is_celsius() && target.celsius_exponent() == 0.0 {
            conversion.offset = target.celsius_zero()?;
        } else if target.is_celsius() && self.celsius_exponent() == 0.0 {
            conversion.offset = -target.celsius_zero()?;
        }
        Ok(conversion)
    }

    /// How far 0 °C lies above absolute zero, in steps of this unit.
    pub(crate) fn celsius_zero(&self) -> Result<f64> {
        Ok(Self::celsius().difference_to(self)?.apply_to_decimal(273.15))
    }

    /// The conversion of differences, which has no offset: a rise of 20 `degC` is one of 20 `K`.
    pub fn difference_to(&self, target: &Self) -> Result<Conversion> {
        if !self.is_compatible(target) {
            let calendar = self.dimension()[MONTHS] != target.dimension()[MONTHS];
            let reason = if calendar { ": months and years have no fixed length" } else { "" };
            let (from, to) = (self.describe(), target.describe());
            bail!(Inconsistent, "cannot convert {from} to {to}{reason}");
        }
        // Equal numbers cancel before any is multiplied, and powers of ten are gathered into one.
        let mut powers: Vec<(f64, i64)> = Vec::new();
        let mut raise = |base: f64, power: i64| match powers.iter_mut().find(|p| p.0 == base) {
            Some(entry) => entry.1 += power,
            None => powers.push((base, power)),
        };
        for (unit, sign) in [(self, 1), (target, -1)] {
            for &(base, power) in &unit.factors {
                let power = sign * i64::from(power);
                match base {
                    Base::Number(value) => raise(value, power),
                    Base::Named(prefix, index) => {
                        let named = &UNITS[index];
                        raise(10.0, power * i64::from(prefix + named.tens));
                        raise(PI, power * i64::from(named.pis));
                        raise(named.ratio.0, power);
                        raise(named.ratio.1, -power);
                    }
                }
            }
        }
        let (mut multiplier, mut divisor) = (1.0, 1.0);
        for (base, power) in powers {
            let exponent = power.abs() as f64 / f64::from(WHOLE);
            *(if power > 0 { &mut multiplier } else { &mut divisor }) *=
                if base == 10.0 && exponent.fract() == 0.0 {
                    power_of_ten(exponent as i32)
                } else {
                    base.powf(exponent)
                };
        }
        if !(multiplier / divisor).is_normal() {
            bail!(Inconsistent, "the factor from {self} to {target} is too large or too small");
        }
        let common = gcd(multiplier, divisor);
        if common > 1.0 && multiplier.max(divisor) < 1e22 {
            (multiplier, divisor) = (multiplier / common, divisor / common);
        }
        Ok(Conversion { multiplier, divisor, offset: 0.0 })
    }
}
