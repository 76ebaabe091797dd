// For each cell, the sample below which a point there is in shadow.
//
// One sweep away from the sun carries the shadow's height along parallel lines. The lines keep
// their own heights, and are blended only when a cell is written, so a long shadow does not fade.
// viewer/web/maps.js does the same in the browser.
#pragma once

#include "viewer/scene/look.h"
#include "viewer/terrain/field.h"

typedef struct {
    int width, height;
    int stride; ///< map cells in one of these; above 1 for very large maps
    uint16_t *samples;
} hg_shadow_map;

/// The caller frees the samples.
hg_shadow_map hg_cast_shadows(const hg_field *field, const hg_look *look);
