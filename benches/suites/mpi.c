/* The time and memory of the busiest rank, when all write a model or integrate over it.
 *
 * Usage: mpi write|read FILE CELLS_ALONG_AN_EDGE
 */
#include <string.h>

#include "../../examples-c/mpi/layers.h"
#include "measure.h"

int main(int argc, char **argv)
{
    int rank;
    double sums[2] = {0, 0};
    MPI_Init(&argc, &argv);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    REQUIRE(argc == 4);
    const double start = cpu_seconds(), before = peak_megabytes();
    if (!strcmp(argv[1], "write")) write_layers(argv[2], atoi(argv[3]));
    else integrate_shares(argv[2], sums);
    double most[2] = {cpu_seconds() - start, peak_megabytes() - before};
    MPI_Allreduce(MPI_IN_PLACE, most, 2, MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD);
    if (rank == 0)
        printf("{\"seconds\": %.9f, \"peak_mb\": %.1f, \"checksum\": %.17g}\n", most[0], most[1], sums[0] + sums[1]);
    MPI_Finalize();
    return 0;
}
