//! Turns the element batches of a region into layouts, as few and as large as can be.
//!
//! For each component of a field, elements with the same basis and the same terms go into one
//! layout, whatever header they came under. The model's size and speed depend on there being few.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHasher};

use super::elements::ElementBatch;
use super::maps::Mapping;
use super::merge::{Pick, SourceColumns, divide, gather, history, latest, members};
use super::nodes::{ComponentParameters, NodeBatch};
use super::{Files, TextLine};
use crate::array::{Data, Members, Values};
use crate::error::{Error, Result, error};
use crate::format::ex::words::label_name;
use crate::limits;
use crate::mesh::{
    FieldData, Label, Layout, Map, MeshField, NodeSet, Notes, Piece, Template, ValueType,
};

/// What one batch of nodes holds of one field.
pub(super) struct NodeSource<'a> {
    pub batch: &'a NodeBatch,
    /// By component.
    pub parameters: &'a [ComponentParameters],
    pub times: &'a [f64],
    pub values: Values,
}

/// What one batch of elements holds of one field.
struct ElementSource {
    batch: usize,
    /// The field's position in the batch's header.
    entry: usize,
    values: Values,
}

/// All that the elements of a layout have in common.
type Style = (Template, NodeSet, Notes);

/// A layout, and the record of each of its elements.
type LayoutRecords = (Arc<Layout>, Arc<[Pick]>);

pub(super) struct Layouts {
    batches: Vec<ElementBatch>,
    /// Each batch's local nodes and scale factors.
    arrays: Vec<[Values; 2]>,
    /// By field.
    sources: Vec<Vec<ElementSource>>,
    styles: IndexSet<Style, FxBuildHasher>,
    /// The layouts so far, by style and first element.
    known: FxHashMap<(usize, i32), Vec<Arc<Layout>>>,
    /// The arrays of those layouts, by a hash of their elements and their start.
    known_arrays: FxHashMap<u64, Vec<(Members, Data)>>,
}

/// The definitions that a field's nodes have had.
struct NodeHistory<'a> {
    sources: Vec<&'a NodeSource<'a>>,
    /// The nodes, and where the records of each begin in `picks`. One more start ends the last.
    nodes: Members,
    starts: Vec<u32>,
    picks: Vec<Pick>,
}

impl<'a> NodeHistory<'a> {
    fn new(sources: &'a [NodeSource], set: NodeSet) -> Result<Self> {
        let sources: Vec<_> = sources.iter().filter(|source| source.batch.set == set).collect();
        let picks = history(sources.iter().map(|source| &source.batch.records))?;
        let runs = || picks.chunk_by(|a, b| a.id == b.id);
        let nodes = Members::from_sorted(runs().map(|run| run[0].id))?;
        let mut starts = limits::reserve(nodes.len() + 1)?;
        starts.push(0);
        runs().for_each(|run| starts.push(starts[starts.len() - 1] + run.len() as u32));
        Ok(Self { sources, nodes, starts, picks })
    }

    fn records(&self, node: i32) -> &[Pick] {
        let range = |at: usize| self.starts[at] as usize..self.starts[at + 1] as usize;
        self.nodes.position(node).map_or(&[], |at| &self.picks[range(at)])
    }

    fn parameters(&self, pick: &Pick, component: usize) -> &ComponentParameters {
        &self.sources[pick.source()].parameters[component]
    }

    /// The definition that an element at `place` counts by: the last one up to the end of the
    /// element's file, or else the first one after it.
    fn seen_from(&self, node: i32, place: TextLine) -> Option<&Pick> {
        let records = self.records(node);
        let file = |pick: &Pick| self.sources[pick.source()].batch.records.places[0].file;
        match records {
            [only] => Some(only),
            _ => records.get(records.partition_point(|pick| file(pick) <= place.file).max(1) - 1),
        }
    }
}

/// One component of one field on one mesh, while its layouts are found.
struct Component<'a> {
    field: &'a FieldData,
    index: usize,
    /// For each source, its batch and how it maps the component.
    mappings: Vec<(&'a ElementBatch, &'a Mapping)>,
    /// For nodes, and for datapoints.
    histories: &'a [NodeHistory<'a>; 2],
}

