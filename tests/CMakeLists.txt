# A fuzz target is built with libFuzzer, or else with a driver that replays its seeds as a test.
file(GLOB fuzz_targets CONFIGURE_DEPENDS fuzz/fuzz_*.c)
foreach(source IN LISTS fuzz_targets)
  get_filename_component(name "${source}" NAME_WE)
  add_executable(${name} "${source}")
  target_link_libraries(${name} PRIVATE hg_prep hg_viewer)
  if(HOOGTE_FUZZ)
    target_link_options(${name} PRIVATE -fsanitize=fuzzer)
  else()
    target_sources(${name} PRIVATE fuzz/replay.c)
    string(REPLACE fuzz_ "" topic ${name})
    file(GLOB seeds CONFIGURE_DEPENDS fuzz/seeds/${topic}/*)
    add_test(NAME fuzz/${topic} COMMAND ${name} ${seeds})
  endif()
endforeach()
if(NOT HOOGTE_TESTS)
  return()
endif()

file(GLOB unit_tests CONFIGURE_DEPENDS unit/test_*.c)
foreach(source IN LISTS unit_tests)
  get_filename_component(name "${source}" NAME_WE)
  add_executable(${name} "${source}")
  target_link_libraries(${name} PRIVATE hg_prep hg_viewer PkgConfig::CMOCKA)
  target_compile_definitions(${name} PRIVATE HG_FIXTURES="${CMAKE_CURRENT_SOURCE_DIR}/fixtures")
  add_test(NAME unit/${name} COMMAND ${name})
endforeach()
# Mesa keeps memory in a driver that is unloaded before leaks are counted.
set_tests_properties(unit/test_drop PROPERTIES ENVIRONMENT ASAN_OPTIONS=detect_leaks=0)

# These drive the programs as a user would, and check them against GDAL and NumPy.
file(GLOB scripts CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" */test_*.py)
if(CMAKE_BUILD_TYPE STREQUAL SanitizeThreads)
  # Those that cover the threaded stages, and the calls that HOOGTE_PORTABLE replaces.
  list(FILTER scripts INCLUDE REGEX "test_(properties|tiles|mesh|web_page|files|safety|commit|pyramid)")
  # GDAL takes its locks in both orders, and Mesa's threads are not ours to check.
  set(tsan "exitcode=99:halt_on_error=1:detect_deadlocks=0")
  set(environment "TSAN_OPTIONS=${tsan}:suppressions='${CMAKE_CURRENT_SOURCE_DIR}/tsan.supp'"
                  LP_NUM_THREADS=0)
endif()
foreach(script IN LISTS scripts)
  string(REPLACE .py "" name ${script})
  add_test(NAME ${name} COMMAND "${SYSTEM_PYTHON}" -B -m pytest tests/${script}
           WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}")
endforeach()

# Tests share the cores, so a thread that waits must sleep. The time limit only ends a hang.
list(APPEND environment "HOOGTE_BUILD=${PROJECT_BINARY_DIR}" OMP_WAIT_POLICY=passive)
get_directory_property(all_tests TESTS)
set_property(TEST ${all_tests} APPEND PROPERTY ENVIRONMENT ${environment})
set_property(TEST ${all_tests} PROPERTY TIMEOUT 3600)
