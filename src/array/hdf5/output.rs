//! An HDF5 file that is being written.
//!
//! Named datasets go into a new or an existing file, from one process or from all ranks together.
//! It is the one way in which the library writes HDF5, whatever the format.

use std::fs::{File, OpenOptions};
use std::io;
use std::path::{Path, PathBuf};
use std::ptr::null;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering};

use hdf5_sys::h5p::H5P_DEFAULT;
use hdf5_sys::{h5a, h5d, h5f, h5i, h5p, h5s};

use super::dataset::UNFINISHED;
use super::library::{Id, c_path, c_text, check, dimensions, native, open_file, quietly};
use super::{Hdf5Dataset, space};
use crate::array::Stored;
use crate::error::{Error, ErrorKind, Result, bail};
use crate::io::replace::write_error;
use crate::limits;
use crate::mpi::Ranks;

/// The values in a compressed chunk: they fit in the cache that readers have by default.
const CHUNK_VALUES: usize = 1 << 16;
/// The bytes that describe a dataset, and the groups made for it.
const HEADER: u64 = 1 << 13;
/// What HDF5 may allocate when it writes out its cache of headers.
const METADATA_BYTES: usize = 2 << 20;

/// A file that datasets are added to, in place. It is complete once `close` succeeds.
pub(crate) struct Output {
    file: Id,
    /// The first dataset. It is closed last, and the file with it, since only the closing of a
    /// dataset can fail safely.
    anchor: OnceLock<Id>,
    /// The same file, for claiming space. Of several ranks, only the first has it.
    on_disk: Option<File>,
    claimed: AtomicU64,
    ranks: Ranks,
    /// Whether the file is in use already, and is no draft that will be synced as a whole.
    is_kept: bool,
    /// What messages call the file.
    path: PathBuf,
}

impl Output {
    /// Starts an empty file, in place of any that is at `path`. Messages say `shown`.
    pub fn create(path: &Path, shown: &Path) -> Result<Self> {
        Self::open(path, shown, false, Ranks::ALONE)
    }

    /// Opens `path` on all of `ranks`, which then make every call together. Messages say `shown`.
    /// With `keep` its datasets stay, which HDF5 refuses while a [`Hdf5Dataset`] is reading from it.
    pub fn open(path: &Path, shown: &Path, keep: bool, ranks: Ranks) -> Result<Self> {
        let prepare = || {
            let file = OpenOptions::new().write(true).create(true).truncate(false).open(path)?;
            let old = file.metadata()?;
            if !old.is_file() {
                return Err(io::Error::other("HDF5 needs a regular file"));
            }
            space::claim(&file, if keep { old.len() } else { 0 }).map(|()| file)
        };
        ranks.agree(limits::expect_headroom())?;
        let on_disk = ranks.on_first(|| prepare().map_err(|cause| write_error(shown, cause)))?;
        // MPI-IO can hang on a file that only some ranks see.
        let old = ranks.agree(path.metadata().map_err(|cause| write_error(shown, cause)))?;
        let open = || {
            let name = c_path(path)?;
            // SAFETY: the name is a live C string.
            let open = |access| unsafe {
                if keep {
                    h5f::H5Fopen(name.as_ptr(), h5f::H5F_ACC_RDWR, access)
                } else {
                    h5f::H5Fcreate(name.as_ptr(), h5f::H5F_ACC_TRUNC, H5P_DEFAULT, access)
                }
            };
            open_file(ranks, open)
        };
        let file = quietly(open).map_err(|cause| write_error(shown, cause))?;
        let claimed = AtomicU64::new(if keep { old.len() } else { 0 });
        Ok(Self {
            file,
            anchor: OnceLock::new(),
            on_disk,
            claimed,
            ranks,
            is_kept: keep,
            path: shown.into(),
        })
    }

    pub(super) fn ranks(&self) -> Ranks {
        self.ranks
    }

    /// Whether the file has a dataset of this name.
    pub(super) fn has(&self, name: &str) -> bool {
        let Ok(name) = c_text(name.as_bytes()) else { return false };
        quietly(|| {
            // SAFETY: the file is open, and the name is a live C string.
            Id::new(unsafe { h5d::H5Dopen2(*self.file, name.as_ptr(), H5P_DEFAULT) }).is_ok()
        })
    }

    /// Says on the disk that a dataset's values are changing. Returns whether that was said before.
    pub(super) fn mark_unfinished(&self, dataset: &Hdf5Dataset) -> Result<bool> {
        let mark = || {
            if dataset.is_unfinished()? {
                return Ok(true);
            }
            self.ranks.agree(self.claim(0))?;
            let (name, element) = (UNFINISHED.as_ptr(), native(Stored::Boolean).0);
            // SAFETY: the identifiers are open, and the name is a C string.
            unsafe {
                let space = Id::new(h5s::H5Screate(h5s::H5S_class_t::H5S_SCALAR))?;
                let id =
                    h5a::H5Acreate2(dataset.id(), name, element, *space, H5P_DEFAULT, H5P_DEFAULT);
                self.ranks.agree(Id::new(id).and_then(Id::close))?;
            }
            self.sync().map(|()| false)
        };
        quietly(mark).map_err(|cause| write_error(&self.path, cause))
    }

    /// Takes that mark away, once the values are on the disk.
    pub(super) fn mark_finished(&self, dataset: &Hdf5Dataset) -> Result<()> {
        let unmark = || {
            self.sync()?;
            // SAFETY: the dataset is open, and the name is a C string.
            self.ranks.agree(check(unsafe { h5a::H5Adelete(dataset.id(), UNFINISHED.as_ptr()) }))
        };
        quietly(unmark).map(drop).map_err(|cause| write_error(&self.path, cause))
    }

