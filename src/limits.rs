//! The limits that keep hostile or damaged input from exhausting the host, and checked sizes.
//!
//! A reader passes each amount that input asks for, and gets an error if it is too large. Callers
//! may change the limits, which hold for the whole process. `room` does the same for the limit that
//! the system sets, on memory.

mod room;

use std::sync::atomic::{AtomicU64, Ordering};

pub(crate) use room::{
    collect, copy, expect_growth, expect_headroom, expect_room, expect_room_for, extend, filled,
    grow, has_room_for_threads, push, reserve, shortage, unshare, watch,
};

use crate::error::{Result, bail, error};

/// A bound on what input may ask for. Each applies to the whole process, and starts well above
/// what real models need.
///
/// ```
/// use fieldml::Limit;
///
/// Limit::IncludeDepth.set(8);
/// assert_eq!(Limit::IncludeDepth.get(), 8);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Limit {
    /// How deep XML elements, expressions and evaluators nest. Raising it takes more stack.
    Nesting,
    /// How deep imports, includes and references nest.
    IncludeDepth,
    /// How many bytes or nodes entities, includes, shares and shared evaluators may expand to.
    Expansion,
    /// How many bytes a compressed document may expand to.
    DecompressedBytes,
    /// How many values an array may have when no stored data backs its size.
    UnbackedValues,
    /// How many documents one model may import.
    Documents,
    /// How many objects one model may have.
    Objects,
}

const DEFAULTS: [u64; 7] = [256, 32, 1 << 24, 1 << 32, 1 << 28, 4096, 1 << 24];

static VALUES: [AtomicU64; DEFAULTS.len()] = {
    let mut values = [const { AtomicU64::new(0) }; DEFAULTS.len()];
    let mut i = 0;
    while i < values.len() {
        values[i] = AtomicU64::new(DEFAULTS[i]);
        i += 1;
    }
    values
};

impl Limit {
    /// The value in force.
    pub fn get(self) -> u64 {
        VALUES[self as usize].load(Ordering::Relaxed)
    }

    /// Changes the value for everything that is read from now on.
    pub fn set(self, value: u64) {
        VALUES[self as usize].store(value, Ordering::Relaxed);
    }

    /// Refuses an `amount` above the limit. `what` names the thing counted.
    pub(crate) fn check(self, amount: usize, what: &str) -> Result<()> {
        let limit = self.get();
        if amount as u64 > limit {
            bail!(Limit, "{what} goes past the {} limit of {limit}", self.label());
        }
        Ok(())
    }

    fn label(self) -> &'static str {
        match self {
            Self::Nesting => "nesting",
            Self::IncludeDepth => "include depth",
            Self::Expansion => "expansion",
            Self::DecompressedBytes => "decompressed bytes",
            Self::UnbackedValues => "unbacked values",
            Self::Documents => "documents",
            Self::Objects => "objects",
        }
    }
}

/// The product of array extents, or an error where it overflows.
pub(crate) fn product(extents: impl IntoIterator<Item = usize>) -> Result<usize> {
    extents
        .into_iter()
        .try_fold(1usize, usize::checked_mul)
        .filter(|&count| count <= isize::MAX as usize / 8)
        .ok_or_else(|| {
            error!(Limit, "the array's extents multiply to more than memory can address")
        })
}
