//! Complex arithmetic as operations on pairs of reals. Functions take their principal values.
//!
//! Each operation adds the nodes for its real and imaginary parts, so the graph needs no complex
//! numbers.

use std::f64::consts::FRAC_PI_2;
use std::ops::{Add, Div, Mul, Sub};

use super::MathTerm;
use crate::math::ValueKind;
use crate::math::graph::{Binary, Real, Unary};

#[derive(Clone, Copy)]
pub(super) struct Complex<'g> {
    pub re: Real<'g>,
    pub im: Real<'g>,
}

impl<'g> MathTerm<'g> {
    pub(super) fn holding_complex(&self, value: Complex<'g>) -> Self {
        Self { im: value.im, ..self.holding(ValueKind::Complex, value.re) }
    }
}

impl<'g> Complex<'g> {
    pub fn of(term: &MathTerm<'g>) -> Self {
        Self { re: term.re, im: term.im }
    }

    pub fn polar(radius: Real<'g>, angle: Real<'g>) -> Self {
        Self { re: radius * angle.map(Unary::Cos), im: radius * angle.map(Unary::Sin) }
    }

    fn number(self, re: f64, im: f64) -> Self {
        Self { re: self.re.number(re), im: self.re.number(im) }
    }

    pub fn abs(self) -> Real<'g> {
        self.re.with(Binary::Hypot, self.im)
    }

    /// Adding zero turns -0 into 0, so that the negative reals all have the angle π.
    pub fn angle(self) -> Real<'g> {
        (self.im + 0.0).with(Binary::Atan2, self.re)
    }

    pub fn recip(self) -> Self {
        self.number(1.0, 0.0) / self
    }

    pub fn pow(self, exponent: Self) -> Self {
        let one = self.number(1.0, 0.0);
        match (exponent.re.exact(), exponent.im.exact()) {
            (Some(0.5), Some(0.0)) => self.sqrt(),
            (Some(n), Some(0.0)) if n.fract() == 0.0 && n.abs() <= 16.0 => {
                let power = (0..n.abs() as u8).fold(one, |power, _| power * self);
                if n < 0.0 { power.recip() } else { power }
            }
            _ => {
                let power = (exponent * self.map(Unary::Ln)).map(Unary::Exp);
                let (size, zero) = (self.abs(), self.re.number(0.0));
                let at_zero = zero.with(Binary::Pow, exponent.re);
                Self { re: size.select(power.re, at_zero), im: size.select(power.im, zero) }
            }
        }
    }

    /// The larger part is found first, which avoids cancellation.
    fn sqrt(self) -> Self {
        let zero = self.re.number(0.0);
        let negative = |x: Real<'g>| x.with(Binary::Less, zero);
        let (left, below) = (negative(self.re), negative(self.im));
        let large = ((self.abs() + left.select(-self.re, self.re)) / 2.0).map(Unary::Sqrt);
        let small = large.select(self.im / (large * 2.0), zero);
        Self {
            re: left.select(below.select(-small, small), large),
            im: left.select(below.select(-large, large), small),
        }
    }

    /// The functions of `transc1`, which are the only ones that are asked for.
    pub fn map(self, op: Unary) -> Self {
        use Unary::*;
        let Self { re, im } = self;
        let one = self.number(1.0, 0.0);
        let turned = |op| {
            let value = Self { re: -im, im: re }.map(op);
            Self { re: value.im, im: -value.re }
        };
        match op {
            Exp => Self::polar(re.map(Exp), im),
            Ln => Self { re: self.abs().map(Ln), im: self.angle() },
            Sinh => Self { re: re.map(Sinh) * im.map(Cos), im: re.map(Cosh) * im.map(Sin) },
            Cosh => Self { re: re.map(Cosh) * im.map(Cos), im: re.map(Sinh) * im.map(Sin) },
            Tanh => {
                let (a, b) = (re.map(Tanh), im.map(Tan));
                Self { re: a, im: b } / Self { re: one.re, im: a * b }
            }
            Sin => turned(Sinh),
            Cos => Self { re: -im, im: re }.map(Cosh),
            Tan => turned(Tanh),
            Asinh => {
                // It is odd, and the formula cancels on the left.
                let sign = re.with(Binary::Less, one.im).select(-one.re, one.re);
                let z = Self { re: re * sign, im: im * sign };
                let value = (z + (z * z + one).sqrt()).map(Ln);
                Self { re: value.re * sign, im: value.im * sign }
            }
            Acosh => (self + (self + one).sqrt() * (self - one).sqrt()).map(Ln),
            Atanh => ((one + self).map(Ln) - (one - self).map(Ln)) * self.number(0.5, 0.0),
            Asin => turned(Asinh),
            Acos => self.number(FRAC_PI_2, 0.0) - self.map(Asin),
            Atan => turned(Atanh),
            _ => Self { re: re.map(op), im: im.map(op) },
        }
    }
}

impl Add for Complex<'_> {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self { re: self.re + other.re, im: self.im + other.im }
    }
}

impl Sub for Complex<'_> {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self { re: self.re - other.re, im: self.im - other.im }
    }
}

impl Mul for Complex<'_> {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        Self {
            re: self.re * other.re - self.im * other.im,
            im: self.re * other.im + self.im * other.re,
        }
    }
}

impl Div for Complex<'_> {
    type Output = Self;
    fn div(self, other: Self) -> Self {
        // Scaled first, so that the squares neither overflow nor vanish.
        let scale = other.re.map(Unary::Abs).with(Binary::Max, other.im.map(Unary::Abs));
        let conjugate = Self { re: other.re / scale, im: -other.im / scale };
        let (top, bottom) = (self * conjugate, (other * conjugate).re);
        Self { re: top.re / bottom, im: top.im / bottom }
    }
}
