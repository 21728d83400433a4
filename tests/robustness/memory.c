/* Makes calls under a cap on the address space, which rises from no room at all until they succeed.
 *
 *     memory SIDE STEP CASE...
 *
 * The model is a cube of SIDE^3 elements, and the cap rises by STEP kilobytes. Each try is a process
 * of its own. It must give what the call gives without a cap, or else FML_ERR_LIMIT with a message,
 * and leave the session and the old file as they were. Only faults are printed.
 *
 * The case "objects" raises the limit on objects instead. */

#define _GNU_SOURCE
#include <dirent.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include <fieldml_ext.h>

#define REQUIRE(condition) ((condition) ? (void)0 : fail(__LINE__, #condition))

enum { WIDTH = 8, SAMPLES = 16, SUCCEEDED = 10, REFUSED = 11 };

static const FmlShape CUBE = FML_SHAPE_CUBE;
static int nodes, elements, *node_ids, *element_ids, *connectivity, *found;
static double *positions, *numbers, *output;
static FmlSessionHandle session;
static FmlObjectHandle mesh, coordinates, made, source, real;
static FmlFieldHandle field;

/* The case: its file, the flags to export it with, and who has the message of its failure. */
static char file[64];
static int flags, blamed;

static void fail(int line, const char *condition)
{
    printf("line %d: %s (%s)\n", line, condition, Fieldml_GetLastErrorMessage(FML_INVALID_HANDLE));
    exit(1);
}

static void make_arrays(int side)
{
    const int row = side + 1;
    nodes = row * row * row;
    elements = side * side * side;
    node_ids = malloc(nodes * sizeof(int));
    element_ids = malloc(elements * sizeof(int));
    found = malloc(nodes * sizeof(int));
    connectivity = malloc(8 * elements * sizeof(int));
    positions = malloc(3 * nodes * sizeof(double));
    numbers = malloc(64 * nodes * sizeof(double));
    output = calloc(64 * nodes, sizeof(double));
    /* Identifiers with gaps take the most memory. */
    for (int node = 0; node < nodes; node++) {
        node_ids[node] = 2 * node + 1;
        for (int axis = 0, rest = node; axis < 3; axis++, rest /= row)
            positions[3 * node + axis] = rest % row;
    }
    for (int element = 0; element < elements; element++) {
        const int first = element % side + row * (element / side % side + row * (element / side / side));
        element_ids[element] = 3 * element + 1;
        for (int corner = 0; corner < 8; corner++)
            connectivity[8 * element + corner] =
                node_ids[first + corner % 2 + row * (corner / 2 % 2 + row * (corner / 4))];
    }
    for (int i = 0; i < 64 * nodes; i++) numbers[i] = 1 + i % 7;
}

/* The calls. Each returns its error code. */

static int on_session(int succeeded)
{
    blamed = session;
    return succeeded ? FML_ERR_NO_ERROR : Fieldml_GetLastError(session);
}

static int build_mesh(void)
{
    mesh = Fieldml_BuildMesh(session, "mesh", nodes, elements, 1, &CUBE, 1, connectivity, node_ids, element_ids);
    return on_session(mesh >= 0);
}

static int build_nodal(void)
{
    made = Fieldml_BuildNodalField(session, mesh, "made", WIDTH, numbers, 0);
    return on_session(made >= 0);
}

static int build_hermite(void)
{
    made = Fieldml_BuildHermiteField(session, mesh, "made", 1, numbers, numbers, 0);
    return on_session(made >= 0);
}

static int build_per_element(void)
{
    made = Fieldml_BuildElementField(session, mesh, "made", WIDTH, numbers);
    return on_session(made >= 0);
}

static int open_field(void)
{
    field = Fieldml_OpenField(session, made);
    return on_session(field >= 0);
}

static int check(void)
{
    const int faults = Fieldml_CheckModel(session);
    REQUIRE(faults <= 0);
    return on_session(faults == 0);
}

