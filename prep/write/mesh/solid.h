// Closes a surface with walls and a level floor.
#pragma once

#include "prep/write/mesh/mesh.h"

enum { HG_BASE_TRIANGLES_PER_BORDER_POINT = 3 };

/// Of a rectangle, with its border's vertices counter-clockwise from above.
void hg_close_rectangle(hg_mesh *surface, const uint32_t *border, size_t count, float floor_z);

/// Of a surface with classes, of any outline.
void hg_close_outline(hg_mesh *surface, float floor_z);
