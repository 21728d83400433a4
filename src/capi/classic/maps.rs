//! The delegates of piecewise evaluators and aggregates, and index evaluators.

use crate::capi::prelude::*;

fn entry(
    model: &ObjectStore,
    id: FmlObjectHandle,
    position: c_int,
) -> Result<Option<(&i32, &ObjectId)>> {
    let entries = &model.choice(ObjectId(id))?.entries;
    Ok(index(position).and_then(|index| entries.get_index(index)))
}

/// Sets the delegate for one value of the index. Giving the default delegate removes the entry.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_SetEvaluator(
    handle: FmlSessionHandle,
    objectHandle: FmlObjectHandle,
    element: FmlEnsembleValue,
    evaluator: FmlObjectHandle,
) -> FmlErrorNumber {
    edit(handle, |model| {
        model
            .set_entry(ObjectId(objectHandle), element, ObjectId(evaluator))
            .positions(&[("delegate", 3)])
    })
}

/// Sets the delegate for the values that have no entry.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_SetDefaultEvaluator(
    handle: FmlSessionHandle,
    objectHandle: FmlObjectHandle,
    evaluator: FmlObjectHandle,
) -> FmlErrorNumber {
    edit(handle, |model| {
        model.set_default(ObjectId(objectHandle), ObjectId(evaluator)).positions(&[("delegate", 3)])
    })
}

/// Returns the default delegate, or -1 with no error.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_GetDefaultEvaluator(
    handle: FmlSessionHandle,
    objectHandle: FmlObjectHandle,
) -> FmlObjectHandle {
    query(handle, |model| Ok(model.choice(ObjectId(objectHandle))?.default))
}

/// Returns the number of entries. They keep the order in which they were first set.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_GetEvaluatorCount(
    handle: FmlSessionHandle,
    objectHandle: FmlObjectHandle,
) -> c_int {
    query(handle, |model| Ok(model.choice(ObjectId(objectHandle))?.entries.len()))
}

/// Returns the index value of an entry, or -1 with no error.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_GetEvaluatorElement(
    handle: FmlSessionHandle,
    objectHandle: FmlObjectHandle,
    evaluatorIndex: c_int,
) -> FmlEnsembleValue {
    query(handle, |model| {
        Ok(entry(model, objectHandle, evaluatorIndex)?.map_or(-1, |(&key, _)| key))
    })
}

/// Returns the delegate of an entry, or -1 with no error.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_GetEvaluator(
    handle: FmlSessionHandle,
    objectHandle: FmlObjectHandle,
    evaluatorIndex: c_int,
) -> FmlObjectHandle {
    query(handle, |model| {
        Ok(entry(model, objectHandle, evaluatorIndex)?.map(|(_, &delegate)| delegate))
    })
}

/// Returns the delegate for a value of the index, which may be the default if `allowDefault` is 1,
/// or -1 with no error.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_GetElementEvaluator(
    handle: FmlSessionHandle,
    objectHandle: FmlObjectHandle,
    elementNumber: FmlEnsembleValue,
    allowDefault: FmlBoolean,
) -> FmlObjectHandle {
    query(handle, |model| {
        let choice = model.choice(ObjectId(objectHandle))?;
        Ok(if allowDefault == 1 {
            choice.delegate(elementNumber)
        } else {
            choice.entries.get(&elementNumber).copied()
        })
    })
}

/// Sets index 1 of a piecewise evaluator or an aggregate, or replaces an index of a parameter
/// evaluator, which then has no order.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_SetIndexEvaluator(
    handle: FmlSessionHandle,
    objectHandle: FmlObjectHandle,
    index: c_int,
    evaluatorHandle: FmlObjectHandle,
) -> FmlErrorNumber {
    edit(handle, |model| {
        model
            .set_index_evaluator(ObjectId(objectHandle), index, ObjectId(evaluatorHandle))
            .positions(&[("position", 3), ("index", 4)])
    })
}

/// Returns the number of a parameter evaluator's indexes, or 1 for a piecewise evaluator or an
/// aggregate.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_GetIndexEvaluatorCount(
    handle: FmlSessionHandle,
    objectHandle: FmlObjectHandle,
) -> c_int {
    query(handle, |model| Ok(model.index_evaluators(ObjectId(objectHandle))?.len()))
}

/// Returns an index, or -1 with no error if it is not set. Sparse indexes come before dense ones.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_GetIndexEvaluator(
    handle: FmlSessionHandle,
    objectHandle: FmlObjectHandle,
    indexNumber: c_int,
) -> FmlObjectHandle {
    query(handle, |model| {
        model.index_evaluator(ObjectId(objectHandle), indexNumber).positions(&[("position", 3)])
    })
}
