/* A program that uses HDF5 itself. It prints nothing unless something is wrong. */
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>

#include <FieldmlIoApi.h>
#include <hdf5.h>

#define EXPECT(condition) \
    ((condition) ? (void)0 : (fprintf(stderr, "line %d: %s\n", __LINE__, #condition), exit(1)))

#if H5Eset_auto_vers == 1
static herr_t count_error(void *count) { return ++*(int *)count, 0; }
#define SET_HANDLER(count) H5Eset_auto1(count_error, count)
#else
static herr_t count_error(hid_t stack, void *count) { return (void)stack, ++*(int *)count, 0; }
#define SET_HANDLER(count) H5Eset_auto2(H5E_DEFAULT, count_error, count)
#endif

static FmlSessionHandle s;
static FmlObjectHandle real;
static double values[100000];

/* Returns whether every step succeeded. */
static int write_array(FmlObjectHandle source, int append, int size, double last)
{
    int origin = 0;
    values[size - 1] = last;
    FmlWriterHandle writer = Fieldml_OpenArrayWriter(s, source, real, append, &size, 1);
    int failed = Fieldml_WriteDoubleSlab(writer, &origin, &size, values);
    return Fieldml_CloseWriter(writer) == 0 && !failed;
}

static double value_at(FmlObjectHandle source, int at)
{
    int one = 1;
    double value = 0;
    FmlReaderHandle reader = Fieldml_OpenReader(s, source);
    EXPECT(Fieldml_ReadDoubleSlab(reader, &at, &one, &value) == 0 && Fieldml_CloseReader(reader) == 0);
    return value;
}

int main(void)
{
    static int errors;
    SET_HANDLER(&errors);
    hid_t own = H5Fcreate("own.h5", H5F_ACC_TRUNC, H5P_DEFAULT, H5P_DEFAULT);

    s = Fieldml_Create("", "test");
    real = Fieldml_CreateContinuousType(s, "real");
    FmlObjectHandle file = Fieldml_CreateHrefDataResource(s, "file", "HDF5", "shared.h5");
    FmlObjectHandle first = Fieldml_CreateArrayDataSource(s, "first", file, "a/first", 1);
    FmlObjectHandle second = Fieldml_CreateArrayDataSource(s, "second", file, "second", 1);
    EXPECT(write_array(first, 0, 3, 1.5));
    EXPECT(Fieldml_OpenReader(s, second) == FML_INVALID_HANDLE);

    /* A limit on file size acts as a full disk. Wherever it strikes, the old array survives. */
    struct rlimit old, small;
    signal(SIGXFSZ, SIG_IGN);
    getrlimit(RLIMIT_FSIZE, &old);
    for (int append = 0; append < 2; append++) {
        for (int size = 1000; size <= 100000; size *= 10) {
            for (small = old, small.rlim_cur = 0; small.rlim_cur < 8u * size; small.rlim_cur += size * 3 / 2) {
                setrlimit(RLIMIT_FSIZE, &small);
                int succeeded = write_array(append ? second : first, append, size, 9);
                setrlimit(RLIMIT_FSIZE, &old);
                EXPECT(!succeeded);
                EXPECT(value_at(first, 2) == 1.5);
            }
        }
    }
    EXPECT(write_array(second, 1, 100000, 2.5));
    EXPECT(value_at(second, 99999) == 2.5);
    Fieldml_Destroy(s);

    /* The handler was never called and is still set, and only the host's own file is open. */
    EXPECT(errors == 0);
    EXPECT(H5Fget_obj_count(H5F_OBJ_ALL, H5F_OBJ_ALL) == 1);
    EXPECT(H5Dopen2(own, "missing", H5P_DEFAULT) < 0 && errors == 1);
    EXPECT(H5Fclose(own) >= 0);
    return 0;
}
