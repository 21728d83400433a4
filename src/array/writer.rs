//! Writes blocks of an array, as text or to HDF5.
//!
//! A destination and blocks in the caller's number type come in, and a file or a line of inline
//! text goes out. FieldML's writer calls use it, and it hides which kind of store they have.

use std::path::PathBuf;

use super::Sharing;
use super::cell::Cell;
use super::hdf5::BlockWriter;
use super::text::LineWriter;
use super::window::{Window, expect_buffer};
use crate::error::{Error, ErrorKind, Result, bail};
use crate::limits;

/// Where an array is written.
#[derive(Clone, Debug)]
pub(crate) enum Destination {
    Inline,
    TextFile(PathBuf),
    Hdf5(PathBuf),
    SharedHdf5(PathBuf, Sharing),
}

/// The element type of an array that is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stored {
    Int,
    Long,
    Real,
    Boolean,
}

enum Sink {
    /// Text takes the next whole rows, of any element type.
    Text {
        line: LineWriter,
        rows: usize,
        row_sizes: Vec<usize>,
    },
    Hdf5(Box<BlockWriter>),
}

/// Writes one array. A file that is replaced, and any text, changes only on `close`, so a writer
/// that fails or is dropped leaves them as they were.
pub(crate) struct ArrayWriter {
    sink: Sink,
    /// Values were lost, so the output must not be kept.
    failure: Option<Error>,
    /// Whether other ranks write too, and so must hear of any block that is refused here.
    is_shared: bool,
    /// The first such refusal.
    refusal: Option<Error>,
}

impl ArrayWriter {
    /// Text becomes one line, whose rows have the window's `sizes`; `stored` and `extents`
    /// describe an HDF5 dataset. Appending inline text is left to the caller.
    pub fn open(
        destination: Destination,
        window: &Window,
        stored: Stored,
        extents: &[usize],
        append: bool,
    ) -> Result<Self> {
        window.rank()?;
        let text = |line| Sink::Text { line, rows: 0, row_sizes: window.sizes[1..].to_vec() };
        let hdf5 = |path: PathBuf, sharing| {
            BlockWriter::open(&path, window, stored, extents, append, sharing)
                .map(Box::new)
                .map(Sink::Hdf5)
        };
        let is_shared =
            matches!(&destination, Destination::SharedHdf5(_, sharing) if sharing.ranks.is_mpi());
        let sink = match destination {
            Destination::Inline => text(LineWriter::inline()),
            Destination::TextFile(path) => text(LineWriter::file(&path, append)?),
            Destination::Hdf5(path) => hdf5(path, Sharing::NONE)?,
            Destination::SharedHdf5(path, sharing) => hdf5(path, sharing)?,
        };
        Ok(Self { sink, failure: None, is_shared, refusal: None })
    }

    /// Writes a block, row-major, from a buffer of exactly its size.
    #[inline]
    pub fn write<T: Cell>(
        &mut self,
        offsets: &[usize],
        sizes: &[usize],
        values: &[T],
    ) -> Result<()> {
        if let Some(failure) = &self.failure {
            return Err(failure.clone());
        }
        let result = match &mut self.sink {
            Sink::Text { line, rows, row_sizes } => {
                expect_next_rows(offsets, sizes, *rows, row_sizes)?;
                expect_buffer(values.len(), limits::product(sizes.iter().copied())?)?;
                *rows += sizes[0];
                line.write(values)
            }
            Sink::Hdf5(writer) => writer.write(offsets, sizes, values),
        };
        result.inspect_err(|error| {
            if error.kind() == ErrorKind::Write || error.is_out_of_memory() {
                self.failure = Some(error.clone());
            }
        })
    }

    /// Writes booleans, of which all but 0 are true.
    pub fn write_flags(
        &mut self,
        offsets: &[usize],
        sizes: &[usize],
        values: &[i32],
    ) -> Result<()> {
        let flags = limits::collect(values.iter().map(|&value| value != 0))?;
        self.write(offsets, sizes, &flags)
    }

    /// Notes that a block was refused. A writer that is alone can go on, since its caller knows. One
    /// that ranks share will fail to close, since the others would keep a file with a hole.
    #[cold]
    pub fn note_refusal(&mut self, error: &Error) {
        if self.is_shared && self.refusal.is_none() {
            let refusal = error.clone().context("a slab was not written");
            self.refusal = Some(refusal.with_kind(ErrorKind::Write));
        }
    }

    /// Finishes the output. An inline writer returns its line.
    pub fn close(self) -> Result<Option<Vec<u8>>> {
        let so_far = self.failure.or(self.refusal).map_or(Ok(()), Err);
        match self.sink {
            Sink::Text { line, .. } => so_far.and_then(|()| line.close()),
            Sink::Hdf5(writer) => writer.close(so_far).map(|()| None),
        }
    }
}

#[inline]
fn expect_next_rows(
    offsets: &[usize],
    sizes: &[usize],
    rows: usize,
    row_sizes: &[usize],
) -> Result<()> {
    let is_next = offsets.len() == row_sizes.len() + 1
        && sizes.len() == offsets.len()
        && offsets[0] == rows
        && (1..sizes.len()).all(|axis| offsets[axis] == 0 && sizes[axis] == row_sizes[axis - 1]);
    if is_next {
        return Ok(());
    }
    if row_sizes.contains(&0) {
        bail!(Unsupported, "text of rank 2 or more is written in rows, so its source needs sizes");
    }
    bail!(
        Unsupported,
        "text is written in whole rows, in order: expected rows of {row_sizes:?} from row {rows}, \
         found a block of {sizes:?} at {offsets:?}"
    )
}
