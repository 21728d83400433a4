! Writes a mesh with two fields, reads it back, and evaluates, differentiates, integrates and
! searches it. Every result is known exactly, since the temperature is 10 + 3x + y.
program fields
  use fieldml_ext
  implicit none

  integer(c_int64_t), parameter :: one = 1
  integer(c_int) :: session, mesh, geometry, temperature, element, nodes(4, 2), shapes(2)
  real(c_double) :: positions(2, 6), xi(2), value, gradient(2), area, total, table(1, 2)
  character(32) :: basis

  ! Two squares side by side. The first index runs over an element's nodes, or a node's components.
  nodes = reshape([1, 2, 4, 5, 2, 3, 5, 6], shape(nodes))
  positions = reshape([0, 0, 1, 0, 3, 0, 0, 2, 1, 2, 3, 2], shape(positions))
  session = Fieldml_Create(c_null_char, "plate"//c_null_char)
  mesh = made(Fieldml_BuildMesh(session, "mesh", 6, 2, 1, FML_SHAPE_SQUARE, 1, nodes))
  geometry = made(Fieldml_BuildNodalField(session, mesh, "coordinates", 2, positions, 1))
  temperature = made(Fieldml_BuildNodalField(session, mesh, "temperature", 1, &
                                             10 + 3*positions(1, :) + positions(2, :), 0))
  call check(Fieldml_WriteFile(session, "plate.fieldml"//c_null_char))
  call check(Fieldml_Destroy(session))

  session = Fieldml_CreateFromFiles(["plate.fieldml"], 1)
  call check(Fieldml_GetLastError(session))
  call expect("meshes and fields", [Fieldml_GetMeshCount(session), Fieldml_GetFieldCount(session)]*1d0, [1, 2])
  geometry = made(Fieldml_OpenField(session, Fieldml_GetObjectByName(session, "coordinates"//c_null_char)))
  temperature = made(Fieldml_OpenField(session, Fieldml_GetObjectByName(session, "temperature"//c_null_char)))
  call check(Fieldml_Destroy(session)) ! Open fields outlive their session.

  call check(Fieldml_GetFieldShapes(geometry, shapes))
  call expect("shapes", shapes*1d0, [FML_SHAPE_SQUARE, FML_SHAPE_SQUARE])
  if (Fieldml_CopyBlockBasis(geometry, 1, 1, basis) > 0) print "(a20, 1x, a)", "basis", trim(basis)
  nodes = 0
  call check(Fieldml_GetBlockConnectivity(geometry, 1, 1, nodes))
  call expect("nodes of element 2", nodes(:, 2)*1d0, [2, 3, 5, 6])

  call check(Fieldml_LocatePoints(geometry, one, [2d0, 1d0], element, xi))
  call check(Fieldml_EvaluateField(temperature, one, element, xi, value))
  call expect("value at (2, 1)", [value], [17])
  call check(Fieldml_EvaluateFieldGradient(temperature, geometry, one, element, xi, gradient))
  call expect("gradient there", gradient, [3, 1])
  call check(Fieldml_TabulateField(temperature, 2*one, [1, 2], 1, [1d0, 0.5d0], table))
  call expect("on the right edges", table(1, :), [14, 20])
  call check(Fieldml_MeasureField(geometry, -1, area))
  call check(Fieldml_IntegrateField(temperature, geometry, -1, total))
  call expect("area and integral", [area, total], [6, 93])
  call check(Fieldml_CloseField(geometry))
  call check(Fieldml_CloseField(temperature))

contains

  subroutine check(code)
    integer(c_int), intent(in) :: code
    if (code /= FML_ERR_NO_ERROR) error stop Fieldml_GetLastErrorMessage(FML_INVALID_HANDLE)
  end subroutine

  integer(c_int) function made(handle)
    integer(c_int), intent(in) :: handle
    if (handle == FML_INVALID_HANDLE) call check(handle)
    made = handle
  end function

  subroutine expect(what, found, wanted)
    character(*), intent(in) :: what
    real(c_double), intent(in) :: found(:)
    integer, intent(in) :: wanted(:)
    print "(a20, *(f8.3))", what, found
    if (.not. all(abs(found - wanted) < 1d-9)) error stop "that is wrong"
  end subroutine

end program
