//! What a session holds, as meshes and fields.

use crate::capi::prelude::*;
use crate::graph::{FieldEntry, LiveGraph};
use crate::model::Kind;

fn fields(model: &LiveGraph) -> Result<Vec<FieldEntry>> {
    let graph = model.analysed()?;
    graph.expect_room_to_list()?;
    Ok(graph.fields())
}

/// Returns the number of meshes.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_GetMeshCount(handle: FmlSessionHandle) -> c_int {
    query(handle, |model| Ok(model.objects_of(Kind::Mesh).len()))
}

/// Returns the mesh type at a position.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_GetMesh(handle: FmlSessionHandle, meshIndex: c_int) -> FmlObjectHandle {
    query(handle, |model| {
        let found = index(meshIndex).and_then(|at| model.objects_of(Kind::Mesh).get(at)).copied();
        found.ok_or_else(|| error!(Argument(2), "there is no mesh {meshIndex}"))
    })
}

/// Returns a mesh's number of xi coordinates.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_GetMeshDimension(
    handle: FmlSessionHandle,
    mesh: FmlObjectHandle,
) -> c_int {
    query(handle, |model| model.analysed()?.dimension(ObjectId(mesh)))
}

/// Gets the members of an ensemble, or the elements of a mesh, in ascending order. They go into
/// `members[Fieldml_GetMemberCount]`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn Fieldml_GetMembers(
    handle: FmlSessionHandle,
    objectHandle: FmlObjectHandle,
    members: *mut FmlEnsembleValue,
) -> FmlErrorNumber {
    // SAFETY: the caller gives `members` the documented length.
    query(handle, |model| unsafe {
        put_members(&model.read_members(ObjectId(objectHandle))?, members, 3)
    })
}

/// Returns the number of fields that can be evaluated in the elements of a mesh. A field that is
/// defined on several meshes counts for each.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_GetFieldCount(handle: FmlSessionHandle) -> c_int {
    query(handle, |model| Ok(fields(model)?.len()))
}

/// Returns the evaluator of the field at a position, for `Fieldml_OpenField`.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_GetField(handle: FmlSessionHandle, fieldIndex: c_int) -> FmlObjectHandle {
    query(handle, |model| {
        let found = nth(&fields(model)?, fieldIndex).map(|entry| entry.evaluator);
        found.ok_or_else(|| error!(Argument(2), "there is no field {fieldIndex}"))
    })
}

/// Returns the mesh type on which an evaluator is a field.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_GetFieldMesh(
    handle: FmlSessionHandle,
    evaluator: FmlObjectHandle,
) -> FmlObjectHandle {
    query(handle, |model| Ok(model.analysed()?.entry_for(ObjectId(evaluator))?.mesh))
}

/// Returns whether the model says that a field gives positions.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_IsCoordinateField(
    handle: FmlSessionHandle,
    evaluator: FmlObjectHandle,
) -> FmlBoolean {
    query(handle, |model| Ok(model.analysed()?.entry_for(ObjectId(evaluator))?.is_coordinates))
}
