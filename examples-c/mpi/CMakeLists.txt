# Needs a FieldML that was built with -DFIELDML_MPI=ON.
cmake_minimum_required(VERSION 3.21)
project(FieldMLWithMPI LANGUAGES C)

find_package(FieldML CONFIG REQUIRED)
find_package(MPI REQUIRED)
add_executable(partitioned partitioned.c)
target_compile_options(partitioned PRIVATE -Wall -Wextra -Werror)
target_link_libraries(partitioned PRIVATE FieldML::fieldml MPI::MPI_C)
