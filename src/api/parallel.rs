//! Work across MPI ranks. Where MPI is not running, or not built in, there is one rank.
//!
//! A communicator gives each rank its share of a mesh to read, and a mesh writer makes one model
//! from the parts of all ranks.

use std::fmt;
use std::path::Path;

use super::Model;
use crate::convert::{FieldArrays, MeshArrays};
use crate::error::Result;
use crate::model::ObjectId;
use crate::mpi::Ranks;
use crate::parallel::{CollectiveWriter, FieldPart, MeshPart, equal_share};

/// The ranks that make collective calls together. All must make the same calls in the same order,
/// and all get the same outcome.
#[derive(Clone, Copy)]
pub struct Communicator(Ranks);

impl Communicator {
    /// `MPI_COMM_WORLD`, or this process alone if MPI is not running.
    pub fn world() -> Result<Self> {
        Ranks::world().map(Self)
    }

    /// The communicator with this Fortran handle, which `MPI_Comm_c2f` gives. It must stay valid
    /// for as long as it is used.
    pub fn from_fortran(handle: i32) -> Result<Self> {
        Ranks::of(handle).map(Self)
    }

    /// Collective. This rank's share of a field's mesh, for [`FieldOptions::elements`]: one of equal
    /// runs of its elements in ascending order, which may be empty. It fails if the ranks hold different
    /// meshes.
    ///
    /// [`FieldOptions::elements`]: crate::FieldOptions::elements
    pub fn share(&self, model: &Model, evaluator: ObjectId) -> Result<Vec<i32>> {
        equal_share(Ok(model.graph()), evaluator, self.0)
    }
}

impl fmt::Debug for Communicator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Communicator(rank {} of {})", self.0.rank, self.0.size)
    }
}

/// One FieldML or XDMF model, with one HDF5 file, that all ranks write from their parts of a mesh.
/// Every method is collective, and no file is touched before [`close`](Self::close).
pub struct MeshWriter(CollectiveWriter);

impl MeshWriter {
    /// `part` must have the identifiers that its nodes and elements have in the whole mesh. Several
    /// ranks may list a node or an element, and a rank may have none.
    pub fn create(
        ranks: Communicator,
        path: impl AsRef<Path>,
        part: MeshArrays<'_>,
    ) -> Result<Self> {
        let given = MeshPart::of(part).map(|part| (path.as_ref(), part));
        CollectiveWriter::open(ranks.0, given).map(Self)
    }

    /// Adds a nodal or per-element field, whose rows are in the order of this rank's identifiers.
    /// Ranks that share a node must agree on it, to 1e-10 of the field's largest value.
    pub fn add_field(&mut self, name: &str, arrays: FieldArrays<'_>) -> Result<()> {
        self.0.add_field(FieldPart::of(name, arrays))
    }

    /// Writes the files. After a failure, an earlier model of that name is still whole.
    pub fn close(self) -> Result<()> {
        self.0.close()
    }
}

impl fmt::Debug for MeshWriter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("MeshWriter").finish_non_exhaustive()
    }
}
