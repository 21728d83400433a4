/*
 * What the fieldml library adds to the FieldML 0.5 API. The same conventions hold.
 *
 * Generated from the library's source. Do not edit.
 */

#ifndef H_FIELDML_EXT
#define H_FIELDML_EXT

#include <stdint.h>
#include "fieldml_api.h"
#include "FieldmlIoApi.h"

/**
 * A file could not be written. This is what the reference's `Fieldml_WriteFile` returns then.
 */
#define FML_ERR_WRITE_ERR 1

/**
 * The model gives no value there.
 */
#define FML_ERR_UNDEFINED 3000

/**
 * The input goes past a limit, or past the memory that there is.
 */
#define FML_ERR_LIMIT 3001

/**
 * A fault in this library. Please report the message.
 */
#define FML_ERR_INTERNAL 3002

/**
 * For `Fieldml_Export`: arrays go into the document. Without one of these three, large arrays go
 * into side files.
 */
#define FML_EXPORT_ARRAYS_INLINE 1

/**
 * Arrays go into text files.
 */
#define FML_EXPORT_ARRAYS_TEXT 2

/**
 * Arrays go into an HDF5 file.
 */
#define FML_EXPORT_ARRAYS_HDF5 3

/**
 * FieldML is written in the pattern that Zinc opens.
 */
#define FML_EXPORT_PORTABLE 4

/**
 * EX is written in version 1.
 */
#define FML_EXPORT_EX_VERSION_1 8

/**
 * How deep XML elements, expressions and evaluators nest. Raising it takes more stack.
 */
#define FML_LIMIT_NESTING 1

/**
 * How deep imports, includes and references nest.
 */
#define FML_LIMIT_INCLUDE_DEPTH 2

/**
 * How many bytes or nodes entities, includes, shares and shared evaluators may expand to.
 */
#define FML_LIMIT_EXPANSION 3

/**
 * How many bytes a compressed document may expand to.
 */
#define FML_LIMIT_DECOMPRESSED_BYTES 4

/**
 * How many values an array may have when no stored data backs its size.
 */
#define FML_LIMIT_UNBACKED_VALUES 5

/**
 * How many documents one model may import.
 */
#define FML_LIMIT_DOCUMENTS 6

/**
 * How many objects one model may have.
 */
#define FML_LIMIT_OBJECTS 7

/**
 * A cell that is one node.
 */
#define FML_SHAPE_POINT 0

/**
 * xi1 from 0 to 1.
 */
#define FML_SHAPE_LINE 1

/**
 * The unit square.
 */
#define FML_SHAPE_SQUARE 2

/**
 * xi1 + xi2 is at most 1.
 */
#define FML_SHAPE_TRIANGLE 3

/**
 * The unit cube.
 */
#define FML_SHAPE_CUBE 4

/**
 * xi1 + xi2 + xi3 is at most 1.
 */
#define FML_SHAPE_TETRAHEDRON 5

/**
 * xi1 + xi2 is at most 1, and xi3 runs along the axis.
 */
#define FML_SHAPE_WEDGE12 6

/**
 * xi1 + xi3 is at most 1.
 */
#define FML_SHAPE_WEDGE13 7

/**
 * xi2 + xi3 is at most 1.
 */
#define FML_SHAPE_WEDGE23 8

/**
 * The unit cube, in which all of xi3 = 1 is the apex.
 */
#define FML_SHAPE_PYRAMID 9

/**
 * A field that is open for evaluation. Any number of threads may use it at once.
 */
typedef int32_t FmlFieldHandle;

/**
 * One of the `FML_SHAPE_` constants.
 */
typedef int32_t FmlShape;

/**
 * Gives the value of an external evaluator, and returns 0, or fails and returns anything else.
 *
 * `arguments` has the components of the evaluator's declared arguments, one after another in the
 * order of `Fieldml_GetArgument`. `values` takes the components of the result. `jacobian` is NULL
 * unless derivatives are wanted, and then takes `jacobian[input][component]`. It is called from
 * whichever threads evaluate, in the floating-point environment of the thread that made the call,
 * and may call this library.
 */
typedef int (*FmlExternalCallback)(void *userData,
                                   const double *arguments,
                                   double *values,
                                   double *jacobian);

/**
 * A compiled MPFO function. Any number of threads may use it at once.
 */
