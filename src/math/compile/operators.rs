//! The operators of the OpenMath content dictionaries.
//!
//! An operator's name and its scalar operands come in. Their number and kinds are checked, and the
//! term of the result goes out, with its unit worked out by `units`.

use super::complex::Complex;
use super::{MathCompiler, MathTerm, Sense};
use crate::error::{Result, bail};
use crate::math::graph::{Binary, Real, Unary};
use crate::math::{Unit, ValueKind};

const MANY: usize = usize::MAX;

/// The relative difference that `approx` allows. OpenMath leaves it open.
const APPROX: f64 = 1e-9;

/// A function of `transc1`, whether it is given the reciprocal, and whether it gives it.
fn transcendental(name: &str) -> Option<(Unary, bool, bool)> {
    use Unary::*;
    let families = [
        ("sin", "csc", Sin, Asin),
        ("cos", "sec", Cos, Acos),
        ("tan", "cot", Tan, Atan),
        ("sinh", "csch", Sinh, Asinh),
        ("cosh", "sech", Cosh, Acosh),
        ("tanh", "coth", Tanh, Atanh),
    ];
    let (arc, stem) = name.strip_prefix("arc").map_or((false, name), |stem| (true, stem));
    match name {
        "exp" => Some((Exp, false, false)),
        "ln" => Some((Ln, false, false)),
        _ => families.iter().find(|family| [family.0, family.1].contains(&stem)).map(|family| {
            let reciprocal = stem == family.1;
            if arc { (family.3, reciprocal, false) } else { (family.2, false, reciprocal) }
        }),
    }
}

/// The dictionary of an operator, the least and most operands that it takes, and their kind.
/// Complex stands for any number.
fn signature(name: &str) -> Option<(&'static str, usize, usize, Option<ValueKind>)> {
    let [number, real, truth] = [ValueKind::Complex, ValueKind::Real, ValueKind::Boolean].map(Some);
    Some(match name {
        "plus" | "times" => ("arith1", 0, MANY, number),
        "minus" => ("arith1", 1, MANY, number),
        "divide" | "power" => ("arith1", 2, 2, number),
        "root" => ("arith1", 1, 2, number),
        "abs" | "unary_minus" => ("arith1", 1, 1, number),
        "gcd" | "lcm" => ("arith1", 1, MANY, real),
        "log" => ("transc1", 2, 2, number),
        "based_integer" | "based_float" => ("nums1", 2, 2, None),
        "eq" | "neq" => ("relation1", 2, MANY, None),
        "lt" | "gt" | "leq" | "geq" => ("relation1", 2, MANY, real),
        "approx" => ("relation1", 2, 2, number),
        "not" => ("logic1", 1, 1, truth),
        "implies" | "equivalent" => ("logic1", 2, 2, truth),
        "and" | "or" | "xor" | "nand" | "nor" | "xnor" => ("logic1", 0, MANY, truth),
        "min" | "max" => ("minmax1", 1, MANY, real),
        "ceiling" | "floor" | "trunc" | "round" => ("rounding1", 1, 1, real),
        "complex_cartesian" | "complex_polar" => ("complex1", 2, 2, real),
        "real" | "imaginary" | "argument" | "conjugate" => ("complex1", 1, 1, number),
        _ => return transcendental(name).map(|_| ("transc1", 1, 1, number)),
    })
}

impl<'g> MathTerm<'g> {
    fn map(&self, op: Unary) -> Self {
        match self.kind {
            ValueKind::Complex => self.holding_complex(Complex::of(self).map(op)),
            kind => self.holding(kind, self.re.map(op)),
        }
    }

    fn recip(&self) -> Self {
        match self.kind {
            ValueKind::Complex => self.holding_complex(Complex::of(self).recip()),
            kind => self.holding(kind, self.re.recip()),
        }
    }

