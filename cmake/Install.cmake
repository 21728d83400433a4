# Installs a tree that can be moved, and describes it to CPack.

set(lib "${CMAKE_INSTALL_LIBDIR}")
set(made "${PROJECT_BINARY_DIR}/package")
file(RELATIVE_PATH lib_to_include "${CMAKE_INSTALL_FULL_LIBDIR}" "${CMAKE_INSTALL_FULL_INCLUDEDIR}")

install(TARGETS fieldml-shared LIBRARY DESTINATION "${lib}")
install(DIRECTORY include/ TYPE INCLUDE FILES_MATCHING PATTERN "*.h")
install(DIRECTORY fortran/ TYPE INCLUDE FILES_MATCHING PATTERN "*.f90")
install(FILES LICENSE-APACHE LICENSE-MIT DESTINATION "${CMAKE_INSTALL_DATADIR}/doc/fieldml")
install(DIRECTORY examples-c models DESTINATION "${CMAKE_INSTALL_DATADIR}/fieldml")
if(FIELDML_PROGRAM)
  install(PROGRAMS "${FIELDML_PROGRAM}" TYPE BIN)
endif()

set(endings ${CMAKE_SHARED_LIBRARY_SUFFIX})
if(FIELDML_HAS_STATIC)
  install(FILES "${FIELDML_ARCHIVE}" DESTINATION "${lib}")
  list(APPEND endings .a)
endif()
# The reference library's names, for Makefiles that were written for it.
file(MAKE_DIRECTORY "${made}")
foreach(ending IN LISTS endings)
  foreach(name IN ITEMS fieldml-core fieldml-io fieldml_api fieldml_io_api)
    file(CREATE_LINK libfieldml${ending} "${made}/lib${name}${ending}" SYMBOLIC)
    install(FILES "${made}/lib${name}${ending}" DESTINATION "${lib}")
  endforeach()
endforeach()

set(soname libfieldml.so.${PROJECT_VERSION_MAJOR})
if(APPLE)
  set(soname @rpath/libfieldml.${PROJECT_VERSION_MAJOR}.dylib)
endif()
list(TRANSFORM FIELDML_IO_DEFINITIONS PREPEND -D OUTPUT_VARIABLE definition_flags)
configure_file(cmake/fieldml-config.cmake.in "${made}/fieldml-config.cmake" @ONLY)
include(CMakePackageConfigHelpers)
foreach(package IN ITEMS fieldml fieldml-api)
  write_basic_package_version_file("${made}/${package}-config-version.cmake"
    COMPATIBILITY SameMajorVersion)
endforeach()
install(FILES
  "${made}/fieldml-config.cmake" "${made}/fieldml-config-version.cmake" cmake/reference-targets.cmake
  DESTINATION "${lib}/cmake/FieldML")
install(FILES cmake/fieldml-api-config.cmake "${made}/fieldml-api-config-version.cmake"
  DESTINATION "${lib}/cmake/FieldML-API")
# Where builds that were written for the reference of 2015 point `fieldml_DIR`.
file(WRITE "${made}/2015/fieldml-config.cmake"
  "include(\"\${CMAKE_CURRENT_LIST_DIR}/FieldML/fieldml-config.cmake\")\n")
install(FILES "${made}/2015/fieldml-config.cmake" DESTINATION "${lib}/cmake")

list(TRANSFORM FIELDML_DEPENDENCIES REPLACE "^(/.*)/lib([^/.]+)[^/]*$" "-L\\1 -l\\2"
  OUTPUT_VARIABLE dependency_flags)
list(JOIN dependency_flags " " dependency_flags)
set(pkg_config_files fieldml)
if(FIELDML_FORTRAN)
  install(TARGETS fieldml-modules ARCHIVE DESTINATION "${lib}")
  install(DIRECTORY "${FIELDML_MODULES}/" TYPE INCLUDE FILES_MATCHING PATTERN "*.mod")
  list(APPEND pkg_config_files fieldml-fortran)
endif()
foreach(name IN LISTS pkg_config_files)
  configure_file(cmake/${name}.pc.in "${made}/${name}.pc" @ONLY)
  install(FILES "${made}/${name}.pc" DESTINATION "${lib}/pkgconfig")
endforeach()

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR TGZ)
  set(CPACK_PACKAGE_NAME fieldml)
  set(CPACK_PACKAGE_VENDOR "The fieldml contributors")
  set(CPACK_SYSTEM_NAME ${CMAKE_SYSTEM_NAME}-${CMAKE_SYSTEM_PROCESSOR})
  set(CPACK_RESOURCE_FILE_LICENSE "${PROJECT_SOURCE_DIR}/LICENSE-MIT")
  set(CPACK_SOURCE_GENERATOR TGZ)
  set(CPACK_SOURCE_IGNORE_FILES "^${PROJECT_SOURCE_DIR}/(\\.git|target|build)(/|$)")
  set(CPACK_VERBATIM_VARIABLES ON)
  include(CPack)
endif()
