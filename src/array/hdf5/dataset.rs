//! One open dataset, and transfers to and from it.
//!
//! A path and a dataset's name come in, and its shape, its number type and blocks of its values go
//! out. Types are compared first, since HDF5 would clip or round a value silently.

use std::path::{Path, PathBuf};
use std::ptr::{null, null_mut};

use hdf5_sys::h5i::hid_t;
use hdf5_sys::h5p::H5P_DEFAULT;
use hdf5_sys::h5t::H5T_class_t;
use hdf5_sys::{h5a, h5d, h5f, h5p, h5s, h5t};

use super::library::{Id, c_path, c_text, check, dimensions, native, open_file, quietly};
use super::links;
use crate::array::cell::Number;
use crate::array::window::expect_buffer;
use crate::array::{NumberKind, Stored, Values};
use crate::error::{Error, ErrorKind, Result, bail, error};
use crate::io::folder::Folder;
use crate::limits::{self, Limit};
use crate::mpi::Ranks;

/// HDF5's own chunk cache, and the most that is asked for unless a single chunk is larger.
const CHUNK_CACHE: (usize, usize) = (1 << 20, 12 << 20);
/// The most that deflate can shrink data by.
const BEST_COMPRESSION: u64 = 1032;
/// The most that HDF5 allocates for each chunk that a transfer touches.
const CHUNK_RECORD: usize = 8192;

/// The attribute that a dataset has while it is being overwritten.
pub(super) const UNFINISHED: &std::ffi::CStr = c"fieldml_unfinished";

/// A numeric dataset. Its file stays open until it is dropped.
pub(crate) struct Hdf5Dataset {
    id: Id,
    path: PathBuf,
    name: String,
    shape: Vec<usize>,
    element: StoredType,
    unpacks_again: bool,
    /// The bytes of one chunk, or 0 if there are none.
    chunk: usize,
    is_stored_whole: bool,
    /// The ranks that make each transfer together, and the transfer list that says so.
    collective: Option<(Ranks, Id)>,
}

#[derive(Clone, Copy)]
struct StoredType {
    is_real: bool,
    is_unsigned: bool,
    width: usize,
}

impl Hdf5Dataset {
    /// Opens the dataset `name` to read, without reading any of its values.
    pub fn open(path: &Path, name: &str, folder: &Folder) -> Result<Self> {
        limits::expect_headroom()?;
        folder.admit(path)?;
        let open =
            |cache| Self::new(links::open(path, name.as_bytes(), folder, cache)?, path, name);
        quietly(|| {
            let dataset = open(None)?;
            if dataset.is_unfinished()? {
                bail!(
                    Read,
                    "a writer was cut short, so some values are old: write all of it again"
                );
            }
            // Reading by rows unpacks each chunk once if the chunks across a row stay in the cache.
            let (chunk, band) = dataset.chunk_bytes()?;
            if band <= CHUNK_CACHE.0 {
                return Ok(dataset);
            }
            if band > CHUNK_CACHE.1.max(chunk) {
                return Ok(Self { unpacks_again: true, ..dataset });
            }
            drop(dataset);
            open(Some(band))
        })
        .map_err(|error| error.context(format!("cannot open dataset {name:?}")).in_file(path))
    }

    /// Opens again through MPI-IO what all ranks have opened by themselves, for collective reads.
    pub(super) fn reopen(self, ranks: Ranks) -> Result<Self> {
        let Self { id, path, name, .. } = self;
        drop(id);
        let open = || {
            let (c_path, c_name) = (c_path(&path)?, c_text(name.as_bytes())?);
            // SAFETY: the names are live C strings, and the identifiers are open.
            let id = unsafe {
                let open = |access| h5f::H5Fopen(c_path.as_ptr(), h5f::H5F_ACC_RDONLY, access);
                Id::new(h5d::H5Dopen2(*open_file(ranks, open)?, c_name.as_ptr(), H5P_DEFAULT))
            };
            ranks.agree(id.and_then(|id| Self::new(id, &path, &name)?.collective(ranks)))
        };
        quietly(open).map_err(|error| error.in_file(&path))
    }

    /// From now on all of `ranks`, which opened the file together, take part in each transfer.
    pub(super) fn collective(self, ranks: Ranks) -> Result<Self> {
        quietly(|| {
            // SAFETY: the library is open, so the class exists.
            let list = Id::new(unsafe { h5p::H5Pcreate(*h5p::H5P_CLS_DATASET_XFER) })?;
            ranks.set_collective(*list)?;
            Ok(Self { collective: Some((ranks, list)), ..self })
        })
    }

