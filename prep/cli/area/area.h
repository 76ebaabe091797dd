// The areas that a run is asked for.
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "common/raster/box.h"
#include "prep/source/geo/crs.h"
#include "prep/stage/polygons.h"

typedef struct {
    char *name;        ///< NULL for the one area of a plain run
    char *origin;      ///< such as "sites.csv, line 4", or NULL
    char *problem;     ///< why it cannot be made, or NULL
    const hg_crs *crs; ///< NULL until the input's is known
    hg_box box;        ///< a single point when the size comes from --size
    bool is_point;
    double *hull; ///< x values, then y values; or NULL
    int hull_count;
    void *shape;      ///< the OGRGeometryH of a feature, or NULL
    hg_polygons kept; ///< in the output's CRS, once the shape is placed; see shape.h
} hg_area;

/// Empty for "all of the input".
typedef struct {
    hg_area *items;
    int count;
    hg_area clip; ///< what all of them are cut to; else all zero
} hg_area_list;

/// What the area is cut to, or NULL. The area may be NULL too.
static inline const hg_polygons *hg_kept_of(const hg_area *area) {
    return area && area->kept.point_count > 0 ? &area->kept : NULL;
}

void hg_area_list_free(hg_area_list *areas);

/// True when its CRS is in degrees, and its coordinates cannot be.
bool hg_area_misfits_its_crs(const hg_area *area);

/// The smallest box in `crs` that holds the area.
bool hg_area_box(const hg_area *area, const double size_m[2], const hg_crs *crs, hg_box *box,
                 hg_error *error);
