/* All ranks write one model from their parts of a mesh, then each reads and integrates a share.
 *
 * Usage: mpirun -n 4 partitioned [block.fieldml | block.xdmf]
 */
#include "layers.h"

int main(int argc, char **argv)
{
    int rank;
    double sums[2];
    MPI_Init(&argc, &argv);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    const char *filename = argc > 1 ? argv[1] : "block.fieldml";
    write_layers(filename, 3);
    integrate_shares(filename, sums);
    if (rank == 0) printf("volume %.10g, mean height %.10g\n", sums[0], sums[1] / sums[0]);
    MPI_Finalize();
    return 0;
}
