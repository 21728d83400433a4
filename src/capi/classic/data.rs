//! Data resources and data sources.

use crate::capi::prelude::*;
use crate::model::{Content, Extent};

unsafe fn put_text(
    handle: FmlSessionHandle,
    id: FmlObjectHandle,
    data: *const c_char,
    length: c_int,
    append: bool,
) -> FmlErrorNumber {
    edit(handle, |model| {
        if data.is_null() {
            return Err(error!(Argument(3), "argument 3 is NULL"));
        }
        // SAFETY: the caller gives `length` bytes.
        let data = unsafe { slice(data.cast::<u8>(), count(length, 4)?, 3) }?;
        model.set_inline_text(ObjectId(id), data, append)
    })
}

unsafe fn set_extent(
    handle: FmlSessionHandle,
    id: FmlObjectHandle,
    which: Extent,
    values: *mut c_int,
) -> FmlErrorNumber {
    with_session(handle, |session| {
        // SAFETY: the caller gives a value for each dimension.
        let values = unsafe { slice(values, session.objects().source(ObjectId(id))?.rank(), 3) }?;
        session.objects_mut().set_extent(ObjectId(id), which, values).positions(&[("extents", 3)])
    })
}

unsafe fn get_extent(
    handle: FmlSessionHandle,
    id: FmlObjectHandle,
    which: Extent,
    values: *mut c_int,
) -> FmlErrorNumber {
    query(handle, |model| {
        let extent = model.source(ObjectId(id))?.extent(which);
        // SAFETY: the caller gives room for a value for each dimension.
        let values = unsafe { slice_mut(values, extent.len(), 3) }?;
        // The model accepts no extent that an `int` cannot hold.
        values.iter_mut().zip(extent).for_each(|(value, &number)| *value = number as c_int);
        Ok(())
    })
}

/// Creates a resource that is a file. Arrays can be opened if `format` is `PLAIN_TEXT`, `HDF5` or
/// `PHDF5`. As in the reference, a NULL `href` counts as argument 3, and a NULL `format` as
/// argument 4.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn Fieldml_CreateHrefDataResource(
    handle: FmlSessionHandle,
    name: *const c_char,
    format: *const c_char,
    href: *const c_char,
) -> FmlObjectHandle {
    // SAFETY: the caller ends `name`, `format` and `href` with a NUL.
    edit(handle, |model| unsafe {
        let (name, href) = (text(name, 2)?, text(href, 3)?);
        model.create_href_resource(name, text(format, 4)?, href, None)
    })
}

/// Creates an empty resource whose text is kept in the document.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn Fieldml_CreateInlineDataResource(
    handle: FmlSessionHandle,
    name: *const c_char,
) -> FmlObjectHandle {
    // SAFETY: the caller ends `name` with a NUL.
    edit(handle, |model| unsafe {
        model.create_inline_resource(text(name, 2)?, Default::default(), 0)
    })
}

/// Returns whether a resource is a file or inline.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_GetDataResourceType(
    handle: FmlSessionHandle,
    objectHandle: FmlObjectHandle,
) -> FieldmlDataResourceType {
    query(handle, |model| {
        Ok(match model.resource(ObjectId(objectHandle))?.content {
            Content::Href { .. } => FieldmlDataResourceType::FML_DATA_RESOURCE_HREF,
            Content::Inline(_) => FieldmlDataResourceType::FML_DATA_RESOURCE_INLINE,
        })
    })
}

/// Returns a resource's href, as it was given.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_GetDataResourceHref(
    handle: FmlSessionHandle,
    objectHandle: FmlObjectHandle,
) -> *mut c_char {
    query(handle, |model| new_string(model.resource_href(ObjectId(objectHandle))?))
}

/// Copies a resource's href.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn Fieldml_CopyDataResourceHref(
    handle: FmlSessionHandle,
    objectHandle: FmlObjectHandle,
    buffer: *mut c_char,
    bufferLength: c_int,
) -> c_int {
    // SAFETY: the caller gives `buffer` the documented length.
    query(handle, |model| unsafe {
        copy_out(model.resource_href(ObjectId(objectHandle))?, buffer, bufferLength, 3).map(OrZero)
    })
}

