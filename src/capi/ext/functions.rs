//! MPFO functions, alone and as fields.

use crate::capi::handles::Handles;
use crate::capi::prelude::*;
use crate::convert::FormulaInput;
use crate::format::mpfo::MpfoDocument;
use crate::limits::product;
use crate::math::Function;

/// A compiled MPFO function. Any number of threads may use it at once.
pub type FmlFunctionHandle = i32;

struct Loaded {
    function: Function,
    /// Those of its document, one to a line.
    warnings: String,
}

static FUNCTIONS: Handles<Loaded> = Handles::new("function");

/// # Safety
/// `strings` must be NULL, or have `count` strings that end with a NUL.
unsafe fn texts<'a>(
    strings: *const *const c_char,
    count: usize,
    position: u8,
) -> Result<Vec<&'a str>> {
    // SAFETY: the caller gives what `slice` and `text` need.
    unsafe { slice(strings, count, position)?.iter().map(|&one| text(one, position)).collect() }
}

/// The symbol or the unit of an argument or a component.
fn describe(
    function: FmlFunctionHandle,
    position: c_int,
    list: fn(&Function) -> &[crate::math::Variable],
    part: fn(&crate::math::Variable) -> String,
) -> *mut c_char {
    answer(|| {
        let loaded = FUNCTIONS.get(function)?;
        let all = list(&loaded.function);
        let missing = || error!(Argument(2), "expected 1 to {}, found {position}", all.len());
        new_string(part(nth(all, position).ok_or_else(missing)?))
    })
}

/// Compiles the function or formula that has this `Id` in an MPFO document, or returns -1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn Fieldml_LoadFunction(
    filename: *const c_char,
    id: *const c_char,
) -> FmlFunctionHandle {
    // SAFETY: the caller gives two strings.
    answer(|| unsafe {
        let document = MpfoDocument::load(path(filename, 1)?)?;
        let warnings = document.warnings().iter().map(|warning| format!("{warning}\n")).collect();
        FUNCTIONS.insert(Loaded { function: document.function(text(id, 2)?)?, warnings })
    })
}

/// Ends a function. Fields that were built from it keep their own copy.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_CloseFunction(function: FmlFunctionHandle) -> FmlErrorNumber {
    answer(|| FUNCTIONS.remove(function).map(drop))
}

/// Returns a line for each place where the function's document bends a rule, which says how that
/// was understood.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_GetFunctionWarnings(function: FmlFunctionHandle) -> *mut c_char {
    answer(|| new_string(&FUNCTIONS.get(function)?.warnings))
}

/// Returns the number of arguments. Each element of a vector or a matrix counts as one.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_GetFunctionArgumentCount(function: FmlFunctionHandle) -> c_int {
    answer(|| Ok(FUNCTIONS.get(function)?.function.arguments().len()))
}

/// Returns the symbol of the argument at a position.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_GetFunctionArgumentSymbol(
    function: FmlFunctionHandle,
    argumentIndex: c_int,
) -> *mut c_char {
    describe(function, argumentIndex, Function::arguments, |argument| argument.name.clone())
}

/// Returns the unit of the argument at a position.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_GetFunctionArgumentUnit(
    function: FmlFunctionHandle,
    argumentIndex: c_int,
) -> *mut c_char {
    describe(function, argumentIndex, Function::arguments, |argument| argument.unit.to_string())
}

/// Returns the number of values at each point, which is 1 unless the result is a vector or a matrix.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_GetFunctionComponentCount(function: FmlFunctionHandle) -> c_int {
    answer(|| Ok(FUNCTIONS.get(function)?.function.results().len()))
}

/// Returns the unit of one of those values.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_GetFunctionComponentUnit(
    function: FmlFunctionHandle,
    componentIndex: c_int,
) -> *mut c_char {
    describe(function, componentIndex, Function::results, |result| result.unit.to_string())
}

