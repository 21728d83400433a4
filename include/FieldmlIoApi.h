/*
 * The FieldML 0.5 API: reading and writing arrays.
 *
 * Generated from the library's source. Do not edit.
 */

#ifndef H_FIELDML_IO_API
#define H_FIELDML_IO_API

#include <stdint.h>
#include "fieldml_api.h"

/**
 * The call succeeded.
 */
#define FML_IOERR_NO_ERROR 0

/**
 * The writer's session is gone, or the library has a fault.
 */
#define FML_IOERR_CORE_ERROR 1200

/**
 * The data is not what was asked for, or cannot be read.
 */
#define FML_IOERR_READ_ERROR 1201

/**
 * The data cannot be written.
 */
#define FML_IOERR_WRITE_ERROR 1202

/**
 * The text has too few values.
 */
#define FML_IOERR_UNEXPECTED_EOF 1203

/**
 * Never returned.
 */
#define FML_IOERR_NO_DATA 1204

/**
 * The format or the array does not allow that.
 */
#define FML_IOERR_UNSUPPORTED 1205

/**
 * Never returned.
 */
#define FML_IOERR_RESOURCE_CLOSED 1206

/**
 * What was written could not be completed.
 */
#define FML_IOERR_CLOSE_FAILED 1207

/**
 * Never returned.
 */
#define FML_IOERR_NONLOCAL_OBJECT 1208

/**
 * The reader or writer was never opened, or has been closed.
 */
#define FML_IOERR_UNKNOWN_OBJECT 1209

/**
 * The array's location is not a line number.
 */
#define FML_IOERR_INVALID_LOCATION 1210

/**
 * An argument is bad.
 */
#define FML_IOERR_INVALID_PARAMETER 1300

/**
 * No function uses this.
 */
typedef enum FieldmlStreamRequestStatus {
  FML_STREAM_REQUEST_STATUS_UNKNOWN = 0,
  FML_STREAM_REQUEST_STATUS_OK = 1,
  FML_STREAM_REQUEST_STATUS_START = 2,
  FML_STREAM_REQUEST_STATUS_REQUESTED = 3,
  FML_STREAM_REQUEST_STATUS_ERROR = 4,
  FML_STREAM_REQUEST_STATUS_END = 5,
} FieldmlStreamRequestStatus;

/**
 * An array that is open for reading.
 */
typedef int32_t FmlReaderHandle;

/**
 * `FML_IOERR_NO_ERROR`, or what went wrong.
 */
typedef int32_t FmlIoErrorNumber;

/**
 * An array that is open for writing.
 */
typedef int32_t FmlWriterHandle;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

/**
 * Starts reading an array, or returns -1. `Fieldml_GetLastErrorMessage` then says why. An HDF5
 * source without sizes or offsets has the rank of its dataset.
 */
FmlReaderHandle Fieldml_OpenReader(FmlSessionHandle handle, FmlObjectHandle objectHandle);

/**
 * The same, but a text array is read from a copy of the string in `buffer`. `buffer` may be NULL.
 */
FmlReaderHandle Fieldml_OpenReaderWithBuffer(FmlSessionHandle handle,
                                             FmlObjectHandle objectHandle,
                                             void *buffer);

/**
 * Reads a block of integers. `offsets` count from 0, and they and `sizes` have an entry for each
 * dimension, slowest first. Blocks may be read in any order.
 */
FmlIoErrorNumber Fieldml_ReadIntSlab(FmlReaderHandle readerHandle,
                                     const int *offsets,
                                     const int *sizes,
                                     int *valueBuffer);

/**
 * Reads a block of reals.
 */
FmlIoErrorNumber Fieldml_ReadDoubleSlab(FmlReaderHandle readerHandle,
                                        const int *offsets,
                                        const int *sizes,
                                        double *valueBuffer);

/**
 * Reads a block of booleans, as 0 and 1.
 */
FmlIoErrorNumber Fieldml_ReadBooleanSlab(FmlReaderHandle readerHandle,
                                         const int *offsets,
                                         const int *sizes,
                                         FmlBoolean *valueBuffer);

/**
 * Ends a reader.
 */
FmlIoErrorNumber Fieldml_CloseReader(FmlReaderHandle readerHandle);

/**
 * Starts writing an array of an ensemble, boolean or scalar continuous type, or returns -1.
 * Unless `append` is 1, the whole resource is replaced. An HDF5 dataset gets the `rank` extents
 * in `sizes`. A source that has sizes or offsets must have that rank. Text becomes one line.
 */
FmlWriterHandle Fieldml_OpenArrayWriter(FmlSessionHandle handle,
                                        FmlObjectHandle objectHandle,
                                        FmlObjectHandle typeHandle,
                                        FmlBoolean append,
                                        int *sizes,
                                        int rank);

/**
 * Writes a block of integers. In text, each block must be the whole rows that follow the last.
 */
FmlIoErrorNumber Fieldml_WriteIntSlab(FmlWriterHandle writerHandle,
                                      const int *offsets,
                                      const int *sizes,
                                      const int *valueBuffer);

/**
 * Writes a block of reals, which read back bit for bit.
 */
FmlIoErrorNumber Fieldml_WriteDoubleSlab(FmlWriterHandle writerHandle,
                                         const int *offsets,
                                         const int *sizes,
                                         const double *valueBuffer);

/**
 * Writes a block of booleans.
 */
FmlIoErrorNumber Fieldml_WriteBooleanSlab(FmlWriterHandle writerHandle,
                                          const int *offsets,
                                          const int *sizes,
                                          const FmlBoolean *valueBuffer);

/**
 * Completes the output and ends the writer. The resource changes only now, so test the result.
 * The exception is a new dataset that is appended to an HDF5 file, which is written in place.
 */
FmlIoErrorNumber Fieldml_CloseWriter(FmlWriterHandle writerHandle);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* H_FIELDML_IO_API */
