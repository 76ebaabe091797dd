// Where two wedges of one class touch at a vertex, a solid of that class would have four faces on
// one edge. A speck around such a vertex goes to one class, which joins or parts the wedges.
#pragma once

#include "prep/write/mesh/mesh.h"

/// Of a surface with classes, whose shape stays. A speck reaches at most `reach` from its vertex.
void hg_remove_pinches(hg_mesh *surface, float reach);
