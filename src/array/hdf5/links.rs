//! Opens datasets, and checks the three ways in which one can lead to other files: external
//! links, external storage and virtual sources. All of it runs inside `quietly`.

use std::ffi::{CStr, c_char, c_uint, c_void};
use std::path::{Path, PathBuf};
use std::ptr::null_mut;

use hdf5_sys::h5::herr_t;
use hdf5_sys::h5i::hid_t;
use hdf5_sys::{h5d, h5f, h5p};
use rustc_hash::FxHashSet;

use super::library::{Id, c_path, c_text, check, fetch_text, open_file};
use crate::error::{Error, Result, bail};
use crate::io::folder::Folder;
use crate::io::path_of;
use crate::limits::Limit;
use crate::mpi::Ranks;

/// Opens a dataset to read, with a chunk cache of `cache` bytes if that is given.
pub(super) fn open(path: &Path, name: &[u8], folder: &Folder, cache: Option<usize>) -> Result<Id> {
    LinkCheck { folder, sound: FxHashSet::default() }.open(path, name, cache, 0)
}

struct LinkCheck<'a> {
    folder: &'a Folder,
    /// The virtual sources that have been checked.
    sound: FxHashSet<(PathBuf, Vec<u8>)>,
}

struct Fence<'a> {
    folder: &'a Folder,
    refusal: Option<Error>,
}

fn beside(file: &Path, name: &[u8]) -> PathBuf {
    file.parent().unwrap_or(Path::new("")).join(path_of(name))
}

extern "C" fn admit_link(
    parent: *const c_char,
    _: *const c_char,
    child: *const c_char,
    _: *const c_char,
    _: *mut c_uint,
    _: hid_t,
    fence: *mut c_void,
) -> herr_t {
    // SAFETY: HDF5 passes two C strings, and the fence that `Search::open` gave it.
    let (parent, child, fence) =
        unsafe { (CStr::from_ptr(parent), CStr::from_ptr(child), &mut *fence.cast::<Fence>()) };
    let target = beside(&path_of(parent.to_bytes()), child.to_bytes());
    fence.refusal = fence.folder.admit(&target).err();
    -herr_t::from(fence.refusal.is_some())
}

impl LinkCheck<'_> {
    fn open(&mut self, path: &Path, name: &[u8], cache: Option<usize>, depth: usize) -> Result<Id> {
        Limit::IncludeDepth.check(depth, "a chain of virtual datasets")?;
        let (c_path, c_name) = (c_path(path)?, c_text(name)?);
        let mut fence = Fence { folder: self.folder, refusal: None };
        // SAFETY: the strings and identifiers are live, and the fence outlives the only call that
        // follows links.
        let dataset = unsafe {
            let open = |access| h5f::H5Fopen(c_path.as_ptr(), h5f::H5F_ACC_RDONLY, access);
            let file = open_file(Ranks::ALONE, open)?;
            let access = Id::new(h5p::H5Pcreate(*h5p::H5P_CLS_DATASET_ACCESS))?;
            if let Some(bytes) = cache {
                check(h5p::H5Pset_chunk_cache(*access, 4099, bytes, 0.75))?;
            }
            if self.folder.is_confined() {
                check(h5p::H5Pset_elink_cb(*access, Some(admit_link), (&raw mut fence).cast()))?;
                check(h5p::H5Pset_efile_prefix(*access, c"${ORIGIN}".as_ptr()))?;
            }
            Id::new(h5d::H5Dopen2(*file, c_name.as_ptr(), *access)).map(|id| id.within(&file))
        };
        if let Some(refusal) = fence.refusal {
            return Err(refusal.cause_of("external link"));
        }
        let dataset = dataset?;
        self.check_storage(&dataset, depth)?;
        Ok(dataset)
    }

    fn check_storage(&mut self, dataset: &Id, depth: usize) -> Result<()> {
        // SAFETY: the dataset is open, and each buffer comes with its length.
        let (file, layout) = unsafe {
            let file = fetch_text(|text, len| h5f::H5Fget_name(**dataset, text, len))?;
            (path_of(&file), Id::new(h5d::H5Dget_create_plist(**dataset))?)
        };
        if self.folder.is_confined() {
            // HDF5 looks in other folders too for a link's file, so what it found is checked.
            self.folder.admit(&file).map_err(|error| error.cause_of("external link"))?;
            for name in external_files(&layout)? {
                let admitted = self.folder.admit(&beside(&file, &name));
                admitted.map_err(|error| error.cause_of("external storage"))?;
            }
        }
        // HDF5 gives fill values for a virtual source that it cannot open, so each is tried here.
        for (source, name) in virtual_sources(&layout)? {
            if source.contains(&b'%') || name.contains(&b'%') {
                if self.folder.is_confined() {
                    bail!(AccessViolation, "virtual sources named by a pattern cannot be confined");
                }
                continue;
            }
            let mut path = if source == b"." { file.clone() } else { beside(&file, &source) };
            if !self.folder.is_confined() && !path.exists() {
                // HDF5's other guesses: a moved set of files, and the working directory.
                let source = path_of(&source);
                let moved = file.with_file_name(source.file_name().unwrap_or_default());
                path = [moved, source].into_iter().find(|path| path.exists()).unwrap_or(path);
            }
            let context = format!("virtual source {}", path.display());
            self.folder.admit(&path).map_err(|error| error.cause_of("virtual source"))?;
            let key = (path.canonicalize().unwrap_or_else(|_| path.clone()), name);
            if !self.sound.contains(&key) {
                let opened = self.open(&path, &key.1, None, depth + 1);
                opened.map_err(|error| if depth == 0 { error.context(context) } else { error })?;
                self.sound.insert(key);
            }
        }
        Ok(())
    }
}

fn external_files(layout: &Id) -> Result<Vec<Vec<u8>>> {
    // SAFETY: the property list is open.
    let count = check(unsafe { h5p::H5Pget_external_count(**layout) })?;
    let name = |index| {
        let mut name = vec![0u8; 4097];
        let text = name.as_mut_ptr().cast();
        // SAFETY: the buffer is longer than is declared, and the other outputs are optional.
        check(unsafe {
            h5p::H5Pget_external(**layout, index, 4096, text, null_mut(), null_mut())
        })?;
        name.truncate(memchr::memchr(0, &name).unwrap_or_default());
        Ok(name)
    };
    (0..count as c_uint).map(name).collect()
}

/// The file and dataset of each source.
fn virtual_sources(layout: &Id) -> Result<Vec<(Vec<u8>, Vec<u8>)>> {
    let mut count = 0;
    // SAFETY: the property list is open, and each buffer comes with its length.
    unsafe {
        if h5p::H5Pget_layout(**layout) == h5d::H5D_layout_t::H5D_VIRTUAL {
            check(h5p::H5Pget_virtual_count(**layout, &mut count))?;
        }
        let source = |i| {
            let file =
                fetch_text(|text, len| h5p::H5Pget_virtual_filename(**layout, i, text, len))?;
            let name =
                fetch_text(|text, len| h5p::H5Pget_virtual_dsetname(**layout, i, text, len))?;
            Ok((file, name))
        };
        (0..count).map(source).collect()
    }
}
