//! Gathers small blocks into large transfers. An HDF5 call costs as much as copying thousands of
//! values, and simulation codes often move one row at a time.

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::overwrite::Overwrite;
use super::{Hdf5Dataset, Output, bytes_of};
use crate::array::cell::{Number, copy_exactly};
use crate::array::draft::{Exclusive, FileDraft};
use crate::array::window::{SizedWindow, Window};
use crate::array::{Sharing, Stored, Values};
use crate::error::{Result, bail, error};
use crate::mpi::Ranks;

/// The values that are read ahead: few after a jump, and more while reading goes on in order.
const AHEAD: (usize, usize) = (1 << 9, 1 << 15);
/// What is read ahead where each transfer unpacks large chunks, however little it takes of them.
const FAR_AHEAD: usize = 1 << 19;
/// The bytes that a writer gathers.
const GATHERED: usize = 1 << 18;

/// Counts the writers that have closed. Rows that were read ahead before then may be out of date.
static CLOSED_WRITERS: AtomicU64 = AtomicU64::new(0);

pub(in crate::array) struct BlockReader {
    dataset: Hdf5Dataset,
    /// Whole rows of the window, from `first_row` on, as an array of their own.
    held: Values,
    held_frame: SizedWindow,
    first_row: usize,
    held_since: u64,
    /// The rows that can be read, and the values in each.
    rows: usize,
    row_len: usize,
}

impl BlockReader {
    pub fn new(dataset: Hdf5Dataset, frame: &SizedWindow) -> Self {
        let axes = frame.shape.iter().zip(&frame.origin).zip(&frame.extents);
        let mut shape: Vec<_> =
            axes.map(|((all, &from), &size)| size.min(all.saturating_sub(from))).collect();
        let (rows, row_len) = (std::mem::take(&mut shape[0]), shape[1..].iter().product());
        let held_frame = SizedWindow { origin: vec![0; shape.len()], extents: Vec::new(), shape };
        let held = Vec::<i32>::new().into();
        Self { dataset, held, held_frame, first_row: 0, held_since: 0, rows, row_len }
    }

    pub fn dataset(&self) -> &Hdf5Dataset {
        &self.dataset
    }

    /// Opens the file again, so that all ranks read together.
    pub fn collective(self, ranks: Ranks) -> Result<Self> {
        Ok(Self { dataset: self.dataset.reopen(ranks)?, ..self })
    }

    /// Reads a block, which may be empty, in exactly one transfer.
    pub fn read_once<T: Number>(
        &self,
        start: &[usize],
        sizes: &[usize],
        out: &mut [T],
    ) -> Result<()> {
        if self.dataset.read_into(start, sizes, out)? {
            return Ok(());
        }
        let values = self.dataset.read(start, None, sizes)?;
        copy_exactly(&values, 0, out, |index| index).map_err(|error| self.dataset.place(error))
    }

    /// Reads a block that lies within `frame`.
    #[inline]
    pub fn read<T: Number>(
        &mut self,
        frame: &SizedWindow,
        offsets: &[usize],
        sizes: &[usize],
        out: &mut [T],
    ) -> Result<()> {
        let is_held = offsets[0] >= self.first_row
            && offsets[0] + sizes[0] <= self.first_row + self.held_frame.shape[0]
            && self.held_since == CLOSED_WRITERS.load(Ordering::Acquire);
        if !is_held && !self.read_ahead(frame, offsets[0], sizes[0]) {
            return self.read_directly(frame, offsets, sizes, out);
        }
        let before = self.first_row * self.row_len;
        let copy = |start: usize, out: &mut [T]| {
            copy_exactly(&self.held, start - before, out, |index| before + index)
        };
        self.held_frame.runs(offsets, sizes).fill(out, copy).map_err(|e| self.dataset.place(e))
    }

