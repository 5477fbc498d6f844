cmake_minimum_required(VERSION 3.20)
project(thermcond LANGUAGES CXX)

option(THERMCOND_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)
option(THERMCOND_SCALAR_LANES "Use plain doubles, as compilers without vector extensions do" OFF)

find_package(Python REQUIRED COMPONENTS Interpreter Development.Module)
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)

set(KERNEL "${CMAKE_CURRENT_SOURCE_DIR}/src/_kernel")
file(GLOB KERNEL_PARTS CONFIGURE_DEPENDS "${KERNEL}/*.pxi")

set(COMMON_FLAGS)
if(NOT MSVC)
  # No -ffast-math: it breaks NaN and can switch the whole process to flush-to-zero.
  list(APPEND COMMON_FLAGS -fno-math-errno -ffp-contract=fast -Wno-psabi)
endif()
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  # As fast as -O3 in half the build time. A function on lanes looks larger to the inliner than it is.
  list(APPEND COMMON_FLAGS -O2 -fpeel-loops -finline-limit=600)
  # Some tunings fuse only some of the multiply-adds in a block, which would make lanes differ.
  list(APPEND COMMON_FLAGS --param=avoid-fma-max-bits=0)
endif()
if(THERMCOND_SCALAR_LANES)
  add_compile_definitions(THERMCOND_SCALAR_LANES)
endif()
if(THERMCOND_SANITIZE)
  list(APPEND COMMON_FLAGS -g1 -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all)
  # Tracking the scope of every temporary vec keeps it out of registers, and makes the tests take hours.
  list(APPEND COMMON_FLAGS -fno-sanitize-address-use-after-scope)
  add_link_options(-fsanitize=address,undefined)
endif()

# Further arguments are the compiler flags that select an instruction set.
function(add_kernel_module name source)
  set(generated "${CMAKE_CURRENT_BINARY_DIR}/${name}.cpp")
  add_custom_command(
    OUTPUT "${generated}"
    COMMAND Python::Interpreter -m cython --cplus --module-name "thermcond._kernel.${name}"
            "${KERNEL}/${source}" -o "${generated}"
    DEPENDS "${KERNEL}/${source}" ${KERNEL_PARTS}
    VERBATIM)
  python_add_library(${name} MODULE "${generated}" WITH_SOABI)
  target_include_directories(${name} PRIVATE "${KERNEL}")
  target_compile_options(${name} PRIVATE ${COMMON_FLAGS} ${ARGN})
  install(TARGETS ${name} DESTINATION thermcond/_kernel)
endfunction()

add_kernel_module(cpu cpu.pyx)
add_kernel_module(baseline kernel.pyx)
if(NOT MSVC AND NOT THERMCOND_SCALAR_LANES AND CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64"
   AND NOT CMAKE_OSX_ARCHITECTURES MATCHES "arm64")
  add_kernel_module(avx2 kernel.pyx -mavx2 -mfma)
  add_kernel_module(avx512 kernel.pyx -mavx2 -mfma -mavx512f -mavx512dq)
endif()
