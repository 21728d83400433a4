//! Evaluating any evaluator, and giving external ones a meaning.

use std::sync::Arc;

use crate::capi::lengths;
use crate::capi::prelude::*;
use crate::model::HostFunction;
use crate::process;

/// Gives the value of an external evaluator, and returns 0, or fails and returns anything else.
///
/// `arguments` has the components of the evaluator's declared arguments, one after another in the
/// order of `Fieldml_GetArgument`. `values` takes the components of the result. `jacobian` is NULL
/// unless derivatives are wanted, and then takes `jacobian[input][component]`. It is called from
/// whichever threads evaluate, in the floating-point environment of the thread that made the call,
/// and may call this library.
pub type FmlExternalCallback = Option<
    unsafe extern "C" fn(
        userData: *mut c_void,
        arguments: *const f64,
        values: *mut f64,
        jacobian: *mut f64,
    ) -> c_int,
>;

/// Evaluates any evaluator, given values for its free `arguments[argumentCount]`.
/// `argumentValues[argument][component]` has the components of each of those in turn, and
/// `values[component]` takes those of the result. Ensemble members and booleans travel as reals.
/// For a place in a mesh, give the mesh argument's chart and element arguments. Without arguments,
/// `arguments` and `argumentValues` may be NULL.
///
/// Optional in Fortran: `arguments`, `argumentValues`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn Fieldml_EvaluateObject(
    handle: FmlSessionHandle,
    evaluator: FmlObjectHandle,
    argumentCount: c_int,
    arguments: *const FmlObjectHandle,
    argumentValues: *const f64,
    values: *mut f64,
) -> FmlErrorNumber {
    // SAFETY: the caller gives the arguments, a value for each of their components, and room for
    // the components of the result.
    unlocked(handle, |graph| unsafe {
        let arguments = slice(arguments.cast::<ObjectId>(), count(argumentCount, 3)?, 4)?;
        let mut numbers = slice(
            argumentValues,
            arguments.iter().map(|&argument| graph.width(argument)).sum(),
            5,
        )?;
        let given: Vec<_> = arguments
            .iter()
            .map(|&argument| {
                (argument, numbers.split_off(..graph.width(argument)).unwrap_or_default())
            })
            .collect();
        let result = graph.evaluate(ObjectId(evaluator), &given)?;
        slice_mut(values, result.len(), 6)?.copy_from_slice(&result);
        Ok(())
    })
}

/// Gives an external evaluator a meaning, for evaluations and for fields that are opened from now
/// on. A NULL `callback` takes it away. `userData` may be NULL, and must stay valid for as long as
/// the session or any of those fields is open.
///
/// Optional in Fortran: `userData`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn Fieldml_SetExternalCallback(
    handle: FmlSessionHandle,
    evaluator: FmlObjectHandle,
    callback: FmlExternalCallback,
    userData: *mut c_void,
) -> FmlErrorNumber {
    // The address is only handed back to the host, which answers for using it from any thread.
    let address = userData.expose_provenance();
    let function = callback.map(|callback| {
        HostFunction(Arc::new(
            move |inputs: &[f64], values: &mut [f64], jacobian: Option<&mut [f64]>| {
                let jacobian = jacobian.map_or(std::ptr::null_mut(), <[f64]>::as_mut_ptr);
                let user_data = std::ptr::with_exposed_provenance_mut(address);
                // SAFETY: the host gave a function of this type, and the arrays have the documented lengths.
                let call = || unsafe {
                    callback(user_data, inputs.as_ptr(), values.as_mut_ptr(), jacobian)
                };
                match lengths::set_aside(|| process::call_back(call)) {
                    0 => Ok(()),
                    code => Err(error!(Undefined, "the host's callback returned {code}")),
                }
            },
        ))
    });
    edit(handle, |model| model.set_host(ObjectId(evaluator), function))
}
