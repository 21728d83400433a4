//! Recognises parameters that belong to nodes, and sorts them into blocks.
//!
//! Lowered expressions come in. Those that look up a table by node, derivative and version go out
//! as blocks of nodes with the same parameters, which is how EX and the viewers' formats store
//! fields.

use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};

use super::DescribedRegion;
use crate::array::{Data, Members};
use crate::convert::raise::{DERIVATIVES, VERSIONS};
use crate::error::Result;
use crate::graph::lower::{self, Binding, Expr, ExprId, Exprs, Lookup, Plan};
use crate::graph::{ExternalFunction, Graph, Table};
use crate::limits::{self, Limit};
use crate::mesh::{Label, NodeBlock, NodeSet, TimeSteps};
use crate::model::ObjectId;

/// A lookup, or the same lookup in the table of each time step.
pub(super) struct StepLookups<'e> {
    pub lookup: &'e Lookup,
    pub times: Vec<f64>,
    pub tables: Vec<Arc<Table>>,
}

impl Graph {
    pub(super) fn times(&self, interpolator: ObjectId) -> Option<Vec<f64>> {
        match &*self.function(interpolator).ok()? {
            ExternalFunction::InterpolateInTime(in_time) => Some(in_time.times.to_vec()),
            _ => None,
        }
    }

    pub(super) fn steps<'e>(&self, exprs: &'e Exprs, id: ExprId) -> Option<StepLookups<'e>> {
        let (times, steps) = match &exprs[id] {
            Expr::AllSteps { interpolator: series, steps } => (self.times(*series)?, &steps[..]),
            _ => (Vec::new(), std::slice::from_ref(&id)),
        };
        let (lookup, first) = exprs.lookup(steps[0])?;
        let table = |&step: &ExprId| {
            let (other, table) = exprs.lookup(step)?;
            ((&other.indexes, other.component) == (&lookup.indexes, lookup.component)
                && table.is_laid_out_like(first))
            .then(|| table.clone())
        };
        Some(StepLookups { lookup, times, tables: steps.iter().map(table).collect::<Option<_>>()? })
    }
}

impl StepLookups<'_> {
    pub fn whole(&self) -> TimeSteps {
        TimeSteps {
            times: self.times.clone(),
            steps: self.tables.iter().map(|table| table.data.clone()).collect(),
        }
    }
}

/// What an index of a table of node parameters stands for.
#[derive(Clone, Copy, Debug, PartialEq)]
enum NodeAxis {
    Node,
    Derivative,
    Version,
    Fixed(i32),
}

/// Where one component of a field has its node parameters.
#[derive(Clone)]
pub(super) struct NodeRead {
    pub set: NodeSet,
    times: Vec<f64>,
    tables: Vec<Arc<Table>>,
    axes: Vec<NodeAxis>,
    component: usize,
}

impl PartialEq for NodeRead {
    fn eq(&self, other: &Self) -> bool {
        (&self.axes, self.component, &self.times) == (&other.axes, other.component, &other.times)
            && self
                .tables
                .iter()
                .map(|table| table.id)
                .eq(other.tables.iter().map(|table| table.id))
    }
}

/// The ensembles that count derivatives and versions under names of a document's own.
#[derive(Clone, Copy, Default)]
pub(super) struct Labels {
    derivatives: Option<ObjectId>,
    versions: Option<ObjectId>,
}

