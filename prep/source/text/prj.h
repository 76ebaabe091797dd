// The CRS in the .prj beside a text grid.
#pragma once

#include <gdal.h>

/// In the letter case that exists, if one does. Free it.
char *hg_prj_path(const char *grid_path);

/// Gives the dataset that CRS, if there is one. A grid in arc seconds gets `affine` in degrees.
void hg_apply_prj(const char *grid_path, GDALDatasetH dataset, double affine[6]);
