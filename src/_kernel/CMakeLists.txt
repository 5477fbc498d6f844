set(KERNEL "${CMAKE_CURRENT_SOURCE_DIR}")
file(GLOB_RECURSE KERNEL_PARTS CONFIGURE_DEPENDS "${KERNEL}/*.pxi")
file(GLOB DROPIN_PARTS CONFIGURE_DEPENDS "${KERNEL}/dropin/*.pxi")
list(REMOVE_ITEM KERNEL_PARTS ${DROPIN_PARTS})

set(COMMON_FLAGS)
if(MSVC)
  list(APPEND COMMON_FLAGS /fp:precise /bigobj)
  set(SECTION_FLAGS /Gy /Gw)
  set(avx2_FLAGS /arch:AVX2)
  set(avx512_FLAGS /arch:AVX512)
else()
  set(SECTION_FLAGS -ffunction-sections -fdata-sections -fno-exceptions)  # exceptions would need the C++ runtime
  set(avx2_FLAGS -mavx2 -mfma)
  set(avx512_FLAGS ${avx2_FLAGS} -mavx512f -mavx512dq)
  # No -ffast-math: it breaks NaN and can switch the whole process to flush-to-zero.
  # No contraction: lanes.h fuses multiply-adds itself, so that every build does it in the same places.
  list(APPEND COMMON_FLAGS -fno-math-errno -ffp-contract=off -Wno-psabi)
endif()
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND NOT THERMCOND_SANITIZE)  # whose build is slow enough
  # As fast as -O3 in half the build time. A function on lanes looks larger to the inliner than it is.
  list(APPEND COMMON_FLAGS -O2 -fpeel-loops -finline-limit=600 --param=inline-unit-growth=100)
endif()
if(MINGW AND CMAKE_SIZEOF_VOID_P EQUAL 8)
  add_compile_definitions(MS_WIN64=)  # the headers of Python 3.11 set it only for MSVC
endif()
if(THERMCOND_SCALAR_LANES)
  add_compile_definitions(THERMCOND_SCALAR_LANES)
endif()
if(THERMCOND_SANITIZE)
  list(APPEND COMMON_FLAGS -g1 -fsanitize=${THERMCOND_SANITIZE} -fno-sanitize-recover=all)
  # Tracking the scope of every temporary vec keeps it out of registers, and makes the tests take hours.
  list(APPEND COMMON_FLAGS -fno-sanitize-address-use-after-scope)
  add_link_options(-fsanitize=${THERMCOND_SANITIZE})
endif()

# Further arguments are the files that it includes.
function(translate path module)
  cmake_path(GET path STEM source)
  add_custom_command(
    OUTPUT "${CMAKE_CURRENT_BINARY_DIR}/${source}.cpp"
    COMMAND Python::Interpreter -m cython --cplus --module-name "thermcond._kernel.${module}"
            "${path}" -o "${CMAKE_CURRENT_BINARY_DIR}/${source}.cpp"
    DEPENDS "${path}" ${ARGN}
    VERBATIM)
  add_custom_target(translate_${source} DEPENDS "${CMAKE_CURRENT_BINARY_DIR}/${source}.cpp")
endfunction()

function(add_module name)
  python_add_library(${name} MODULE ${ARGN} WITH_SOABI)
  install(TARGETS ${name} DESTINATION thermcond/_kernel)
endfunction()

# Further arguments are the compiler flags that select an instruction set.
function(compile_as name target source)
  add_dependencies(${target} translate_${source})
  target_include_directories(${target} PRIVATE "${KERNEL}")
  target_compile_definitions(${target} PRIVATE THERMCOND_BUILD=build_${name})
  target_compile_options(${target} PRIVATE ${COMMON_FLAGS} ${ARGN})
endfunction()

# One translation serves every build, each under its own names.
function(add_object name source)
  set(renamed "${CMAKE_CURRENT_BINARY_DIR}/${source}_${name}.cpp")
  add_custom_command(
    OUTPUT "${renamed}"
    COMMAND ${CMAKE_COMMAND} -DNAME=${name} -DSOURCE=${source} -P "${KERNEL}/rename.cmake"
    DEPENDS "${CMAKE_CURRENT_BINARY_DIR}/${source}.cpp" "${KERNEL}/rename.cmake"
    VERBATIM)
  add_library(${source}_${name} OBJECT "${renamed}")
  set_target_properties(${source}_${name} PROPERTIES POSITION_INDEPENDENT_CODE ON)
  target_link_libraries(${source}_${name} PRIVATE Python::Module)
  compile_as(${name} ${source}_${name} ${source} ${SECTION_FLAGS} ${ARGN})
endfunction()