/* Arrays are read late, so loading goes on to use them. */
static int load(void)
{
    session = Fieldml_CreateFromFile(file);
    if (on_session(0)) return on_session(0);
    made = Fieldml_GetObjectByName(session, "made");
    return open_field();
}

static int export(void)
{
    blamed = session;
    return Fieldml_Export(session, file, flags);
}

static int locate(void)
{
    return Fieldml_LocatePoints(field, nodes, positions, found, output);
}

static int tabulate(void)
{
    return Fieldml_TabulateField(field, 4, element_ids, nodes / 8, numbers, output, output + nodes * 8);
}

static int integrate(void)
{
    return Fieldml_IntegrateField(field, field, 1, output);
}

static int write_series(void)
{
    const FmlSeriesHandle series = Fieldml_CreateSeries(session, file);
    if (series < 0) return on_session(0);
    int code = Fieldml_SetSeriesNodeValues(series, "made", nodes, WIDTH, numbers);
    if (!code) code = Fieldml_AppendSeriesStep(series, 0);
    return code ? code : Fieldml_CloseSeries(series);
}

static int write_parts(void)
{
    const FmlMeshWriterHandle writer =
        Fieldml_OpenMeshWriter(session, file, nodes, elements, 1, &CUBE, 1, connectivity, node_ids, element_ids);
    if (writer < 0) return on_session(0);
    int code = Fieldml_WriteNodalField(writer, "coordinates", 3, positions, 1);
    if (!code) code = Fieldml_WriteNodalField(writer, "made", WIDTH, numbers, 0);
    return code ? code : Fieldml_CloseMeshWriter(writer);
}

static int write_array(void)
{
    int start = 0, size = 16 * nodes;
    const FmlWriterHandle writer = Fieldml_OpenArrayWriter(session, source, real, 0, &size, 1);
    if (writer < 0) return on_session(0);
    const int code = Fieldml_WriteDoubleSlab(writer, &start, &size, numbers);
    const int closed = Fieldml_CloseWriter(writer);
    REQUIRE(!code || closed);
    return code ? code : closed;
}

static int read_array(void)
{
    const int start = 0, size = 16 * nodes;
    const FmlReaderHandle reader = Fieldml_OpenReader(session, source);
    if (reader < 0) return on_session(0);
    const int code = Fieldml_ReadDoubleSlab(reader, &start, &size, output);
    Fieldml_CloseReader(reader);
    return code;
}

/* What comes before a call. */

static void with_nothing(void)
{
    session = Fieldml_Create("", "model");
}

static void with_mesh(void)
{
    with_nothing();
    REQUIRE(!build_mesh());
    coordinates = Fieldml_BuildNodalField(session, mesh, "coordinates", 3, positions, 1);
}

static void with_nodal(void)
{
    with_mesh();
    REQUIRE(!build_nodal());
}

static void with_hermite(void)
{
    with_mesh();
    REQUIRE(!build_hermite());
}

static void with_open_field(void)
{
    with_mesh();
    field = Fieldml_OpenField(session, coordinates);
}

static void with_threads(void)
{
    with_open_field();
    Fieldml_SetThreadCount(2);
}

static void with_locator(void)
{
    with_open_field();
    REQUIRE(!Fieldml_LocatePoints(field, 1, positions, found, output));
}

static void with_file(void)
{
    char command[256];
    char *packed = strstr(file, ".gz");
    with_nodal();
    if (packed) *packed = 0;
    REQUIRE(!export());
    Fieldml_Destroy(session);
    snprintf(command, sizeof command, "gzip -1 %s", file);
    if (packed) REQUIRE(!system(command) && (*packed = '.'));
}

