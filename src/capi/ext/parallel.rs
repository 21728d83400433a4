//! Work across MPI ranks. Where MPI is not running, or not built in, there is one rank.

use std::sync::Mutex;

use super::fields::{FIELDS, FmlFieldHandle};
use super::shapes::FmlShape;
use crate::array::Sharing;
use crate::basis::Shape;
use crate::capi::boundary::guard;
use crate::capi::handles::{Handles, lock};
use crate::capi::prelude::*;
use crate::convert::MeshArrays;
use crate::field::FieldOptions;
use crate::limits::product;
use crate::mpi::Ranks;
use crate::parallel::equal_share;
use crate::parallel::{CollectiveWriter, FieldPart, MeshPart};

/// A mesh and its fields that all ranks are writing.
pub type FmlMeshWriterHandle = i32;

/// Emptied when the writer closes.
static WRITERS: Handles<Mutex<Option<CollectiveWriter>>> = Handles::new("mesh writer");

impl Session {
    pub(in crate::capi) fn sharing(&self) -> Result<Sharing> {
        let ranks = self.communicator.map_or_else(Ranks::world, Ranks::of)?;
        Ok(Sharing { ranks, is_collective: self.has_collective_transfers && ranks.is_mpi() })
    }
}

/// Chooses the ranks that make this session's collective calls, in place of `MPI_COMM_WORLD`.
/// `communicator` is a Fortran handle; C has `Fieldml_SetCommunicator` in `fieldml_mpi.h`. It must
/// stay valid for as long as it is used.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_SetFortranCommunicator(
    handle: FmlSessionHandle,
    communicator: c_int,
) -> FmlErrorNumber {
    with_session(handle, |session| {
        Ranks::of(communicator)
            .positions(&[("communicator", 2)])
            .map(|_| session.communicator = Some(communicator))
    })
}

/// Chooses whether all ranks take part in each slab of the `PHDF5` arrays that are opened from now
/// on. A rank with nothing to move gives a size of 0. It starts off.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_SetCollectiveTransfers(
    handle: FmlSessionHandle,
    collective: FmlBoolean,
) -> FmlErrorNumber {
    with_session(handle, |session| {
        session.has_collective_transfers = collective != 0;
        Ok(())
    })
}

/// Collective. As `Fieldml_OpenFieldAtTime`, for this rank's share of the mesh: one of equal runs
/// of its elements, in ascending order, which may be empty. Only the rows that the share uses are
/// read from the arrays.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_OpenFieldShare(
    handle: FmlSessionHandle,
    evaluator: FmlObjectHandle,
    time: f64,
) -> FmlFieldHandle {
    with_session(handle, |session| {
        let (ranks, id) = (session.sharing()?.ranks, ObjectId(evaluator));
        let share = equal_share(guard(|| session.region()?.live.analysed()), id, ranks)?;
        let options = FieldOptions::new().time(time).elements(share);
        let opened =
            guard(|| session.objects().analysed()?.open(id, &options).positions(&[("time", 3)]));
        FIELDS.insert(ranks.agree(opened)?)
    })
}

/// The same for a share of the caller's choosing: `elements[count]`, in any order. This is not
/// collective. With a `count` of 0, `elements` may be NULL.
///
/// Optional in Fortran: `elements`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn Fieldml_OpenFieldOnElements(
    handle: FmlSessionHandle,
    evaluator: FmlObjectHandle,
    time: f64,
    count: c_int,
    elements: *const FmlEnsembleValue,
) -> FmlFieldHandle {
    query_region(handle, |model| {
        // SAFETY: the caller gives `count` elements.
        let elements = unsafe { slice(elements, crate::capi::pointers::count(count, 4)?, 5) }?;
        let options = FieldOptions::new().time(time).elements(elements.iter().copied());
        let field = model.analysed()?.open(ObjectId(evaluator), &options);
        FIELDS.insert(field.positions(&[("time", 3), ("elements", 5)])?)
    })
}

