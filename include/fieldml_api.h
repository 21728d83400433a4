/*
 * The FieldML 0.5 API: sessions, types, evaluators, imports and data resources.
 *
 * A call that fails returns its error code, or else -1, NULL or the enum's UNKNOWN member.
 * Fieldml_GetLastError then gives the code. Positions count from 1. Strings are UTF-8.
 * The caller frees a returned string. A Copy function writes at most bufferLength - 1 bytes
 * and a NUL, and returns the number of bytes before the NUL, or 0 if it fails.
 *
 * Generated from the library's source. Do not edit.
 */

#ifndef H_FIELDML_API
#define H_FIELDML_API

#include <stdint.h>

/**
 * No object, session, reader or writer.
 */
#define FML_INVALID_HANDLE -1

/**
 * The first part of the version of the API, 0.5.0.
 */
#define FML_MAJOR_VERSION 0

/**
 * Its second part.
 */
#define FML_MINOR_VERSION 5

/**
 * Its third part.
 */
#define FML_DOT_VERSION 0

/**
 * The call succeeded.
 */
#define FML_ERR_NO_ERROR 0

/**
 * The same.
 */
#define FML_OK 0

/**
 * The session was never created, or has been destroyed.
 */
#define FML_ERR_UNKNOWN_HANDLE 1000

/**
 * The session has no such object.
 */
#define FML_ERR_UNKNOWN_OBJECT 1001

/**
 * The object is of the wrong kind, or not ready for this call.
 */
#define FML_ERR_INVALID_OBJECT 1002

/**
 * The model contradicts itself.
 */
#define FML_ERR_MISCONFIGURED_OBJECT 1003

/**
 * What the call would change is fixed.
 */
#define FML_ERR_ACCESS_VIOLATION 1004

/**
 * Another object has that name.
 */
#define FML_ERR_NAME_COLLISION 1005

/**
 * The session has no region, because its creation failed.
 */
#define FML_ERR_INVALID_REGION 1006

/**
 * The region neither declares nor imports the object.
 */
#define FML_ERR_NONLOCAL_OBJECT 1007

/**
 * An evaluator would depend on itself.
 */
#define FML_ERR_CYCLIC_DEPENDENCY 1008

/**
 * An index is out of range.
 */
#define FML_ERR_INVALID_INDEX 1009

/**
 * A document or an array could not be read.
 */
#define FML_ERR_READ_ERR 1010

/**
 * An argument after the eighth is bad.
 */
#define FML_ERR_INVALID_PARAMETERS 1100

/**
 * The first argument is bad. That is usually the session.
 */
#define FML_ERR_INVALID_PARAMETER_1 1101

/**
 * The second argument is bad.
 */
#define FML_ERR_INVALID_PARAMETER_2 1102

/**
 * The third argument is bad.
 */
#define FML_ERR_INVALID_PARAMETER_3 1103

/**
 * The fourth argument is bad.
 */
#define FML_ERR_INVALID_PARAMETER_4 1104

/**
 * The fifth argument is bad.
 */
#define FML_ERR_INVALID_PARAMETER_5 1105

/**
 * The sixth argument is bad.
 */
#define FML_ERR_INVALID_PARAMETER_6 1106

/**
 * The seventh argument is bad.
 */
#define FML_ERR_INVALID_PARAMETER_7 1107

/**
 * The eighth argument is bad.
 */
#define FML_ERR_INVALID_PARAMETER_8 1108

/**
 * The library, or this build of it, cannot do that.
 */
#define FML_ERR_UNSUPPORTED 2000

/**
 * Whether a data resource is a file, or text in the document.
 */
typedef enum FieldmlDataResourceType {
  FML_DATA_RESOURCE_UNKNOWN = 0,
  FML_DATA_RESOURCE_HREF = 1,
  FML_DATA_RESOURCE_INLINE = 2,
} FieldmlDataResourceType;

/**
 * The kinds of data source.
 */
typedef enum FieldmlDataSourceType {
  FML_DATA_SOURCE_UNKNOWN = 0,
  FML_DATA_SOURCE_ARRAY = 1,
} FieldmlDataSourceType;

/**
 * The kinds of object.
 */
typedef enum FieldmlHandleType {
  FHT_UNKNOWN = 0,
  FHT_ENSEMBLE_TYPE = 1,
  FHT_CONTINUOUS_TYPE = 2,
  FHT_MESH_TYPE = 3,
  FHT_BOOLEAN_TYPE = 4,
  FHT_ARGUMENT_EVALUATOR = 5,
  FHT_EXTERNAL_EVALUATOR = 6,
  FHT_REFERENCE_EVALUATOR = 7,
  FHT_PARAMETER_EVALUATOR = 8,
  FHT_PIECEWISE_EVALUATOR = 9,
  FHT_AGGREGATE_EVALUATOR = 10,
  FHT_CONSTANT_EVALUATOR = 11,
  FHT_DATA_RESOURCE = 12,
  FHT_DATA_SOURCE = 13,
} FieldmlHandleType;