    fn pow(&self, exponent: &Self) -> Self {
        if self.kind == ValueKind::Complex || exponent.kind == ValueKind::Complex {
            return self.holding_complex(Complex::of(self).pow(Complex::of(exponent)));
        }
        self.holding(ValueKind::Real, self.re.with(Binary::Pow, exponent.re))
    }

    /// An odd root of a negative real is negative.
    fn root(&self, degree: &Self) -> Self {
        let exponent = degree.recip();
        if self.kind == ValueKind::Complex || degree.kind == ValueKind::Complex {
            return self.pow(&exponent);
        }
        if degree.re.exact() == Some(3.0) {
            return self.map(Unary::Cbrt);
        }
        let odd = degree.re.with(Binary::Equal, (degree.re / 2.0).map(Unary::Floor) * 2.0 + 1.0);
        let signed = self.re.map(Unary::Sign) * self.map(Unary::Abs).pow(&exponent).re;
        self.holding(ValueKind::Real, odd.select(signed, self.pow(&exponent).re))
    }

    fn size(&self) -> Real<'g> {
        if self.kind == ValueKind::Complex {
            Complex::of(self).abs()
        } else {
            self.re.map(Unary::Abs)
        }
    }
}

impl<'g> MathCompiler<'g> {
    pub(super) fn operate(
        &mut self,
        dictionary: &str,
        name: &str,
        terms: &[MathTerm<'g>],
    ) -> Result<MathTerm<'g>> {
        let Some((home, least, most, kind)) = signature(name) else {
            let known = [
                "arith1",
                "transc1",
                "nums1",
                "relation1",
                "logic1",
                "piece1",
                "minmax1",
                "rounding1",
                "complex1",
            ];
            if known.contains(&dictionary) {
                bail!(
                    Inconsistent,
                    "\"{name}\" of {dictionary} is not an operator that can stand here"
                );
            }
            bail!(Unsupported, "\"{name}\" of {dictionary} cannot be evaluated");
        };
        if dictionary != home {
            self.warn(format!("\"{name}\" is taken from {home}, and not from {dictionary}"));
        }
        let count = terms.len();
        if count < least || count > most {
            let takes = match (least, most) {
                (1, 1) => "1 operand".into(),
                (_, MANY) => format!("{least} or more operands"),
                _ => format!("{most} operands"),
            };
            bail!(Inconsistent, "{name} takes {takes}, and is given {count}");
        }
        if let Some(kind) = kind {
            terms.iter().try_for_each(|term| term.expect(kind, name))?;
        }
        match home {
            "arith1" => self.arithmetic(name, terms),
            "transc1" => self.transcend(name, terms),
            "nums1" => self.based(name, &terms[0], &terms[1]),
            "relation1" => self.relate(name, terms),
            "logic1" => Ok(self.logic(name, terms)),
            "minmax1" => {
                let op = if name == "min" { Binary::Min } else { Binary::Max };
                self.reduce(terms, "compare", |a, b| a.with(op, b))
            }
            "rounding1" => self.round(name, &terms[0]),
            _ => self.complex(name, terms),
        }
    }

    fn reduce(
        &mut self,
        terms: &[MathTerm<'g>],
        verb: &str,
        op: impl Fn(Real<'g>, Real<'g>) -> Real<'g>,
    ) -> Result<MathTerm<'g>> {
        let terms = self.unify(terms, verb)?;
        Ok(terms[1..]
            .iter()
            .fold(terms[0].clone(), |a, b| a.holding(a.kind, op(a.re, b.re)).using(b)))
    }

