/* Lists a model's meshes, fields and arrays, and reads every array.
 *
 * Usage: inspect MODEL
 */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "check.h"

#define MAX_RANK 8

static FmlSessionHandle session;

/* The text lasts until the next call. */
static const char *name_of(FmlObjectHandle object)
{
    static char name[256];
    if (Fieldml_CopyObjectName(session, object, name, sizeof name) == 0)
        name[Fieldml_CopyObjectDeclaredName(session, object, name, sizeof name)] = '\0';
    return name;
}

/* A field varies with the chart of a mesh, and waits for no other real values. Returns that mesh. */
static FmlObjectHandle mesh_of(FmlObjectHandle evaluator)
{
    FmlObjectHandle found = FML_INVALID_HANDLE;
    for (int a = 1; a <= Fieldml_GetArgumentCount(session, evaluator, 0, 1); a++) {
        FmlObjectHandle argument = Fieldml_GetArgument(session, evaluator, a, 0, 1);
        FmlObjectHandle type = Fieldml_GetValueType(session, argument), owner = FML_INVALID_HANDLE;
        if (Fieldml_GetObjectType(session, type) != FHT_CONTINUOUS_TYPE) continue;
        for (int m = 1; m <= Fieldml_GetObjectCount(session, FHT_MESH_TYPE); m++) {
            FmlObjectHandle mesh = Fieldml_GetObject(session, FHT_MESH_TYPE, m);
            if (type == Fieldml_GetMeshChartType(session, mesh)) owner = mesh;
        }
        if (owner == FML_INVALID_HANDLE) return FML_INVALID_HANDLE;
        found = owner;
    }
    return found;
}

static void show_field(FmlObjectHandle evaluator)
{
    FmlObjectHandle type = Fieldml_GetValueType(session, evaluator), mesh = mesh_of(evaluator);
    if (mesh == FML_INVALID_HANDLE || Fieldml_GetObjectType(session, type) != FHT_CONTINUOUS_TYPE)
        return;
    printf("field %s: ", name_of(evaluator));
    printf("%d component(s) on %s\n", Fieldml_GetTypeComponentCount(session, type), name_of(mesh));
}

/* Reads a row at a time, so that an array of any size needs little memory. */
static void show_array(FmlObjectHandle source)
{
    int raw[MAX_RANK], sizes[MAX_RANK], origin[MAX_RANK], at[MAX_RANK] = {0};
    int rank = Fieldml_GetArrayDataSourceRank(session, source);
    double row_length = 1, least = INFINITY, most = -INFINITY;

    printf("array %s: ", name_of(source));
    if (rank > MAX_RANK) {
        printf("rank %d\n", rank);
        return;
    }
    check(Fieldml_GetArrayDataSourceRawSizes(session, source, raw));
    check(Fieldml_GetArrayDataSourceOffsets(session, source, origin));
    check(Fieldml_GetArrayDataSourceSizes(session, source, sizes));
    for (int axis = 0; axis < rank; axis++) {
        if (sizes[axis] == 0) sizes[axis] = raw[axis] - origin[axis];
        if (sizes[axis] <= 0) {
            printf("no declared size\n");
            return;
        }
        if (axis > 0) row_length *= sizes[axis];
    }
    for (int axis = 0; axis < rank; axis++) printf(axis ? " x %d" : "%d", sizes[axis]);
    if (row_length > 1e8) {
        printf(", not read\n");
        return;
    }

    FmlReaderHandle reader = checked(Fieldml_OpenReader(session, source));
    double *row = allocate((size_t)row_length, sizeof *row);
    int rows = sizes[0];
    sizes[0] = 1;
    for (at[0] = 0; at[0] < rows; at[0]++) {
        check(Fieldml_ReadDoubleSlab(reader, at, sizes, row));
        for (int i = 0; i < row_length; i++) {
            least = fmin(least, row[i]);
            most = fmax(most, row[i]);
        }
    }
    free(row);
    check(Fieldml_CloseReader(reader));
    printf(", from %g to %g\n", least, most);
}

int main(int argc, char **argv)
{
    if (argc != 2) {
        fprintf(stderr, "Usage: inspect MODEL\n");
        return 2;
    }
    session = Fieldml_CreateFromFile(argv[1]);
    check(Fieldml_GetLastError(session));

    char *region = Fieldml_GetRegionName(session);
    printf("region %s\n", region);
    Fieldml_FreeString(region);

    for (int i = 1; i <= Fieldml_GetTotalObjectCount(session); i++) {
        FmlObjectHandle object = Fieldml_GetObjectByIndex(session, i);
        if (Fieldml_IsObjectLocal(session, object, 1) != 1) continue;
        switch (Fieldml_GetObjectType(session, object)) {
        case FHT_MESH_TYPE:
            printf("mesh %s: %d element(s) of dimension %d\n", name_of(object),
                   Fieldml_GetMemberCount(session, object),
                   Fieldml_GetTypeComponentCount(session, Fieldml_GetMeshChartType(session, object)));
            break;
        case FHT_AGGREGATE_EVALUATOR:
        case FHT_PIECEWISE_EVALUATOR:
        case FHT_REFERENCE_EVALUATOR:
            show_field(object);
            break;
        case FHT_DATA_SOURCE:
            show_array(object);
            break;
        default:
            break;
        }
    }
    Fieldml_Destroy(session);
    return 0;
}
