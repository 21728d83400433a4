/* What all ranks do together is compared with what each works out alone. With several ranks, the
 * last has no data of its own. */
#include <math.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>

#include <fieldml_mpi.h>

static int rank, size, workers;

static void expect(int holds, int line, const char *what)
{
    if (holds) return;
    fprintf(stderr, "rank %d, line %d: %s: %s\n", rank, line, what, Fieldml_GetLastErrorMessage(-1));
    MPI_Abort(MPI_COMM_WORLD, 1);
}
#define EXPECT(condition) expect(condition, __LINE__, #condition)

static int message_has(const char *words) { return strstr(Fieldml_GetLastErrorMessage(-1), words) != NULL; }

/* A warped plate. Identifiers have gaps, and descend as the arrays go on. */
enum { N = 80, NODES = (N + 1) * (N + 1), MOST = 2 * N * N };
typedef struct {
    int nodes, elements, entries, node_ids[NODES], element_ids[MOST], shapes[MOST], corners[4 * MOST];
    double positions[NODES][2], density[MOST];
} Part;

static int node_id(int node) { return 3 * (NODES - node) + (node == 0 ? 9000000 : 0); }

/* Every `step`-th square from `first`, with the nodes that those use. Some are cut in two. */
static void make_part(Part *p, int first, int step, int is_mixed)
{
    char is_used[NODES] = {0};
    p->nodes = p->elements = p->entries = 0;
    for (int square = first; square < N * N; square += step) {
        const int n = square % N + square / N * (N + 1), is_cut = is_mixed && square % 3 == 0;
        const int corners[2][4] = {{n, n + 1, n + N + 1, n + N + 2}, {n + N + 2, n + N + 1, n + 1, 0}};
        for (int half = 0; half <= is_cut; half++) {
            p->element_ids[p->elements] = 2 * (N * N - square) + half;
            p->density[p->elements] = 1 + square % 7 + half;
            p->shapes[p->elements++] = is_cut ? FML_SHAPE_TRIANGLE : FML_SHAPE_SQUARE;
            for (int c = 0; c < 4 - is_cut; c++) {
                p->corners[p->entries++] = node_id(corners[half][c]);
                is_used[corners[half][c]] = 1;
            }
        }
    }
    for (int n = 0; n < NODES; n++) {
        if (!is_used[n]) continue;
        p->positions[p->nodes][0] = n % (N + 1) + 0.2 * sin(n);
        p->positions[p->nodes][1] = n / (N + 1) + 0.2 * cos(3 * n);
        p->node_ids[p->nodes++] = node_id(n);
    }
}

static FmlMeshWriterHandle begin(FmlSessionHandle s, const char *name, const Part *p)
{
    return Fieldml_OpenMeshWriter(s, name, p->nodes, p->elements, p->elements, p->shapes, 1, p->corners,
                                  p->node_ids, p->element_ids);
}

static int write_part(FmlSessionHandle s, const char *name, const Part *p)
{
    FmlMeshWriterHandle writer = begin(s, name, p);
    EXPECT(Fieldml_WriteNodalField(writer, "coordinates", 2, p->positions[0], 1) == 0);
    EXPECT(Fieldml_WriteElementField(writer, "density", 1, p->density) == 0);
    return Fieldml_CloseMeshWriter(writer);
}

