//! What the parsers of XPaths and of functions have in common.
//!
//! Both are parsed with `nom`, and both have comparisons and brackets. The depth of the brackets is
//! checked first, since the parsers recurse.

use nom::branch::alt;
use nom::bytes::complete::tag;
use nom::character::complete::multispace0;
use nom::combinator::value;
use nom::sequence::delimited;
use nom::{IResult, Parser};

use crate::error::Result;
use crate::limits::Limit;

/// A level of brackets takes as much stack as this many levels of anything else.
const BRACKET_COST: usize = 8;

/// `text`, and any white space around it.
pub(super) fn symbol<'a>(
    text: &'static str,
) -> impl Parser<&'a str, Output = &'a str, Error = nom::error::Error<&'a str>> {
    delimited(multispace0, tag(text), multispace0)
}

/// Refuses brackets that nest too deeply to be parsed by recursion.
pub(super) fn check_brackets(expression: &str) -> Result<()> {
    let (mut depth, mut quote) = (0usize, None);
    for byte in expression.bytes() {
        match (byte, quote) {
            (_, Some(mark)) => quote = (byte != mark).then_some(mark),
            (b'"' | b'\'', _) => quote = Some(byte),
            (b'(' | b'[', _) => depth += 1,
            (b')' | b']', _) => depth = depth.saturating_sub(1),
            _ => {}
        }
        Limit::Nesting.check(depth * BRACKET_COST, "the nesting of brackets")?;
    }
    Ok(())
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Comparison {
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

impl Comparison {
    pub fn is_equality(self) -> bool {
        matches!(self, Self::Equal | Self::Unequal)
    }

    pub fn holds<T: PartialOrd>(self, left: T, right: T) -> bool {
        match self {
            Self::Equal => left == right,
            Self::Unequal => left != right,
            Self::Less => left < right,
            Self::AtMost => left <= right,
            Self::Greater => left > right,
            Self::AtLeast => left >= right,
        }
    }
}

pub(super) fn comparison(input: &str) -> IResult<&str, Comparison> {
    alt((
        value(Comparison::Equal, alt((symbol("=="), symbol("=")))),
        value(Comparison::Unequal, symbol("!=")),
        value(Comparison::AtMost, symbol("<=")),
        value(Comparison::AtLeast, symbol(">=")),
        value(Comparison::Less, symbol("<")),
        value(Comparison::Greater, symbol(">")),
    ))
    .parse(input)
}
