//! Settings of the whole process, and of the next call.

use crate::capi::boundary::{error_code, guard};
use crate::capi::lengths::{self, Lengths};
use crate::capi::prelude::*;
use crate::limits::Limit;

/// How deep XML elements, expressions and evaluators nest. Raising it takes more stack.
pub const FML_LIMIT_NESTING: i32 = 1;
/// How deep imports, includes and references nest.
pub const FML_LIMIT_INCLUDE_DEPTH: i32 = 2;
/// How many bytes or nodes entities, includes, shares and shared evaluators may expand to.
pub const FML_LIMIT_EXPANSION: i32 = 3;
/// How many bytes a compressed document may expand to.
pub const FML_LIMIT_DECOMPRESSED_BYTES: i32 = 4;
/// How many values an array may have when no stored data backs its size.
pub const FML_LIMIT_UNBACKED_VALUES: i32 = 5;
/// How many documents one model may import.
pub const FML_LIMIT_DOCUMENTS: i32 = 6;
/// How many objects one model may have.
pub const FML_LIMIT_OBJECTS: i32 = 7;

fn named(limit: c_int) -> Result<Limit> {
    Ok(match limit {
        FML_LIMIT_NESTING => Limit::Nesting,
        FML_LIMIT_INCLUDE_DEPTH => Limit::IncludeDepth,
        FML_LIMIT_EXPANSION => Limit::Expansion,
        FML_LIMIT_DECOMPRESSED_BYTES => Limit::DecompressedBytes,
        FML_LIMIT_UNBACKED_VALUES => Limit::UnbackedValues,
        FML_LIMIT_DOCUMENTS => Limit::Documents,
        FML_LIMIT_OBJECTS => Limit::Objects,
        _ => return Err(error!(Argument(1), "there is no limit {limit}")),
    })
}

/// Sets one of the `FML_LIMIT_` bounds on what input may ask for.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_SetLimit(limit: c_int, value: i64) -> FmlErrorNumber {
    answer(|| {
        named(limit)?.set(count(value, 2)? as u64);
        Ok(())
    })
}

/// Returns the bound in force.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_GetLimit(limit: c_int) -> i64 {
    answer(|| Ok(i64::try_from(named(limit)?.get()).unwrap_or(i64::MAX)))
}

/// Chooses whether documents that are loaded from now on may read only from their own folder and
/// those below it, whatever symbolic links and HDF5 links say. It starts off.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_ConfineReads(confine: FmlBoolean) -> FmlErrorNumber {
    answer(|| {
        crate::io::folder::confine_reads(confine != 0);
        Ok(())
    })
}

/// Sets how many threads one call may use to evaluate, locate or integrate, where 0 stands for all
/// cores. It starts at 1, and no thread is started then. Results are the same for any number.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_SetThreadCount(threadCount: c_int) -> FmlErrorNumber {
    answer(|| {
        crate::field::set_thread_count(count(threadCount, 1)?);
        Ok(())
    })
}

/// States how many entries the arrays of this thread's next call have, so that it fails if one is
/// too short. `lengths[count]` has a number for each argument of that call in turn, which is
/// negative where the length is not known or the argument is no array. It is meant for bindings to
/// other languages, and the Fortran module uses it for every call that takes an array.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn Fieldml_SetArrayLengths(
    count: c_int,
    lengths: *const i64,
) -> FmlErrorNumber {
    // SAFETY: the caller gives `lengths` the documented length.
    let stated = guard(|| Lengths::new(unsafe { slice(lengths, self::count(count, 1)?, 2) }?));
    // They are stated only now, since the end of any call forgets them.
    stated.map(lengths::state).map_or_else(|error| error_code(&error), |()| FML_ERR_NO_ERROR)
}
