//! The names and identifiers of scale factor sets, which a layout keeps in its notes.
//!
//! The reader turns them into notes, and the writer reads those back. They change no value, but
//! they tell Zinc which scale factors of neighbouring elements are one number.

use nom::bytes::complete::take_while1;
use nom::character::complete::{char, i32 as number, multispace0};
use nom::combinator::all_consuming;
use nom::multi::{many0, separated_list0};
use nom::sequence::delimited;
use nom::{IResult, Parser};

use crate::mesh::{Map, Template};

/// The set's name, unless it is one that a writer would make up.
pub(super) const NAME_NOTE: &str = "ex.scale_set";
/// The set's identifiers, unless all are the default.
pub(super) const IDENTIFIERS_NOTE: &str = "ex.scale_identifiers";

/// Made-up names are this and a number.
pub(super) const NAME_STEM: &str = "scaling";

const TYPES: [&str; 6] = [
    "element_patch",
    "element_general",
    "node_patch",
    "node_general",
    "global_patch",
    "global_general",
];

/// Says which scale factors are one shared number.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Identifier {
    /// A position in [`TYPES`].
    kind: usize,
    number: i32,
}

pub(super) fn parse_identifiers(text: &str) -> Option<Vec<Identifier>> {
    let kind = take_while1(|c: char| c.is_ascii_alphabetic() || c == '_')
        .map_opt(|word| TYPES.iter().position(|&name| name == word));
    let numbers = separated_list0(char(','), delimited(multispace0, number, multispace0));
    let run = (kind, delimited((multispace0, char('(')), numbers, char(')')));
    let parsed: IResult<_, _> =
        all_consuming(many0(delimited(multispace0, run, multispace0))).parse(text);
    let each = |(kind, numbers): (usize, Vec<i32>)| {
        numbers.into_iter().map(move |number| Identifier { kind, number })
    };
    Some(parsed.ok()?.1.into_iter().flat_map(each).collect())
}

pub(super) fn identifiers_text(identifiers: &[Identifier]) -> String {
    let run = |run: &[Identifier]| {
        let numbers: Vec<String> = run.iter().map(|id| id.number.to_string()).collect();
        format!("{}({})", TYPES[run[0].kind], numbers.join(","))
    };
    identifiers.chunk_by(|a, b| a.kind == b.kind).map(run).collect::<Vec<_>>().join(" ")
}

/// A scale factor that an element shares with others.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Shared {
    pub column: usize,
    identifier: Identifier,
    /// The local node at which it is shared, unless it is shared throughout the mesh.
    node: Option<usize>,
}

/// Scale factors of one mesh with equal keys are one number.
pub(super) type SharingKey = (Identifier, Option<i32>);

impl Shared {
    /// The factors of `template` that are shared, given an identifier for each of its columns.
    pub fn all(template: &Template, identifiers: &[Identifier]) -> Vec<Self> {
        let Map::Nodal(sums) = &template.map else { return Vec::new() };
        let mut shared = Vec::new();
        let mut seen = vec![false; identifiers.len()];
        for term in sums.iter().flatten() {
            for &column in &term.scales {
                let Some(&identifier) = identifiers.get(column) else { continue };
                let kind = TYPES[identifier.kind];
                if !std::mem::replace(&mut seen[column], true) && !kind.starts_with("element") {
                    let node = kind.starts_with("node").then_some(term.node);
                    shared.push(Self { column, identifier, node });
                }
            }
        }
        shared
    }

    /// The key in the element with these nodes.
    pub fn key(&self, nodes: &[i32]) -> SharingKey {
        (self.identifier, self.node.map(|node| nodes[node]))
    }
}
