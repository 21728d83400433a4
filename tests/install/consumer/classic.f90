! The classic calls are interfaces to C, so they need the module file and no Fortran library.
program classic
  use FIELDML_API
  implicit none
  integer(c_int) :: session, object, length
  character(kind=c_char, len=16) :: name

  session = Fieldml_Create(location=c_null_char, name="test"//c_null_char)
  object = Fieldml_CreateBooleanType(session, "flag"//c_null_char)
  if (Fieldml_GetObjectType(session, object) /= FHT_BOOLEAN_TYPE) error stop "kind"
  length = Fieldml_CopyObjectName(session, object, name, len(name))
  if (name(:length) /= "flag") error stop "name"
  if (Fieldml_Destroy(session) /= FML_ERR_NO_ERROR) error stop "destroy"
end program
