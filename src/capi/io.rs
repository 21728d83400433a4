//! The 11 calls of `FieldmlIoApi.h`, with its types and constants.

use super::boundary::{enter, guard};
use super::prelude::*;
use super::streams::{Recent, Streams};
use crate::array::{ArrayReader, ArrayWriter, Sharing};
use crate::error::Error;
use crate::limits;
use crate::mpi::Ranks;

/// An array that is open for reading.
pub type FmlReaderHandle = i32;
/// An array that is open for writing.
pub type FmlWriterHandle = i32;
/// `FML_IOERR_NO_ERROR`, or what went wrong.
pub type FmlIoErrorNumber = i32;

/// The call succeeded.
pub const FML_IOERR_NO_ERROR: i32 = 0;
/// The writer's session is gone, or the library has a fault.
pub const FML_IOERR_CORE_ERROR: i32 = 1200;
/// The data is not what was asked for, or cannot be read.
pub const FML_IOERR_READ_ERROR: i32 = 1201;
/// The data cannot be written.
pub const FML_IOERR_WRITE_ERROR: i32 = 1202;
/// The text has too few values.
pub const FML_IOERR_UNEXPECTED_EOF: i32 = 1203;
/// Never returned.
#[allow(dead_code)]
pub const FML_IOERR_NO_DATA: i32 = 1204;
/// The format or the array does not allow that.
pub const FML_IOERR_UNSUPPORTED: i32 = 1205;
/// Never returned.
#[allow(dead_code)]
pub const FML_IOERR_RESOURCE_CLOSED: i32 = 1206;
/// What was written could not be completed.
pub const FML_IOERR_CLOSE_FAILED: i32 = 1207;
/// Never returned.
#[allow(dead_code)]
pub const FML_IOERR_NONLOCAL_OBJECT: i32 = 1208;
/// The reader or writer was never opened, or has been closed.
pub const FML_IOERR_UNKNOWN_OBJECT: i32 = 1209;
/// The array's location is not a line number.
pub const FML_IOERR_INVALID_LOCATION: i32 = 1210;
/// An argument is bad.
pub const FML_IOERR_INVALID_PARAMETER: i32 = 1300;

/// No function uses this.
#[repr(C)]
#[allow(dead_code)]
pub enum FieldmlStreamRequestStatus {
    FML_STREAM_REQUEST_STATUS_UNKNOWN = 0,
    FML_STREAM_REQUEST_STATUS_OK = 1,
    FML_STREAM_REQUEST_STATUS_START = 2,
    FML_STREAM_REQUEST_STATUS_REQUESTED = 3,
    FML_STREAM_REQUEST_STATUS_ERROR = 4,
    FML_STREAM_REQUEST_STATUS_END = 5,
}

struct Writer {
    array: ArrayWriter,
    rank: usize,
    is_hdf5: bool,
    sharing: Sharing,
    session: FmlSessionHandle,
    resource: ObjectId,
    append: bool,
}

thread_local! {
    static RECENT_READERS: Recent<ArrayReader> = const { Recent::new() };
    static RECENT_WRITERS: Recent<Writer> = const { Recent::new() };
}

static READERS: Streams<ArrayReader> = Streams::new("reader", &RECENT_READERS);
static WRITERS: Streams<Writer> = Streams::new("writer", &RECENT_WRITERS);

/// `bad_block` is the code for a slab outside the array, which depends on the format.
fn io_code(error: &Error, bad_block: FmlIoErrorNumber) -> FmlIoErrorNumber {
    match error.kind() {
        _ if error.is_out_of_memory() => super::ext::FML_ERR_LIMIT,
        ErrorKind::UnknownHandle => FML_IOERR_UNKNOWN_OBJECT,
        ErrorKind::InvalidIndex => bad_block,
        ErrorKind::Argument(_) | ErrorKind::Limit => FML_IOERR_INVALID_PARAMETER,
        ErrorKind::UnexpectedEnd => FML_IOERR_UNEXPECTED_EOF,
        ErrorKind::InvalidLocation => FML_IOERR_INVALID_LOCATION,
        ErrorKind::Unsupported => FML_IOERR_UNSUPPORTED,
        ErrorKind::Write => FML_IOERR_WRITE_ERROR,
        ErrorKind::Internal => FML_IOERR_CORE_ERROR,
        _ => FML_IOERR_READ_ERROR,
    }
}

