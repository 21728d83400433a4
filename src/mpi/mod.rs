//! The processes that work on a file together: the ranks of an MPI communicator, or this one alone.
//!
//! Everything here is collective. Before each collective step, callers [`agree`](Ranks::agree) on
//! whatever may have failed on some ranks only, so that none is left waiting.

use std::ffi::{c_int, c_void};
use std::hash::{BuildHasher, Hash};
use std::ops::Range;
use std::path::PathBuf;

use crate::error::{Error, ErrorKind, Result, bail, error};
use crate::io::path_of;
use crate::limits;

/// Declares the functions of ranks.c. In a build without MPI they all fail.
macro_rules! from_c {
    ($(fn $name:ident($($argument:ty),*);)+) => {$(
        #[cfg(feature = "mpi")]
        unsafe extern "C" {
            fn $name($(_: $argument),*) -> c_int;
        }

        #[cfg(not(feature = "mpi"))]
        #[allow(clippy::too_many_arguments)]
        unsafe fn $name($(_: $argument),*) -> c_int {
            -1
        }
    )+};
}

from_c! {
    fn fieldml_mpi_world(&mut c_int);
    fn fieldml_mpi_place(c_int, &mut c_int, &mut c_int);
    fn fieldml_mpi_reduce(c_int, *mut i64, c_int, c_int);
    fn fieldml_mpi_broadcast(c_int, *mut u8, c_int, c_int);
    fn fieldml_mpi_swap_counts(c_int, *const c_int, *mut c_int);
    fn fieldml_mpi_swap_rows(
        c_int, c_int, *const c_void, *const c_int, *const c_int, *mut c_void, *const c_int, *const c_int
    );
    fn fieldml_mpi_set_file_access(c_int, i64);
    fn fieldml_mpi_set_collective(i64);
}

fn check(status: c_int) -> Result<()> {
    if status != 0 {
        bail!(Internal, "an MPI call failed, or MPI has been finalised");
    }
    Ok(())
}

/// How the words of all ranks are combined. ranks.c lists MPI's operations in this order.
#[derive(Clone, Copy)]
enum Reduction {
    Minimum,
    Maximum,
    BitwiseOr,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Ranks {
    /// The Fortran handle. None for this process alone.
    communicator: Option<c_int>,
    pub rank: usize,
    pub size: usize,
}

/// How many rows a rank sends to each other one and receives from it, and where they start.
pub(crate) struct Traffic {
    sent: [Vec<c_int>; 2],
    received: [Vec<c_int>; 2],
    rows: [usize; 2],
}

impl Ranks {
    pub const ALONE: Self = Self { communicator: None, rank: 0, size: 1 };

    /// `MPI_COMM_WORLD`, or this process alone where MPI is not running.
    pub fn world() -> Result<Self> {
        let mut handle = 0;
        // SAFETY: this only asks MPI for its state.
        match unsafe { fieldml_mpi_world(&mut handle) } {
            0 => Self::of(handle),
            _ => Ok(Self::ALONE),
        }
    }

    /// The communicator with this Fortran handle. This is not collective.
    pub fn of(handle: c_int) -> Result<Self> {
        if !cfg!(feature = "mpi") {
            bail!(Unsupported, "this build of the library has no MPI");
        }
        let (mut rank, mut size) = (0, 0);
        // SAFETY: the handle is checked before it is used.
        if unsafe { fieldml_mpi_place(handle, &mut rank, &mut size) } != 0 {
            bail!(Bad("communicator"), "MPI is not running, or {handle} is no intracommunicator");
        }
        Ok(Self { communicator: Some(handle), rank: rank as usize, size: size as usize })
    }

    pub fn is_mpi(&self) -> bool {
        self.communicator.is_some()
    }

    /// The part of `len` things that falls to a rank. Parts differ in length by 1 at most.
    pub fn part(&self, rank: usize, len: usize) -> Range<usize> {
        let start = |rank: usize| (len as u128 * rank as u128 / self.size as u128) as usize;
        start(rank)..start(rank + 1)
    }

