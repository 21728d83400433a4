! Writes an array to a text file from Fortran, saves the model, and reads the array back.
program text_arrays
  use FIELDML_API
  use fieldml_ext, only: Fieldml_CopyLastErrorMessage
  implicit none

  ! Sizes are given slowest first, as in C: 4 nodes of 3 components are positions(3, 4).
  integer(c_int), target :: sizes(2) = [4, 3], origin(2) = 0
  real(c_double), target :: positions(3, 4), copy(3, 4)
  integer(c_int) :: session, real_type, resource, source, writer, reader, i

  positions = reshape([(i/7.0_c_double, i=1, 12)], shape(positions))

  ! The classic calls take strings that end in c_null_char, and arrays through c_loc.
  session = Fieldml_Create(c_null_char, "tetrahedron"//c_null_char)
  real_type = Fieldml_CreateContinuousType(session, "real"//c_null_char)
  resource = Fieldml_CreateHrefDataResource(session, "file"//c_null_char, &
                                            "PLAIN_TEXT"//c_null_char, "positions.txt"//c_null_char)
  source = Fieldml_CreateArrayDataSource(session, "positions"//c_null_char, resource, &
                                         "1"//c_null_char, 2)
  call check(Fieldml_SetArrayDataSourceRawSizes(session, source, c_loc(sizes)))
  call check(Fieldml_SetArrayDataSourceSizes(session, source, c_loc(sizes)))
  writer = Fieldml_OpenArrayWriter(session, source, real_type, 0, c_loc(sizes), 2)
  if (writer == FML_INVALID_HANDLE) call fail()
  call check(Fieldml_WriteDoubleSlab(writer, c_loc(origin), c_loc(sizes), c_loc(positions)))
  call check(Fieldml_CloseWriter(writer))
  call check(Fieldml_WriteFile(session, "tetrahedron.fieldml"//c_null_char))
  call check(Fieldml_Destroy(session))

  session = Fieldml_CreateFromFile("tetrahedron.fieldml"//c_null_char)
  call check(Fieldml_GetLastError(session))
  reader = Fieldml_OpenReader(session, Fieldml_GetObjectByName(session, "positions"//c_null_char))
  if (reader == FML_INVALID_HANDLE) call fail()
  call check(Fieldml_ReadDoubleSlab(reader, c_loc(origin), c_loc(sizes), c_loc(copy)))
  call check(Fieldml_CloseReader(reader))
  call check(Fieldml_Destroy(session))

  print "(3f10.6)", copy
  if (any(abs(copy - positions) > 0)) error stop "the values changed"

contains

  subroutine check(code)
    integer(c_int), intent(in) :: code
    if (code /= FML_ERR_NO_ERROR) call fail()
  end subroutine

  ! The calls of fieldml_ext take and give Fortran's own strings.
  subroutine fail()
    character(1024) :: message
    integer(c_int) :: length
    length = Fieldml_CopyLastErrorMessage(FML_INVALID_HANDLE, message)
    error stop message(:length)
  end subroutine

end program
