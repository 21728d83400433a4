! A solver that traps, gives arrays that are too short, and ends no name with a NUL.
program solver
  use FIELDML_API
  use fieldml_ext
  implicit none
  integer(c_int64_t), parameter :: one = 1
  real(c_double), parameter :: corners(2, 3) = reshape([0, 0, 1, 0, 0, 1], [2, 3])
  character(20) :: padded = "flag"
  integer(c_int) :: s, mesh, coordinates, x, element, object, ids(3) = [1, 2, 3]
  real(c_double) :: xi(2), values(2), slopes(4), room(9) = -1

  s = Fieldml_Create("", "solver")
  object = Fieldml_CreateBooleanType(s, padded(:2))
  if (Fieldml_GetObjectByName(s, ["f", "l", c_null_char]) /= object) error stop "a substring"
  object = Fieldml_CreateBooleanType(s, padded)
  if (Fieldml_GetObjectByName(s, "flag"//c_null_char) /= object) error stop "padding"
  if (Fieldml_GetObjectByName(handle=s, name="flag") /= object) error stop "keywords"
  object = Fieldml_CreateHrefDataResource(s, "file", ["H", "D", "F", "5", c_null_char], padded)
  if (Fieldml_CopyDataResourceHref(s, object, padded, len(padded)) /= 4) error stop "a mix"

  mesh = Fieldml_BuildMesh(s, "mesh", 3, 1, 1, FML_SHAPE_SQUARE, 1, ids)
  call refused(mesh, -1, s, "argument 8 is an array of 3, and the call needs 4")
  if (Fieldml_GetLastError(s) /= FML_ERR_INVALID_PARAMETER_8) error stop "the last error"
  call refused(Fieldml_BuildMesh(s, "mesh", 3, 1, 1, FML_SHAPE_SQUARE, 1, [1, 2, 3, 3], ids(:2)), -1, s, "argument 9")
  mesh = Fieldml_BuildMesh(s, "mesh", 3, 1, 1, FML_SHAPE_SQUARE, 1, [1, 2, 3, 3], ids)
  call refused(Fieldml_BuildNodalField(s, mesh, "x", 2, corners(:, :2), 1), -1, s, "array of 4, and the call needs 6")
  call refused(Fieldml_BuildHermiteField(s, mesh, "x", 1, room, isCoordinates=0), -1, s, "needs 12")
  call refused(Fieldml_BuildElementField(s, mesh, "x", 2, 1d0), -1, s, "array of 1")
  call refused(Fieldml_GetMembers(s, mesh, ids(:0)), FML_ERR_INVALID_PARAMETER_3, s, "array of 0")
  coordinates = build(corners)

  x = Fieldml_OpenField(s, coordinates)
  if (Fieldml_LocatePoints(x, one, corners(:, 3), element, xi) /= 0) error stop "the apex"
  if (element /= 1) error stop "its element"
  call refused(Fieldml_LocatePoints(x, 2*one, corners, element, room), FML_ERR_INVALID_PARAMETER_4, -1, "needs 2")
  xi = [0.5d0, 0d0]
  call refused(Fieldml_EvaluateField(x, one, 1, xi, room(:1)), FML_ERR_INVALID_PARAMETER_5, -1, "needs 2")
  call refused(Fieldml_EvaluateField(x, one, 1, xi, values, slopes(:3)), FML_ERR_INVALID_PARAMETER_6, -1, "needs 4")
  if (any(room > -1)) error stop "a refused call wrote"
  if (Fieldml_EvaluateField(x, one, 1, xi, room) /= 0) error stop "room to spare"
  if (any(abs(room(:3) - [0.5d0, 0d0, -1d0]) > 0)) error stop "values"

  object = Fieldml_CreateFromFiles(["a"], 3)
  call refused(Fieldml_GetLastError(object), FML_ERR_INVALID_PARAMETER_1, object, "array of 1")
  if (Fieldml_WriteFile(s, padded(:1)) /= 0) error stop "saving"
  if (Fieldml_GetMeshCount(Fieldml_CreateFromFile("f   ")) /= 1) error stop "loading"
  print "(a)", "done"

contains

  ! Nobody knows the length of an assumed-size array, so it is taken on trust.
  integer(c_int) function build(positions)
    real(c_double), intent(in) :: positions(2, *)
    build = Fieldml_BuildNodalField(s, mesh, "x", 2, positions, 1)
  end function

  subroutine refused(found, wanted, session, words)
    integer(c_int), intent(in) :: found, wanted, session
    character(*), intent(in) :: words
    character(:), allocatable :: message
    message = Fieldml_GetLastErrorMessage(session)
    if (found /= wanted .or. index(message, words) == 0) error stop words//": "//message
  end subroutine

end program