impl Component<'_> {
    fn place(&self, pick: Pick) -> TextLine {
        self.mappings[pick.source()].0.records.places[pick.row()]
    }

    fn history(&self, set: NodeSet) -> &NodeHistory<'_> {
        let [nodes, datapoints] = &self.histories;
        match set {
            NodeSet::Nodes => nodes,
            NodeSet::Datapoints => datapoints,
        }
    }

    fn lack(&self, pick: Pick, node: i32, what: &str) -> Error {
        let hint = if self.histories.iter().all(|history| history.nodes.is_empty()) {
            "; no node has this field, so a node file may be missing"
        } else {
            ""
        };
        error!(
            Inconsistent,
            "in element {}: field \"{}\": component \"{}\": expected node {node} to have {what}{hint}",
            pick.id,
            self.field.name,
            self.field.components[self.index]
        )
    }

    /// The labels that an element's value indices stand for.
    fn labels(
        &self,
        pick: Pick,
        nodes: &[i32],
        files: &Files,
        into: &mut Vec<Label>,
    ) -> Result<()> {
        let (batch, mapping) = self.mappings[pick.source()];
        let Map::Nodal(sums) = &mapping.template.map else { return Ok(()) };
        let (history, place) = (self.history(batch.set), self.place(pick));
        for &(function, position) in &mapping.by_position {
            let node = nodes[pick.row() * batch.local_nodes + sums[function][0].node];
            let record = history.seen_from(node, place);
            let label = record.and_then(|at| history.parameters(at, self.index).label(position));
            into.push(label.ok_or_else(|| {
                files.at(place, self.lack(pick, node, &format!("value index {}", position + 1)))
            })?);
        }
        Ok(())
    }

    fn style(&self, source: usize, labels: &[Label]) -> Style {
        let (batch, mapping) = self.mappings[source];
        let mut template = mapping.template.clone();
        let Map::Nodal(sums) = &mut template.map else {
            return (template, NodeSet::Nodes, Notes::new());
        };
        for (&(function, _), &label) in mapping.by_position.iter().zip(labels) {
            sums[function][0].label = label;
        }
        (template, batch.set, mapping.notes.clone())
    }

    /// The first parameter that the layout needs and that its node does not have.
    fn first_lack(&self, layout: &Layout, picks: &[Pick]) -> Result<Option<(Pick, Error)>> {
        let Map::Nodal(sums) = &layout.template.map else { return Ok(None) };
        let history = self.history(layout.set);
        let nodes = layout.nodes.load()?.ints()?;
        let terms = || sums.iter().flatten();
        let has =
            |source: &&NodeSource| terms().all(|t| source.parameters[self.index].has(t.label));
        let all_have = history.sources.iter().all(has);
        if all_have && nodes.iter().all(|&node| history.nodes.contains(node)) {
            return Ok(None);
        }
        for (&pick, nodes) in picks.iter().zip(nodes.chunks(layout.template.local_nodes.max(1))) {
            for term in terms() {
                let node = nodes[term.node];
                let record = history.records(node).last();
                if !record.is_some_and(|at| history.parameters(at, self.index).has(term.label)) {
                    let what = format!("the parameter {}", label_name(term.label));
                    return Ok(Some((pick, self.lack(pick, node, &what))));
                }
            }
        }
        Ok(None)
    }

    /// Whether the other component is mapped alike, from nodes that are alike.
    fn is_like(&self, other: &Self) -> bool {
        let mut sources = self.histories.iter().flat_map(|history| &history.sources);
        self.mappings.iter().zip(&other.mappings).all(|(own, other)| own.1 == other.1)
            && sources.all(|source| source.parameters[self.index] == source.parameters[other.index])
    }
}

