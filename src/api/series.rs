//! A series of time steps that a running simulation appends to.
//!
//! It takes arrays or open fields for each step, and passes them to the XDMF series writer. The C
//! calls go through it too.

use std::fmt;
use std::path::Path;

use ndarray::{AsArray, Ix2};

use super::arrays::flat;
use super::{At, Field, Model};
use crate::error::{Diagnostic, Result};
use crate::format::xdmf::SeriesWriter;
use crate::limits;

/// An XDMF time series that is being written. It does not need its model once it is open.
///
/// ```
/// use fieldml::ndarray::array;
/// use fieldml::{At, MeshArrays, Model, Series, Shape};
///
/// let mut model = Model::new("rod");
/// let mesh = model.add_mesh("mesh", MeshArrays::new(2, &[Shape::Line], &[1, 2]))?;
/// model.add_coordinates(mesh, "coordinates", &array![[0.0], [1.0]])?;
///
/// # let folder = tempfile::tempdir().unwrap();
/// # let path = folder.path().join("rod.xdmf");
/// let mut series = Series::create(&model, &path)?;
/// for time in [0.0, 1.0] {
///     series.set_values("temperature", At::Nodes, &array![[20.0], [20.0 + time]])?;
///     series.append(time)?;
/// }
/// series.close()?;
/// # Ok::<(), fieldml::Error>(())
/// ```
pub struct Series {
    writer: SeriesWriter,
    warnings: Vec<Diagnostic>,
}

impl Series {
    /// Starts a series in place of any file that is there. The model's mesh, steady fields and
    /// groups are written once, and every step refers to them.
    pub fn create(model: &Model, path: impl AsRef<Path>) -> Result<Self> {
        Self::open(model, path.as_ref(), None)
    }

    /// As [`create`](Self::create), for a run that restarts at `time`. The steps of the series up to
    /// and including that time stay, and later ones are taken out of it with a
    /// [warning](Self::warnings) that names them. A step that is later only by rounding stays.
    pub fn resume(model: &Model, path: impl AsRef<Path>, time: f64) -> Result<Self> {
        Self::open(model, path.as_ref(), Some(time))
    }

    fn open(model: &Model, path: &Path, resume: Option<f64>) -> Result<Self> {
        limits::expect_headroom()?;
        let graph = model.live.analysed()?;
        let (dataset, mut warnings) = graph.describe()?;
        let writer = SeriesWriter::open(&graph, &dataset, path, resume, &mut warnings)?;
        Ok(Self { writer, warnings })
    }

    /// What the series approximates or leaves out of the model, and which steps resuming took out.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// Gives the next step a field from `values[node or element, component]`, in ascending order of
    /// identifiers. The name `coordinates` moves the mesh in that step. A mesh that is resampled, as
    /// a Hermite one is, needs [`set_field`](Self::set_field).
    pub fn set_values<'a>(
        &mut self,
        name: &str,
        at: At,
        values: impl AsArray<'a, f64, Ix2>,
    ) -> Result<()> {
        let values = values.into();
        self.set_rows(name, at, values.ncols(), &flat(values))
    }

    pub(crate) fn set_rows(
        &mut self,
        name: &str,
        at: At,
        width: usize,
        values: &[f64],
    ) -> Result<()> {
        let copy = limits::copy(values)?;
        match at {
            At::Nodes => self.writer.set_node_values(name, width, copy.into()),
            At::Elements => self.writer.set_element_values(name, width, copy.into()),
        }
    }

    /// Gives the next step a field of any basis, which is evaluated now at the points of the series.
    /// Where it jumps between elements, a point gets the value of one of them.
    pub fn set_field(&mut self, name: &str, field: &Field) -> Result<()> {
        self.writer.set_field(name, &field.0)
    }

    /// Writes a step with the fields that were set since the last one, whose time must be earlier.
    /// If this fails or the process is killed, the series still has all its earlier steps.
    pub fn append(&mut self, time: f64) -> Result<()> {
        limits::expect_headroom()?;
        self.writer.append(time)
    }

    /// Ends the series. It is an error if fields were set after the last step, which are lost.
    pub fn close(self) -> Result<()> {
        self.expect_nothing_pending()
    }

    pub(crate) fn expect_nothing_pending(&self) -> Result<()> {
        self.writer.expect_nothing_pending()
    }
}

impl fmt::Debug for Series {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Series").finish_non_exhaustive()
    }
}