/**
 * Whether a parameter evaluator's array is dense, or a dictionary of keys (DOK).
 */
typedef enum FieldmlDataDescriptionType {
  FML_DATA_DESCRIPTION_UNKNOWN = 0,
  FML_DATA_DESCRIPTION_DENSE_ARRAY = 1,
  FML_DATA_DESCRIPTION_DOK_ARRAY = 2,
} FieldmlDataDescriptionType;

/**
 * How an ensemble's members are given: as one range, or by an array that lists them, lists rows of
 * first and last, or lists rows of first, last and stride.
 */
typedef enum FieldmlEnsembleMembersType {
  FML_ENSEMBLE_MEMBER_UNKNOWN = 0,
  FML_ENSEMBLE_MEMBER_RANGE = 1,
  FML_ENSEMBLE_MEMBER_LIST_DATA = 2,
  FML_ENSEMBLE_MEMBER_RANGE_DATA = 3,
  FML_ENSEMBLE_MEMBER_STRIDE_RANGE_DATA = 4,
} FieldmlEnsembleMembersType;

/**
 * `FML_ERR_NO_ERROR`, or what went wrong.
 */
typedef int32_t FmlErrorNumber;

/**
 * A session: one region, with all that it imports.
 */
typedef int32_t FmlSessionHandle;

/**
 * An object of a session. Objects are numbered from 0 as they are created, and never deleted.
 */
typedef int32_t FmlObjectHandle;

/**
 * 0 or 1, or -1 from a call that failed.
 */
typedef int32_t FmlBoolean;

/**
 * A member of an ensemble.
 */
typedef int32_t FmlEnsembleValue;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

/**
 * Declares that an argument or external evaluator is a function of the argument
 * `evaluatorHandle`.
 */
FmlErrorNumber Fieldml_AddArgument(FmlSessionHandle handle,
                                   FmlObjectHandle objectHandle,
                                   FmlObjectHandle evaluatorHandle);

/**
 * Returns how many arguments an evaluator uses and binds (`isBound` 1) or leaves free (`isBound`
 * 0). With `isUsed` 0 the answer is always 0.
 */
int Fieldml_GetArgumentCount(FmlSessionHandle handle,
                             FmlObjectHandle objectHandle,
                             FmlBoolean isBound,
                             FmlBoolean isUsed);

/**
 * Returns one of those arguments. They are in the order of their handles.
 */
FmlObjectHandle Fieldml_GetArgument(FmlSessionHandle handle,
                                    FmlObjectHandle objectHandle,
                                    int argumentIndex,
                                    FmlBoolean isBound,
                                    FmlBoolean isUsed);

/**
 * Within a reference, piecewise or aggregate evaluator, gives an argument the value of
 * `sourceHandle`.
 */
FmlErrorNumber Fieldml_SetBind(FmlSessionHandle handle,
                               FmlObjectHandle objectHandle,
                               FmlObjectHandle argumentHandle,
                               FmlObjectHandle sourceHandle);

/**
 * Returns the number of binds, among which an aggregate's index does not count.
 */
int Fieldml_GetBindCount(FmlSessionHandle handle, FmlObjectHandle objectHandle);

/**
 * Returns the argument of a bind, or -1 with no error.
 */
FmlObjectHandle Fieldml_GetBindArgument(FmlSessionHandle handle,
                                        FmlObjectHandle objectHandle,
                                        int bindIndex);

/**
 * Returns the source of a bind, or -1 with no error.
 */
FmlObjectHandle Fieldml_GetBindEvaluator(FmlSessionHandle handle,
                                         FmlObjectHandle objectHandle,
                                         int bindIndex);

/**
 * Returns the source that is bound to an argument, or -1 with no error.
 */
FmlObjectHandle Fieldml_GetBindByArgument(FmlSessionHandle handle,
                                          FmlObjectHandle objectHandle,
                                          FmlObjectHandle argumentHandle);

/**
 * Creates a resource that is a file. Arrays can be opened if `format` is `PLAIN_TEXT`, `HDF5` or
 * `PHDF5`. As in the reference, a NULL `href` counts as argument 3, and a NULL `format` as
 * argument 4.
 */
