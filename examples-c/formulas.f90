! Evaluates an MPFO function alone and as a field, in several units, and checks what it gets.
! Usage: formulas MODEL FUNCTIONS
!
! The files are models/artery.fieldml and models/pressure.xml.
program formulas
  use fieldml_ext
  implicit none
  character(4096) :: model_file, function_file
  character(16) :: unit
  integer :: pressure, session, coordinates, load, field, geometry
  real(c_double) :: arguments(3, 2), values(3), slopes(3, 2), bounds(2), position(3), value(1)
  real(c_double), parameter :: middle(3) = 0.5d0

  call get_command_argument(1, model_file)
  call get_command_argument(2, function_file)
  pressure = checked(Fieldml_LoadFunction(function_file, "pressure"))
  call expect(Fieldml_GetFunctionWarnings(pressure) == "", "no warnings")
  call expect(Fieldml_GetFunctionArgumentCount(pressure) == 2, "two arguments")
  call expect(Fieldml_GetFunctionComponentCount(pressure) == 1, "one component")
  call expect(Fieldml_GetFunctionArgumentSymbol(pressure, 2) == "z", "z to be the second")

  ! A column for each argument, in the unit that the function declares for it.
  arguments(:, 1) = [0d0, 0.125d0, 1d0]
  arguments(:, 2) = 0
  call check(Fieldml_ConvertValues("s", Fieldml_GetFunctionArgumentUnit(pressure, 1), 3_c_int64_t, &
      arguments(:, 1)))
  call check(Fieldml_EvaluateFunction(pressure, 3_c_int64_t, arguments, values, slopes))
  print '(a, 3f7.2, 1x, a)', "At the inlet:", values, Fieldml_GetFunctionComponentUnit(pressure, 1)
  call expect(is_near(values, [0d0, 8d0, 16d0]), "a ramp to 16 kPa")
  call expect(is_near(slopes(2, :), [0.064d0, -16d0]), "its derivatives by t and z")
  call check(Fieldml_EvaluateFunctionBounds(pressure, arguments(2, :), bounds))
  call expect(is_near(bounds, [7d0, 9d0]), "bounds from the tolerance of the peak")
  print '(2a)', "After a minute: ", Fieldml_CalculateFunction(pressure, 2, ["t=1min", "z=0   "])

  arguments(1, 1) = -1
  call expect(Fieldml_EvaluateFunction(pressure, 3_c_int64_t, arguments, values) &
      == FML_ERR_UNDEFINED, "no value before time 0")

  ! The same function on a mesh, with z along the vessel.
  session = Fieldml_CreateFromFiles([model_file], 1)
  coordinates = checked(Fieldml_GetObjectByName(session, "coordinates"//c_null_char))
  call check(Fieldml_SetUnit(session, coordinates, "millimetre"))
  call expect(Fieldml_CopyUnit(session, coordinates, unit) == 2 .and. unit == "mm", "the unit mm")
  load = checked(Fieldml_BuildFormulaField(session, Fieldml_GetFieldMesh(session, coordinates), &
      "load", pressure, 2, ["t", "z"], [Fieldml_GetTimeArgument(session), coordinates], [1, 3]))
  call expect(Fieldml_GetUnit(session, load) == "kPa", "the function's unit")

  field = checked(Fieldml_OpenFieldInUnit(session, load, 0.125d0, "Pa"))
  geometry = checked(Fieldml_OpenFieldInUnit(session, coordinates, 0d0, "m"))
  call check(Fieldml_EvaluateField(field, 1_c_int64_t, [24], middle, value))
  call check(Fieldml_EvaluateField(geometry, 1_c_int64_t, [24], middle, position))
  print '(a, f6.4, a, f6.1, a)', "At z = ", position(3), " m and 125 ms: ", value, " Pa"
  call expect(is_near(value, [8000 * exp(-position(3) / 0.5d0)]), "the fall along the vessel")

  call check(Fieldml_CloseField(field))
  call check(Fieldml_CloseField(geometry))
  call check(Fieldml_CloseFunction(pressure))
  call check(Fieldml_Destroy(session))

contains

  integer function checked(result)
    integer, intent(in) :: result
    if (result < 0) error stop Fieldml_GetLastErrorMessage(FML_INVALID_HANDLE)
    checked = result
  end function

  subroutine check(code)
    integer, intent(in) :: code
    if (code /= FML_ERR_NO_ERROR) error stop Fieldml_GetLastErrorMessage(FML_INVALID_HANDLE)
  end subroutine

  subroutine expect(holds, what)
    logical, intent(in) :: holds
    character(*), intent(in) :: what
    if (.not. holds) error stop "expected " // what
  end subroutine

  logical function is_near(found, expected)
    real(c_double), intent(in) :: found(:), expected(:)
    is_near = all(abs(found - expected) <= 1d-12 * abs(expected))
  end function

end program
