//! A field's node parameters, to which further versions are added.
//!
//! The values that each element needs at its nodes come in, and go out as labels and node blocks.
//! Zinc's pattern has no sums or scale factors, so a value that a node lacks becomes a new version.

use std::collections::BTreeMap;

use indexmap::IndexMap;

use crate::array::{Data, Members};
use crate::basis::BasisFunction;
use crate::error::Result;
use crate::limits::{self, Limit};
use crate::mesh::{Label, NodeBlock, NodeSet};

/// Whether a node has some parameters, all components of each, and no gaps between versions.
pub(super) fn is_regular(slots: &[(Label, usize)], components: usize) -> bool {
    let follows = |&(label, _): &(Label, usize)| {
        label.version == 1 || slots.contains(&(Label { version: label.version - 1, ..label }, 0))
    };
    !slots.is_empty()
        && slots.chunk_by(|a, b| a.0 == b.0).all(|run| run.len() == components && follows(&run[0]))
}

/// What one basis function needs, and the node that is to hold it.
pub(super) struct Parameter<'a> {
    pub node: i32,
    pub function: BasisFunction,
    /// For each component of a piece.
    pub values: &'a [f64],
}

impl Parameter<'_> {
    fn key(&self) -> (i32, u8) {
        (self.node, self.function.derivative)
    }
}

fn is_same(a: f64, b: f64) -> bool {
    a == b || a.to_bits() == b.to_bits()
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
                    if end > versions.len() {
                        limits::expect_room(128 + 32 * end)?;
                    }
                    versions.resize(end.max(versions.len()), None);
                    versions[end - components + component] = Some(number);
                }
            }
        }
        Ok(Self { components, values })
    }

    /// Stores one element's parameters, and gives the label of each.
    ///
    /// Zinc's time to read a document grows with the square of its templates, so few may arise.
    /// The values are therefore placed together, and so are the derivatives: all in version 1 if
    /// they can be, and otherwise in the first free run of one version for each node of the basis.
    pub fn hold(&mut self, components: &[usize], parameters: &[Parameter]) -> Vec<Label> {
        let run = parameters.last().map_or(0, |last| last.function.node + 1);
        let mut versions = vec![0; parameters.len()];
        for is_value in [true, false] {
            let all = parameters.iter().enumerate();
            let own = all.filter(|(_, parameter)| (parameter.function.derivative == 0) == is_value);
            // A collapsed element may need different numbers from one node.
            let agrees = |(at, one): (usize, &Parameter)| {
                let mut rivals = parameters[..at].iter().filter(|other| other.key() == one.key());
                rivals
                    .all(|other| other.values.iter().zip(one.values).all(|(&a, &b)| is_same(a, b)))
            };
            if own.clone().all(|(at, one)| self.suits(one, 0, components) && agrees((at, one))) {
                continue;
            }
            let mut first = 1;
            while !own
                .clone()
                .all(|(_, one)| self.suits(one, first + one.function.node, components))
            {
                first += run;
            }
            own.for_each(|(at, one)| versions[at] = first + one.function.node);
        }
        let store = |(parameter, version): (&Parameter, usize)| {
            let held = self.values.entry(parameter.key()).or_default();
            held.resize(held.len().max((version + 1) * self.components), None);
            for (component, &value) in components.iter().zip(parameter.values) {
                held[version * self.components + component].get_or_insert(value);
            }
            Label { derivative: parameter.function.derivative, version: version as u32 + 1 }
        };
        parameters.iter().zip(versions).map(store).collect()
    }

    /// Whether a version, counted from 0, has the parameter's values or can be given them.
    fn suits(&self, parameter: &Parameter, version: usize, components: &[usize]) -> bool {
        let held = self.values.get(&parameter.key()).map_or(&[][..], Vec::as_slice);
        components.iter().zip(parameter.values).all(|(component, &value)| {
            let held = held.get(version * self.components + component).copied().flatten();
            held.is_none_or(|held| is_same(held, value))
        })
    }

    /// What is still free copies the first version that is not, or else becomes zero.
    pub fn into_blocks(self) -> Result<Vec<NodeBlock>> {
        let all = limits::collect(self.values)?;
        let mut blocks = IndexMap::<Vec<(u8, usize)>, (Vec<i32>, Vec<f64>)>::new();
        for node in all.chunk_by(|a, b| a.0.0 == b.0.0) {
            let sizes =
                node.iter().map(|((_, derivative), versions)| (*derivative, versions.len()));
            let (ids, values) = blocks.entry(sizes.collect()).or_default();
            limits::push(ids, node[0].0.0)?;
            for (_, versions) in node {
                let first = |at: usize| {
                    versions[at % self.components..]
                        .iter()
                        .step_by(self.components)
                        .find_map(|&v| v)
                };
                limits::extend(
                    values,
                    (0..versions.len()).map(|at| versions[at].or_else(|| first(at)).unwrap_or(0.0)),
                )?;
            }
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