/// Collective. Starts one `.fieldml`, `.xdmf` or `.xmf` model, with one HDF5 file, from the ranks'
/// parts of a mesh, or returns -1. The session only supplies the communicator. The arrays are as
/// for `Fieldml_BuildMesh`, with the identifiers of the whole mesh. Several ranks may list a node
/// or an element, and a rank may have none, in which case its arrays are not looked at.
/// They are `shapes[shapeCount]`, `connectivity[element][node]`, `nodeIds[nodeCount]` and
/// `elementIds[elementCount]`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn Fieldml_OpenMeshWriter(
    handle: FmlSessionHandle,
    filename: *const c_char,
    nodeCount: c_int,
    elementCount: c_int,
    shapeCount: c_int,
    shapes: *const FmlShape,
    degree: c_int,
    connectivity: *const FmlEnsembleValue,
    nodeIds: *const FmlEnsembleValue,
    elementIds: *const FmlEnsembleValue,
) -> FmlMeshWriterHandle {
    // SAFETY: the caller ends `filename` with a NUL, and gives the arrays their documented length.
    with_session(handle, |session| unsafe {
        let kinds = match elementCount {
            0 => Ok(Vec::new()),
            _ => super::shapes::read_shapes(shapes, shapeCount, elementCount),
        };
        let kinds: Result<&[Shape]> = kinds.as_deref().map_err(Clone::clone);
        let given = kinds.and_then(|shapes| {
            let (elements, degree) = (count(elementCount, 4)?, count(degree, 7)?);
            let len = MeshArrays::connectivity_len(shapes, elements, degree)?;
            let part = MeshPart {
                node_ids: slice(nodeIds, count(nodeCount, 3)?, 9)?,
                element_ids: slice(elementIds, elements, 10)?,
                connectivity: slice(connectivity, len, 8)?,
                shapes,
                degree,
            };
            Ok((path(filename, 2)?, part))
        });
        WRITERS.insert(Mutex::new(Some(CollectiveWriter::open(session.sharing()?.ranks, given)?)))
    })
}

unsafe fn write_field(
    writer: FmlMeshWriterHandle,
    name: *const c_char,
    components: c_int,
    values: *const f64,
    is_nodal: bool,
    is_coordinates: bool,
) -> FmlErrorNumber {
    answer(|| {
        let writer = WRITERS.get(writer)?;
        let mut writer = lock(&writer)?;
        let writer =
            writer.as_mut().ok_or_else(|| error!(UnknownHandle, "the writer is closed"))?;
        // SAFETY: the caller ends `name` with a NUL, and gives the values of all its rows.
        let given = count(components, 3).and_then(|components| unsafe {
            let values = slice(values, product([writer.rows(is_nodal), components])?, 4)?;
            Ok(FieldPart { name: text(name, 2)?, components, is_nodal, is_coordinates, values })
        });
        writer.add_field(given).positions(&[("components", 3)])
    })
}

/// Collective. Adds a field from `values[node][component]`, in the order of this rank's `nodeIds`.
/// Ranks that share a node must agree on it, to 1e-10 of the field's largest value.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn Fieldml_WriteNodalField(
    writer: FmlMeshWriterHandle,
    name: *const c_char,
    componentCount: c_int,
    values: *const f64,
    isCoordinates: FmlBoolean,
) -> FmlErrorNumber {
    // SAFETY: the caller gives what `write_field` needs.
    unsafe { write_field(writer, name, componentCount, values, true, isCoordinates != 0) }
}

/// Collective. Adds a field that is constant within each element, from
/// `values[element][component]` in the order of this rank's `elementIds`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn Fieldml_WriteElementField(
    writer: FmlMeshWriterHandle,
    name: *const c_char,
    componentCount: c_int,
    values: *const f64,
) -> FmlErrorNumber {
    // SAFETY: the caller gives what `write_field` needs.
    unsafe { write_field(writer, name, componentCount, values, false, false) }
}

/// Collective. Writes the files and ends the writer. A failure leaves an earlier model whole.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_CloseMeshWriter(writer: FmlMeshWriterHandle) -> FmlErrorNumber {
    answer(|| lock(&*WRITERS.remove(writer)?)?.take().map_or(Ok(()), CollectiveWriter::close))
}
