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
file(GLOB program_tests CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" cli/test_*.py
     render/test_*.py)
if(CMAKE_BUILD_TYPE STREQUAL Sanitize)
  # These build afresh, run JavaScript, and repeat other tests at a larger size.
  list(REMOVE_ITEM program_tests cli/test_install.py render/test_web_browser.py cli/test_docs.py
       cli/test_real_data.py cli/test_properties.py render/test_web_page.py)
endif()
foreach(script IN LISTS program_tests)
  string(REPLACE .py "" name ${script})
  add_test(NAME ${name} COMMAND "${SYSTEM_PYTHON}" -B -m pytest tests/${script}
           WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}")
  set_tests_properties(
    ${name} PROPERTIES ENVIRONMENT "HOOGTE_BUILD=${PROJECT_BINARY_DIR}" TIMEOUT 900
                       SKIP_REGULAR_EXPRESSION "\n[0-9]+ skipped in")
endforeach()
