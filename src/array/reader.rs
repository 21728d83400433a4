//! Reads blocks of an array, wherever it is stored.
//!
//! A store (text or HDF5) and a data source's window come in, and blocks go out in the caller's
//! number type. FieldML's reader calls and the loading of whole arrays both use it.

use std::path::PathBuf;
use std::sync::Arc;

use bytes::Bytes;

use super::cell::{Cell, Number, copy_exactly};
use super::hdf5::{BlockReader, Hdf5Dataset};
use super::text::{Input, Stream};
use super::window::{SizedWindow, Window};
use super::{Data, NumberKind, Sharing, Values};
use crate::error::{Result, bail, error};
use crate::io::array_file::ArrayFile;
use crate::io::folder::Folder;
use crate::limits;

/// Where the values of an array are.
#[derive(Clone, Debug)]
pub(crate) enum Store {
    /// Inline text. `file` and `first_line` (0 if unknown) place messages in the document.
    Text {
        bytes: Bytes,
        file: Arc<str>,
        first_line: u64,
    },
    TextFile(PathBuf),
    /// If `folder` is confined, nothing in the file may lead outside it.
    Hdf5 {
        path: PathBuf,
        folder: Folder,
    },
    /// A side file as it was at loading. It is HDF5 if it has a folder, and otherwise text.
    SideFile(Arc<ArrayFile>, Option<Folder>),
    /// A binary array that acts as text would: a flat stream, shaped by the raw sizes. The
    /// location is ignored.
    Memory(Data),
}

impl Store {
    pub fn is_hdf5(&self) -> bool {
        matches!(self, Self::Hdf5 { .. } | Self::SideFile(_, Some(_)))
    }
}

enum OpenStore {
    Text(Box<Stream>),
    Hdf5(Box<BlockReader>),
    Memory(Data, Option<Values>),
}

/// Reads blocks of one array, in any order.
pub(crate) struct ArrayReader {
    frame: SizedWindow,
    source: OpenStore,
    sharing: Sharing,
}

impl ArrayReader {
    /// A text's location and sizes are not looked at until the first read.
    pub fn open(store: Store, window: Window) -> Result<Self> {
        window.rank()?;
        let input = match store {
            Store::Text { bytes, file, first_line } => Input::inline(bytes, file, first_line),
            Store::TextFile(path) => Input::open(&path)?,
            Store::SideFile(file, folder) => {
                return file.open(|path| {
                    let store = match folder.clone() {
                        Some(folder) => Store::Hdf5 { path: path.into(), folder },
                        None => Store::TextFile(path.into()),
                    };
                    Self::open(store, window.clone())
                });
            }
            Store::Hdf5 { path, folder } => {
                let dataset = Hdf5Dataset::open(&path, &window.location, &folder)?;
                let shape = dataset.shape();
                let window = window.on_dataset(shape.len());
                let rank = window.rank()?;
                if shape.len() != rank {
                    let cause = error!(Read, "it has rank {}, and its source {rank}", shape.len());
                    return Err(dataset.place(cause));
                }
                let frame = SizedWindow::new(shape.to_vec(), &window)?;
                let source = OpenStore::Hdf5(Box::new(BlockReader::new(dataset, &frame)));
                return Ok(Self { frame, source, sharing: Sharing::NONE });
            }
            Store::Memory(data) => {
                let frame = Self::flat_frame(&window)?;
                return Ok(Self {
                    frame,
                    source: OpenStore::Memory(data, None),
                    sharing: Sharing::NONE,
                });
            }
        };
        let frame = Self::flat_frame(&window)?;
        let stream = Stream::new(input, window.location, &frame.shape);
        Ok(Self { frame, source: OpenStore::Text(Box::new(stream)), sharing: Sharing::NONE })
    }

    /// Joins the readers that all ranks have tried to open on one HDF5 dataset.
    pub fn shared(opened: Result<Self>, sharing: Sharing) -> Result<Self> {
        let Self { frame, mut source, .. } = sharing.ranks.agree(opened)?;
        let choices = (&frame.shape, sharing.is_collective);
        sharing.ranks.expect_same(choices, "the dataset that they open, or in how they open it")?;
        source = match source {
            OpenStore::Hdf5(reader) if sharing.is_collective => {
                OpenStore::Hdf5(Box::new(reader.collective(sharing.ranks)?))
            }
            other => other,
        };
        Ok(Self { frame, source, sharing })
    }

    pub fn sharing(&self) -> Sharing {
        self.sharing
    }

    /// The raw row count of a flat stream shapes nothing, so a window may go past it.
    fn flat_frame(window: &Window) -> Result<SizedWindow> {
        let mut shape = window.declared_shape();
        if window.sizes[0] > 0 {
            shape[0] = shape[0].max(window.offsets[0].saturating_add(window.sizes[0]));
        }
        SizedWindow::new(shape, window)
    }