    /// Writes out the values that HDF5 still holds, since a failure to do so on dropping is lost.
    pub(super) fn flush(&self) -> Result<()> {
        // SAFETY: the dataset is open.
        let flushed = quietly(|| check(unsafe { h5d::H5Dflush(*self.id) }));
        flushed.map(drop).map_err(|error| self.place(error.with_kind(ErrorKind::Write)))
    }

    pub(super) fn id(&self) -> hid_t {
        *self.id
    }

    /// Runs inside `quietly`.
    pub(super) fn is_unfinished(&self) -> Result<bool> {
        // SAFETY: the dataset is open, and the name is a C string.
        Ok(check(unsafe { h5a::H5Aexists(*self.id, UNFINISHED.as_ptr()) })? > 0)
    }

    fn transfer_list(&self) -> hid_t {
        self.collective.as_ref().map_or(H5P_DEFAULT, |(_, list)| **list)
    }

    /// Fails on all ranks of a collective transfer, if on any.
    fn agree<T>(&self, result: Result<T>) -> Result<T> {
        self.collective.as_ref().map_or(Ranks::ALONE, |(ranks, _)| *ranks).agree(result)
    }

    /// Runs inside `quietly`.
    pub(super) fn new(id: Id, path: &Path, name: &str) -> Result<Self> {
        let mut sizes = [0; h5s::H5S_MAX_RANK as usize];
        // SAFETY: the dataset is open, and `sizes` has room for any rank.
        let (element, rank, is_null) = unsafe {
            let space = Id::new(h5d::H5Dget_space(*id))?;
            let rank =
                check(h5s::H5Sget_simple_extent_dims(*space, sizes.as_mut_ptr(), null_mut()))?;
            let is_null = h5s::H5Sget_simple_extent_type(*space) == h5s::H5S_class_t::H5S_NULL;
            (StoredType::of(Id::new(h5d::H5Dget_type(*id))?)?, rank as usize, is_null)
        };
        let sizes = &sizes[..if is_null { 1 } else { rank }];
        let shape = sizes.iter().map(|&size| size.try_into().unwrap_or(usize::MAX)).collect();
        let mut dataset = Self {
            is_stored_whole: is_stored_whole(&id)?,
            id,
            path: path.into(),
            name: name.into(),
            shape,
            element,
            unpacks_again: false,
            chunk: 0,
            collective: None,
        };
        dataset.chunk = dataset.chunk_bytes()?.0;
        Ok(dataset)
    }

    /// Fails unless HDF5 has room to move `len` values, since it can crash if it runs short. It
    /// keeps a selection for each chunk, fills its cache, and holds a chunk twice to filter it.
    fn expect_room_to_move(&self, len: usize) -> Result<()> {
        let bytes = len.saturating_mul(self.width());
        let Some(chunks) = bytes.checked_div(self.chunk) else {
            return limits::expect_room(bytes.min(1 << 20));
        };
        let cached = bytes.min(CHUNK_CACHE.1);
        limits::expect_room(
            (chunks + 1)
                .saturating_mul(CHUNK_RECORD)
                .saturating_add(cached)
                .saturating_add(self.chunk.saturating_mul(4)),
        )
    }

    /// The size of a chunk, and of all the chunks across a row. Both are 0 without chunks.
    fn chunk_bytes(&self) -> Result<(usize, usize)> {
        let mut chunk = vec![0; self.shape.len()];
        // SAFETY: the dataset is open, and `chunk` has the length that is declared.
        unsafe {
            let layout = Id::new(h5d::H5Dget_create_plist(*self.id))?;
            if h5p::H5Pget_layout(*layout) != h5d::H5D_layout_t::H5D_CHUNKED {
                return Ok((0, 0));
            }
            check(h5p::H5Pget_chunk(*layout, chunk.len() as i32, chunk.as_mut_ptr()))?;
        }
        let chunk = chunk.iter().map(|&size| (size as usize).max(1));
        let one = chunk.clone().fold(self.width(), usize::saturating_mul);
        let across = self.shape.iter().zip(chunk).skip(1).map(|(all, size)| all.div_ceil(size));
        Ok((one, across.fold(one, usize::saturating_mul)))
    }

    /// The sizes, slowest first. A scalar has none.
    pub fn shape(&self) -> &[usize] {
        &self.shape
    }

    /// The narrowest kind that holds the stored type.
    pub fn kind(&self) -> NumberKind {
        match self.element {
            StoredType { is_real: true, .. } => NumberKind::Real,
            StoredType { width: ..4, .. } | StoredType { width: 4, is_unsigned: false, .. } => {
                NumberKind::Int
            }
            _ => NumberKind::Long,
        }
    }

    /// The bytes of one stored value.
    pub fn width(&self) -> usize {
        self.element.width
    }

    /// Whether the chunks are too large to cache, so that every read has to unpack some.
    pub(super) fn unpacks_again(&self) -> bool {
        self.unpacks_again
    }

