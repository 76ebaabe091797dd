// Area lists in CSV, as spreadsheets really save them.
#pragma once

#include "prep/cli/area/area.h"

bool hg_read_csv_areas(const char *path, const hg_crs *crs, hg_area_list *areas, hg_error *error);

/// Likewise from memory; `path` is for messages.
bool hg_parse_csv_areas(const char *bytes, size_t size, const char *path, const hg_crs *crs,
                        hg_area_list *areas, hg_error *error);
