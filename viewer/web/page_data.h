// All that the page's scripts know of the scene; PageData in types.d.ts describes it.
#pragma once

#include "viewer/scene/framing.h"

/// A new JSON object, or NULL.
json_object *hg_page_data(const hg_scene *scene, const hg_shot *shot, hg_error *error);