    /// Names the file and the dataset in an error.
    pub fn place(&self, error: Error) -> Error {
        error.context(format!("dataset {:?}", self.name)).in_file(&self.path)
    }

    /// Whether every value of type `stored` can be written unchanged.
    pub(super) fn holds(&self, stored: Stored) -> bool {
        let StoredType { is_real, is_unsigned, width } = self.element;
        match stored {
            Stored::Boolean => !is_real,
            Stored::Real => is_real && width == 8,
            Stored::Int | Stored::Long => !is_real && !is_unsigned && width >= native(stored).1,
        }
    }

    /// Reads `count` values along each axis from `start`, `stride` apart (1 if None), as numbers
    /// of the dataset's own [`kind`](Self::kind).
    pub fn read(
        &self,
        start: &[usize],
        stride: Option<&[usize]>,
        count: &[usize],
    ) -> Result<Values> {
        let read = || {
            let block = self.select(start, stride, count)?;
            Ok(match self.kind() {
                NumberKind::Int => self.fetch::<i32>(&block, native(Stored::Int).0)?.into(),
                NumberKind::Real => self.fetch::<f64>(&block, native(Stored::Real).0)?.into(),
                NumberKind::Long if self.element.is_unsigned => {
                    // HDF5 would clip what is too large. Read as it is, that shows as negative.
                    let values = self.fetch::<i64>(&block, *h5t::H5T_NATIVE_UINT64)?;
                    if let Some(&value) = values.iter().find(|&&value| value < 0) {
                        bail!(Read, "{} is too large for a 64-bit integer", value as u64);
                    }
                    values.into()
                }
                NumberKind::Long => self.fetch::<i64>(&block, native(Stored::Long).0)?.into(),
            })
        };
        quietly(read).map_err(|error| self.place(error))
    }

    /// `memory` must be a type of the size of `T`, which must be a number.
    fn fetch<T: Number>(&self, block: &TransferSpaces, memory: hid_t) -> Result<Vec<T>> {
        let room = self.expect_backing(block.len).and_then(|()| limits::reserve::<T>(block.len));
        let room = room.and_then(|values| self.expect_room_to_move(block.len).map(|()| values));
        let mut values = self.agree(room)?;
        // SAFETY: there is room for the block, `transfer` fills it, and any bits are a number.
        unsafe {
            self.transfer(block, memory, values.as_mut_ptr())?;
            values.set_len(block.len);
        }
        Ok(values)
    }

    /// Sets every value of the block. Those that were never written and have no fill value are 0.
    ///
    /// # Safety
    /// `out` must have room for the block as values of type `memory`, which has the size of `T`.
    unsafe fn transfer<T>(&self, block: &TransferSpaces, memory: hid_t, out: *mut T) -> Result<()> {
        let TransferSpaces { in_memory, in_file, len } = block;
        // SAFETY: the identifiers are open, and the caller vouches for the buffer.
        check(unsafe {
            // A dataset can tell HDF5 to leave the buffer alone where it stores nothing.
            if !self.is_stored_whole {
                out.write_bytes(0, *len);
            }
            h5d::H5Dread(*self.id, memory, **in_memory, **in_file, self.transfer_list(), out.cast())
        })?;
        Ok(())
    }

    /// Reads a block straight into `out`, and returns true, if `T` holds any stored value.
    pub(super) fn read_into<T: Number>(
        &self,
        start: &[usize],
        count: &[usize],
        out: &mut [T],
    ) -> Result<bool> {
        let is_wide_enough = match (self.kind(), T::STORED) {
            (_, Stored::Boolean) => false,
            (NumberKind::Int, _) => true,
            (kind, wanted) => Stored::from(kind) == wanted && !self.element.is_unsigned,
        };
        if !is_wide_enough {
            return Ok(false);
        }
        let read = || {
            let block = self.select(start, None, count)?;
            expect_buffer(out.len(), block.len)?;
            self.agree(self.expect_room_to_move(block.len))?;
            // SAFETY: `out` has the block's length, and `STORED` is the layout of `T`.
            unsafe { self.transfer(&block, native(T::STORED).0, out.as_mut_ptr()) }
        };
        quietly(read).map(|()| true).map_err(|error| self.place(error))
    }