FmlObjectHandle Fieldml_CreateHrefDataResource(FmlSessionHandle handle,
                                               const char *name,
                                               const char *format,
                                               const char *href);

/**
 * Creates an empty resource whose text is kept in the document.
 */
FmlObjectHandle Fieldml_CreateInlineDataResource(FmlSessionHandle handle, const char *name);

/**
 * Returns whether a resource is a file or inline.
 */
enum FieldmlDataResourceType Fieldml_GetDataResourceType(FmlSessionHandle handle,
                                                         FmlObjectHandle objectHandle);

/**
 * Returns a resource's href, as it was given.
 */
char *Fieldml_GetDataResourceHref(FmlSessionHandle handle, FmlObjectHandle objectHandle);

/**
 * Copies a resource's href.
 */
int Fieldml_CopyDataResourceHref(FmlSessionHandle handle,
                                 FmlObjectHandle objectHandle,
                                 char *buffer,
                                 int bufferLength);

/**
 * Returns a resource's format, which is `PLAIN_TEXT` if it is inline.
 */
char *Fieldml_GetDataResourceFormat(FmlSessionHandle handle, FmlObjectHandle objectHandle);

/**
 * Copies a resource's format.
 */
int Fieldml_CopyDataResourceFormat(FmlSessionHandle handle,
                                   FmlObjectHandle objectHandle,
                                   char *buffer,
                                   int bufferLength);

/**
 * Replaces the text of an inline resource with `length` bytes.
 */
FmlErrorNumber Fieldml_SetInlineData(FmlSessionHandle handle,
                                     FmlObjectHandle objectHandle,
                                     const char *data,
                                     int length);

/**
 * Appends `length` bytes to the text of an inline resource.
 */
FmlErrorNumber Fieldml_AddInlineData(FmlSessionHandle handle,
                                     FmlObjectHandle objectHandle,
                                     const char *data,
                                     int length);

/**
 * Returns the number of bytes in the text of an inline resource.
 */
int Fieldml_GetInlineDataLength(FmlSessionHandle handle, FmlObjectHandle objectHandle);

/**
 * Returns the text of an inline resource.
 */
char *Fieldml_GetInlineData(FmlSessionHandle handle, FmlObjectHandle objectHandle);

/**
 * Copies the text of an inline resource from a byte `offset`, counted from 0. At or past the end
 * it returns 0, and a failure returns -1.
 */
int Fieldml_CopyInlineData(FmlSessionHandle handle,
                           FmlObjectHandle objectHandle,
                           char *buffer,
                           int bufferLength,
                           int offset);

/**
 * Creates an array within a resource. `location` is the line on which it starts in text, counted
 * from 1, or its path in an HDF5 file.
 */
FmlObjectHandle Fieldml_CreateArrayDataSource(FmlSessionHandle handle,
                                              const char *name,
                                              FmlObjectHandle resourceHandle,
                                              const char *location,
                                              int rank);

/**
 * Returns the number of arrays in a resource.
 */
int Fieldml_GetDataSourceCount(FmlSessionHandle handle, FmlObjectHandle objectHandle);

/**
 * Returns an array of a resource. Here `index` counts from 0.
 */
FmlObjectHandle Fieldml_GetDataSourceByIndex(FmlSessionHandle handle,
                                             FmlObjectHandle objectHandle,
                                             int index);

/**
 * Returns the resource of an array, or -1 with no error if that has no name in this region.
 */
FmlObjectHandle Fieldml_GetDataSourceResource(FmlSessionHandle handle,
                                              FmlObjectHandle objectHandle);

/**
 * Returns `FML_DATA_SOURCE_ARRAY` for any data source.
 */
enum FieldmlDataSourceType Fieldml_GetDataSourceType(FmlSessionHandle handle,
                                                     FmlObjectHandle objectHandle);

/**
 * Returns an array's location.
 */
char *Fieldml_GetArrayDataSourceLocation(FmlSessionHandle handle, FmlObjectHandle objectHandle);

/**
 * Copies an array's location.
 */
int Fieldml_CopyArrayDataSourceLocation(FmlSessionHandle handle,
                                        FmlObjectHandle objectHandle,
                                        char *buffer,
                                        int bufferLength);

/**
 * Returns an array's number of dimensions.
 */
int Fieldml_GetArrayDataSourceRank(FmlSessionHandle handle, FmlObjectHandle objectHandle);

/**
 * Sets the extents of the array as it is stored, one for each dimension and slowest first.
 */
FmlErrorNumber Fieldml_SetArrayDataSourceRawSizes(FmlSessionHandle handle,
                                                  FmlObjectHandle objectHandle,
                                                  int *sizes);

