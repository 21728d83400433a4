//! Keeps units consistent. A value stays in the unit that it was declared in until it meets
//! another, so that whole numbers and breakpoints stay exact.

use super::complex::Complex;
use super::{MathCompiler, MathTerm, Sense};
use crate::error::{Result, bail};
use crate::math::graph::{Binary, Real};
use crate::math::{Conversion, Unit, ValueKind};

/// What a term's history says about how a temperature in it is meant.
#[derive(Clone, Copy)]
pub(super) enum Heat<'g> {
    /// A declared value.
    Plain,
    /// A computed value.
    Derived,
    /// One declared value less another.
    Difference,
    /// A product of Celsius temperatures, whose reading waits until the product is complete.
    /// `absolute` is its value with them counted from absolute zero.
    Product { absolute: Real<'g>, exponent: f64, by_numbers: bool },
    /// A Celsius value times a ratio, which is a step when it is added to a temperature.
    Scaled { absolute: Real<'g> },
}

impl<'g> MathTerm<'g> {
    fn converted(&self, conversion: Conversion, unit: &Unit) -> Self {
        let mut term = Self { re: self.re.convert(conversion), unit: unit.clone(), ..self.clone() };
        if self.kind == ValueKind::Complex {
            term.im = self.im * conversion.multiplier / conversion.divisor;
        }
        if !conversion.is_identity() {
            term.heat = if matches!(self.heat, Heat::Plain) { Heat::Plain } else { Heat::Derived };
        }
        term
    }

    /// If Celsius temperatures are factors of this: its value with them counted from absolute zero,
    /// and the sum of their exponents.
    fn absolute(&self) -> Result<Option<(Real<'g>, f64)>> {
        Ok(match self.heat {
            Heat::Product { absolute, exponent, .. } => Some((absolute, exponent)),
            Heat::Scaled { absolute } => Some((absolute, 1.0)),
            _ if self.unit.is_celsius() => Some((self.re + self.unit.celsius_zero()?, 1.0)),
            _ => None,
        })
    }

    fn as_step(&self) -> Self {
        Self { unit: self.unit.as_step(), heat: Heat::Derived, ..self.clone() }
    }

    fn is_scaled(&self) -> bool {
        matches!(self.heat, Heat::Scaled { .. })
    }
}

impl<'g> MathCompiler<'g> {
    /// Decides how the Celsius temperatures in a finished product count.
    pub(super) fn settle(&mut self, term: MathTerm<'g>) -> Result<MathTerm<'g>> {
        let Heat::Product { absolute, exponent, by_numbers } = term.heat else { return Ok(term) };
        let term = MathTerm { heat: Heat::Derived, ..term };
        let steps = term.unit.celsius_exponent() - exponent;
        let celsius = Unit::celsius();
        if term.sense == Sense::Open {
            Ok(term)
        } else if exponent == 1.0 && steps == 0.0 && term.unit.is_compatible(&celsius) {
            let conversion = term.unit.difference_to(&celsius)?;
            let absolute = absolute.convert(conversion);
            let heat = if by_numbers { Heat::Derived } else { Heat::Scaled { absolute } };
            Ok(MathTerm { heat, doubtful: true, ..term.converted(conversion, &celsius) })
        } else if steps != 0.0 && steps + exponent == 0.0 {
            self.warn("a value in degC cancels against degrees Celsius, so it counts from 0 degC");
            Ok(term)
        } else {
            self.warn("a value in degC is a factor here, so it counts from absolute zero");
            let unit = term.unit.in_kelvin()?;
            Ok(MathTerm { re: absolute, unit, ..term })
        }
    }

    /// Puts a term into a unit.
    pub(super) fn coerce(&mut self, term: &MathTerm<'g>, unit: &Unit) -> Result<MathTerm<'g>> {
        let mut term = self.settle(term.clone())?;
        if !term.is_number() || term.sense == Sense::Broken {
            return Ok(term);
        }
        let bare = term.sense == Sense::Bare;
        let level = unit.is_level() && term.unit.is_dimensionless();
        if term.sense == Sense::Open || level || bare && !unit.is_dimensionless() {
            if term.sense != Sense::Open {
                term = self.pure(&term, "")?;
                self.warn(format!("a number with no unit is taken to be in {unit}"));
            }
            return Ok(MathTerm {
                unit: unit.clone(),
                sense: Sense::Declared,
                heat: Heat::Plain,
                ..term
            });
        }
        let mut conversion = term.unit.conversion_to(unit)?;
        if bare && unit.is_simple() && !conversion.is_identity() && term.re.exact() != Some(0.0) {
            self.warn(format!(
                "a number with no unit is taken to be in radians, and not in {unit}"
            ));
        }
        if conversion.offset() != 0.0 {
            let reading = match term.heat {
                Heat::Difference => Some("a difference"),
                Heat::Scaled { absolute } => {
                    term.re = absolute;
                    Some("a multiple of an absolute temperature")
                }
                _ => None,
            };
            if reading.is_some() {
                conversion = term.unit.difference_to(unit)?;
            }
            if let Some(reading) = reading.or(term.doubtful.then_some("a temperature")) {
                self.warn(format!(
                    "a computed value in {} is converted to {unit} as {reading}",
                    term.unit
                ));
            }
        }
        Ok(MathTerm { sense: Sense::Declared, ..term.converted(conversion, unit) })
    }

    /// Gives the value of a formula the unit `like` if it can have it, and cancels what cancels.
    pub(super) fn tidy(&mut self, term: &MathTerm<'g>, like: &Unit) -> Result<MathTerm<'g>> {
        if term.unit.is_simple() {
            Ok(term.clone())
        } else if term.unit.is_dimensionless() {
            self.coerce(term, &Unit::default())
        } else if term.unit.is_compatible(like) {
            self.coerce(term, &like.as_step())
        } else {
            Ok(term.clone())
        }
    }

    /// A term as a pure number, for `user`. One with a dimension gives its magnitude.
    pub(super) fn pure(&mut self, term: &MathTerm<'g>, user: &str) -> Result<MathTerm<'g>> {
        let mut term = self.settle(term.clone())?;
        let one = Unit::default();
        if term.sense == Sense::Open {
            term.unit = one;
        } else if term.unit.is_dimensionless() {
            term = term.converted(term.unit.conversion_to(&one)?, &one);
        } else if term.sense == Sense::Mixed {
            let unit = term.unit.describe();
            bail!(
                Inconsistent,
                "{user} needs a pure number, and is given {unit} mixed with other units"
            );
        } else {
            self.warn(format!(
                "{user} needs a pure number, and takes the magnitude in {}",
                term.unit
            ));
            term.unit = one;
        }
        if term.sense == Sense::Mixed {
            term.sense = Sense::Declared;
        }
        Ok(MathTerm { heat: Heat::Derived, doubtful: false, ..term })
    }

    /// Gives terms one kind and one unit. Constants are converted in preference to variables.
    /// `verb` says what is done with them.
    pub(super) fn unify(
        &mut self,
        terms: &[MathTerm<'g>],
        verb: &str,
    ) -> Result<Vec<MathTerm<'g>>> {
        let terms: Vec<_> = terms.iter().map(|t| self.settle(t.clone())).collect::<Result<_>>()?;
        let rank = |t: &&MathTerm| {
            (t.sense == Sense::Open, t.sense == Sense::Bare, t.re.constant().is_some())
        };
        let Some(model) = terms.iter().min_by_key(rank) else { return Ok(terms) };
        let complex = terms.iter().any(|term| term.kind == ValueKind::Complex);
        let mut sense = terms.iter().map(|term| term.sense).max().unwrap_or(model.sense);
        if sense != Sense::Open {
            for term in &terms {
                if term.kind != model.kind && !(term.is_number() && model.is_number()) {
                    let (a, b) = (model.kind.describe(), term.kind.describe());
                    bail!(Inconsistent, "cannot {verb} {a} and {b}");
                }
            }
        }
        let declared = |term: &&MathTerm| {
            term.is_number() && matches!(term.sense, Sense::Declared | Sense::Mixed)
        };
        for term in terms.iter().filter(declared) {
            match term.unit.conversion_to(&model.unit) {
                Ok(conversion) if conversion.is_identity() => {}
                Ok(_) => sense = sense.max(Sense::Mixed),
                Err(_) if sense == Sense::Open => {}
                Err(_) => {
                    let mut pair = [model, term];
                    pair.sort_by_key(|&term| std::ptr::from_ref(term));
                    let [a, b] = pair.map(|term| term.unit.describe());
                    bail!(Inconsistent, "inconsistent units: cannot {verb} {a} and {b}");
                }
            }
        }
        let unify = |term: &MathTerm<'g>| {
            let neutral = term.re.exact().is_some_and(|value| value == 0.0 || !value.is_finite());
            if term.sense == Sense::Bare
                && sense == Sense::Mixed
                && !neutral
                && !model.unit.is_dimensionless()
            {
                let unit = model.unit.describe();
                bail!(
                    Inconsistent,
                    "cannot {verb} a number with no unit and {unit} mixed with other units"
                );
            }
            let term =
                if sense == Sense::Open { term.clone() } else { self.coerce(term, &model.unit)? };
            let kind = if complex { ValueKind::Complex } else { term.kind };
            let heat = if term.is_scaled() { Heat::Derived } else { term.heat };
            Ok(MathTerm { kind, sense, heat, ..term })
        };
        terms.iter().map(unify).collect()
    }

    /// `a + b` or `a - b`.
    pub(super) fn add(
        &mut self,
        op: Binary,
        a: &MathTerm<'g>,
        b: &MathTerm<'g>,
    ) -> Result<MathTerm<'g>> {
        let minus = op == Binary::Sub;
        let (mut a, mut b) = (self.settle(a.clone())?, self.settle(b.clone())?);
        let declared = matches!((a.heat, b.heat), (Heat::Plain, Heat::Plain));
        let temperature = |t: &MathTerm| t.unit.is_celsius() && !t.is_scaled();
        let kelvin = |t: &MathTerm| t.sense != Sense::Bare && t.unit.celsius_exponent() == 0.0;
        if b.is_scaled() && (temperature(&a) || kelvin(&a)) {
            b = MathTerm { doubtful: false, ..b.as_step() };
        } else if a.is_scaled() && !minus && (temperature(&b) || kelvin(&b)) {
            a = MathTerm { doubtful: false, ..a.as_step() };
        }
        // The Celsius scale that the result is on, if it is a temperature on one.
        let (mut scale, mut doubtful) = (None, false);
        match (a.unit.is_celsius(), b.unit.is_celsius()) {
            (false, false) => {}
            (true, true) if minus => (a, b) = (a.as_step(), b.as_step()),
            (true, false) if minus && kelvin(&b) && a.unit.is_compatible(&b.unit) => {
                (a, doubtful) = (self.coerce(&a, &b.unit)?, matches!(b.heat, Heat::Plain));
            }
            (false, true) if minus && kelvin(&a) && a.unit.is_compatible(&b.unit) => {
                b = self.coerce(&b, &a.unit)?;
            }
            (first, second)
                if a.unit.is_compatible(&b.unit) || a.sense.min(b.sense) == Sense::Bare =>
            {
                let unit = if first { &a.unit } else { &b.unit };
                scale = (!minus || first && b.sense != Sense::Bare).then(|| unit.clone());
                doubtful = first && second;
                (a, b) = (a.as_step(), b.as_step());
            }
            _ => {}
        }
        // A temperature in kelvin stays one when a step in degrees Celsius is added to it.
        let unit = [&a, &b].into_iter().find(|t| kelvin(t)).map(|t| t.unit.clone());
        let temperatures = kelvin(&a) && kelvin(&b);
        let unit = if !temperatures && a.unit.is_compatible(&b.unit) { unit } else { None };
        let both = self.unify(&[a, b], if minus { "subtract" } else { "add" })?;
        let (a, b) = (&both[0], &both[1]);
        let mut sum = a.holding(a.kind, a.re.with(op, b.re)).using(b);
        if sum.kind == ValueKind::Complex {
            sum.im = a.im.with(op, b.im);
        }
        sum.doubtful |= doubtful;
        if let Some(unit) = scale.or(unit)
            && sum.sense != Sense::Open
        {
            sum = sum.converted(sum.unit.difference_to(&unit)?, &unit);
        } else if minus && declared && temperatures && !doubtful {
            sum.heat = Heat::Difference;
        }
        Ok(sum)
    }

    /// `a * b` or `a / b`.
    pub(super) fn multiply(
        &mut self,
        op: Binary,
        a: &MathTerm<'g>,
        b: &MathTerm<'g>,
    ) -> Result<MathTerm<'g>> {
        let divide = op == Binary::Div;
        let (mut a, mut b) = (a.clone(), b.clone());
        let absolute = [a.absolute()?, b.absolute()?];
        let celsius = absolute.iter().any(Option::is_some);
        let (a_absolute, a_exponent) = absolute[0].unwrap_or((a.re, 0.0));
        let (b_absolute, b_exponent) = absolute[1].unwrap_or((b.re, 0.0));
        if divide && !celsius && a.unit.is_compatible(&b.unit) && !a.unit.is_dimensionless() {
            let both = self.unify(&[a.as_step(), b.as_step()], "divide")?;
            (a, b) = (both[0].clone(), both[1].clone());
        }
        let unit = if divide { a.unit.over(&b.unit)? } else { a.unit.times(&b.unit)? };
        let mut product = if a.kind == ValueKind::Complex || b.kind == ValueKind::Complex {
            if celsius {
                (a.re, b.re) = (a_absolute, b_absolute);
            }
            let (x, y) = (Complex::of(&a), Complex::of(&b));
            a.holding_complex(if divide { x / y } else { x * y })
        } else {
            a.holding(ValueKind::Real, a.re.with(op, b.re))
        };
        if celsius && product.kind == ValueKind::Real {
            let by_numbers = [&a, &b].iter().all(|term| match term.heat {
                Heat::Product { by_numbers, .. } => by_numbers,
                Heat::Scaled { .. } => false,
                _ => term.sense == Sense::Bare || term.unit.is_celsius(),
            });
            let exponent = if divide { a_exponent - b_exponent } else { a_exponent + b_exponent };
            product.heat =
                Heat::Product { absolute: a_absolute.with(op, b_absolute), exponent, by_numbers };
        }
        product = MathTerm { unit, ..product.using(&b) };
        if product.sense == Sense::Mixed && product.unit.is_dimensionless() {
            product.sense = Sense::Declared;
        }
        Ok(product)
    }

    /// Raises the unit of `base` to the pure number `exponent`, and has `raise` compute the value.
    pub(super) fn power(
        &mut self,
        base: &MathTerm<'g>,
        exponent: &MathTerm<'g>,
        raise: impl Fn(&MathTerm<'g>) -> MathTerm<'g>,
    ) -> Result<MathTerm<'g>> {
        let fixed = exponent.re.exact().filter(|_| exponent.kind == ValueKind::Real);
        let unit = fixed.and_then(|exponent| base.unit.power(exponent).ok());
        let unit = unit.filter(|_| !base.unit.is_dimensionless() || base.unit.is_simple());
        let result = match (fixed, unit) {
            (Some(1.0), _) => base.clone(),
            (Some(fixed), Some(unit)) => {
                let mut result = MathTerm { unit, ..raise(base) };
                if let Some((absolute, degrees)) = base.absolute()? {
                    let absolute = raise(&MathTerm { re: absolute, ..base.clone() }).re;
                    result.heat =
                        Heat::Product { absolute, exponent: degrees * fixed, by_numbers: false };
                }
                result
            }
            (None, _) if self.in_template && !base.unit.is_dimensionless() => {
                MathTerm { sense: Sense::Open, ..raise(base) }
            }
            _ => raise(&self.pure(base, "the base of this power")?),
        };
        Ok(result.using(exponent))
    }
}
