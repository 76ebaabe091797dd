#include "data/town/noise.h"

#include <math.h>

double hg_random(uint32_t seed, int x, int y) {
    uint32_t bits = seed * 0x9E3779B1U ^ (uint32_t)x * 0x85EBCA77U ^ (uint32_t)y * 0xC2B2AE3DU;
    for (int round = 0; round < 2; round++) {
        bits = (bits ^ bits >> 15) * 0x2C1B3C6DU + (uint32_t)y;
    }
    return (bits ^ bits >> 16) / 4294967296.0;
}

static double eased(double t) {
    return t * t * t * (t * (6 * t - 15) + 10);
}

double hg_noise(uint32_t seed, double x, double y) {
    const int column = (int)floor(x);
    const int row = (int)floor(y);
    double rows[2];
    for (int i = 0; i < 2; i++) {
        const double west = hg_random(seed, column, row + i);
        rows[i] = west + (hg_random(seed, column + 1, row + i) - west) * eased(x - column);
    }
    return rows[0] + (rows[1] - rows[0]) * eased(y - row);
}