impl Layouts {
    /// `types` are those of the region's fields.
    pub fn new(mut batches: Vec<ElementBatch>, types: &[ValueType]) -> Self {
        let mut sources: Vec<Vec<_>> = types.iter().map(|_| Vec::new()).collect();
        let mut arrays = Vec::new();
        for (position, batch) in batches.iter_mut().enumerate() {
            batch.nodes.shrink_to_fit();
            batch.scales.shrink_to_fit();
            let nodes = std::mem::take(&mut batch.nodes);
            arrays.push([nodes.into(), std::mem::take(&mut batch.scales).into()]);
            for (entry, numbers) in batch.numbers.drain(..).enumerate() {
                let field = batch.fields[entry].field;
                let values = numbers.finish(types[field]);
                sources[field].push(ElementSource { batch: position, entry, values });
            }
        }
        let (styles, known, known_arrays) = Default::default();
        Self { batches, arrays, sources, styles, known, known_arrays }
    }

    /// The field at `position` among the region's, on each mesh that has it.
    pub fn mesh_fields(
        &mut self,
        position: usize,
        field: &FieldData,
        nodes: &[NodeSource],
        files: &mut Files,
    ) -> Result<Vec<MeshField>> {
        let sources = std::mem::take(&mut self.sources[position]);
        if sources.is_empty() {
            return Ok(Vec::new());
        }
        let histories = [
            NodeHistory::new(nodes, NodeSet::Nodes)?,
            NodeHistory::new(nodes, NodeSet::Datapoints)?,
        ];
        let batches = std::mem::take(&mut self.batches);
        let mut all = Vec::new();
        for dimension in 1..=3 {
            let is_here = |s: &&ElementSource| batches[s.batch].shape.dimension() == dimension;
            let sources: Vec<&ElementSource> = sources.iter().filter(is_here).collect();
            let Some(first) = sources.first() else { continue };
            let picks = latest(history(sources.iter().map(|s| &batches[s.batch].records))?);
            let mappings = |s: &ElementSource| &batches[s.batch].fields[s.entry].components;

            let mut pieces = IndexMap::<_, (Piece, Arc<[Pick]>), FxBuildHasher>::default();
            let mut before: Option<(Component, Vec<_>)> = None;
            for index in 0..mappings(first).len() {
                let mappings = sources.iter().map(|s| (&batches[s.batch], &mappings(s)[index]));
                let component =
                    Component { field, index, mappings: mappings.collect(), histories: &histories };
                let layouts = match before.take() {
                    Some((before, layouts)) if before.is_like(&component) => layouts,
                    _ => self.layouts(&component, &sources, &picks, files)?,
                };
                for (layout, picks) in &layouts {
                    let (piece, _) = pieces.entry(Arc::as_ptr(layout)).or_insert_with(|| {
                        let piece =
                            Piece { components: vec![], layout: layout.clone(), values: None };
                        (piece, picks.clone())
                    });
                    piece.components.push(index);
                }
                before = Some((component, layouts));
            }
            let with_values = |(mut piece, picks): (Piece, Arc<[Pick]>)| {
                if piece.layout.template.map == Map::Element {
                    let values = gather(&picks, |at| {
                        own_columns(&piece, mappings(sources[at]), &sources[at].values)
                    })?;
                    piece.values = Some(values.into());
                }
                Ok(piece)
            };
            let pieces = pieces.into_values().map(with_values).collect::<Result<_>>()?;
            all.push(MeshField { dimension, elements: members(&picks)?, pieces, evaluator: None });
        }
        self.batches = batches;
        Ok(all)
    }

