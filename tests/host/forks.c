/* A host that forks. */
#include "host.h"

static FmlSessionHandle shared;
static FmlFieldHandle field;
static atomic_int is_done, is_inside;

static pid_t start_child(void (*work)(void))
{
    const pid_t child = fork();
    if (child != 0) return child;
    alarm(60);
    work();
    exit(0);
}

static void expect_success(pid_t child)
{
    int status;
    CHECK(waitpid(child, &status, 0) == child && status == 0);
}

static void evaluate(void) { expect_many(field); }

static void evaluate_and_fork(void)
{
    evaluate();
    expect_success(start_child(evaluate));
    Fieldml_SetThreadCount(3);
    evaluate();
}

static void with_threads(void)
{
    Fieldml_SetThreadCount(2);
    evaluate();
    expect_success(start_child(evaluate_and_fork));
    evaluate();
}

static void use_everything(void)
{
    const FmlFieldHandle own = Fieldml_OpenField(shared, Fieldml_GetObjectByName(shared, "ramp"));
    expect_one(own);
    CHECK(Fieldml_CloseField(own) == 0);
#ifdef HAS_HDF5
    CHECK(read_number("a.h5") == 7);
#endif
}

static void *keep_busy(void *unused)
{
    while (!is_done) use_everything();
    return unused;
}

static void among_busy_threads(void)
{
#ifdef HAS_HDF5
    write_number("a.h5", 7);
#endif
    const pthread_t threads[] = {start(keep_busy), start(keep_busy)};
    for (int round = 0; round < 30; round++) expect_success(start_child(use_everything));
    is_done = 1;
    for (int i = 0; i < 2; i++) pthread_join(threads[i], NULL);
}

static int wait_for_fork(void *data, const double *arguments, double *values, double *jacobian)
{
    for (is_inside = 1; !is_done;) usleep(1000);
    values[0] = arguments[0];
    return data || jacobian;
}

static void (*evaluation)(FmlFieldHandle) = expect_one;

static void *call_back(void *unused)
{
    evaluation(open_called_back(wait_for_fork));
    return unused;
}

static void fork_during_callback(void (*work)(void))
{
    const pthread_t thread = start(call_back);
    while (!is_inside) usleep(1000);
    expect_success(start_child(work));
    is_done = 1;
    pthread_join(thread, NULL);
}

static void during_a_callback(void) { fork_during_callback(evaluate); }

static void expect_refusal(void)
{
    CHECK(Fieldml_GetFieldDimension(field) == -1 && message_has(FML_INVALID_HANDLE, "was forked"));
    CHECK(Fieldml_GetFieldCount(shared) == -1 && message_has(shared, "was forked"));
}

/* The callback is on one of the library's threads, for which the call is waiting. */
static void during_an_endless_call(void)
{
    Fieldml_SetThreadCount(2);
    evaluation = expect_many;
    fork_during_callback(expect_refusal);
}

enum { ROWS = 200000 };
static FmlReaderHandle reader;

static void read_rows(void)
{
    for (int round = 0, row = getpid() % ROWS, value; round < 300; round++, row = (row + 77777) % ROWS)
        CHECK(Fieldml_ReadIntSlab(reader, &row, &(int){1}, &value) == 0 && value == row);
}

static void with_an_open_reader(void)
{
    FILE *file = fopen("a.txt", "w");
    for (int row = 0; row < ROWS; row++) fprintf(file, "%d\n", row);
    fclose(file);
    const FmlObjectHandle source = file_source(shared, "PLAIN_TEXT", "a.txt", "1", 1);
    Fieldml_SetArrayDataSourceRawSizes(shared, source, &(int){ROWS});
    reader = Fieldml_OpenReader(shared, source);
    const pid_t child = start_child(read_rows);
    read_rows();
    expect_success(child);
}

static int gate[2];

static void wait_for_parent(void) { CHECK(read(gate[0], &(char){0}, 1) == 1); }

/* The child shares HDF5's locks, has a copy of what it has yet to write, and exits last. */
static void with_an_open_writer(void)
{
    const FmlWriterHandle writer = filled_writer("a.h5", 1, &(double){7});
    write_number("b.h5", 1);
    reader = Fieldml_OpenReader(shared, hdf5_source(shared, "b.h5"));
    CHECK(pipe(gate) == 0);
    const pid_t child = start_child(wait_for_parent);
    int size = 1;
    const FmlObjectHandle source = file_source(shared, "HDF5", "a.h5", "later", 1);
    const FmlWriterHandle later = Fieldml_OpenArrayWriter(shared, source, Fieldml_CreateContinuousType(shared, "r"), 1, &size, 1);
    CHECK(Fieldml_WriteDoubleSlab(later, &(int){0}, &size, &(double){8}) == 0);
    CHECK(Fieldml_CloseWriter(later) == 0 && Fieldml_CloseWriter(writer) == 0);
    CHECK(read_number("a.h5") == 7 && Fieldml_CloseReader(reader) == 0);
    const FmlObjectHandle real = Fieldml_GetObjectByName(shared, "r");
    CHECK(Fieldml_OpenArrayWriter(shared, file_source(shared, "HDF5", "b.h5", "more", 1), real, 1, &size, 1) >= 0);
    CHECK(write(gate[1], "", 1) == 1);
    expect_success(child);
    CHECK(read_number("a.h5") == 7 && first_of(shared, source) == 8);
}

int main(int count, char **arguments)
{
    shared = Fieldml_Create("", "shared");
    field = Fieldml_OpenField(shared, ramp(shared));
    CASE(with_threads);
    CASE(among_busy_threads);
    CASE(during_a_callback);
    CASE(during_an_endless_call);
    CASE(with_an_open_reader);
    CASE(with_an_open_writer);
    return 2;
}