/**
 * Gets those extents, which are 0 until they are set.
 */
FmlErrorNumber Fieldml_GetArrayDataSourceRawSizes(FmlSessionHandle handle,
                                                  FmlObjectHandle objectHandle,
                                                  int *sizes);

/**
 * Sets where the part of the stored array that the source shows begins, counted from 0.
 */
FmlErrorNumber Fieldml_SetArrayDataSourceOffsets(FmlSessionHandle handle,
                                                 FmlObjectHandle objectHandle,
                                                 int *offsets);

/**
 * Gets those offsets.
 */
FmlErrorNumber Fieldml_GetArrayDataSourceOffsets(FmlSessionHandle handle,
                                                 FmlObjectHandle objectHandle,
                                                 int *offsets);

/**
 * Sets the extents of the part that the source shows. A 0 stands for all that follows the offset.
 */
FmlErrorNumber Fieldml_SetArrayDataSourceSizes(FmlSessionHandle handle,
                                               FmlObjectHandle objectHandle,
                                               int *sizes);

/**
 * Gets those extents as they were set, zeros included.
 */
FmlErrorNumber Fieldml_GetArrayDataSourceSizes(FmlSessionHandle handle,
                                               FmlObjectHandle objectHandle,
                                               int *sizes);

/**
 * Creates an input that other evaluators can bind. One of a mesh type comes with an argument for
 * its chart and one for its element, named after it and the mesh's parts.
 */
FmlObjectHandle Fieldml_CreateArgumentEvaluator(FmlSessionHandle handle,
                                                const char *name,
                                                FmlObjectHandle valueType);

/**
 * Creates an evaluator whose meaning is not in the document.
 */
FmlObjectHandle Fieldml_CreateExternalEvaluator(FmlSessionHandle handle,
                                                const char *name,
                                                FmlObjectHandle valueType);

/**
 * Creates a constant, and returns its handle. `literal` is not parsed until it is evaluated.
 */
int Fieldml_CreateConstantEvaluator(FmlSessionHandle handle,
                                    const char *name,
                                    const char *literal,
                                    FmlObjectHandle valueType);

/**
 * Creates an evaluator that yields what `sourceEvaluator` does, and can bind its arguments.
 * `valueType` is the source's type, or a continuous type with at most one component.
 */
FmlObjectHandle Fieldml_CreateReferenceEvaluator(FmlSessionHandle handle,
                                                 const char *name,
                                                 FmlObjectHandle sourceEvaluator,
                                                 FmlObjectHandle valueType);

/**
 * Creates an evaluator that looks its value up in an array.
 */
FmlObjectHandle Fieldml_CreateParameterEvaluator(FmlSessionHandle handle,
                                                 const char *name,
                                                 FmlObjectHandle valueType);

/**
 * Creates an evaluator that lets the value of an index choose its delegate.
 */
FmlObjectHandle Fieldml_CreatePiecewiseEvaluator(FmlSessionHandle handle,
                                                 const char *name,
                                                 FmlObjectHandle valueType);

/**
 * Creates an evaluator that makes a vector, with a delegate for each component.
 */
FmlObjectHandle Fieldml_CreateAggregateEvaluator(FmlSessionHandle handle,
                                                 const char *name,
                                                 FmlObjectHandle valueType);

/**
 * Returns the type of an evaluator's value.
 */
FmlObjectHandle Fieldml_GetValueType(FmlSessionHandle handle, FmlObjectHandle objectHandle);

/**
 * Returns a constant's literal.
 */
char *Fieldml_GetConstantEvaluatorValueString(FmlSessionHandle handle,
                                              FmlObjectHandle objectHandle);

/**
 * Copies a constant's literal.
 */
int Fieldml_CopyConstantEvaluatorValueString(FmlSessionHandle handle,
                                             FmlObjectHandle objectHandle,
                                             char *buffer,
                                             int bufferLength);

/**
 * Returns the evaluator to which a reference refers.
 */
FmlObjectHandle Fieldml_GetReferenceSourceEvaluator(FmlSessionHandle handle,
                                                    FmlObjectHandle objectHandle);

/**
 * Loads a document, unless it is loaded already under that region name, and returns its source
 * index. The standard library is built in. A file is looked for beside the region's own, and then
 * in the working directory.
 */
int Fieldml_AddImportSource(FmlSessionHandle handle, const char *href, const char *regionName);

/**
 * Gives an object of an import source a name in this region, and returns the object.
 */
FmlObjectHandle Fieldml_AddImport(FmlSessionHandle handle,
                                  int importSourceIndex,
                                  const char *localName,
                                  const char *remoteName);