    fn arithmetic(&mut self, name: &str, terms: &[MathTerm<'g>]) -> Result<MathTerm<'g>> {
        let Some((first, rest)) = terms.split_first() else {
            return Ok(self.number(f64::from(name == "times")));
        };
        if name == "minus" && rest.len() != 1 {
            let meaning = if rest.is_empty() { "is negated" } else { "has the others subtracted" };
            self.warn(format!(
                "minus takes 2 operands, and is given {}; the first {meaning}",
                terms.len()
            ));
        }
        let mut others = rest.iter();
        match (name, rest) {
            ("unary_minus" | "minus", []) => {
                let negated = self.multiply(Binary::Mul, first, &self.number(-1.0))?;
                // Subtracting from zero leaves no -0 to be printed.
                Ok(MathTerm { re: self.zero - first.re, ..negated })
            }
            ("plus", _) => others.try_fold(first.clone(), |a, b| self.add(Binary::Add, &a, b)),
            ("minus", _) => others.try_fold(first.clone(), |a, b| self.add(Binary::Sub, &a, b)),
            ("times", _) => {
                others.try_fold(first.clone(), |a, b| self.multiply(Binary::Mul, &a, b))
            }
            ("divide", _) => self.multiply(Binary::Div, first, &rest[0]),
            ("power", _) => {
                let exponent = self.pure(&rest[0], "an exponent")?;
                self.power(first, &exponent, |base| base.pow(&exponent))
            }
            ("root", _) => {
                if rest.is_empty() {
                    self.warn("root has no degree, and is taken as the square root");
                }
                let degree = rest.first().cloned().unwrap_or_else(|| self.number(2.0));
                let degree = self.pure(&degree, "the degree of a root")?;
                self.power(first, &degree.recip(), |base| base.root(&degree))
            }
            ("gcd", _) => self.reduce(terms, "take the gcd of", |a, b| a.with(Binary::Gcd, b)),
            ("lcm", _) => self.reduce(terms, "take the lcm of", |a, b| {
                let common = a.with(Binary::Gcd, b);
                common.select((a / common * b).map(Unary::Abs), common)
            }),
            _ => {
                let term = self.settle(first.clone())?;
                Ok(term.holding(ValueKind::Real, term.size()))
            }
        }
    }

    fn transcend(&mut self, name: &str, terms: &[MathTerm<'g>]) -> Result<MathTerm<'g>> {
        let x = self.pure(&terms[terms.len() - 1], name)?;
        if let Some((op, of_reciprocal, reciprocal)) = transcendental(name) {
            let y = if of_reciprocal { x.recip() } else { x }.map(op);
            return Ok(if reciprocal { y.recip() } else { y });
        }
        let base = self.pure(&terms[0], "the base of a logarithm")?;
        let real = base.kind == ValueKind::Real && x.kind == ValueKind::Real;
        match base.re.exact() {
            Some(10.0) if real => Ok(x.map(Unary::Log10).using(&base)),
            Some(2.0) if real => Ok(x.map(Unary::Log2).using(&base)),
            _ => self.multiply(Binary::Div, &x.map(Unary::Ln), &base.map(Unary::Ln)),
        }
    }

    /// A number given as a string of digits in some base.
    fn based(
        &self,
        name: &str,
        base: &MathTerm<'g>,
        digits: &MathTerm<'g>,
    ) -> Result<MathTerm<'g>> {
        base.expect(ValueKind::Real, name)?;
        digits.expect(ValueKind::String, name)?;
        let radix = base.re.exact().filter(|b| b.fract() == 0.0 && (2.0..=36.0).contains(b));
        let text = digits.re.exact().and_then(|index| self.strings.get_index(index as usize));
        let (Some(radix), Some(text)) = (radix, text) else {
            bail!(Inconsistent, "{name} needs a constant base from 2 to 36, and a constant string");
        };
        let split = text.trim().split_once('.').filter(|_| name == "based_float");
        let (whole, fraction) = split.unwrap_or((text.trim(), ""));
        match i128::from_str_radix(&[whole, fraction].concat(), radix as u32) {
            Ok(value) => Ok(self.number(value as f64 / radix.powf(fraction.len() as f64))),
            Err(_) => bail!(Inconsistent, "cannot read \"{text}\" as a number in base {radix}"),
        }
    }

    fn relate(&mut self, name: &str, terms: &[MathTerm<'g>]) -> Result<MathTerm<'g>> {
        if terms.len() > 2 {
            let count = terms.len();
            self.warn(format!(
                "{name} takes 2 operands, and is given {count}; each is compared with the next"
            ));
        }
        if name == "approx" {
            self.warn(format!("approx is taken to allow a relative difference of {APPROX:e}"));
        }
        let mut links = Vec::new();
        for pair in terms.windows(2) {
            let pair = self.unify(pair, "compare")?;
            let (a, b) = (&pair[0], &pair[1]);
            let equal = || a.re.with(Binary::Equal, b.re) * a.im.with(Binary::Equal, b.im);
            let holds = match name {
                "eq" => equal(),
                "neq" => equal().negation(),
                "lt" => a.re.with(Binary::Less, b.re),
                "gt" => b.re.with(Binary::Less, a.re),
                "leq" => a.re.with(Binary::AtMost, b.re),
                "geq" => b.re.with(Binary::AtMost, a.re),
                _ => {
                    let allowed = a.size().with(Binary::Min, b.size()) * APPROX;
                    equal().or((Complex::of(a) - Complex::of(b)).abs().with(Binary::Less, allowed))
                }
            };
            links.push(MathTerm { gap: a.gap.or(b.gap), ..self.plain(ValueKind::Boolean, holds) });
        }
        Ok(self.logic("and", &links))
    }

    /// An operand that an earlier one has made irrelevant may be undefined.
    fn logic(&self, name: &str, terms: &[MathTerm<'g>]) -> MathTerm<'g> {
        let (start, negate) = match name {
            "and" => (1.0, false),
            "nand" | "not" => (1.0, true),
            "or" | "xor" | "implies" => (0.0, false),
            _ => (0.0, true),
        };
        let (mut value, mut gap) = (self.graph.number(start), self.zero);
        for (index, term) in terms.iter().enumerate() {
            let next = if name == "implies" && index == 0 { term.re.negation() } else { term.re };
            let (combined, needed) = match name {
                "and" | "nand" | "not" => (value * next, value),
                "or" | "nor" | "implies" => (value.with(Binary::Max, next), value.negation()),
                _ => (value.with(Binary::Equal, next).negation(), self.graph.number(1.0)),
            };
            (value, gap) = (combined, gap.or(needed.select(term.gap, self.zero)));
        }
        MathTerm {
            gap,
            ..self.plain(ValueKind::Boolean, if negate { value.negation() } else { value })
        }
    }

    /// A quantity is rounded to a whole number of the unit that it is in.
    fn round(&mut self, name: &str, term: &MathTerm<'g>) -> Result<MathTerm<'g>> {
        let mut term = self.settle(term.clone())?;
        if term.sense == Sense::Mixed || term.unit.is_dimensionless() && !term.unit.is_simple() {
            term = self.pure(&term, name)?;
        }
        Ok(term.map(match name {
            "ceiling" => Unary::Ceil,
            "floor" => Unary::Floor,
            "trunc" => Unary::Trunc,
            _ => Unary::Round,
        }))
    }

    fn complex(&mut self, name: &str, terms: &[MathTerm<'g>]) -> Result<MathTerm<'g>> {
        let z = self.settle(terms[0].clone())?;
        Ok(match name {
            "complex_cartesian" => {
                let parts = self.unify(terms, "make a complex number of")?;
                parts[0]
                    .holding_complex(Complex { re: parts[0].re, im: parts[1].re })
                    .using(&parts[1])
            }
            "complex_polar" => {
                let angle = self.pure(&terms[1], "an angle")?;
                z.holding_complex(Complex::polar(z.re, angle.re)).using(&angle)
            }
            "real" => z.holding(ValueKind::Real, z.re),
            "imaginary" => z.holding(ValueKind::Real, z.im),
            "argument" => MathTerm {
                unit: Unit::default(),
                ..z.holding(ValueKind::Real, Complex::of(&z).angle())
            },
            _ => MathTerm { im: self.zero - z.im, ..z },
        })
    }
}
