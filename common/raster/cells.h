// A rectangle of cells in memory, with a plane for each band.
#pragma once

#include "common/raster/grid.h"

/// Among heights, NaN marks a hole and this marks a cell that no input covers.
#define HG_NO_INPUT INFINITY

static inline bool hg_is_measured(float height_m) {
    return fabsf(height_m) < INFINITY;
}

/// What a cell of a mask says. These values are the file format.
typedef enum { HG_MEASURED, HG_FILLED, HG_WATER, HG_OUTSIDE, HG_MARK_COUNT } hg_mark;

/// What stands in a cell. A cell outside the input, or of a map without classes, has none.
typedef enum {
    HG_CLASS_NONE,
    HG_CLASS_GROUND,
    HG_CLASS_BUILDING,
    HG_CLASS_TREE,
    HG_CLASS_WATER,
    HG_CLASS_BRIDGE,
    HG_CLASS_OTHER, ///< cars, boats, fences
    HG_CLASS_COUNT
} hg_class;

/// sRGB, which is already multiplied by how much of the pixel the photo covers.
typedef struct {
    uint8_t rgb[3], cover;
} hg_colour;

/// Of a resampled cell, how much was filled and how much is water, out of HG_WHOLE_SHARE.
typedef struct {
    uint8_t filled, water;
} hg_shares;
enum { HG_WHOLE_SHARE = UINT8_MAX };

typedef enum {
    HG_HEIGHTS,
    HG_GROUND,
    HG_COLOURS,
    HG_SHARES,
    HG_MARKS,
    HG_CLASSES,
    HG_BELOW,
    HG_BAND_COUNT
} hg_band;

/// A bit for each hg_band.
typedef unsigned hg_bands;
enum { HG_HEIGHTS_ONLY = 1 << HG_HEIGHTS, HG_MARKED_HEIGHTS = HG_HEIGHTS_ONLY | 1 << HG_MARKS };

typedef struct {
    hg_rect rect;
    /// North row first; NULL for a band that is left out.
    union {
        void *planes[HG_BAND_COUNT];
        struct {
            float *heights_m;
            float *ground_m;    ///< the ground or water under each cell, on the scale of its height
            hg_colour *colours; ///< of a photo, which is a raster of its own
            hg_shares *shares;
            uint8_t *marks;   ///< hg_mark
            uint8_t *classes; ///< hg_class
            uint8_t *below;   ///< hg_class: whether that is ground or water. It is not resampled
        };
    };
} hg_cells;

static inline bool hg_has_band(hg_bands bands, hg_band band) {
    return bands >> band & 1;
}

size_t hg_cell_bytes(hg_bands bands);
hg_bands hg_bands_of(const hg_cells *cells);

/// The planes one after another in `memory`, which has hg_cell_bytes for each cell.
hg_cells hg_cells_in(void *memory, hg_rect rect, hg_bands bands);

/// Likewise in the same allocation as the result, which free() releases.
hg_cells *hg_cells_create(hg_rect rect, hg_bands bands);

/// Makes every cell one that no input covers.
void hg_cells_clear(const hg_cells *cells);

/// Copies the cells and bands that the two have in common.
void hg_cells_copy(const hg_cells *from, const hg_cells *to);