    fn reduce(&self, words: &mut [i64], reduction: Reduction) -> Result<()> {
        let Some(handle) = self.communicator else { return Ok(()) };
        words.chunks_mut(1 << 24).try_for_each(|words| {
            let count = words.len() as c_int;
            // SAFETY: the buffer has the length that is declared.
            check(unsafe {
                fieldml_mpi_reduce(handle, words.as_mut_ptr(), count, reduction as c_int)
            })
        })
    }

    /// Each word becomes the least of all ranks'.
    pub fn least<const N: usize>(&self, mut words: [i64; N]) -> Result<[i64; N]> {
        self.reduce(&mut words, Reduction::Minimum).map(|()| words)
    }

    /// Each word becomes the greatest of all ranks'.
    pub fn greatest<const N: usize>(&self, mut words: [i64; N]) -> Result<[i64; N]> {
        self.reduce(&mut words, Reduction::Maximum).map(|()| words)
    }

    /// Each word gets the bits that any rank has set in it.
    pub fn merge_bits(&self, words: &mut [i64]) -> Result<()> {
        self.reduce(words, Reduction::BitwiseOr)
    }

    /// A short message of one rank's. What the others pass is ignored.
    pub fn broadcast(&self, root: usize, mut bytes: Vec<u8>) -> Result<Vec<u8>> {
        let Some(handle) = self.communicator else { return Ok(bytes) };
        let [len] = self.least([if self.rank == root { bytes.len() as i64 } else { 1 << 16 }])?;
        let len = len.min(1 << 16);
        bytes.resize(len as usize, 0);
        // SAFETY: the buffer has the length that is declared.
        check(unsafe {
            fieldml_mpi_broadcast(handle, bytes.as_mut_ptr(), len as c_int, root as c_int)
        })?;
        Ok(bytes)
    }

    /// The file that rank 0 means, whatever the working directories are.
    pub fn first_path(&self, path: PathBuf) -> Result<PathBuf> {
        if !self.is_mpi() {
            return Ok(path);
        }
        let path = std::path::absolute(&path).unwrap_or(path);
        Ok(path_of(&self.broadcast(0, path.into_os_string().into_encoded_bytes())?))
    }

    /// Fails on all ranks if `result` is a failure on any, with the error of the first of those.
    #[inline]
    pub fn agree<T>(&self, result: Result<T>) -> Result<T> {
        if self.communicator.is_none() {
            return result;
        }
        let failed = i64::from(result.is_err());
        let [first, all_failed] =
            self.least([if failed == 1 { self.rank } else { self.size } as i64, failed])?;
        if first as usize == self.size {
            return result;
        }
        let encode = |error: Error| {
            let kind = kinds().position(|kind| kind == error.kind()).unwrap_or(0);
            let words = format!("{}\n{error}", error.argument().unwrap_or_default());
            [&[kind as u8], words.as_bytes()].concat()
        };
        let told = self.broadcast(first as usize, result.err().map(encode).unwrap_or_default())?;
        let (&kind, words) = told.split_first().unwrap_or((&0, &[]));
        let kind = kinds().nth(kind.into()).unwrap_or(ErrorKind::Internal);
        let words = String::from_utf8_lossy(words);
        let error = match words.split_once('\n').unwrap_or_default() {
            ("", message) => Error::new(kind, message),
            (argument, message) => Error::new(kind, message).blaming(argument).with_kind(kind),
        };
        Err(if all_failed == 1 { error } else { error.context(format!("on rank {first}")) })
    }

    /// Runs `work` on rank 0 only, and agrees on the outcome.
    pub fn on_first<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<Option<T>> {
        self.agree((self.rank == 0).then(work).transpose())
    }

    /// Fails on all ranks unless they have the same `value`. `what` names it.
    pub fn expect_same(&self, value: impl Hash, what: &str) -> Result<()> {
        let hash = rustc_hash::FxBuildHasher.hash_one(value) as i64;
        if self.least([hash])? != self.greatest([hash])? {
            bail!(Inconsistent, "the ranks differ in {what}");
        }
        Ok(())
    }