/**
 * Returns the highest source index in use. Lower ones may be gaps.
 */
int Fieldml_GetImportSourceCount(FmlSessionHandle handle);

/**
 * Returns the number of names imported from a source, which is 0 for a gap.
 */
int Fieldml_GetImportCount(FmlSessionHandle handle, int importSourceIndex);

/**
 * Copies the href of an import source. A failure returns -1.
 */
int Fieldml_CopyImportSourceHref(FmlSessionHandle handle,
                                 int importSourceIndex,
                                 char *buffer,
                                 int bufferLength);

/**
 * Copies the region name that was asked of an import source. A failure returns -1.
 */
int Fieldml_CopyImportSourceRegionName(FmlSessionHandle handle,
                                       int importSourceIndex,
                                       char *buffer,
                                       int bufferLength);

/**
 * Copies the name that an import has here. A failure returns -1.
 */
int Fieldml_CopyImportLocalName(FmlSessionHandle handle,
                                int importSourceIndex,
                                int importIndex,
                                char *buffer,
                                int bufferLength);

/**
 * Copies the name that an import has in its source. A failure returns -1.
 */
int Fieldml_CopyImportRemoteName(FmlSessionHandle handle,
                                 int importSourceIndex,
                                 int importIndex,
                                 char *buffer,
                                 int bufferLength);

/**
 * Returns an imported object, or -1 with no error.
 */
FmlObjectHandle Fieldml_GetImportObject(FmlSessionHandle handle,
                                        int importSourceIndex,
                                        int importIndex);

/**
 * Sets the delegate for one value of the index. Giving the default delegate removes the entry.
 */
FmlErrorNumber Fieldml_SetEvaluator(FmlSessionHandle handle,
                                    FmlObjectHandle objectHandle,
                                    FmlEnsembleValue element,
                                    FmlObjectHandle evaluator);

/**
 * Sets the delegate for the values that have no entry.
 */
FmlErrorNumber Fieldml_SetDefaultEvaluator(FmlSessionHandle handle,
                                           FmlObjectHandle objectHandle,
                                           FmlObjectHandle evaluator);

/**
 * Returns the default delegate, or -1 with no error.
 */
FmlObjectHandle Fieldml_GetDefaultEvaluator(FmlSessionHandle handle, FmlObjectHandle objectHandle);

/**
 * Returns the number of entries. They keep the order in which they were first set.
 */
int Fieldml_GetEvaluatorCount(FmlSessionHandle handle, FmlObjectHandle objectHandle);

/**
 * Returns the index value of an entry, or -1 with no error.
 */
FmlEnsembleValue Fieldml_GetEvaluatorElement(FmlSessionHandle handle,
                                             FmlObjectHandle objectHandle,
                                             int evaluatorIndex);

/**
 * Returns the delegate of an entry, or -1 with no error.
 */
FmlObjectHandle Fieldml_GetEvaluator(FmlSessionHandle handle,
                                     FmlObjectHandle objectHandle,
                                     int evaluatorIndex);

/**
 * Returns the delegate for a value of the index, which may be the default if `allowDefault` is 1,
 * or -1 with no error.
 */
FmlObjectHandle Fieldml_GetElementEvaluator(FmlSessionHandle handle,
                                            FmlObjectHandle objectHandle,
                                            FmlEnsembleValue elementNumber,
                                            FmlBoolean allowDefault);

/**
 * Sets index 1 of a piecewise evaluator or an aggregate, or replaces an index of a parameter
 * evaluator, which then has no order.
 */
FmlErrorNumber Fieldml_SetIndexEvaluator(FmlSessionHandle handle,
                                         FmlObjectHandle objectHandle,
                                         int index,
                                         FmlObjectHandle evaluatorHandle);

/**
 * Returns the number of a parameter evaluator's indexes, or 1 for a piecewise evaluator or an
 * aggregate.
 */
int Fieldml_GetIndexEvaluatorCount(FmlSessionHandle handle, FmlObjectHandle objectHandle);

/**
 * Returns an index, or -1 with no error if it is not set. Sparse indexes come before dense ones.
 */
FmlObjectHandle Fieldml_GetIndexEvaluator(FmlSessionHandle handle,
                                          FmlObjectHandle objectHandle,
                                          int indexNumber);

/**
 * Returns the number of objects in the session, those of imported documents included.
 */
int Fieldml_GetTotalObjectCount(FmlSessionHandle handle);

/**
 * Returns the object at a position among all objects, or -1 with no error.
 */
