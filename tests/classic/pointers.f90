! Uses the four calls whose pointers the reference's module declares as integers.
program pointers
    use iso_c_binding
    use fieldml_api
    implicit none

    character(len=*), parameter :: text = '<Fieldml><Region name="r"><BooleanType name="b"/></Region></Fieldml>'
    character(kind=c_char, len=len(text)), target :: document = text
    character(kind=c_char, len=6), target :: buffer = '1 0 1' // c_null_char
    integer(c_int), target :: sizes(1) = 3, offsets(1) = 0, from_buffer(3) = -1, from_text(3) = -1
    integer(c_int) :: session, source, stream, code

    session = Fieldml_CreateFromBuffer(c_loc(document), len(text), 'r' // c_null_char)
    source = Fieldml_CreateInlineDataResource(session, 'text' // c_null_char)
    source = Fieldml_CreateArrayDataSource(session, 'flags' // c_null_char, source, '1' // c_null_char, 1)
    code = Fieldml_SetArrayDataSourceRawSizes(session, source, c_loc(sizes))

    stream = Fieldml_OpenReaderWithBuffer(session, source, c_loc(buffer))
    code = Fieldml_ReadBooleanSlab(stream, c_loc(offsets), c_loc(sizes), c_loc(from_buffer))
    stream = Fieldml_OpenArrayWriter(session, source, 0, 0, c_loc(sizes), 1)
    code = Fieldml_WriteBooleanSlab(stream, c_loc(offsets), c_loc(sizes), c_loc(from_buffer))
    code = Fieldml_CloseWriter(stream)
    stream = Fieldml_OpenReader(session, source)
    code = Fieldml_ReadBooleanSlab(stream, c_loc(offsets), c_loc(sizes), c_loc(from_text))

    code = Fieldml_Destroy(session)
    print *, from_buffer, from_text, code
end program pointers
