// What the districts of the town are made of. Coordinates are metres from the town's centre.
#pragma once

#include "data/town/town.h"

#define HG_OLD_TOWN_M 342.0 ///< radius

void hg_flood(hg_spot *spot);
void hg_build(hg_spot *spot, double top_m, hg_cover cover);

/// A crown `away_m` from the spot. `luck`, from 0 to 1, sets its size.
void hg_plant(hg_spot *spot, double away_m, double luck);

/// One tree in each square of `spacing_m`, with that chance.
void hg_plant_grove(hg_spot *spot, uint32_t seed, double x, double y, double spacing_m,
                    double chance);

void hg_old_town(hg_spot *spot, uint32_t seed, double x, double y);
void hg_outskirts(hg_spot *spot, uint32_t seed, double x, double y);
