//! Open fields: evaluating, locating and integrating.

use super::shapes::FmlShape;
use crate::capi::boundary::Answer;
use crate::capi::handles::Handles;
use crate::capi::prelude::*;
use crate::field::{FieldOptions, OpenField};
use crate::limits::product;

/// A field that is open for evaluation. Any number of threads may use it at once.
pub type FmlFieldHandle = i32;

pub(super) static FIELDS: Handles<OpenField> = Handles::new("field");

pub(super) fn with_field<T: Answer>(
    field: FmlFieldHandle,
    body: impl FnOnce(&OpenField) -> Result<T>,
) -> T::C {
    answer(|| body(&*FIELDS.get(field)?))
}

/// Room for values, and for derivatives if the caller wants them.
unsafe fn results<'a>(
    field: &OpenField,
    points: usize,
    values: *mut f64,
    derivatives: *mut f64,
    position: u8,
) -> Result<(&'a mut [f64], Option<&'a mut [f64]>)> {
    let len = product([points, field.components()])?;
    // SAFETY: the caller gives room for the values, and NULL or room for the derivatives.
    unsafe {
        let derivatives = (!derivatives.is_null())
            .then(|| slice_mut(derivatives, product([len, field.dimension()])?, position + 1));
        Ok((slice_mut(values, len, position)?, derivatives.transpose()?))
    }
}

fn rule(degree: c_int) -> Option<usize> {
    degree.try_into().ok()
}

/// Opens an evaluator as a field, or returns -1. One that varies with time is taken at time 0. The
/// field keeps what it needs: it outlives its session, and later changes do not reach it.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_OpenField(
    handle: FmlSessionHandle,
    evaluator: FmlObjectHandle,
) -> FmlFieldHandle {
    Fieldml_OpenFieldAtTime(handle, evaluator, 0.0)
}

/// Opens a field at a time. A series is linear between its steps, and constant outside them.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_OpenFieldAtTime(
    handle: FmlSessionHandle,
    evaluator: FmlObjectHandle,
    time: f64,
) -> FmlFieldHandle {
    query_region(handle, |model| {
        FIELDS.insert(
            model.analysed()?.open_field_at(ObjectId(evaluator), time).positions(&[("time", 3)])?,
        )
    })
}

/// Opens a field at a time, on its region's mesh of `dimension`. A face or line where the field is
/// not defined takes it from the parent with the lowest identifier that has it.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_OpenFieldOnMesh(
    handle: FmlSessionHandle,
    evaluator: FmlObjectHandle,
    dimension: c_int,
    time: f64,
) -> FmlFieldHandle {
    query_region(handle, |model| {
        let options = FieldOptions::new().mesh_dimension(count(dimension, 3)?).time(time);
        FIELDS.insert(
            model
                .analysed()?
                .open(ObjectId(evaluator), &options)
                .positions(&[("dimension", 3), ("time", 4)])?,
        )
    })
}

/// Ends a field.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_CloseField(field: FmlFieldHandle) -> FmlErrorNumber {
    answer(|| FIELDS.remove(field).map(drop))
}

/// Returns the number of xi coordinates.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_GetFieldDimension(field: FmlFieldHandle) -> c_int {
    with_field(field, |open| Ok(open.dimension()))
}

/// Returns the number of values at each point.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_GetFieldComponentCount(field: FmlFieldHandle) -> c_int {
    with_field(field, |open| Ok(open.components()))
}

/// Returns 1 if the field is evaluated by the fast kernels, and 0 if by walking its graph, or if
/// it has faults in some elements.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_IsFieldCompiled(field: FmlFieldHandle) -> FmlBoolean {
    with_field(field, |open| Ok(open.is_compiled()))
}

/// Returns the number of elements in which the field is defined.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_GetFieldElementCount(field: FmlFieldHandle) -> c_int {
    with_field(field, |open| Ok(open.info().domain.elements.len()))
}

/// Gets the identifiers of those `elements[element]`, in ascending order.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn Fieldml_GetFieldElements(
    field: FmlFieldHandle,
    elements: *mut FmlEnsembleValue,
) -> FmlErrorNumber {
    // SAFETY: the caller gives `elements` the documented length.
    with_field(field, |open| unsafe { put_members(&open.info().domain.elements, elements, 2) })
}

/// Gets `shapes[element]` for each of those elements.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn Fieldml_GetFieldShapes(
    field: FmlFieldHandle,
    shapes: *mut FmlShape,
) -> FmlErrorNumber {
    // SAFETY: the caller gives `shapes` the documented length.
    with_field(field, |open| unsafe {
        let out = slice_mut(shapes, open.info().domain.elements.len(), 2)?;
        for (out, element) in out.iter_mut().zip(open.elements()) {
            *out = open.shape(element)? as FmlShape;
        }
        Ok(())
    })
}

