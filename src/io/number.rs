//! Numbers as text, whatever the C locale is.
//!
//! A token comes in and a number goes out, or the reverse. All formats use these, so each accepts
//! Fortran's exponents, and writes the shortest text that reads back exactly.

/// Reads one whole token as a real: C's forms, `nan`, `inf`, and Fortran's `1.5D+02` and
/// `1.5-101`. A finite number too large for a double is refused, not made infinite.
#[inline]
pub(crate) fn parse_real(token: &[u8]) -> Option<f64> {
    let (mut value, used) = fast_float2::parse_partial::<f64, _>(token).ok()?;
    if used < token.len() {
        value = parse_fortran(&token[..used], &token[used..])?;
    }
    (!value.is_infinite() || !token.iter().any(u8::is_ascii_digit)).then_some(value)
}

#[cold]
fn parse_fortran(mantissa: &[u8], rest: &[u8]) -> Option<f64> {
    let exponent = match rest {
        [b'D' | b'd' | b'Q' | b'q', exponent @ ..] => exponent,
        // Fortran drops the letter only to make room for a third digit, so `1-2` is no number.
        [b'+' | b'-', b'1'..=b'9', _, _] if mantissa.contains(&b'.') => rest,
        _ => return None,
    };
    fast_float2::parse([mantissa, b"e", exponent].concat()).ok()
}

/// Reads one whole token as an integer.
#[inline]
pub(crate) fn parse_integer(token: &[u8]) -> Option<i64> {
    let (sign, digits) = match token {
        [b'-', digits @ ..] => (-1, digits),
        [b'+', digits @ ..] | digits => (1, digits),
    };
    if digits.is_empty() {
        return None;
    }
    digits.iter().try_fold(0i64, |value, byte| {
        let digit = byte.is_ascii_digit().then(|| i64::from(byte - b'0'))?;
        value.checked_mul(10)?.checked_add(sign * digit)
    })
}

/// Appends the shortest text that reads back as exactly `value`. Whole numbers have no `.0`.
#[inline]
pub(crate) fn push_real(text: &mut Vec<u8>, value: f64) {
    let mut buffer = zmij::Buffer::new();
    let digits = match value {
        _ if value.is_finite() => buffer.format_finite(value),
        f64::INFINITY => "inf",
        f64::NEG_INFINITY => "-inf",
        _ if value.is_sign_negative() => "-nan",
        _ => "nan",
    };
    text.extend_from_slice(digits.strip_suffix(".0").unwrap_or(digits).as_bytes());
}

#[inline]
pub(crate) fn push_integer(text: &mut Vec<u8>, value: impl itoa::Integer) {
    text.extend_from_slice(itoa::Buffer::new().format(value).as_bytes());
}

/// The shortest text that reads back as exactly `value`.
pub fn format_real(value: f64) -> String {
    let mut text = Vec::new();
    push_real(&mut text, value);
    String::from_utf8_lossy(&text).into_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reals_in_c_and_fortran_forms() {
        for (text, value) in
            [(".5", 0.5), ("5.", 5.0), ("+1e-2", 0.01), ("1.5D+02", 150.0), ("1.5-101", 1.5e-101)]
        {
            assert_eq!(parse_real(text.as_bytes()), Some(value), "{text}");
        }
        assert_eq!(parse_real(b"-Infinity"), Some(f64::NEG_INFINITY));
        for text in ["", "-", "1-2", "1.5-2", "e5", "1e", "1d", "1e2d3", "1e999", "1,5", "nano"] {
            assert_eq!(parse_real(text.as_bytes()), None, "{text}");
        }
    }

    #[test]
    fn reals_read_back_bit_for_bit() {
        let mut random = fastrand::Rng::with_seed(1);
        let special = [0.0, -0.0, f64::INFINITY, f64::NAN, -f64::NAN, f64::MAX, 5e-324, 1e21];
        let others = std::iter::repeat_with(|| f64::from_bits(random.u64(..)));
        for value in special.into_iter().chain(others.filter(|v| !v.is_nan()).take(10_000)) {
            assert_eq!(
                parse_real(format_real(value).as_bytes()).unwrap().to_bits(),
                value.to_bits()
            );
        }
    }

    #[test]
    fn integers_are_whole_tokens_in_range() {
        assert_eq!(parse_integer(b"-9223372036854775808"), Some(i64::MIN));
        for text in ["9223372036854775808", "1.0", "2e3", "-", "", "+-1"] {
            assert_eq!(parse_integer(text.as_bytes()), None, "{text}");
        }
    }
}
