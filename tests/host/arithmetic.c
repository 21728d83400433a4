/* A host with its own ideas of floating-point arithmetic. */
#include "host.h"

static uint64_t expected;
#define OK(call) CHECK((call) == 0 && arithmetic() == expected)

static void rows(const char *format, const char *file, const char *location)
{
    static const double given[] = {0.1, 1e-320, 1e308, 1e15 + 0.5};
    double back[4];
    int size = 4;
    const FmlSessionHandle s = Fieldml_Create("", "rows");
    const FmlObjectHandle source = file_source(s, format, file, location, 1);
    OK(Fieldml_SetArrayDataSourceRawSizes(s, source, &size));
    const FmlWriterHandle writer = Fieldml_OpenArrayWriter(s, source, Fieldml_CreateContinuousType(s, "real"), 0, &size, 1);
    for (int row = 0; row < size; row++) OK(Fieldml_WriteDoubleSlab(writer, &row, &(int){1}, given + row));
    OK(Fieldml_CloseWriter(writer));
    const FmlReaderHandle reader = Fieldml_OpenReader(s, source);
    for (int row = 0; row < size; row++) OK(Fieldml_ReadDoubleSlab(reader, &row, &(int){1}, back + row));
    CHECK(Fieldml_ReadIntSlab(reader, &(int){2}, &(int){1}, &size) != 0);
    OK(Fieldml_CloseReader(reader));
    CHECK(memcmp(given, back, sizeof back) == 0);
}

/* The square is collapsed to a triangle, so its Jacobian is singular at the apex. */
static void *work(void *unused)
{
    static FmlEnsembleValue elements[MANY];
    static double xi[MANY][2], values[MANY][2];
    double length = 0.7, area;
    const FmlSessionHandle s = Fieldml_Create("", "apex");
    const FmlObjectHandle mesh = Fieldml_BuildMesh(s, "mesh", 3, 1, 1, &(FmlShape){FML_SHAPE_SQUARE}, 1, (int[]){1, 2, 3, 3}, NULL, NULL);
    const FmlFieldHandle x = Fieldml_OpenField(s, Fieldml_BuildNodalField(s, mesh, "x", 2, (double[]){0, 0, 1.1, 0, 0, 1}, 1));
    OK(Fieldml_LocatePoints(x, 1, (double[]){0, 1}, elements, *xi));
    CHECK(elements[0] == 1);
    for (int i = 0; i < MANY; i++) elements[i] = 1, xi[i][0] = 0.3, xi[i][1] = 0.7;
    OK(Fieldml_EvaluateField(x, 1, elements, *xi, *values, NULL));
    show("one point", values, sizeof *values);
    OK(Fieldml_SetThreadCount(3));
    OK(Fieldml_EvaluateField(x, MANY, elements, *xi, *values, NULL));
    show("many points", values, sizeof values);
    OK(Fieldml_MeasureField(x, -1, &area));
    show("area", &area, sizeof area);
    OK(Fieldml_ConvertValues("mm", "m", 1, &length));
    show("length", &length, sizeof length);
    rows("PLAIN_TEXT", "a.txt", "1");
#ifdef HAS_HDF5
    rows("HDF5", "a.h5", "u");
#endif
    Fieldml_Destroy(s);
    /* The thread ends with a failure to forget. */
    CHECK(Fieldml_CloseField(-1) != 0 && arithmetic() == expected);
    return unused;
}

static void plain(void)
{
    expected = arithmetic();
    pthread_join(start(work), NULL);
}

static void upset(void)
{
    upset_arithmetic();
    plain();
}

/* On x86-64 the next x87 instruction that waits would raise the overflow. */
static void with_flags(void)
{
    feraiseexcept(FE_OVERFLOW | FE_DIVBYZERO);
    feenableexcept(FE_OVERFLOW);
    plain();
}

static atomic_int calls_elsewhere;
static pthread_t caller;

static int copy(void *data, const double *arguments, double *values, double *jacobian)
{
    double length = 0.7;
    CHECK(!data && !jacobian && arithmetic() == expected);
    OK(Fieldml_ConvertValues("mm", "m", 1, &length));
    calls_elsewhere += !pthread_equal(caller, pthread_self());
    values[0] = arguments[0];
    return 0;
}

static int raise_flag(void *data, const double *arguments, double *values, double *jacobian)
{
    values[0] = arguments[0];
    return data || jacobian || feraiseexcept(FE_DIVBYZERO);
}

static void callbacks(void)
{
    double value;
    CHECK(Fieldml_EvaluateField(open_called_back(raise_flag), 1, &(int){1}, &(double){0.3}, &value, NULL) == 0);
    CHECK(fetestexcept(FE_ALL_EXCEPT) == FE_DIVBYZERO);

    upset_arithmetic();
    expected = arithmetic(), caller = pthread_self();
    const FmlFieldHandle field = open_called_back(copy);
    expect_one(field);
    CHECK(calls_elsewhere == 0 && arithmetic() == expected);
    OK(Fieldml_SetThreadCount(2));
    expect_many(field);
    CHECK(calls_elsewhere > 0 && arithmetic() == expected);
}

/* Shows what becomes of a model. Some of these calls are meant to fail for some models. Searching
 * and sampling are left to small models, since large ones take minutes in a debug build. */
static void use_model(int count, const char *const *files)
{
    const FmlSessionHandle s = Fieldml_CreateFromFiles(files, count);
    printf("loaded %d\n", Fieldml_GetLastError(s));
    for (int i = 1; i <= Fieldml_GetFieldCount(s) && i <= 4; i++) {
        const FmlFieldHandle field = Fieldml_OpenFieldAtTime(s, Fieldml_GetField(s, i), 0.3);
        const int size = Fieldml_GetFieldElementCount(field);
        if (size < 1 || Fieldml_GetFieldComponentCount(field) > 100) continue;
        struct { double values[100], slopes[300], gradient[10000], xi[3], measure; int64_t codes[4]; } out = {0};
        FmlEnsembleValue *elements = malloc(size * sizeof *elements);
        OK(Fieldml_GetFieldElements(field, elements));
        const double xi[] = {0.1, 0.2, 0.3};
        out.codes[0] = Fieldml_EvaluateField(field, 1, elements, xi, out.values, out.slopes);
        out.codes[1] = Fieldml_EvaluateFieldGradient(field, field, 1, elements, xi, out.gradient);
        if (size <= 64 && Fieldml_IsCoordinateField(s, Fieldml_GetField(s, i)) == 1) {
            out.codes[2] = Fieldml_LocatePoints(field, 1, out.values, elements, out.xi);
            out.codes[3] = Fieldml_MeasureField(field, 2, &out.measure);
        }
        show("field", &out, sizeof out);
        free(elements);
        OK(Fieldml_CloseField(field));
    }
    const int elements = Fieldml_GetMemberCount(s, Fieldml_GetFieldMesh(s, Fieldml_GetField(s, 1)));
    remove("saved.vtu");
    if (elements == 1) printf("saved %d\n", Fieldml_Export(s, "saved.vtu", 0));
    Fieldml_Destroy(s);
    CHECK(arithmetic() == expected);
}

int main(int count, const char **arguments)
{
    if (count > 2) {
        if (strcmp(arguments[1], "upset") == 0) upset_arithmetic();
        expected = arithmetic();
        return use_model(count - 2, arguments + 2), 0;
    }
    CASE(plain);
    CASE(upset);
    CASE(with_flags);
    CASE(callbacks);
    return 2;
}