typedef int32_t FmlFunctionHandle;

/**
 * A mesh and its fields that all ranks are writing.
 */
typedef int32_t FmlMeshWriterHandle;

/**
 * An XDMF time series that is being written.
 */
typedef int32_t FmlSeriesHandle;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

/**
 * Returns the number of blocks, which is 0 for an interpreted field. In a block, each component
 * has one basis in all the elements. Blocks and components are counted from 1.
 */
int Fieldml_GetFieldBlockCount(FmlFieldHandle field);

/**
 * Returns the number of elements in a block.
 */
int Fieldml_GetBlockElementCount(FmlFieldHandle field, int block);

/**
 * Gets the identifiers of those `elements[element]`, in ascending order.
 */
FmlErrorNumber Fieldml_GetBlockElements(FmlFieldHandle field,
                                        int block,
                                        FmlEnsembleValue *elements);

/**
 * Copies the name of a component's basis: the standard library's, such as `tricubicHermite`, or
 * else the extension library's.
 */
int Fieldml_CopyBlockBasis(FmlFieldHandle field,
                           int block,
                           int component,
                           char *buffer,
                           int bufferLength);

/**
 * Returns the number of functions in that basis.
 */
int Fieldml_GetBlockFunctionCount(FmlFieldHandle field, int block, int component);

/**
 * Returns the number of nodes in that basis.
 */
int Fieldml_GetBlockNodeCount(FmlFieldHandle field, int block, int component);

/**
 * Gets `nodes[element][node of the basis]`, in the basis's order, where xi1 varies fastest. It
 * fails if the values do not come from nodes.
 */
FmlErrorNumber Fieldml_GetBlockConnectivity(FmlFieldHandle field,
                                            int block,
                                            int component,
                                            FmlEnsembleValue *nodes);

/**
 * Gets `parameters[element][function]`, which weight the basis functions. Scale factors, general
 * maps and angle modifications are worked into them.
 */
FmlErrorNumber Fieldml_GetBlockParameters(FmlFieldHandle field,
                                          int block,
                                          int component,
                                          double *parameters);

/**
 * Creates a mesh with nodes of its own, and returns its mesh type. `shapes[shapeCount]` has one
 * entry for each element, or one for all. Elements have the nodes of the Lagrange `degree`, which
 * is 1 for corners alone. `connectivity[element][node]` has the identifiers of each element's
 * nodes in turn, with xi1 varying fastest. `nodeIds[nodeCount]` and `elementIds[elementCount]` may
 * be NULL, for 1, 2, 3 and so on. Fields list their values in the order of these identifiers.
 *
 * Optional in Fortran: `nodeIds`, `elementIds`.
 */
FmlObjectHandle Fieldml_BuildMesh(FmlSessionHandle handle,
                                  const char *name,
                                  int nodeCount,
                                  int elementCount,
                                  int shapeCount,
                                  const FmlShape *shapes,
                                  int degree,
                                  const FmlEnsembleValue *connectivity,
                                  const FmlEnsembleValue *nodeIds,
                                  const FmlEnsembleValue *elementIds);

/**
 * Creates a field from `values[node][component]`, and returns its evaluator. The mesh may also be
 * one that was loaded. Its nodes are then in ascending order, and its elements have those of its
 * coordinate field.
 */
FmlObjectHandle Fieldml_BuildNodalField(FmlSessionHandle handle,
                                        FmlObjectHandle mesh,
                                        const char *name,
                                        int componentCount,
                                        const double *values,
                                        FmlBoolean isCoordinates);

/**
 * Creates a cubic Hermite field on lines, squares or cubes from
 * `values[node][derivative][component]`, and returns its evaluator. A node has the first 2, 4 or
 * 8 of: the value, d1, d2, d12, d3, d13, d23, d123. They are multiplied by
 * `scaleFactors[element][corner][derivative]`. `scaleFactors` may be NULL.
 *
 * Optional in Fortran: `scaleFactors`.
 */
FmlObjectHandle Fieldml_BuildHermiteField(FmlSessionHandle handle,
                                          FmlObjectHandle mesh,
                                          const char *name,
                                          int componentCount,
                                          const double *values,
                                          const double *scaleFactors,
                                          FmlBoolean isCoordinates);

/**
 * Creates a field that is constant within each element from `values[element][component]`, and
 * returns its evaluator.
 */
