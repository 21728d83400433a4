# Runs Cargo, and defines FieldML::fieldml and FieldML::static.

find_program(FIELDML_CARGO cargo HINTS ENV CARGO_HOME "$ENV{HOME}/.cargo" PATH_SUFFIXES bin)
if(NOT FIELDML_CARGO)
  message(FATAL_ERROR "Cargo was not found. Install Rust, or give its path with -DFIELDML_CARGO=.")
endif()

set(cargo_folder "${PROJECT_BINARY_DIR}/cargo")
set(FIELDML_ARCHIVE "${cargo_folder}/release/libfieldml.a")
set(products "${FIELDML_ARCHIVE}")
if(FIELDML_CLI)
  set(FIELDML_PROGRAM "${cargo_folder}/release/fieldml")
  list(APPEND FIELDML_FEATURES cli)
  list(APPEND products "${FIELDML_PROGRAM}")
endif()
list(JOIN FIELDML_FEATURES "," features)

# This always runs: Cargo knows what is out of date. The variables that choose tests are removed,
# because a change in them would rebuild the library.
add_custom_target(fieldml-cargo ALL
  COMMAND "${CMAKE_COMMAND}" -E env --unset=MAKEFLAGS --unset=MFLAGS
    --unset=FIELDML_SHARED --unset=FIELDML_PEERS --unset=FIELDML_SLOW
    ${FIELDML_CARGO_ENVIRONMENT}
    "${FIELDML_CARGO}" build --release --locked --target-dir "${cargo_folder}"
    --no-default-features "--features=${features}"
  WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
  BYPRODUCTS ${products}
  USES_TERMINAL VERBATIM)

# Linking here gives the library its soname and exact exports from the one Rust build.
file(CONFIGURE OUTPUT empty.c CONTENT "typedef int fieldml_is_written_in_rust;\n")
add_library(fieldml-shared SHARED "${PROJECT_BINARY_DIR}/empty.c")
add_library(FieldML::fieldml ALIAS fieldml-shared)
add_dependencies(fieldml-shared fieldml-cargo)
set_target_properties(fieldml-shared PROPERTIES
  OUTPUT_NAME fieldml
  VERSION ${PROJECT_VERSION}
  SOVERSION ${PROJECT_VERSION_MAJOR}
  INSTALL_RPATH "${FIELDML_RPATH}"
  LINK_DEPENDS "${FIELDML_ARCHIVE}")
target_include_directories(fieldml-shared INTERFACE "${PROJECT_SOURCE_DIR}/include")
if(APPLE)
  target_link_options(fieldml-shared PRIVATE
    "LINKER:-force_load,${FIELDML_ARCHIVE},-dead_strip,-exported_symbol,_Fieldml_*")
else()
  target_link_options(fieldml-shared PRIVATE
    "LINKER:--version-script=${CMAKE_CURRENT_LIST_DIR}/exports.map"
    "LINKER:--gc-sections,--strip-debug,--no-undefined,-z,noexecstack")
  target_link_libraries(fieldml-shared PRIVATE
    -Wl,--whole-archive "${FIELDML_ARCHIVE}" -Wl,--no-whole-archive)
endif()
target_link_libraries(fieldml-shared PRIVATE ${FIELDML_DEPENDENCIES})

# A second copy of HDF5 in a static library would clash with the copy of a program that links it.
if(FIELDML_HDF5 AND FIELDML_HDF5_BUNDLED)
  set(FIELDML_HAS_STATIC OFF)
else()
  set(FIELDML_HAS_STATIC ON)
  add_library(fieldml-static INTERFACE)
  add_library(FieldML::static ALIAS fieldml-static)
  add_dependencies(fieldml-static fieldml-cargo)
  target_include_directories(fieldml-static INTERFACE "${PROJECT_SOURCE_DIR}/include")
  target_link_libraries(fieldml-static INTERFACE "${FIELDML_ARCHIVE}" ${FIELDML_DEPENDENCIES})
endif()
