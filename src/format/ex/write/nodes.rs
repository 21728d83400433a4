//! Writes node headers and nodes.
//!
//! A node set and its fields' blocks come in. Nodes that have the same parameters are written under
//! one header, with any versions that EX requires and they lack filled in.

use super::fields::{HeaderField, LoadedValues};
use super::{ExVersion, ExWriter};
use crate::basis::Shape;
use crate::error::Result;
use crate::format::ex::words::{DERIVATIVES, label_name};
use crate::limits::{self, Limit};
use crate::mesh::{FieldData, FieldKind, Label, NodeBlock, NodeSet, classes};

/// The parameters of one component as a header lists them. EX has no gaps between versions, and
/// version 1 always has the value, and as many versions of each derivative.
pub(super) struct ParameterListing {
    /// Each derivative, and its number of versions.
    counts: Vec<Label>,
    /// In the order of the file's numbers.
    pub labels: Vec<Label>,
}

impl ParameterListing {
    pub fn new(slots: &[(Label, usize)], component: usize, version: ExVersion) -> Result<Self> {
        let mut versions = [0; DERIVATIVES.len()];
        for (label, _) in slots.iter().filter(|&&(_, other)| other == component) {
            versions[usize::from(label.derivative)] = label.version;
        }
        let most = versions.into_iter().fold(1, u32::max);
        Limit::Expansion.check(most as usize, "the number of a node's versions")?;
        if version == ExVersion::V1 {
            versions[0] = most;
            versions = versions.map(|count| if count > 0 { most } else { 0 });
        }
        let counts = (0..).zip(versions).map(|(derivative, version)| Label { derivative, version });
        let counts: Vec<Label> = counts.filter(|label| label.version > 0).collect();
        let each = |&last: &Label| (1..=last.version).map(move |version| Label { version, ..last });
        let mut labels: Vec<Label> = counts.iter().flat_map(each).collect();
        if version == ExVersion::V1 {
            labels.sort_by_key(|label| label.version);
        }
        Ok(Self { counts, labels })
    }

    /// What follows the component's name. `index` counts the header's numbers before it.
    fn text(&self, version: ExVersion, index: usize) -> String {
        if version != ExVersion::V1 {
            let names: Vec<String> = self.counts.iter().map(|&label| label_name(label)).collect();
            return format!(" #Values={} ({})\n", self.labels.len(), names.join(","));
        }
        let name = |label: &Label| DERIVATIVES[usize::from(label.derivative)];
        let names: Vec<&str> = self.counts[1..].iter().map(name).collect();
        let list = if names.is_empty() { String::new() } else { format!(" ({})", names.join(",")) };
        let (index, count, versions) = (index + 1, names.len(), self.counts[0].version);
        format!(" Value index={index}, #Derivatives={count}{list}, #Versions={versions}\n")
    }
}

/// A block of a field's nodes, ready to be written.
struct Prepared<'a> {
    field: &'a FieldData,
    block: &'a NodeBlock,
    listings: Vec<ParameterListing>,
    /// The slot of each of the file's numbers, and whether a line ends after it.
    order: Vec<(Option<usize>, bool)>,
    steps: Vec<LoadedValues<'a>>,
}

