//! Loading and saving in any format.

use crate::capi::prelude::*;
use crate::format::Arrays;
use crate::format::SaveOptions;

/// For `Fieldml_Export`: arrays go into the document. Without one of these three, large arrays go
/// into side files.
pub const FML_EXPORT_ARRAYS_INLINE: i32 = 1;
/// Arrays go into text files.
pub const FML_EXPORT_ARRAYS_TEXT: i32 = 2;
/// Arrays go into an HDF5 file.
pub const FML_EXPORT_ARRAYS_HDF5: i32 = 3;
/// FieldML is written in the pattern that Zinc opens.
pub const FML_EXPORT_PORTABLE: i32 = 4;
/// EX is written in version 1.
pub const FML_EXPORT_EX_VERSION_1: i32 = 8;

fn options(flags: c_int) -> Result<SaveOptions> {
    if flags & !(FML_EXPORT_ARRAYS_HDF5 | FML_EXPORT_PORTABLE | FML_EXPORT_EX_VERSION_1) != 0 {
        return Err(error!(Argument(3), "{flags} is not a sum of FML_EXPORT_ flags"));
    }
    let arrays = match flags & FML_EXPORT_ARRAYS_HDF5 {
        FML_EXPORT_ARRAYS_INLINE => Arrays::Inline,
        FML_EXPORT_ARRAYS_TEXT => Arrays::Text,
        FML_EXPORT_ARRAYS_HDF5 => Arrays::Hdf5,
        _ => Arrays::Automatic,
    };
    let ex_version = if flags & FML_EXPORT_EX_VERSION_1 != 0 {
        crate::format::ex::ExVersion::V1
    } else {
        Default::default()
    };
    Ok(SaveOptions {
        arrays,
        portable: flags & FML_EXPORT_PORTABLE != 0,
        ex_version,
        ..SaveOptions::default()
    })
}

/// As `Fieldml_CreateFromFile`, for `filenames[count]`, which load in order into one model, such as
/// an EX node file and its element file.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn Fieldml_CreateFromFiles(
    filenames: *const *const c_char,
    count: c_int,
) -> FmlSessionHandle {
    // SAFETY: the caller gives `filenames` the documented length.
    Session::start(|| unsafe {
        if count < 1 {
            return Err(error!(Argument(2), "there must be at least one file, not {count}"));
        }
        let paths = slice(filenames, count as usize, 1)?
            .iter()
            .map(|&name| path(name, 1))
            .collect::<Result<Vec<_>>>()?;
        Model::open_all(&paths).map_err(|error| error.with_kind(ErrorKind::Read))
    })
}

/// Saves the model with all its arrays, in the format that the ending asks for: `.fieldml`,
/// `.exf`, `.xdmf` or `.xmf`, or `.vtu`. `flags` is 0 or a sum of `FML_EXPORT_` flags. Whatever
/// the format cannot hold exactly adds a warning. A failure leaves an earlier file and its side
/// files whole.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn Fieldml_Export(
    handle: FmlSessionHandle,
    filename: *const c_char,
    flags: c_int,
) -> FmlErrorNumber {
    // SAFETY: the caller ends `filename` with a NUL.
    with_session(handle, |session| unsafe {
        let saved = session.region()?.save(path(filename, 2)?, &options(flags)?);
        let kind = saved.as_ref().err().map_or(ErrorKind::Write, crate::error::Error::kind);
        let warnings = session.logged(saved, kind)?;
        warnings.into_iter().for_each(|warning| session.objects_mut().warn(warning));
        Ok(())
    })
}