    /// Writes out what HDF5 holds. For a file that is in use, it also waits for the disk.
    fn sync(&self) -> Result<()> {
        // SAFETY: the file is open.
        let flushed = unsafe { h5f::H5Fflush(*self.file, h5f::H5F_scope_t::H5F_SCOPE_LOCAL) };
        self.ranks.agree(check(flushed))?;
        let synced = self.on_disk.iter().filter(|_| self.is_kept).try_for_each(File::sync_data);
        self.ranks.agree(synced.map_err(|cause| Error::new(ErrorKind::Write, cause.to_string())))
    }

    /// Creates a dataset, or opens one that has at least this shape and can hold the type.
    pub(super) fn dataset(
        &self,
        name: &str,
        stored: Stored,
        shape: &[usize],
        deflate: Option<u8>,
    ) -> Result<Hdf5Dataset> {
        self.ranks.agree(limits::expect_room(METADATA_BYTES))?;
        let open = || {
            let c_name = c_text(name.as_bytes())?;
            // SAFETY: the file is open, and the name is a live C string.
            let old = Id::new(unsafe { h5d::H5Dopen2(*self.file, c_name.as_ptr(), H5P_DEFAULT) });
            let id = old.or_else(|_| self.create_dataset(&c_name, stored, shape, deflate))?;
            // SAFETY: the dataset is open, and the anchor owns the new reference.
            if self.anchor.get().is_none() && unsafe { h5i::H5Iinc_ref(*id) } > 0 {
                let _ = self.anchor.set(Id::new(*id)?.within(&self.file));
            }
            let dataset = Hdf5Dataset::new(id.within(&self.file), &self.path, name)?;
            let found = dataset.shape();
            if found.len() != shape.len() || found.iter().zip(shape).any(|(old, new)| old < new) {
                bail!(Write, "it exists with a shape of {found:?}, which cannot hold {shape:?}");
            }
            if !dataset.holds(stored) {
                bail!(Write, "it exists with an element type that cannot hold the values");
            }
            Ok(dataset)
        };
        self.ranks.agree(quietly(open)).map_err(|error: Error| {
            let error = error.context(format!("cannot write dataset {name:?}"));
            error.with_kind(ErrorKind::Write).in_file(&self.path)
        })
    }

    fn create_dataset(
        &self,
        name: &std::ffi::CStr,
        stored: Stored,
        shape: &[usize],
        deflate: Option<u8>,
    ) -> Result<Id> {
        let len = limits::product(shape.iter().copied())?;
        self.ranks.agree(self.claim((len * native(stored).1) as u64))?;
        let (rank, sizes) = (shape.len() as i32, dimensions(shape));
        // SAFETY: the identifiers are open, and both lists of sizes have the rank that is declared.
        unsafe {
            let space = Id::new(h5s::H5Screate_simple(rank, sizes.as_ptr(), null()))?;
            let link = Id::new(h5p::H5Pcreate(*h5p::H5P_CLS_LINK_CREATE))?;
            check(h5p::H5Pset_create_intermediate_group(*link, 1))?;
            let layout = Id::new(h5p::H5Pcreate(*h5p::H5P_CLS_DATASET_CREATE))?;
            // Without times, the same model gives the same file.
            check(h5p::H5Pset_obj_track_times(*layout, 0))?;
            if let Some(level) = deflate
                && len > 0
                && rank > 0
            {
                check(h5p::H5Pset_chunk(*layout, rank, dimensions(&chunk(shape)).as_ptr()))?;
                check(h5p::H5Pset_shuffle(*layout))?;
                check(h5p::H5Pset_deflate(*layout, level.into()))?;
            } else if len > 0 {
                // The dataset takes its claim now, before the next one is measured.
                check(h5p::H5Pset_alloc_time(
                    *layout,
                    h5d::H5D_alloc_time_t::H5D_ALLOC_TIME_EARLY,
                ))?;
            }
            let (name, element) = (name.as_ptr(), native(stored).0);
            Id::new(h5d::H5Dcreate2(*self.file, name, element, *space, *link, *layout, H5P_DEFAULT))
        }
    }

    fn claim(&self, more: u64) -> Result<()> {
        let Some(on_disk) = &self.on_disk else { return Ok(()) };
        let mut len = self.claimed.load(Ordering::Relaxed);
        // Through MPI-IO, HDF5 cannot tell, but then no other writer has the file open.
        if !self.ranks.is_mpi() {
            // SAFETY: the file is open.
            check(unsafe { h5f::H5Fget_filesize(*self.file, &mut len) })?;
        }
        // Compressed chunks need an index, and can come out a little larger than their values.
        let len = len.saturating_add(more + more / 256 + HEADER);
        self.claimed.store(len, Ordering::Relaxed);
        space::claim(on_disk, len).map_err(|cause| {
            space::release(on_disk);
            Error::new(ErrorKind::Write, cause.to_string())
        })
    }

    /// Writes out what HDF5 still holds, and releases the file.
    pub fn close(self) -> Result<()> {
        let synced = quietly(|| self.sync());
        let Self { file, mut anchor, on_disk, ranks, path, .. } = self;
        quietly(|| {
            // The other ranks wait, so that none makes the file longer meanwhile.
            let released =
                synced.and_then(|()| ranks.agree(Ok(on_disk.as_ref().map(space::release))));
            let closed = file.close().and(anchor.take().map_or(Ok(()), Id::close));
            ranks.agree(released.and(closed))
        })
        .map_err(|cause| write_error(&path, cause))
    }
}

/// Whole rows, as far as they fit.
fn chunk(shape: &[usize]) -> Vec<usize> {
    let (mut chunk, mut room) = (shape.to_vec(), CHUNK_VALUES);
    for size in chunk.iter_mut().rev() {
        *size = room.min(*size);
        room /= *size;
    }
    chunk
}
