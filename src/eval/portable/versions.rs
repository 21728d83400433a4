//! A field's node parameters, to which further versions are added.

use std::collections::BTreeMap;

use indexmap::IndexMap;

use crate::array::{Data, Members};
use crate::error::Result;
use crate::field::{Label, NodeBlock, NodeSet};
use crate::limits::{self, Limit};

/// Whether a node has some parameters, all components of each, and no gaps between versions.
pub(super) fn is_regular(slots: &[(Label, usize)], components: usize) -> bool {
    let follows = |&(label, _): &(Label, usize)| {
        label.version == 1 || slots.contains(&(Label { version: label.version - 1, ..label }, 0))
    };
    !slots.is_empty()
        && slots.chunk_by(|a, b| a.0 == b.0).all(|run| run.len() == components && follows(&run[0]))
}

pub(super) struct Versions {
    components: usize,
    /// `[version][component]`, by node and derivative. None is free to take any value.
    values: BTreeMap<(i32, u8), Vec<Option<f64>>>,
}

impl Versions {
    /// Starts from the parameters that the nodes have, which keep their labels.
    pub fn new(blocks: &[NodeBlock], components: usize) -> Result<Self> {
        let mut values = BTreeMap::<_, Vec<_>>::new();
        for block in blocks.iter().filter(|block| !block.slots.is_empty()) {
            let most = block.slots.iter().map(|(label, _)| label.version as usize).max();
            let size = limits::product([block.nodes.len(), most.unwrap_or(1), components])?;
            let gaps = size.saturating_sub(block.values.steps[0].len());
            Limit::UnbackedValues.check(gaps, "filling the gaps between versions")?;
            let numbers = block.values.steps[0].load()?.reals()?;
            for (node, numbers) in block.nodes.iter().zip(numbers.chunks(block.slots.len())) {
                for (&(label, component), &number) in block.slots.iter().zip(numbers) {
                    let versions = values.entry((node, label.derivative)).or_default();
                    let end = label.version as usize * components;
                    versions.resize(end.max(versions.len()), None);
                    versions[end - components + component] = Some(number);
                }
            }
        }
        Ok(Self { components, values })
    }

    /// The first version that has, or can be given, these values of these components.
    pub fn hold(
        &mut self,
        node: i32,
        derivative: u8,
        components: &[usize],
        values: &[f64],
    ) -> Label {
        let versions = self.values.entry((node, derivative)).or_default();
        let wanted = || components.iter().copied().zip(values.iter().copied());
        let suits = |version: &[Option<f64>]| {
            wanted().all(|(component, value)| {
                version[component]
                    .is_none_or(|held| held == value || held.to_bits() == value.to_bits())
            })
        };
        let position = versions.chunks(self.components).position(suits).unwrap_or_else(|| {
            versions.resize(versions.len() + self.components, None);
            versions.len() / self.components - 1
        });
        for (component, value) in wanted() {
            versions[position * self.components + component].get_or_insert(value);
        }
        Label { derivative, version: position as u32 + 1 }
    }

    /// What is still free becomes zero.
    pub fn into_blocks(self) -> Result<Vec<NodeBlock>> {
        let all: Vec<_> = self.values.into_iter().collect();
        let mut blocks = IndexMap::<Vec<(u8, usize)>, (Vec<i32>, Vec<f64>)>::new();
        for node in all.chunk_by(|a, b| a.0.0 == b.0.0) {
            let sizes =
                node.iter().map(|((_, derivative), versions)| (*derivative, versions.len()));
            let (ids, values) = blocks.entry(sizes.collect()).or_default();
            ids.push(node[0].0.0);
            values.extend(node.iter().flat_map(|(_, versions)| versions).map(|v| v.unwrap_or(0.0)));
        }
        let slots = |(derivative, size): (u8, usize)| {
            let label = move |at| Label { derivative, version: (at / self.components) as u32 + 1 };
            (0..size).map(move |at| (label(at), at % self.components))
        };
        let block = |(sizes, (ids, values)): (Vec<_>, (Vec<_>, Vec<f64>))| {
            let (nodes, slots) = (Members::from_sorted(ids)?, sizes.into_iter().flat_map(slots));
            let values = Data::from(values).into();
            Ok(NodeBlock { set: NodeSet::Nodes, nodes, slots: slots.collect(), values })
        };
        blocks.into_iter().map(block).collect()
    }
}
