//! Units: converting numbers, and the units of fields and arguments.

use super::fields::{FIELDS, FmlFieldHandle};
use crate::capi::prelude::*;
use crate::field::FieldOptions;
use crate::graph::LiveGraph;
use crate::math::Unit;

/// # Safety
/// `string` must be NULL, or end with a NUL.
unsafe fn unit(string: *const c_char, position: u8) -> Result<Unit> {
    // SAFETY: the caller gives what `text` needs.
    let text = unsafe { text(string, position) }?;
    text.parse()
        .map_err(|error: crate::error::Error| error.with_kind(ErrorKind::Argument(position)))
}

fn unit_text(model: &LiveGraph, evaluator: FmlObjectHandle) -> Result<String> {
    model.object(ObjectId(evaluator))?;
    model.evaluator(ObjectId(evaluator))?;
    Ok(model.analysed()?.unit_text(ObjectId(evaluator)).unwrap_or_default().into())
}

/// Converts `values[count]` in place, between units that are written like `kPa`, `mm/s^2` or
/// `millisecond`. `degC` is a temperature, and `delta_degC` a difference.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn Fieldml_ConvertValues(
    fromUnit: *const c_char,
    toUnit: *const c_char,
    count: i64,
    values: *mut f64,
) -> FmlErrorNumber {
    // SAFETY: the caller gives two strings, and `values` the documented length.
    answer(|| unsafe {
        let conversion = unit(fromUnit, 1)?.conversion_to(&unit(toUnit, 2)?)?;
        let values = slice_mut(values, self::count(count, 3)?, 4)?;
        values.iter_mut().for_each(|value| *value = conversion.apply(*value));
        Ok(())
    })
}

/// Says which unit the values of a field or an argument are in. Stored numbers stay as they are. A
/// value that it takes from another evaluator with a unit, such as a formula, is converted. In
/// curvilinear coordinates it is the unit of lengths, and angles are in radians.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn Fieldml_SetUnit(
    handle: FmlSessionHandle,
    evaluator: FmlObjectHandle,
    unit: *const c_char,
) -> FmlErrorNumber {
    // SAFETY: the caller gives a string.
    edit(handle, |model| model.set_unit(ObjectId(evaluator), &unsafe { self::unit(unit, 3) }?))
}

/// Returns the unit of a field or an argument, or an empty string if it has none.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_GetUnit(
    handle: FmlSessionHandle,
    evaluator: FmlObjectHandle,
) -> *mut c_char {
    query(handle, |model| new_string(unit_text(model, evaluator)?))
}

/// Copies that unit.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn Fieldml_CopyUnit(
    handle: FmlSessionHandle,
    evaluator: FmlObjectHandle,
    buffer: *mut c_char,
    bufferLength: c_int,
) -> c_int {
    // SAFETY: the caller gives `buffer` the documented length.
    query(handle, |model| unsafe {
        copy_out(unit_text(model, evaluator)?, buffer, bufferLength, 3).map(OrZero)
    })
}

/// Returns the argument that stands for the time, which is imported if need be. It is in seconds
/// unless `Fieldml_SetUnit` gives it another unit.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_GetTimeArgument(handle: FmlSessionHandle) -> FmlObjectHandle {
    edit(handle, LiveGraph::time_argument)
}

/// As `Fieldml_OpenFieldAtTime`, with values in any unit that is compatible with the field's own.
/// Derivatives, integrals and the points to locate are in that unit too.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn Fieldml_OpenFieldInUnit(
    handle: FmlSessionHandle,
    evaluator: FmlObjectHandle,
    time: f64,
    unit: *const c_char,
) -> FmlFieldHandle {
    query_region(handle, |model| {
        // SAFETY: the caller gives a string.
        let unit = unsafe { self::unit(unit, 4) }?;
        let options = FieldOptions::new().time(time).unit(unit);
        FIELDS.insert(
            model.analysed()?.open(ObjectId(evaluator), &options).positions(&[("time", 3)])?,
        )
    })
}