impl Labels {
    /// Goes by the fixed indexes that differ among one component's node parameters. That of the
    /// derivatives follows the basis, and one other is that of the versions.
    fn of(graph: &Graph, draft: &DescribedRegion, plan: &Plan) -> Self {
        let exprs = &plan.exprs;
        let is_nodes = |ensemble| draft.node_sets.values().any(|&nodes| nodes == ensemble);
        // For each ensemble: its first member in each component, and whether it follows the basis.
        let mut uses: IndexMap<ObjectId, (IndexMap<usize, f64>, bool)> = IndexMap::new();
        let (mut varying, mut has_derivatives) = (IndexSet::new(), false);
        for (component, &id) in
            plan.classes.iter().flat_map(|class| class.components.iter().enumerate())
        {
            let Expr::Interpolate { basis, parameters, .. } = &exprs[id] else { continue };
            for (function, &parameter) in basis.functions().iter().zip(parameters) {
                has_derivatives |= function.derivative > 0;
                let factors = match &exprs[parameter] {
                    Expr::Product(factors) => &factors[..],
                    _ => std::slice::from_ref(&parameter),
                };
                let read = factors
                    .iter()
                    .filter_map(|&factor| exprs.lookup(factor))
                    .find(|(_, table)| table.axes.iter().any(|axis| is_nodes(axis.ensemble)));
                let Some((lookup, table)) = read else { continue };
                for (axis, &index) in table.axes.iter().zip(&lookup.indexes) {
                    let Some(member) = exprs.number(index) else { continue };
                    let (firsts, follows) =
                        uses.entry(axis.ensemble).or_insert_with(|| (IndexMap::new(), true));
                    *follows &= member == f64::from(function.derivative + 1);
                    if *firsts.entry(component).or_insert(member) != member {
                        varying.insert(axis.ensemble);
                    }
                }
            }
        }
        let derivatives = varying.iter().copied().find(|ensemble| uses[ensemble].1);
        varying.retain(|&ensemble| {
            Some(ensemble) != derivatives
                && !is_nodes(ensemble)
                && graph.model.is_component_ensemble(ensemble) != Ok(true)
        });
        let is_plain = varying.len() == 1 && (derivatives.is_some() || !has_derivatives);
        Self { derivatives, versions: is_plain.then(|| varying[0]) }
    }
}

/// If the expression reads a node's parameter: from where, for which node, and which parameter.
pub(super) fn node_read(
    graph: &Graph,
    draft: &DescribedRegion,
    labels: Labels,
    exprs: &Exprs,
    id: ExprId,
) -> Option<(NodeRead, ExprId, Label)> {
    let StepLookups { lookup, times, tables } = graph.steps(exprs, id)?;
    let (mut axes, mut node, mut label) = (Vec::new(), None, Label::VALUE);
    for (axis, &index) in tables[0].axes.iter().zip(&lookup.indexes) {
        let (name, member) =
            (&graph.model[axis.ensemble].name, exprs.number(index).map(|member| member as i32));
        let is_label = member.is_some() || matches!(exprs[index], Expr::Argument(_));
        let set = draft.node_sets.iter().find(|(_, ensemble)| **ensemble == axis.ensemble);
        let role = if let (Some((&set, _)), None) = (set, member) {
            node = Some((set, index));
            NodeAxis::Node
        } else if is_label
            && (name.contains(DERIVATIVES) || labels.derivatives == Some(axis.ensemble))
            && axis.members.iter().all(|member| (1..=8).contains(&member))
        {
            label.derivative = member.unwrap_or(1) as u8 - 1;
            NodeAxis::Derivative
        } else if is_label
            && (name.contains(VERSIONS) || labels.versions == Some(axis.ensemble))
            && !axis.members.contains(0)
        {
            label.version = member.unwrap_or(1) as u32;
            NodeAxis::Version
        } else {
            NodeAxis::Fixed(member?)
        };
        if !matches!(role, NodeAxis::Fixed(_)) && axes.contains(&role) {
            return None;
        }
        axes.push(role);
    }
    let (set, node) = node?;
    Some((NodeRead { set, times, tables, axes, component: lookup.component }, node, label))
}

/// Lowers an evaluator that depends on no mesh, with its free arguments open. `member` goes to the
/// one that is a component ensemble.
fn lower_open(graph: &Graph, id: ObjectId, member: Option<usize>) -> Plan {
    let input = |&argument: &ObjectId| {
        let is_component =
            graph.model.value_type(argument).and_then(|of| graph.model.is_component_ensemble(of))
                == Ok(true);
        let other = if graph.is_time(argument) { Binding::OpenTime } else { Binding::Open };
        (
            argument,
            member.filter(|_| is_component).map_or(other, |member| Binding::Number(member as f64)),
        )
    };
    lower::lower(
        graph,
        id,
        &graph.free_arguments(id).iter().map(input).collect::<Vec<_>>(),
        Members::counted(1),
    )
}

/// All the values of an evaluator that is a table, or a table for each time step.
pub(super) fn whole_table(graph: &Graph, id: ObjectId) -> Option<TimeSteps> {
    let plan = lower_open(graph, id, None);
    Some(graph.steps(&plan.exprs, plan.classes.first()?.components[0])?.whole())
}

