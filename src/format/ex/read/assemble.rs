//! Merges the batches that were read for a region into its nodes, meshes, fields and groups.
//!
//! It runs when all files have been read, since a later one may define a node or a field again.
//! What comes out is a plain `Region`, with nothing of EX's headers left in it.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::elements::ElementBatch;
use super::layouts::{Layouts, NodeSource};
use super::merge::{SourceColumns, divide, gather, history, latest, members};
use super::{Files, GroupSpans, IdRange, RegionBatches};
use crate::array::{Members, Values};
use crate::basis::Shape;
use crate::error::{Result, error};
use crate::format::ex::scales::{Shared, SharingKey};
use crate::format::ex::words::shape_name;
use crate::limits;
use crate::mesh::{
    Faces, FieldData, FieldKind, Group, Mesh, NodeBlock, NodeSet, Region, TimeSteps, ValueType,
};

impl RegionBatches {
    pub(super) fn assemble(mut self, path: String, files: &mut Files) -> Result<Region> {
        self.nodes.retain(|batch| !batch.records.ids.is_empty());
        self.elements.retain(|batch| !batch.records.ids.is_empty());
        share_scale_factors(&mut self.elements, files)?;
        let mut region = Region {
            path,
            nodes: self.node_set(NodeSet::Nodes)?,
            datapoints: self.node_set(NodeSet::Datapoints)?,
            meshes: self.meshes(files)?,
            ..Region::default()
        };
        for (name, spans) in std::mem::take(&mut self.groups) {
            let group = group(name, spans, &region, files)?;
            limits::push(&mut region.groups, group)?;
        }

        let declared = self
            .nodes
            .iter()
            .map(|batch| batch.fields.len())
            .chain(self.elements.iter().map(|batch| batch.fields.len()));
        limits::expect_room(512 * (self.fields.len() + declared.sum::<usize>()))?;
        let types: Vec<ValueType> = self.fields.values().map(|f| f.data.value_type).collect();
        let mut sources: Vec<Vec<NodeSource>> = types.iter().map(|_| Vec::new()).collect();
        let numbers: Vec<_> =
            self.nodes.iter_mut().map(|b| std::mem::take(&mut b.numbers)).collect();
        for (batch, numbers) in self.nodes.iter().zip(numbers) {
            for (declared, numbers) in batch.fields.iter().zip(numbers) {
                let values = numbers.finish(types[declared.field]);
                let times = declared.times.map_or(&[][..], |times| &self.times[times]);
                let parameters = &declared.components;
                sources[declared.field].push(NodeSource { batch, parameters, times, values });
            }
        }
        let mut layouts = Layouts::new(self.elements, &types);
        let places: Vec<_> = self.fields.values().map(|field| field.place).collect();
        for (position, (field, sources)) in self.fields.into_values().zip(sources).enumerate() {
            limits::expect_room(4096 + 512 * sources.len() + 32 * field.texts.len())?;
            let mut data = FieldData { texts: field.texts.into_iter().collect(), ..field.data };
            if data.value_type == (ValueType::Location { dimension: 0 }) {
                let dimension = region.meshes.last().map_or(3, |mesh| mesh.dimension);
                data.value_type = ValueType::Location { dimension };
            }
            data.at_nodes = node_blocks(&data, &sources)?;
            check_locations(&data, &sources, &region, files)?;
            data.on_meshes = layouts.mesh_fields(position, &data, &sources, files)?;
            limits::push(&mut region.fields, data)?;
        }
        let by_name: FxHashMap<_, _> = region.fields.iter().map(|f| (&f.name, f)).collect();
        for (field, place) in region.fields.iter().zip(places) {
            let FieldKind::Indexed { index, .. } = &field.kind else { continue };
            let is_index = |index: &&FieldData| {
                (index.value_type, index.components.len()) == (ValueType::Integer, 1)
                    && !matches!(index.kind, FieldKind::Indexed { .. })
            };
            if !by_name.get(index).is_some_and(is_index) {
                let error = error!(
                    Inconsistent,
                    "field \"{}\": expected its index \"{index}\" to be an integer field with one \
                     component, and not indexed itself",
                    field.name
                );
                return Err(files.at(place, error));
            }
        }
        Ok(region)
    }

    /// The nodes that are listed, and those that elements only cite.
    fn node_set(&self, set: NodeSet) -> Result<Members> {
        let batches = self.nodes.iter().filter(|batch| batch.set == set);
        let listed = limits::collect(batches.flat_map(|batch| &batch.records.ids).copied())?;
        let listed = Members::from_unsorted(listed)?;
        let mut cited = Vec::new();
        for batch in self.elements.iter().filter(|batch| batch.set == set) {
            limits::extend(
                &mut cited,
                batch.nodes.iter().copied().filter(|&id| id >= 0 && !listed.contains(id)),
            )?;
        }
        Ok(if cited.is_empty() {
            listed
        } else {
            Members::union([&listed, &Members::from_unsorted(cited)?])?
        })
    }

