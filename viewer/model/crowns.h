// Trees. The smoothed canopy is parted into lobes, each all that climbs to one top. A lobe becomes
// an ellipsoid of its own height and spread, and those that lean on a higher one share its trunk.
#pragma once

#include "viewer/model/site.h"

/// Sets `foliage`.
void hg_plant_trees(hg_site *site);
