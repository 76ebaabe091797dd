hg_folder_library(hg_prep hg_common PkgConfig::GEO_LIBS)

add_executable(hoogte-prep main.c)
target_link_libraries(hoogte-prep PRIVATE hg_prep)
