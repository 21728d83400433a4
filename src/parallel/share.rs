//! Which elements of a mesh fall to each rank.

use std::sync::Arc;

use crate::error::Result;
use crate::graph::Graph;
use crate::limits;
use crate::model::ObjectId;
use crate::mpi::Ranks;

/// Collective. This rank's run of the elements of a field's mesh, when they are cut into equal runs.
/// `graph` may be this rank's failure to have one.
pub(crate) fn equal_share(
    graph: Result<Arc<Graph>>,
    field: ObjectId,
    ranks: Ranks,
) -> Result<Vec<i32>> {
    let (all, fingerprint) = ranks.agree(graph.and_then(|graph| {
        let all = graph.members(graph.place_of(field)?.mesh)?;
        Ok((all, (ranks.size > 1).then(|| graph.fingerprint(field)).transpose()?))
    }))?;
    ranks.expect_same(fingerprint, "the mesh that they hold")?;
    let part = ranks.part(ranks.rank, all.len());
    let mut share = ranks.agree(limits::reserve(part.len()))?;
    share.extend(part.filter_map(|position| all.get(position)));
    Ok(share)
}
