//! Calls the C API by name, in our shared library or in the reference, which Zinc's library holds.

use std::ffi::{CStr, CString, c_char};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::{LazyLock, Mutex, MutexGuard};

use libloading::Library;

/// An argument of a C call. None of those that are used here is a real.
#[derive(Clone, Debug)]
pub enum Arg {
    Int(i64),
    Text(CString),
    Pointer(usize),
}

pub const NULL: Arg = Arg::Pointer(0);

impl From<i32> for Arg {
    fn from(value: i32) -> Self {
        Self::Int(value.into())
    }
}

impl From<&str> for Arg {
    fn from(text: &str) -> Self {
        Self::Text(CString::new(text).unwrap())
    }
}

impl From<&Path> for Arg {
    fn from(path: &Path) -> Self {
        path.to_str().unwrap().into()
    }
}

impl<T> From<*const T> for Arg {
    fn from(pointer: *const T) -> Self {
        Self::Pointer(pointer.expose_provenance())
    }
}

impl<T> From<*mut T> for Arg {
    fn from(pointer: *mut T) -> Self {
        pointer.cast_const().into()
    }
}

/// `call!(session, GetMemberCount, nodes)`, where the first argument is an [`Api`] or a [`Session`].
#[macro_export]
macro_rules! call {
    ($on:expr, $name:ident $(, $argument:expr)* $(,)?) => {
        $on.call(stringify!($name), &[$($crate::c_api::Arg::from($argument)),*])
    };
}

pub struct Api(Library);

/// Cargo puts the shared library beside the test programs.
pub fn our_library() -> PathBuf {
    std::env::current_exe().unwrap().with_file_name(libloading::library_filename("fieldml"))
}

pub fn python() -> Command {
    Command::new(std::env::var_os("FIELDML_PEERS").expect("FIELDML_PEERS is set"))
}

/// Runs a program that must succeed, and returns its standard output.
pub fn output_of(command: &mut Command) -> String {
    let output = command.output().unwrap();
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
    assert!(
        output.status.success(),
        "{command:?}: {}\n{}{}",
        output.status,
        text(&output.stdout),
        text(&output.stderr)
    );
    text(&output.stdout)
}

pub fn ours() -> &'static Api {
    // SAFETY: loading our own library runs nothing that could do harm.
    static OURS: LazyLock<Api> =
        LazyLock::new(|| Api(unsafe { Library::new(our_library()) }.unwrap()));
    &OURS
}

/// The reference is not safe for threads, so one test at a time holds it.
pub fn reference() -> (&'static Api, MutexGuard<'static, ()>) {
    static TURN: Mutex<()> = Mutex::new(());
    static REFERENCE: LazyLock<Api> = LazyLock::new(|| {
        let script = "import importlib.util; print(importlib.util.find_spec('cmlibs.zinc').submodule_search_locations[0])";
        let path = Path::new(output_of(python().args(["-c", script])).trim()).join("libzinc.so.4");
        // SAFETY: this is the library that importing Zinc loads.
        Api(unsafe { Library::new(path) }.unwrap())
    });
    (&REFERENCE, TURN.lock().unwrap_or_else(std::sync::PoisonError::into_inner))
}

impl Api {
    fn raw(&self, name: &str, arguments: &[Arg]) -> usize {
        type Function = unsafe extern "C" fn(
            usize,
            usize,
            usize,
            usize,
            usize,
            usize,
            usize,
            usize,
            usize,
            usize,
        ) -> usize;
        let mut words = [0; 10];
        for (word, argument) in words.iter_mut().zip(arguments) {
            *word = match argument {
                Arg::Int(value) => *value as usize,
                Arg::Text(text) => text.as_ptr().expose_provenance(),
                Arg::Pointer(address) => *address,
            };
        }
        let [a, b, c, d, e, f, g, h, i, j] = words;
        // SAFETY: on the 64-bit systems that the tests run on, integers and pointers are passed in
        // whole words, and surplus ones are ignored. Each test gives what its function needs.
        unsafe {
            std::mem::transmute::<usize, Function>(self.address(name))(a, b, c, d, e, f, g, h, i, j)
        }
    }

    pub fn address(&self, name: &str) -> usize {
        // SAFETY: only the symbol's address is taken.
        unsafe { *self.0.get::<usize>(format!("Fieldml_{name}").as_bytes()).unwrap() }
    }

    pub fn call(&self, name: &str, arguments: &[Arg]) -> i32 {
        self.raw(name, arguments) as i32
    }

    /// Calls a function that returns a string.
    pub fn string(&self, name: &str, arguments: &[Arg]) -> Option<String> {
        let string = std::ptr::with_exposed_provenance_mut::<c_char>(self.raw(name, arguments));
        // SAFETY: the function returned a string, and it is not NULL.
        let text = (!string.is_null())
            .then(|| unsafe { CStr::from_ptr(string) }.to_string_lossy().into_owned());
        call!(self, FreeString, string);
        text
    }

    /// Takes over a session handle.
    pub fn session(&'static self, handle: i32) -> Session {
        Session { api: self, handle }
    }

    pub fn create(&'static self) -> Session {
        let session = self.session(call!(self, Create, "", "test"));
        call!(session, SetDebug, 0);
        session
    }

    pub fn try_load(&'static self, path: &Path) -> Session {
        self.session(call!(self, CreateFromFile, path))
    }

    pub fn load(&'static self, path: &Path) -> Session {
        let session = self.try_load(path);
        assert_eq!(session.log(), Vec::<String>::new(), "{}", path.display());
        call!(session, SetDebug, 0);
        session
    }

    pub fn parse(&'static self, document: &str) -> Session {
        self.session(call!(self, CreateFromBuffer, document, document.len() as i32, "test"))
    }
}

pub struct Session {
    pub api: &'static Api,
    pub handle: i32,
}

impl Session {
    fn with_handle(&self, arguments: &[Arg]) -> Vec<Arg> {
        [self.handle.into()].into_iter().chain(arguments.iter().cloned()).collect()
    }

    pub fn call(&self, name: &str, arguments: &[Arg]) -> i32 {
        self.api.call(name, &self.with_handle(arguments))
    }

    pub fn string(&self, name: &str, arguments: &[Arg]) -> Option<String> {
        self.api.string(name, &self.with_handle(arguments))
    }

    pub fn error(&self) -> i32 {
        call!(self, GetLastError)
    }

    pub fn message(&self) -> String {
        self.string("GetLastErrorMessage", &[]).unwrap()
    }

    pub fn log(&self) -> Vec<String> {
        (1..=call!(self, GetErrorCount))
            .map(|index| self.string("GetError", &[index.into()]).unwrap())
            .collect()
    }

    /// The object with this name, which must exist.
    pub fn named(&self, name: &str) -> i32 {
        let handle = call!(self, GetObjectByName, name);
        assert!(handle >= 0, "there is no {name}");
        handle
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        call!(self, Destroy);
    }
}
