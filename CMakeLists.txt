cmake_minimum_required(VERSION 3.20)
project(hoogte VERSION 1.1.0 LANGUAGES C
        DESCRIPTION "Elevation tiles to heightmaps, and heightmaps in 3D")

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
option(HOOGTE_TESTS "Build the tests" OFF)
option(HOOGTE_WERROR "Treat warnings as errors" OFF)
option(HOOGTE_FUZZ "Build the libFuzzer targets; needs Clang" OFF)
option(HOOGTE_PORTABLE "Make no Linux-only calls, as on other systems" OFF)

set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/bin")

include(CheckLinkerFlag)
include(cmake/require.cmake)
include(cmake/embed.cmake)

# Two more build types, which keep their asserts.
if(CMAKE_BUILD_TYPE STREQUAL Sanitize)
  set(sanitizers -fsanitize=address,undefined,float-cast-overflow)
elseif(CMAKE_BUILD_TYPE STREQUAL SanitizeThreads)
  if(NOT CMAKE_C_COMPILER_ID MATCHES Clang)
    message(FATAL_ERROR "SanitizeThreads needs clang: ThreadSanitizer cannot follow gcc's OpenMP")
  endif()
  set(sanitizers -fsanitize=thread)
endif()
if(sanitizers)
  add_compile_options(-O1 -g ${sanitizers} -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_link_options(${sanitizers})
endif()
if(HOOGTE_FUZZ)
  add_compile_options(-fsanitize=fuzzer-no-link)
endif()

# What all of our own code is built with.
add_library(hg_settings INTERFACE)
target_include_directories(hg_settings INTERFACE "${PROJECT_SOURCE_DIR}")
target_compile_definitions(
  hg_settings INTERFACE _GNU_SOURCE _FILE_OFFSET_BITS=64 HG_VERSION="${PROJECT_VERSION}"
                        $<$<BOOL:${HOOGTE_PORTABLE}>:HG_PORTABLE>)
target_compile_options(
  hg_settings
  INTERFACE -Wall -Wextra -Wpedantic -Wconversion -Wshadow -Wdouble-promotion -Wformat=2 -Wvla
            -Wstrict-prototypes -Wmissing-prototypes -Wwrite-strings -Wcast-qual -Wundef
            -Wno-missing-field-initializers $<$<BOOL:${HOOGTE_WERROR}>:-Werror>
            # For clang; gcc passes over them. & and | keep hot loops free of branches,
            # enums are C's named integers, and `omp simd` is only a wish.
            -Wno-bitwise-instead-of-logical -Wno-enum-float-conversion -Wno-pass-failed
            # The same bits on every CPU, and loops with a test for NaN that still vectorize.
            -ffp-contract=off -fno-trapping-math -fno-math-errno
            "-ffile-prefix-map=${PROJECT_SOURCE_DIR}/=")
target_link_libraries(hg_settings INTERFACE OpenMP::OpenMP_C Threads::Threads m)
check_linker_flag(C LINKER:--as-needed HAS_AS_NEEDED) # Apple's linker lacks it
if(HAS_AS_NEEDED)
  add_link_options(LINKER:--as-needed)
endif()

# A static library of every source in the current folder but main.c.
function(hg_folder_library name)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
  list(FILTER sources EXCLUDE REGEX "/main\\.c$")
  add_library(${name} STATIC ${sources})
  target_link_libraries(${name} PUBLIC ${ARGN})
endfunction()

add_subdirectory(common)
add_subdirectory(prep)
add_subdirectory(viewer)
add_subdirectory(data/town)
include(cmake/install.cmake)
if(HOOGTE_TESTS OR HOOGTE_FUZZ)
  enable_testing()
  add_subdirectory(tests)
endif()
