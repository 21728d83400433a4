/* What the host programs share. Each is run with the name of one of its cases. */
#define _GNU_SOURCE
#include <fenv.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include <fieldml_ext.h>

#define CHECK(condition) ((condition) ? (void)0 : fail(__FILE__, __LINE__, #condition))
#define CASE(name) if (count > 1 && strcmp(arguments[1], #name) == 0) return name(), 0

static inline void fail(const char *file, int line, const char *condition)
{
    char message[400] = "";
    Fieldml_CopyLastErrorMessage(FML_INVALID_HANDLE, message, sizeof message);
    fprintf(stderr, "%s:%d: %s (latest failure: %s)\n", file, line, condition, message);
    _exit(1);
}

static inline int message_has(FmlSessionHandle session, const char *words)
{
    char message[400] = "";
    Fieldml_CopyLastErrorMessage(session, message, sizeof message);
    return strstr(message, words) != NULL;
}

static inline pthread_t start(void *(*work)(void *))
{
    pthread_t thread;
    CHECK(pthread_create(&thread, NULL, work, NULL) == 0);
    return thread;
}

/* Traps everything, rounds upwards and flushes to zero. The program itself must then not compute. */
static inline void upset_arithmetic(void)
{
    fenv_t environment;
    feclearexcept(FE_ALL_EXCEPT);
    fesetround(FE_UPWARD);
    feenableexcept(FE_ALL_EXCEPT);
    fegetenv(&environment);
#if defined(__x86_64__)
    environment.__mxcsr |= 0x8040;
#elif defined(__aarch64__)
    environment.__fpcr |= 1 << 24;
#endif
    fesetenv(&environment);
}

/* All modes and flags. */
static inline uint64_t arithmetic(void)
{
    fenv_t now;
    fegetenv(&now);
#if defined(__x86_64__)
    return (uint64_t)now.__mxcsr << 32 | (uint64_t)now.__control_word << 16 | (now.__status_word & 0x3f);
#elif defined(__aarch64__)
    return (uint64_t)now.__fpcr << 32 | now.__fpsr;
#endif
}

/* Prints a digest of the exact bits. */
static inline void show(const char *what, const void *bytes, size_t size)
{
    uint64_t digest = 0;
    for (size_t i = 0; i < size; i++) digest = digest * 1000003 + ((const unsigned char *)bytes)[i];
    printf("%s %llx\n", what, (unsigned long long)digest);
}

static inline FmlObjectHandle file_source(FmlSessionHandle s, const char *format, const char *file, const char *location, int rank)
{
    static atomic_int made;
    char resource[32], name[32];
    const int number = made++;
    sprintf(resource, "resource %d", number);
    sprintf(name, "source %d", number);
    return Fieldml_CreateArrayDataSource(s, name, Fieldml_CreateHrefDataResource(s, resource, format, file), location, rank);
}

static inline FmlObjectHandle hdf5_source(FmlSessionHandle s, const char *file)
{
    return file_source(s, "HDF5", file, "u", 1);
}

/* A writer that has been given all its values, and is still open. */
static inline FmlWriterHandle filled_writer(const char *file, int size, const double *values)
{
    const FmlSessionHandle s = Fieldml_Create("", "writer");
    const FmlObjectHandle real = Fieldml_CreateContinuousType(s, "real");
    const FmlWriterHandle writer = Fieldml_OpenArrayWriter(s, hdf5_source(s, file), real, 0, &size, 1);
    CHECK(Fieldml_WriteDoubleSlab(writer, &(int){0}, &size, values) == 0);
    return writer;
}

static inline void write_number(const char *file, double value)
{
    CHECK(Fieldml_CloseWriter(filled_writer(file, 1, &value)) == 0);
}

/* The first number of a source, or -1 if it does not open. */
static inline double first_of(FmlSessionHandle s, FmlObjectHandle source)
{
    double value = -1;
    const FmlReaderHandle reader = Fieldml_OpenReader(s, source);
    if (reader < 0) return value;
    CHECK(Fieldml_ReadDoubleSlab(reader, &(int){0}, &(int){1}, &value) == 0);
    CHECK(Fieldml_CloseReader(reader) == 0);
    return value;
}

static inline double read_number(const char *file)
{
    const FmlSessionHandle s = Fieldml_Create("", "reader");
    const double value = first_of(s, hdf5_source(s, file));
    Fieldml_Destroy(s);
    return value;
}

/* A field on one line, which goes from 1 to 5. */
static inline FmlObjectHandle ramp(FmlSessionHandle s)
{
    const FmlObjectHandle mesh = Fieldml_BuildMesh(s, "line", 2, 1, 1, &(FmlShape){FML_SHAPE_LINE}, 1, (int[]){1, 2}, NULL, NULL);
    return Fieldml_BuildNodalField(s, mesh, "ramp", 1, (double[]){1, 5}, 0);
}

/* Opens the field that `callback` makes of the ramp. */
static inline FmlFieldHandle open_called_back(FmlExternalCallback callback)
{
    const FmlSessionHandle s = Fieldml_Create("", "callback");
    const FmlObjectHandle input = ramp(s), real = Fieldml_GetValueType(s, input);
    const FmlObjectHandle argument = Fieldml_CreateArgumentEvaluator(s, "argument", real);
    const FmlObjectHandle external = Fieldml_CreateExternalEvaluator(s, "external", real);
    CHECK(Fieldml_AddArgument(s, external, argument) == 0);
    const FmlObjectHandle field = Fieldml_CreateReferenceEvaluator(s, "field", external, real);
    CHECK(Fieldml_SetBind(s, field, argument, input) == 0);
    CHECK(Fieldml_SetExternalCallback(s, external, callback, NULL) == 0);
    return Fieldml_OpenField(s, field);
}

/* Enough points to be shared among threads, and enough values to be read in one transfer. */
enum { MANY = 8200 };

/* Evaluates a field like the ramp a quarter of the way along. */
static inline void expect_one(FmlFieldHandle field)
{
    double value;
    CHECK(Fieldml_EvaluateField(field, 1, &(int){1}, &(double){0.25}, &value, NULL) == 0 && value == 2);
}

/* The same, many times in one call. */
static inline void expect_many(FmlFieldHandle field)
{
    FmlEnsembleValue *elements = malloc(MANY * sizeof *elements);
    double *xi = malloc(MANY * sizeof *xi), *values = calloc(MANY, sizeof *values);
    for (int i = 0; i < MANY; i++) elements[i] = 1, xi[i] = 0.25;
    CHECK(Fieldml_EvaluateField(field, MANY, elements, xi, values, NULL) == 0);
    for (int i = 0; i < MANY; i++) CHECK(values[i] == 2);
    free(elements), free(xi), free(values);
}
