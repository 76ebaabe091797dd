// An invented Dutch town of one square kilometre: rings of canals around a church, towers to the
// north-east, dunes and sea to the west, and a polder around it. A larger area repeats it with
// other houses.
#pragma once

#include <stdbool.h>
#include <stdint.h>

/// These values are in the truth file.
typedef enum { HG_LAND, HG_OPEN_WATER, HG_BUILDING, HG_GLASS, HG_TREE, HG_AFLOAT } hg_cover;

#define HG_TOWN_M 1000.0
#define HG_WATER_LEVEL_M (-0.4)

typedef struct {
    double ground_m, top_m;
    hg_cover cover;
    bool is_bridge; ///< of what is HG_AFLOAT
} hg_spot;

/// `x` and `y` are metres from the south-west corner.
hg_spot hg_town_at(uint32_t seed, double x, double y);
