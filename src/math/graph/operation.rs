//! The operations on reals, each defined once for single values and for columns.
//!
//! Single evaluation, the folding of constants and batches all use these definitions, so they give
//! the same numbers.

/// The greatest common divisor of two whole numbers, and NaN for any others.
pub(crate) fn gcd(a: f64, b: f64) -> f64 {
    if a.fract() != 0.0 || b.fract() != 0.0 {
        return f64::NAN;
    }
    let (mut a, mut b) = (a.abs(), b.abs());
    while b != 0.0 {
        (a, b) = (b, a % b);
    }
    a
}

/// Values to read by position. A single number is the same at every position.
pub(crate) trait RealColumn: Copy {
    /// The first `length` values, which lets the compiler drop the checks in `at`.
    fn cut(self, length: usize) -> Self;
    fn at(self, position: usize) -> f64;
}

impl RealColumn for &[f64] {
    #[inline(always)]
    fn cut(self, length: usize) -> Self {
        &self[..length]
    }

    #[inline(always)]
    fn at(self, position: usize) -> f64 {
        self[position]
    }
}

impl RealColumn for f64 {
    #[inline(always)]
    fn cut(self, _: usize) -> Self {
        self
    }

    #[inline(always)]
    fn at(self, _: usize) -> f64 {
        self
    }
}

macro_rules! operations {
    ($kind:ident $operands:tt $($name:ident => $value:expr,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum $kind {
            $($name,)*
        }

        impl $kind {
            operations!(@methods $operands $($name => $value,)*);
        }
    };
    (@methods ($($operand:ident),*) $($name:ident => $value:expr,)*) => {
        #[inline(always)]
        pub fn apply(self, $($operand: f64),*) -> f64 {
            match self {
                $(Self::$name => $value,)*
            }
        }

        /// Applies the operation along columns, then scales and shifts. The choice is made outside
        /// the loop, so that each loop can be vectorised.
        #[inline(always)]
        pub fn fill(self, out: &mut [f64], [scale, shift]: [f64; 2], $($operand: impl RealColumn),*) {
            $(let $operand = $operand.cut(out.len());)*
            macro_rules! run {
                ($op:expr) => {
                    for i in 0..out.len() {
                        out[i] = $op.apply($($operand.at(i)),*) * scale + shift;
                    }
                };
            }
            match self {
                $(Self::$name => run!(Self::$name),)*
            }
        }
    };
}

operations! { Unary (x)
    Neg => -x,
    Abs => x.abs(),
    Sign => if x == 0.0 { 0.0 } else { x.signum() },
    Sqrt => x.sqrt(),
    Cbrt => x.cbrt(),
    Exp => x.exp(),
    Ln => x.ln(),
    Log2 => x.log2(),
    Log10 => x.log10(),
    Sin => x.sin(),
    Cos => x.cos(),
    Tan => x.tan(),
    Asin => x.asin(),
    Acos => x.acos(),
    Atan => x.atan(),
    Sinh => x.sinh(),
    Cosh => x.cosh(),
    Tanh => x.tanh(),
    Asinh => x.asinh(),
    Acosh => x.acosh(),
    Atanh => x.atanh(),
    Floor => x.floor(),
    Ceil => x.ceil(),
    Trunc => x.trunc(),
    Round => x.round(),
}

operations! { Binary (x, y)
    Add => x + y,
    Sub => x - y,
    Mul => x * y,
    Div => x / y,
    Pow => x.powf(y),
    // Unlike `f64::min` and `f64::max`, these do not hide a NaN.
    Min => if x < y || x.is_nan() { x } else { y },
    Max => if x > y || x.is_nan() { x } else { y },
    Atan2 => x.atan2(y),
    Hypot => x.hypot(y),
    Gcd => gcd(x, y),
    Less => f64::from(x < y),
    AtMost => f64::from(x <= y),
    Equal => f64::from(x == y),
}