/// Evaluates at `count` points. Point `i` is `xi[i][dimension]` in `elements[i]`. Gives
/// `values[count][components]` and `derivatives[count][dimension][components]`. `derivatives` may
/// be NULL. Outside its element, xi extrapolates.
///
/// Optional in Fortran: `derivatives`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn Fieldml_EvaluateField(
    field: FmlFieldHandle,
    count: i64,
    elements: *const FmlEnsembleValue,
    xi: *const f64,
    values: *mut f64,
    derivatives: *mut f64,
) -> FmlErrorNumber {
    // SAFETY: the caller gives `elements`, `xi`, `values` and `derivatives` the documented length.
    with_field(field, |open| unsafe {
        let (field, count) = (open, self::count(count, 2)?);
        let (elements, xi) =
            (slice(elements, count, 3)?, slice(xi, product([count, field.dimension()])?, 4)?);
        let (values, derivatives) = results(field, count, values, derivatives, 5)?;
        field.evaluate(elements, xi, values, derivatives)
    })
}

/// Evaluates at the same `xi[pointCount][dimension]` in each of `elements[elementCount]`, which is
/// much faster. Gives `values[elementCount][pointCount][components]` and
/// `derivatives[elementCount][pointCount][dimension][components]`. `derivatives` may be NULL.
///
/// Optional in Fortran: `derivatives`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn Fieldml_TabulateField(
    field: FmlFieldHandle,
    elementCount: i64,
    elements: *const FmlEnsembleValue,
    pointCount: c_int,
    xi: *const f64,
    values: *mut f64,
    derivatives: *mut f64,
) -> FmlErrorNumber {
    // SAFETY: the caller gives `elements`, `xi`, `values` and `derivatives` the documented length.
    with_field(field, |open| unsafe {
        let (field, elements, points) =
            (open, slice(elements, count(elementCount, 2)?, 3)?, count(pointCount, 4)?);
        let xi = slice(xi, product([points, field.dimension()])?, 5)?;
        let (values, derivatives) =
            results(field, product([elements.len(), points])?, values, derivatives, 6)?;
        field.tabulate(elements, xi, values, derivatives)
    })
}

/// Finds where a coordinate field has the Cartesian `points[count][components]`, giving
/// `elements[count]` and `xi[count][dimension]`. A point outside the mesh gets the element -1, and
/// is no error. The first call builds a spatial index.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn Fieldml_LocatePoints(
    coordinates: FmlFieldHandle,
    count: i64,
    points: *const f64,
    elements: *mut FmlEnsembleValue,
    xi: *mut f64,
) -> FmlErrorNumber {
    // SAFETY: the caller gives `points`, `elements` and `xi` the documented length.
    with_field(coordinates, |open| unsafe {
        let (field, count) = (open, self::count(count, 2)?);
        let points = slice(points, product([count, field.components()])?, 3)?;
        field.locate(
            points,
            slice_mut(elements, count, 4)?,
            slice_mut(xi, product([count, field.dimension()])?, 5)?,
        )
    })
}

/// Differentiates with respect to the Cartesian position that `coordinates` gives, at
/// `xi[count][dimension]` in `elements[count]`. Gives `gradients[count][coordinate][component]`. On a
/// line or a surface this is the gradient along it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn Fieldml_EvaluateFieldGradient(
    field: FmlFieldHandle,
    coordinates: FmlFieldHandle,
    count: i64,
    elements: *const FmlEnsembleValue,
    xi: *const f64,
    gradients: *mut f64,
) -> FmlErrorNumber {
    // SAFETY: the caller gives `elements`, `xi` and `gradients` the documented length.
    with_field(field, |open| unsafe {
        let (field, coordinates, count) =
            (open, &*FIELDS.get(coordinates)?, self::count(count, 3)?);
        let (elements, xi) =
            (slice(elements, count, 4)?, slice(xi, product([count, field.dimension()])?, 5)?);
        let gradients = slice_mut(
            gradients,
            product([count, coordinates.components(), field.components()])?,
            6,
        )?;
        field.gradient(coordinates, elements, xi, gradients).positions(&[("coordinates", 2)])
    })
}

/// Gives `integrals[component]` over the field's elements. The Gauss rule is exact up to
/// `degree` in each direction. With -1 it is exact for a polynomial, and is otherwise raised until
/// the result settles.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn Fieldml_IntegrateField(
    field: FmlFieldHandle,
    coordinates: FmlFieldHandle,
    degree: c_int,
    integrals: *mut f64,
) -> FmlErrorNumber {
    // SAFETY: the caller gives `integrals` the documented length.
    with_field(field, |open| unsafe {
        let out = slice_mut(integrals, open.components(), 4)?;
        out.copy_from_slice(
            &open
                .integrate(&*FIELDS.get(coordinates)?, rule(degree))
                .positions(&[("coordinates", 2)])?,
        );
        Ok(())
    })
}

/// Gives the length, area or volume of a coordinate field's elements, in `measure[0]`. `degree` is
/// as for `Fieldml_IntegrateField`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn Fieldml_MeasureField(
    coordinates: FmlFieldHandle,
    degree: c_int,
    measure: *mut f64,
) -> FmlErrorNumber {
    // SAFETY: the caller gives `measure` the documented length.
    with_field(coordinates, |open| unsafe {
        slice_mut(measure, 1, 3)?[0] = open.measure(rule(degree))?;
        Ok(())
    })
}