    /// The sizes of the visible window.
    pub fn extents(&self) -> &[usize] {
        &self.frame.extents
    }

    pub fn is_hdf5(&self) -> bool {
        matches!(self.source, OpenStore::Hdf5(_))
    }

    /// Reads a block of the window, row-major, into a buffer of exactly its size.
    #[inline]
    pub fn read<T: Cell>(
        &mut self,
        offsets: &[usize],
        sizes: &[usize],
        out: &mut [T],
    ) -> Result<()> {
        let checked = self.sharing.check_block(&self.frame, offsets, sizes, out.len());
        if let (Sharing { ranks, is_collective: true }, OpenStore::Hdf5(reader)) =
            (self.sharing, &self.source)
        {
            ranks.agree(checked)?;
            return ranks.agree(reader.read_once(&self.frame.start(offsets), sizes, out));
        }
        checked?;
        if out.is_empty() {
            return Ok(());
        }
        match &mut self.source {
            OpenStore::Text(stream) => {
                self.frame.runs(offsets, sizes).fill(out, |start, out| stream.read(start, out))
            }
            OpenStore::Hdf5(reader) => reader.read(&self.frame, offsets, sizes, out),
            OpenStore::Memory(data, held) => {
                let values = match held {
                    Some(values) => values,
                    None => held.insert(data.load()?),
                };
                self.frame.runs(offsets, sizes).fill(out, |start, out| {
                    expect_values(values.len(), start + out.len())?;
                    copy_exactly(values, start, out, |index| index)
                })
            }
        }
    }

    /// Reads booleans as 0 and 1.
    pub fn read_flags(
        &mut self,
        offsets: &[usize],
        sizes: &[usize],
        out: &mut [i32],
    ) -> Result<()> {
        let mut flags = limits::filled(false, out.len())?;
        self.read(offsets, sizes, &mut flags)?;
        out.iter_mut().zip(flags).for_each(|(cell, flag)| *cell = flag.into());
        Ok(())
    }

    /// Reads the whole window. Memory is taken only as the stored data proves to be there.
    pub fn read_all(&mut self, kind: NumberKind) -> Result<Values> {
        let SizedWindow { shape, extents, origin } = &self.frame;
        let is_described = self.is_hdf5() || shape.iter().any(|&size| size > 0);
        if is_described && shape[0] == 0 && extents[0] == 0 {
            return Values::join(kind, &[]);
        }
        let offsets = vec![0; shape.len()];
        let count = self.frame.count(&offsets, extents)?;
        let runs = self.frame.runs(&offsets, extents);
        let starts = (0..runs.count).map(|run| runs.start(run));
        match &mut self.source {
            OpenStore::Text(stream) => Ok(match kind {
                NumberKind::Int => collect::<i32>(stream, starts, runs.len, count)?.into(),
                NumberKind::Long => collect::<i64>(stream, starts, runs.len, count)?.into(),
                NumberKind::Real => collect::<f64>(stream, starts, runs.len, count)?.into(),
            }),
            OpenStore::Hdf5(reader) => {
                let dataset = reader.dataset();
                let values = dataset.read(origin, None, extents)?;
                values.to_kind(kind).map_err(|error| dataset.place(error))
            }
            OpenStore::Memory(data, _) => {
                let (first, end) = (runs.start(0), runs.start(runs.count - 1) + runs.len);
                expect_values(data.len(), end)?;
                let span = data.load_range(first..end)?;
                if runs.count == 1 {
                    return span.to_kind(kind);
                }
                let positions = starts.flat_map(|start| start - first..start - first + runs.len);
                span.pick(positions)?.to_kind(kind)
            }
        }
    }
}

fn expect_values(len: usize, needed: usize) -> Result<()> {
    if needed > len {
        bail!(UnexpectedEnd, "the array ends after {len} values, and {needed} are needed");
    }
    Ok(())
}

fn collect<T: Number>(
    stream: &mut Stream,
    starts: impl Iterator<Item = usize>,
    run_len: usize,
    count: usize,
) -> Result<Vec<T>> {
    const STEP: usize = 1 << 14;
    let room = count.min(stream.most_values());
    let mut values = limits::reserve(room)?;
    for start in starts {
        for done in (0..run_len).step_by(STEP) {
            let filled = values.len();
            let more = STEP.min(run_len - done);
            limits::grow(&mut values, more)?;
            values.resize(filled + more, T::default());
            stream.read(start + done, &mut values[filled..])?;
        }
    }
    Ok(values)
}
