! Each rank is a communicator of its own, and so writes and measures a whole model.
program alone
  use mpi
  use fieldml_ext
  implicit none
  integer :: rank, own, status, session, writer, field
  real(c_double) :: length
  character(16) :: name

  call MPI_Init(status)
  call MPI_Comm_rank(MPI_COMM_WORLD, rank, status)
  call MPI_Comm_split(MPI_COMM_WORLD, rank, 0, own, status)
  write (name, "(i0, '.fieldml')") rank
  session = Fieldml_Create(c_null_char, c_null_char)
  if (Fieldml_SetFortranCommunicator(session, MPI_COMM_NULL) /= FML_ERR_INVALID_PARAMETER_2) error stop "null"
  if (Fieldml_SetFortranCommunicator(session, own) /= 0) error stop "communicator"
  writer = Fieldml_OpenMeshWriter(session, name, 2, 1, 1, FML_SHAPE_LINE, 1, [1, 2], [1, 2], [1])
  if (Fieldml_WriteNodalField(writer, "x", 1, [0d0, rank + 1d0], 1) /= 0) error stop "field"
  if (Fieldml_CloseMeshWriter(writer) /= 0) error stop "close"

  session = Fieldml_CreateFromFiles([name], 1)
  if (Fieldml_SetFortranCommunicator(session, own) /= 0) error stop "communicator"
  field = Fieldml_OpenFieldShare(session, Fieldml_GetField(session, 1), 0d0)
  if (Fieldml_MeasureField(field, -1, length) /= 0) error stop "measure"
  if (.not. abs(length - (rank + 1)) < 1d-12) error stop "length"
  call MPI_Finalize(status)
end program
