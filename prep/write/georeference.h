// Where a heightmap lies, in GDAL's terms.
#pragma once

#include "common/format/sidecar.h"
#include "prep/source/geo/crs.h"

/// The .aux.xml from which GDAL and QGIS take a PNG's CRS, position and scale. The caller frees it.
char *hg_aux_xml(const hg_sidecar *sidecar, const hg_crs *crs);