    /// Returns false if the rows are too many to hold, or could not be read. The fault may lie in
    /// values that nobody asked for, so it is left to a direct read to report.
    fn read_ahead(&mut self, frame: &SizedWindow, row: usize, rows: usize) -> bool {
        let (least, most) =
            if self.dataset.unpacks_again() { (FAR_AHEAD, FAR_AHEAD) } else { AHEAD };
        if rows * self.row_len > most / 4 {
            return false;
        }
        let held_rows = self.held_frame.shape[0];
        let is_near = row.abs_diff(self.first_row) <= 2 * held_rows;
        let len = if is_near { (2 * self.held.len()).clamp(least, most) } else { least };
        let wanted = rows.max(len / self.row_len);
        let is_backward = is_near && row < self.first_row;
        let first = if is_backward { (row + rows).saturating_sub(wanted) } else { row };
        let (mut start, mut count) = (frame.origin.clone(), self.held_frame.shape.clone());
        start[0] += first;
        count[0] = wanted.min(self.rows - first);
        let since = CLOSED_WRITERS.load(Ordering::Acquire);
        let Ok(values) = self.dataset.read(&start, None, &count) else { return false };
        (self.held, self.held_frame.shape) = (values, count);
        (self.first_row, self.held_since) = (first, since);
        true
    }

    fn read_directly<T: Number>(
        &self,
        frame: &SizedWindow,
        offsets: &[usize],
        sizes: &[usize],
        out: &mut [T],
    ) -> Result<()> {
        let (mut start, mut count) = (frame.start(offsets), sizes.to_vec());
        if self.dataset.read_into(&start, sizes, out)? {
            return Ok(());
        }
        // Each value has to be checked, which is done a band of rows at a time.
        let row_len = out.len() / sizes[0];
        let band = (8 * AHEAD.1).div_ceil(row_len) * row_len;
        for (number, out) in out.chunks_mut(band).enumerate() {
            count[0] = out.len() / row_len;
            let values = self.dataset.read(&start, None, &count)?;
            copy_exactly(&values, 0, out, |index| number * band + index).map_err(|error| {
                self.dataset.place(error.context(format!("block at {offsets:?}")))
            })?;
            start[0] += count[0];
        }
        Ok(())
    }
}

pub(in crate::array) struct BlockWriter {
    dataset: Hdf5Dataset,
    output: Output,
    draft: Option<Arc<FileDraft>>,
    /// For a dataset that was there already.
    overwrite: Option<Overwrite>,
    sharing: Sharing,
    _exclusive: Option<Exclusive>,
    stored: Stored,
    frame: SizedWindow,
    /// One block that has yet to be written. It grows by rows.
    offsets: Vec<usize>,
    sizes: Vec<usize>,
    bytes: Vec<u8>,
}

impl BlockWriter {
    pub fn open(
        path: &Path,
        window: &Window,
        stored: Stored,
        extents: &[usize],
        append: bool,
        sharing: Sharing,
    ) -> Result<Self> {
        let (ranks, window) = (sharing.ranks, &window.on_dataset(extents.len()));
        let frame = ranks.agree(Self::frame(window, extents))?;
        let choices = (&window.location, &frame.shape, stored as u8, append, sharing.is_collective);
        ranks.expect_same(choices, "the dataset that they open, or in how they open it")?;
        // Through MPI-IO, HDF5 does not notice that a file is open already.
        let exclusive = ranks.agree(ranks.is_mpi().then(|| Exclusive::of(path)).transpose())?;
        let begun = ranks.on_first(|| {
            let joined = if append && !ranks.is_mpi() { FileDraft::find(path) } else { None };
            let keep = append && (joined.is_some() || path.metadata().is_ok_and(|f| f.len() > 0));
            Ok((keep, if keep { joined } else { Some(FileDraft::begin(path)?) }))
        })?;
        let (keep, draft) = begun.unwrap_or((true, None));
        let actual = draft.as_ref().and_then(|draft| draft.path()).unwrap_or_else(|| path.into());
        let keep = ranks.least([keep.into()])? == [1];
        let output = Output::open(&ranks.first_path(actual)?, path, keep, ranks)?;
        let is_old = keep && output.has(&window.location);
        let overwrite = ranks.agree(is_old.then(|| Overwrite::begin(path)).transpose())?;
        let mut dataset = output.dataset(&window.location, stored, &frame.shape, None)?;
        if sharing.is_collective {
            dataset = ranks.agree(dataset.collective(ranks))?;
        }
        // A dataset that was there already can be larger, and all of it can be written.
        let frame = if dataset.shape() == frame.shape {
            frame
        } else {
            let shape = dataset.shape().to_vec();
            SizedWindow::new(shape, &Window { sizes: vec![0; extents.len()], ..window.clone() })?
        };
        let (offsets, sizes) = (vec![0; extents.len()], vec![0; extents.len()]);
        Ok(Self {
            dataset,
            output,
            draft,
            overwrite,
            sharing,
            _exclusive: exclusive,
            stored,
            frame,
            offsets,
            sizes,
            bytes: Vec::new(),
        })
    }

