//! Reads how one component of a field is interpolated in an element, as a header says it.
//!
//! The basis and the map of node values and scale factors come in as text, in the spelling of any
//! version. They go out as a template, with the element's columns that it uses.

use std::borrow::Cow;
use std::ops::Range;

use nom::Parser;
use nom::branch::alt;
use nom::bytes::complete::tag;
use nom::character::complete::{char, multispace0, space0, usize as number};
use nom::multi::separated_list1;
use nom::sequence::terminated;

use super::ExReader;
use super::cursor::{NomError, name, until};
use super::nodes::{A_LABEL, label};
use crate::basis::{AngleMode, Basis, Factor, Shape};
use crate::error::{Result, bail, error};
use crate::format::ex::scales::{self, Identifier, Shared};
use crate::format::ex::words::{NO_MODIFY, parse_basis};
use crate::mesh::{Label, Map, Notes, Template, Term, ValueType};

pub(super) struct ScaleSet<'a> {
    name: Cow<'a, str>,
    /// Its place among an element's scale factors.
    pub columns: Range<usize>,
    /// Empty unless the file gives them.
    identifiers: Vec<Identifier>,
    /// The basis that it is named after, as in version 1.
    basis: Option<Basis>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Mapping {
    pub template: Template,
    /// Functions whose one term gets its label from the position, counted from 0, of a number at
    /// the node. Their labels in the template are placeholders.
    pub by_position: Vec<(usize, usize)>,
    /// Where the template's scale factors start among those of the element.
    pub first_scale: usize,
    pub shared: Vec<Shared>,
    pub notes: Notes,
}

/// What a header says before its fields.
pub(super) struct HeaderPreamble<'a> {
    pub shape: Shape,
    pub sets: Vec<ScaleSet<'a>>,
    pub local_nodes: usize,
}

/// Items with `sign` between them, on one line.
fn joined<'a, T>(
    sign: char,
    item: impl Parser<&'a str, Output = T, Error = NomError<'a>>,
) -> impl Parser<&'a str, Output = Vec<T>, Error = NomError<'a>> {
    separated_list1((space0, char(sign), space0), item)
}

impl ScaleSet<'_> {
    fn notes(&self) -> Notes {
        let mut notes = Notes::new();
        let number = self.name.strip_prefix(scales::NAME_STEM);
        if self.basis.is_none() && number.is_none_or(|number| number.parse::<u32>().is_err()) {
            notes.push((scales::NAME_NOTE.to_owned(), self.name.to_string()));
        }
        if self.identifiers.iter().any(|&identifier| identifier != Identifier::default()) {
            let text = scales::identifiers_text(&self.identifiers);
            notes.push((scales::IDENTIFIERS_NOTE.to_owned(), text));
        }
        notes
    }
}