/// As in the reference, only an object of the wrong kind sets the session's last error. Every
/// failure leaves its message.
fn open(handle: FmlSessionHandle, body: impl FnOnce(&Session) -> Result<i32>) -> i32 {
    with_session(handle, |session| match guard(|| body(session)) {
        Err(error) if error.kind() != ErrorKind::InvalidObject && !error.is_out_of_memory() => {
            session.last_failure = Some(error);
            Ok(FML_INVALID_HANDLE)
        }
        result => result,
    })
}

fn open_reader(session: &Session, source: ObjectId, text: Option<&[u8]>) -> Result<i32> {
    let mut reader = session.objects().open_reader(source, text);
    if session.objects().is_parallel(source) {
        reader = ArrayReader::shared(reader, session.sharing()?);
    }
    READERS.insert(reader?)
}

/// Blocks up to this rank need no allocation, which would double the cost of reading a row.
const USUAL_RANK: usize = 4;

#[inline]
unsafe fn copy_extents(values: *const c_int, copy: &mut [usize], position: u8) -> Result<()> {
    // SAFETY: the caller gives a value for each dimension.
    let values = unsafe { slice(values, copy.len(), position) }?;
    for (copy, &value) in copy.iter_mut().zip(values) {
        *copy = count(value, position).map_err(|error| error.with_kind(ErrorKind::InvalidIndex))?;
    }
    Ok(())
}

/// Gives `body` the offsets and sizes of a block, and what `buffer` makes of the number of its
/// values. A fault in these takes the place of `body`'s first step in a collective transfer, which
/// is to agree with the other `ranks` on the block.
#[inline]
unsafe fn with_block<B>(
    (rank, ranks): (usize, Ranks),
    offsets: *const c_int,
    sizes: *const c_int,
    buffer: impl FnOnce(usize) -> Result<B>,
    body: impl FnOnce(&[usize], &[usize], B) -> Result<()>,
) -> Result<()> {
    let (mut usual, mut large) = ([0; 2 * USUAL_RANK], Vec::new());
    let room = usual.get_mut(..2 * rank).unwrap_or_else(|| {
        large.resize(2 * rank, 0);
        &mut large
    });
    let (own_offsets, own_sizes) = room.split_at_mut(rank);
    // SAFETY: the caller gives an offset and a size for each dimension.
    let copied = unsafe {
        copy_extents(offsets, own_offsets, 2).and_then(|()| copy_extents(sizes, own_sizes, 3))
    };
    match copied.and_then(|()| buffer(limits::product(own_sizes.iter().copied())?)) {
        Ok(buffer) => body(own_offsets, own_sizes, buffer),
        Err(error) => ranks.agree(Err(error)),
    }
}

unsafe fn read_slab<T>(
    reader: FmlReaderHandle,
    offsets: *const c_int,
    sizes: *const c_int,
    values: *mut T,
    read: impl FnOnce(&mut ArrayReader, &[usize], &[usize], &mut [T]) -> Result<()>,
) -> FmlIoErrorNumber {
    let mut bad_block = FML_IOERR_INVALID_PARAMETER;
    let result = guard(|| {
        READERS.with(reader, |reader| {
            if reader.is_hdf5() {
                bad_block = FML_IOERR_READ_ERROR;
            }
            // SAFETY: the caller gives the block, and room for its values.
            unsafe {
                let array = (reader.extents().len(), reader.sharing().in_transfers());
                let buffer = |len| slice_mut(values, len, 4);
                with_block(array, offsets, sizes, buffer, |at, sizes, out| {
                    read(reader, at, sizes, out)
                })
            }
        })
    });
    result.map_or_else(|error| io_code(&error, bad_block), |()| FML_IOERR_NO_ERROR)
}

