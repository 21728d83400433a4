//! Tokens, which tell the arrays of one save from those of another.
//!
//! Values or a file come in, and a hash of them goes out, to become part of a name. So a stale
//! document finds its own values or none, and the same model still gives the same files. The hash
//! is a sum over the values, so that ranks can each work out the part for their own.

use std::fmt;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

const DIGITS: usize = 16;
const PIECE: u64 = 1 << 16;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Token(pub u64);

/// Every bit of the result depends on every bit of `word`, and no two words give the same.
fn scramble(word: u64) -> u64 {
    let word = (word ^ word >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let word = (word ^ word >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    word ^ word >> 31
}

impl Token {
    /// That of a stretch of an array, which starts at position `first`.
    pub fn of_words(first: u64, words: impl Iterator<Item = u64>) -> Self {
        let term = |(word, at): (u64, u64)| {
            scramble(scramble(word).wrapping_add(at.wrapping_mul(0x9e37_79b9_7f4a_7c15)))
        };
        Self(words.zip(first + 1..).map(term).fold(0, u64::wrapping_add))
    }

    pub fn of_bytes(bytes: &[u8]) -> Self {
        Self::of_words(0, bytes.iter().map(|&byte| byte.into()))
    }

    pub fn of_file(path: &Path) -> io::Result<Self> {
        let (file, mut piece) = (File::open(path)?, Vec::with_capacity(PIECE as usize));
        let (mut token, mut len) = (Self::default(), 0);
        while (&file).take(PIECE).read_to_end(&mut piece)? > 0 {
            let first = len / 8;
            len += piece.len() as u64;
            piece.resize(piece.len().next_multiple_of(8), 0);
            let words = piece.as_chunks().0.iter().map(|&word| u64::from_le_bytes(word));
            token = token.join(Self::of_words(first, words));
            piece.clear();
        }
        Ok(token.with_sizes([len]))
    }

    /// That of two stretches together.
    pub fn join(self, other: Self) -> Self {
        Self(self.0.wrapping_add(other.0))
    }

    /// That of the whole array, laid out in these sizes.
    pub fn with_sizes(self, sizes: impl IntoIterator<Item = u64>) -> Self {
        Self::of_words(0, [self.0].into_iter().chain(sizes))
    }

    /// Whether one of the parts between the dots of a name, after the first, is a token.
    pub fn is_in(name: &str) -> bool {
        let is_digit = |byte: u8| matches!(byte, b'0'..=b'9' | b'a'..=b'f');
        name.split('.').skip(1).any(|part| part.len() == DIGITS && part.bytes().all(is_digit))
    }
}

impl fmt::Display for Token {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:0DIGITS$x}", self.0)
    }
}
