//! The numbers of a text, by their position.
//!
//! A text and a position come in, and the values from there on go out. Text has no index, so the
//! offsets of evenly spaced values are noted while reading, and a step back starts at the nearest.

use super::{Input, comma, is_separator};
use crate::array::cell::Number;
use crate::array::{NumberKind, Stored, Values};
use crate::error::{Error, Result, bail, error};
use crate::limits;

/// At most this many checkpoints are kept. When they run out, every second one goes.
const MOST_CHECKPOINTS: usize = 1 << 18;

/// Reads values, and checks those that it passes over: a word among them would shift the rest.
struct Scanner<'a> {
    input: Input<'a>,
    /// The position of the next value.
    index: usize,
    /// Where the first value is.
    start: u64,
    /// How many values the array declares.
    count: Option<usize>,
    has_two_columns: bool,
    commas_separate: bool,
}

impl Scanner<'_> {
    /// Reads until `out` is full or the text ends, and returns the number of values.
    #[inline]
    fn scan<T: Number>(&mut self, out: &mut [T], parse: fn(&[u8]) -> Option<T>) -> Result<usize> {
        let mut done = 0;
        loop {
            let count = self.scan_plain(&mut out[done..]);
            self.index += count;
            done += count;
            if done == out.len() {
                return Ok(done);
            }
            let Some(value) = self.scan_one(parse)? else { return Ok(done) };
            out[done] = value;
            self.index += 1;
            done += 1;
        }
    }

    /// The fast path. It stops at the end of the piece, and at anything unusual.
    #[inline(always)]
    fn scan_plain<T: Number>(&mut self, out: &mut [T]) -> usize {
        let (text, mut at, mut done) = (self.input.piece(), self.input.at, 0);
        while done < out.len() {
            let Some(rest) = text.get(at..) else { break };
            let Some((value, used)) = T::parse_start(rest) else {
                if !rest.first().is_some_and(|&byte| is_separator(byte)) {
                    break;
                }
                at += 1;
                continue;
            };
            match rest.get(used) {
                Some(b' ' | b'\n') => {}
                Some(&next) if is_separator(next) && (next != b',' || self.commas_separate) => {}
                _ => break,
            }
            out[done] = value;
            done += 1;
            at += used + 1;
        }
        self.input.at = at;
        done
    }

    #[inline(never)]
    fn scan_one<T: Number>(&mut self, parse: fn(&[u8]) -> Option<T>) -> Result<Option<T>> {
        let len = self.input.next_word()?;
        if len == 0 {
            return Ok(None);
        }
        let (word, rest) = self.input.piece()[self.input.at..].split_at(len);
        let Some(value) = parse(word) else {
            let word: String = String::from_utf8_lossy(word).chars().take(40).collect();
            let position = self.index + 1;
            let error = error!(Read, "value {position}: expected {}, found {word:?}", T::NAME);
            return Err(self.input.place(error));
        };
        let end = self.input.offset() + len as u64;
        if rest.first() == Some(&b',') && !self.commas_separate {
            self.judge_commas(T::STORED == Stored::Real)?;
        }
        self.input.seek(end);
        Ok(Some(value))
    }

    fn judge_commas(&mut self, wants_reals: bool) -> Result<()> {
        let here = self.input.offset();
        let even_one_to_a_line = wants_reals && self.count.is_some() && !self.has_two_columns;
        self.input.seek(self.start);
        let is_doubtful = comma::may_be_decimal(&mut self.input, self.count, even_one_to_a_line);
        self.input.seek(here);
        if is_doubtful? {
            return Err(self.input.place(error!(
                Read,
                "the numbers seem to have decimal commas: write 1,5 as 1.5, or put a blank after \
                 a comma that separates values"
            )));
        }
        self.commas_separate = true;
        Ok(())
    }
}

/// An array in a text, read forward without rescanning and backward from checkpoints.
pub(in crate::array) struct Stream {
    scanner: Scanner<'static>,
    location: String,
    /// The offset of every value whose position is a multiple of `2^spacing`, as far as the text
    /// has been read. Empty until the location has been found.
    checkpoints: Vec<u64>,
    spacing: u32,
}

impl Stream {
    /// The product of `shape` must not overflow.
    pub fn new(input: Input<'static>, location: String, shape: &[usize]) -> Self {
        let scanner = Scanner {
            input,
            index: 0,
            start: 0,
            count: Some(shape.iter().product()),
            has_two_columns: matches!(shape, [_, .., 2]),
            commas_separate: false,
        };
        Self { scanner, location, checkpoints: Vec::new(), spacing: 8 }
    }

