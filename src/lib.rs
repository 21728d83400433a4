//! Store, exchange and evaluate finite element fields.
//!
//! A [`Model`] is loaded from FieldML, EX or XDMF, or is built from flat arrays. A [`Field`] is one
//! of its evaluators, opened for evaluating, locating points and integrating. A [`Series`] is
//! appended to by a running simulation. Most methods take `ndarray` views and return arrays, and have
//! a twin that fills a slice of the caller's.
//!
//! ```
//! use fieldml::ndarray::array;
//! use fieldml::{MeshArrays, Model, Shape};
//!
//! let mut model = Model::new("plate");
//! let mesh = model.add_mesh("mesh", MeshArrays::new(4, &[Shape::Square], &[1, 2, 3, 4]))?;
//! let corners = array![[0.0, 0.0], [2.0, 0.0], [0.0, 3.0], [2.0, 3.0]];
//! let id = model.add_coordinates(mesh, "coordinates", &corners)?;
//!
//! let field = model.open_field(id)?;
//! assert_eq!(field.values(&[1], &array![[0.5, 0.5]])?, array![[1.0, 1.5]]);
//! let found = field.locations(&array![[1.0, 1.5], [9.0, 9.0]])?;
//! assert_eq!((found[0].map(|place| place.element()), found[1]), (Some(1), None));
//! assert!((field.measure(None)? - 6.0).abs() < 1e-12);
//! # Ok::<(), fieldml::Error>(())
//! ```
//!
//! Saving follows the file's ending, and returns a warning for whatever that format cannot hold.
//!
//! ```
//! use fieldml::{Model, SaveOptions};
//!
//! let model = Model::open("models/artery.fieldml")?;
//! assert!(model.check().is_empty());
//! let names: Vec<_> = model.fields().into_iter().map(|field| field.name).collect();
//! assert_eq!(names, ["coordinates", "pressure"]);
//! # let folder = tempfile::tempdir().unwrap();
//! for warning in model.save(folder.path().join("artery.exf"), &SaveOptions::new())? {
//!     eprintln!("{warning}");
//! }
//! # Ok::<(), fieldml::Error>(())
//! ```

mod api;
mod array;
mod basis;
mod capi;
#[doc(hidden)]
pub mod command;
mod convert;
mod error;
mod field;
mod format;
mod graph;
mod io;
mod limits;
mod math;
mod mesh;
mod model;
mod mpi;
mod parallel;
mod process;

pub use api::{At, Communicator, Field, FieldBlock, Location, MeshWriter, Model, Series};
pub use basis::Shape;
pub use convert::{FieldArrays, FormulaInput, MeshArrays};
pub use error::{Diagnostic, Error, ErrorKind, Result};
pub use field::{FieldOptions, set_thread_count};
pub use format::Arrays;
pub use format::SaveOptions;
pub use format::ex::ExVersion;
pub use format::mpfo::MpfoDocument;
pub use format::xdmf::GridEntry;
pub use graph::FieldEntry;
pub use io::folder::confine_reads;
pub use limits::Limit;
pub use math::{Conversion, Function, Outcome, Unit, Value, ValueKind, Variable};
pub use model::ObjectId;
/// The crate whose arrays this one takes and returns.
pub use ndarray;

/// Runs the manual's Rust code as tests.
#[cfg(doctest)]
#[doc = include_str!("../docs/rust.md")]
#[doc = include_str!("../docs/units-and-formulas.md")]
struct Manual;