/* Entities make a document with many fields. */
static void with_many_fields(void)
{
    FILE *out = fopen(file, "w");
    fputs("<!DOCTYPE Xdmf [<!ENTITY a \"<Attribute Name='made'><DataItem>1 2</DataItem></Attribute>\">]>"
          "<Xdmf><Domain><Grid><Topology TopologyType='Polyline'><DataItem>0 1</DataItem></Topology>"
          "<Geometry><DataItem>0 0 0 1 0 0</DataItem></Geometry>", out);
    for (int i = 0; i < elements / 32; i++) fputs("&a;", out);
    fputs("</Grid></Domain></Xdmf>", out);
    fclose(out);
}

static void with_source(void)
{
    int size = 16 * nodes;
    const int is_hdf5 = flags == FML_EXPORT_ARRAYS_HDF5;
    with_nothing();
    real = Fieldml_CreateContinuousType(session, "real");
    const FmlObjectHandle resource = *file
        ? Fieldml_CreateHrefDataResource(session, "resource", is_hdf5 ? "HDF5" : "PLAIN_TEXT", file)
        : Fieldml_CreateInlineDataResource(session, "resource");
    source = Fieldml_CreateArrayDataSource(session, "source", resource, "1", 1);
    REQUIRE(!Fieldml_SetArrayDataSourceRawSizes(session, source, &size));
}

static void with_array(void)
{
    with_source();
    REQUIRE(!write_array());
}

/* What a call has made, as one number. */

static double of_output(void)
{
    double sum = 0;
    for (int i = 0; i < 16 * nodes; i++) sum += (1 + i % 11) * output[i];
    return sum;
}

static double of_field(void)
{
    const double xi[3] = {0.25, 0.5, 0.125};
    const int count = Fieldml_GetFieldElementCount(field);
    REQUIRE(!Fieldml_GetFieldElements(field, found));
    for (int i = 0; i < SAMPLES; i++)
        REQUIRE(!Fieldml_EvaluateField(field, 1, &found[(count - 1) / (i + 1)], xi, output + WIDTH * i, NULL));
    return count + of_output();
}

static double of_made(void)
{
    REQUIRE(!open_field());
    return of_field() + Fieldml_GetTotalObjectCount(session);
}

static double of_mesh(void)
{
    REQUIRE(!build_nodal());
    return of_made();
}

static double of_model_file(void)
{
    REQUIRE(!load());
    return of_field();
}

static double of_bytes(void)
{
    unsigned hash = 1;
    FILE *in = fopen(file, "r");
    for (int byte; (byte = getc(in)) != EOF;) hash = 31 * hash + byte;
    fclose(in);
    return hash;
}

static double of_array(void)
{
    REQUIRE(!read_array());
    return of_output();
}

