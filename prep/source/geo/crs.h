// Horizontal coordinate systems. Equal systems are the same pointer, valid until hg_crs_free_all.
// NULL stands for "not known".
#pragma once

#include "common/base/error.h"

typedef struct {
    char *name; ///< "EPSG:28992", or WKT when it has no code
    char *title;
    char *wkt;
    bool is_geographic;
    bool keeps_scale; ///< its projection is true to within a fraction of a percent
    double unit_m;    ///< of its axes, unless it is geographic
} hg_crs;

/// From a code, WKT or a PROJ string. Failure is a wrong call.
const hg_crs *hg_crs_parse(const char *text, hg_error *error);

/// From an OGRSpatialReferenceH, which may be NULL. Sets `*z_unit_m` when it has a vertical part.
const hg_crs *hg_crs_from_gdal(void *reference, double *z_unit_m);

void hg_crs_free_all(void);
