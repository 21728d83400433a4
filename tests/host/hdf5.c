/* A host that uses HDF5 itself. */
#include "host.h"

#include <hdf5.h>

static FmlSessionHandle session;
static FmlObjectHandle source;

static hid_t make_dataset(hid_t file, const char *name, hid_t layout)
{
    return H5Dcreate2(file, name, H5T_NATIVE_DOUBLE, H5Screate_simple(1, &(hsize_t){4}, NULL), H5P_DEFAULT, layout, H5P_DEFAULT);
}

static void closes_the_library(void)
{
    enum { OWN = 40 };
    write_number("ones.h5", 1);
    write_number("twos.h5", 2);
    CHECK(Fieldml_Export(session, "lazy.xdmf", 0) == 0);
    for (int round = 0; round < 2; round++) {
        H5close();
        const FmlSessionHandle lazy = Fieldml_CreateFromFile("lazy.xdmf");
        const FmlReaderHandle reader = Fieldml_OpenReader(session, hdf5_source(session, "ones.h5"));
        const FmlWriterHandle writer = filled_writer("twos.h5", 1, &(double){3});
        H5close();

        /* Enough to be given each of the old identifiers again. */
        hid_t files[OWN], datasets[OWN];
        for (int i = 0; i < OWN; i++) {
            files[i] = H5Fopen("twos.h5", H5F_ACC_RDONLY, H5P_DEFAULT);
            datasets[i] = H5Dopen2(files[i], "u", H5P_DEFAULT);
        }
        double value = 0;
        CHECK(Fieldml_ReadDoubleSlab(reader, &(int){0}, &(int){1}, &value) == FML_IOERR_READ_ERROR);
        CHECK(message_has(FML_INVALID_HANDLE, "ones.h5: dataset \"u\": HDF5 was shut down"));
        CHECK(Fieldml_CloseReader(reader) == 0);
        CHECK(Fieldml_CloseWriter(writer) == FML_IOERR_CLOSE_FAILED && message_has(FML_INVALID_HANDLE, "shut down"));
        expect_one(Fieldml_OpenField(lazy, Fieldml_GetObjectByName(lazy, "ramp")));
        Fieldml_Destroy(lazy);
        CHECK(read_number("ones.h5") == 1 && read_number("twos.h5") == 2);
        for (int i = 0; i < OWN; i++) CHECK(H5Iget_ref(files[i]) == 1 && H5Iget_ref(datasets[i]) == 1);
    }
}

static void *read_in_session(void *unused)
{
    CHECK(first_of(session, source) == 7);
    return unused;
}

static pthread_t other;

static herr_t visit(hid_t group, const char *name, const H5L_info_t *info, void *unused)
{
    (void)group, (void)name, (void)info, (void)unused;
    other = start(read_in_session);
    /* The session works until the other thread has it, and is waiting for HDF5. */
    while (Fieldml_GetMeshCount(session) == 1) usleep(1000);
    CHECK(message_has(FML_INVALID_HANDLE, "callback of HDF5"));
    CHECK(read_number("a.h5") == 7);
    write_number("b.h5", 8);
    return 0;
}

static void calls_from_a_callback(void)
{
    hbool_t is_thread_safe;
    write_number("a.h5", 7);
    source = hdf5_source(session, "a.h5");
    H5is_library_threadsafe(&is_thread_safe);
    CHECK(is_thread_safe);
    CHECK(H5Literate(H5Fopen("a.h5", H5F_ACC_RDONLY, H5P_DEFAULT), H5_INDEX_NAME, H5_ITER_INC, NULL, visit, NULL) == 0);
    pthread_join(other, NULL);
    CHECK(read_number("b.h5") == 8 && first_of(session, source) == 7);
}

static FmlWriterHandle last_writer;

static void finish(void)
{
    const int code = Fieldml_CloseWriter(last_writer);
    printf("%d %d\n", code, message_has(FML_INVALID_HANDLE, "HDF5 was shut down"));
    write_number("late.h5", 9);
    expect_many(Fieldml_OpenField(session, Fieldml_GetObjectByName(session, "ramp")));
}

static void closes_at_exit(void)
{
    Fieldml_SetThreadCount(2);
    CHECK(Fieldml_CloseWriter(-1) != 0);
    atexit(finish);
    last_writer = filled_writer("a.h5", 1, &(double){7});
    /* A file that the host leaves to HDF5 to complete. */
    const hid_t own = make_dataset(H5Fcreate("own.h5", H5F_ACC_TRUNC, H5P_DEFAULT, H5P_DEFAULT), "u", H5P_DEFAULT);
    CHECK(H5Dwrite(own, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, (double[]){8, 8, 8, 8}) >= 0);
}

/* HDF5's own exit handler then runs before the host's. */
static void starts_hdf5_and_closes_at_exit(void)
{
    atexit(finish);
    H5open();
    last_writer = filled_writer("a.h5", 1, &(double){7});
}

