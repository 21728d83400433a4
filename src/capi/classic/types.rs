//! Boolean, continuous, ensemble and mesh types.

use crate::capi::prelude::*;
use crate::model::MemberForm;

/// Creates a boolean type.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn Fieldml_CreateBooleanType(
    handle: FmlSessionHandle,
    name: *const c_char,
) -> FmlObjectHandle {
    // SAFETY: the caller ends `name` with a NUL.
    edit(handle, |model| unsafe { model.create_boolean_type(text(name, 2)?) })
}

/// Creates a continuous type, which is a scalar unless it is given components.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn Fieldml_CreateContinuousType(
    handle: FmlSessionHandle,
    name: *const c_char,
) -> FmlObjectHandle {
    // SAFETY: the caller ends `name` with a NUL.
    edit(handle, |model| unsafe { model.create_continuous_type(text(name, 2)?) })
}

/// Gives a continuous type the components 1 to `count`, and returns their ensemble. If `name`
/// begins with `~.`, the `~` stands for the type's name.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn Fieldml_CreateContinuousTypeComponents(
    handle: FmlSessionHandle,
    typeHandle: FmlObjectHandle,
    name: *const c_char,
    count: c_int,
) -> FmlObjectHandle {
    // SAFETY: the caller ends `name` with a NUL.
    edit(handle, |model| unsafe {
        model
            .create_components(ObjectId(typeHandle), text(name, 3)?, count)
            .positions(&[("count", 4)])
    })
}

/// Returns the component ensemble of a continuous type, or -1 with no error for a scalar.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_GetTypeComponentEnsemble(
    handle: FmlSessionHandle,
    objectHandle: FmlObjectHandle,
) -> FmlObjectHandle {
    query(handle, |model| model.components(ObjectId(objectHandle)))
}

/// Returns the number of components of a continuous type, which is 1 for a scalar.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_GetTypeComponentCount(
    handle: FmlSessionHandle,
    objectHandle: FmlObjectHandle,
) -> c_int {
    query(handle, |model| model.component_count(ObjectId(objectHandle)))
}

/// Creates an ensemble type, whose members are yet to be given.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn Fieldml_CreateEnsembleType(
    handle: FmlSessionHandle,
    name: *const c_char,
) -> FmlObjectHandle {
    // SAFETY: the caller ends `name` with a NUL.
    edit(handle, |model| unsafe { model.create_ensemble_type(text(name, 2)?) })
}

/// Returns whether an ensemble was made as the components of a continuous type.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_IsEnsembleComponentType(
    handle: FmlSessionHandle,
    objectHandle: FmlObjectHandle,
) -> FmlBoolean {
    query(handle, |model| model.is_component_ensemble(ObjectId(objectHandle)))
}

/// Gives an ensemble or a mesh the members from `minElement` up to `maxElement`, in steps of
/// `stride`.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_SetEnsembleMembersRange(
    handle: FmlSessionHandle,
    objectHandle: FmlObjectHandle,
    minElement: FmlEnsembleValue,
    maxElement: FmlEnsembleValue,
    stride: c_int,
) -> FmlErrorNumber {
    edit(handle, |model| {
        model
            .set_members_range(ObjectId(objectHandle), minElement, maxElement, stride)
            .positions(&[("minimum", 3), ("maximum", 4), ("stride", 5)])
    })
}

/// Gives an ensemble or a mesh the `count` members that an array describes. The array is not read
/// now.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_SetEnsembleMembersDataSource(
    handle: FmlSessionHandle,
    objectHandle: FmlObjectHandle,
    r#type: MembersTypeArg,
    count: c_int,
    dataSourceHandle: FmlObjectHandle,
) -> FmlErrorNumber {
    edit(handle, |model| {
        let form = nth(&MemberForm::ALL, r#type).copied();
        model
            .set_members_data(ObjectId(objectHandle), form, count, ObjectId(dataSourceHandle))
            .positions(&[("form", 3), ("source", 5)])
    })
}

/// Returns how the members of an ensemble or a mesh are given.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_GetEnsembleMembersType(
    handle: FmlSessionHandle,
    objectHandle: FmlObjectHandle,
) -> FieldmlEnsembleMembersType {
    query(handle, |model| {
        Ok(FieldmlEnsembleMembersType::from(model.ensemble(ObjectId(objectHandle))?.form))
    })
}