    /// Blocks go where a reader of the same source will look for them, so a window that has
    /// offsets needs a dataset that is larger than `extents`.
    fn frame(window: &Window, extents: &[usize]) -> Result<SizedWindow> {
        let rank = window.rank()?;
        if extents.len() != rank {
            bail!(InvalidIndex, "the source has rank {rank}, so the dataset needs {rank} sizes");
        }
        let window = Window { sizes: extents.to_vec(), ..window.clone() };
        let mut shape = extents.to_vec();
        if window.offsets.iter().any(|&offset| offset > 0) {
            shape.iter_mut().zip(window.declared_shape()).for_each(|(a, b)| *a = b.max(*a));
        }
        SizedWindow::new(shape, &window)
    }

    #[inline]
    pub fn write<T: Number>(
        &mut self,
        offsets: &[usize],
        sizes: &[usize],
        values: &[T],
    ) -> Result<()> {
        let checked = if T::STORED == self.stored {
            self.sharing.check_block(&self.frame, offsets, sizes, values.len())
        } else {
            let cause = error!(Unsupported, "it was not opened for values such as {}", T::NAME);
            Err(self.dataset.place(cause))
        };
        let bytes = bytes_of(values);
        if self.sharing.is_collective {
            let Sharing { ranks, .. } = self.sharing;
            ranks.agree(checked)?;
            let start = self.frame.start(offsets);
            return ranks.agree(self.transfer(&start, sizes, bytes));
        }
        checked?;
        if bytes.is_empty() {
            return Ok(());
        }
        let continues = offsets[0] == self.offsets[0] + self.sizes[0]
            && (1..sizes.len()).all(|i| offsets[i] == self.offsets[i] && sizes[i] == self.sizes[i]);
        if !continues || self.bytes.len() + bytes.len() > GATHERED {
            self.flush()?;
            if bytes.len() > GATHERED {
                return self.transfer(&self.frame.start(offsets), sizes, bytes);
            }
            self.offsets.copy_from_slice(offsets);
            self.sizes[1..].copy_from_slice(&sizes[1..]);
        }
        self.sizes[0] += sizes[0];
        self.bytes.extend_from_slice(bytes);
        Ok(())
    }

    fn transfer(&mut self, start: &[usize], sizes: &[usize], bytes: &[u8]) -> Result<()> {
        match &mut self.overwrite {
            Some(overwrite) => overwrite.add(start, sizes, bytes),
            None => self.dataset.write(start, sizes, self.stored, bytes),
        }
    }

    fn flush(&mut self) -> Result<()> {
        if !self.bytes.is_empty() {
            let start = self.frame.start(&self.offsets);
            let bytes = std::mem::take(&mut self.bytes);
            let written = self.transfer(&start, &self.sizes.clone(), &bytes);
            self.bytes = bytes;
            written?;
            self.bytes.clear();
            self.sizes[0] = 0;
        }
        Ok(())
    }

    /// Of several writers on one new file, the first to close puts it in place. `so_far` tells
    /// whether all values have been written.
    pub fn close(mut self, so_far: Result<()>) -> Result<()> {
        let ranks = self.sharing.ranks;
        ranks.agree(so_far.and_then(|()| self.flush()))?;
        if let Some(overwrite) = self.overwrite {
            overwrite.apply(
                &self.output,
                &self.dataset,
                self.stored,
                self.sharing.is_collective,
            )?;
        }
        // The output keeps the dataset open, so a failure to write what it holds shows there.
        #[cfg_attr(not(feature = "hdf5"), allow(clippy::drop_non_drop))]
        drop(self.dataset);
        self.output.close()?;
        CLOSED_WRITERS.fetch_add(1, Ordering::Release);
        ranks.agree(Ok(()))?;
        ranks.agree(self.draft.map_or(Ok(()), |draft| draft.commit()))
    }
}
