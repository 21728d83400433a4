//! Calls the HDF5 library in a process that may use it too.
//!
//! Every call runs inside `quietly`, which takes the lock and keeps the host's error handler. Raw
//! results come in, and owned identifiers and errors with HDF5's own cause go out.

use std::cell::Cell;
use std::ffi::{CStr, CString, c_char, c_int, c_uint, c_void};
use std::ops::Deref;
use std::path::Path;
use std::ptr::null_mut;

use hdf5_sys::h5::herr_t;
use hdf5_sys::h5e::{self, H5E_DEFAULT, H5E_auto2_t, H5E_error2_t};
use hdf5_sys::h5i::{H5I_INVALID_HID, H5Idec_ref, hid_t};
use hdf5_sys::{h5d, h5f, h5i, h5p, h5t};

use super::descriptor::Descriptor;
use super::lifetime::{self, Life};
use super::turn::in_turn;
use crate::array::Stored;
use crate::error::{Error, ErrorKind, Result, error};
use crate::limits;
use crate::mpi::Ranks;

thread_local! {
    static IS_QUIET: Cell<bool> = const { Cell::new(false) };
    /// Whether the calls in hand were given an identifier from before an `H5close`.
    static HAS_MET_ENDED: Cell<bool> = const { Cell::new(false) };
}

/// Runs HDF5 calls, one thread at a time and with nothing printed. Every call goes through here,
/// the closing of handles included.
pub(super) fn quietly<T>(calls: impl FnOnce() -> T) -> T {
    if IS_QUIET.get() {
        return calls();
    }
    in_turn(|| {
        let _handler = HostHandler::set_aside();
        lifetime::watch();
        HAS_MET_ENDED.set(false);
        calls()
    })
}

type GetOldHandler = unsafe extern "C" fn(*mut *mut c_void, *mut *mut c_void) -> herr_t;
type SetOldHandler = unsafe extern "C" fn(*mut c_void, *mut c_void) -> herr_t;

/// The host's error handler, which is put back when this is dropped.
enum HostHandler {
    Current(H5E_auto2_t, *mut c_void),
    /// Set through HDF5's 1.6 interface, and reachable only through that.
    Old(SetOldHandler, *mut c_void, *mut c_void),
}

impl HostHandler {
    fn set_aside() -> Self {
        let (mut is_current, mut function, mut data) = (1, None, null_mut());
        IS_QUIET.set(true);
        // SAFETY: the library is locked, and each output is a local of the type that it expects.
        unsafe {
            h5e::H5Eauto_is_v2(H5E_DEFAULT, &mut is_current);
            let old = if is_current == 0 { Self::old() } else { None };
            let handler = old.unwrap_or_else(|| {
                h5e::H5Eget_auto2(H5E_DEFAULT, &mut function, &mut data);
                Self::Current(function, data)
            });
            h5e::H5Eset_auto2(H5E_DEFAULT, None, null_mut());
            handler
        }
    }

    /// The old calls are looked up at run time, because HDF5 can be built without them.
    #[cfg(unix)]
    fn old() -> Option<Self> {
        let (mut function, mut data) = (null_mut(), null_mut());
        // SAFETY: these are the signatures of the two functions, and a null symbol becomes None.
        unsafe {
            let find = |name: &CStr| libc::dlsym(libc::RTLD_DEFAULT, name.as_ptr());
            let get: Option<GetOldHandler> = std::mem::transmute(find(c"H5Eget_auto1"));
            let set: Option<SetOldHandler> = std::mem::transmute(find(c"H5Eset_auto1"));
            (get?(&mut function, &mut data) >= 0).then_some(Self::Old(set?, function, data))
        }
    }

    #[cfg(not(unix))]
    fn old() -> Option<Self> {
        None
    }
}

impl Drop for HostHandler {
    fn drop(&mut self) {
        IS_QUIET.set(false);
        // SAFETY: the library is locked, and gets back the values that it gave.
        unsafe {
            // Errors that are left on a thread's stack make HDF5 print a complaint at exit.
            h5e::H5Eclear2(H5E_DEFAULT);
            match *self {
                Self::Current(function, data) => h5e::H5Eset_auto2(H5E_DEFAULT, function, data),
                Self::Old(set, function, data) => set(function, data),
            };
        }
    }
}