/// Evaluates at `count` points, from `arguments[argument][count]` in their declared units. Gives
/// `values[component][count]` and the exact `derivatives[argument][component][count]`.
/// `derivatives` may be NULL. Points outside the function's table or pieces get NaN, the others get
/// their values, and the result is `FML_ERR_UNDEFINED`.
///
/// Optional in Fortran: `derivatives`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn Fieldml_EvaluateFunction(
    function: FmlFunctionHandle,
    count: i64,
    arguments: *const f64,
    values: *mut f64,
    derivatives: *mut f64,
) -> FmlErrorNumber {
    // SAFETY: the caller gives `arguments`, `values` and `derivatives` the documented length.
    answer(|| unsafe {
        let (function, count) = (&FUNCTIONS.get(function)?.function, self::count(count, 2)?);
        let (inputs, len) =
            (function.arguments().len(), product([function.results().len(), count])?);
        let all = slice(arguments, product([inputs, count])?, 3)?;
        let columns: Vec<_> = (0..inputs).map(|input| &all[input * count..][..count]).collect();
        let derivatives =
            (!derivatives.is_null()).then(|| slice_mut(derivatives, product([inputs, len])?, 5));
        function.evaluate_columns(&columns, slice_mut(values, len, 4)?, derivatives.transpose()?)
    })
}

/// Gives bounds for the values at one point, `arguments[argument]`, when parameters vary within
/// their tolerances. `bounds[component][2]` takes the lower and the upper one.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn Fieldml_EvaluateFunctionBounds(
    function: FmlFunctionHandle,
    arguments: *const f64,
    bounds: *mut f64,
) -> FmlErrorNumber {
    // SAFETY: the caller gives `arguments` and `bounds` the documented length.
    answer(|| unsafe {
        let function = &FUNCTIONS.get(function)?.function;
        let found = function.bounds(slice(arguments, function.arguments().len(), 2)?)?;
        slice_mut(bounds, 2 * found.len(), 3)?.copy_from_slice(found.as_flattened());
        Ok(())
    })
}

/// Returns what `fieldml calc` prints for `assignments[count]` such as `t=250ms`. Unlike the other
/// calls, this takes and gives strings and complex numbers too.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn Fieldml_CalculateFunction(
    function: FmlFunctionHandle,
    count: c_int,
    assignments: *const *const c_char,
) -> *mut c_char {
    answer(|| {
        // SAFETY: the caller gives `assignments` the documented length.
        let assignments = unsafe { texts(assignments, self::count(count, 2)?, 3) }?;
        new_string(FUNCTIONS.get(function)?.function.calculate(&assignments)?.to_string())
    })
}

/// Creates a field that a function computes, in that function's unit, and returns its evaluator.
/// Each of the `count` arguments `symbols[i]` stands for component `components[i]`, counted from 1,
/// of `sources[i]`, which is a field or `Fieldml_GetTimeArgument`. If each source has just one,
/// `components` may be NULL. A source is converted to its argument's unit. One without a unit is
/// taken to be in that unit already, which adds a warning.
///
/// Optional in Fortran: `components`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn Fieldml_BuildFormulaField(
    handle: FmlSessionHandle,
    mesh: FmlObjectHandle,
    name: *const c_char,
    function: FmlFunctionHandle,
    count: c_int,
    symbols: *const *const c_char,
    sources: *const FmlObjectHandle,
    components: *const c_int,
) -> FmlObjectHandle {
    // SAFETY: the caller gives a string, and the three arrays the documented length.
    edit(handle, |model| unsafe {
        let count = self::count(count, 5)?;
        let components = if components.is_null() { &[] } else { slice(components, count, 8)? };
        let input = |(at, &source): (usize, &FmlObjectHandle)| match components.get(at) {
            None => Ok(FormulaInput::Field(ObjectId(source))),
            Some(&number) => index(number)
                .map(|component| FormulaInput::Component(ObjectId(source), component))
                .ok_or_else(|| error!(Argument(8), "components count from 1, and one is {number}")),
        };
        let inputs = slice(sources, count, 7)?.iter().enumerate().map(input);
        let inputs = inputs.collect::<Result<Vec<_>>>()?;
        let inputs: Vec<_> = texts(symbols, count, 6)?.into_iter().zip(inputs).collect();
        let function = &FUNCTIONS.get(function)?.function;
        model.add_formula(ObjectId(mesh), text(name, 3)?, function, &inputs)
    })
}
