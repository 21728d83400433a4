//! Reads node headers, and the nodes that follow them.
//!
//! A header says which derivatives and versions each component has. Each distinct one starts a
//! batch, to which its nodes add their values in the file's order.

use nom::bytes::complete::take_while1;
use nom::character::complete::{char, multispace0, space0, u32 as number};
use nom::combinator::opt;
use nom::sequence::delimited;
use nom::{IResult, Parser};

use super::ExReader;
use super::fields::{Declared, Numbers};
use super::merge::Records;
use crate::error::{Result, bail};
use crate::format::ex::words::DERIVATIVES;
use crate::limits;
use crate::mesh::{Label, NodeSet, ValueType};

/// The parameters that a node has for one component.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct ComponentParameters {
    /// Each derivative, and how many versions it has.
    derivatives: Vec<(u8, u32)>,
    /// Whether the numbers run version by version, as in version 1, and not label by label.
    by_version: bool,
}

impl ComponentParameters {
    pub fn len(&self) -> usize {
        self.derivatives.iter().map(|&(_, versions)| versions as usize).sum()
    }

    /// The label of the number at `position`, counted from 0 in the file's order.
    pub fn label(&self, mut position: usize) -> Option<Label> {
        if self.by_version {
            let count = self.derivatives.len();
            let (derivative, versions) = self.derivatives[position % count];
            let version = position / count;
            return (version < versions as usize)
                .then(|| Label { derivative, version: version as u32 + 1 });
        }
        for &(derivative, versions) in &self.derivatives {
            if position < versions as usize {
                return Some(Label { derivative, version: position as u32 + 1 });
            }
            position -= versions as usize;
        }
        None
    }

    pub fn has(&self, label: Label) -> bool {
        self.derivatives.iter().any(|&(d, last)| d == label.derivative && label.version <= last)
    }
}

/// A header, and the nodes that one file lists under it.
pub(super) struct NodeBatch {
    pub set: NodeSet,
    pub fields: Vec<Declared<ComponentParameters>>,
    /// For each field, how many values a node has at all times together.
    counts: Vec<usize>,
    pub records: Records,
    /// For each field, in the file's order.
    pub numbers: Vec<Numbers>,
}

/// A derivative, and the number in parentheses after it, which is 1 if it is left out.
pub(super) fn label(input: &str) -> IResult<&str, Label> {
    let derivative = take_while1(|c: char| c.is_ascii_alphanumeric() || c == '/')
        .map_opt(|word| DERIVATIVES.iter().position(|&name| name == word));
    let version = delimited((space0, char('('), multispace0), number, (multispace0, char(')')));
    (derivative, opt(version))
        .map(|(at, version)| Label { derivative: at as u8, version: version.unwrap_or(1) })
        .map_opt(|label| (label.version > 0).then_some(label))
        .parse(input)
}

pub(super) const A_LABEL: &str = "a label such as \"value\", \"d/ds1\" or \"d2/ds1ds2(2)\"";

impl ExReader<'_, '_> {
    /// Reads a header, if one comes next, and gives the position of its batch.
    pub(super) fn node_header(&mut self) -> Result<usize> {
        let start = self.cursor.at;
        let fields = if self.cursor.sees("#Fields=") {
            self.declarations(Self::parameters)?
        } else {
            Vec::new()
        };
        let region = &mut self.regions[self.region];
        let key = (None, self.cursor.since(start));
        if let Some(&batch) = self.known_headers.get(&key) {
            return Ok(batch);
        }
        let count = |declared: &Declared<ComponentParameters>| {
            let steps = declared.times.map_or(1, |times| region.times[times].len());
            let each = declared.components.iter().map(ComponentParameters::len);
            limits::product([steps, each.fold(0, usize::saturating_add)])
        };
        let counts = fields.iter().map(count).collect::<Result<_>>()?;
        let numbers = fields.iter().map(|_| Numbers::default()).collect();
        let records = Records::default();
        self.known_headers.insert(key, region.nodes.len());
        region.nodes.push(NodeBatch { set: self.set, fields, counts, records, numbers });
        Ok(region.nodes.len() - 1)
    }