static const struct Case {
    const char *name;
    void (*prepare)(void);
    int (*call)(void);
    double (*result)(void);
    const char *file;
    int flags;
} CASES[] = {
    {"build-mesh", with_nothing, build_mesh, of_mesh, "", 0},
    {"build-nodal", with_mesh, build_nodal, of_made, "", 0},
    {"build-hermite", with_mesh, build_hermite, of_made, "", 0},
    {"build-per-element", with_mesh, build_per_element, of_made, "", 0},
    {"open-nodal", with_nodal, open_field, of_field, "", 0},
    {"open-hermite", with_hermite, open_field, of_field, "", 0},
    {"check", with_nodal, check, of_made, "", 0},
    {"locate-first", with_open_field, locate, of_output, "", 0},
    {"locate-later", with_locator, locate, of_output, "", 0},
    {"locate-threads", with_threads, locate, of_output, "", 0},
    {"tabulate", with_open_field, tabulate, of_output, "", 0},
    {"integrate", with_open_field, integrate, of_output, "", 0},
    {"load-inline", with_file, load, of_field, "m.fieldml", FML_EXPORT_ARRAYS_INLINE},
    {"load-gzip", with_file, load, of_field, "m.fieldml.gz", FML_EXPORT_ARRAYS_INLINE},
    {"load-text", with_file, load, of_field, "m.fieldml", FML_EXPORT_ARRAYS_TEXT},
    {"load-hdf5", with_file, load, of_field, "m.fieldml", FML_EXPORT_ARRAYS_HDF5},
    {"load-ex", with_file, load, of_field, "m.exf", 0},
    {"load-xdmf-inline", with_file, load, of_field, "m.xdmf", FML_EXPORT_ARRAYS_INLINE},
    {"load-xdmf-text", with_file, load, of_field, "m.xdmf", FML_EXPORT_ARRAYS_TEXT},
    {"load-xdmf-hdf5", with_file, load, of_field, "m.xdmf", FML_EXPORT_ARRAYS_HDF5},
    {"load-many-fields", with_many_fields, load, of_made, "m.xdmf", 0},
    {"export-inline", with_nodal, export, of_model_file, "m.fieldml", FML_EXPORT_ARRAYS_INLINE},
    {"export-text", with_nodal, export, of_model_file, "m.fieldml", FML_EXPORT_ARRAYS_TEXT},
    {"export-hdf5", with_nodal, export, of_model_file, "m.fieldml", FML_EXPORT_ARRAYS_HDF5},
    {"export-portable", with_nodal, export, of_model_file, "m.fieldml", FML_EXPORT_PORTABLE},
    {"export-ex", with_nodal, export, of_bytes, "m.exf", 0},
    {"export-vtu", with_nodal, export, of_bytes, "m.vtu", 0},
    {"export-xdmf-inline", with_nodal, export, of_bytes, "m.xdmf", FML_EXPORT_ARRAYS_INLINE},
    {"export-xdmf-hdf5", with_nodal, export, of_model_file, "m.xdmf", FML_EXPORT_ARRAYS_HDF5},
    {"resample-vtu", with_hermite, export, of_bytes, "m.vtu", 0},
    {"resample-xdmf", with_hermite, export, of_bytes, "m.xdmf", FML_EXPORT_ARRAYS_INLINE},
    {"resample-portable", with_hermite, export, of_model_file, "m.fieldml", FML_EXPORT_PORTABLE},
    {"series-hdf5", with_mesh, write_series, of_model_file, "m.xdmf", 0},
    {"parts-fieldml-hdf5", with_nothing, write_parts, of_model_file, "m.fieldml", 0},
    {"parts-xdmf-hdf5", with_nothing, write_parts, of_model_file, "m.xdmf", 0},
    {"write-inline", with_source, write_array, of_array, "", 0},
    {"write-text", with_source, write_array, of_array, "m.txt", 0},
    {"write-hdf5", with_source, write_array, of_array, "m.h5", FML_EXPORT_ARRAYS_HDF5},
    {"read-text", with_array, read_array, of_output, "m.txt", 0},
    {"read-hdf5", with_array, read_array, of_output, "m.h5", FML_EXPORT_ARRAYS_HDF5},
};

/* The sweep. */

static void set_cap(rlim_t bytes)
{
    struct rlimit limit;
    getrlimit(RLIMIT_AS, &limit);
    limit.rlim_cur = bytes < limit.rlim_max ? bytes : limit.rlim_max;
    REQUIRE(!setrlimit(RLIMIT_AS, &limit));
}

/* Leaves `margin` bytes, and of what the heap had free only enough for an error. */
static void leave_room(rlim_t margin)
{
    static void *volatile taken;
    long pages;
    FILE *sizes = fopen("/proc/self/statm", "r");
    void *volatile spare = malloc(1 << 15);
    REQUIRE(fscanf(sizes, "%ld", &pages) == 1);
    set_cap(pages * sysconf(_SC_PAGESIZE));
    do taken = malloc(1 << 14); while (taken);
    free(spare);
    set_cap(pages * sysconf(_SC_PAGESIZE) + margin);
}

static int count_files(void)
{
    struct dirent **names;
    return scandir(".", &names, NULL, NULL) - 2;
}