/// Returns a resource's format, which is `PLAIN_TEXT` if it is inline.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_GetDataResourceFormat(
    handle: FmlSessionHandle,
    objectHandle: FmlObjectHandle,
) -> *mut c_char {
    query(handle, |model| new_string(model.resource_format(ObjectId(objectHandle))?))
}

/// Copies a resource's format.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn Fieldml_CopyDataResourceFormat(
    handle: FmlSessionHandle,
    objectHandle: FmlObjectHandle,
    buffer: *mut c_char,
    bufferLength: c_int,
) -> c_int {
    // SAFETY: the caller gives `buffer` the documented length.
    query(handle, |model| unsafe {
        let format = model.resource_format(ObjectId(objectHandle))?;
        copy_out(format, buffer, bufferLength, 3).map(OrZero)
    })
}

/// Replaces the text of an inline resource with `length` bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn Fieldml_SetInlineData(
    handle: FmlSessionHandle,
    objectHandle: FmlObjectHandle,
    data: *const c_char,
    length: c_int,
) -> FmlErrorNumber {
    // SAFETY: the caller gives `length` bytes.
    unsafe { put_text(handle, objectHandle, data, length, false) }
}

/// Appends `length` bytes to the text of an inline resource.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn Fieldml_AddInlineData(
    handle: FmlSessionHandle,
    objectHandle: FmlObjectHandle,
    data: *const c_char,
    length: c_int,
) -> FmlErrorNumber {
    // SAFETY: the caller gives `length` bytes.
    unsafe { put_text(handle, objectHandle, data, length, true) }
}

/// Returns the number of bytes in the text of an inline resource.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_GetInlineDataLength(
    handle: FmlSessionHandle,
    objectHandle: FmlObjectHandle,
) -> c_int {
    query(handle, |model| Ok(model.inline(ObjectId(objectHandle))?.text()?.len()))
}

/// Returns the text of an inline resource.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_GetInlineData(
    handle: FmlSessionHandle,
    objectHandle: FmlObjectHandle,
) -> *mut c_char {
    query(handle, |model| new_string(model.inline(ObjectId(objectHandle))?.text()?))
}

/// Copies the text of an inline resource from a byte `offset`, counted from 0. At or past the end
/// it returns 0, and a failure returns -1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn Fieldml_CopyInlineData(
    handle: FmlSessionHandle,
    objectHandle: FmlObjectHandle,
    buffer: *mut c_char,
    bufferLength: c_int,
    offset: c_int,
) -> c_int {
    // SAFETY: the caller gives `buffer` the documented length.
    query(handle, |model| unsafe {
        let text = model.inline(ObjectId(objectHandle))?.text()?;
        let rest = text.get(count(offset, 5)?..).filter(|rest| !rest.is_empty());
        rest.map_or(Ok(0), |rest| copy_out(rest, buffer, bufferLength, 3))
    })
}

/// Creates an array within a resource. `location` is the line on which it starts in text, counted
/// from 1, or its path in an HDF5 file.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn Fieldml_CreateArrayDataSource(
    handle: FmlSessionHandle,
    name: *const c_char,
    resourceHandle: FmlObjectHandle,
    location: *const c_char,
    rank: c_int,
) -> FmlObjectHandle {
    // SAFETY: the caller ends `name` and `location` with a NUL.
    edit(handle, |model| unsafe {
        model
            .create_source(text(name, 2)?, ObjectId(resourceHandle), text(location, 4)?, rank)
            .positions(&[("rank", 5)])
    })
}

/// Returns the number of arrays in a resource.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_GetDataSourceCount(
    handle: FmlSessionHandle,
    objectHandle: FmlObjectHandle,
) -> c_int {
    query(handle, |model| Ok(model.resource(ObjectId(objectHandle))?.sources.len()))
}

/// Returns an array of a resource. Here `index` counts from 0.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_GetDataSourceByIndex(
    handle: FmlSessionHandle,
    objectHandle: FmlObjectHandle,
    index: c_int,
) -> FmlObjectHandle {
    query(handle, |model| {
        let found = nth(&model.resource(ObjectId(objectHandle))?.sources, index.saturating_add(1));
        found.copied().ok_or_else(|| error!(Argument(3), "the resource has no array {index}"))
    })
}

