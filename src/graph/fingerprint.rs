//! A number by which processes can tell whether they hold one mesh, without reading all of it.
//!
//! It covers the identifiers and shapes of all the elements, and the nodes of some that are spread
//! evenly among them. It covers no real value, since each process may have filled in only its own.

use std::collections::BTreeMap;
use std::hash::BuildHasher;

use super::Graph;
use super::lower::{self, BlockMaps, Plan};
use crate::array::Members;
use crate::error::Result;
use crate::model::ObjectId;

/// The most elements whose nodes are read.
const SAMPLES: usize = 64;

impl Graph {
    /// For the mesh of a field, with the nodes that the field's first component has.
    pub fn fingerprint(&self, field: ObjectId) -> Result<u64> {
        self.fingerprints.get(field, || {
            let place = self.place_of(field)?;
            let (all, dimension) = (self.members(place.mesh)?, self.dimension(place.mesh)?);
            let last = all.len().saturating_sub(1);
            let sample = (0..SAMPLES).filter_map(|number| all.get(number * last / (SAMPLES - 1)));
            let sample = Members::from_unsorted(sample.collect())?;
            let mut plan = lower::lower(self, field, &place.inputs(dimension, Some(0.0)), sample);
            plan.narrow()?;
            let runs = |members: &Members| -> Vec<_> {
                members.runs().iter().map(|run| [run.first, run.last, run.stride]).collect()
            };
            let shapes = self.shapes_of(place.mesh, &plan).unwrap_or_default();
            let shapes: Vec<_> =
                shapes.iter().map(|(shape, members)| (*shape as u8, runs(members))).collect();
            let facts = (dimension, runs(&all), shapes, nodes_by_element(&plan, dimension)?);
            Ok(rustc_hash::FxBuildHasher.hash_one(facts))
        })
    }
}

/// Elements whose values do not come from nodes are left out.
fn nodes_by_element(plan: &Plan, dimension: usize) -> Result<BTreeMap<i32, Vec<i32>>> {
    let mut found = BTreeMap::new();
    let Some(maps) = BlockMaps::of(&plan.exprs, &plan.classes, dimension)? else {
        return Ok(found);
    };
    for (block, (elements, basis)) in maps.first_bases().enumerate() {
        let mut nodes = vec![0; elements.len() * basis.nodes().len()];
        if maps.connectivity(&plan.exprs, block, 0, &mut nodes).is_ok() {
            found.extend(elements.iter().zip(nodes.chunks(basis.nodes().len()).map(Vec::from)));
        }
    }
    Ok(found)
}
