// What a tile's planes are made from: its cells, with a margin of its neighbours'.
#pragma once

#include "viewer/terrain/neighbours.h"

enum {
    HG_APRON = 8, ///< cells around a tile that its planes hold too, for shaders to look aside
    HG_SLOT = HG_TILE + 2 * HG_APRON,
    HG_MARGIN = HG_APRON + 64, ///< cells around a tile that the makers of planes may look at
    HG_WINDOW = HG_TILE + 2 * HG_MARGIN,
};

_Static_assert((int)HG_WINDOW == HG_SITE, "a window is the site of its model");

/// All else that decides a plane.
typedef struct {
    double cell_m[2]; ///< of level 0
    double range_m;
    double exaggeration;
    double sun_azimuth_deg, sun_altitude_deg;
    double min_m;
} hg_plane_settings;

typedef struct {
    const hg_tile_samples *own;
    hg_neighbours neighbours;
    hg_plane_settings settings;
    /// At the tile's first cell, in rows of HG_WINDOW. Columns and rows run from -HG_MARGIN.
    const uint16_t *samples;
    const uint8_t *kinds;
    /// As in hg_model_output; NULL without a model. The peaks are there only with a new model.
    uint16_t *tops, *peaks;
} hg_plane_input;

/// The place of a cell in `samples` and `kinds`.
static inline ptrdiff_t hg_window_at(int x, int y) {
    return (ptrdiff_t)y * HG_WINDOW + x;
}

/// Like `samples`, of the surface that is drawn.
static inline const uint16_t *hg_drawn_samples(const hg_plane_input *input) {
    return input->tops ? input->tops + hg_window_at(HG_MARGIN, HG_MARGIN) : input->samples;
}

/// Fills in `samples` and `kinds`, and returns the block that holds them, for free().
void *hg_open_window(hg_plane_input *input);