impl<'a> ExReader<'a, '_> {
    pub(super) fn scale_sets(&mut self) -> Result<Vec<ScaleSet<'a>>> {
        let count = self.cursor.count("#Scale factor sets=")?;
        self.skip_pairs();
        let mut sets: Vec<ScaleSet> = Vec::new();
        for number in 1..=count {
            let what = format!("the name of scale factor set {number} of {count}, and a comma");
            let name = self.cursor.parse(&what, terminated(name, (space0, char(','))))?;
            let size = self.cursor.count("#Scale factors=")?;
            let mut identifiers = Vec::new();
            for (key, value) in self.cursor.pairs() {
                if key != "identifiers" {
                    self.skip_pair(key);
                    continue;
                }
                let parsed = scales::parse_identifiers(&value).filter(|all| all.len() == size);
                identifiers = parsed.ok_or_else(|| {
                    error!(Read, "expected {size} identifiers, as in \"node_general(1,2)\"")
                })?;
            }
            let first = sets.last().map_or(0, |set| set.columns.end);
            let Some(end) = first.checked_add(size) else {
                bail!(Limit, "the scale factor sets are too large");
            };
            let basis = parse_basis(&name).ok();
            sets.push(ScaleSet { name, columns: first..end, identifiers, basis });
        }
        Ok(sets)
    }

    /// Reads what follows a component's name.
    pub(super) fn mapping(
        &mut self,
        frame: &HeaderPreamble,
        value_type: ValueType,
    ) -> Result<Mapping> {
        if !matches!(value_type, ValueType::Real | ValueType::Integer) {
            bail!(Unsupported, "strings and locations cannot be interpolated in elements");
        }
        let item = || terminated(until(','), char(','));
        let basis = parse_basis(self.cursor.parse("a basis and a comma", item())?)?;
        let (found, wanted) = (basis.dimension(), frame.shape.dimension());
        if found != wanted {
            bail!(Read, "expected a basis of dimension {wanted} like the shape, not {found}");
        }
        if let Some(&[Factor::HermiteSerendipity, middle, _]) = basis.factors()
            && [Factor::CubicHermite, Factor::LagrangeHermite, Factor::HermiteLagrange]
                .contains(&middle)
        {
            self.warn(
                "with Hermite along xi2 between serendipity directions, a node's derivatives are \
                 taken in the standard order, but Zinc puts d/dxi3 before d/dxi2"
                    .into(),
            );
        }
        let mode = item().map_opt(|words| {
            let words = words.split_ascii_whitespace().collect::<Vec<_>>().join(" ");
            if words == NO_MODIFY { Some(None) } else { AngleMode::from_name(&words).map(Some) }
        });
        let angle = self.cursor.parse("\"no modify\" or a mode like \"closest in xi1\"", mode)?;
        let mut mapping = Mapping {
            template: Template {
                basis,
                angle,
                local_nodes: 0,
                scale_factors: 0,
                map: Map::Element,
            },
            by_position: Vec::new(),
            first_scale: 0,
            shared: Vec::new(),
            notes: Notes::new(),
        };
        if self.cursor.accept("standard node based.") {
            self.nodal_map(frame, &mut mapping)?;
        } else if self.cursor.accept("element based.") {
            self.skip_pairs();
        } else if self.cursor.accept("grid based.") {
            self.skip_pairs();
            mapping.template.basis = self.grid(&mapping.template.basis, value_type)?;
        } else {
            let what = "\"standard node based.\", \"element based.\" or \"grid based.\"";
            return Err(self.cursor.expected(what));
        }
        Ok(mapping)
    }

    fn grid(&mut self, basis: &Basis, value_type: ValueType) -> Result<Basis> {
        let mut factors = Vec::new();
        for (axis, &factor) in (1..).zip(basis.factors().unwrap_or_default()) {
            self.cursor.accept(",");
            factors.push(match (self.cursor.count(&format!("#xi{axis}="))?, factor) {
                (0, _) => Factor::Constant,
                (cells, _) if value_type == ValueType::Integer => Factor::NearestGrid(cells),
                (cells, Factor::Lagrange(1)) => Factor::Grid(cells),
                _ => {
                    bail!(Read, "expected \"l.Lagrange\" along xi{axis}, where the grid has cells")
                }
            });
        }
        Basis::product(&factors)
    }

    fn nodal_map(&mut self, frame: &HeaderPreamble, mapping: &mut Mapping) -> Result<()> {
        let mut set = None;
        for (key, value) in self.cursor.pairs() {
            if key != "scale factor set" {
                self.skip_pair(key);
                continue;
            }
            set = Some(frame.sets.iter().find(|set| set.name == value).ok_or_else(|| {
                error!(Read, "expected a scale factor set of this header, found \"{value}\"")
            })?);
        }
        let is_scaled = set.is_some() || self.version == 1;
        self.cursor.count("#Nodes=")?;
        let basis = &mapping.template.basis;
        let mut sums: Vec<Vec<Term>> = Vec::new();
        while sums.len() < basis.len() {
            let first = sums.len();
            let nodes = self.block(frame, basis.len(), &mut sums, &mut mapping.by_position)?;
            if !is_scaled || (nodes == [0] && !self.cursor.sees("Scale factor indices:")) {
                continue;
            }
            self.cursor.expect("Scale factor indices:")?;
            for sum in &mut sums[first..] {
                let what = format!("scale factor indices from 0 up, for {} term(s)", nodes.len());
                let products = joined('+', joined('*', number))
                    .map_opt(|products| (products.len() == nodes.len()).then_some(products));
                for (term, product) in sum.iter_mut().zip(self.cursor.parse(&what, products)?) {
                    for index in product.into_iter().filter(|&index| index > 0) {
                        term.scales.push(scale_column(frame, basis, &mut set, index)?);
                    }
                }
            }
        }
        let is_used = sums.iter().flatten().any(|term| !term.scales.is_empty());
        mapping.template.local_nodes = frame.local_nodes;
        mapping.template.map = Map::Nodal(sums);
        if let Some(set) = set
            && is_used
        {
            mapping.template.scale_factors = set.columns.len();
            mapping.first_scale = set.columns.start;
            mapping.shared = Shared::all(&mapping.template, &set.identifiers);
            mapping.notes = set.notes();
        }
        Ok(())
    }

    /// Reads one block of a map up to its scale factors, and gives its local nodes.
    fn block(
        &mut self,
        frame: &HeaderPreamble,
        functions: usize,
        sums: &mut Vec<Vec<Term>>,
        by_position: &mut Vec<(usize, usize)>,
    ) -> Result<Vec<usize>> {
        let left = functions - sums.len();
        let what = format!("a local node, as in \"1. #Values=1\", for {left} more parameter(s)");
        let nodes = terminated(joined('+', number), (multispace0, char('.')));
        let nodes = self.cursor.parse(&what, nodes)?;
        let known = 1..=frame.local_nodes;
        if let Some(node) = nodes.iter().find(|node| !known.contains(node) && nodes != [0]) {
            bail!(Read, "expected a local node from 1 to {}, found {node}", frame.local_nodes);
        }
        let count = self.cursor.count("#Values=")?;
        if count > left {
            bail!(Read, "expected at most {left} more of the basis's parameters, found {count}");
        }
        let is_by_position = self.version == 1 && self.cursor.accept("Value indices:");
        if !is_by_position {
            self.cursor.expect("Value labels:")?;
        }
        for _ in 0..count {
            let labels = if is_by_position {
                let index = self.cursor.parse("a value index from 0 up", number)?;
                by_position.extend(index.checked_sub(1).map(|position| (sums.len(), position)));
                if index == 0 { Vec::new() } else { vec![Label::VALUE] }
            } else {
                self.cursor
                    .parse(A_LABEL, alt((tag("zero").map(|_| vec![]), joined('+', label))))?
            };
            if !labels.is_empty() && (labels.len() != nodes.len() || nodes == [0]) {
                bail!(Read, "expected \"zero\", or a label for each of the local nodes {nodes:?}");
            }
            let term =
                |(node, label): (&usize, Label)| Term { node: node - 1, label, scales: vec![] };
            sums.push(nodes.iter().zip(labels).map(term).collect());
        }
        Ok(nodes)
    }
}

/// Turns an index among all of an element's scale factors into a column of the component's `set`.
/// Version 1 names no set, so the first index settles it.
fn scale_column<'f, 'a>(
    frame: &'f HeaderPreamble<'a>,
    basis: &Basis,
    set: &mut Option<&'f ScaleSet<'a>>,
    index: usize,
) -> Result<usize> {
    if set.is_none() {
        let named = || frame.sets.iter().filter(|set| set.basis.as_ref() == Some(basis));
        *set = named().find(|set| set.columns.contains(&(index - 1))).or(named().next());
    }
    let Some(ScaleSet { name, columns, .. }) = set else {
        bail!(
            Read,
            "expected scale factor index 0, as no set is named after the basis, not {index}"
        );
    };
    if !columns.contains(&(index - 1)) {
        let (first, last) = (columns.start + 1, columns.end);
        bail!(Read, "expected a scale factor of \"{name}\", from {first} to {last}, found {index}");
    }
    Ok(index - 1 - columns.start)
}