FmlObjectHandle Fieldml_BuildElementField(FmlSessionHandle handle,
                                          FmlObjectHandle mesh,
                                          const char *name,
                                          int componentCount,
                                          const double *values);

/**
 * Returns the number of meshes.
 */
int Fieldml_GetMeshCount(FmlSessionHandle handle);

/**
 * Returns the mesh type at a position.
 */
FmlObjectHandle Fieldml_GetMesh(FmlSessionHandle handle, int meshIndex);

/**
 * Returns a mesh's number of xi coordinates.
 */
int Fieldml_GetMeshDimension(FmlSessionHandle handle, FmlObjectHandle mesh);

/**
 * Gets the members of an ensemble, or the elements of a mesh, in ascending order. They go into
 * `members[Fieldml_GetMemberCount]`.
 */
FmlErrorNumber Fieldml_GetMembers(FmlSessionHandle handle,
                                  FmlObjectHandle objectHandle,
                                  FmlEnsembleValue *members);

/**
 * Returns the number of fields that can be evaluated in the elements of a mesh. A field that is
 * defined on several meshes counts for each.
 */
int Fieldml_GetFieldCount(FmlSessionHandle handle);

/**
 * Returns the evaluator of the field at a position, for `Fieldml_OpenField`.
 */
FmlObjectHandle Fieldml_GetField(FmlSessionHandle handle, int fieldIndex);

/**
 * Returns the mesh type on which an evaluator is a field.
 */
FmlObjectHandle Fieldml_GetFieldMesh(FmlSessionHandle handle, FmlObjectHandle evaluator);

/**
 * Returns whether the model says that a field gives positions.
 */
FmlBoolean Fieldml_IsCoordinateField(FmlSessionHandle handle, FmlObjectHandle evaluator);

/**
 * Returns in words why the latest call on the session failed, or an empty string if it did not,
 * and leaves the last error as it is. Calls on readers, writers and fields have no session: pass
 * `FML_INVALID_HANDLE` for the latest failure of any call on this thread.
 */
char *Fieldml_GetLastErrorMessage(FmlSessionHandle handle);

/**
 * Copies that message.
 */
int Fieldml_CopyLastErrorMessage(FmlSessionHandle handle, char *buffer, int bufferLength);

/**
 * Returns the number of warnings: what was accepted although its format does not allow it, and
 * what a conversion approximated or left out. They are apart from the message log.
 */
int Fieldml_GetWarningCount(FmlSessionHandle handle);

/**
 * Returns a warning.
 */
char *Fieldml_GetWarning(FmlSessionHandle handle, int index);

/**
 * Copies a warning.
 */
int Fieldml_CopyWarning(FmlSessionHandle handle, int index, char *buffer, int bufferLength);

/**
 * Reads every array and looks for the faults that the type rules let through. Adds each to the
 * message log, and returns their number.
 */
int Fieldml_CheckModel(FmlSessionHandle handle);

/**
 * Evaluates any evaluator, given values for its free `arguments[argumentCount]`.
 * `argumentValues[argument][component]` has the components of each of those in turn, and
 * `values[component]` takes those of the result. Ensemble members and booleans travel as reals.
 * For a place in a mesh, give the mesh argument's chart and element arguments. Without arguments,
 * `arguments` and `argumentValues` may be NULL.
 *
 * Optional in Fortran: `arguments`, `argumentValues`.
 */
FmlErrorNumber Fieldml_EvaluateObject(FmlSessionHandle handle,
                                      FmlObjectHandle evaluator,
                                      int argumentCount,
                                      const FmlObjectHandle *arguments,
                                      const double *argumentValues,
                                      double *values);

/**
 * Gives an external evaluator a meaning, for evaluations and for fields that are opened from now
 * on. A NULL `callback` takes it away. `userData` may be NULL, and must stay valid for as long as
 * the session or any of those fields is open.
 *
 * Optional in Fortran: `userData`.
 */
FmlErrorNumber Fieldml_SetExternalCallback(FmlSessionHandle handle,
                                           FmlObjectHandle evaluator,
                                           FmlExternalCallback callback,
                                           void *userData);

/**
 * Opens an evaluator as a field, or returns -1. One that varies with time is taken at time 0. The
 * field keeps what it needs: it outlives its session, and later changes do not reach it.
 */
