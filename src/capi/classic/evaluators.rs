//! The seven kinds of evaluator.

use crate::capi::prelude::*;

/// Creates an input that other evaluators can bind. One of a mesh type comes with an argument for
/// its chart and one for its element, named after it and the mesh's parts.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn Fieldml_CreateArgumentEvaluator(
    handle: FmlSessionHandle,
    name: *const c_char,
    valueType: FmlObjectHandle,
) -> FmlObjectHandle {
    // SAFETY: the caller ends `name` with a NUL.
    edit(handle, |model| unsafe {
        model
            .create_argument(text(name, 2)?, ObjectId(valueType))
            .positions(&[("name", 2), ("value type", 3)])
    })
}

/// Creates an evaluator whose meaning is not in the document.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn Fieldml_CreateExternalEvaluator(
    handle: FmlSessionHandle,
    name: *const c_char,
    valueType: FmlObjectHandle,
) -> FmlObjectHandle {
    // SAFETY: the caller ends `name` with a NUL.
    edit(handle, |model| unsafe {
        model.create_external(text(name, 2)?, ObjectId(valueType)).positions(&[("value type", 3)])
    })
}

/// Creates a constant, and returns its handle. `literal` is not parsed until it is evaluated.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn Fieldml_CreateConstantEvaluator(
    handle: FmlSessionHandle,
    name: *const c_char,
    literal: *const c_char,
    valueType: FmlObjectHandle,
) -> c_int {
    // SAFETY: the caller ends `name` and `literal` with a NUL.
    edit(handle, |model| unsafe {
        model
            .create_constant(text(name, 2)?, text(literal, 3)?, ObjectId(valueType))
            .positions(&[("value type", 4)])
    })
}

/// Creates an evaluator that yields what `sourceEvaluator` does, and can bind its arguments.
/// `valueType` is the source's type, or a continuous type with at most one component.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn Fieldml_CreateReferenceEvaluator(
    handle: FmlSessionHandle,
    name: *const c_char,
    sourceEvaluator: FmlObjectHandle,
    valueType: FmlObjectHandle,
) -> FmlObjectHandle {
    // SAFETY: the caller ends `name` with a NUL.
    edit(handle, |model| unsafe {
        model
            .create_reference(text(name, 2)?, ObjectId(sourceEvaluator), Some(ObjectId(valueType)))
            .positions(&[("value type", 4)])
    })
}

/// Creates an evaluator that looks its value up in an array.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn Fieldml_CreateParameterEvaluator(
    handle: FmlSessionHandle,
    name: *const c_char,
    valueType: FmlObjectHandle,
) -> FmlObjectHandle {
    // SAFETY: the caller ends `name` with a NUL.
    edit(handle, |model| unsafe {
        model.create_parameters(text(name, 2)?, ObjectId(valueType)).positions(&[("value type", 3)])
    })
}

/// Creates an evaluator that lets the value of an index choose its delegate.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn Fieldml_CreatePiecewiseEvaluator(
    handle: FmlSessionHandle,
    name: *const c_char,
    valueType: FmlObjectHandle,
) -> FmlObjectHandle {
    // SAFETY: the caller ends `name` with a NUL.
    edit(handle, |model| unsafe {
        model.create_piecewise(text(name, 2)?, ObjectId(valueType)).positions(&[("value type", 3)])
    })
}

/// Creates an evaluator that makes a vector, with a delegate for each component.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn Fieldml_CreateAggregateEvaluator(
    handle: FmlSessionHandle,
    name: *const c_char,
    valueType: FmlObjectHandle,
) -> FmlObjectHandle {
    // SAFETY: the caller ends `name` with a NUL.
    edit(handle, |model| unsafe {
        model.create_aggregate(text(name, 2)?, ObjectId(valueType)).positions(&[("value type", 3)])
    })
}

/// Returns the type of an evaluator's value.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_GetValueType(
    handle: FmlSessionHandle,
    objectHandle: FmlObjectHandle,
) -> FmlObjectHandle {
    query(handle, |model| model.value_type(ObjectId(objectHandle)))
}

/// Returns a constant's literal.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_GetConstantEvaluatorValueString(
    handle: FmlSessionHandle,
    objectHandle: FmlObjectHandle,
) -> *mut c_char {
    query(handle, |model| new_string(model.constant_literal(ObjectId(objectHandle))?))
}

/// Copies a constant's literal.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn Fieldml_CopyConstantEvaluatorValueString(
    handle: FmlSessionHandle,
    objectHandle: FmlObjectHandle,
    buffer: *mut c_char,
    bufferLength: c_int,
) -> c_int {
    // SAFETY: the caller gives `buffer` the documented length.
    query(handle, |model| unsafe {
        let literal = model.constant_literal(ObjectId(objectHandle))?;
        copy_out(literal, buffer, bufferLength, 3).map(OrZero)
    })
}

/// Returns the evaluator to which a reference refers.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_GetReferenceSourceEvaluator(
    handle: FmlSessionHandle,
    objectHandle: FmlObjectHandle,
) -> FmlObjectHandle {
    query(handle, |model| model.reference_source(ObjectId(objectHandle)))
}
