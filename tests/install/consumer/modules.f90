! Both modules together, with the four calls whose pointers the reference declares as integers.
program modules
  use FIELDML_API
  use fieldml_ext
  implicit none
  character(*), parameter :: region = "test"//c_null_char
  character(80), target :: document = '<Fieldml><Region name="r"><BooleanType name="b"/></Region></Fieldml>'
  character(kind=c_char), target :: text(4) = ["0", " ", "1", c_null_char]
  integer(c_int), target :: sizes(1) = 2, origin(1) = 0, flags(2) = [1, 0]
  integer(c_int) :: session, source, stream

  session = Fieldml_CreateFromBuffer(document, len_trim(document), region)
  if (Fieldml_GetTotalObjectCount(session) /= 1) error stop "a string as the buffer"
  session = Fieldml_CreateFromBuffer(c_loc(document), len_trim(document), region)
  if (Fieldml_GetTotalObjectCount(session) /= 1) error stop "an address as the buffer"

  source = Fieldml_CreateInlineDataResource(session, "text"//c_null_char)
  source = Fieldml_CreateArrayDataSource(session, "flags"//c_null_char, source, "1"//c_null_char, 1)
  if (Fieldml_SetArrayDataSourceRawSizes(session, source, c_loc(sizes)) /= 0) error stop "sizes"
  stream = Fieldml_OpenArrayWriter(session, source, 0, 0, c_loc(sizes), 1)
  if (Fieldml_WriteBooleanSlab(stream, c_loc(origin), c_loc(sizes), c_loc(flags)) /= 0) error stop "write"
  if (Fieldml_CloseWriter(stream) /= 0) error stop "close"
  call expect(Fieldml_OpenReaderWithBuffer(session, source, text), [0, 1])
  call expect(Fieldml_OpenReaderWithBuffer(session, source, c_null_ptr), [1, 0])

  if (Fieldml_CreateBooleanType(session, "flags"//c_null_char) /= FML_INVALID_HANDLE) error stop "name"
  if (index(Fieldml_GetLastErrorMessage(session), "flags") == 0) error stop "message"

contains

  subroutine expect(reader, wanted)
    integer(c_int), intent(in) :: reader, wanted(2)
    if (Fieldml_ReadBooleanSlab(reader, c_loc(origin), c_loc(sizes), c_loc(flags)) /= 0) error stop "read"
    if (any(flags /= wanted)) error stop "values"
  end subroutine

end program