/// The read of each component, if the evaluator is a function of a node of the region. With a
/// `width` it is a scalar that takes the component as an argument.
pub(super) fn reads_of(
    graph: &Graph,
    draft: &DescribedRegion,
    id: ObjectId,
    width: Option<usize>,
) -> Option<Vec<NodeRead>> {
    let plans: Vec<_> = width.map_or_else(
        || vec![lower_open(graph, id, None)],
        |width| (1..=width).map(|member| lower_open(graph, id, Some(member))).collect(),
    );
    let mut reads = Vec::new();
    for plan in &plans {
        for &component in &plan.classes.first()?.components {
            let (read, node, _) =
                node_read(graph, draft, Labels::default(), &plan.exprs, component)?;
            reads.push(matches!(plan.exprs[node], Expr::Argument(_)).then_some(read)?);
        }
    }
    Some(reads)
}

/// The ensemble through which the first interpolation finds its parameters.
pub(super) fn interpolated_ensemble(plan: &Plan) -> Option<ObjectId> {
    let exprs = &plan.exprs;
    let components = plan.classes.iter().flat_map(|class| &class.components);
    let mut pending: Vec<_> = components
        .filter(|&&id| matches!(exprs[id], Expr::Interpolate { .. }))
        .rev()
        .copied()
        .collect();
    while let Some(id) = pending.pop() {
        match exprs.lookup(id) {
            Some((lookup, table)) => {
                if let Some((axis, _)) = table
                    .axes
                    .iter()
                    .zip(&lookup.indexes)
                    .find(|(_, index)| exprs.lookup(**index).is_some())
                {
                    return Some(axis.ensemble);
                }
            }
            None => pending.extend(exprs[id].operands().iter().rev()),
        }
    }
    None
}

/// The reads that a field's node blocks come from. Each group has a read for each component, and
/// shares a node set and times.
pub(super) struct NodeReads {
    groups: Vec<Vec<Option<NodeRead>>>,
    width: usize,
    /// Whether annotations have given all the groups.
    is_closed: bool,
    pub labels: Labels,
}

impl NodeReads {
    pub fn new(width: usize, is_closed: bool) -> Self {
        Self { groups: Vec::new(), width, is_closed, labels: Labels::default() }
    }

    /// Learns the labels from the field's own graph, unless annotations describe it.
    pub fn learn_labels(&mut self, graph: &Graph, draft: &DescribedRegion, plan: &Plan) {
        if !self.is_closed {
            self.labels = Labels::of(graph, draft, plan);
        }
    }

    pub fn declare(&mut self, reads: Vec<NodeRead>) {
        self.groups.push(reads.into_iter().map(Some).collect());
    }

    /// Whether the read gives the component's node parameters. The first that could do so does.
    pub fn accept(&mut self, component: usize, read: NodeRead) -> bool {
        if self.groups.iter().any(|group| group[component].as_ref() == Some(&read)) {
            return true;
        }
        if self.is_closed {
            return false;
        }
        if self.groups.is_empty() {
            self.groups.push(vec![None; self.width]);
        }
        let group = &mut self.groups[0];
        let fits = group[component].is_none()
            && group
                .iter()
                .flatten()
                .all(|other| (other.set, &other.times) == (read.set, &read.times));
        if fits {
            group[component] = Some(read);
        }
        fits
    }

    pub fn blocks(&self) -> Result<Vec<NodeBlock>> {
        let mut blocks = Vec::new();
        for group in &self.groups {
            let reads: Vec<_> = group
                .iter()
                .enumerate()
                .filter_map(|(component, read)| Some((component, read.as_ref()?)))
                .collect();
            match as_stored(&reads) {
                Some(block) => blocks.push(block),
                None => blocks.extend(sorted_blocks(&reads)?),
            }
        }
        Ok(blocks)
    }
}

impl NodeRead {
    /// Visits each parameter with its node, label and position, or only those of one node.
    fn visit(&self, only: Option<i32>, mut visit: impl FnMut(i32, Label, usize)) {
        let table = &self.tables[0];
        let place = |role| self.axes.iter().position(|&axis| axis == role);
        let places = [NodeAxis::Node, NodeAxis::Derivative, NodeAxis::Version].map(place);
        let mut indexes: Vec<_> = self
            .axes
            .iter()
            .map(|axis| if let NodeAxis::Fixed(member) = axis { *member } else { 0 })
            .collect();
        let one = Members::counted(1);
        let dense = places.map(|place| {
            place
                .filter(|&axis| axis >= table.sparse_count())
                .map_or(&one, |axis| &table.axes[axis].members)
        });
        let nodes = only.map_or_else(|| dense[0].clone(), |node| Members::range(node, node, 1));
        for row in 0..table.keys.as_ref().map_or(1, |keys| keys.len()) {
            let key = table.keys.as_ref().map_or(&[][..], |keys| keys.key(row));
            if key
                .iter()
                .zip(&self.axes)
                .any(|(&member, axis)| matches!(*axis, NodeAxis::Fixed(own) if own != member))
            {
                continue;
            }
            let labels = || {
                dense[1].iter().flat_map(|derivative| {
                    dense[2].iter().map(move |version| (derivative, version))
                })
            };
            for members in nodes.iter().flat_map(|node| {
                labels().map(move |(derivative, version)| [node, derivative, version])
            }) {
                places
                    .iter()
                    .zip(members)
                    .filter_map(|(place, member)| Some(((*place)?, member)))
                    .for_each(|(axis, member)| indexes[axis] = member);
                indexes[..key.len()].copy_from_slice(key);
                let [node, derivative, version] =
                    places.map(|place| place.map_or(1, |axis| indexes[axis]));
                if let Some(position) = table.position(&indexes) {
                    visit(
                        node,
                        Label { derivative: derivative as u8 - 1, version: version as u32 },
                        position + self.component,
                    );
                }
            }
        }
    }
}

