# Builds every example in this folder against an installed FieldML:
#   cmake -S examples-c -B build-examples -DCMAKE_PREFIX_PATH=PREFIX && cmake --build build-examples
# `ctest` then runs each in a folder of its own.
cmake_minimum_required(VERSION 3.21)
project(FieldMLExamples LANGUAGES C CXX)

find_package(FieldML CONFIG REQUIRED)

set(CMAKE_C_STANDARD 99)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_CXX_STANDARD 11)
set(CMAKE_CXX_EXTENSIONS OFF)
add_compile_options(-Wall -Wextra -Werror -pedantic)

file(GLOB sources CONFIGURE_DEPENDS *.c *.cpp)
if(TARGET FieldML::fortran)
  enable_language(Fortran)
  file(GLOB fortran_sources CONFIGURE_DEPENDS *.f90)
endif()

include(CTest)
foreach(source IN LISTS sources fortran_sources)
  cmake_path(GET source STEM name)
  add_executable(${name} "${source}")
  if(source IN_LIST fortran_sources)
    target_link_libraries(${name} PRIVATE FieldML::fortran)
  else()
    target_link_libraries(${name} PRIVATE FieldML::fieldml m)
  endif()

  # An example that says "Usage: NAME MODEL" is tested on the sample model.
  file(STRINGS "${source}" takes_model REGEX "Usage: ${name} MODEL")
  set(arguments "")
  if(takes_model)
    set(arguments "${PROJECT_SOURCE_DIR}/../models/artery.fieldml")
  endif()
  if(takes_model MATCHES "MODEL FUNCTIONS")
    list(APPEND arguments "${PROJECT_SOURCE_DIR}/../models/pressure.xml")
  endif()
  file(MAKE_DIRECTORY "${PROJECT_BINARY_DIR}/run/${name}")
  add_test(NAME ${name} COMMAND ${name} ${arguments} WORKING_DIRECTORY "${PROJECT_BINARY_DIR}/run/${name}")
endforeach()
