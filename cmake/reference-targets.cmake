# The targets of both generations of the reference library, as other names for ours.
# FIELDML_SCOPE is GLOBAL in a build, and empty in an installed package.

function(_fieldml_reference_target name)
  if(NOT TARGET ${name})
    add_library(${name} INTERFACE IMPORTED ${FIELDML_SCOPE})
    set_target_properties(${name} PROPERTIES INTERFACE_LINK_LIBRARIES "${ARGN}")
  endif()
endfunction()

_fieldml_reference_target(fieldml-core FieldML::fieldml)
_fieldml_reference_target(fieldml-io FieldML::fieldml)
set_target_properties(fieldml-io PROPERTIES
  INTERFACE_COMPILE_DEFINITIONS "${FIELDML_IO_DEFINITIONS}")

if(TARGET FieldML::fortran)
  _fieldml_reference_target(fieldml-fortran FieldML::fortran)
  _fieldml_reference_target(fieldml-api fieldml-fortran fieldml-io fieldml-core)
  _fieldml_reference_target(fieldml_api fieldml-fortran fieldml-core)
else()
  _fieldml_reference_target(fieldml-api fieldml-io fieldml-core)
  _fieldml_reference_target(fieldml_api fieldml-core)
endif()
_fieldml_reference_target(fieldml_io_api fieldml-io)