FmlObjectHandle Fieldml_GetObjectByIndex(FmlSessionHandle handle, int objectIndex);

/**
 * Returns the number of objects of one kind, or -1 with no error for `FHT_UNKNOWN`.
 */
int Fieldml_GetObjectCount(FmlSessionHandle handle, FieldmlHandleType type);

/**
 * Returns the object at a position among those of one kind.
 */
FmlObjectHandle Fieldml_GetObject(FmlSessionHandle handle,
                                  FieldmlHandleType objectType,
                                  int objectIndex);

/**
 * Returns an object's kind.
 */
enum FieldmlHandleType Fieldml_GetObjectType(FmlSessionHandle handle, FmlObjectHandle objectHandle);

/**
 * Returns the object that the region declares or imports under `name`, or -1 with no error.
 */
FmlObjectHandle Fieldml_GetObjectByName(FmlSessionHandle handle, const char *name);

/**
 * Returns the first object that any loaded document declares under `name`, or -1 with no error.
 */
FmlObjectHandle Fieldml_GetObjectByDeclaredName(FmlSessionHandle handle, const char *name);

/**
 * Returns whether the region can refer to an object or, if `isDeclaredOnly` is 1, whether it
 * declares the object itself.
 */
FmlBoolean Fieldml_IsObjectLocal(FmlSessionHandle handle,
                                 FmlObjectHandle objectHandle,
                                 FmlBoolean isDeclaredOnly);

/**
 * Returns an object's name in the region, or NULL with no error if it has none.
 */
char *Fieldml_GetObjectName(FmlSessionHandle handle, FmlObjectHandle objectHandle);

/**
 * Copies an object's name in the region.
 */
int Fieldml_CopyObjectName(FmlSessionHandle handle,
                           FmlObjectHandle objectHandle,
                           char *buffer,
                           int bufferLength);

/**
 * Returns an object's name in the document that declares it, or NULL with no error.
 */
char *Fieldml_GetObjectDeclaredName(FmlSessionHandle handle, FmlObjectHandle objectHandle);

/**
 * Copies an object's name in the document that declares it.
 */
int Fieldml_CopyObjectDeclaredName(FmlSessionHandle handle,
                                   FmlObjectHandle objectHandle,
                                   char *buffer,
                                   int bufferLength);

/**
 * Attaches an integer of the caller's to an object. It starts at 0, and is never saved.
 */
FmlErrorNumber Fieldml_SetObjectInt(FmlSessionHandle handle,
                                    FmlObjectHandle objectHandle,
                                    int value);

/**
 * Returns that integer, or 0 on failure.
 */
int Fieldml_GetObjectInt(FmlSessionHandle handle, FmlObjectHandle objectHandle);

/**
 * Makes a parameter evaluator dense or DOK. This can be done once.
 */
FmlErrorNumber Fieldml_SetParameterDataDescription(FmlSessionHandle handle,
                                                   FmlObjectHandle objectHandle,
                                                   FieldmlDataDescriptionType description);

/**
 * Returns whether a parameter evaluator is dense or DOK.
 */
enum FieldmlDataDescriptionType Fieldml_GetParameterDataDescription(FmlSessionHandle handle,
                                                                    FmlObjectHandle objectHandle);

/**
 * Sets the array that holds a parameter evaluator's values, or the members of an ensemble or
 * mesh.
 */
FmlErrorNumber Fieldml_SetDataSource(FmlSessionHandle handle,
                                     FmlObjectHandle objectHandle,
                                     FmlObjectHandle dataSource);

/**
 * Returns that array, or -1 with no error if there is none yet.
 */
FmlObjectHandle Fieldml_GetDataSource(FmlSessionHandle handle, FmlObjectHandle objectHandle);

/**
 * Sets the array of rank 2 that holds a DOK parameter evaluator's keys, one to a row.
 */
FmlErrorNumber Fieldml_SetKeyDataSource(FmlSessionHandle handle,
                                        FmlObjectHandle objectHandle,
                                        FmlObjectHandle dataSource);

/**
 * Returns that array, or -1 with no error if there is none yet.
 */
FmlObjectHandle Fieldml_GetKeyDataSource(FmlSessionHandle handle, FmlObjectHandle objectHandle);

/**
 * Adds a dense index, which varies faster than those before it. `orderHandle` is an array of rank
 * 1 that lists the members in the order of the data, or -1 for ascending order.
 */
FmlErrorNumber Fieldml_AddDenseIndexEvaluator(FmlSessionHandle handle,
                                              FmlObjectHandle objectHandle,
                                              FmlObjectHandle indexHandle,
                                              FmlObjectHandle orderHandle);