unsafe fn write_slab<T>(
    writer: FmlWriterHandle,
    offsets: *const c_int,
    sizes: *const c_int,
    values: *const T,
    write: impl FnOnce(&mut ArrayWriter, &[usize], &[usize], &[T]) -> Result<()>,
) -> FmlIoErrorNumber {
    let mut bad_block = FML_IOERR_UNSUPPORTED;
    let result = guard(|| {
        WRITERS.with(writer, |writer| {
            if writer.is_hdf5 {
                bad_block = FML_IOERR_WRITE_ERROR;
            }
            // SAFETY: the caller gives the block and its values.
            unsafe {
                let array = (writer.rank, writer.sharing.in_transfers());
                let buffer = |len| slice(values, len, 4);
                with_block(array, offsets, sizes, buffer, |at, sizes, values| {
                    write(&mut writer.array, at, sizes, values)
                })
                .inspect_err(|error| writer.array.note_refusal(error))
            }
        })
    });
    result.map_or_else(|error| io_code(&error, bad_block), |()| FML_IOERR_NO_ERROR)
}

/// Starts reading an array, or returns -1. `Fieldml_GetLastErrorMessage` then says why. An HDF5
/// source without sizes or offsets has the rank of its dataset.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_OpenReader(
    handle: FmlSessionHandle,
    objectHandle: FmlObjectHandle,
) -> FmlReaderHandle {
    open(handle, |session| open_reader(session, ObjectId(objectHandle), None))
}

/// The same, but a text array is read from a copy of the string in `buffer`. `buffer` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn Fieldml_OpenReaderWithBuffer(
    handle: FmlSessionHandle,
    objectHandle: FmlObjectHandle,
    buffer: *mut c_void,
) -> FmlReaderHandle {
    // SAFETY: the caller gives NULL, or a string that ends with a NUL.
    let text = unsafe { bytes(buffer.cast(), 3) }.ok();
    open(handle, |session| open_reader(session, ObjectId(objectHandle), text))
}

/// Reads a block of integers. `offsets` count from 0, and they and `sizes` have an entry for each
/// dimension, slowest first. Blocks may be read in any order.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn Fieldml_ReadIntSlab(
    readerHandle: FmlReaderHandle,
    offsets: *const c_int,
    sizes: *const c_int,
    valueBuffer: *mut c_int,
) -> FmlIoErrorNumber {
    // SAFETY: the caller gives what `read_slab` needs.
    unsafe { read_slab(readerHandle, offsets, sizes, valueBuffer, ArrayReader::read) }
}

/// Reads a block of reals.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn Fieldml_ReadDoubleSlab(
    readerHandle: FmlReaderHandle,
    offsets: *const c_int,
    sizes: *const c_int,
    valueBuffer: *mut f64,
) -> FmlIoErrorNumber {
    // SAFETY: the caller gives what `read_slab` needs.
    unsafe { read_slab(readerHandle, offsets, sizes, valueBuffer, ArrayReader::read) }
}

/// Reads a block of booleans, as 0 and 1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn Fieldml_ReadBooleanSlab(
    readerHandle: FmlReaderHandle,
    offsets: *const c_int,
    sizes: *const c_int,
    valueBuffer: *mut FmlBoolean,
) -> FmlIoErrorNumber {
    // SAFETY: the caller gives what `read_slab` needs.
    unsafe { read_slab(readerHandle, offsets, sizes, valueBuffer, ArrayReader::read_flags) }
}

/// Ends a reader.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_CloseReader(readerHandle: FmlReaderHandle) -> FmlIoErrorNumber {
    guard(|| READERS.remove(readerHandle).map(drop))
        .map_or(FML_IOERR_UNKNOWN_OBJECT, |()| FML_IOERR_NO_ERROR)
}

