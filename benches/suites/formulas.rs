//! The formulas of formulas.py, as one would write them in Rust. formulas.c calls them.

use std::slice::{from_raw_parts, from_raw_parts_mut};

#[inline(always)]
fn fill(values: &mut [f64], arguments: &[f64], formula: impl Fn(f64, f64) -> f64) {
    let (x, y) = arguments.split_at(values.len());
    values.iter_mut().zip(x.iter().zip(y)).for_each(|(value, (&x, &y))| *value = formula(x, y));
}

/// # Safety
/// `arguments` must have two columns of `count` numbers, and `values` room for one.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn in_rust(
    which: i32,
    count: usize,
    arguments: *const f64,
    values: *mut f64,
) {
    // SAFETY: the caller gives both lengths.
    let (arguments, values) =
        unsafe { (from_raw_parts(arguments, 2 * count), from_raw_parts_mut(values, count)) };
    match which {
        0 => {
            fill(values, arguments, |x, y| ((x * y + 1.5) * (x - y) + 2.5 * x) / (y * y + 3.5) - y)
        }
        1 => fill(values, arguments, |x, y| 2.5 * (-x / 1.5).exp() * (6.5 * y + 0.5).sin() + x * y),
        _ => fill(values, arguments, |x, y| {
            if x < 0.25 {
                4.5 * x * y + 1.5
            } else if x < 0.75 {
                2.5 * y
            } else {
                (1.5 - x) * y
            }
        }),
    }
}