static void shows_files(void)
{
    printf("%g %g %g\n", read_number("a.h5"), read_number("own.h5"), read_number("late.h5"));
}

static void leaves_values_unwritten(void)
{
    static const char *const names[] = {"contiguous", "chunked", "half"};
    for (hsize_t user_block = 0; user_block <= 512; user_block += 512) {
        const hid_t creation = H5Pcreate(H5P_FILE_CREATE), layout = H5Pcreate(H5P_DATASET_CREATE);
        H5Pset_userblock(creation, user_block);
        const hid_t file = H5Fcreate("a.h5", H5F_ACC_TRUNC, creation, H5P_DEFAULT);
        H5Pset_fill_time(layout, H5D_FILL_TIME_NEVER);
        H5Dclose(make_dataset(file, names[0], layout));
        H5Pset_chunk(layout, 1, &(hsize_t){2});
        H5Dclose(make_dataset(file, names[1], layout));
        const hid_t half = make_dataset(file, names[2], layout), space = H5Dget_space(half);
        H5Sselect_hyperslab(space, H5S_SELECT_SET, &(hsize_t){0}, NULL, &(hsize_t){2}, NULL);
        CHECK(H5Dwrite(half, H5T_NATIVE_DOUBLE, space, space, H5P_DEFAULT, (double[]){6, 6, 6, 6}) >= 0);
        H5Dclose(half), H5Fclose(file);
        for (int i = 0; i < 3; i++) {
            const FmlReaderHandle reader = Fieldml_OpenReader(session, file_source(session, "HDF5", "a.h5", names[i], 1));
            double values[4];
            CHECK(Fieldml_ReadDoubleSlab(reader, &(int){0}, &(int){4}, values) == 0 && Fieldml_CloseReader(reader) == 0);
            for (int at = 0; at < 4; at++) CHECK(values[at] == (i == 2 && at < 2 ? 6 : 0));
        }
    }

    /* A large block goes straight into the caller's buffer. */
    static double values[MANY];
    const hid_t file = H5Fcreate("b.h5", H5F_ACC_TRUNC, H5P_DEFAULT, H5P_DEFAULT), layout = H5Pcreate(H5P_DATASET_CREATE);
    H5Pset_fill_time(layout, H5D_FILL_TIME_NEVER);
    H5Dclose(H5Dcreate2(file, "u", H5T_NATIVE_DOUBLE, H5Screate_simple(1, &(hsize_t){MANY}, NULL), H5P_DEFAULT, layout, H5P_DEFAULT));
    H5Fclose(file);
    memset(values, 0x55, sizeof values);
    CHECK(Fieldml_ReadDoubleSlab(Fieldml_OpenReader(session, hdf5_source(session, "b.h5")), &(int){0}, &(int){MANY}, values) == 0);
    for (int at = 0; at < MANY; at++) CHECK(values[at] == 0);
}

static void declares_other_ranks(void)
{
    const FmlObjectHandle real = Fieldml_CreateContinuousType(session, "real");
    int sizes[] = {2, 1, 3};
    for (int declared = 1; declared <= 4; declared++) {
        source = file_source(session, "HDF5", "a.h5", "u", declared);
        const FmlWriterHandle writer = Fieldml_OpenArrayWriter(session, source, real, 0, sizes, 3);
        CHECK(Fieldml_WriteDoubleSlab(writer, (int[]){0, 0, 0}, sizes, (double[]){1, 2, 3, 4, 5, 6}) == 0);
        CHECK(Fieldml_CloseWriter(writer) == 0);
        const FmlReaderHandle reader = Fieldml_OpenReader(session, source);
        double values[2];
        CHECK(Fieldml_ReadDoubleSlab(reader, (int[]){0, 0, 1}, (int[]){2, 1, 1}, values) == 0);
        CHECK(values[0] == 2 && values[1] == 5 && Fieldml_CloseReader(reader) == 0);
    }
    CHECK(Fieldml_SetArrayDataSourceSizes(session, source, (int[]){1, 1, 1, 1}) == 0);
    CHECK(Fieldml_OpenReader(session, source) == -1 && message_has(session, "it has rank 3, and its source 4"));
    CHECK(Fieldml_OpenArrayWriter(session, source, real, 0, sizes, 3) == -1 && message_has(session, "has rank 4"));
}

int main(int count, char **arguments)
{
    session = Fieldml_Create("", "host");
    const FmlObjectHandle mesh = Fieldml_GetFieldMesh(session, ramp(session));
    CHECK(Fieldml_BuildNodalField(session, mesh, "coordinates", 1, (double[]){0, 1}, 1) >= 0);
    CASE(closes_the_library);
    CASE(calls_from_a_callback);
    CASE(closes_at_exit);
    CASE(starts_hdf5_and_closes_at_exit);
    CASE(shows_files);
    CASE(leaves_values_unwritten);
    CASE(declares_other_ranks);
    return 2;
}
