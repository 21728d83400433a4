//! Arguments and binds.

use crate::capi::prelude::*;

fn bind(
    model: &ObjectStore,
    id: FmlObjectHandle,
    position: c_int,
) -> Result<Option<(&ObjectId, &ObjectId)>> {
    let binds = &model.binder(ObjectId(id))?.binds;
    Ok(index(position).and_then(|index| binds.get_index(index)))
}

/// Declares that an argument or external evaluator is a function of the argument
/// `evaluatorHandle`.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_AddArgument(
    handle: FmlSessionHandle,
    objectHandle: FmlObjectHandle,
    evaluatorHandle: FmlObjectHandle,
) -> FmlErrorNumber {
    edit(handle, |model| {
        model
            .add_argument(ObjectId(objectHandle), ObjectId(evaluatorHandle))
            .positions(&[("argument", 3)])
    })
}

/// Returns how many arguments an evaluator uses and binds (`isBound` 1) or leaves free (`isBound`
/// 0). With `isUsed` 0 the answer is always 0.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_GetArgumentCount(
    handle: FmlSessionHandle,
    objectHandle: FmlObjectHandle,
    isBound: FmlBoolean,
    isUsed: FmlBoolean,
) -> c_int {
    query(handle, |model| {
        Ok(model.arguments(ObjectId(objectHandle), isBound != 0, isUsed != 0)?.len())
    })
}

/// Returns one of those arguments. They are in the order of their handles.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_GetArgument(
    handle: FmlSessionHandle,
    objectHandle: FmlObjectHandle,
    argumentIndex: c_int,
    isBound: FmlBoolean,
    isUsed: FmlBoolean,
) -> FmlObjectHandle {
    query(handle, |model| {
        let arguments = model.arguments(ObjectId(objectHandle), isBound != 0, isUsed != 0)?;
        nth(&arguments, argumentIndex)
            .copied()
            .ok_or_else(|| error!(Argument(3), "there is no argument {argumentIndex}"))
    })
}

/// Within a reference, piecewise or aggregate evaluator, gives an argument the value of
/// `sourceHandle`.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_SetBind(
    handle: FmlSessionHandle,
    objectHandle: FmlObjectHandle,
    argumentHandle: FmlObjectHandle,
    sourceHandle: FmlObjectHandle,
) -> FmlErrorNumber {
    edit(handle, |model| {
        model
            .set_bind(ObjectId(objectHandle), ObjectId(argumentHandle), ObjectId(sourceHandle))
            .positions(&[("argument", 3)])
    })
}

/// Returns the number of binds, among which an aggregate's index does not count.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_GetBindCount(
    handle: FmlSessionHandle,
    objectHandle: FmlObjectHandle,
) -> c_int {
    query(handle, |model| Ok(model.binder(ObjectId(objectHandle))?.binds.len()))
}

/// Returns the argument of a bind, or -1 with no error.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_GetBindArgument(
    handle: FmlSessionHandle,
    objectHandle: FmlObjectHandle,
    bindIndex: c_int,
) -> FmlObjectHandle {
    query(handle, |model| Ok(bind(model, objectHandle, bindIndex)?.map(|(&argument, _)| argument)))
}

/// Returns the source of a bind, or -1 with no error.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_GetBindEvaluator(
    handle: FmlSessionHandle,
    objectHandle: FmlObjectHandle,
    bindIndex: c_int,
) -> FmlObjectHandle {
    query(handle, |model| Ok(bind(model, objectHandle, bindIndex)?.map(|(_, &source)| source)))
}

/// Returns the source that is bound to an argument, or -1 with no error.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_GetBindByArgument(
    handle: FmlSessionHandle,
    objectHandle: FmlObjectHandle,
    argumentHandle: FmlObjectHandle,
) -> FmlObjectHandle {
    query(handle, |model| {
        Ok(model.binder(ObjectId(objectHandle))?.binds.get(&ObjectId(argumentHandle)).copied())
    })
}
