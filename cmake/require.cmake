# Checks what the build needs, and names all that is missing or too old in one message.
function(hg_require name least found)
  if(found STREQUAL "")
    string(APPEND hg_lacking "\n  ${name} is missing: ${least} or newer is needed")
  elseif(found VERSION_LESS least)
    string(APPEND hg_lacking "\n  ${name} ${found} is too old: ${least} or newer is needed")
  endif()
  set(hg_lacking "${hg_lacking}" PARENT_SCOPE)
endfunction()

# Makes the target PkgConfig::<group> from arguments of the form module>=version.
macro(hg_require_modules group)
  foreach(module IN ITEMS ${ARGN})
    string(REGEX MATCH "(.+)>=(.+)" module "${module}")
    execute_process(COMMAND "${PKG_CONFIG_EXECUTABLE}" --modversion ${CMAKE_MATCH_1}
                    OUTPUT_VARIABLE version OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
    hg_require(${CMAKE_MATCH_1} ${CMAKE_MATCH_2} "${version}")
  endforeach()
  pkg_check_modules(${group} QUIET IMPORTED_TARGET ${ARGN})
endmacro()

if(CMAKE_C_COMPILER_ID STREQUAL GNU)
  hg_require(gcc 11 "${CMAKE_C_COMPILER_VERSION}")
elseif(CMAKE_C_COMPILER_ID MATCHES Clang)
  hg_require(clang 14 "${CMAKE_C_COMPILER_VERSION}")
else()
  hg_require(gcc 11 "")
endif()

find_package(Threads REQUIRED)
find_package(OpenMP QUIET COMPONENTS C)
hg_require("OpenMP (for clang, libomp)" 4.0 "${OpenMP_C_VERSION}")

find_package(PkgConfig REQUIRED)
hg_require_modules(COMMON_LIBS libpng>=1.6 zlib>=1.2 libisal>=2.30 libdeflate>=1.10 json-c>=0.15
                   libjpeg>=2.0)
hg_require_modules(GEO_LIBS gdal>=3.4 proj>=8.2 libarchive>=3.6)
hg_require_modules(VIEWER_LIBS sdl2>=2.0.22 SDL2_ttf>=2.0.18 SDL2_image>=2.0.5 fontconfig>=2.13
                   cglm>=0.8)
if(HOOGTE_TESTS)
  hg_require_modules(CMOCKA cmocka>=1.1)
endif()

# The distribution's Python comes first: it is the one that has python3-glad.
find_program(SYSTEM_PYTHON python3 HINTS /usr/bin REQUIRED)
execute_process(COMMAND "${SYSTEM_PYTHON}" -c "import glad; print(glad.__version__)"
                OUTPUT_VARIABLE version OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
hg_require("glad (for ${SYSTEM_PYTHON})" 2.0 "${version}")

if(hg_lacking)
  message(FATAL_ERROR "Hoogte cannot be built here:${hg_lacking}")
endif()
