// Horizontal coordinate systems. Equal systems are the same pointer, valid until hg_crs_free_all.
// NULL stands for "not known".
#pragma once

#include "common/base/error.h"
#include "common/raster/box.h"

typedef struct hg_crs {
    char *name; ///< "EPSG:28992", or WKT when it has no code
    char *title;
    char *wkt;
    bool is_geographic;
    bool keeps_scale;            ///< its projection is true to within a fraction of a percent
    double unit_m;               ///< of its axes, unless it is geographic
    double radius_m, flattening; ///< of the body that it maps
    bool is_on_earth;
    hg_box home; ///< the longitudes and latitudes that it is meant for; no area when not known
} hg_crs;

/// What a CRS says of heights. Valid until hg_crs_free_all.
typedef struct {
    char *datum;   ///< its name, or empty
    char *wkt;     ///< of the whole CRS
    double unit_m; ///< negative for depths; 0 when not stated
} hg_vertical;

/// From a code, WKT or a PROJ string. Failure is a wrong call.
const hg_crs *hg_crs_parse(const char *text, hg_error *error);

/// From an OGRSpatialReferenceH, which may be NULL. Sets `*vertical` when it has such a part.
const hg_crs *hg_crs_from_gdal(void *reference, const hg_vertical **vertical);

/// Likewise from the text of a .prj file.
const hg_crs *hg_crs_from_prj(const char *text, const hg_vertical **vertical);

void hg_crs_free_all(void);