    /// Works downwards, since an element creates the faces that it cites.
    fn meshes(&mut self, files: &Files) -> Result<Vec<Mesh>> {
        let faces: Vec<Values> =
            self.elements.iter_mut().map(|batch| std::mem::take(&mut batch.faces).into()).collect();
        let mut meshes: Vec<Mesh> = Vec::new();
        let mut cited: Vec<(i32, Shape)> = Vec::new();
        for dimension in (1..=3).rev() {
            let (batches, faces): (Vec<&ElementBatch>, Vec<&Values>) = (self.elements.iter())
                .zip(&faces)
                .filter(|(batch, _)| batch.shape.dimension() == dimension)
                .unzip();
            let mut mesh = mesh(dimension, &batches, std::mem::take(&mut cited), files)?;
            let faced = latest(history(batches.iter().map(|batch| &batch.faced))?);
            for (shape, picks) in divide(&faced, |source| batches[source].shape)? {
                let width = shape.faces().len();
                let wanted = || (0..width).collect();
                let table = gather(&picks, |at| SourceColumns {
                    values: faces[at],
                    width,
                    wanted: wanted(),
                })?;
                let shapes = shape.faces().iter().map(|face| face.shape).cycle();
                limits::extend(&mut cited, table.load()?.ints()?.iter().copied().zip(shapes))?;
                mesh.faces.push(Faces { elements: members(&picks)?, faces: table });
            }
            if !mesh.elements.is_empty() {
                meshes.insert(0, mesh);
            }
        }
        Ok(meshes)
    }
}

/// The elements of `batches`, and those that are only `cited` as faces.
fn mesh(
    dimension: usize,
    batches: &[&ElementBatch],
    mut cited: Vec<(i32, Shape)>,
    files: &Files,
) -> Result<Mesh> {
    let all = history(batches.iter().map(|batch| &batch.records))?;
    for pair in all.windows(2).filter(|pair| pair[0].id == pair[1].id) {
        let [(before, first), (now, place)] = [pair[0], pair[1]].map(|pick| {
            let batch = batches[pick.source()];
            (batch.shape, batch.records.places[pick.row()])
        });
        if before != now {
            let error = error!(
                Inconsistent,
                "in element {}: expected the shape {} as at {}, found {}",
                pair[0].id,
                shape_name(before),
                files.describe(first),
                shape_name(now)
            );
            return Err(files.at(place, error));
        }
    }
    let picks = latest(all);
    let listed = members(&picks)?;
    cited.retain(|&(id, _)| id >= 0 && !listed.contains(id));
    limits::expect_room(size_of_val(&cited[..]))?;
    cited.sort_by_key(|&(id, _)| id);
    cited.dedup_by_key(|&mut (id, _)| id);
    let mut by_shape = BTreeMap::<Shape, Vec<i32>>::new();
    for (shape, picks) in divide(&picks, |source| batches[source].shape)? {
        by_shape.insert(shape, limits::collect(picks.iter().map(|pick| pick.id))?);
    }
    for (id, shape) in cited {
        limits::push(by_shape.entry(shape).or_default(), id)?;
    }
    let shapes = by_shape.into_iter().map(|(shape, ids)| Ok((shape, Members::from_unsorted(ids)?)));
    let shapes: Vec<(Shape, Members)> = shapes.collect::<Result<_>>()?;
    let elements = Members::union(shapes.iter().map(|(_, members)| members))?;
    Ok(Mesh { dimension, elements, shapes, faces: Vec::new() })
}

/// Gives every copy of a shared scale factor the value that was read last.
fn share_scale_factors(batches: &mut [ElementBatch], files: &mut Files) -> Result<()> {
    let mut last = FxHashMap::<(usize, SharingKey), _>::default();
    for is_settled in [false, true] {
        for batch in batches.iter_mut() {
            let mappings = batch.fields.iter().flat_map(|declared| &declared.components);
            let shared: indexmap::IndexSet<(usize, Shared)> = mappings
                .flat_map(|m| {
                    m.shared.iter().map(|&shared| (m.first_scale + shared.column, shared))
                })
                .collect();
            for (column, shared) in shared {
                for (row, &place) in batch.records.places.iter().enumerate() {
                    let key = shared.key(&batch.nodes[row * batch.local_nodes..]);
                    let value = &mut batch.scales[row * batch.scale_count + column];
                    let read = ((place, column), *value);
                    limits::expect_growth(64, 80 * last.len())?;
                    let known = last.entry((batch.shape.dimension(), key)).or_insert(read);
                    if !is_settled && read.0 > known.0 {
                        *known = read;
                    } else if is_settled && value.to_bits() != known.1.to_bits() {
                        *value = known.1;
                        let message = "a shared scale factor is listed with different values; \
                                       the last one counts everywhere";
                        files.warn(place, message.to_owned());
                    }
                }
            }
        }
    }
    for batch in batches.iter().filter(|batch| !batch.idle_scales.is_empty()) {
        let matters = |row: &[f64]| {
            batch.idle_scales.iter().flat_map(|set| &row[set.clone()]).any(|&value| value != 1.0)
        };
        if let Some(row) = batch.scales.chunks(batch.scale_count.max(1)).position(matters) {
            let message = "a set of scale factors is used by no field, and is not kept";
            files.warn(batch.records.places[row], message.to_owned());
        }
    }
    Ok(())
}