/// Returns the resource of an array, or -1 with no error if that has no name in this region.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_GetDataSourceResource(
    handle: FmlSessionHandle,
    objectHandle: FmlObjectHandle,
) -> FmlObjectHandle {
    query_region(handle, |model| {
        Ok(Some(model.source(ObjectId(objectHandle))?.resource)
            .filter(|&id| model.local_name(id).is_some()))
    })
}

/// Returns `FML_DATA_SOURCE_ARRAY` for any data source.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_GetDataSourceType(
    handle: FmlSessionHandle,
    objectHandle: FmlObjectHandle,
) -> FieldmlDataSourceType {
    query(handle, |model| {
        model.source(ObjectId(objectHandle)).map(|_| FieldmlDataSourceType::FML_DATA_SOURCE_ARRAY)
    })
}

/// Returns an array's location.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_GetArrayDataSourceLocation(
    handle: FmlSessionHandle,
    objectHandle: FmlObjectHandle,
) -> *mut c_char {
    query(handle, |model| new_string(&model.source(ObjectId(objectHandle))?.window.location))
}

/// Copies an array's location.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn Fieldml_CopyArrayDataSourceLocation(
    handle: FmlSessionHandle,
    objectHandle: FmlObjectHandle,
    buffer: *mut c_char,
    bufferLength: c_int,
) -> c_int {
    // SAFETY: the caller gives `buffer` the documented length.
    query(handle, |model| unsafe {
        let location = &model.source(ObjectId(objectHandle))?.window.location;
        copy_out(location, buffer, bufferLength, 3).map(OrZero)
    })
}

/// Returns an array's number of dimensions.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_GetArrayDataSourceRank(
    handle: FmlSessionHandle,
    objectHandle: FmlObjectHandle,
) -> c_int {
    query(handle, |model| Ok(model.source(ObjectId(objectHandle))?.rank()))
}

/// Sets the extents of the array as it is stored, one for each dimension and slowest first.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn Fieldml_SetArrayDataSourceRawSizes(
    handle: FmlSessionHandle,
    objectHandle: FmlObjectHandle,
    sizes: *mut c_int,
) -> FmlErrorNumber {
    // SAFETY: the caller gives a value for each dimension.
    unsafe { set_extent(handle, objectHandle, Extent::RawSizes, sizes) }
}

/// Gets those extents, which are 0 until they are set.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn Fieldml_GetArrayDataSourceRawSizes(
    handle: FmlSessionHandle,
    objectHandle: FmlObjectHandle,
    sizes: *mut c_int,
) -> FmlErrorNumber {
    // SAFETY: the caller gives room for a value for each dimension.
    unsafe { get_extent(handle, objectHandle, Extent::RawSizes, sizes) }
}

/// Sets where the part of the stored array that the source shows begins, counted from 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn Fieldml_SetArrayDataSourceOffsets(
    handle: FmlSessionHandle,
    objectHandle: FmlObjectHandle,
    offsets: *mut c_int,
) -> FmlErrorNumber {
    // SAFETY: the caller gives a value for each dimension.
    unsafe { set_extent(handle, objectHandle, Extent::Offsets, offsets) }
}

/// Gets those offsets.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn Fieldml_GetArrayDataSourceOffsets(
    handle: FmlSessionHandle,
    objectHandle: FmlObjectHandle,
    offsets: *mut c_int,
) -> FmlErrorNumber {
    // SAFETY: the caller gives room for a value for each dimension.
    unsafe { get_extent(handle, objectHandle, Extent::Offsets, offsets) }
}

/// Sets the extents of the part that the source shows. A 0 stands for all that follows the offset.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn Fieldml_SetArrayDataSourceSizes(
    handle: FmlSessionHandle,
    objectHandle: FmlObjectHandle,
    sizes: *mut c_int,
) -> FmlErrorNumber {
    // SAFETY: the caller gives a value for each dimension.
    unsafe { set_extent(handle, objectHandle, Extent::Sizes, sizes) }
}

/// Gets those extents as they were set, zeros included.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn Fieldml_GetArrayDataSourceSizes(
    handle: FmlSessionHandle,
    objectHandle: FmlObjectHandle,
    sizes: *mut c_int,
) -> FmlErrorNumber {
    // SAFETY: the caller gives room for a value for each dimension.
    unsafe { get_extent(handle, objectHandle, Extent::Sizes, sizes) }
}
