// Seeded randomness that is a function of place, so that any part of the town can be made alone.
#pragma once

#include <stdint.h>

/// From 0 up to 1.
double hg_random(uint32_t seed, int x, int y);

/// Smooth, from 0 to 1, with features about one unit wide.
double hg_noise(uint32_t seed, double x, double y);