FmlFieldHandle Fieldml_OpenField(FmlSessionHandle handle, FmlObjectHandle evaluator);

/**
 * Opens a field at a time. A series is linear between its steps, and constant outside them.
 */
FmlFieldHandle Fieldml_OpenFieldAtTime(FmlSessionHandle handle,
                                       FmlObjectHandle evaluator,
                                       double time);

/**
 * Opens a field at a time, on its region's mesh of `dimension`. A face or line where the field is
 * not defined takes it from the parent with the lowest identifier that has it.
 */
FmlFieldHandle Fieldml_OpenFieldOnMesh(FmlSessionHandle handle,
                                       FmlObjectHandle evaluator,
                                       int dimension,
                                       double time);

/**
 * Ends a field.
 */
FmlErrorNumber Fieldml_CloseField(FmlFieldHandle field);

/**
 * Returns the number of xi coordinates.
 */
int Fieldml_GetFieldDimension(FmlFieldHandle field);

/**
 * Returns the number of values at each point.
 */
int Fieldml_GetFieldComponentCount(FmlFieldHandle field);

/**
 * Returns 1 if the field is evaluated by the fast kernels, and 0 if by walking its graph, or if
 * it has faults in some elements.
 */
FmlBoolean Fieldml_IsFieldCompiled(FmlFieldHandle field);

/**
 * Returns the number of elements in which the field is defined.
 */
int Fieldml_GetFieldElementCount(FmlFieldHandle field);

/**
 * Gets the identifiers of those `elements[element]`, in ascending order.
 */
FmlErrorNumber Fieldml_GetFieldElements(FmlFieldHandle field, FmlEnsembleValue *elements);

/**
 * Gets `shapes[element]` for each of those elements.
 */
FmlErrorNumber Fieldml_GetFieldShapes(FmlFieldHandle field, FmlShape *shapes);

/**
 * Evaluates at `count` points. Point `i` is `xi[i][dimension]` in `elements[i]`. Gives
 * `values[count][components]` and `derivatives[count][dimension][components]`. `derivatives` may
 * be NULL. Outside its element, xi extrapolates.
 *
 * Optional in Fortran: `derivatives`.
 */
FmlErrorNumber Fieldml_EvaluateField(FmlFieldHandle field,
                                     int64_t count,
                                     const FmlEnsembleValue *elements,
                                     const double *xi,
                                     double *values,
                                     double *derivatives);

/**
 * Evaluates at the same `xi[pointCount][dimension]` in each of `elements[elementCount]`, which is
 * much faster. Gives `values[elementCount][pointCount][components]` and
 * `derivatives[elementCount][pointCount][dimension][components]`. `derivatives` may be NULL.
 *
 * Optional in Fortran: `derivatives`.
 */
FmlErrorNumber Fieldml_TabulateField(FmlFieldHandle field,
                                     int64_t elementCount,
                                     const FmlEnsembleValue *elements,
                                     int pointCount,
                                     const double *xi,
                                     double *values,
                                     double *derivatives);

/**
 * Finds where a coordinate field has the Cartesian `points[count][components]`, giving
 * `elements[count]` and `xi[count][dimension]`. A point outside the mesh gets the element -1, and
 * is no error. The first call builds a spatial index.
 */
FmlErrorNumber Fieldml_LocatePoints(FmlFieldHandle coordinates,
                                    int64_t count,
                                    const double *points,
                                    FmlEnsembleValue *elements,
                                    double *xi);

/**
 * Differentiates with respect to the Cartesian position that `coordinates` gives, at
 * `xi[count][dimension]` in `elements[count]`. Gives `gradients[count][coordinate][component]`. On a
 * line or a surface this is the gradient along it.
 */
FmlErrorNumber Fieldml_EvaluateFieldGradient(FmlFieldHandle field,
                                             FmlFieldHandle coordinates,
                                             int64_t count,
                                             const FmlEnsembleValue *elements,
                                             const double *xi,
                                             double *gradients);

/**
 * Gives `integrals[component]` over the field's elements. The Gauss rule is exact up to
 * `degree` in each direction. With -1 it is exact for a polynomial, and is otherwise raised until
 * the result settles.
 */
FmlErrorNumber Fieldml_IntegrateField(FmlFieldHandle field,
                                      FmlFieldHandle coordinates,
                                      int degree,
                                      double *integrals);

