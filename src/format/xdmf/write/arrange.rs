//! Decides which grids a document gets, and what each of them holds.
//!
//! In comes a dataset, and out goes an outline. A model from XDMF gets its own back. Any other gets
//! a leaf for each region and time, in a spatial and a temporal collection where it needs them.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::error::Result;
use crate::format::cells::{RegionView, Remarks};
use crate::format::xdmf::outline::{Collection, Grouping, Leaf, LeafPart, OutlineGrid};
use crate::graph::Graph;
use crate::limits;
use crate::mesh::{Dataset, FieldData, NodeSet, Region};

/// Ends the region of a leaf that holds the region's datapoints. No path has two slashes in a row.
const DATAPOINTS: &str = "//datapoints";

/// The path of a leaf's region, and the nodes that are its points.
pub(super) fn source(leaf: &Leaf) -> (&str, NodeSet) {
    leaf.region
        .strip_suffix(DATAPOINTS)
        .map_or((&leaf.region, NodeSet::Nodes), |path| (path, NodeSet::Datapoints))
}

fn times_of<'a>(fields: impl IntoIterator<Item = &'a FieldData>) -> Vec<f64> {
    let series = fields.into_iter().flat_map(FieldData::all_time_steps);
    ascending(series.flat_map(|series| &series.times).copied().collect())
}

fn ascending(mut times: Vec<f64>) -> Vec<f64> {
    times.sort_by(f64::total_cmp);
    times.dedup();
    times
}

/// A grid with all that a region has on one set of nodes.
pub(super) fn whole_leaf(view: RegionView) -> Leaf {
    let RegionView { region, set, .. } = view;
    let name = match (region.path.trim_start_matches('/'), set) {
        ("", NodeSet::Nodes) => "mesh".into(),
        ("", NodeSet::Datapoints) => "datapoints".into(),
        (path, NodeSet::Nodes) => path.into(),
        (path, NodeSet::Datapoints) => format!("{path}/datapoints"),
    };
    let suffix = if set == NodeSet::Nodes { "" } else { DATAPOINTS };
    let mut leaf = Leaf { name, region: format!("{}{suffix}", region.path), ..Leaf::default() };
    let fields = view.fields().filter(|field| !view.is_geometry(field));
    leaf.attributes = fields.map(|field| LeafPart::named(&field.name)).collect();
    for group in &region.groups {
        let has_cells =
            set == NodeSet::Nodes && group.elements.iter().any(|members| !members.is_empty());
        if has_cells {
            leaf.sets.push(LeafPart { has_cells, ..LeafPart::named(&group.name) });
        }
        if !view.nodes_of(group).is_empty() {
            leaf.sets.push(LeafPart::named(&group.name));
        }
    }
    leaf
}

/// The outline that the dataset came with, if that still covers it, and otherwise a new one.
/// `times` replace those of the fields.
pub(super) fn outline(
    graph: &Arc<Graph>,
    dataset: &Dataset,
    times: &[f64],
    remarks: &mut Remarks,
) -> Result<Collection> {
    let mut leaves = Vec::new();
    for region in &dataset.regions {
        let views = RegionView::all(graph, region, remarks);
        leaves.extend(views.into_iter().map(|view| (region, whole_leaf(view))));
    }
    let mut domain = Collection::of(dataset)?.unwrap_or_default();
    if times.is_empty() && !domain.grids.is_empty() && complete(&mut domain, &leaves) {
        return Ok(domain);
    }
    if !domain.grids.is_empty() {
        remarks.add_general(
            "the grids are arranged anew, without the names and Information that they came with",
        );
    }
    let times = match times {
        [] => times_of(leaves.iter().flat_map(|(region, _)| &region.fields)),
        given => ascending(given.to_vec()),
    };
    let parts: usize =
        leaves.iter().map(|(_, leaf)| 2 + leaf.attributes.len() + leaf.sets.len()).sum();
    limits::expect_room(256 * parts * times.len().max(1))?;
    let step = |time: Option<f64>| {
        let dated = |(_, leaf): &(_, Leaf)| {
            OutlineGrid::Leaf(Leaf { time, is_dated: time.is_some(), ..leaf.clone() })
        };
        let mut grids: Vec<OutlineGrid> = leaves.iter().map(dated).collect();
        match grids.len() {
            0 | 1 => grids.pop(),
            _ => Some(OutlineGrid::Collection(Collection {
                grouping: Grouping::Spatial,
                name: "regions".into(),
                time,
                grids,
                kept: Vec::new(),
            })),
        }
    };
    domain.grids = match times.is_empty() || leaves.is_empty() {
        true => step(None).into_iter().collect(),
        false => vec![OutlineGrid::Collection(series(
            times.into_iter().filter_map(|time| step(Some(time))).collect(),
        ))],
    };
    Ok(domain)
}

pub(super) fn series(grids: Vec<OutlineGrid>) -> Collection {
    Collection {
        grouping: Grouping::Temporal,
        name: "series".into(),
        grids,
        ..Collection::default()
    }
}

/// Adds the fields and groups that an outline does not name yet. Fails if it lacks a region or a
/// time.
fn complete(domain: &mut Collection, wanted: &[(&Region, Leaf)]) -> bool {
    let mut by_region = FxHashMap::<String, Vec<&mut Leaf>>::default();
    for leaf in domain.leaves_mut() {
        by_region.entry(leaf.region.clone()).or_default().push(leaf);
    }
    wanted.iter().all(|(region, whole)| {
        let Some(leaves) = by_region.get_mut(&whole.region) else { return false };
        let times = ascending(leaves.iter().filter_map(|leaf| leaf.time).collect());
        let parts = leaves.iter().flat_map(|leaf| leaf.all_attributes());
        let fields: FxHashSet<String> = parts.map(|part| part.source.clone()).collect();
        let groups: FxHashSet<String> =
            leaves.iter().flat_map(|leaf| &leaf.sets).map(|part| part.source.clone()).collect();
        for leaf in leaves {
            leaf.attributes.extend(
                whole.attributes.iter().filter(|part| !fields.contains(&part.source)).cloned(),
            );
            leaf.sets
                .extend(whole.sets.iter().filter(|part| !groups.contains(&part.source)).cloned());
        }
        times_of(&region.fields)
            .iter()
            .all(|time| times.binary_search_by(|own| own.total_cmp(time)).is_ok())
    })
}