/// An identifier of any kind, which is closed when dropped.
///
/// After an `H5close` its number may be one of the host's. It then gives one that every call refuses.
pub(super) struct Id {
    number: hid_t,
    life: Life,
    /// That of the file which this keeps open.
    descriptor: Option<Descriptor>,
}

impl Id {
    /// Owns the result of a call that makes an identifier.
    pub fn new(id: hid_t) -> Result<Self> {
        check(id).map(|number| Self { number, life: Life::present(), descriptor: None })
    }

    /// For a dataset, which may outlive the identifier of its file.
    pub fn within(mut self, file: &Self) -> Self {
        self.descriptor = file.descriptor;
        self
    }

    /// Closes the identifier, which for a file is when the last of it is written.
    pub fn close(mut self) -> Result<()> {
        quietly(|| check(self.release()).map(drop))
    }

    /// Runs inside `quietly`.
    fn release(&mut self) -> c_int {
        // SAFETY: the identifier is ours, and is not used again.
        let close = || unsafe { release(**self) };
        let status = self.descriptor.map_or_else(close, |file| file.unlock_after(close));
        self.number = H5I_INVALID_HID;
        status
    }
}

/// If closing fails, HDF5 keeps an identifier to what it has freed, and crashes on that at exit.
/// Only `H5Dclose` does not.
///
/// # Safety
/// The caller must own a reference to the identifier.
unsafe fn release(id: hid_t) -> herr_t {
    // SAFETY: the identifier is open.
    unsafe {
        match h5i::H5Iget_type(id) {
            h5i::H5I_type_t::H5I_DATASET => h5d::H5Dclose(id),
            _ => H5Idec_ref(id),
        }
    }
}

impl Deref for Id {
    type Target = hid_t;

    fn deref(&self) -> &hid_t {
        if self.life.has_ended() {
            HAS_MET_ENDED.set(true);
            return &H5I_INVALID_HID;
        }
        &self.number
    }
}

impl Drop for Id {
    fn drop(&mut self) {
        if self.number != H5I_INVALID_HID && !self.life.has_ended() {
            quietly(|| self.release());
        }
    }
}

/// Owns the result of a call that opens a file.
fn file_id(id: hid_t) -> Result<Id> {
    let mut file = Id::new(id)?;
    // SAFETY: the file is open, and the handle of the `sec2` driver is a pointer to a descriptor.
    unsafe {
        let access = Id::new(h5f::H5Fget_access_plist(*file))?;
        let plain = Id::new(h5p::H5Pcreate(*h5p::H5P_CLS_FILE_ACCESS))?;
        check(h5p::H5Pset_fapl_sec2(*plain))?;
        let mut handle = null_mut();
        if h5p::H5Pget_driver(*access) == h5p::H5Pget_driver(*plain)
            && h5f::H5Fget_vfd_handle(*file, *access, &mut handle) >= 0
        {
            file.descriptor = Descriptor::adopt(*handle.cast());
        }
    }
    Ok(file)
}

/// Whether the latest opening failed because the file system has no locks, or because the file is
/// open already without one.
#[cfg(all(unix, hdf5_file_locking))]
fn is_lock_missing() -> bool {
    let cause = std::io::Error::last_os_error().raw_os_error();
    matches!(cause, Some(libc::ENOLCK | libc::ENOSYS | libc::EOPNOTSUPP))
        || check(-1).is_err_and(|error| error.to_string().contains("file locking flag"))
}