    fn parameters(&mut self, value_type: ValueType) -> Result<ComponentParameters> {
        let by_version = !self.cursor.sees("#Values=");
        if by_version != (self.version == 1) {
            return Err(self.cursor.expected(match self.version {
                1 => "\"Value index=\", since the file has no \"EX Version:\" line",
                _ => "\"#Values=\"",
            }));
        }
        let derivatives = if by_version { self.derivatives()? } else { self.labels()? };
        let parameters = ComponentParameters { derivatives, by_version };
        let mut seen = [false; 8];
        for &(derivative, _) in &parameters.derivatives {
            if std::mem::replace(&mut seen[usize::from(derivative)], true) {
                let name = DERIVATIVES[usize::from(derivative)];
                bail!(Read, "expected distinct labels, found \"{name}\" twice");
            }
        }
        if matches!(value_type, ValueType::Location { .. }) && parameters.derivatives != [(0, 1)] {
            bail!(Read, "expected a location to have one value, without derivatives or versions");
        }
        self.skip_pairs();
        Ok(parameters)
    }

    /// Reads `#Values=3 (value,d/ds1(2))`.
    fn labels(&mut self) -> Result<Vec<(u8, u32)>> {
        let count = self.cursor.count("#Values=")?;
        let labels = if count > 0 || self.cursor.sees("(") { self.label_list()? } else { vec![] };
        let listed: u64 = labels.iter().map(|label| u64::from(label.version)).sum();
        if listed != count as u64 {
            bail!(Read, "expected labels for {count} values, found labels for {listed}");
        }
        Ok(labels.into_iter().map(|label| (label.derivative, label.version)).collect())
    }

    /// Reads `Value index=1, #Derivatives=1 (d/ds1), #Versions=2`.
    fn derivatives(&mut self) -> Result<Vec<(u8, u32)>> {
        self.cursor.count("Value index=")?;
        self.cursor.expect(",")?;
        let count = self.cursor.count("#Derivatives=")?;
        if count >= DERIVATIVES.len() {
            bail!(Read, "expected at most 7 derivatives, found {count}");
        }
        let derivatives: Vec<u8> = if self.cursor.sees("(") {
            self.label_list()?.iter().map(|label| label.derivative).collect()
        } else {
            (1..=count as u8).collect()
        };
        if derivatives.len() != count {
            bail!(Read, "expected labels for {count} derivatives, found {}", derivatives.len());
        }
        let mut versions = 1;
        if self.cursor.sees(", #Versions=") {
            versions = self.cursor.count(", #Versions=")? as u32;
            if versions == 0 {
                bail!(Read, "expected at least one version");
            }
        }
        Ok([0].into_iter().chain(derivatives).map(|derivative| (derivative, versions)).collect())
    }

    fn label_list(&mut self) -> Result<Vec<Label>> {
        self.cursor.expect("(")?;
        let mut labels = Vec::new();
        while !self.cursor.accept(")") {
            labels.push(self.cursor.parse(A_LABEL, label)?);
            self.cursor.accept(",");
        }
        Ok(labels)
    }

    /// Reads the values of node `id`, whose statement began at `start`.
    pub(super) fn node_values(&mut self, batch: usize, id: i32, start: usize) -> Result<()> {
        let place = self.place(start);
        let region = &mut self.regions[self.region];
        let batch = &mut region.nodes[batch];
        batch.records.push(id, place)?;
        for ((declared, &count), numbers) in
            batch.fields.iter().zip(&batch.counts).zip(&mut batch.numbers)
        {
            region.fields[declared.field].read(&mut self.cursor, count, numbers)?;
        }
        Ok(())
    }
}