/**
 * Gives the length, area or volume of a coordinate field's elements, in `measure[0]`. `degree` is
 * as for `Fieldml_IntegrateField`.
 */
FmlErrorNumber Fieldml_MeasureField(FmlFieldHandle coordinates, int degree, double *measure);

/**
 * As `Fieldml_CreateFromFile`, for `filenames[count]`, which load in order into one model, such as
 * an EX node file and its element file.
 */
FmlSessionHandle Fieldml_CreateFromFiles(const char *const *filenames, int count);

/**
 * Saves the model with all its arrays, in the format that the ending asks for: `.fieldml`,
 * `.exf`, `.xdmf` or `.xmf`, or `.vtu`. `flags` is 0 or a sum of `FML_EXPORT_` flags. Whatever
 * the format cannot hold exactly adds a warning. A failure leaves an earlier file and its side
 * files whole.
 */
FmlErrorNumber Fieldml_Export(FmlSessionHandle handle, const char *filename, int flags);

/**
 * Compiles the function or formula that has this `Id` in an MPFO document, or returns -1.
 */
FmlFunctionHandle Fieldml_LoadFunction(const char *filename, const char *id);

/**
 * Ends a function. Fields that were built from it keep their own copy.
 */
FmlErrorNumber Fieldml_CloseFunction(FmlFunctionHandle function);

/**
 * Returns a line for each place where the function's document bends a rule, which says how that
 * was understood.
 */
char *Fieldml_GetFunctionWarnings(FmlFunctionHandle function);

/**
 * Returns the number of arguments. Each element of a vector or a matrix counts as one.
 */
int Fieldml_GetFunctionArgumentCount(FmlFunctionHandle function);

/**
 * Returns the symbol of the argument at a position.
 */
char *Fieldml_GetFunctionArgumentSymbol(FmlFunctionHandle function, int argumentIndex);

/**
 * Returns the unit of the argument at a position.
 */
char *Fieldml_GetFunctionArgumentUnit(FmlFunctionHandle function, int argumentIndex);

/**
 * Returns the number of values at each point, which is 1 unless the result is a vector or a matrix.
 */
int Fieldml_GetFunctionComponentCount(FmlFunctionHandle function);

/**
 * Returns the unit of one of those values.
 */
char *Fieldml_GetFunctionComponentUnit(FmlFunctionHandle function, int componentIndex);

/**
 * Evaluates at `count` points, from `arguments[argument][count]` in their declared units. Gives
 * `values[component][count]` and the exact `derivatives[argument][component][count]`.
 * `derivatives` may be NULL. Points outside the function's table or pieces get NaN, the others get
 * their values, and the result is `FML_ERR_UNDEFINED`.
 *
 * Optional in Fortran: `derivatives`.
 */
FmlErrorNumber Fieldml_EvaluateFunction(FmlFunctionHandle function,
                                        int64_t count,
                                        const double *arguments,
                                        double *values,
                                        double *derivatives);

/**
 * Gives bounds for the values at one point, `arguments[argument]`, when parameters vary within
 * their tolerances. `bounds[component][2]` takes the lower and the upper one.
 */
FmlErrorNumber Fieldml_EvaluateFunctionBounds(FmlFunctionHandle function,
                                              const double *arguments,
                                              double *bounds);

/**
 * Returns what `fieldml calc` prints for `assignments[count]` such as `t=250ms`. Unlike the other
 * calls, this takes and gives strings and complex numbers too.
 */
char *Fieldml_CalculateFunction(FmlFunctionHandle function,
                                int count,
                                const char *const *assignments);

/**
 * Creates a field that a function computes, in that function's unit, and returns its evaluator.
 * Each of the `count` arguments `symbols[i]` stands for component `components[i]`, counted from 1,
 * of `sources[i]`, which is a field or `Fieldml_GetTimeArgument`. If each source has just one,
 * `components` may be NULL. A source is converted to its argument's unit. One without a unit is
 * taken to be in that unit already, which adds a warning.
 *
 * Optional in Fortran: `components`.
 */
FmlObjectHandle Fieldml_BuildFormulaField(FmlSessionHandle handle,
                                          FmlObjectHandle mesh,
                                          const char *name,
                                          FmlFunctionHandle function,
                                          int count,
                                          const char *const *symbols,
                                          const FmlObjectHandle *sources,
                                          const int *components);