/* One try, which ends the process. The first has no cap, and sets `expected`. */
static void try(const struct Case *c, long step, long kilobytes, double *expected)
{
    const int writes = *file && c->call != load && c->call != read_array;
    char folder[32], message[512];
    double old = 0;
    if (writes) {
        snprintf(folder, sizeof folder, "try%ld", step);
        REQUIRE(!mkdir(folder, 0700) && !chdir(folder));
        FILE *out = fopen(file, "w");
        REQUIRE(fputs("old", out) >= 0 && !fclose(out));
        old = of_bytes();
    }
    blamed = FML_INVALID_HANDLE;
    if (step >= 0) leave_room(step * kilobytes << 10);
    const int code = c->call();
    set_cap(RLIM_INFINITY);
    if (code) {
        Fieldml_CopyLastErrorMessage(blamed, message, sizeof message);
        REQUIRE(code == FML_ERR_LIMIT && strstr(message, "memory"));
        /* A series replaces the old file when it is created, and not at its first step. */
        if (writes && (c->call != write_series || blamed == session))
            REQUIRE(of_bytes() == old && count_files() == 1);
        if (step % 4) exit(REFUSED);
        REQUIRE(!c->call());
    }
    const double result = c->result();
    if (step < 0) *expected = result;
    REQUIRE(result == *expected && result != 0);
    exit(code ? REFUSED : SUCCEEDED);
}

static int outcome_of(pid_t child)
{
    int status;
    REQUIRE(waitpid(child, &status, 0) == child);
    return WIFEXITED(status) ? WEXITSTATUS(status) : -WTERMSIG(status);
}

static void sweep(const struct Case *c, long kilobytes)
{
    double *expected = mmap(NULL, sizeof(double), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    int refusals = 0;
    REQUIRE(!mkdir(c->name, 0700) && !chdir(c->name));
    strcpy(file, c->file);
    flags = c->flags;
    c->prepare();
    for (long step = -1;; step++) {
        const pid_t child = fork();
        if (!child) try(c, step, kilobytes, expected);
        const int outcome = outcome_of(child);
        if (outcome == SUCCEEDED && step >= 0) break;
        if (outcome != (step < 0 ? SUCCEEDED : REFUSED)) {
            printf("%s: outcome %d with %ld KB\n", c->name, outcome, step * kilobytes);
            exit(1);
        }
        refusals += outcome == REFUSED;
    }
    REQUIRE(refusals > 0);
    exit(0);
}

/* Lets a field have one more object at each try, so that building it fails at every point in turn. */
static int sweep_objects(void)
{
    with_hermite();
    const double expected = of_made();
    const int needed = Fieldml_GetTotalObjectCount(session);
    with_mesh();
    const int before = Fieldml_GetTotalObjectCount(session);
    for (int limit = before; limit < needed; limit++) {
        REQUIRE(!Fieldml_SetLimit(FML_LIMIT_OBJECTS, limit) && build_hermite() == FML_ERR_LIMIT);
        REQUIRE(strstr(Fieldml_GetLastErrorMessage(session), "objects limit"));
        REQUIRE(Fieldml_GetTotalObjectCount(session) == before);
    }
    REQUIRE(!Fieldml_SetLimit(FML_LIMIT_OBJECTS, needed) && !build_hermite());
    REQUIRE(needed > before && of_made() == expected && !check());
    return 0;
}

int main(int count, char **arguments)
{
    int failures = 0, swept = 0;
    REQUIRE(count > 3);
    make_arrays(atoi(arguments[1]));
    if (!strcmp(arguments[3], "objects")) return sweep_objects();
    for (const struct Case *c = CASES; c < CASES + sizeof CASES / sizeof *CASES; c++) {
        for (int i = 3; i < count; i++) {
            if (strncmp(c->name, arguments[i], strlen(arguments[i]))) continue;
#ifndef HAS_HDF5
            if (strstr(c->name, "hdf5")) continue;
#endif
            const pid_t child = fork();
            if (!child) sweep(c, atol(arguments[2]));
            failures += outcome_of(child) != 0;
            swept++;
        }
    }
    return failures || !swept;
}
