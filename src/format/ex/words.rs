//! EX's words for labels, roles, shapes and bases, in both directions.
//!
//! Descriptions such as `c.Hermite*l.Lagrange` come in and our own types go out, or the reverse.
//! The reader and the writer share these tables, so that they cannot disagree.

use nom::bytes::complete::take_while1;
use nom::character::complete::{char, space0, usize as number};
use nom::combinator::{all_consuming, opt};
use nom::multi::separated_list1;
use nom::sequence::delimited;
use nom::{IResult, Parser};

use crate::basis::{Basis, Factor, Shape};
use crate::error::{Result, bail, error};
use crate::mesh::{Label, NodeSet, Role};

/// By [`Label::derivative`].
pub(super) const DERIVATIVES: [&str; 8] =
    ["value", "d/ds1", "d/ds2", "d2/ds1ds2", "d/ds3", "d2/ds1ds3", "d2/ds2ds3", "d3/ds1ds2ds3"];

pub(super) const ROLES: [(&str, Role); 3] =
    [("field", Role::General), ("coordinate", Role::Coordinate), ("anatomical", Role::Anatomical)];

pub(super) const NO_MODIFY: &str = "no modify";

const FACTORS: [(&str, Factor); 10] = [
    ("constant", Factor::Constant),
    ("l.Lagrange", Factor::Lagrange(1)),
    ("q.Lagrange", Factor::Lagrange(2)),
    ("c.Lagrange", Factor::Lagrange(3)),
    ("c.Hermite", Factor::CubicHermite),
    ("LagrangeHermite", Factor::LagrangeHermite),
    ("HermiteLagrange", Factor::HermiteLagrange),
    ("l.simplex", Factor::Simplex(1)),
    ("q.simplex", Factor::Simplex(2)),
    ("c.HermiteSerendipity", Factor::HermiteSerendipity),
];

pub(super) fn node_set_name(set: NodeSet) -> &'static str {
    match set {
        NodeSet::Nodes => "nodes",
        NodeSet::Datapoints => "datapoints",
    }
}

/// As in `d/ds1`, or `d/ds1(2)` for a later version.
pub(super) fn label_name(label: Label) -> String {
    let name = DERIVATIVES[usize::from(label.derivative & 7)];
    if label.version == 1 { name.to_owned() } else { format!("{name}({})", label.version) }
}

/// A direction's word, and the later directions, counted from 1, that it is linked with.
type Direction<'a> = (&'a str, Option<Vec<usize>>);

/// Splits a product such as `simplex(2)*simplex*line`.
fn directions(text: &str) -> Option<Vec<Direction<'_>>> {
    let word = take_while1(|c: char| c.is_ascii_alphanumeric() || c == '.');
    let links = separated_list1(char(';'), delimited(space0, number, space0));
    let direction = (word, opt(delimited((space0, char('(')), links, char(')'))));
    let product = separated_list1(char('*'), delimited(space0, direction, space0));
    let parsed: IResult<_, _> = all_consuming(product).parse(text);
    parsed.ok().map(|(_, directions)| directions)
}

/// The links that each direction states: the first linked direction names the others.
fn links(linked: &[bool], axis: usize) -> Vec<usize> {
    if linked.iter().position(|&linked| linked) == Some(axis) {
        (axis + 1..linked.len()).filter(|&a| linked[a]).map(|a| a + 1).collect()
    } else {
        Vec::new()
    }
}

fn links_agree(directions: &[Direction], linked: &[bool]) -> bool {
    directions.iter().enumerate().all(|(axis, (_, stated))| {
        let (stated, wanted) = (stated.as_deref().unwrap_or_default(), links(linked, axis));
        // Some files also link a tetrahedron's second direction with its third.
        stated == wanted || (axis == 1 && stated == [3] && linked == [true; 3])
    })
}

fn product_name(words: &[&str], linked: &[bool]) -> String {
    let direction = |(axis, word): (usize, &&str)| {
        let links: Vec<String> = links(linked, axis).iter().map(usize::to_string).collect();
        if links.is_empty() { (*word).to_owned() } else { format!("{word}({})", links.join(";")) }
    };
    words.iter().enumerate().map(direction).collect::<Vec<_>>().join("*")
}

fn linked_axes(shape: Shape) -> Vec<bool> {
    (0..shape.dimension()).map(|axis| shape.is_linked(axis)).collect()
}

fn shape_words(shape: Shape) -> Vec<&'static str> {
    linked_axes(shape).into_iter().map(|linked| if linked { "simplex" } else { "line" }).collect()
}

pub(super) fn shape_name(shape: Shape) -> String {
    product_name(&shape_words(shape), &linked_axes(shape))
}

/// An empty description stands for lines in every direction.
pub(super) fn parse_shape(dimension: usize, text: &str) -> Result<Shape> {
    let directions = match text {
        "" => vec![("line", None); dimension],
        _ => directions(text).unwrap_or_default(),
    };
    let matches = |shape: &Shape| {
        shape.dimension() == dimension
            && shape_words(*shape).into_iter().eq(directions.iter().map(|&(word, _)| word))
            && links_agree(&directions, &linked_axes(*shape))
    };
    Shape::ALL.into_iter().find(matches).ok_or_else(|| if text.contains("polygon")  { error!(Unsupported, "polygon shapes, which EX has given up, are not supported") } else { error!(
            Read,
            "expected a shape of dimension {dimension}, made of \"line\" and linked \"simplex\" \
             directions as in \"simplex(2)*simplex*line\", found \"{text}\""
        ) })
}

/// None unless EX has the basis. Grids are not named by their basis alone.
pub(super) fn basis_name(basis: &Basis) -> Option<String> {
    let factors = basis.factors().filter(|factors| !factors.is_empty())?;
    let word = |factor: &Factor| FACTORS.iter().find(|(_, f)| f == factor).map(|&(word, _)| word);
    let words: Vec<&str> = factors.iter().map(word).collect::<Option<_>>()?;
    Some(product_name(&words, &factors.iter().map(|f| f.is_linked()).collect::<Vec<_>>()))
}

pub(super) fn parse_basis(text: &str) -> Result<Basis> {
    let Some(directions) = directions(text) else {
        bail!(Read, "expected a basis such as \"c.Hermite*l.Lagrange\", found \"{text}\"");
    };
    let factor = |&(word, _): &Direction| {
        FACTORS.iter().find(|&&(name, _)| name == word).map(|&(_, factor)| factor).ok_or_else(
            || {
                let known = FACTORS.map(|(name, _)| name).join(", ");
                error!(Unsupported, "expected a basis made of {known}; found \"{word}\"")
            },
        )
    };
    let factors: Vec<Factor> = directions.iter().map(factor).collect::<Result<_>>()?;
    let basis = Basis::product(&factors).map_err(|error| error.context(text))?;
    if !links_agree(&directions, &factors.iter().map(|f| f.is_linked()).collect::<Vec<_>>()) {
        let wanted = basis_name(&basis).unwrap_or_default();
        bail!(Read, "expected the links of \"{wanted}\", found \"{text}\"");
    }
    Ok(basis)
}