/**
 * Chooses the ranks that make this session's collective calls, in place of `MPI_COMM_WORLD`.
 * `communicator` is a Fortran handle; C has `Fieldml_SetCommunicator` in `fieldml_mpi.h`. It must
 * stay valid for as long as it is used.
 */
FmlErrorNumber Fieldml_SetFortranCommunicator(FmlSessionHandle handle, int communicator);

/**
 * Chooses whether all ranks take part in each slab of the `PHDF5` arrays that are opened from now
 * on. A rank with nothing to move gives a size of 0. It starts off.
 */
FmlErrorNumber Fieldml_SetCollectiveTransfers(FmlSessionHandle handle, FmlBoolean collective);

/**
 * Collective. As `Fieldml_OpenFieldAtTime`, for this rank's share of the mesh: one of equal runs
 * of its elements, in ascending order, which may be empty. Only the rows that the share uses are
 * read from the arrays.
 */
FmlFieldHandle Fieldml_OpenFieldShare(FmlSessionHandle handle,
                                      FmlObjectHandle evaluator,
                                      double time);

/**
 * The same for a share of the caller's choosing: `elements[count]`, in any order. This is not
 * collective. With a `count` of 0, `elements` may be NULL.
 *
 * Optional in Fortran: `elements`.
 */
FmlFieldHandle Fieldml_OpenFieldOnElements(FmlSessionHandle handle,
                                           FmlObjectHandle evaluator,
                                           double time,
                                           int count,
                                           const FmlEnsembleValue *elements);

/**
 * Collective. Starts one `.fieldml`, `.xdmf` or `.xmf` model, with one HDF5 file, from the ranks'
 * parts of a mesh, or returns -1. The session only supplies the communicator. The arrays are as
 * for `Fieldml_BuildMesh`, with the identifiers of the whole mesh. Several ranks may list a node
 * or an element, and a rank may have none, in which case its arrays are not looked at.
 * They are `shapes[shapeCount]`, `connectivity[element][node]`, `nodeIds[nodeCount]` and
 * `elementIds[elementCount]`.
 */
FmlMeshWriterHandle Fieldml_OpenMeshWriter(FmlSessionHandle handle,
                                           const char *filename,
                                           int nodeCount,
                                           int elementCount,
                                           int shapeCount,
                                           const FmlShape *shapes,
                                           int degree,
                                           const FmlEnsembleValue *connectivity,
                                           const FmlEnsembleValue *nodeIds,
                                           const FmlEnsembleValue *elementIds);

/**
 * Collective. Adds a field from `values[node][component]`, in the order of this rank's `nodeIds`.
 * Ranks that share a node must agree on it, to 1e-10 of the field's largest value.
 */
FmlErrorNumber Fieldml_WriteNodalField(FmlMeshWriterHandle writer,
                                       const char *name,
                                       int componentCount,
                                       const double *values,
                                       FmlBoolean isCoordinates);

/**
 * Collective. Adds a field that is constant within each element, from
 * `values[element][component]` in the order of this rank's `elementIds`.
 */
FmlErrorNumber Fieldml_WriteElementField(FmlMeshWriterHandle writer,
                                         const char *name,
                                         int componentCount,
                                         const double *values);

/**
 * Collective. Writes the files and ends the writer. A failure leaves an earlier model whole.
 */
FmlErrorNumber Fieldml_CloseMeshWriter(FmlMeshWriterHandle writer);

/**
 * Starts an XDMF time series in `filename`, in place of any file that is there, and returns its
 * handle, or -1 on error. The session's mesh, steady fields and groups are written once, and
 * every step refers to them. The series does not need the session after this call.
 */
FmlSeriesHandle Fieldml_CreateSeries(FmlSessionHandle handle, const char *filename);

/**
 * As `Fieldml_CreateSeries`, for a run that restarts at `time`: the steps of the series in
 * `filename` up to and including that time stay, and later ones are taken out of it with a
 * warning that names them. A step that is later only by rounding stays.
 */
FmlSeriesHandle Fieldml_ResumeSeries(FmlSessionHandle handle, const char *filename, double time);

/**
 * Gives the next step a field called `name`, from `values[nodeCount][componentCount]`, which is
 * copied. The nodes are in ascending order of their identifiers. The name `coordinates` moves the
 * mesh in that step. A mesh that is resampled, as a Hermite one is, needs `Fieldml_SetSeriesField`.
 */
