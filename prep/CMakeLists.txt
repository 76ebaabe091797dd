hg_folder_library(hg_prep hg_common PkgConfig::GEO_LIBS)

file(GLOB sources CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/data/sources/*.json")
hg_embed(hg_prep hg_source_files ${sources})

add_executable(hoogte-prep main.c)
target_link_libraries(hoogte-prep PRIVATE hg_prep)
