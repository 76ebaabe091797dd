// Heights from one vertical datum to another.
#pragma once

#include "common/raster/grid.h"
#include "prep/source/geo/crs.h"

#include <proj.h>

enum { HG_SHIFT_SIDE = 33 };

/// What to add, at points that span a raster evenly. A geoid is smooth between them.
typedef struct {
    int width, height; ///< of the raster
    float offsets_m[HG_SHIFT_SIDE][HG_SHIFT_SIDE];
} hg_datum_shift;

/// Slow to set up, so one serves many rasters. All zero is a new one.
typedef struct {
    const hg_vertical *from, *to;
    PJ_CONTEXT *context;
    PJ *operation;
} hg_datum_converter;

/// For a raster with that geotransform and size. NULL when PROJ knows no way, or lacks the grid
/// that it needs. The caller frees it.
hg_datum_shift *hg_find_datum_shift(hg_datum_converter *converter, const hg_vertical *from,
                                    const hg_vertical *to, const double affine[6], int width,
                                    int height);
void hg_datum_converter_free(hg_datum_converter *converter);

void hg_shift_datum(const hg_datum_shift *shift, hg_rect rect, float *heights_m);
