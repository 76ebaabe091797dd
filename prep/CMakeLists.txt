pkg_check_modules(GEO_LIBS REQUIRED IMPORTED_TARGET GLOBAL gdal>=3.4 proj>=8.2)
hg_folder_library(hg_prep hg_common PkgConfig::GEO_LIBS ${DEFLATE_LIBRARY})

add_executable(hoogte-prep main.c)
target_link_libraries(hoogte-prep PRIVATE hg_prep)
