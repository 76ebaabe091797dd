hg_folder_library(hg_town hg_common PkgConfig::GEO_LIBS)

add_executable(hoogte-town main.c)
target_link_libraries(hoogte-town PRIVATE hg_town)
