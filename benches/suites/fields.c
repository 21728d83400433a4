/* Evaluates the 3-D field "coordinates" of a model, with this library or, under -DZINC, with Zinc.
 *
 * Usage: fields ACTION MODEL [ELEMENTS REALS [THREADS]]
 * ELEMENTS and REALS are binary arrays. With THREADS, the time is that of the clock. */
#include <string.h>

#include "fields.h"

/* Longer tabulations write this many elements' results to the same buffer again and again. */
#define ELEMENTS_PER_CALL 216000

static int32_t *elements;
static double *reals, *values, *derivatives;
static int64_t element_count, point_count;

#ifdef ZINC

void *cmzn_context_create(const char *name);
void *cmzn_context_get_default_region(void *context);
int cmzn_region_read_file(void *region, const char *path);
void *cmzn_region_get_fieldmodule(void *region);
void *cmzn_fieldmodule_find_field_by_name(void *module, const char *name);
void *cmzn_fieldmodule_find_mesh_by_dimension(void *module, int dimension);
void *cmzn_fieldmodule_create_fieldcache(void *module);
void *cmzn_mesh_find_element_by_identifier(void *mesh, int identifier);
void *cmzn_mesh_get_chart_differentialoperator(void *mesh, int order, int term);
int cmzn_element_destroy(void **element);
int cmzn_fieldcache_set_mesh_location(void *cache, void *element, int count, const double *xi);
int cmzn_field_evaluate_real(void *field, void *cache, int count, double *values);
int cmzn_field_evaluate_derivative(void *field, void *by, void *cache, int count, double *values);

static void *field, *mesh, *cache, *by_xi;

static void load(const char *path)
{
    void *region = cmzn_context_get_default_region(cmzn_context_create("bench"));
    REQUIRE(cmzn_region_read_file(region, path) == 1);
    void *module = cmzn_region_get_fieldmodule(region);
    field = cmzn_fieldmodule_find_field_by_name(module, "coordinates");
    mesh = cmzn_fieldmodule_find_mesh_by_dimension(module, 3);
    cache = cmzn_fieldmodule_create_fieldcache(module);
    by_xi = cmzn_mesh_get_chart_differentialoperator(mesh, 1, -1);
}

static void in_element(int32_t identifier, int64_t count, const double *xi, int64_t first)
{
    void *element = cmzn_mesh_find_element_by_identifier(mesh, identifier);
    for (int64_t point = first; point < first + count; point++, xi += 3) {
        REQUIRE(cmzn_fieldcache_set_mesh_location(cache, element, 3, xi) == 1);
        REQUIRE(cmzn_field_evaluate_real(field, cache, 3, values + 3 * point) == 1);
        if (derivatives) {
            double slopes[9];
            REQUIRE(cmzn_field_evaluate_derivative(field, by_xi, cache, 9, slopes) == 1);
            for (int i = 0; i < 9; i++) derivatives[9 * point + i] = slopes[i % 3 * 3 + i / 3];
        }
    }
    cmzn_element_destroy(&element);
}

static void tabulate(void)
{
    for (int64_t i = 0; i < element_count; i++)
        in_element(elements[i], point_count, reals, i % ELEMENTS_PER_CALL * point_count);
}

static void evaluate(void)
{
    for (int64_t i = 0; i < point_count; i++) in_element(elements[i], 1, reals + 3 * i, i);
}

static void one_by_one(void) { tabulate(); }

#else

#include <FieldmlIoApi.h>
#include <fieldml_ext.h>
#include <math.h>

static FmlSessionHandle session;
static FmlFieldHandle field;
static double *found_xi;

/* Stands in front of the C library's, to count the calls. */
static _Thread_local long allocations;
void *__libc_malloc(size_t size);
void *malloc(size_t size) { return allocations++, __libc_malloc(size); }

static FmlFieldHandle open_field(void)
{
    FmlFieldHandle opened = Fieldml_OpenField(session, Fieldml_GetObjectByName(session, "coordinates"));
    REQUIRE(opened != FML_INVALID_HANDLE);
    return opened;
}

static void load(const char *path)
{
    session = Fieldml_CreateFromFile(path);
    field = open_field();
}

static void tabulate(void)
{
    for (int64_t first = 0; first < element_count; first += ELEMENTS_PER_CALL) {
        int64_t count = element_count - first < ELEMENTS_PER_CALL ? element_count - first : ELEMENTS_PER_CALL;
        REQUIRE(!Fieldml_TabulateField(field, count, elements + first, (int)point_count, reals, values, derivatives));
    }
}

