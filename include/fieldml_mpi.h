/*
 * The one call of the fieldml library that has an MPI type. It needs a build with FIELDML_MPI.
 */

#ifndef H_FIELDML_MPI
#define H_FIELDML_MPI

#include <mpi.h>

#include "fieldml_ext.h"

/**
 * Chooses the ranks that make this session's collective calls, in place of `MPI_COMM_WORLD`.
 * The communicator must stay valid for as long as it is used.
 */
static inline FmlErrorNumber Fieldml_SetCommunicator(FmlSessionHandle handle, MPI_Comm communicator)
{
    return Fieldml_SetFortranCommunicator(handle, MPI_Comm_c2f(communicator));
}

#endif
