//! A position in an EX text, and the words, numbers and strings that can be read there.
//!
//! Structure is read with `nom`. The numbers that make up nearly all of a large file are read
//! directly, which is twice as fast.

use std::borrow::Cow;
use std::ops::Range;

use nom::branch::alt;
use nom::bytes::complete::{take_till, take_till1};
use nom::character::complete::{anychar, char, none_of, one_of, satisfy, space0};
use nom::combinator::{opt, peek};
use nom::multi::fold_many0;
use nom::sequence::{delimited, preceded};
use nom::{IResult, Parser};

use crate::error::{Error, ErrorKind, Result};
use crate::io::number::{parse_integer, parse_real};

pub(super) type NomError<'a> = nom::error::Error<&'a str>;

/// `key=value`
pub(super) type Pair<'a> = (&'a str, Cow<'a, str>);

/// After an error, the cursor is at the text that the error is about.
#[derive(Clone, Copy)]
pub(super) struct Cursor<'a> {
    text: &'a str,
    /// Always on a character boundary.
    pub at: usize,
}

fn is_space(byte: u8) -> bool {
    byte == b' ' || (b'\t'..=b'\r').contains(&byte)
}

fn quoted(input: &str) -> IResult<&str, Cow<'_, str>> {
    let (input, quote) = one_of("\"'")(input)?;
    let escape = preceded(char('\\'), anychar).map(|c| match c {
        'n' => '\n',
        't' => '\t',
        'r' => '\r',
        other => other,
    });
    let plain = none_of(if quote == '"' { "\\\"" } else { "\\'" });
    let content = fold_many0(alt((plain, escape)), String::new, |mut text, c| {
        text.push(c);
        text
    });
    (content, char(quote)).map(|(text, _)| text.into()).parse(input)
}

fn unquoted<'a>(
    ends: impl Fn(char) -> bool,
) -> impl Parser<&'a str, Output = Cow<'a, str>, Error = NomError<'a>> {
    preceded(peek(none_of("\"'")), take_till1(ends)).map(|text: &str| text.trim_ascii().into())
}

/// A quoted string, or the text up to a comma or the end of the line.
pub(super) fn name(input: &str) -> IResult<&str, Cow<'_, str>> {
    alt((quoted, unquoted(|c| c == ',' || c == '\n'))).parse(input)
}

/// The text up to `end` or the end of the line, trimmed.
pub(super) fn until<'a>(end: char) -> impl Parser<&'a str, Output = &'a str, Error = NomError<'a>> {
    take_till(move |c| c == end || c == '\n').map(str::trim_ascii)
}

