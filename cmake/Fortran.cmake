# Defines FieldML::fortran. The library is static, so that a program with no Fortran in it can link
# `fieldml-api` without needing the Fortran run time.

set(FIELDML_MODULES "${PROJECT_BINARY_DIR}/modules")
file(MAKE_DIRECTORY "${FIELDML_MODULES}")
add_library(fieldml-modules STATIC fortran/fieldml_api.f90 fortran/fieldml_ext.f90)
set_target_properties(fieldml-modules PROPERTIES
  OUTPUT_NAME fieldml-fortran
  Fortran_MODULE_DIRECTORY "${FIELDML_MODULES}"
  POSITION_INDEPENDENT_CODE ON)
target_include_directories(fieldml-modules INTERFACE "${FIELDML_MODULES}")
target_link_libraries(fieldml-modules INTERFACE FieldML::fieldml)
add_library(FieldML::fortran ALIAS fieldml-modules)
