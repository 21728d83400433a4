//! How the ranks of a parallel program share an array.
//!
//! It says whether they transfer blocks together or each by itself, and so which ranks must hear of
//! a failure. Readers and writers ask it, so that no rank waits for one that has given up.

use super::window::{SizedWindow, expect_buffer};
use crate::error::Result;
use crate::mpi::Ranks;

/// All ranks open and close the array together.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sharing {
    pub ranks: Ranks,
    /// Whether they all take part in each transfer too.
    pub is_collective: bool,
}

impl Sharing {
    pub const NONE: Self = Self { ranks: Ranks::ALONE, is_collective: false };

    /// The ranks that must hear of a transfer's failure.
    pub fn in_transfers(&self) -> Ranks {
        if self.is_collective { self.ranks } else { Ranks::ALONE }
    }

    /// A rank that has no part of the array may give an empty block.
    #[inline]
    pub(super) fn check_block(
        &self,
        frame: &SizedWindow,
        offsets: &[usize],
        sizes: &[usize],
        len: usize,
    ) -> Result<()> {
        let has_rank = [offsets.len(), sizes.len()] == [frame.shape.len(); 2];
        let is_empty = self.ranks.is_mpi() && has_rank && sizes.contains(&0);
        expect_buffer(len, if is_empty { 0 } else { frame.count(offsets, sizes)? })
    }
}