fn group(name: String, spans: GroupSpans, region: &Region, files: &Files) -> Result<Group> {
    let none = Members::default();
    let mut lists: [Members; 5] = Default::default();
    for (list, mut spans) in spans.into_iter().enumerate() {
        let (all, noun) = match list {
            0 => (&region.nodes, "nodes"),
            4 => (&region.datapoints, "datapoints"),
            _ => (region.mesh(list).map_or(&none, |mesh| &mesh.elements), "elements"),
        };
        for &IdRange { first, last, place } in &spans {
            let ends = all.position(first).zip(all.position(last));
            if ends.is_none_or(|(from, to)| to - from != (last - first) as usize) {
                let absent = (first..=last).find(|&id| !all.contains(id)).unwrap_or(last);
                let error = error!(
                    Inconsistent,
                    "in group \"{name}\": expected {noun} that some file defines, found {absent}"
                );
                return Err(files.at(place, error));
            }
        }
        limits::expect_room(size_of_val(&spans[..]))?;
        spans.sort_by_key(|span| span.first);
        spans.dedup_by(|later, earlier| {
            let overlaps = later.first <= earlier.last;
            if overlaps {
                earlier.last = earlier.last.max(later.last);
            }
            overlaps
        });
        lists[list] = Members::from_runs(spans.iter().map(|span| (span.first, span.last, 1)))?;
    }
    let [nodes, lines, faces, solids, datapoints] = lists;
    let elements = [none, lines, faces, solids];
    Ok(Group { name, nodes, datapoints, elements, notes: Vec::new() })
}

fn node_blocks(field: &FieldData, sources: &[NodeSource]) -> Result<Vec<NodeBlock>> {
    let mut blocks = Vec::new();
    let each = field.value_type.width();
    for set in [NodeSet::Nodes, NodeSet::Datapoints] {
        let sources: Vec<&NodeSource> = sources.iter().filter(|s| s.batch.set == set).collect();
        // Each source's slots in ascending order, and where the file has them.
        let (slots, positions): (Vec<Vec<_>>, Vec<Vec<usize>>) = (sources.iter())
            .map(|source| {
                let components = source.parameters.iter().enumerate();
                let slots = components.flat_map(|(component, parameters)| {
                    (0..).map_while(move |at| Some((parameters.label(at)?, component)))
                });
                let mut slots: Vec<_> = slots.zip(0usize..).collect();
                slots.sort_unstable();
                slots.into_iter().unzip()
            })
            .unzip();
        let picks = latest(history(sources.iter().map(|source| &source.batch.records))?);
        let bits = |at: usize| sources[at].times.iter().map(|t| t.to_bits()).collect::<Vec<_>>();
        for ((slots, _), picks) in divide(&picks, |at| (&slots[at], bits(at)))? {
            let times = sources[picks[0].source()].times.to_vec();
            let (steps, width) = (times.len().max(1), slots.len() * each);
            limits::expect_room(128 * steps + 64 * width)?;
            let step = |step: usize| {
                gather(&picks, |at| {
                    let starts = positions[at].iter().map(|slot| step * width + slot * each);
                    let wanted = starts.flat_map(|start| start..start + each).collect();
                    SourceColumns { values: &sources[at].values, width: steps * width, wanted }
                })
            };
            let values = TimeSteps { times, steps: (0..steps).map(step).collect::<Result<_>>()? };
            blocks.push(NodeBlock { set, nodes: members(&picks)?, slots: slots.clone(), values });
        }
    }
    Ok(blocks)
}

fn check_locations(
    field: &FieldData,
    sources: &[NodeSource],
    region: &Region,
    files: &Files,
) -> Result<()> {
    let ValueType::Location { dimension } = field.value_type else { return Ok(()) };
    let host = region.mesh(dimension);
    let exists = |id: f64| {
        let id = i32::try_from(id as i64).ok();
        host.zip(id).is_some_and(|(mesh, id)| mesh.elements.contains(id))
    };
    for source in sources {
        let (values, records) = (source.values.reals()?, &source.batch.records);
        let mut hosts = values.iter().step_by(field.value_type.width()).enumerate();
        if let Some((row, id)) = hosts.find(|&(_, &id)| id >= 0.0 && !exists(id)) {
            let error = error!(
                Inconsistent,
                "in node {}: field \"{}\": expected a location in an element of dimension \
                 {dimension} that some file defines, found element {id}",
                records.ids[row],
                field.name
            );
            return Err(files.at(records.places[row], error));
        }
    }
    Ok(())
}