FmlErrorNumber Fieldml_SetSeriesNodeValues(FmlSeriesHandle series,
                                           const char *name,
                                           int64_t nodeCount,
                                           int componentCount,
                                           const double *values);

/**
 * Likewise for a field that is constant in each element, from
 * `values[elementCount][componentCount]`.
 */
FmlErrorNumber Fieldml_SetSeriesElementValues(FmlSeriesHandle series,
                                              const char *name,
                                              int64_t elementCount,
                                              int componentCount,
                                              const double *values);

/**
 * Likewise for an open field of any basis, which is evaluated now at the points of the series.
 * Where it jumps between elements, a point gets the value of one of them.
 */
FmlErrorNumber Fieldml_SetSeriesField(FmlSeriesHandle series,
                                      const char *name,
                                      FmlFieldHandle field);

/**
 * Writes a step with the fields that were set since the last one. `time` must be later than that
 * step's. When this returns, the step is on the disk. If it fails or the process is killed, the
 * series still has all its earlier steps, and the call can be repeated.
 */
FmlErrorNumber Fieldml_AppendSeriesStep(FmlSeriesHandle series, double time);

/**
 * Releases the handle. It is an error if fields were set after the last step, which are lost.
 */
FmlErrorNumber Fieldml_CloseSeries(FmlSeriesHandle series);

/**
 * Sets one of the `FML_LIMIT_` bounds on what input may ask for.
 */
FmlErrorNumber Fieldml_SetLimit(int limit, int64_t value);

/**
 * Returns the bound in force.
 */
int64_t Fieldml_GetLimit(int limit);

/**
 * Chooses whether documents that are loaded from now on may read only from their own folder and
 * those below it, whatever symbolic links and HDF5 links say. It starts off.
 */
FmlErrorNumber Fieldml_ConfineReads(FmlBoolean confine);

/**
 * Sets how many threads one call may use to evaluate, locate or integrate, where 0 stands for all
 * cores. It starts at 1, and no thread is started then. Results are the same for any number.
 */
FmlErrorNumber Fieldml_SetThreadCount(int threadCount);

/**
 * States how many entries the arrays of this thread's next call have, so that it fails if one is
 * too short. `lengths[count]` has a number for each argument of that call in turn, which is
 * negative where the length is not known or the argument is no array. It is meant for bindings to
 * other languages, and the Fortran module uses it for every call that takes an array.
 */
FmlErrorNumber Fieldml_SetArrayLengths(int count, const int64_t *lengths);

/**
 * Converts `values[count]` in place, between units that are written like `kPa`, `mm/s^2` or
 * `millisecond`. `degC` is a temperature, and `delta_degC` a difference.
 */
FmlErrorNumber Fieldml_ConvertValues(const char *fromUnit,
                                     const char *toUnit,
                                     int64_t count,
                                     double *values);

/**
 * Says which unit the values of a field or an argument are in. Stored numbers stay as they are. A
 * value that it takes from another evaluator with a unit, such as a formula, is converted. In
 * curvilinear coordinates it is the unit of lengths, and angles are in radians.
 */
FmlErrorNumber Fieldml_SetUnit(FmlSessionHandle handle,
                               FmlObjectHandle evaluator,
                               const char *unit);

/**
 * Returns the unit of a field or an argument, or an empty string if it has none.
 */
char *Fieldml_GetUnit(FmlSessionHandle handle, FmlObjectHandle evaluator);

/**
 * Copies that unit.
 */
int Fieldml_CopyUnit(FmlSessionHandle handle,
                     FmlObjectHandle evaluator,
                     char *buffer,
                     int bufferLength);

/**
 * Returns the argument that stands for the time, which is imported if need be. It is in seconds
 * unless `Fieldml_SetUnit` gives it another unit.
 */
FmlObjectHandle Fieldml_GetTimeArgument(FmlSessionHandle handle);

/**
 * As `Fieldml_OpenFieldAtTime`, with values in any unit that is compatible with the field's own.
 * Derivatives, integrals and the points to locate are in that unit too.
 */
FmlFieldHandle Fieldml_OpenFieldInUnit(FmlSessionHandle handle,
                                       FmlObjectHandle evaluator,
                                       double time,
                                       const char *unit);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* H_FIELDML_EXT */
