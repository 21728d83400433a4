/* A rank's layers of a wedge-shaped block of hexahedra, whose volume is 1.5. */
#ifndef LAYERS_H
#define LAYERS_H

#include <fieldml_mpi.h>

#include "../check.h"

/* All ranks write the block, of n cubed elements, with the field `height`. */
static void write_layers(const char *filename, int n)
{
    int rank, size;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &size);
    const int m = n + 1, first = n * rank / size, layers = n * (rank + 1) / size - first;
    /* Neighbours both list the nodes between them. A rank may have no layer at all. */
    const int elements = layers * n * n, nodes = layers ? (layers + 1) * m * m : 0;
    int *node_ids = allocate(nodes + 1, sizeof(int)), *element_ids = allocate(elements + 1, sizeof(int));
    int(*corners)[8] = allocate(elements + 1, sizeof *corners);
    double(*positions)[3] = allocate(nodes + 1, sizeof *positions);
    double *heights = allocate(nodes + 1, sizeof *heights);

    for (int i = 0; i < nodes; i++) {
        node_ids[i] = 1 + first * m * m + i;
        positions[i][0] = (double)(i % m) / n;
        positions[i][1] = (double)(i / m % m) / n * (1 + positions[i][0]);
        positions[i][2] = heights[i] = (double)(first + i / m / m) / n;
    }
    for (int i = 0; i < elements; i++) {
        element_ids[i] = 1 + first * n * n + i;
        for (int c = 0; c < 8; c++)
            corners[i][c] = 1 + i % n + c % 2 + m * (i / n % n + c / 2 % 2 + m * (first + i / n / n + c / 4));
    }

    /* These calls are collective. If one fails on any rank, it fails on all. */
    const FmlShape cube = FML_SHAPE_CUBE;
    FmlSessionHandle session = Fieldml_Create("", "block");
    check(Fieldml_SetCommunicator(session, MPI_COMM_WORLD));
    FmlMeshWriterHandle writer = checked(Fieldml_OpenMeshWriter(session, filename, nodes, elements, 1, &cube, 1,
                                                                corners[0], node_ids, element_ids));
    check(Fieldml_WriteNodalField(writer, "coordinates", 3, positions[0], 1));
    check(Fieldml_WriteNodalField(writer, "height", 1, heights, 0));
    check(Fieldml_CloseMeshWriter(writer));
    Fieldml_Destroy(session);
    free(node_ids), free(element_ids), free(corners), free(positions), free(heights);
}

/* Each rank integrates over its share. All get the volume, and the integral of `height`. */
static void integrate_shares(const char *filename, double sums[2])
{
    FmlSessionHandle session = Fieldml_CreateFromFile(filename);
    FmlFieldHandle coordinates =
        checked(Fieldml_OpenFieldShare(session, Fieldml_GetObjectByName(session, "coordinates"), 0));
    FmlFieldHandle height = checked(Fieldml_OpenFieldShare(session, Fieldml_GetObjectByName(session, "height"), 0));
    check(Fieldml_MeasureField(coordinates, 3, &sums[0]));
    check(Fieldml_IntegrateField(height, coordinates, 3, &sums[1]));
    MPI_Allreduce(MPI_IN_PLACE, sums, 2, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
    check(Fieldml_CloseField(coordinates));
    check(Fieldml_CloseField(height));
    Fieldml_Destroy(session);
}

#endif