/// Starts writing an array of an ensemble, boolean or scalar continuous type, or returns -1.
/// Unless `append` is 1, the whole resource is replaced. An HDF5 dataset gets the `rank` extents
/// in `sizes`. A source that has sizes or offsets must have that rank. Text becomes one line.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn Fieldml_OpenArrayWriter(
    handle: FmlSessionHandle,
    objectHandle: FmlObjectHandle,
    typeHandle: FmlObjectHandle,
    append: FmlBoolean,
    sizes: *mut c_int,
    rank: c_int,
) -> FmlWriterHandle {
    open(handle, |session| {
        let (model, id, append) = (session.objects(), ObjectId(objectHandle), append == 1);
        let source = model.source(id);
        let is_hdf5 = source.and_then(|source| model.is_hdf5(source.resource)).unwrap_or(false);
        // One size too many is enough to refuse them.
        let most = |id| model.source(id).map(|source| source.window.greatest_rank() + 1);
        let extents = || {
            // As in the reference, text does not look at the sizes.
            let len = if is_hdf5 { count(rank, 6)?.min(most(id)?) } else { 0 };
            let mut extents = vec![0; len];
            // SAFETY: the caller gives `rank` sizes, and no more are read.
            unsafe { copy_extents(sizes, &mut extents, 5) }.map(|()| extents)
        };
        if model.source(id).is_ok_and(|source| model.resource_href(source.resource).is_ok()) {
            model.doubt_files();
        }
        let (array, sharing) = if model.is_parallel(id) {
            let sharing = session.sharing()?;
            (
                model.open_parallel_writer(id, ObjectId(typeHandle), extents(), append, sharing)?,
                sharing,
            )
        } else {
            (model.open_writer(id, ObjectId(typeHandle), &extents()?, append)?, Sharing::NONE)
        };
        let source = model.source(id)?;
        let (rank, resource) =
            (if is_hdf5 { rank as usize } else { source.rank() }, source.resource);
        WRITERS.insert(Writer { array, rank, is_hdf5, sharing, session: handle, resource, append })
    })
}

/// Writes a block of integers. In text, each block must be the whole rows that follow the last.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn Fieldml_WriteIntSlab(
    writerHandle: FmlWriterHandle,
    offsets: *const c_int,
    sizes: *const c_int,
    valueBuffer: *const c_int,
) -> FmlIoErrorNumber {
    // SAFETY: the caller gives what `write_slab` needs.
    unsafe { write_slab(writerHandle, offsets, sizes, valueBuffer, ArrayWriter::write) }
}

/// Writes a block of reals, which read back bit for bit.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn Fieldml_WriteDoubleSlab(
    writerHandle: FmlWriterHandle,
    offsets: *const c_int,
    sizes: *const c_int,
    valueBuffer: *const f64,
) -> FmlIoErrorNumber {
    // SAFETY: the caller gives what `write_slab` needs.
    unsafe { write_slab(writerHandle, offsets, sizes, valueBuffer, ArrayWriter::write) }
}

/// Writes a block of booleans.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn Fieldml_WriteBooleanSlab(
    writerHandle: FmlWriterHandle,
    offsets: *const c_int,
    sizes: *const c_int,
    valueBuffer: *const FmlBoolean,
) -> FmlIoErrorNumber {
    // SAFETY: the caller gives what `write_slab` needs.
    unsafe { write_slab(writerHandle, offsets, sizes, valueBuffer, ArrayWriter::write_flags) }
}

/// Completes the output and ends the writer. The resource changes only now, so test the result.
/// The exception is a new dataset that is appended to an HDF5 file, which is written in place.
#[unsafe(no_mangle)]
pub extern "C" fn Fieldml_CloseWriter(writerHandle: FmlWriterHandle) -> FmlIoErrorNumber {
    enter(|| close_writer(writerHandle))
}

fn close_writer(handle: FmlWriterHandle) -> FmlIoErrorNumber {
    let Ok(writer) = guard(|| WRITERS.remove(handle)) else {
        return FML_IOERR_UNKNOWN_OBJECT;
    };
    let Writer { array, session, resource, append, .. } = writer;
    match guard(|| array.close()) {
        Err(_) => FML_IOERR_CLOSE_FAILED,
        Ok(None) => FML_IOERR_NO_ERROR,
        Ok(Some(text)) => {
            match edit(session, |model| model.store_written_text(resource, text, append)) {
                FML_ERR_NO_ERROR => FML_IOERR_NO_ERROR,
                _ => FML_IOERR_CORE_ERROR,
            }
        }
    }
}
