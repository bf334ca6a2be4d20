# Builds an example against the installed library: cmake -S . -B build -DCMAKE_PREFIX_PATH=PREFIX
cmake_minimum_required(VERSION 3.13)
project(hydrogen_examples C)

find_package(hydrogen 0.1 REQUIRED)
add_executable(arrays arrays.c)
target_link_libraries(arrays hydrogen::static)

add_executable(arrays_shared arrays.c)
target_link_libraries(arrays_shared hydrogen::shared)
