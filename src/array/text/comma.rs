//! Tells commas between values from decimal commas, which would shift the data.
//!
//! A text and the number of values that it should hold come in. The answer is whether `1,5` may
//! mean one and a half there, in which case the text is refused and not read as two values.

use super::{Input, is_separator};
use crate::error::Result;

/// Whether the text from the cursor reads as `count` numbers (or, without a count, as nothing but
/// numbers) with decimal commas. Commas between values leave too few such numbers, or show
/// themselves in forms such as `1,2,3`, `1, 2` and `1.5,2`.
///
/// One number to a line looks just like a table of two columns, and counts only if
/// `even_one_to_a_line`. This moves the cursor.
pub(super) fn may_be_decimal(
    input: &mut Input,
    count: Option<usize>,
    even_one_to_a_line: bool,
) -> Result<bool> {
    let mut seen = Evidence::default();
    'text: loop {
        for &byte in &input.piece()[input.at..] {
            if !seen.allows(byte) {
                return Ok(false);
            }
            if Some(seen.numbers) == count {
                break 'text;
            }
        }
        if !input.advance()? {
            if !seen.allows(b'\n') || count.is_some_and(|count| seen.numbers < count) {
                return Ok(false);
            }
            break;
        }
    }
    Ok(seen.has_commas && (seen.shares_lines || even_one_to_a_line))
}

#[derive(Default)]
struct Evidence {
    numbers: usize,
    has_commas: bool,
    shares_lines: bool,
    line_has_number: bool,
    number_has_comma: bool,
    /// The last byte, within a number.
    previous: Option<u8>,
}

impl Evidence {
    /// Takes the next byte, and says whether decimal commas are still possible.
    fn allows(&mut self, byte: u8) -> bool {
        let previous = self.previous.replace(byte);
        if byte == b'.' || (previous == Some(b',') && !byte.is_ascii_digit()) {
            return false;
        }
        if byte == b',' {
            self.has_commas = true;
            let is_second = std::mem::replace(&mut self.number_has_comma, true);
            return !is_second && previous.is_some_and(|byte| byte.is_ascii_digit());
        }
        if is_separator(byte) {
            if previous.is_some() {
                self.numbers += 1;
                self.shares_lines |= std::mem::replace(&mut self.line_has_number, true);
            }
            self.line_has_number &= !matches!(byte, b'\n' | b'\r');
            (self.previous, self.number_has_comma) = (None, false);
        }
        true
    }
}
