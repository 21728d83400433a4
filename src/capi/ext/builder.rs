//! Meshes and fields from flat arrays.

use super::shapes::{FmlShape, read_shapes};
use crate::capi::prelude::*;
use crate::convert::{FieldArrays, FieldForm, MeshArrays};

struct NewField {
    mesh: FmlObjectHandle,
    name: *const c_char,
    form: FieldForm,
    components: c_int,
    values: *const f64,
    scale_factors: *const f64,
    is_coordinates: FmlBoolean,
}

unsafe fn add_field(handle: FmlSessionHandle, new: NewField) -> FmlObjectHandle {
    // SAFETY: the caller ends the name with a NUL, and gives the values, and NULL or the scale
    // factors, for all of the mesh.
    edit_model(handle, |model| unsafe {
        let (mesh, name, components) =
            (ObjectId(new.mesh), text(new.name, 3)?, count(new.components, 4)?);
        let (value_count, factor_count) = model.field_lengths(mesh, new.form, components)?;
        let mut arrays = FieldArrays::new(new.form, components, slice(new.values, value_count, 5)?);
        if !new.scale_factors.is_null() {
            arrays = arrays.scale_factors(slice(new.scale_factors, factor_count, 6)?);
        }
        model.add_field(
            mesh,
            name,
            if new.is_coordinates != 0 { arrays.coordinates() } else { arrays },
        )
    })
}

/// Creates a mesh with nodes of its own, and returns its mesh type. `shapes[shapeCount]` has one
/// entry for each element, or one for all. Elements have the nodes of the Lagrange `degree`, which
/// is 1 for corners alone. `connectivity[element][node]` has the identifiers of each element's
/// nodes in turn, with xi1 varying fastest. `nodeIds[nodeCount]` and `elementIds[elementCount]` may
/// be NULL, for 1, 2, 3 and so on. Fields list their values in the order of these identifiers.
///
/// Optional in Fortran: `nodeIds`, `elementIds`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn Fieldml_BuildMesh(
    handle: FmlSessionHandle,
    name: *const c_char,
    nodeCount: c_int,
    elementCount: c_int,
    shapeCount: c_int,
    shapes: *const FmlShape,
    degree: c_int,
    connectivity: *const FmlEnsembleValue,
    nodeIds: *const FmlEnsembleValue,
    elementIds: *const FmlEnsembleValue,
) -> FmlObjectHandle {
    // SAFETY: the caller ends `name` with a NUL, and gives `shapes`, `connectivity`, `nodeIds` and
    // `elementIds` the documented length.
    edit_model(handle, |model| unsafe {
        let (nodes, elements, degree) =
            (count(nodeCount, 3)?, count(elementCount, 4)?, count(degree, 7)?);
        let shapes = read_shapes(shapes, shapeCount, elementCount)?;
        let connectivity =
            slice(connectivity, MeshArrays::connectivity_len(&shapes, elements, degree)?, 8)?;
        let mut arrays = MeshArrays::new(nodes, &shapes, connectivity).degree(degree);
        if !nodeIds.is_null() {
            arrays = arrays.node_ids(slice(nodeIds, nodes, 9)?);
        }
        if !elementIds.is_null() {
            arrays = arrays.element_ids(slice(elementIds, elements, 10)?);
        }
        model.add_mesh(text(name, 2)?, arrays)
    })
}

/// Creates a field from `values[node][component]`, and returns its evaluator. The mesh may also be
/// one that was loaded. Its nodes are then in ascending order, and its elements have those of its
/// coordinate field.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn Fieldml_BuildNodalField(
    handle: FmlSessionHandle,
    mesh: FmlObjectHandle,
    name: *const c_char,
    componentCount: c_int,
    values: *const f64,
    isCoordinates: FmlBoolean,
) -> FmlObjectHandle {
    let (form, scale_factors) = (FieldForm::Nodal, std::ptr::null());
    // SAFETY: the caller gives what `add_field` needs.
    unsafe {
        add_field(
            handle,
            NewField {
                mesh,
                name,
                form,
                components: componentCount,
                values,
                scale_factors,
                is_coordinates: isCoordinates,
            },
        )
    }
}

/// Creates a cubic Hermite field on lines, squares or cubes from
/// `values[node][derivative][component]`, and returns its evaluator. A node has the first 2, 4 or
/// 8 of: the value, d1, d2, d12, d3, d13, d23, d123. They are multiplied by
/// `scaleFactors[element][corner][derivative]`. `scaleFactors` may be NULL.
///
/// Optional in Fortran: `scaleFactors`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn Fieldml_BuildHermiteField(
    handle: FmlSessionHandle,
    mesh: FmlObjectHandle,
    name: *const c_char,
    componentCount: c_int,
    values: *const f64,
    scaleFactors: *const f64,
    isCoordinates: FmlBoolean,
) -> FmlObjectHandle {
    let (form, scale_factors) = (FieldForm::Hermite, scaleFactors);
    // SAFETY: the caller gives what `add_field` needs.
    unsafe {
        add_field(
            handle,
            NewField {
                mesh,
                name,
                form,
                components: componentCount,
                values,
                scale_factors,
                is_coordinates: isCoordinates,
            },
        )
    }
}

/// Creates a field that is constant within each element from `values[element][component]`, and
/// returns its evaluator.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn Fieldml_BuildElementField(
    handle: FmlSessionHandle,
    mesh: FmlObjectHandle,
    name: *const c_char,
    componentCount: c_int,
    values: *const f64,
) -> FmlObjectHandle {
    let (form, scale_factors) = (FieldForm::PerElement, std::ptr::null());
    // SAFETY: the caller gives what `add_field` needs.
    unsafe {
        add_field(
            handle,
            NewField {
                mesh,
                name,
                form,
                components: componentCount,
                values,
                scale_factors,
                is_coordinates: 0,
            },
        )
    }
}
