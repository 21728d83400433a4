! The characters of `string` without its trailing blanks, and a NUL.
function fml_terminated(string) result(text)
  character(*), intent(in) :: string
  character(kind=c_char) :: text(len_trim(string) + 1)
  text = transfer(trim(string)//c_null_char, text)
end function

! Gives the address of a C string that has the text of `string` without its trailing blanks.
subroutine fml_pass_string(string, text, address)
  character(*), intent(in) :: string
  character(kind=c_char), allocatable, target, intent(out) :: text(:)
  type(c_ptr), intent(out) :: address
  text = transfer(trim(string)//c_null_char, c_null_char, len_trim(string) + 1)
  address = c_loc(text)
end subroutine

! Gives the address of a list of C strings.
subroutine fml_pass_strings(strings, text, list, address)
  character(*), intent(in) :: strings(:)
  character(kind=c_char), allocatable, target, intent(out) :: text(:)
  type(c_ptr), allocatable, target, intent(out) :: list(:)
  type(c_ptr), intent(out) :: address
  integer :: i, first, length
  allocate (text(size(strings)*(len(strings) + 1)), list(max(size(strings), 1)))
  do i = 1, size(strings)
    first = (i - 1)*(len(strings) + 1) + 1
    length = len_trim(strings(i))
    text(first:first + length) = transfer(trim(strings(i))//c_null_char, c_null_char, length + 1)
    list(i) = c_loc(text(first))
  end do
  address = c_loc(list)
end subroutine

! The number of entries. It is negative for an assumed-size array, whose length nobody knows.
integer(c_int64_t) function fml_length(array)
  type(*), dimension(..), intent(in) :: array
  fml_length = size(array, kind=c_int64_t)
end function

! Makes the next call fail if it needs more of an argument than its entry in `lengths`.
subroutine fml_state_lengths(lengths)
  integer(c_int64_t), intent(in) :: lengths(:)
  integer(c_int) :: code
  interface
    integer(c_int) function c_call(count, lengths) bind(c, name="Fieldml_SetArrayLengths")
      import
      integer(c_int), value :: count
      integer(c_int64_t), intent(in) :: lengths(*)
    end function
  end interface
  code = c_call(size(lengths, kind=c_int), lengths)
end subroutine

! Makes an empty C string with room for as much text as `string` holds.
subroutine fml_make_room(string, text)
  character(*) :: string
  character(kind=c_char), allocatable, intent(out) :: text(:)
  allocate (text(len(string) + 1), source=c_null_char)
end subroutine

integer(c_int) function fml_size(text)
  character(kind=c_char), intent(in) :: text(:)
  fml_size = size(text, kind=c_int)
end function

! The text of a C string, which is then freed.
function fml_take_text(address) result(string)
  type(c_ptr), intent(in) :: address
  character(:), allocatable :: string
  interface
    subroutine c_free(block) bind(c, name="free")
      import
      type(c_ptr), value :: block
    end subroutine
  end interface
  string = fml_text(address)
  call c_free(address)
end function

! The text of a C string. NULL gives none.
function fml_text(address) result(string)
  type(c_ptr), intent(in) :: address
  character(:), allocatable :: string
  character(kind=c_char), pointer :: text(:)
  interface
    integer(c_size_t) function c_strlen(start) bind(c, name="strlen")
      import
      type(c_ptr), value :: start
    end function
  end interface
  string = ""
  if (.not. c_associated(address)) return
  call c_f_pointer(address, text, [c_strlen(address)])
  if (size(text) > 0) string = transfer(text, repeat(" ", size(text)))
end function
