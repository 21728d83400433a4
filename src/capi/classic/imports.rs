//! Imports.

use crate::capi::prelude::*;
use crate::format::fieldml::add_import_source;

/// Loads a document, unless it is loaded already under that region name, and returns its source
/// index. The standard library is built in. A file is looked for beside the region's own, and then
/// in the working directory.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn Fieldml_AddImportSource(
    handle: FmlSessionHandle,
    href: *const c_char,
    regionName: *const c_char,
) -> c_int {
    // SAFETY: the caller ends `href` and `regionName` with a NUL.
    with_session(handle, |session| unsafe {
        let loaded = add_import_source(
            &mut session.region_mut()?.live,
            text(href, 2)?,
            text(regionName, 3)?,
        );
        session.logged(loaded, ErrorKind::Read)
    })
}

/// Gives an object of an import source a name in this region, and returns the object.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn Fieldml_AddImport(
    handle: FmlSessionHandle,
    importSourceIndex: c_int,
    localName: *const c_char,
    remoteName: *const c_char,
) -> FmlObjectHandle {
    // SAFETY: the caller ends `localName` and `remoteName` with a NUL.
    edit(handle, |model| unsafe {
        model.add_import(importSourceIndex, text(localName, 3)?, text(remoteName, 4)?).positions(&[
            ("source", 2),
            ("local name", 3),
            ("remote name", 4),
        ])
    })
}

/// Returns the highest source index in use. Lower ones may be gaps.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_GetImportSourceCount(handle: FmlSessionHandle) -> c_int {
    query_region(handle, |model| Ok(model.import_source_count()))
}

/// Returns the number of names imported from a source, which is 0 for a gap.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_GetImportCount(
    handle: FmlSessionHandle,
    importSourceIndex: c_int,
) -> c_int {
    query_region(handle, |model| {
        Ok(model.import_source(importSourceIndex).map_or(0, |source| source.entries.len()))
    })
}

/// Copies the href of an import source. A failure returns -1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn Fieldml_CopyImportSourceHref(
    handle: FmlSessionHandle,
    importSourceIndex: c_int,
    buffer: *mut c_char,
    bufferLength: c_int,
) -> c_int {
    // SAFETY: the caller gives `buffer` the documented length.
    query_region(handle, |model| unsafe {
        copy_out(
            &model.import_source(importSourceIndex).positions(&[("source", 2)])?.href,
            buffer,
            bufferLength,
            3,
        )
    })
}

/// Copies the region name that was asked of an import source. A failure returns -1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn Fieldml_CopyImportSourceRegionName(
    handle: FmlSessionHandle,
    importSourceIndex: c_int,
    buffer: *mut c_char,
    bufferLength: c_int,
) -> c_int {
    // SAFETY: the caller gives `buffer` the documented length.
    query_region(handle, |model| unsafe {
        copy_out(
            &model.import_source(importSourceIndex).positions(&[("source", 2)])?.region,
            buffer,
            bufferLength,
            3,
        )
    })
}

/// Copies the name that an import has here. A failure returns -1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn Fieldml_CopyImportLocalName(
    handle: FmlSessionHandle,
    importSourceIndex: c_int,
    importIndex: c_int,
    buffer: *mut c_char,
    bufferLength: c_int,
) -> c_int {
    // SAFETY: the caller gives `buffer` the documented length.
    query_region(handle, |model| unsafe {
        let import = model.imported(importSourceIndex, importIndex).positions(&[("entry", 3)])?;
        copy_out(&import.local_name, buffer, bufferLength, 4)
    })
}

/// Copies the name that an import has in its source. A failure returns -1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn Fieldml_CopyImportRemoteName(
    handle: FmlSessionHandle,
    importSourceIndex: c_int,
    importIndex: c_int,
    buffer: *mut c_char,
    bufferLength: c_int,
) -> c_int {
    // SAFETY: the caller gives `buffer` the documented length.
    query_region(handle, |model| unsafe {
        let import = model.imported(importSourceIndex, importIndex).positions(&[("entry", 3)])?;
        copy_out(&import.remote_name, buffer, bufferLength, 4)
    })
}

/// Returns an imported object, or -1 with no error.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_GetImportObject(
    handle: FmlSessionHandle,
    importSourceIndex: c_int,
    importIndex: c_int,
) -> FmlObjectHandle {
    query_region(handle, |model| {
        Ok(model.imported(importSourceIndex, importIndex).ok().map(|import| import.object))
    })
}
