module callbacks
  use fieldml_ext
  implicit none
contains
  real(c_double) function product_of(context, x) bind(c)
    type(c_ptr), value :: context
    real(c_double), intent(in) :: x(*)
    product_of = merge(-1, 1, c_associated(context))*x(1)*x(2)
  end function
end module

program sample
  use callbacks
  implicit none
  character(8) :: names(2) = ["left ", "apex "], short*6, long*20
  real(c_double), target :: grid(2, 3), squares(2, 3), total
  procedure(SampleCallback), pointer :: callback

  if (Sample_Join(names, 2, "-  ", long) /= 9) error stop "strings"
  if (long /= "left-apex") error stop "padding"
  if (Sample_Join(names, 2, buffer=short) /= 6) error stop "a full buffer"
  if (short /= "leftap") error stop "an absent string"
  if (Sample_Join(names, 3, buffer=short) /= -1) error stop "too large a count"
  if (short /= "") error stop "an untouched buffer"

  grid = reshape([1, 2, 3, 4, 5, 6], [2, 3])
  squares = 0
  total = 0
  call Sample_Add(6_c_int64_t, grid, total=total)
  if (nint(total) /= 21) error stop "rank 2 in, a scalar out"
  call Sample_Add(3_c_int64_t, grid(2, :), squares(1, :))
  if (any(nint(reshape(squares, [6])) /= [4, 0, 16, 0, 36, 0])) error stop "sections"

  callback => product_of
  if (nint(Sample_Call(c_funloc(callback), kind=SAMPLE_SECOND)) /= 50) error stop "callback"
  if (nint(Sample_Call(c_funloc(callback), c_loc(total), SAMPLE_LIMIT)) /= 30) error stop "context"

  if (Sample_Copy("heart  ")//Sample_Copy("")//Sample_Version() /= "heart1.0") error stop "results"
end program