    /// Writes a block from the bytes of values of type `stored`.
    pub(super) fn write(
        &self,
        start: &[usize],
        count: &[usize],
        stored: Stored,
        bytes: &[u8],
    ) -> Result<()> {
        let write = || {
            let TransferSpaces { in_memory, in_file, len } = self.select(start, None, count)?;
            let (memory, width) = native(stored);
            expect_buffer(bytes.len(), len * width)?;
            self.agree(self.expect_room_to_move(len))?;
            let values = bytes.as_ptr().cast();
            // SAFETY: the identifiers are open, and `bytes` has the block's length.
            check(unsafe {
                h5d::H5Dwrite(*self.id, memory, *in_memory, *in_file, self.transfer_list(), values)
            })
        };
        quietly(write).map(drop).map_err(|error| self.place(error.with_kind(ErrorKind::Write)))
    }

    fn select(
        &self,
        start: &[usize],
        stride: Option<&[usize]>,
        count: &[usize],
    ) -> Result<TransferSpaces> {
        let rank = self.shape.len();
        let stride = stride.map_or_else(|| vec![1; rank], <[usize]>::to_vec);
        let fits = |axis: usize| {
            let Some(steps) = count[axis].checked_sub(1) else { return true };
            stride[axis] > 0
                && steps.saturating_mul(stride[axis]).saturating_add(start[axis]) < self.shape[axis]
        };
        if [start.len(), stride.len(), count.len()] != [rank; 3] || !(0..rank).all(fits) {
            let block = format!("{count:?} values from {start:?}, {stride:?} apart,");
            bail!(InvalidIndex, "{block} are not within its shape of {:?}", self.shape);
        }
        let len = limits::product(count.iter().copied())?;
        let (start, stride, count) = (dimensions(start), dimensions(&stride), dimensions(count));
        // SAFETY: the dataset is open, and the three lists have its rank.
        unsafe {
            let in_file = Id::new(h5d::H5Dget_space(*self.id))?;
            let in_memory = Id::new(h5s::H5Screate_simple(rank as i32, count.as_ptr(), null()))?;
            if len == 0 {
                check(h5s::H5Sselect_none(*in_file))?;
            } else if rank > 0 {
                let (start, stride, count) = (start.as_ptr(), stride.as_ptr(), count.as_ptr());
                let set = h5s::H5S_seloper_t::H5S_SELECT_SET;
                check(h5s::H5Sselect_hyperslab(*in_file, set, start, stride, count, null()))?;
            }
            Ok(TransferSpaces { in_memory, in_file, len })
        }
    }

    /// A dataset can declare any size and store nothing.
    fn expect_backing(&self, len: usize) -> Result<()> {
        let unbacked = Limit::UnbackedValues.check(len, "a size that the stored data cannot fill");
        if unbacked.is_ok() {
            return Ok(());
        }
        // SAFETY: the dataset is open.
        let claimed = unsafe { h5d::H5Dget_storage_size(*self.id) };
        let stored = claimed.min(self.path.metadata().map_or(0, |file| file.len()));
        let ratio = if self.is_stored_whole { 1 } else { BEST_COMPRESSION };
        let backed = stored.saturating_mul(ratio) / self.width() as u64;
        if len as u64 <= backed { Ok(()) } else { unbacked }
    }
}

/// Whether a dataset has one stretch of its own file, with room for each value.
fn is_stored_whole(dataset: &Id) -> Result<bool> {
    // SAFETY: the dataset is open. Contiguous storage is allocated all at once, or has no size.
    unsafe {
        let layout = Id::new(h5d::H5Dget_create_plist(**dataset))?;
        Ok(h5p::H5Pget_layout(*layout) == h5d::H5D_layout_t::H5D_CONTIGUOUS
            && h5p::H5Pget_external_count(*layout) == 0
            && h5d::H5Dget_storage_size(**dataset) > 0)
    }
}

/// The two selections of a transfer.
struct TransferSpaces {
    in_memory: Id,
    in_file: Id,
    len: usize,
}

impl StoredType {
    fn of(mut datatype: Id) -> Result<Self> {
        // SAFETY: the datatype is open.
        let (class, width, sign) = unsafe {
            // h5py stores booleans as an enumeration.
            if h5t::H5Tget_class(*datatype) == H5T_class_t::H5T_ENUM {
                datatype = Id::new(h5t::H5Tget_super(*datatype))?;
            }
            let class = h5t::H5Tget_class(*datatype);
            let sign = (class == H5T_class_t::H5T_INTEGER).then(|| h5t::H5Tget_sign(*datatype));
            (class, h5t::H5Tget_size(*datatype), sign)
        };
        let is_real = class == H5T_class_t::H5T_FLOAT;
        if !is_real && sign.is_none() {
            bail!(Unsupported, "expected integers or reals, found values of class {class:?}");
        }
        if !(1..=8).contains(&width) {
            return Err(error!(
                Unsupported,
                "numbers of {width} bytes cannot be read without loss"
            ));
        }
        Ok(Self { is_real, is_unsigned: sign == Some(h5t::H5T_sign_t::H5T_SGN_NONE), width })
    }
}
