//! Which elements of a mesh fall to each rank.

use crate::error::Result;
use crate::graph::Graph;
use crate::model::ObjectId;
use crate::mpi::Ranks;

/// This rank's run of the elements of a field's mesh, when they are cut into equal runs.
pub(crate) fn equal_share(graph: &Graph, field: ObjectId, ranks: Ranks) -> Result<Vec<i32>> {
    let all = graph.members(graph.place_of(field)?.mesh)?;
    Ok(ranks.part(ranks.rank, all.len()).filter_map(|position| all.get(position)).collect())
}
