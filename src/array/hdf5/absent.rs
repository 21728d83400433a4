//! Stand-ins for a build without HDF5. Neither type has any value.
//!
//! They have the methods of the real types, so that no other code needs to know of the build.
//! Opening one gives an error that says that HDF5 is missing.

use std::path::Path;

use crate::array::cell::Number;
use crate::array::{NumberKind, Stored, Values};
use crate::error::{Error, Result, error};
use crate::io::folder::Folder;
use crate::mpi::Ranks;

fn refuse<T>(path: &Path) -> Result<T> {
    Err(error!(Unsupported, "this build of the library has no HDF5").in_file(path))
}

pub(crate) enum Hdf5Dataset {}

impl Hdf5Dataset {
    pub fn open(path: &Path, _: &str, _: &Folder) -> Result<Self> {
        refuse(path)
    }

    pub(super) fn reopen(self, _: Ranks) -> Result<Self> {
        match self {}
    }

    pub(super) fn collective(self, _: Ranks) -> Result<Self> {
        match self {}
    }

    pub(super) fn flush(&self) -> Result<()> {
        match *self {}
    }

    pub fn shape(&self) -> &[usize] {
        match *self {}
    }

    pub fn kind(&self) -> NumberKind {
        match *self {}
    }

    pub fn width(&self) -> usize {
        match *self {}
    }

    pub(super) fn unpacks_again(&self) -> bool {
        match *self {}
    }

    pub fn place(&self, _: Error) -> Error {
        match *self {}
    }

    pub fn read(&self, _: &[usize], _: Option<&[usize]>, _: &[usize]) -> Result<Values> {
        match *self {}
    }

    pub(super) fn read_into<T: Number>(
        &self,
        _: &[usize],
        _: &[usize],
        _: &mut [T],
    ) -> Result<bool> {
        match *self {}
    }

    pub(super) fn write(&self, _: &[usize], _: &[usize], _: Stored, _: &[u8]) -> Result<()> {
        match *self {}
    }
}

pub(crate) enum Output {}

impl Output {
    pub fn create(_: &Path, shown: &Path) -> Result<Self> {
        refuse(shown)
    }

    pub fn open(_: &Path, shown: &Path, _: bool, _: Ranks) -> Result<Self> {
        refuse(shown)
    }

    pub(super) fn dataset(
        &self,
        _: &str,
        _: Stored,
        _: &[usize],
        _: Option<u8>,
    ) -> Result<Hdf5Dataset> {
        match *self {}
    }

    pub(super) fn has(&self, _: &str) -> bool {
        match *self {}
    }

    pub(super) fn mark_unfinished(&self, _: &Hdf5Dataset) -> Result<bool> {
        match *self {}
    }

    pub(super) fn mark_finished(&self, _: &Hdf5Dataset) -> Result<()> {
        match *self {}
    }

    pub(super) fn ranks(&self) -> Ranks {
        match *self {}
    }

    pub fn close(self) -> Result<()> {
        match self {}
    }
}