function(add_build name)
  add_object(${name} kernel ${ARGN})
  add_module(${name} $<TARGET_OBJECTS:kernel_${name}>)
  if(WIN32)
    # There, code fills in Python's types as a module is loaded. In the library that code would need Python, and
    # the instruction set of every build. So the core is compiled once more, alone.
    add_object(${name} bare_core ${ARGN} -DCYTHON_NO_PYINIT_EXPORT)
    target_sources(thermcond PRIVATE $<TARGET_OBJECTS:bare_core_${name}>)
  else()
    target_sources(thermcond PRIVATE $<TARGET_OBJECTS:kernel_${name}>)
  endif()
  target_compile_definitions(thermcond PRIVATE HAS_${name})
endfunction()

translate("${KERNEL}/cpu.pyx" cpu)
translate("${KERNEL}/kernel.pyx" kernel "${KERNEL}/core.pyx" ${KERNEL_PARTS})
translate("${KERNEL}/dropin.pyx" dropin ${DROPIN_PARTS} "${KERNEL}/lanes/flags.pxi" "${KERNEL}/calls/point_types.pxi")
if(WIN32)
  add_custom_command(
    OUTPUT "${CMAKE_CURRENT_BINARY_DIR}/bare_core.pyx"
    COMMAND ${CMAKE_COMMAND} -P "${KERNEL}/bare_core.cmake"
    DEPENDS "${KERNEL}/bare_core.cmake" "${KERNEL}/core.pyx" ${KERNEL_PARTS}
    VERBATIM)
  translate("${CMAKE_CURRENT_BINARY_DIR}/bare_core.pyx" kernel)
endif()
foreach(name cpu dropin)
  add_module(${name} "${CMAKE_CURRENT_BINARY_DIR}/${name}.cpp")
  compile_as(${name} ${name} ${name})
endforeach()

# The linker drops all that the library's own functions do not reach, and with that every use of Python.
add_library(thermcond SHARED library/thermcond.cpp)
target_include_directories(thermcond PRIVATE "${KERNEL}" "${KERNEL}/../thermcond/_export/templates")
target_compile_options(thermcond PRIVATE ${COMMON_FLAGS} ${SECTION_FLAGS})
install(TARGETS thermcond DESTINATION thermcond/_kernel)
if(APPLE)
  target_link_options(thermcond PRIVATE "LINKER:-dead_strip,-dead_strip_dylibs,-exported_symbol,_tc_*")
elseif(WIN32)
  target_link_libraries(thermcond PRIVATE Python::Module)  # the linker resolves every name before it drops any
  set_target_properties(thermcond PROPERTIES PREFIX "" IMPORT_PREFIX "" IMPORT_SUFFIX .lib)
  if(NOT MSVC)
    target_link_options(thermcond PRIVATE -s LINKER:--gc-sections)  # zig's linker drops nothing without -s
  endif()
else()
  target_link_options(thermcond PRIVATE
    "LINKER:--gc-sections,--as-needed,--version-script=${KERNEL}/library/exports.map")
  if(NOT THERMCOND_SANITIZE)  # whose tables of variables keep everything, and which have a runtime of their own
    target_link_options(thermcond PRIVATE -nodefaultlibs)
    target_link_libraries(thermcond PRIVATE m c gcc)
  endif()
endif()

# The compiler knows its target; CMAKE_SYSTEM_PROCESSOR may be the host's.
include(CheckCXXSourceCompiles)
check_cxx_source_compiles([[
  #if !defined(__x86_64__) && !defined(_M_X64)
  #error
  #endif
  int main() {}
]] TARGETS_X86_64)

set(KERNELS baseline)
if(TARGETS_X86_64 AND NOT THERMCOND_SCALAR_LANES)
  list(APPEND KERNELS avx2)
  if(THERMCOND_AVX512)
    list(APPEND KERNELS avx512)
  endif()
endif()
if(THERMCOND_NATIVE)
  include(CheckCXXSourceRuns)
  set(CMAKE_REQUIRED_INCLUDES "${KERNEL}")
  set(best baseline)
  foreach(name avx2 avx512)
    check_cxx_source_runs("#include \"cpu.h\"\nint main() { return !runs_${name}(); }" RUNS_${name})
    if(RUNS_${name} AND name IN_LIST KERNELS)
      set(best ${name})
    endif()
  endforeach()
  set(KERNELS ${best})
endif()

foreach(name ${KERNELS})
  add_build(${name} ${${name}_FLAGS})
endforeach()
if(NOT KERNELS STREQUAL "baseline")
  # Scalar calls beside the AVX kernels: two lanes, with the same bits.
  add_build(two_lanes ${avx2_FLAGS} -DTHERMCOND_TWO_LANES)
endif()
