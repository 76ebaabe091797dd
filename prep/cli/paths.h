// The names of outputs. The caller frees every path; a NULL pattern gives NULL.
#pragma once

#include "common/base/text.h"
#include "prep/cli/area/area.h"

/// A harmless file name for each area, no two alike in any letter case. Warns where it differs
/// from the area's name.
hg_text_list hg_file_names_for(const hg_area_list *areas);

char *hg_path_for_area(const char *pattern, const char *name);

/// What {x}, {y} and {y_up} stand for. Each may be padded with zeros, as in {x:03}.
typedef enum { HG_TILE_X, HG_TILE_Y, HG_TILE_Y_UP, HG_TILE_NUMBER_COUNT } hg_tile_number;

bool hg_path_holds(const char *pattern, hg_tile_number number);
char *hg_path_for_tile(const char *pattern, const int numbers[HG_TILE_NUMBER_COUNT]);

/// "out/t_{x}_{y}.png" gives "out/t_index.geojson".
char *hg_path_for_index(const char *pattern);
