// Walls, quays and ridges, as upright cuts through the cells. A cell has room for one corner.
#pragma once

#include "viewer/model/site.h"

/// Sets `cuts`, and moves the labels to the side of them that each cell's centre is on.
void hg_cut_cells(hg_site *site);