    /// Divides the elements by how they interpolate a component.
    fn layouts(
        &mut self,
        component: &Component,
        sources: &[&ElementSource],
        picks: &[Pick],
        files: &mut Files,
    ) -> Result<Vec<LayoutRecords>> {
        let classes = if component.mappings.iter().all(|(_, m)| m.by_position.is_empty()) {
            divide(picks, |source| self.styles.insert_full(component.style(source, &[])).0)?
        } else {
            // A value index means what the node's own header makes of it.
            let mut classes = IndexMap::<usize, Vec<Pick>, _>::default();
            let mut styles = FxHashMap::default();
            let mut key = (0, Vec::new());
            for &pick in picks {
                key.0 = pick.source();
                key.1.clear();
                let nodes = self.arrays[sources[key.0].batch][0].ints()?;
                component.labels(pick, &nodes, files, &mut key.1)?;
                let style = styles.get(&key).copied().unwrap_or_else(|| {
                    let (style, _) = self.styles.insert_full(component.style(key.0, &key.1));
                    styles.insert(key.clone(), style);
                    style
                });
                limits::push(classes.entry(style).or_default(), pick)?;
            }
            classes
        };
        let mut layouts = Vec::new();
        for (style, picks) in classes {
            let (template, set, notes) = self.styles[style].clone();
            limits::expect_room(1024 + 256 * template.basis.len())?;
            let nodes = gather(&picks, |at| SourceColumns {
                values: &self.arrays[sources[at].batch][0],
                width: component.mappings[at].0.local_nodes,
                wanted: (0..template.local_nodes).collect(),
            })?;
            let scale_factors = gather(&picks, |at| SourceColumns {
                values: &self.arrays[sources[at].batch][1],
                width: component.mappings[at].0.scale_count,
                wanted: (component.mappings[at].1.first_scale..)
                    .take(template.scale_factors)
                    .collect(),
            })?;
            let elements = members(&picks)?;
            let nodes = self.share_array(&elements, nodes)?;
            let scale_factors = self.share_array(&elements, scale_factors)?;
            let layout = Layout { template, elements, set, nodes, scale_factors, notes };
            let layout = self.share_layout(style, layout, picks[0].id);
            match component.first_lack(&layout, &picks)? {
                Some((pick, error)) if component.mappings[pick.source()].0.version == 1 => {
                    return Err(files.at(component.place(pick), error));
                }
                // From version 2, Zinc writes fields that are only partly defined.
                Some((pick, error)) => files
                    .warn(component.place(pick), format!("{error}; the field has no value there")),
                None => {}
            }
            limits::expect_room(size_of_val(&picks[..]))?;
            layouts.push((layout, picks.into()));
        }
        Ok(layouts)
    }

    /// An equal array of the same elements, if there is one already.
    fn share_array(&mut self, elements: &Members, array: Data) -> Result<Data> {
        let values = array.load()?;
        let mut hasher = FxHasher::default();
        (elements.get(0), elements.len(), values.len()).hash(&mut hasher);
        match &values {
            Values::Real(reals) => {
                reals.iter().take(64).for_each(|v| v.to_bits().hash(&mut hasher))
            }
            _ => values.ints()?.iter().take(64).for_each(|v| v.hash(&mut hasher)),
        }
        let known = self.known_arrays.entry(hasher.finish()).or_default();
        for (other_elements, other) in known.iter() {
            if other_elements == elements && (other.is_same(&array) || other.load()? == values) {
                return Ok(other.clone());
            }
        }
        known.push((elements.clone(), array.clone()));
        Ok(array)
    }

    fn share_layout(&mut self, style: usize, layout: Layout, first: i32) -> Arc<Layout> {
        let known = self.known.entry((style, first)).or_default();
        let is_equal = |other: &&Arc<Layout>| {
            other.nodes.is_same(&layout.nodes) && other.scale_factors.is_same(&layout.scale_factors)
        };
        known.iter().find(is_equal).cloned().unwrap_or_else(|| {
            known.push(Arc::new(layout));
            known[known.len() - 1].clone()
        })
    }
}

/// A piece's values by function, among those of a field, which a file lists by component.
fn own_columns<'a>(piece: &Piece, mappings: &[Mapping], values: &'a Values) -> SourceColumns<'a> {
    let mut starts = vec![0];
    mappings.iter().for_each(|m| starts.push(starts[starts.len() - 1] + m.own_values()));
    let of_function = |function| piece.components.iter().map(move |&c| (c, function));
    let wanted = (0..piece.layout.template.basis.len()).flat_map(of_function);
    let wanted = wanted.map(|(component, function)| starts[component] + function).collect();
    SourceColumns { values, width: starts[mappings.len()], wanted }
}
