//! Parameter evaluators.

use crate::capi::prelude::*;
use crate::model::Description;

/// Makes a parameter evaluator dense or DOK. This can be done once.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_SetParameterDataDescription(
    handle: FmlSessionHandle,
    objectHandle: FmlObjectHandle,
    description: DescriptionTypeArg,
) -> FmlErrorNumber {
    edit(handle, |model| {
        let description = nth(&[Description::Dense, Description::Keyed], description).copied();
        model.set_description(ObjectId(objectHandle), description)
    })
}

/// Returns whether a parameter evaluator is dense or DOK.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_GetParameterDataDescription(
    handle: FmlSessionHandle,
    objectHandle: FmlObjectHandle,
) -> FieldmlDataDescriptionType {
    query(handle, |model| {
        Ok(FieldmlDataDescriptionType::from(model.parameters(ObjectId(objectHandle))?.description))
    })
}

/// Sets the array that holds a parameter evaluator's values, or the members of an ensemble or
/// mesh.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_SetDataSource(
    handle: FmlSessionHandle,
    objectHandle: FmlObjectHandle,
    dataSource: FmlObjectHandle,
) -> FmlErrorNumber {
    with_session(handle, |session| {
        session
            .objects_mut()
            .set_data_source(ObjectId(objectHandle), ObjectId(dataSource))
            .positions(&[("source", 3)])
    })
}

/// Returns that array, or -1 with no error if there is none yet.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_GetDataSource(
    handle: FmlSessionHandle,
    objectHandle: FmlObjectHandle,
) -> FmlObjectHandle {
    query(handle, |model| model.data_source(ObjectId(objectHandle)))
}

/// Sets the array of rank 2 that holds a DOK parameter evaluator's keys, one to a row.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_SetKeyDataSource(
    handle: FmlSessionHandle,
    objectHandle: FmlObjectHandle,
    dataSource: FmlObjectHandle,
) -> FmlErrorNumber {
    edit(handle, |model| {
        model
            .set_key_source(ObjectId(objectHandle), ObjectId(dataSource))
            .positions(&[("source", 3)])
    })
}

/// Returns that array, or -1 with no error if there is none yet.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_GetKeyDataSource(
    handle: FmlSessionHandle,
    objectHandle: FmlObjectHandle,
) -> FmlObjectHandle {
    query(handle, |model| Ok(model.described(ObjectId(objectHandle), true)?.keys))
}

/// Adds a dense index, which varies faster than those before it. `orderHandle` is an array of rank
/// 1 that lists the members in the order of the data, or -1 for ascending order.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_AddDenseIndexEvaluator(
    handle: FmlSessionHandle,
    objectHandle: FmlObjectHandle,
    indexHandle: FmlObjectHandle,
    orderHandle: FmlObjectHandle,
) -> FmlErrorNumber {
    with_session(handle, |session| {
        let order = Some(ObjectId(orderHandle)).filter(|&order| order != ObjectId::NONE);
        session
            .objects_mut()
            .add_dense_index(ObjectId(objectHandle), ObjectId(indexHandle), order)
            .positions(&[("index", 3), ("order", 4)])
    })
}

/// Adds a sparse index to a DOK parameter evaluator.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_AddSparseIndexEvaluator(
    handle: FmlSessionHandle,
    objectHandle: FmlObjectHandle,
    indexHandle: FmlObjectHandle,
) -> FmlErrorNumber {
    edit(handle, |model| {
        model
            .add_sparse_index(ObjectId(objectHandle), ObjectId(indexHandle))
            .positions(&[("index", 3)])
    })
}

/// Returns the number of sparse or of dense indexes.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_GetParameterIndexCount(
    handle: FmlSessionHandle,
    objectHandle: FmlObjectHandle,
    isSparse: FmlBoolean,
) -> c_int {
    query(handle, |model| model.parameter_index_count(ObjectId(objectHandle), isSparse != 0))
}

/// Returns a sparse or a dense index.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_GetParameterIndexEvaluator(
    handle: FmlSessionHandle,
    objectHandle: FmlObjectHandle,
    index: c_int,
    isSparse: FmlBoolean,
) -> FmlObjectHandle {
    query(handle, |model| {
        Ok(model.parameter_index(ObjectId(objectHandle), index, isSparse != 0)?.0)
    })
}

/// Returns the array that orders a dense index, or -1 with no error if there is none.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_GetParameterIndexOrder(
    handle: FmlSessionHandle,
    objectHandle: FmlObjectHandle,
    index: c_int,
) -> FmlObjectHandle {
    query(handle, |model| Ok(model.parameter_index(ObjectId(objectHandle), index, false)?.1))
}
