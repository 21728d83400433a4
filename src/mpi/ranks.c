/* The MPI calls of ranks.rs. MPI's C types differ between implementations, so this is compiled
 * against the one in use, and a communicator is passed as its Fortran handle. Success is 0. */
#include <stdint.h>

#include <mpi.h>

/* From HDF5, whose header is not needed for these two. */
int H5Pset_fapl_mpio(int64_t list, MPI_Comm communicator, MPI_Info hints);
int H5Pset_dxpl_mpio(int64_t list, int mode);
enum { COLLECTIVE = 1 };

static int is_running(void)
{
    int started = 0, ended = 0;
    MPI_Initialized(&started);
    MPI_Finalized(&ended);
    return started && !ended;
}

int fieldml_mpi_world(int *handle)
{
    if (!is_running()) return -1;
    *handle = MPI_Comm_c2f(MPI_COMM_WORLD);
    return 0;
}

int fieldml_mpi_place(int handle, int *rank, int *size)
{
    int is_between_groups = 0;
    if (!is_running()) return -1;
    MPI_Comm communicator = MPI_Comm_f2c(handle);
    if (!communicator || communicator == MPI_COMM_NULL) return -1;
    return MPI_Comm_test_inter(communicator, &is_between_groups) || is_between_groups ||
           MPI_Comm_rank(communicator, rank) || MPI_Comm_size(communicator, size);
}

/* `reduction` is a `Reduction` of mod.rs. */
int fieldml_mpi_reduce(int handle, int64_t *words, int count, int reduction)
{
    if (!is_running()) return -1;
    const MPI_Op operations[] = {MPI_MIN, MPI_MAX, MPI_BOR};
    MPI_Op operation = operations[reduction];
    return MPI_Allreduce(MPI_IN_PLACE, words, count, MPI_INT64_T, operation, MPI_Comm_f2c(handle));
}

int fieldml_mpi_broadcast(int handle, uint8_t *bytes, int count, int root)
{
    return MPI_Bcast(bytes, count, MPI_BYTE, root, MPI_Comm_f2c(handle));
}

int fieldml_mpi_swap_counts(int handle, const int *sent, int *received)
{
    return MPI_Alltoall(sent, 1, MPI_INT, received, 1, MPI_INT, MPI_Comm_f2c(handle));
}

/* Counts are in rows, so that more than 2^31 values can move. */
int fieldml_mpi_swap_rows(int handle, int row_bytes, const void *sent, const int *sent_counts,
                          const int *sent_starts, void *received, const int *received_counts,
                          const int *received_starts)
{
    MPI_Datatype row;
    if (MPI_Type_contiguous(row_bytes, MPI_BYTE, &row) || MPI_Type_commit(&row)) return -1;
    int status = MPI_Alltoallv(sent, sent_counts, sent_starts, row, received, received_counts,
                               received_starts, row, MPI_Comm_f2c(handle));
    return MPI_Type_free(&row) || status;
}

int fieldml_mpi_set_file_access(int handle, int64_t list)
{
    return H5Pset_fapl_mpio(list, MPI_Comm_f2c(handle), MPI_INFO_NULL) < 0;
}

int fieldml_mpi_set_collective(int64_t list) { return H5Pset_dxpl_mpio(list, COLLECTIVE) < 0; }
