# Cargo builds the static library and the program. CMake links the shared library from the static
# one, compiles the Fortran modules, and installs it all. docs/building.md lists the options.
cmake_minimum_required(VERSION 3.21)

file(STRINGS Cargo.toml version REGEX "^version = " LIMIT_COUNT 1)
string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" version "${version}")
project(FieldML VERSION ${version} LANGUAGES C
  DESCRIPTION "Store, exchange and evaluate finite element fields")

if(PROJECT_IS_TOP_LEVEL)
  set(CMAKE_INSTALL_LIBDIR lib CACHE STRING "Where libraries go, under the prefix")
  if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "The Rust code is optimised in any case" FORCE)
  endif()
  include(CheckLanguage)
  check_language(Fortran)
endif()
include(GNUInstallDirs)

# Inside another project, Fortran is there only if that project has enabled it.
set(has_fortran OFF)
if(CMAKE_Fortran_COMPILER_LOADED OR (PROJECT_IS_TOP_LEVEL AND CMAKE_Fortran_COMPILER))
  set(has_fortran ON)
endif()
option(FIELDML_FORTRAN "Compile the Fortran modules" ${has_fortran})
option(FIELDML_HDF5 "Read and write HDF5" ON)
option(FIELDML_HDF5_BUNDLED "Build HDF5 into the shared library; there is then no static one" OFF)
option(FIELDML_MPI "Work across MPI ranks, with parallel HDF5" OFF)
option(FIELDML_CLI "Build the fieldml program" ${PROJECT_IS_TOP_LEVEL})
option(FIELDML_INSTALL "Add install rules" ${PROJECT_IS_TOP_LEVEL})

# The parts add to these: what Cargo is asked for, and what the static library needs.
set(FIELDML_FEATURES "")
set(FIELDML_CARGO_ENVIRONMENT "")
set(FIELDML_DEPENDENCIES -lpthread -lm)
if(CMAKE_SYSTEM_NAME STREQUAL "Linux")
  list(APPEND FIELDML_DEPENDENCIES -ldl -lrt -lutil)
endif()
# What clients of the reference library test for.
set(FIELDML_IO_DEFINITIONS "")

include(cmake/Hdf5.cmake)
include(cmake/Libraries.cmake)
if(FIELDML_FORTRAN)
  enable_language(Fortran)
  include(cmake/Fortran.cmake)
endif()
set(FIELDML_SCOPE GLOBAL)
include(cmake/reference-targets.cmake)
if(FIELDML_INSTALL)
  include(cmake/Install.cmake)
endif()
