# Turns text files into a C table of hg_embedded_file.
# Included, it defines hg_embed(); run as a script, it writes the table.
if(NOT CMAKE_SCRIPT_MODE_FILE)
  function(hg_embed target table)
    set(output "${CMAKE_CURRENT_BINARY_DIR}/${table}.c")
    add_custom_command(
      OUTPUT "${output}"
      COMMAND "${CMAKE_COMMAND}" "-DOUTPUT=${output}" "-DTABLE=${table}" "-DFILES=${ARGN}"
              -P "${CMAKE_CURRENT_FUNCTION_LIST_FILE}"
      DEPENDS ${ARGN} "${CMAKE_CURRENT_FUNCTION_LIST_FILE}"
      VERBATIM)
    target_sources(${target} PRIVATE "${output}")
  endfunction()
  return()
endif()

set(source "#include \"common/base/embedded.h\"\n\nconst hg_embedded_file ${TABLE}[] = {\n")
foreach(path IN LISTS FILES)
  get_filename_component(name "${path}" NAME)
  file(READ "${path}" hex HEX)
  string(REGEX REPLACE "(..)" "0x\\1," bytes "${hex}")
  string(APPEND source "    {\"${name}\", (const char *)(const unsigned char[]){${bytes}0}},\n")
endforeach()
file(WRITE "${OUTPUT}" "${source}    {0, 0},\n};\n")
