// The names of outputs. The caller frees every path; a NULL pattern gives NULL.
#pragma once

#include "common/base/text.h"
#include "prep/cli/area/area.h"

/// A harmless file name for each area, no two alike in any letter case. Warns where it differs
/// from the area's name.
hg_text_list hg_file_names_for(const hg_area_list *areas);

char *hg_path_for_area(const char *pattern, const char *name);
char *hg_path_for_tile(const char *pattern, int x, int y);

/// "out/t_{x}_{y}.png" gives "out/t_index.geojson".
char *hg_path_for_index(const char *pattern);
