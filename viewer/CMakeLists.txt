set(glad "${CMAKE_CURRENT_BINARY_DIR}/glad")
add_custom_command(
  OUTPUT "${glad}/src/gl.c" "${glad}/include/glad/gl.h"
  # --reproducible takes the specification from the package, and not from the network.
  COMMAND "${SYSTEM_PYTHON}" -m glad --quiet --reproducible --api gl:core=4.1 --extensions=
          --out-path "${glad}" c
  VERBATIM)
add_library(hg_glad STATIC "${glad}/src/gl.c")
target_include_directories(hg_glad SYSTEM PUBLIC "${glad}/include")

hg_folder_library(hg_viewer hg_common hg_glad PkgConfig::VIEWER_LIBS)
file(GLOB shaders CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/shaders/*")
hg_embed(hg_viewer hg_shader_files ${shaders})
file(GLOB page CONFIGURE_DEPENDS web/*.js web/*.html web/*.css)
hg_embed(hg_viewer hg_web_files ${page})

add_executable(hoogte-viewer main.c)
target_link_libraries(hoogte-viewer PRIVATE hg_viewer)
