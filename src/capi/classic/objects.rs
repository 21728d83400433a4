//! Objects and their names.

use crate::capi::prelude::*;
use crate::model::Kind;
use crate::model::persistent::PersistentList;

fn objects_of(model: &ObjectStore, kind: HandleTypeArg) -> Option<&PersistentList<ObjectId>> {
    nth(&Kind::ALL, kind).map(|&kind| model.objects_of(kind))
}

fn declared_name(model: &ObjectStore, id: FmlObjectHandle) -> Option<&str> {
    Some(&model.get(ObjectId(id))?.name)
}

/// Returns the number of objects in the session, those of imported documents included.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_GetTotalObjectCount(handle: FmlSessionHandle) -> c_int {
    query(handle, |model| Ok(model.objects().len()))
}

/// Returns the object at a position among all objects, or -1 with no error.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_GetObjectByIndex(
    handle: FmlSessionHandle,
    objectIndex: c_int,
) -> FmlObjectHandle {
    query(handle, |model| {
        Ok(Some(ObjectId(objectIndex.wrapping_sub(1))).filter(|&id| model.get(id).is_some()))
    })
}

/// Returns the number of objects of one kind, or -1 with no error for `FHT_UNKNOWN`.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_GetObjectCount(handle: FmlSessionHandle, r#type: HandleTypeArg) -> c_int {
    query(handle, |model| {
        Ok(if r#type == 0 {
            -1
        } else {
            objects_of(model, r#type).map_or(0, PersistentList::len) as c_int
        })
    })
}

/// Returns the object at a position among those of one kind.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_GetObject(
    handle: FmlSessionHandle,
    objectType: HandleTypeArg,
    objectIndex: c_int,
) -> FmlObjectHandle {
    query(handle, |model| {
        let found = objects_of(model, objectType).and_then(|all| all.get(index(objectIndex)?));
        found
            .copied()
            .ok_or_else(|| error!(Argument(3), "there is no object {objectIndex} of that kind"))
    })
}

/// Returns an object's kind.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_GetObjectType(
    handle: FmlSessionHandle,
    objectHandle: FmlObjectHandle,
) -> FieldmlHandleType {
    query(handle, |model| Ok(FieldmlHandleType::from(model.object(ObjectId(objectHandle))?.kind())))
}

/// Returns the object that the region declares or imports under `name`, or -1 with no error.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn Fieldml_GetObjectByName(
    handle: FmlSessionHandle,
    name: *const c_char,
) -> FmlObjectHandle {
    // SAFETY: the caller ends `name` with a NUL.
    query_region(handle, |model| unsafe {
        Ok(str::from_utf8(bytes(name, 2)?).ok().and_then(|name| model.find(name)))
    })
}

/// Returns the first object that any loaded document declares under `name`, or -1 with no error.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn Fieldml_GetObjectByDeclaredName(
    handle: FmlSessionHandle,
    name: *const c_char,
) -> FmlObjectHandle {
    // SAFETY: the caller ends `name` with a NUL.
    query(handle, |model| unsafe {
        Ok(str::from_utf8(bytes(name, 2)?).ok().and_then(|name| model.find_declared(name)))
    })
}

/// Returns whether the region can refer to an object or, if `isDeclaredOnly` is 1, whether it
/// declares the object itself.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_IsObjectLocal(
    handle: FmlSessionHandle,
    objectHandle: FmlObjectHandle,
    isDeclaredOnly: FmlBoolean,
) -> FmlBoolean {
    let mut is_session = false;
    let is_local = with_session(handle, |session| {
        is_session = true;
        let (model, id) = (session.region()?, ObjectId(objectHandle));
        Ok(if isDeclaredOnly == 1 {
            model.live.is_declared_here(id)
        } else {
            model.local_name(id).is_some()
        })
    });
    if is_session { is_local.max(0) } else { is_local }
}

/// Returns an object's name in the region, or NULL with no error if it has none.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_GetObjectName(
    handle: FmlSessionHandle,
    objectHandle: FmlObjectHandle,
) -> *mut c_char {
    query_region(handle, |model| {
        model.local_name(ObjectId(objectHandle)).map_or(Ok(std::ptr::null_mut()), new_string)
    })
}

/// Copies an object's name in the region.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn Fieldml_CopyObjectName(
    handle: FmlSessionHandle,
    objectHandle: FmlObjectHandle,
    buffer: *mut c_char,
    bufferLength: c_int,
) -> c_int {
    // SAFETY: the caller gives `buffer` the documented length.
    query_region(handle, |model| unsafe {
        let name = model.local_name(ObjectId(objectHandle));
        name.map_or(Ok(0), |name| copy_out(name, buffer, bufferLength, 3)).map(OrZero)
    })
}

/// Returns an object's name in the document that declares it, or NULL with no error.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_GetObjectDeclaredName(
    handle: FmlSessionHandle,
    objectHandle: FmlObjectHandle,
) -> *mut c_char {
    query(handle, |model| {
        declared_name(model, objectHandle).map_or(Ok(std::ptr::null_mut()), new_string)
    })
}

/// Copies an object's name in the document that declares it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn Fieldml_CopyObjectDeclaredName(
    handle: FmlSessionHandle,
    objectHandle: FmlObjectHandle,
    buffer: *mut c_char,
    bufferLength: c_int,
) -> c_int {
    // SAFETY: the caller gives `buffer` the documented length.
    query(handle, |model| unsafe {
        let name = declared_name(model, objectHandle);
        name.map_or(Ok(0), |name| copy_out(name, buffer, bufferLength, 3)).map(OrZero)
    })
}

/// Attaches an integer of the caller's to an object. It starts at 0, and is never saved.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_SetObjectInt(
    handle: FmlSessionHandle,
    objectHandle: FmlObjectHandle,
    value: c_int,
) -> FmlErrorNumber {
    with_session(handle, |session| {
        session.objects_mut().set_client_value(ObjectId(objectHandle), value)
    })
}

/// Returns that integer, or 0 on failure.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_GetObjectInt(
    handle: FmlSessionHandle,
    objectHandle: FmlObjectHandle,
) -> c_int {
    query(handle, |model| Ok(OrZero(model.object(ObjectId(objectHandle))?.client_value)))
}