    /// A bound on the number of values, from the length of the text.
    pub fn most_values(&self) -> usize {
        usize::try_from(self.scanner.input.len().div_ceil(2)).unwrap_or(usize::MAX)
    }

    /// Reads the values from position `start` on.
    #[inline]
    pub fn read<T: Number>(&mut self, start: usize, out: &mut [T]) -> Result<()> {
        let needed = start + out.len();
        if start != self.scanner.index || self.checkpoints.is_empty() {
            self.go_to(start, needed)?;
        }
        self.take(out, T::parse, needed)
    }

    #[inline]
    fn take<T: Number>(
        &mut self,
        mut out: &mut [T],
        parse: fn(&[u8]) -> Option<T>,
        needed: usize,
    ) -> Result<()> {
        while !out.is_empty() {
            let next_checkpoint = self.checkpoints.len() << self.spacing;
            let (now, later) =
                out.split_at_mut(out.len().min(next_checkpoint - self.scanner.index));
            if self.scanner.scan(now, parse)? < now.len() {
                return Err(self.ended(needed));
            }
            if self.scanner.index == next_checkpoint {
                self.add_checkpoint()?;
            }
            out = later;
        }
        Ok(())
    }

    fn add_checkpoint(&mut self) -> Result<()> {
        limits::push(&mut self.checkpoints, self.scanner.input.offset())?;
        if self.checkpoints.len() > MOST_CHECKPOINTS {
            self.checkpoints = limits::collect(self.checkpoints.iter().copied().step_by(2))?;
            self.spacing += 1;
        }
        Ok(())
    }

    #[cold]
    fn ended(&mut self, needed: usize) -> Error {
        let found = self.scanner.index;
        let error =
            error!(UnexpectedEnd, "the text ends after {found} values, and {needed} are needed");
        self.scanner.input.place(error)
    }

    fn go_to(&mut self, index: usize, needed: usize) -> Result<()> {
        if self.checkpoints.is_empty() {
            self.find_start()?;
        }
        let nearest = (index >> self.spacing).min(self.checkpoints.len() - 1);
        if !(nearest << self.spacing..=index).contains(&self.scanner.index) {
            self.scanner.input.seek(self.checkpoints[nearest]);
            self.scanner.index = nearest << self.spacing;
        }
        // Columns outside the window may be of any type.
        let any_value = |word: &[u8]| f64::parse(word).or_else(|| bool::parse(word).map(f64::from));
        let mut passed = [0.0; 32];
        while self.scanner.index < index {
            let count = passed.len().min(index - self.scanner.index);
            self.take(&mut passed[..count], any_value, needed)?;
        }
        Ok(())
    }

    fn find_start(&mut self) -> Result<()> {
        let input = &mut self.scanner.input;
        let line = line_number(&self.location)?;
        if !input.seek_line(line)? {
            let error = error!(UnexpectedEnd, "the text ends before the array's line, {line}");
            return Err(input.place(error));
        }
        self.scanner.start = input.offset();
        self.checkpoints.push(self.scanner.start);
        Ok(())
    }
}

/// A location counts as far as it is a number.
fn line_number(location: &str) -> Result<u64> {
    let text = location.trim_start();
    let text = text.strip_prefix('+').unwrap_or(text);
    let digits = text.bytes().take_while(u8::is_ascii_digit).count();
    if digits == 0 {
        bail!(InvalidLocation, "expected a line number as the location, found {location:?}");
    }
    Ok(text[..digits].parse().unwrap_or(u64::MAX))
}

/// All the numbers of a text. `file` and `first_line` (0 if unknown) place messages.
pub(crate) fn parse_text(
    text: &[u8],
    kind: NumberKind,
    file: &str,
    first_line: u64,
) -> Result<Values> {
    fn all<T: Number>(mut scanner: Scanner) -> Result<Vec<T>> {
        let (mut values, mut batch) = (Vec::new(), [T::default(); 512]);
        loop {
            let count = scanner.scan(&mut batch, T::parse)?;
            limits::grow(&mut values, count)?;
            values.extend_from_slice(&batch[..count]);
            if count < batch.len() {
                values.shrink_to_fit();
                return Ok(values);
            }
        }
    }
    let input = Input::borrowed(text, file.into(), first_line);
    let scanner = Scanner {
        start: input.offset(),
        input,
        index: 0,
        count: None,
        has_two_columns: false,
        commas_separate: false,
    };
    Ok(match kind {
        NumberKind::Int => all::<i32>(scanner)?.into(),
        NumberKind::Long => all::<i64>(scanner)?.into(),
        NumberKind::Real => all::<f64>(scanner)?.into(),
    })
}
