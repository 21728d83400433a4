//! Interpolation between the steps of an array that varies with time.
//!
//! A time becomes a step and a weight towards the next. Before the first step and after the last,
//! the array is constant.

use crate::error::{Result, bail};

/// What an array gives between two of its times.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Rounding {
    Linear,
    /// Linear, and then rounded towards zero.
    Truncated,
    /// The earlier step.
    Held,
}

impl Rounding {
    pub const NAMES: [(Self, &str); 3] =
        [(Self::Linear, "linear"), (Self::Truncated, "truncated"), (Self::Held, "held")];

    #[inline]
    pub fn blend(self, earlier: f64, later: f64, weight: f64) -> f64 {
        let value = if earlier == later { earlier } else { earlier + weight * (later - earlier) };
        if self == Self::Truncated { value.trunc() } else { value }
    }
}

/// A time among steps: `weight` of the way from `step` to the next.
pub(crate) struct Between {
    pub step: usize,
    pub weight: f64,
}

impl Between {
    pub fn new(times: &[f64], rounding: Rounding, time: f64) -> Result<Self> {
        if time.is_nan() {
            bail!(Undefined, "the time is not a number");
        }
        let passed = times.partition_point(|&earlier| earlier <= time);
        let step = passed.saturating_sub(1);
        let is_inside = passed > 0 && passed < times.len() && rounding != Rounding::Held;
        Ok(Self {
            step,
            weight: if is_inside {
                (time - times[step]) / (times[passed] - times[step])
            } else {
                0.0
            },
        })
    }
}
