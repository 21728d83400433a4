//! Lists of points, as people type them and spreadsheets save them.
//!
//! Text from a file or from standard input comes in, and rows of numbers go out. Each row keeps its
//! line, so that a message about a point can say where it was written.

use std::io::Read;

use std::path::Path;

use crate::error::{Diagnostic, Error, ErrorKind, Result, bail, error};
use crate::io::number::parse_real;
use crate::io::text::Text;

pub(super) const PLACE: &[&str] = &["element", "xi1", "xi2", "xi3"];

/// Rows of numbers, each with the line that it came from.
pub(super) struct PointList {
    pub text_name: std::sync::Arc<str>,
    pub lines: Vec<u64>,
    /// `[point][column]`, with the width that was asked for.
    pub numbers: Vec<f64>,
    /// The points that have a further column which is not zero.
    pub off_plane: Vec<usize>,
}

impl PointList {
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

/// Reads the columns called `names`, of which a line needs the first `least`, and keeps `width` of them,
/// with NaN for those that a line lacks. `-` is standard input.
pub(super) fn read(
    path: &Path,
    names: &[&str],
    least: usize,
    width: usize,
    warnings: &mut Vec<Diagnostic>,
) -> Result<PointList> {
    let text = if path == Path::new("-") {
        let (name, mut bytes) = ("standard input", Vec::new());
        std::io::stdin()
            .read_to_end(&mut bytes)
            .map_err(|cause| Error::io(ErrorKind::Read, Path::new(name), "read it", cause))?;
        Text::decode(name, bytes)?
    } else {
        Text::read(path)?
    };
    let mut points = PointList {
        text_name: text.name.clone(),
        lines: Vec::new(),
        numbers: Vec::new(),
        off_plane: Vec::new(),
    };
    // Where each named column stands, and how many there are, if a heading says so.
    let mut columns = None;
    for (line, content) in (1..).zip(text.as_str().lines()) {
        let words =
            words(without_comment(content)).map_err(|error| error.at(text.name.clone(), line))?;
        if words.is_empty() {
            continue;
        }
        if points.lines.is_empty() && is_heading(&words) {
            let named = named_columns(&words, names);
            if named.len() >= least {
                columns = Some((named, words.len()));
            } else {
                warnings.push(
                    Diagnostic::new("this line is passed over as a heading")
                        .at(text.name.clone(), line),
                );
            }
            continue;
        }
        let row = numbers(&words, columns.as_ref(), names, least)
            .map_err(|error| error.at(text.name.clone(), line))?;
        if row.iter().skip(width).any(|&surplus| surplus != 0.0) {
            points.off_plane.push(points.lines.len());
        }
        points.numbers.extend(row.iter().chain(std::iter::repeat(&f64::NAN)).take(width));
        points.lines.push(line);
    }
    if points.lines.is_empty() {
        warnings.push(Diagnostic::new("there are no points").at(text.name.clone(), 0));
    }
    Ok(points)
}

/// A spreadsheet's `#N/A` or `#DIV/0!` stands for a number, and begins no comment.
fn without_comment(line: &str) -> &str {
    let is_error = |rest: &str| {
        rest.trim_start_matches(|c: char| c.is_ascii_uppercase()).starts_with(['/', '!', '?'])
            && rest.starts_with(char::is_alphabetic)
    };
    line.split_once('#').filter(|(_, rest)| !is_error(rest)).map_or(line, |(content, _)| content)
}

/// A title or a row of column names starts with a word, and has more words than numbers.
fn is_heading(words: &[String]) -> bool {
    let is_number = |word: &&String| parse_real(word.as_bytes()).is_some();
    let first = words.iter().find(|word| !word.is_empty());
    first.is_some_and(|word| !is_number(&word) && !word.contains(['#', '.']))
        && 2 * words.iter().filter(is_number).count() < words.len()
}

/// The places of as many of the first names as a heading has, in either case and with any unit.
fn named_columns(heading: &[String], names: &[&str]) -> Vec<usize> {
    let is_called = |word: &String, name: &str| {
        word.split([' ', '(', '[']).next().is_some_and(|word| word.eq_ignore_ascii_case(name))
    };
    names.iter().map_while(|name| heading.iter().position(|word| is_called(word, name))).collect()
}

fn numbers(
    words: &[String],
    columns: Option<&(Vec<usize>, usize)>,
    names: &[&str],
    least: usize,
) -> Result<Vec<f64>> {
    let cells: Vec<_> = match columns {
        Some((named, count)) if words.len() == *count => {
            named.iter().map(|&column| &words[column]).collect()
        }
        Some((named, count)) if !named.iter().copied().eq(0..named.len()) => {
            bail!(Read, "expected the heading's {count} columns, found {}", words.len())
        }
        _ => words.iter().collect(),
    };
    let number = |word: &&String| {
        let number = parse_real(word.as_bytes()).filter(|number| number.is_finite());
        number.ok_or_else(|| error!(Read, "expected a finite number, found {word:?}"))
    };
    let row = cells.iter().map(number).collect::<Result<Vec<_>>>()?;
    if !(least..=names.len().max(least)).contains(&row.len()) {
        bail!(
            Read,
            "expected \"{}\", found {} numbers",
            names[..least.min(names.len())].join(" "),
            row.len()
        );
    }
    Ok(row)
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
