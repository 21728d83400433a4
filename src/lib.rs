//! Store, exchange and evaluate finite element fields.

mod array;
mod basis;
mod capi;
#[doc(hidden)]
pub mod command;
mod error;
mod eval;
mod field;
mod format;
mod io;
mod limits;
mod math;
mod model;

pub use basis::Shape;
pub use error::{Diagnostic, Error, ErrorKind, Result};
pub use eval::{Field, FieldArrays, FieldEntry, FormulaInput, MeshArrays, set_thread_count};
pub use format::SaveOptions;
pub use format::ex::ExVersion;
pub use format::fieldml::Arrays;
pub use format::mpfo::MpfoDocument;
pub use format::xdmf::GridEntry;
pub use io::folder::confine_reads;
pub use limits::Limit;
pub use math::{Conversion, Function, Outcome, Unit, Value, ValueKind, Variable};
pub use model::{Model, ObjectId};
