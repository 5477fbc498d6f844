cmake_minimum_required(VERSION 3.20)
project(thermcond LANGUAGES CXX)

set(THERMCOND_SANITIZE "" CACHE STRING "The sanitizers to build with, as -fsanitize= takes them")
option(THERMCOND_NATIVE "Build only the kernels that this machine would choose" OFF)
option(THERMCOND_SCALAR_LANES "Use plain doubles, as on processors other than x86-64 and 64-bit ARM" OFF)
option(THERMCOND_AVX512 "Build the AVX-512 kernel too" ON)

find_package(Python REQUIRED COMPONENTS Interpreter Development.Module)
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)

# An isolated build clears this folder's CMakeFiles, but leaves the objects of a subdirectory for the next one.
add_subdirectory(src/_kernel)
