//! Errors and warnings, each with the place in a file where it has one.
//!
//! Every layer returns the one `Error`. It gains context and a place on its way up, and the C
//! boundary turns its kind into a code.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

/// The result of every call that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What sort of thing went wrong. The C API turns this into its error codes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A session, field, reader or writer that does not exist.
    UnknownHandle,
    /// An object that does not exist.
    UnknownObject,
    /// An object of the wrong kind, or in the wrong state.
    InvalidObject,
    /// A model that contradicts itself, such as an array of the wrong size.
    Inconsistent,
    /// Something that may not be changed or reached.
    AccessViolation,
    /// A name that is taken.
    NameCollision,
    /// A session whose document did not load.
    NoRegion,
    /// An object that the region neither declares nor imports.
    NonLocal,
    /// A definition that would depend on itself.
    Cycle,
    /// An index out of range.
    InvalidIndex,
    /// A bad argument, which [`Error::argument`] names. The number is its position in the C call
    /// that does the same work, counted from 1, or 0 if there is no such position.
    Argument(u8),
    /// Input that cannot be read or makes no sense.
    Read,
    /// Data that ends before all its values are given.
    UnexpectedEnd,
    /// A data source's `location` that cannot be used.
    InvalidLocation,
    /// Output that cannot be written.
    Write,
    /// A value that the model does not define.
    Undefined,
    /// Input that goes past a [`Limit`](crate::Limit), or past the memory that there is.
    Limit,
    /// Something that this format, or this build, cannot do.
    Unsupported,
    /// A fault in this library.
    Internal,
}

/// A message and its place. Warnings and the findings of a check are these.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Diagnostic {
    message: String,
    file: Option<Arc<str>>,
    line: Option<u64>,
}

impl Diagnostic {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), file: None, line: None }
    }

    /// Sets the place, unless a more exact one is known already. Line 0 stands for none.
    pub(crate) fn at(mut self, file: impl Into<Arc<str>>, line: u64) -> Self {
        if self.file.is_none() {
            self.file = Some(file.into());
            self.line = self.line.or((line > 0).then_some(line));
        }
        self
    }

    /// The message without its place.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The file that the message is about.
    pub fn file(&self) -> Option<&str> {
        self.file.as_deref()
    }

    /// The line in that file, counted from 1.
    pub fn line(&self) -> Option<u64> {
        self.line
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.file, self.line) {
            (Some(file), Some(line)) => write!(f, "{file}:{line}: ")?,
            (Some(file), None) => write!(f, "{file}: ")?,
            (None, Some(line)) => write!(f, "line {line}: ")?,
            (None, None) => {}
        }
        f.write_str(&self.message)
    }
}

/// A failure: its kind, and a message that names the file, the place and the cause.
#[derive(Clone, Debug)]
pub struct Error(Box<Failure>);

#[derive(Clone, Debug)]
struct Failure {
    kind: ErrorKind,
    diagnostic: Diagnostic,
    argument: Option<Box<str>>,
    source: Option<Arc<dyn std::error::Error + Send + Sync>>,
    /// Memory ran short, which says nothing about the input.
    is_out_of_memory: bool,
}