/// Opens a file on all of `ranks`. `open` gets the file access list.
pub(super) fn open_file(ranks: Ranks, open: impl Fn(hid_t) -> hid_t) -> Result<Id> {
    if !ranks.is_mpi() {
        let id = open(h5p::H5P_DEFAULT);
        #[cfg(all(unix, hdf5_file_locking))]
        if id < 0 && is_lock_missing() {
            // SAFETY: the library is open, so the class exists.
            let access = Id::new(unsafe { h5p::H5Pcreate(*h5p::H5P_CLS_FILE_ACCESS) })?;
            // SAFETY: the list is open. The file system has no locks, so none is asked for.
            check(unsafe { h5p::H5Pset_file_locking(*access, 0, 1) })?;
            return file_id(open(*access));
        }
        return file_id(id);
    }
    // SAFETY: the library is open, so the class exists.
    let access = Id::new(unsafe { h5p::H5Pcreate(*h5p::H5P_CLS_FILE_ACCESS) })?;
    ranks.set_file_access(*access)?;
    // SAFETY: the list is open. As with other drivers, the file then lasts as long as its datasets.
    check(unsafe { h5p::H5Pset_fclose_degree(*access, h5f::H5F_close_degree_t::H5F_CLOSE_WEAK) })?;
    ranks.agree(Id::new(open(*access)))
}

/// Turns the negative result of the latest call into its innermost cause.
pub(super) fn check<T: Default + PartialOrd>(result: T) -> Result<T> {
    unsafe extern "C" fn keep(_: c_uint, entry: *const H5E_error2_t, cause: *mut c_void) -> herr_t {
        // SAFETY: HDF5 passes a valid entry, and `cause` is the string below.
        let (text, cause) = unsafe { ((*entry).desc, &mut *cause.cast::<String>()) };
        if text.is_null() {
            return 0;
        }
        // SAFETY: a description is a C string.
        let text = unsafe { CStr::from_ptr(text) }.to_string_lossy();
        // The failed search for a plugin lies deeper than the name of the filter that is missing.
        if cause.is_empty() || text.starts_with("required filter") {
            *cause = text.into_owned();
        }
        0
    }
    if result >= T::default() {
        return Ok(result);
    }
    if HAS_MET_ENDED.get() {
        return Err(error!(Read, "HDF5 was shut down, by H5close or at exit, while this was open"));
    }
    let mut cause = String::new();
    // SAFETY: `keep` gets the string that it expects, which outlives the walk.
    unsafe {
        h5e::H5Ewalk2(H5E_DEFAULT, h5e::H5E_WALK_UPWARD, Some(keep), (&raw mut cause).cast())
    };
    // A failed system call comes with a dump of HDF5's state, of which one part helps.
    let system = cause.split_once("error message = '").and_then(|(_, rest)| rest.split_once('\''));
    Err(match (system, cause.split([',', ':']).next()) {
        (Some((message, _)), Some(action)) => error!(Read, "{action}: {message}"),
        _ if cause.contains("memory allocation failed") => limits::shortage(0),
        _ if cause.is_empty() => error!(Read, "HDF5 gave no cause"),
        _ => Error::new(ErrorKind::Read, cause),
    })
}

pub(super) fn c_text(text: &[u8]) -> Result<CString> {
    CString::new(text).map_err(|_| error!(Read, "the name has a NUL character"))
}

pub(super) fn c_path(path: &Path) -> Result<CString> {
    c_text(path.as_os_str().as_encoded_bytes())
}

/// The text from a call that fills a buffer and returns the full length.
pub(super) fn fetch_text(fetch: impl Fn(*mut c_char, usize) -> isize) -> Result<Vec<u8>> {
    let len = check(fetch(null_mut(), 0))? as usize;
    let mut text = vec![0u8; len + 1];
    check(fetch(text.as_mut_ptr().cast(), text.len()))?;
    text.truncate(len);
    Ok(text)
}

pub(super) fn dimensions(sizes: &[usize]) -> Vec<u64> {
    sizes.iter().map(|&size| size as u64).collect()
}

/// HDF5's type for an element in memory, and its size.
pub(super) fn native(stored: Stored) -> (hid_t, usize) {
    match stored {
        Stored::Int => (*h5t::H5T_NATIVE_INT32, 4),
        Stored::Long => (*h5t::H5T_NATIVE_INT64, 8),
        Stored::Real => (*h5t::H5T_NATIVE_DOUBLE, 8),
        Stored::Boolean => (*h5t::H5T_NATIVE_INT8, 1),
    }
}
