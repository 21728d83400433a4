/* Writes or reads the nodes and elements of a warped block of hexahedra.
 *
 * Usage: arrays write|read slab|rows|stream text|inline|hdf5 CELLS_ALONG_AN_EDGE STEM
 *
 * `rows` and `stream` both move one row to a call. `stream` holds only that row, for measuring
 * memory; its time includes making the values. With -DDIRECT, HDF5 is called in place of FieldML.
 */
#include <math.h>
#include <string.h>

#include "measure.h"

typedef struct {
    const char *name;
    int is_real, sizes[2];
    char *values;
} Array;

static int cells, is_writing;
static const char *form, *stem;

static const char *path(const char *name, const char *ending)
{
    static char text[256];
    snprintf(text, sizeof text, "%s-%s.%s", stem, name, ending);
    return text;
}

#ifdef DIRECT
#include <hdf5.h>

static hid_t file, dataset, space;

static void begin(void) {}
static void end(void) {}
static hid_t type_of(const Array *a) { return a->is_real ? H5T_NATIVE_DOUBLE : H5T_NATIVE_INT; }

static void open_array(Array *a)
{
    const hsize_t sizes[2] = {a->sizes[0], a->sizes[1]};
    const hid_t none = H5P_DEFAULT;
    space = H5Screate_simple(2, sizes, NULL);
    if (is_writing) {
        file = H5Fcreate(path(a->name, form), H5F_ACC_TRUNC, none, none);
        dataset = H5Dcreate2(file, "1", type_of(a), space, none, none, none);
    } else {
        file = H5Fopen(path(a->name, form), H5F_ACC_RDONLY, none);
        dataset = H5Dopen2(file, "1", none);
    }
}

static void move(const Array *a, int row, int rows, void *values)
{
    const hsize_t at[2] = {row, 0}, sizes[2] = {rows, a->sizes[1]};
    hid_t memory = H5Screate_simple(2, sizes, NULL);
    H5Sselect_hyperslab(space, H5S_SELECT_SET, at, NULL, sizes, NULL);
    REQUIRE((is_writing ? H5Dwrite(dataset, type_of(a), memory, space, H5P_DEFAULT, values)
                        : H5Dread(dataset, type_of(a), memory, space, H5P_DEFAULT, values)) >= 0);
    H5Sclose(memory);
}

static void close_array(void)
{
    REQUIRE(H5Sclose(space) >= 0 && H5Dclose(dataset) >= 0 && H5Fclose(file) >= 0);
}

#else
#include <FieldmlIoApi.h>

static FmlSessionHandle s;
static int stream;

static void begin(void)
{
    s = is_writing ? Fieldml_Create("", "block") : Fieldml_CreateFromFile(path(form, "fieldml"));
    REQUIRE(Fieldml_GetLastError(s) == 0);
    Fieldml_SetDebug(s, 0);
}

static void end(void)
{
    if (is_writing) REQUIRE(Fieldml_WriteFile(s, path(form, "fieldml")) == 0);
    Fieldml_Destroy(s);
}

static void open_array(Array *a)
{
    if (!is_writing) {
        stream = Fieldml_OpenReader(s, Fieldml_GetObjectByName(s, a->name));
        return;
    }
    const char *format = strcmp(form, "hdf5") ? "PLAIN_TEXT" : "HDF5";
    const char *name = a->is_real ? "nodes.resource" : "elements.resource";
    FmlObjectHandle resource = strcmp(form, "inline")
                                   ? Fieldml_CreateHrefDataResource(s, name, format, path(a->name, form))
                                   : Fieldml_CreateInlineDataResource(s, name);
    FmlObjectHandle source = Fieldml_CreateArrayDataSource(s, a->name, resource, "1", 2);
    FmlObjectHandle type = a->is_real ? Fieldml_CreateContinuousType(s, "real")
                                      : Fieldml_CreateEnsembleType(s, "node");
    if (!a->is_real) Fieldml_SetEnsembleMembersRange(s, type, 1, (int)pow(cells + 1, 3), 1);
    Fieldml_SetArrayDataSourceRawSizes(s, source, a->sizes);
    Fieldml_SetArrayDataSourceSizes(s, source, a->sizes);
    stream = Fieldml_OpenArrayWriter(s, source, type, 0, a->sizes, 2);
}