    /// Tells each rank how many rows it will get from this one.
    pub fn traffic(&self, counts: &[usize]) -> Result<Traffic> {
        let with_starts = |counts: Vec<i64>| {
            let total: i64 = counts.iter().sum();
            if total > c_int::MAX.into() {
                bail!(Limit, "one rank would hold more than 2^31 - 1 rows");
            }
            let counts: Vec<_> = counts.into_iter().map(|count| count as c_int).collect();
            let starts =
                counts.iter().scan(0, |end, count| Some(std::mem::replace(end, *end + count)));
            Ok(([counts.clone(), starts.collect()], total as usize))
        };
        assert_eq!(counts.len(), self.size);
        let (sent, rows_sent) =
            self.agree(with_starts(counts.iter().map(|&n| n as i64).collect()))?;
        let mut counts = sent[0].clone();
        if let Some(handle) = self.communicator {
            // SAFETY: both lists have an entry for each rank.
            check(unsafe {
                fieldml_mpi_swap_counts(handle, sent[0].as_ptr(), counts.as_mut_ptr())
            })?;
        }
        let (received, rows) =
            self.agree(with_starts(counts.into_iter().map(i64::from).collect()))?;
        Ok(Traffic { sent, received, rows: [rows_sent, rows] })
    }

    /// Sends rows of `width` numbers, which are in order of their destination, and returns those
    /// that arrive, in order of their origin. `T` must be valid with any bits.
    pub fn swap<T: Copy + Default>(
        &self,
        traffic: &Traffic,
        width: usize,
        rows: Vec<T>,
    ) -> Result<Vec<T>> {
        let Some(handle) = self.communicator else { return Ok(rows) };
        let prepare = || {
            let row_bytes = c_int::try_from(limits::product([width, size_of::<T>()])?)
                .map_err(|_| error!(Limit, "a row of {width} values is too long to send"))?;
            if rows.len() != limits::product([traffic.rows[0], width])? {
                bail!(Internal, "the rows to send are not those that were announced");
            }
            let len = limits::product([traffic.rows[1], width])?;
            let mut arrived = limits::reserve(len)?;
            arrived.resize(len, T::default());
            Ok((row_bytes, arrived))
        };
        let (row_bytes, mut arrived) = self.agree(prepare())?;
        let Traffic { sent, received, .. } = traffic;
        // SAFETY: the buffers have the rows that the lists, of an entry for each rank, add up to.
        check(unsafe {
            fieldml_mpi_swap_rows(
                handle,
                row_bytes,
                rows.as_ptr().cast(),
                sent[0].as_ptr(),
                sent[1].as_ptr(),
                arrived.as_mut_ptr().cast(),
                received[0].as_ptr(),
                received[1].as_ptr(),
            )
        })?;
        Ok(arrived)
    }

    /// Makes an HDF5 file access list use MPI-IO, if this is MPI.
    #[cfg_attr(not(feature = "hdf5"), allow(dead_code))]
    pub fn set_file_access(&self, list: i64) -> Result<()> {
        // SAFETY: HDF5 checks the identifier.
        let set = |handle| check(unsafe { fieldml_mpi_set_file_access(handle, list) });
        self.communicator.map_or(Ok(()), set)
    }

    /// Makes an HDF5 transfer list collective, if this is MPI.
    #[cfg_attr(not(feature = "hdf5"), allow(dead_code))]
    pub fn set_collective(&self, list: i64) -> Result<()> {
        // SAFETY: HDF5 checks the identifier.
        self.communicator.map_or(Ok(()), |_| check(unsafe { fieldml_mpi_set_collective(list) }))
    }
}

/// The kinds of error that keep their meaning on another rank.
fn kinds() -> impl Iterator<Item = ErrorKind> {
    use ErrorKind::*;
    let plain = [
        Internal,
        UnknownHandle,
        UnknownObject,
        InvalidObject,
        Inconsistent,
        AccessViolation,
        NameCollision,
        NoRegion,
        NonLocal,
        Cycle,
        InvalidIndex,
        Read,
        UnexpectedEnd,
        InvalidLocation,
        Write,
        Undefined,
        Limit,
        Unsupported,
    ];
    plain.into_iter().chain((0..32).map(Argument))
}
