// All that the page's scripts know of the scene; PageData in types.d.ts describes it.
#pragma once

#include "viewer/scene/framing.h"

/// A new JSON object, or NULL. `address` leads from the page to a pyramid's tiles, and is NULL for
/// a single heightmap.
json_object *hg_page_data(const hg_scene *scene, const hg_shot *shot, const char *address,
                          hg_error *error);
