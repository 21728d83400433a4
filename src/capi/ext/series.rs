//! Time series that a running simulation appends to.

use std::sync::Mutex;

use super::fields::{FIELDS, FmlFieldHandle};
use crate::api::{At, Field, Series};
use crate::capi::handles::{Handles, lock};
use crate::capi::prelude::*;
use crate::field::OpenField;
use crate::limits;

/// An XDMF time series that is being written.
pub type FmlSeriesHandle = i32;

static SERIES: Handles<Mutex<Series>> = Handles::new("series");

fn open(session: &mut Session, path: &std::path::Path, resume: Option<f64>) -> Result<c_int> {
    let series = match resume {
        Some(time) => Series::resume(session.region()?, path, time).positions(&[("time", 3)])?,
        None => Series::create(session.region()?, path)?,
    };
    series.warnings().iter().for_each(|warning| session.objects_mut().warn(warning.clone()));
    SERIES.insert(Mutex::new(series))
}

/// # Safety
/// `name` must be NULL or a string, and `values` NULL or `rows * width` numbers.
unsafe fn set_values(
    series: FmlSeriesHandle,
    name: *const c_char,
    at: At,
    rows: i64,
    width: c_int,
    values: *const f64,
) -> FmlErrorNumber {
    // SAFETY: the caller gives a string, and an array of the documented length.
    answer(|| unsafe {
        let (series, name, width) = (SERIES.get(series)?, text(name, 2)?, count(width, 4)?);
        let values = slice(values, limits::product([count(rows, 3)?, width])?, 5)?;
        let set = lock(&series)?.set_rows(name, at, width, values);
        set.positions(&[("name", 2), ("values", 3), ("components", 4)])
    })
}

/// Starts an XDMF time series in `filename`, in place of any file that is there, and returns its
/// handle, or -1 on error. The session's mesh, steady fields and groups are written once, and
/// every step refers to them. The series does not need the session after this call.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn Fieldml_CreateSeries(
    handle: FmlSessionHandle,
    filename: *const c_char,
) -> FmlSeriesHandle {
    // SAFETY: the caller gives a string.
    with_session(handle, |session| open(session, unsafe { path(filename, 2) }?, None))
}

/// As `Fieldml_CreateSeries`, for a run that restarts at `time`: the steps of the series in
/// `filename` up to and including that time stay, and later ones are taken out of it with a
/// warning that names them. A step that is later only by rounding stays.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn Fieldml_ResumeSeries(
    handle: FmlSessionHandle,
    filename: *const c_char,
    time: f64,
) -> FmlSeriesHandle {
    // SAFETY: the caller gives a string.
    with_session(handle, |session| open(session, unsafe { path(filename, 2) }?, Some(time)))
}

/// Gives the next step a field called `name`, from `values[nodeCount][componentCount]`, which is
/// copied. The nodes are in ascending order of their identifiers. The name `coordinates` moves the
/// mesh in that step. A mesh that is resampled, as a Hermite one is, needs `Fieldml_SetSeriesField`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn Fieldml_SetSeriesNodeValues(
    series: FmlSeriesHandle,
    name: *const c_char,
    nodeCount: i64,
    componentCount: c_int,
    values: *const f64,
) -> FmlErrorNumber {
    // SAFETY: the caller gives a string, and an array of the documented length.
    unsafe { set_values(series, name, At::Nodes, nodeCount, componentCount, values) }
}

/// Likewise for a field that is constant in each element, from
/// `values[elementCount][componentCount]`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn Fieldml_SetSeriesElementValues(
    series: FmlSeriesHandle,
    name: *const c_char,
    elementCount: i64,
    componentCount: c_int,
    values: *const f64,
) -> FmlErrorNumber {
    // SAFETY: the caller gives a string, and an array of the documented length.
    unsafe { set_values(series, name, At::Elements, elementCount, componentCount, values) }
}

/// Likewise for an open field of any basis, which is evaluated now at the points of the series.
/// Where it jumps between elements, a point gets the value of one of them.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn Fieldml_SetSeriesField(
    series: FmlSeriesHandle,
    name: *const c_char,
    field: FmlFieldHandle,
) -> FmlErrorNumber {
    answer(|| {
        let series = SERIES.get(series)?;
        // SAFETY: the caller gives a string.
        lock(&series)?
            .set_field(unsafe { text(name, 2) }?, &Field(OpenField::clone(&*FIELDS.get(field)?)))
            .positions(&[("name", 2), ("field", 3)])
    })
}

/// Writes a step with the fields that were set since the last one. `time` must be later than that
/// step's. When this returns, the step is on the disk. If it fails or the process is killed, the
/// series still has all its earlier steps, and the call can be repeated.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_AppendSeriesStep(series: FmlSeriesHandle, time: f64) -> FmlErrorNumber {
    answer(|| lock(&*SERIES.get(series)?)?.append(time).positions(&[("time", 2)]))
}

/// Releases the handle. It is an error if fields were set after the last step, which are lost.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_CloseSeries(series: FmlSeriesHandle) -> FmlErrorNumber {
    answer(|| lock(&*SERIES.remove(series)?)?.expect_nothing_pending())
}
