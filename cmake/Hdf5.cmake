# Chooses the HDF5, and the MPI, that Cargo and the linker both use.

set(folders hdf5/serial)
if(FIELDML_MPI)
  if(FIELDML_HDF5_BUNDLED OR NOT FIELDML_HDF5)
    message(FATAL_ERROR "FIELDML_MPI needs the system's parallel HDF5.")
  endif()
  find_package(MPI REQUIRED COMPONENTS C)
  list(APPEND FIELDML_FEATURES mpi)
  list(APPEND FIELDML_CARGO_ENVIRONMENT "MPICC=${MPI_C_COMPILER}")
  list(PREPEND FIELDML_DEPENDENCIES ${MPI_C_LIBRARIES})
  list(APPEND FIELDML_IO_DEFINITIONS FIELDML_PHDF5_ARRAY)
  set(folders hdf5/openmpi hdf5/mpich)
  if(MPI_C_LIBRARIES MATCHES "mpich")
    list(REVERSE folders)
  endif()
endif()
if(DEFINED FIELDML_HDF5_FOLDERS AND NOT FIELDML_HDF5_FOLDERS STREQUAL folders)
  unset(FIELDML_HDF5_LIBRARY CACHE)
endif()
set(FIELDML_HDF5_FOLDERS "${folders}" CACHE INTERNAL "Where HDF5 was last looked for")

if(NOT FIELDML_HDF5)
  return()
endif()
list(APPEND FIELDML_IO_DEFINITIONS FIELDML_HDF5_ARRAY)

if(FIELDML_HDF5_BUNDLED)
  if(CMAKE_VERSION VERSION_LESS 3.26)
    message(FATAL_ERROR "Building HDF5 from source needs CMake 3.26, and this is ${CMAKE_VERSION}.")
  endif()
  list(APPEND FIELDML_FEATURES hdf5-bundled)
  list(APPEND FIELDML_CARGO_ENVIRONMENT --unset=HDF5_DIR "CMAKE=${CMAKE_COMMAND}")
  # Where the system has zlib, Cargo would take that one without telling CMake.
  list(APPEND FIELDML_CARGO_ENVIRONMENT LIBZ_SYS_STATIC=1)
  return()
endif()

# Debian keeps each kind of HDF5 in a folder of its own. Its plain `hdf5.pc` turns into the MPI one
# when that is installed, so the folder is asked for by name.
find_library(FIELDML_HDF5_LIBRARY hdf5
  HINTS ${HDF5_ROOT} ENV HDF5_ROOT ENV HDF5_DIR
  PATH_SUFFIXES ${folders} lib lib64
  DOC "The HDF5 C library")
if(NOT FIELDML_HDF5_LIBRARY)
  message(FATAL_ERROR
    "HDF5 was not found. Install it (on Debian libhdf5-dev, or libhdf5-openmpi-dev for MPI), "
    "give its prefix with -DHDF5_ROOT=, or choose -DFIELDML_HDF5_BUNDLED=ON or -DFIELDML_HDF5=OFF.")
endif()
message(STATUS "FieldML uses HDF5: ${FIELDML_HDF5_LIBRARY}")
list(APPEND FIELDML_FEATURES hdf5)
list(PREPEND FIELDML_DEPENDENCIES "${FIELDML_HDF5_LIBRARY}")

cmake_path(GET FIELDML_HDF5_LIBRARY PARENT_PATH folder)
cmake_path(GET folder PARENT_PATH above)
foreach(root IN ITEMS "${folder}" "${above}")
  if(EXISTS "${root}/include/H5pubconf.h")
    list(APPEND FIELDML_CARGO_ENVIRONMENT "HDF5_DIR=${root}")
    file(STRINGS "${root}/include/H5pubconf.h" is_parallel REGEX "^#define H5_HAVE_PARALLEL 1")
    if(FIELDML_MPI AND NOT is_parallel)
      unset(FIELDML_HDF5_LIBRARY CACHE)
      message(FATAL_ERROR "The HDF5 in ${root} is serial. Name a parallel one with -DHDF5_ROOT=.")
    endif()
    break()
  endif()
endforeach()

# An HDF5 outside the system's folders has to be found again at run time.
file(REAL_PATH "${FIELDML_HDF5_LIBRARY}" library)
cmake_path(GET library PARENT_PATH folder)
if(NOT folder IN_LIST CMAKE_C_IMPLICIT_LINK_DIRECTORIES)
  set(FIELDML_RPATH "${folder}")
  list(APPEND FIELDML_CARGO_ENVIRONMENT
    "RUSTFLAGS=$ENV{RUSTFLAGS} -Lnative=${folder} -Clink-arg=-Wl,-rpath,${folder}")
endif()
