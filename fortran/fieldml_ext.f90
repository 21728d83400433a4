! Generated from fieldml_ext.h and the headers that it includes, which document the calls.
! To regenerate it, run the tests with FIELDML_BLESS=1.
module fieldml_ext
  use, intrinsic :: iso_c_binding
  use FIELDML_API
  implicit none

  integer(c_int), parameter :: FML_ERR_WRITE_ERR = 1
  integer(c_int), parameter :: FML_ERR_UNDEFINED = 3000
  integer(c_int), parameter :: FML_ERR_LIMIT = 3001
  integer(c_int), parameter :: FML_ERR_INTERNAL = 3002

  private :: fml_make_room
  private :: fml_size
  private :: fml_take_text
  private :: fml_text

contains

  ! Returns in words why the latest call on the session failed, or an empty string if it did not,
  ! and leaves the last error as it is. Calls on readers, writers and fields have no session: pass
  ! `FML_INVALID_HANDLE` for the latest failure of any call on this thread.
  function Fieldml_GetLastErrorMessage(handle) result(c_result)
    integer(c_int), intent(in) :: handle
    character(:), allocatable :: c_result
    interface
      function c_call(handle) &
          bind(c, name="Fieldml_GetLastErrorMessage")
        import
        integer(c_int), value :: handle
        type(c_ptr) :: c_call
      end function
    end interface
    c_result = fml_take_text(c_call(handle))
  end function

  ! Copies that message.
  function Fieldml_CopyLastErrorMessage(handle, buffer) result(c_result)
    integer(c_int), intent(in) :: handle
    character(*), intent(out) :: buffer
    integer(c_int) :: c_result
    character(kind=c_char), allocatable, target :: c_buffer(:)
    interface
      function c_call(handle, buffer, bufferLength) &
          bind(c, name="Fieldml_CopyLastErrorMessage")
        import
        integer(c_int), value :: handle
        type(c_ptr), value :: buffer
        integer(c_int), value :: bufferLength
        integer(c_int) :: c_call
      end function
    end interface
    call fml_make_room(buffer, c_buffer)
    c_result = c_call(handle, c_loc(c_buffer), fml_size(c_buffer))
    buffer = fml_text(c_loc(c_buffer))
  end function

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

end module
