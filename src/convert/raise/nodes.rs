//! Raises node sets into ensembles, and a field's blocks of node values into parameter evaluators.
//!
//! The parameters are indexed by node, derivative, version and component, as Zinc expects. They
//! are dense if every node has all of them, and keyed otherwise.

use super::arrays::{FieldStorage, Indexing};
use super::raiser::Raiser;
use super::state::{Index, NodeObjects};
use crate::array::{Data, Members, NumberKind};
use crate::error::{Result, bail, error};
use crate::mesh::{Label, NodeBlock, NodeSet, TimeSteps};
use crate::model::ObjectId;
use crate::model::extension::key;

/// Zinc knows these two ensembles by name, and so does `describe`.
pub(crate) const DERIVATIVES: &str = "node_derivatives";
pub(crate) const VERSIONS: &str = "node_versions";

pub(super) const DERIVATIVE_NAMES: [&str; 8] =
    ["value", "d_ds1", "d_ds2", "d2_ds1ds2", "d_ds3", "d2_ds1ds3", "d2_ds2ds3", "d3_ds1ds2ds3"];

impl NodeSet {
    pub(crate) fn key(self) -> &'static str {
        match self {
            Self::Nodes => key::NODES,
            Self::Datapoints => key::DATAPOINTS,
        }
    }
}

impl Raiser<'_> {
    pub fn node_set(&mut self, set: NodeSet, members: &Members, versions: u32) -> Result<()> {
        if members.is_empty() {
            return Ok(());
        }
        let nodes = self.index(&self.name(set.key()), members)?;
        if self.state.is_annotated {
            self.annotate(nodes.argument, set.key(), [], &Vec::new())?;
        }
        self.adopt_nodes(set, nodes, versions)
    }

    /// Makes an existing ensemble the region's nodes or datapoints.
    pub fn adopt_nodes(&mut self, set: NodeSet, nodes: Index, versions: u32) -> Result<()> {
        if self.state.region.labels.is_none() {
            let derivatives = self.counter(&self.name(DERIVATIVES), DERIVATIVE_NAMES.len())?;
            self.state.region.labels =
                Some([derivatives, self.counter(&self.name(VERSIONS), versions as usize)?]);
        }
        let [derivatives, versions] = self.labels()?;
        let parameters = self.function_argument(
            &self.name_after(nodes.ensemble, "parameters"),
            [nodes.argument, derivatives.argument, versions.argument],
        )?;
        self.state.region.node_sets.insert(set, NodeObjects { nodes, parameters });
        Ok(())
    }

    /// A real argument that is a function of other arguments.
    pub(super) fn function_argument(
        &mut self,
        name: &str,
        inputs: [ObjectId; 3],
    ) -> Result<ObjectId> {
        let real = self.standard("real.1d")?;
        let id = self.model.create_argument(name, real)?;
        inputs.iter().try_for_each(|&input| self.model.add_argument(id, input))?;
        Ok(id)
    }

    pub(super) fn labels(&self) -> Result<[Index; 2]> {
        self.state.region.labels.clone().ok_or_else(|| error!(Inconsistent, "there are no nodes"))
    }

    pub(super) fn node_objects(&self, set: NodeSet) -> Result<NodeObjects> {
        self.state
            .region
            .node_sets
            .get(&set)
            .cloned()
            .ok_or_else(|| error!(Inconsistent, "there are no {}", set.key()))
    }

    /// The evaluator for blocks that share their node set and their times.
    ///
    /// An index for derivatives or versions is left out only if neither the blocks nor the labels
    /// in `wanted` go past its first member, since the evaluator then ignores it.
    pub(super) fn node_parameters(
        &mut self,
        name: &str,
        storage: &FieldStorage,
        blocks: &[&NodeBlock],
        wanted: &[Label],
    ) -> Result<ObjectId> {
        let ([derivatives, versions], nodes) =
            (self.labels()?, self.node_objects(blocks[0].set)?.nodes);
        let slots: Vec<_> = blocks.iter().map(|block| storage.slots(&block.slots)).collect();
        let labels = || slots.iter().flatten().map(|(label, _)| label).chain(wanted);
        let (has_derivatives, has_versions) =
            (labels().any(|label| label.derivative > 0), labels().any(|label| label.version > 1));
        let label_indexes = [(has_derivatives, &derivatives), (has_versions, &versions)]
            .into_iter()
            .filter(|(is_used, _)| *is_used)
            .map(|(_, index)| index);
        let has_all_components = |slots: &Vec<(Label, usize)>| {
            slots.chunk_by(|a, b| a.0 == b.0).all(|alike| alike.len() == storage.count)
        };
        let is_whole = slots.iter().all(has_all_components);
        let label_count: usize = label_indexes.clone().map(|index| index.members.len()).product();

        let mut indexing = Indexing::default();
        let mut indexes: Vec<ObjectId> =
            [&nodes].into_iter().chain(label_indexes).map(|index| index.argument).collect();
        let values = if let [block] = blocks
            && is_whole
            && slots[0].len() == label_count * storage.count
            && block.nodes == nodes.members
        {
            indexing.dense = indexes;
            block.values.clone()
        } else {
            if !is_whole {
                indexes.extend(storage.component);
            }
            let per_key = if is_whole { storage.count } else { 1 };
            let key = |&(label, component): &(Label, usize)| {
                let parts = [
                    (has_derivatives, i32::from(label.derivative) + 1),
                    (has_versions, label.version as i32),
                    (!is_whole, component as i32 + 1),
                ];
                parts
                    .into_iter()
                    .filter(|(is_used, _)| *is_used)
                    .map(|(_, member)| member)
                    .collect::<Vec<i32>>()
            };
            let rows = blocks.iter().zip(&slots).map(|(block, slots)| {
                (block.nodes.clone(), slots.iter().step_by(per_key).map(key).collect())
            });
            indexing.sparse = Some((indexes.clone(), keys(rows.collect(), indexes.len())));
            join(blocks, &slots)?
        };
        if is_whole {
            indexing.dense.extend(storage.component);
        }
        self.time_steps(name, storage.number_type, &indexing, &values, storage.rounding)
    }
}

/// Each node of each block, followed by each of the block's endings.
fn keys(blocks: Vec<(Members, Vec<Vec<i32>>)>, width: usize) -> Data {
    let len = blocks.iter().map(|(nodes, endings)| nodes.len() * endings.len() * width).sum();
    Data::lazy(len, NumberKind::Int, move || {
        let mut keys: Vec<i32> = crate::limits::reserve(len)?;
        for (nodes, endings) in &blocks {
            for node in nodes.iter() {
                endings.iter().for_each(|ending| keys.extend([node].iter().chain(ending)));
            }
        }
        Ok(keys.into())
    })
}

/// The values of the blocks, one after another.
fn join(blocks: &[&NodeBlock], slots: &[Vec<(Label, usize)>]) -> Result<TimeSteps> {
    let first = &blocks[0].values;
    for (block, slots) in blocks.iter().zip(slots) {
        if block.values.steps.len() != first.steps.len()
            || block.values.steps.iter().any(|step| step.len() != block.nodes.len() * slots.len())
        {
            bail!(
                Inconsistent,
                "{} nodes with {} parameters each have another number of values",
                block.nodes.len(),
                slots.len()
            );
        }
    }
    let step = |step: usize| {
        Data::join(blocks.iter().map(|block| block.values.steps[step].clone()).collect())
    };
    Ok(TimeSteps { times: first.times.clone(), steps: (0..first.steps.len()).map(step).collect() })
}