/// The one block, if a dense table holds the parameters just as a block does.
fn as_stored(reads: &[(usize, &NodeRead)]) -> Option<NodeBlock> {
    let (_, first) = reads.first()?;
    let table = &first.tables[0];
    let (nodes, stride) = table.leading()?;
    if table.keys.is_some() || first.axes[0] != NodeAxis::Node {
        return None;
    }
    let mut entries = Vec::new();
    for &(component, read) in reads {
        if read.tables[0].id != table.id || read.axes[0] != NodeAxis::Node || stride > 1 << 20 {
            return None;
        }
        read.visit(nodes.get(0), |_, label, position| entries.push(((label, component), position)));
    }
    entries.sort_unstable();
    let steps = first.tables.iter().map(|table| table.data.clone()).collect();
    let slots = entries.iter().map(|&(slot, _)| slot).collect();
    let block = NodeBlock {
        set: first.set,
        nodes: nodes.clone(),
        slots,
        values: TimeSteps { times: first.times.clone(), steps },
    };
    entries.iter().map(|&(_, position)| position).eq(0..stride).then_some(block)
}

/// Sorts the nodes by the parameters that they have.
fn sorted_blocks(reads: &[(usize, &NodeRead)]) -> Result<Vec<NodeBlock>> {
    let Some(&(_, first)) = reads.first() else { return Ok(Vec::new()) };
    // The tables are taken as laid end to end, each from its own start.
    let mut starts: IndexMap<ObjectId, (usize, &NodeRead)> = IndexMap::new();
    let (mut entries, mut end) = (Vec::new(), 0);
    for &(component, read) in reads {
        let len = read.tables[0].data.len();
        Limit::UnbackedValues.check(len, "the number of node parameters")?;
        let &mut (start, _) = starts.entry(read.tables[0].id).or_insert_with(|| (end, read));
        end = end.max(start + len);
        let mut count = 0;
        read.visit(None, |_, _, _| count += 1);
        limits::grow(&mut entries, count)?;
        read.visit(None, |node, label, position| {
            entries.push((node, (label, component), start + position))
        });
    }
    entries.sort_unstable();
    let mut blocks: IndexMap<Vec<_>, (Vec<_>, Vec<_>), rustc_hash::FxBuildHasher> =
        IndexMap::default();
    for node in entries.chunk_by(|a, b| a.0 == b.0) {
        let (nodes, positions) =
            blocks.entry(node.iter().map(|&(_, slot, _)| slot).collect()).or_default();
        limits::push(nodes, node[0].0)?;
        limits::extend(positions, node.iter().map(|&(.., position)| position))?;
    }
    let block = |(slots, (nodes, positions)): (_, (Vec<i32>, Vec<usize>))| {
        let (is_whole, positions) =
            (starts.len() == 1 && positions.iter().copied().eq(0..end), Arc::new(positions));
        let step = |step: usize| {
            let all = Data::join(
                starts.values().map(|(_, read)| read.tables[step].data.clone()).collect(),
            );
            let positions = positions.clone();
            if is_whole {
                all
            } else {
                all.map(positions.len(), move |values| values.pick(positions.iter().copied()))
            }
        };
        let values = TimeSteps {
            times: first.times.clone(),
            steps: (0..first.tables.len()).map(step).collect(),
        };
        Ok(NodeBlock { set: first.set, nodes: Members::from_sorted(nodes)?, slots, values })
    };
    blocks.into_iter().map(block).collect()
}