impl<'a> ExWriter<'a, '_> {
    pub(super) fn nodes(&mut self, set: NodeSet) -> Result<()> {
        let (region, all) = (self.region, self.region.node_set(set));
        let is_unplaced = |f: &&FieldData| f.at_nodes.is_empty() && f.on_meshes.is_empty();
        let unplaced: Vec<&FieldData> = match set {
            NodeSet::Nodes => region.fields.iter().filter(is_unplaced).collect(),
            NodeSet::Datapoints => Vec::new(),
        };
        if all.is_empty() && unplaced.is_empty() {
            return Ok(());
        }
        self.select_nodes(set);
        let mut blocks = Vec::new();
        for field in &region.fields {
            for block in field.at_nodes.iter().filter(|block| block.set == set) {
                limits::expect_room(
                    1024 + 256 * block.slots.len() + 64 * block.values.steps.len(),
                )?;
                limits::push(&mut blocks, self.prepare(field, block)?)?;
            }
        }
        for class in classes(all, &blocks.iter().map(|b| &b.block.nodes).collect::<Vec<_>>())? {
            limits::expect_room(
                class.sets.iter().map(|&at| 1024 + 256 * blocks[at].listings.len()).sum(),
            )?;
            let blocks: Vec<&Prepared> = class.sets.iter().map(|&at| &blocks[at]).collect();
            let parts =
                blocks.iter().map(|b| (b.field, &b.block.values.times[..], &b.listings[..]));
            self.node_header(parts)?;
            for id in class.members.iter() {
                self.node_line(id)?;
                blocks.iter().for_each(|block| self.node_values(block, id));
            }
        }
        if !unplaced.is_empty() {
            // A header that no node follows still declares its fields.
            let listings = unplaced.iter().map(|field| {
                let slots: Vec<_> =
                    (0..field.components.len()).map(|c| (Label::VALUE, c)).collect();
                self.listings(field, &slots)
            });
            let listings: Vec<_> = listings.collect::<Result<_>>()?;
            self.node_header(unplaced.iter().zip(&listings).map(|(&f, l)| (f, &[][..], &l[..])))?;
        }
        Ok(())
    }

    fn listings(
        &self,
        field: &FieldData,
        slots: &[(Label, usize)],
    ) -> Result<Vec<ParameterListing>> {
        if !matches!(field.kind, FieldKind::General) {
            return Ok(Vec::new());
        }
        let components = 0..field.components.len();
        components.map(|component| ParameterListing::new(slots, component, self.version)).collect()
    }

    fn prepare(&mut self, field: &'a FieldData, block: &'a NodeBlock) -> Result<Prepared<'a>> {
        let listings = self.listings(field, &block.slots)?;
        let mut order = Vec::new();
        for (component, listing) in listings.iter().enumerate() {
            let slot = |&label: &Label| block.slots.binary_search(&(label, component)).ok();
            order.extend(listing.labels.iter().map(|label| (slot(label), false)));
            let ends_line = listing.labels.len() > 1 || component + 1 == listings.len();
            order.last_mut().into_iter().for_each(|last| last.1 |= ends_line);
        }
        if order.len() > block.slots.len() {
            let message =
                "some nodes get extra parameters, all zero, that EX does not let them lack";
            self.report.field(&field.name, message);
        }
        let steps = block.values.steps.iter().map(|step| self.load(field, step));
        Ok(Prepared { field, block, listings, order, steps: steps.collect::<Result<_>>()? })
    }

    fn node_header<'l>(
        &mut self,
        fields: impl Iterator<Item = (&'a FieldData, &'a [f64], &'l [ParameterListing])>,
    ) -> Result<()> {
        let mut index = 0;
        let mut text = |listing: &ParameterListing| {
            index += listing.labels.len();
            listing.text(self.version, index - listing.labels.len())
        };
        let entries = fields.map(|(field, times, listings)| HeaderField {
            field,
            times,
            components: listings.iter().map(&mut text).collect(),
        });
        let entries: Vec<HeaderField> = entries.collect();
        let body = self.declarations(&entries)?;
        self.header(Shape::Point, &body);
        Ok(())
    }

    #[inline]
    pub(super) fn node_line(&mut self, id: i32) -> Result<()> {
        self.out.text("Node:");
        self.out.integer(id);
        self.out.text("\n");
        self.out.drain()
    }

    #[inline]
    fn node_values(&mut self, prepared: &Prepared, id: i32) {
        let start = prepared.block.nodes.position(id).unwrap_or(0) * prepared.block.slots.len();
        for step in &prepared.steps {
            for &(slot, ends_line) in &prepared.order {
                step.write(slot.map(|slot| start + slot), self.out);
                if ends_line {
                    self.out.text("\n");
                }
            }
        }
    }
}
