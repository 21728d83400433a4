//! The element types that arrays are read and written as.
//!
//! Each type is parsed from text, printed, and converted from the others. A conversion that would
//! change a value fails, so readers and writers can serve any type that a caller asks for.

use std::fmt::Display;

use super::data::whole;
use super::{NumberKind, Stored, Values};
use crate::error::{Error, Result, error};
use crate::io::number::{parse_integer, parse_real, push_integer, push_real};

/// A type that array values can be read and written as: `i32`, `i64`, `f64` or `bool`.
#[allow(private_bounds, reason = "the private bound seals the trait")]
pub trait Cell: Number {}

impl Cell for i32 {}
impl Cell for i64 {}
impl Cell for f64 {}
impl Cell for bool {}

/// What readers and writers need of an element type. No conversion changes a value.
pub(crate) trait Number: Copy + Default + Display + Send + Sync + 'static {
    /// Completes "expected …".
    const NAME: &'static str;
    /// The type's layout in memory, which the HDF5 transfers rely on.
    const STORED: Stored;

    fn from_long(value: i64) -> Option<Self>;

    fn from_real(value: f64) -> Option<Self> {
        Self::from_long(whole(value)?)
    }

    /// Reads one whole token.
    fn parse(token: &[u8]) -> Option<Self> {
        Self::from_long(parse_integer(token)?)
    }

    /// Reads the commonest forms from the start of `text`, and returns the bytes used. The answer
    /// counts only if the token ends there.
    #[inline(always)]
    fn parse_start(text: &[u8]) -> Option<(Self, usize)> {
        let (value, used) = leading_digits(text)?;
        Some((Self::from_long(value.into())?, used))
    }

    fn push(self, text: &mut Vec<u8>);
}

/// Up to eight digits, converted at once within a 64-bit word, and how many they are.
///
/// Each byte becomes its digit's value, and the first byte above 9 ends the number. Three
/// multiplications then join neighbours: digits into pairs, pairs into fours, and fours into one.
#[inline(always)]
fn leading_digits(text: &[u8]) -> Option<(u32, usize)> {
    const EACH: u64 = 0x0101_0101_0101_0101;
    let word = u64::from_le_bytes(*text.first_chunk()?) ^ (EACH * b'0' as u64);
    let above_nine = (word | word.wrapping_add(EACH * 0x76)) & (EACH * 0x80);
    let used = above_nine.trailing_zeros() / 8;
    let digits = word.checked_shl(64 - 8 * used)?;
    let pairs = (digits.wrapping_mul(1 + (10 << 8)) >> 8) & 0x00ff_00ff_00ff_00ff;
    let fours = (pairs.wrapping_mul(1 + (100 << 16)) >> 16) & 0x0000_ffff_0000_ffff;
    Some(((fours.wrapping_mul(1 + (10_000 << 32)) >> 32) as u32, used as usize))
}

/// Appends up to eight digits, which are split off at once within a 64-bit word.
///
/// The number is split into fours, pairs and digits. A multiplication and a shift divide all the
/// parts together: 10,486 / 2^20 stands for 1/100, and 103 / 2^10 for 1/10.
#[inline(always)]
fn push_digits(text: &mut Vec<u8>, value: u32) {
    let fours = u64::from(value / 10_000) | u64::from(value % 10_000) << 32;
    let hundreds = ((fours * 10_486) >> 20) & 0x0000_007f_0000_007f;
    let pairs = hundreds | (fours - 100 * hundreds) << 16;
    let tens = ((pairs * 103) >> 10) & 0x000f_000f_000f_000f;
    let digits = tens | (pairs - 10 * tens) << 8;
    // Counted from the value, so that the next number need not wait for these digits.
    let zeros = 7 - (value | 1).ilog10();
    let end = text.len() + 8 - zeros as usize;
    text.extend_from_slice(&((digits >> (8 * zeros)) | 0x3030_3030_3030_3030).to_le_bytes());
    text.truncate(end);
}

