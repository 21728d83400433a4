//! The order in which a region's objects are written.
//!
//! It is the order of their handles, with one exception. The reference library follows a forward
//! reference only to a top-level name, so the owner of a derived name (a component ensemble, a
//! mesh's part, a mesh argument's part) goes ahead of whatever leads to that name.

use crate::model::{Body, ObjectId, ObjectStore};

/// The object within whose element `id` is written or implied, if there is one.
fn container(model: &ObjectStore, id: ObjectId) -> Option<ObjectId> {
    let object = &model[id];
    match &object.body {
        Body::Source(source) => Some(source.resource),
        Body::Ensemble(ensemble) if ensemble.components_of.is_some() => ensemble.components_of,
        Body::Evaluator(_) => object.owner,
        // A part that its mesh has since replaced stands alone.
        _ => object.owner.filter(|&mesh| {
            model.mesh(mesh).is_ok_and(|mesh| [mesh.elements, mesh.chart].contains(&Some(id)))
        }),
    }
}

/// The top-level object that holds `id`, or `id` itself.
pub(super) fn outermost(model: &ObjectStore, id: ObjectId) -> ObjectId {
    std::iter::successors(Some(id), |&id| container(model, id)).last().unwrap_or(id)
}

pub(super) fn top_level(model: &ObjectStore) -> Vec<ObjectId> {
    let mut order = Vec::new();
    let mut is_written = vec![false; model.objects().len()];
    let mut is_reached = is_written.clone();
    for (id, _) in
        model.objects().filter(|&(id, _)| model.is_own(id) && container(model, id).is_none())
    {
        // Each entry is an object, whether it must be written, and whether what it names is done.
        let mut pending = vec![(id, true, false)];
        while let Some((id, must_write, is_ready)) = pending.pop() {
            if is_ready || is_reached[id.index()] {
                if must_write && !std::mem::replace(&mut is_written[id.index()], true) {
                    order.push(id);
                }
                continue;
            }
            is_reached[id.index()] = true;
            pending.push((id, must_write, true));
            let Some(evaluator) = model[id].as_evaluator() else { continue };
            let named = evaluator.delegates().into_iter().chain(evaluator.binds.keys().copied());
            for named in named
                .chain(evaluator.declared_arguments().iter().copied())
                .chain([evaluator.value_type])
            {
                let owner = outermost(model, named);
                if model.is_own(owner) {
                    pending.push((owner, owner != named, false));
                }
            }
        }
    }
    order
}
