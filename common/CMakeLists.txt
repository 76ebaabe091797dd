hg_folder_library(hg_common hg_settings PkgConfig::COMMON_LIBS)

file(GLOB ramps CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/data/ramps/*.txt")
hg_embed(hg_common hg_ramp_files ${ramps})