macro_rules! integer {
    ($type:ty, $stored:ident, $name:literal) => {
        impl Number for $type {
            const NAME: &'static str = $name;
            const STORED: Stored = Stored::$stored;

            #[inline]
            fn from_long(value: i64) -> Option<Self> {
                value.try_into().ok()
            }

            #[inline]
            fn push(self, text: &mut Vec<u8>) {
                match u32::try_from(self) {
                    Ok(value @ ..100_000_000) => push_digits(text, value),
                    _ => push_integer(text, self),
                }
            }
        }
    };
}
integer!(i32, Int, "a 32-bit integer");
integer!(i64, Long, "a 64-bit integer");

impl Number for f64 {
    const NAME: &'static str = "a real number";
    const STORED: Stored = Stored::Real;

    #[inline]
    fn from_long(value: i64) -> Option<Self> {
        (value.unsigned_abs() < 1 << 53 || whole(value as f64)? == value).then_some(value as f64)
    }

    #[inline]
    fn from_real(value: f64) -> Option<Self> {
        Some(value)
    }

    fn parse(token: &[u8]) -> Option<Self> {
        parse_real(token)
    }

    #[inline(always)]
    fn parse_start(text: &[u8]) -> Option<(Self, usize)> {
        fast_float2::parse_partial::<f64, _>(text).ok().filter(|(value, _)| value.is_finite())
    }

    #[inline]
    fn push(self, text: &mut Vec<u8>) {
        // `push_real` looks at the digits for a ".0", and so has to wait for them.
        if self.abs() < 1e15 && self as i64 as f64 != self {
            text.extend_from_slice(zmij::Buffer::new().format_finite(self).as_bytes());
        } else {
            push_real(text, self);
        }
    }
}

impl Number for bool {
    const NAME: &'static str = "a boolean (0 or 1)";
    const STORED: Stored = Stored::Boolean;

    #[inline]
    fn from_long(value: i64) -> Option<Self> {
        matches!(value, 0 | 1).then_some(value == 1)
    }

    fn parse(token: &[u8]) -> Option<Self> {
        match token {
            _ if token.eq_ignore_ascii_case(b"true") => Some(true),
            _ if token.eq_ignore_ascii_case(b"false") => Some(false),
            _ => Self::from_long(parse_integer(token)?),
        }
    }

    #[inline]
    fn push(self, text: &mut Vec<u8>) {
        text.push(b'0' + u8::from(self));
    }
}

impl From<NumberKind> for Stored {
    fn from(kind: NumberKind) -> Self {
        match kind {
            NumberKind::Int => Self::Int,
            NumberKind::Long => Self::Long,
            NumberKind::Real => Self::Real,
        }
    }
}

/// Fills `out` from `values[start..]`, which must be long enough. `position` turns an index in
/// `values` into the place that a message gives.
#[inline]
pub(super) fn copy_exactly<T: Number>(
    values: &Values,
    start: usize,
    out: &mut [T],
    position: impl Fn(usize) -> usize,
) -> Result<()> {
    #[inline]
    fn copy<S: Number, T: Number>(
        values: &[S],
        out: &mut [T],
        exact: impl Fn(S) -> Option<T>,
        position: impl Fn(usize) -> usize,
    ) -> Result<()> {
        for (index, (cell, &value)) in out.iter_mut().zip(values).enumerate() {
            *cell = exact(value).ok_or_else(|| inexact::<T>(position(index), &value))?;
        }
        Ok(())
    }
    let range = start..start + out.len();
    let position = |index| position(start + index);
    match values {
        Values::Int(values) => copy(&values[range], out, |v| T::from_long(v.into()), position),
        Values::Long(values) => copy(&values[range], out, T::from_long, position),
        Values::Real(values) => copy(&values[range], out, T::from_real, position),
    }
}

#[cold]
fn inexact<T: Number>(position: usize, value: &dyn Display) -> Error {
    error!(Read, "value {} is {value}, which is not exactly {}", position + 1, T::NAME)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_fast_paths_for_integers_agree_with_the_standard_library() {
        let halves = (0..10_000).flat_map(|n| [n, n * 10_000, n * 10_001]);
        for value in halves.chain([100_000_000, i32::MAX, -1, i32::MIN]) {
            let mut text = Vec::new();
            value.push(&mut text);
            assert_eq!(text, value.to_string().as_bytes());
            if (0..100_000_000).contains(&value) {
                let len = text.len();
                text.extend_from_slice(b":9999999");
                assert_eq!(i32::parse_start(&text), Some((value, len)));
            }
        }
    }
}