impl Error {
    /// An error with no place. A host's external evaluator reports its failures with this.
    #[cold]
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        let diagnostic = Diagnostic::new(message);
        Self(Box::new(Failure {
            kind,
            diagnostic,
            argument: None,
            source: None,
            is_out_of_memory: false,
        }))
    }

    /// A shortage of memory. Its kind stays [`ErrorKind::Limit`], whichever call passes it on.
    pub(crate) fn out_of_memory(message: String) -> Self {
        let mut error = Self::new(ErrorKind::Limit, message);
        error.0.is_out_of_memory = true;
        error
    }

    pub(crate) fn is_out_of_memory(&self) -> bool {
        self.0.is_out_of_memory
    }

    /// Gives the error the one that led to it, which [`source`](std::error::Error::source) returns.
    pub fn with_source(mut self, source: impl std::error::Error + Send + Sync + 'static) -> Self {
        self.0.source = Some(Arc::new(source));
        self
    }

    /// The name of the argument that was bad, such as `time` or `xi`, if the fault lies with one.
    pub fn argument(&self) -> Option<&str> {
        self.0.argument.as_deref()
    }

    /// Puts the fault down to an argument. Only the caller knows at which position that stands.
    pub(crate) fn blaming(self, argument: &str) -> Self {
        let mut error = self.with_kind(ErrorKind::Argument(0));
        error.0.argument = Some(argument.into());
        error
    }

    /// A failed file operation. `action` completes "cannot …".
    pub(crate) fn io(
        kind: ErrorKind,
        path: &Path,
        action: &str,
        cause: impl Into<Box<dyn std::error::Error + Send + Sync>>,
    ) -> Self {
        let cause = cause.into();
        let is_out_of_memory = match cause.downcast_ref::<std::io::Error>() {
            Some(system) => {
                system.kind() == std::io::ErrorKind::OutOfMemory
                    || system
                        .get_ref()
                        .and_then(|inner| inner.downcast_ref())
                        .is_some_and(Self::is_out_of_memory)
            }
            None => cause.downcast_ref().is_some_and(Self::is_out_of_memory),
        };
        let message = format!("cannot {action}: {cause}");
        let error =
            if is_out_of_memory { Self::out_of_memory(message) } else { Self::new(kind, message) };
        let mut error = error.in_file(path);
        error.0.source = Some(cause.into());
        error
    }

    /// What sort of thing went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The message and its place.
    pub fn diagnostic(&self) -> &Diagnostic {
        &self.0.diagnostic
    }

    pub(crate) fn with_kind(mut self, kind: ErrorKind) -> Self {
        if !self.is_out_of_memory() {
            self.0.kind = kind;
        }
        self
    }

    /// Sets the place, unless a more exact one is known already. Line 0 stands for none.
    pub(crate) fn at(mut self, file: impl Into<Arc<str>>, line: u64) -> Self {
        self.0.diagnostic = self.0.diagnostic.at(file, line);
        self
    }

    /// For an error about a text that is not a file of its own, so that it can get another place.
    pub(crate) fn without_place(mut self) -> Self {
        (self.0.diagnostic.file, self.0.diagnostic.line) = (None, None);
        self
    }

    pub(crate) fn in_file(self, path: &Path) -> Self {
        self.at(path.display().to_string(), 0)
    }

    /// Says what was being done: the message becomes "`context`: message".
    pub(crate) fn context(mut self, context: impl fmt::Display) -> Self {
        self.0.diagnostic.message = format!("{context}: {}", self.0.diagnostic.message);
        self
    }

    /// Folds this error, place included, into the message of one that can get a place of its own.
    pub(crate) fn cause_of(self, context: impl fmt::Display) -> Self {
        let mut error = Self::new(self.kind(), format!("{context}: {self}"));
        error.0.is_out_of_memory = self.is_out_of_memory();
        error.with_source(self)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.diagnostic.fmt(f)
    }
}

impl std::error::Error for Error {
    /// The failure of the system or of a library that led to this one. The message includes it.
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        Some(self.0.source.as_deref()?)
    }
}

/// Errors are equal if they say the same.
impl PartialEq for Error {
    fn eq(&self, other: &Self) -> bool {
        (self.kind(), self.diagnostic()) == (other.kind(), other.diagnostic())
    }
}

impl Eq for Error {}

// A source is only ever read, so a panic cannot leave one half changed.
impl std::panic::UnwindSafe for Error {}
impl std::panic::RefUnwindSafe for Error {}

/// For the functions that users call, which alone know the order of their arguments.
pub(crate) trait Positions {
    /// Gives the position of each argument that the layers below may blame by name.
    fn positions(self, positions: &[(&str, u8)]) -> Self;
}

impl<T> Positions for Result<T> {
    #[inline]
    fn positions(self, positions: &[(&str, u8)]) -> Self {
        self.map_err(|error| {
            let blamed =
                error.argument().filter(|_| matches!(error.kind(), ErrorKind::Argument(_)));
            match positions.iter().find(|(name, _)| Some(*name) == blamed) {
                Some(&(_, position)) => error.with_kind(ErrorKind::Argument(position)),
                None => error,
            }
        })
    }
}

impl From<Error> for Diagnostic {
    fn from(error: Error) -> Self {
        error.0.diagnostic
    }
}

/// Makes an [`Error`]: `error!(Read, "expected {what}")`. A bad argument is named, as in
/// `error!(Bad("time"), "…")`. The C boundary gives its position, as in `error!(Argument(2), "…")`.
macro_rules! error {
    (Bad($argument:expr), $($message:tt)+) => {
        $crate::error::error!(Internal, $($message)+).blaming($argument)
    };
    ($kind:ident $(($position:expr))?, $($message:tt)+) => {
        $crate::error::Error::new($crate::error::ErrorKind::$kind $(($position))?, format!($($message)+))
    };
}

/// Returns an [`Error`], written as for [`error!`].
macro_rules! bail {
    ($($error:tt)+) => {
        return Err($crate::error::error!($($error)+))
    };
}

pub(crate) use {bail, error};