/// Returns the number of members of an ensemble or a mesh, which is 0 until they are given.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_GetMemberCount(
    handle: FmlSessionHandle,
    objectHandle: FmlObjectHandle,
) -> c_int {
    query(handle, |model| Ok(model.ensemble(ObjectId(objectHandle))?.count))
}

/// Returns the start of the range last set, or 0.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_GetEnsembleMembersMin(
    handle: FmlSessionHandle,
    objectHandle: FmlObjectHandle,
) -> FmlEnsembleValue {
    query(handle, |model| Ok(model.ensemble(ObjectId(objectHandle))?.min))
}

/// Returns the end of the range last set, which need not be a member, or 0.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_GetEnsembleMembersMax(
    handle: FmlSessionHandle,
    objectHandle: FmlObjectHandle,
) -> FmlEnsembleValue {
    query(handle, |model| Ok(model.ensemble(ObjectId(objectHandle))?.max))
}

/// Returns the stride of the range last set, or 1.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_GetEnsembleMembersStride(
    handle: FmlSessionHandle,
    objectHandle: FmlObjectHandle,
) -> c_int {
    query(handle, |model| Ok(model.ensemble(ObjectId(objectHandle))?.stride))
}

/// Creates a mesh type, whose elements, chart and shapes are yet to be given.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn Fieldml_CreateMeshType(
    handle: FmlSessionHandle,
    name: *const c_char,
) -> FmlObjectHandle {
    // SAFETY: the caller ends `name` with a NUL.
    edit(handle, |model| unsafe { model.create_mesh_type(text(name, 2)?) })
}

/// Creates a mesh's element ensemble, whose full name is the mesh's, a dot, and `name`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn Fieldml_CreateMeshElementsType(
    handle: FmlSessionHandle,
    meshHandle: FmlObjectHandle,
    name: *const c_char,
) -> FmlObjectHandle {
    // SAFETY: the caller ends `name` with a NUL.
    edit(handle, |model| unsafe {
        model.create_mesh_elements(ObjectId(meshHandle), text(name, 3)?)
    })
}

/// Creates a mesh's chart type, whose full name is the mesh's, a dot, and `name`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn Fieldml_CreateMeshChartType(
    handle: FmlSessionHandle,
    meshHandle: FmlObjectHandle,
    name: *const c_char,
) -> FmlObjectHandle {
    // SAFETY: the caller ends `name` with a NUL.
    edit(handle, |model| unsafe { model.create_mesh_chart(ObjectId(meshHandle), text(name, 3)?) })
}

/// Returns a mesh's element ensemble.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_GetMeshElementsType(
    handle: FmlSessionHandle,
    meshHandle: FmlObjectHandle,
) -> FmlObjectHandle {
    query(handle, |model| Ok(model.mesh(ObjectId(meshHandle))?.elements))
}

/// Returns a mesh's chart type.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_GetMeshChartType(
    handle: FmlSessionHandle,
    meshHandle: FmlObjectHandle,
) -> FmlObjectHandle {
    query(handle, |model| Ok(model.mesh(ObjectId(meshHandle))?.chart))
}

/// Returns the component ensemble of a mesh's chart, or -1 with no error if it has none.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_GetMeshChartComponentType(
    handle: FmlSessionHandle,
    meshHandle: FmlObjectHandle,
) -> FmlObjectHandle {
    query(handle, |model| model.mesh_chart_components(ObjectId(meshHandle)))
}

/// Sets the boolean evaluator that tells whether a point of the chart is in an element.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_SetMeshShapes(
    handle: FmlSessionHandle,
    meshHandle: FmlObjectHandle,
    shapesHandle: FmlObjectHandle,
) -> FmlErrorNumber {
    edit(handle, |model| {
        model
            .set_mesh_shapes(ObjectId(meshHandle), ObjectId(shapesHandle))
            .positions(&[("shapes", 3)])
    })
}

/// Returns that evaluator, or -1 with no error if there is none yet.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_GetMeshShapes(
    handle: FmlSessionHandle,
    meshHandle: FmlObjectHandle,
) -> FmlObjectHandle {
    query(handle, |model| Ok(model.mesh(ObjectId(meshHandle))?.shapes))
}