impl<'a> Cursor<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, at: 0 }
    }

    /// The text from `start` up to the cursor.
    pub fn since(&self, start: usize) -> &'a str {
        &self.text[start..self.at]
    }

    #[inline]
    pub fn line_ends(&self, range: Range<usize>) -> usize {
        memchr::memchr_iter(b'\n', &self.text.as_bytes()[range]).count()
    }

    /// Skips white space, and gives what follows it.
    #[inline]
    pub fn ahead(&mut self) -> &'a [u8] {
        let bytes = self.text.as_bytes();
        while bytes.get(self.at).is_some_and(|&byte| is_space(byte)) {
            self.at += 1;
        }
        &bytes[self.at..]
    }

    /// Skips comment lines, but no directive.
    pub fn skip_comments(&mut self) {
        while self.ahead().starts_with(b"!") && !self.sees("!#nodeset") && !self.sees("!#mesh") {
            self.line();
        }
    }

    /// The rest of the line, trimmed.
    pub fn line(&mut self) -> &'a str {
        let rest = &self.text[self.at..];
        let line = &rest[..rest.find('\n').unwrap_or(rest.len())];
        self.at += line.len();
        line.trim_ascii()
    }

    /// Passes `phrase` if it comes next. White space is free between its words and before its
    /// punctuation.
    #[inline]
    pub fn accept(&mut self, phrase: &str) -> bool {
        let ahead = self.ahead();
        if ahead.starts_with(phrase.as_bytes()) {
            self.at += phrase.len();
            return true;
        }
        ahead.first() == phrase.as_bytes().first() && self.accept_spaced(phrase)
    }

    fn accept_spaced(&mut self, phrase: &str) -> bool {
        let mut probe = *self;
        for byte in phrase.bytes() {
            if b" :=,.".contains(&byte) {
                probe.ahead();
            }
            if byte != b' ' {
                if self.text.as_bytes().get(probe.at) != Some(&byte) {
                    return false;
                }
                probe.at += 1;
            }
        }
        *self = probe;
        true
    }

    pub fn sees(&self, phrase: &str) -> bool {
        { *self }.accept(phrase)
    }

    #[inline]
    pub fn expect(&mut self, phrase: &str) -> Result<()> {
        if self.accept(phrase) { Ok(()) } else { Err(self.expected(&format!("\"{phrase}\""))) }
    }

    #[cold]
    pub fn expected(&mut self, what: &str) -> Error {
        if self.ahead().is_empty() {
            self.at = self.text.trim_ascii_end().len();
            let message = format!("expected {what}, found the end of the file");
            return Error::new(ErrorKind::UnexpectedEnd, message);
        }
        let line = { *self }.line().chars().take(40);
        let found: String = line.map(|c| if c.is_control() { ' ' } else { c }).collect();
        Error::new(ErrorKind::Read, format!("expected {what}, found \"{found}\""))
    }

    /// Runs a parser right at the cursor, which moves only if it succeeds.
    pub fn attempt<P>(&mut self, mut parser: P) -> Option<P::Output>
    where
        P: Parser<&'a str, Error = NomError<'a>>,
    {
        let (rest, output) = parser.parse(&self.text[self.at..]).ok()?;
        self.at = self.text.len() - rest.len();
        Some(output)
    }

    /// Runs a parser after any white space.
    pub fn parse<P>(&mut self, what: &str, parser: P) -> Result<P::Output>
    where
        P: Parser<&'a str, Error = NomError<'a>>,
    {
        self.ahead();
        self.attempt(parser).ok_or_else(|| self.expected(what))
    }

    /// The count that follows `phrase`.
    pub fn count(&mut self, phrase: &str) -> Result<usize> {
        self.expect(phrase)?;
        let count = self.parse("a count", nom::character::complete::u32)?;
        Ok(count as usize)
    }

    /// The `key=value` pairs on the rest of the line.
    pub fn pairs(&mut self) -> Vec<Pair<'a>> {
        let pair = || {
            let start = (space0, opt(one_of(",;")), space0, peek(satisfy(char::is_alphabetic)));
            let key = take_till(|c| "=,:\n".contains(c)).map(str::trim_ascii);
            (delimited(start, key, (char('='), space0)), name)
        };
        std::iter::from_fn(|| self.attempt(pair())).collect()
    }

    pub fn string(&mut self) -> Result<Cow<'a, str>> {
        let bare = unquoted(|c| c.is_ascii_whitespace() || ",;=".contains(c));
        self.parse("a string, bare or between matching quotes", alt((quoted, bare)))
    }

    /// The text up to the next white space, which is not passed.
    pub fn token(&mut self) -> &'a [u8] {
        let ahead = self.ahead();
        &ahead[..ahead.iter().position(|&byte| is_space(byte)).unwrap_or(ahead.len())]
    }

    pub fn sees_number(&mut self) -> bool {
        matches!(self.ahead(), [b'0'..=b'9' | b'-' | b'+', ..])
    }

    pub fn integer(&mut self, what: &str) -> Result<i64> {
        let token = self.token();
        let value = parse_integer(token).ok_or_else(|| self.expected(what))?;
        self.at += token.len();
        Ok(value)
    }

    /// An identifier of a node or element, or -1 if `may_lack` and there is none.
    #[inline]
    pub fn identifier(&mut self, what: &str, may_lack: bool) -> Result<i32> {
        let ahead = self.ahead();
        let (mut value, mut digits) = (0, 0);
        while digits < 9
            && let Some(digit @ b'0'..=b'9') = ahead.get(digits)
        {
            value = value * 10 + i32::from(digit - b'0');
            digits += 1;
        }
        if digits > 0 && ahead.get(digits).is_none_or(|&byte| is_space(byte)) {
            self.at += digits;
            return Ok(value);
        }
        self.unusual_identifier(what, may_lack)
    }

    #[cold]
    fn unusual_identifier(&mut self, what: &str, may_lack: bool) -> Result<i32> {
        let token = self.token();
        let value = parse_integer(token).and_then(|value| i32::try_from(value).ok());
        match value.filter(|&value| value >= -i32::from(may_lack)) {
            Some(value) => {
                self.at += token.len();
                Ok(value)
            }
            None => Err(self.expected(&format!("{what}, from 0 to {}", i32::MAX))),
        }
    }

    #[inline]
    pub fn real(&mut self, what: &str) -> Result<f64> {
        let ahead = self.ahead();
        let start = fast_float2::parse_partial::<f64, _>(ahead).ok().filter(|s| s.0.is_finite());
        if let Some((value, used)) = start
            && ahead.get(used).is_none_or(|&byte| is_space(byte))
        {
            self.at += used;
            return Ok(value);
        }
        self.unusual_real(what)
    }

    #[cold]
    fn unusual_real(&mut self, what: &str) -> Result<f64> {
        // Fixed-width output leaves no blank before a negative number, as in `0.5E+00-0.2E+00`.
        let ahead = self.ahead();
        let ends = |at: usize| match ahead[at..] {
            [b'-', b'0'..=b'9', b'.', ..] => at > 0 && ahead[at - 1].is_ascii_digit(),
            _ => is_space(ahead[at]),
        };
        let length = (0..ahead.len()).find(|&at| ends(at)).unwrap_or(ahead.len());
        let value = parse_real(&ahead[..length]).ok_or_else(|| self.expected(what))?;
        self.at += length;
        Ok(value)
    }
}