static void compare(const char *name, const Part *whole)
{
    static int ids[MOST], own[MOST];
    const char *const names[2] = {"coordinates", "density"};
    const double xi[2] = {0.125, 0.5};
    FmlSessionHandle serial = Fieldml_Create("", "serial"), s = Fieldml_CreateFromFile(name);
    EXPECT(Fieldml_GetLastError(s) == 0);
    FmlObjectHandle mesh = Fieldml_BuildMesh(serial, "mesh", whole->nodes, whole->elements, whole->elements,
                                             whole->shapes, 1, whole->corners, whole->node_ids, whole->element_ids);
    Fieldml_BuildNodalField(serial, mesh, names[0], 2, whole->positions[0], 1);
    Fieldml_BuildElementField(serial, mesh, names[1], 1, whole->density);
    EXPECT(Fieldml_GetMembers(serial, mesh, ids) == 0);

    FmlFieldHandle all[2], share[2];
    double mass, sums[2] = {0, 0};
    for (int f = 0; f < 2; f++) {
        all[f] = Fieldml_OpenField(serial, Fieldml_GetObjectByName(serial, names[f]));
        share[f] = Fieldml_OpenFieldShare(s, Fieldml_GetObjectByName(s, names[f]), 0);
        EXPECT(Fieldml_GetFieldElements(share[f], own) == 0 && Fieldml_IsFieldCompiled(share[f]) == 1);
        sums[0] = Fieldml_GetFieldElementCount(share[f]);
        for (int i = 0; i < sums[0]; i++) {
            const int id = strstr(name, "xdmf") ? ids[own[i] - 1] : own[i];
            double a[2] = {0, 0}, b[2] = {0, 0};
            EXPECT(Fieldml_EvaluateField(share[f], 1, &own[i], xi, a, NULL) == 0);
            EXPECT(Fieldml_EvaluateField(all[f], 1, &id, xi, b, NULL) == 0);
            EXPECT(fabs(a[0] - b[0]) + fabs(a[1] - b[1]) < 1e-12);
        }
    }
    EXPECT(Fieldml_IntegrateField(all[1], all[0], 2, &mass) == 0);
    EXPECT(Fieldml_IntegrateField(share[1], share[0], 2, &sums[1]) == 0);
    MPI_Allreduce(MPI_IN_PLACE, sums, 2, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
    EXPECT(sums[0] == whole->elements && fabs(sums[1] - mass) < 1e-10 * mass);

    /* The same through the scattered partition, in which a rank has nothing. */
    int count = 0;
    for (int i = rank; rank < workers && i < whole->elements; i += workers)
        own[count++] = strstr(name, "xdmf") ? i + 1 : ids[i];
    for (int f = 0; f < 2; f++)
        share[f] = Fieldml_OpenFieldOnElements(s, Fieldml_GetObjectByName(s, names[f]), 0, count, own);
    EXPECT(Fieldml_IntegrateField(share[1], share[0], 2, &sums[1]) == 0);
    MPI_Allreduce(MPI_IN_PLACE, &sums[1], 1, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
    EXPECT(fabs(sums[1] - mass) < 1e-10 * mass);
    EXPECT(Fieldml_OpenFieldShare(s, rank == size - 1 ? -1 : Fieldml_GetField(s, 1), 0) == -1);
    Fieldml_Destroy(serial);
    Fieldml_Destroy(s);
}

static void models(void)
{
    static Part whole, part;
    const char *const names[4] = {"plain.fieldml", "plain.xdmf", "mixed.fieldml", "mixed.xdmf"};
    FmlSessionHandle s = Fieldml_Create("", "");
    for (int i = 0; i < 4; i++) {
        make_part(&whole, 0, 1, i >= 2);
        make_part(&part, rank < workers ? rank : N * N, workers, i >= 2);
        EXPECT(write_part(s, names[i], &part) == 0);

        /* Faults of one rank are errors on all, and leave the model as it was. */
        const int corner = part.corners[0];
        if (rank == workers - 1) part.corners[0] = 1;
        EXPECT(begin(s, names[i], &part) == -1 && message_has("node 1,"));
        part.corners[0] = corner;
        EXPECT(begin(s, rank == size - 1 ? NULL : names[i], &part) == -1);
        EXPECT(write_part(s, "no/such/folder.xdmf", &part) == FML_ERR_WRITE_ERR);
        FmlMeshWriterHandle writer = begin(s, names[i], &part);
        EXPECT(Fieldml_WriteElementField(writer, "x", 1, rank == 0 ? NULL : part.density) == 1104);
        if (size > 1) EXPECT(Fieldml_WriteElementField(writer, rank ? "x" : "y", 1, part.density) != 0);
        if (workers > 1) {
            static double stale[NODES];
            for (int n = 0; n < NODES; n++) stale[n] = rank;
            EXPECT(Fieldml_WriteNodalField(writer, "x", 1, stale, 0) != 0 && message_has("is given as"));
        }
        EXPECT(Fieldml_WriteNodalField(writer, "coordinates", 2, part.positions[0], 1) == 0);
        struct rlimit old, small;
        getrlimit(RLIMIT_FSIZE, &old);
        small = old, small.rlim_cur = 100000;
        if (rank == 0) setrlimit(RLIMIT_FSIZE, &small);
        EXPECT(Fieldml_CloseMeshWriter(writer) == FML_ERR_WRITE_ERR);
        setrlimit(RLIMIT_FSIZE, &old);

        compare(names[i], &whole);
    }
    Fieldml_Destroy(s);
}

static void classic_arrays(int is_collective)
{
    int sizes[2] = {2 * workers, 3}, all[2][4][2][3];
    const int origin[2] = {0, 0}, block[2] = {rank < workers ? 1 : 0, 3}, outside[2] = {99, 0};
    FmlSessionHandle s = Fieldml_Create("", "");
    FmlObjectHandle type = Fieldml_CreateEnsembleType(s, "type"), sources[2];
    FmlObjectHandle file = Fieldml_CreateHrefDataResource(s, "file", "PHDF5", "arrays.h5");
    FmlObjectHandle missing = Fieldml_CreateArrayDataSource(s, "missing", file, "missing", 2);
    EXPECT(Fieldml_SetCollectiveTransfers(s, is_collective) == 0);
    for (int a = 0; a < 2; a++) {
        sources[a] = Fieldml_CreateArrayDataSource(s, a ? "b" : "a", file, a ? "group/b" : "a", 2);
        EXPECT(Fieldml_OpenArrayWriter(s, sources[a], rank == size - 1 ? -1 : type, a, sizes, 2) == -1);
        FmlWriterHandle writer = Fieldml_OpenArrayWriter(s, sources[a], type, a, sizes, 2);
        EXPECT(writer >= 0 && Fieldml_OpenArrayWriter(s, missing, type, 1, sizes, 2) == -1);
        for (int row = 2 * rank; row < 2 * rank + 2; row++) {
            const int at[2] = {row, 0}, values[3] = {row, a, is_collective};
            EXPECT(Fieldml_WriteIntSlab(writer, at, block, values) == 0);
        }
        EXPECT(Fieldml_CloseWriter(writer) == 0);
    }
    /* A slab that rank 0 alone gets wrong fails the close on all. The reads below find the old values. */
    for (int fault = 0; fault < 4; fault++) {
        const int at[2] = {2 * rank, 0}, values[3] = {-7, -7, -7}, append = fault / 2;
        FmlWriterHandle writer = Fieldml_OpenArrayWriter(s, sources[0], type, append, sizes, 2);
        EXPECT(Fieldml_WriteIntSlab(writer, at, block, values) == 0);
        if (is_collective || rank == 0)
            EXPECT(Fieldml_WriteIntSlab(writer, rank ? at : fault % 2 ? NULL : outside, block, values) ==
                   (fault % 2 ? FML_IOERR_INVALID_PARAMETER : FML_IOERR_WRITE_ERROR));
        EXPECT(Fieldml_CloseWriter(writer) != 0 && message_has("a slab was not written"));
    }
    EXPECT(Fieldml_OpenReader(s, rank == size - 1 ? missing : sources[0]) == -1);
    for (int a = 0; a < 2; a++) {
        const int at[2] = {2 * rank + 1, 0};
        double row[3] = {-1, -1, -1};
        FmlBoolean flags[3];
        FmlReaderHandle reader = Fieldml_OpenReader(s, sources[a]);
        EXPECT(Fieldml_ReadIntSlab(reader, origin, sizes, all[a][0][0]) == 0);
        for (int r = 0; r < 2 * workers; r++) {
            const int *found = all[a][r / 2][r % 2];
            EXPECT(found[0] == r && found[1] == a && found[2] == is_collective);
        }
        EXPECT(Fieldml_ReadDoubleSlab(reader, at, block, row) == 0 && row[0] == (block[0] ? at[0] : -1));
        /* Only rank 0's row holds nothing but 0 and 1. */
        const int is_refused = is_collective ? workers > 1 : rank > 0 && rank < workers;
        EXPECT((Fieldml_ReadBooleanSlab(reader, at, block, flags) != 0) == is_refused);
        EXPECT(Fieldml_CloseReader(reader) == 0);
    }
    Fieldml_Destroy(s);
}

/* The last rank has fewer elements, then other identifiers, then other nodes, and at last only other values. */
static void different_meshes(void)
{
    const FmlShape shape = FML_SHAPE_LINE;
    for (int difference = 0; difference < 4; difference++) {
        const int own = rank == size - 1 ? difference : -1;
        const FmlEnsembleValue nodes[4] = {1, 2, own == 2 ? 1 : 2, 3}, ids[2] = {1, own == 1 ? 5 : 2};
        const double x[3] = {0, 1, own == 3 ? 7 : 2};
        FmlSessionHandle s = Fieldml_Create("", "");
        FmlObjectHandle mesh = Fieldml_BuildMesh(s, "mesh", 3, own == 0 ? 1 : 2, 1, &shape, 1, nodes, NULL, ids);
        FmlFieldHandle share = Fieldml_OpenFieldShare(s, Fieldml_BuildNodalField(s, mesh, "x", 1, x, 1), 0);
        EXPECT(size > 1 && difference < 3 ? share == -1 && message_has("the mesh that they hold") : share >= 0);
        Fieldml_Destroy(s);
    }
}

int main(int argc, char **argv)
{
    MPI_Init(&argc, &argv);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &size);
    EXPECT(size <= 5);
    workers = size > 1 ? size - 1 : 1;
    signal(SIGXFSZ, SIG_IGN);
    classic_arrays(0);
    classic_arrays(1);
    models();
    different_meshes();
    MPI_Finalize();
    return 0;
}