/**
 * Adds a sparse index to a DOK parameter evaluator.
 */
FmlErrorNumber Fieldml_AddSparseIndexEvaluator(FmlSessionHandle handle,
                                               FmlObjectHandle objectHandle,
                                               FmlObjectHandle indexHandle);

/**
 * Returns the number of sparse or of dense indexes.
 */
int Fieldml_GetParameterIndexCount(FmlSessionHandle handle,
                                   FmlObjectHandle objectHandle,
                                   FmlBoolean isSparse);

/**
 * Returns a sparse or a dense index.
 */
FmlObjectHandle Fieldml_GetParameterIndexEvaluator(FmlSessionHandle handle,
                                                   FmlObjectHandle objectHandle,
                                                   int index,
                                                   FmlBoolean isSparse);

/**
 * Returns the array that orders a dense index, or -1 with no error if there is none.
 */
FmlObjectHandle Fieldml_GetParameterIndexOrder(FmlSessionHandle handle,
                                               FmlObjectHandle objectHandle,
                                               int index);

/**
 * Loads a FieldML, EX or XDMF file, which is recognised by its content, into a new session. The
 * handle is live even if loading fails: test `Fieldml_GetLastError`, and destroy it either way.
 */
FmlSessionHandle Fieldml_CreateFromFile(const char *filename);

/**
 * As `Fieldml_CreateFromFile`, from `buffer_length` bytes of memory. The region is called `name`.
 */
FmlSessionHandle Fieldml_CreateFromBuffer(const void *buffer,
                                          unsigned int buffer_length,
                                          const char *name);

/**
 * Starts a session with an empty region called `name`. `location` may not be NULL, and has no
 * effect.
 */
FmlSessionHandle Fieldml_Create(const char *location, const char *name);

/**
 * Ends a session. Its open readers and fields keep working. An unknown handle is ignored.
 */
void Fieldml_Destroy(FmlSessionHandle handle);

/**
 * Saves the region as FieldML 0.5, and makes the file's folder the region root. External arrays
 * are not copied. A failure returns 1, adds to the message log, and leaves an earlier file of
 * that name whole.
 */
FmlErrorNumber Fieldml_WriteFile(FmlSessionHandle handle, const char *filename);

/**
 * While `debug` is not 0, each failure in the session is printed to standard error.
 */
FmlErrorNumber Fieldml_SetDebug(FmlSessionHandle handle, int debug);

/**
 * Returns the code of the latest other call on the session.
 */
FmlErrorNumber Fieldml_GetLastError(FmlSessionHandle handle);

/**
 * Returns the number of messages in the log, which holds failures to load and to save.
 */
int Fieldml_GetErrorCount(FmlSessionHandle handle);

/**
 * Returns a message of the log.
 */
char *Fieldml_GetError(FmlSessionHandle handle, int index);

/**
 * Copies a message of the log.
 */
int Fieldml_CopyError(FmlSessionHandle handle, int errorIndex, char *buffer, int bufferLength);

/**
 * Empties the message log.
 */
FmlErrorNumber Fieldml_ClearErrors(FmlSessionHandle handle);

/**
 * Frees a string that this library returned, as `free` does. `string` may be NULL.
 */
FmlErrorNumber Fieldml_FreeString(char *string);

/**
 * Returns the region's name.
 */
char *Fieldml_GetRegionName(FmlSessionHandle handle);

/**
 * Copies the region's name.
 */
int Fieldml_CopyRegionName(FmlSessionHandle handle, char *buffer, int bufferLength);

/**
 * Returns the folder in which the hrefs of data resources are looked up: that of the file last
 * loaded or saved. It is empty for the working directory.
 */
char *Fieldml_GetRegionRoot(FmlSessionHandle handle);

/**
 * Copies the region root.
 */
int Fieldml_CopyRegionRoot(FmlSessionHandle handle, char *buffer, int bufferLength);

/**
 * Creates a boolean type.
 */
FmlObjectHandle Fieldml_CreateBooleanType(FmlSessionHandle handle, const char *name);

/**
 * Creates a continuous type, which is a scalar unless it is given components.
 */
FmlObjectHandle Fieldml_CreateContinuousType(FmlSessionHandle handle, const char *name);

/**
 * Gives a continuous type the components 1 to `count`, and returns their ensemble. If `name`
 * begins with `~.`, the `~` stands for the type's name.
 */
FmlObjectHandle Fieldml_CreateContinuousTypeComponents(FmlSessionHandle handle,
                                                       FmlObjectHandle typeHandle,
                                                       const char *name,
                                                       int count);

