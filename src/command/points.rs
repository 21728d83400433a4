//! Lists of points, as people type them and spreadsheets save them.

use std::io::Read;
use std::ops::RangeInclusive;
use std::path::Path;

use crate::error::{Diagnostic, Error, ErrorKind, Result, bail, error};
use crate::io::number::parse_real;
use crate::io::text::Text;

/// Rows of numbers, each with the line that it came from.
pub(super) struct Points {
    pub text_name: std::sync::Arc<str>,
    pub lines: Vec<u64>,
    /// `[point][column]`, with the width that was asked for.
    pub numbers: Vec<f64>,
    /// The points that have a further column which is not zero.
    pub off_plane: Vec<usize>,
}

impl Points {
    /// One warning for the points on these lines. `what` completes "the point is …".
    pub fn warn_of(&self, lines: &[u64], what: &str) -> Option<Diagnostic> {
        let (&line, others) = lines.split_first()?;
        let more = if others.is_empty() {
            String::new()
        } else {
            format!(" (as for {} more)", others.len())
        };
        Some(Diagnostic::new(format!("the point is {what}{more}")).at(self.text_name.clone(), line))
    }
}

/// Reads from `least` to `most` numbers on each line, and keeps the first `least`. `-` is standard
/// input. `form` says what a line should hold.
pub(super) fn read(
    path: &Path,
    least: usize,
    most: usize,
    form: &str,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Points> {
    read_padded(path, least..=most, least, form, warnings)
}

/// As `read`, keeping `width` numbers of each line, with NaN for those that it lacks.
pub(super) fn read_padded(
    path: &Path,
    counts: RangeInclusive<usize>,
    width: usize,
    form: &str,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Points> {
    let text = if path == Path::new("-") {
        let (name, mut bytes) = ("standard input", Vec::new());
        std::io::stdin()
            .read_to_end(&mut bytes)
            .map_err(|cause| Error::io(ErrorKind::Read, Path::new(name), "read it", cause))?;
        Text::decode(name, bytes)?
    } else {
        Text::read(path)?
    };
    let mut points = Points {
        text_name: text.name.clone(),
        lines: Vec::new(),
        numbers: Vec::new(),
        off_plane: Vec::new(),
    };
    for (line, content) in (1..).zip(text.as_str().lines()) {
        let content = content.split('#').next().unwrap_or_default();
        let row = words(content).and_then(|words| {
            let numbers: Vec<_> = words.iter().map(|word| parse_real(word.as_bytes())).collect();
            // A title or a row of column names comes before the data, and does not start like it.
            if words.is_empty() || (points.lines.is_empty() && is_heading(&words, &numbers)) {
                warnings.extend((!words.is_empty()).then(|| {
                    Diagnostic::new("this line is taken as a heading").at(text.name.clone(), line)
                }));
                return Ok(None);
            }
            if let Some((word, _)) =
                words.iter().zip(&numbers).find(|(_, number)| !number.is_some_and(f64::is_finite))
            {
                bail!(Read, "expected a finite number, found {word:?}");
            }
            if !counts.contains(&numbers.len()) {
                bail!(Read, "expected \"{form}\", found {} numbers", numbers.len());
            }
            Ok(Some(numbers))
        });
        let Some(row) = row.map_err(|error| error.at(text.name.clone(), line))? else { continue };
        if row.iter().skip(width).any(|&surplus| surplus != Some(0.0)) {
            points.off_plane.push(points.lines.len());
        }
        points.numbers.extend(row.iter().flatten().chain(std::iter::repeat(&f64::NAN)).take(width));
        points.lines.push(line);
    }
    Ok(points)
}

fn is_heading(words: &[String], numbers: &[Option<f64>]) -> bool {
    numbers[0].is_none()
        && words[0].starts_with(char::is_alphabetic)
        && 2 * numbers.iter().flatten().count() < numbers.len()
}

/// Commas separate numbers, unless semicolons or tabs do: a comma within a number is then decimal.
/// Between numbers that blanks separate, it could be either.
fn words(line: &str) -> Result<Vec<String>> {
    let line = line.trim().trim_end_matches([',', ';', ' ', '\t']);
    let clean = |word: &str| word.trim().trim_matches('"').trim().replace('\u{2212}', "-");
    let has_inner_comma = |word: &str| {
        word.as_bytes()
            .windows(3)
            .any(|three| three[1] == b',' && three[0].is_ascii_digit() && three[2].is_ascii_digit())
    };
    if line.is_empty() {
        return Ok(Vec::new());
    }
    if line.contains(';')
        || (line.contains('\t') && !line.contains([' ', '.']) && has_inner_comma(line))
    {
        return Ok(line.split([';', '\t']).map(|word| clean(word).replace(',', ".")).collect());
    }
    if !line.contains(',') {
        return Ok(line.split_whitespace().map(clean).collect());
    }
    let cells: Vec<_> = line.split(',').map(clean).collect();
    let is_mixed = cells.iter().any(|cell| cell.contains(char::is_whitespace))
        || (line.contains(", ") && !line.contains('.'))
        || line.contains("\",\"");
    let is_quoted_comma = line.split('"').skip(1).step_by(2).any(has_inner_comma);
    if has_inner_comma(line)
        && !line.starts_with(char::is_alphabetic)
        && (is_quoted_comma || (is_mixed && !line.contains('"')))
    {
        return Err(error!(
            Read,
            "a comma here could be a decimal comma or a separator; write decimal points, or separate with semicolons"
        ));
    }
    Ok(cells)
}