static void evaluate(void)
{
    REQUIRE(!Fieldml_EvaluateField(field, point_count, elements, reals, values, NULL));
}

static void one_by_one(void)
{
    long before = allocations;
    double *value = values;
    for (int64_t i = 0; i < element_count; i++)
        for (int64_t point = 0; point < point_count; point++, value += 3)
            REQUIRE(!Fieldml_EvaluateField(field, 1, elements + i, reals + 3 * point, value, NULL));
    REQUIRE(allocations == before);
}

/* On a field that is opened anew, so that the time includes building its index. */
static void locate(void)
{
    FmlFieldHandle fresh = open_field();
    REQUIRE(!Fieldml_LocatePoints(fresh, point_count, reals, elements, found_xi));
    REQUIRE(!Fieldml_EvaluateField(fresh, point_count, elements, found_xi, values, NULL));
    Fieldml_CloseField(fresh);
}

/* Builds, opens and evaluates one field after another on a line, as a solver does in each step. */
static void rounds(const char *count)
{
    const FmlShape shape = FML_SHAPE_LINE;
    const FmlEnsembleValue nodes[] = {1, 2}, element = 1;
    session = Fieldml_Create("", "rod");
    FmlObjectHandle mesh = Fieldml_BuildMesh(session, "mesh", 2, 1, 1, &shape, 1, nodes, NULL, NULL);
    for (int step = 0; step < atoi(count); step++) {
        char name[16];
        double given[] = {0, 2 * step}, xi = 0.5, value;
        sprintf(name, "u%d", step);
        field = Fieldml_OpenField(session, Fieldml_BuildNodalField(session, mesh, name, 1, given, 0));
        REQUIRE(!Fieldml_EvaluateField(field, 1, &element, &xi, &value, NULL) && value == step);
        Fieldml_CloseField(field);
    }
}

/* Reads the two arrays of cube.fieldml.in, and nothing else. */
static void parse(const char *path)
{
    session = Fieldml_CreateFromFile(path);
    for (int is_real = 0; is_real < 2; is_real++) {
        int sizes[2], origin[2] = {0, 0};
        FmlObjectHandle source = Fieldml_GetObjectByName(session, is_real ? "values.array" : "corners.array");
        REQUIRE(!Fieldml_GetArrayDataSourceRawSizes(session, source, sizes));
        void *buffer = malloc(sizeof(double) * sizes[0] * sizes[1]);
        FmlReaderHandle reader = Fieldml_OpenReader(session, source);
        REQUIRE(!(is_real ? Fieldml_ReadDoubleSlab(reader, origin, sizes, buffer)
                          : Fieldml_ReadIntSlab(reader, origin, sizes, buffer)));
        Fieldml_CloseReader(reader);
        free(buffer);
    }
}

#endif

int main(int argc, char **argv)
{
    REQUIRE(argc >= 3);
    const char *action = argv[1];
#ifndef ZINC
    if (argc == 3) {
        double start = cpu_seconds();
        if (!strcmp(action, "rounds")) rounds(argv[2]);
        else if (!strcmp(action, "parse")) parse(argv[2]);
        else load(argv[2]);
        report(cpu_seconds() - start, 0);
        return 0;
    }
#endif
    REQUIRE(argc >= 5);
    load(argv[2]);
    elements = read_array(argv[3], sizeof *elements, &element_count);
    reals = read_array(argv[4], 3 * sizeof *reals, &point_count);
    int64_t count = point_count * (element_count < ELEMENTS_PER_CALL ? element_count : ELEMENTS_PER_CALL);
    void (*work)(void) = strcmp(action, "single") ? tabulate : one_by_one;
    if (!strcmp(action, "derivatives")) derivatives = new_results(9 * count);
    if (!strcmp(action, "evaluate")) work = evaluate, count = point_count;
#ifndef ZINC
    if (!strcmp(action, "locate")) work = locate, count = point_count, found_xi = new_results(3 * count);
    if (argc > 5) REQUIRE(!Fieldml_SetThreadCount(atoi(argv[5])));
#endif
    values = new_results(3 * count);

    double best = fastest(work, argc > 5 ? clock_seconds : cpu_seconds);
#ifndef ZINC
    for (int64_t i = 0; work == locate && i < 3 * count; i++) REQUIRE(fabs(values[i] - reals[i]) < 1e-10);
#endif
    report(best, checksum(values, 3 * count) + checksum(derivatives, 9 * count));
    return 0;
}