/**
 * Returns the component ensemble of a continuous type, or -1 with no error for a scalar.
 */
FmlObjectHandle Fieldml_GetTypeComponentEnsemble(FmlSessionHandle handle,
                                                 FmlObjectHandle objectHandle);

/**
 * Returns the number of components of a continuous type, which is 1 for a scalar.
 */
int Fieldml_GetTypeComponentCount(FmlSessionHandle handle, FmlObjectHandle objectHandle);

/**
 * Creates an ensemble type, whose members are yet to be given.
 */
FmlObjectHandle Fieldml_CreateEnsembleType(FmlSessionHandle handle, const char *name);

/**
 * Returns whether an ensemble was made as the components of a continuous type.
 */
FmlBoolean Fieldml_IsEnsembleComponentType(FmlSessionHandle handle, FmlObjectHandle objectHandle);

/**
 * Gives an ensemble or a mesh the members from `minElement` up to `maxElement`, in steps of
 * `stride`.
 */
FmlErrorNumber Fieldml_SetEnsembleMembersRange(FmlSessionHandle handle,
                                               FmlObjectHandle objectHandle,
                                               FmlEnsembleValue minElement,
                                               FmlEnsembleValue maxElement,
                                               int stride);

/**
 * Gives an ensemble or a mesh the `count` members that an array describes. The array is not read
 * now.
 */
FmlErrorNumber Fieldml_SetEnsembleMembersDataSource(FmlSessionHandle handle,
                                                    FmlObjectHandle objectHandle,
                                                    FieldmlEnsembleMembersType type,
                                                    int count,
                                                    FmlObjectHandle dataSourceHandle);

/**
 * Returns how the members of an ensemble or a mesh are given.
 */
enum FieldmlEnsembleMembersType Fieldml_GetEnsembleMembersType(FmlSessionHandle handle,
                                                               FmlObjectHandle objectHandle);

/**
 * Returns the number of members of an ensemble or a mesh, which is 0 until they are given.
 */
int Fieldml_GetMemberCount(FmlSessionHandle handle, FmlObjectHandle objectHandle);

/**
 * Returns the start of the range last set, or 0.
 */
FmlEnsembleValue Fieldml_GetEnsembleMembersMin(FmlSessionHandle handle,
                                               FmlObjectHandle objectHandle);

/**
 * Returns the end of the range last set, which need not be a member, or 0.
 */
FmlEnsembleValue Fieldml_GetEnsembleMembersMax(FmlSessionHandle handle,
                                               FmlObjectHandle objectHandle);

/**
 * Returns the stride of the range last set, or 1.
 */
int Fieldml_GetEnsembleMembersStride(FmlSessionHandle handle, FmlObjectHandle objectHandle);

/**
 * Creates a mesh type, whose elements, chart and shapes are yet to be given.
 */
FmlObjectHandle Fieldml_CreateMeshType(FmlSessionHandle handle, const char *name);

/**
 * Creates a mesh's element ensemble, whose full name is the mesh's, a dot, and `name`.
 */
FmlObjectHandle Fieldml_CreateMeshElementsType(FmlSessionHandle handle,
                                               FmlObjectHandle meshHandle,
                                               const char *name);

/**
 * Creates a mesh's chart type, whose full name is the mesh's, a dot, and `name`.
 */
FmlObjectHandle Fieldml_CreateMeshChartType(FmlSessionHandle handle,
                                            FmlObjectHandle meshHandle,
                                            const char *name);

/**
 * Returns a mesh's element ensemble.
 */
FmlObjectHandle Fieldml_GetMeshElementsType(FmlSessionHandle handle, FmlObjectHandle meshHandle);

/**
 * Returns a mesh's chart type.
 */
FmlObjectHandle Fieldml_GetMeshChartType(FmlSessionHandle handle, FmlObjectHandle meshHandle);

/**
 * Returns the component ensemble of a mesh's chart, or -1 with no error if it has none.
 */
FmlObjectHandle Fieldml_GetMeshChartComponentType(FmlSessionHandle handle,
                                                  FmlObjectHandle meshHandle);

/**
 * Sets the boolean evaluator that tells whether a point of the chart is in an element.
 */
FmlErrorNumber Fieldml_SetMeshShapes(FmlSessionHandle handle,
                                     FmlObjectHandle meshHandle,
                                     FmlObjectHandle shapesHandle);

/**
 * Returns that evaluator, or -1 with no error if there is none yet.
 */
FmlObjectHandle Fieldml_GetMeshShapes(FmlSessionHandle handle, FmlObjectHandle meshHandle);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* H_FIELDML_API */