static void move(const Array *a, int row, int rows, void *values)
{
    const int at[2] = {row, 0}, sizes[2] = {rows, a->sizes[1]};
    if (is_writing && a->is_real) REQUIRE(Fieldml_WriteDoubleSlab(stream, at, sizes, values) == 0);
    else if (is_writing) REQUIRE(Fieldml_WriteIntSlab(stream, at, sizes, values) == 0);
    else if (a->is_real) REQUIRE(Fieldml_ReadDoubleSlab(stream, at, sizes, values) == 0);
    else REQUIRE(Fieldml_ReadIntSlab(stream, at, sizes, values) == 0);
}

static void close_array(void)
{
    REQUIRE((is_writing ? Fieldml_CloseWriter(stream) : Fieldml_CloseReader(stream)) == 0);
}
#endif

static size_t row_bytes(const Array *a)
{
    return a->sizes[1] * (a->is_real ? sizeof(double) : sizeof(int));
}

static void make_row(const Array *a, int row, void *values)
{
    const int n = a->is_real ? cells + 1 : cells, m = cells + 1;
    const int at[3] = {row % n, row / n % n, row / n / n};
    for (int i = 0; i < a->sizes[1]; i++) {
        if (a->is_real) ((double *)values)[i] = (at[i] + 0.3 * sin(0.7 + at[(i + 1) % 3])) / cells;
        else ((int *)values)[i] = 1 + at[0] + i % 2 + m * (at[1] + i / 2 % 2 + m * (at[2] + i / 4));
    }
}

/* Weighted by position, and scaled so that the reals count as much as the integers. */
static double digest(const Array *a, int row, const void *values)
{
    double sum = 0;
    for (int i = 0; i < a->sizes[1]; i++)
        sum += (i + 1) * (a->is_real ? 1e6 * ((const double *)values)[i] : ((const int *)values)[i]);
    return sum * (1 + row % 7);
}

int main(int argc, char **argv)
{
    REQUIRE(argc == 6);
    is_writing = !strcmp(argv[1], "write");
    const int is_slab = !strcmp(argv[2], "slab"), is_held = strcmp(argv[2], "stream") != 0;
    form = argv[3], cells = atoi(argv[4]), stem = argv[5];
    Array arrays[2] = {{"nodes", 1, {(int)pow(cells + 1, 3), 3}, NULL},
                       {"elements", 0, {(int)pow(cells, 3), 8}, NULL}};
    double checksum = 0;

    for (Array *a = arrays; a < arrays + 2; a++) {
        const int rows = is_held ? a->sizes[0] : 1;
        REQUIRE(a->values = malloc(rows * row_bytes(a)));
        memset(a->values, 1, rows * row_bytes(a));
        if (!is_writing) continue;
        for (int row = 0; row < rows; row++) make_row(a, row, a->values + row * row_bytes(a));
        remove(path(a->name, form));
    }
    if (is_writing) remove(path(form, "fieldml"));

    const double start = cpu_seconds();
    begin();
    for (Array *a = arrays; a < arrays + 2; a++) {
        open_array(a);
        if (is_slab) move(a, 0, a->sizes[0], a->values);
        else if (is_held)
            for (int row = 0; row < a->sizes[0]; row++) move(a, row, 1, a->values + row * row_bytes(a));
        else
            for (int row = 0; row < a->sizes[0]; row++) {
                if (is_writing) make_row(a, row, a->values);
                move(a, row, 1, a->values);
                checksum += digest(a, row, a->values);
            }
        close_array();
    }
    end();
    const double seconds = cpu_seconds() - start;

    for (Array *a = arrays; is_held && a < arrays + 2; a++)
        for (int row = 0; row < a->sizes[0]; row++)
            checksum += digest(a, row, a->values + row * row_bytes(a));
    report(seconds, checksum);
    return 0;
}
