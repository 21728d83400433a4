# The reference library's package name of 2025.
include("${CMAKE_CURRENT_LIST_DIR}/../FieldML/fieldml-config.cmake")
