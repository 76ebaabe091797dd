// Which photos a run has, and at what size each output gets them.
#pragma once

#include "prep/cli/targets.h"

/// Those that the user named, and under them those of the heightmaps that are read.
bool hg_open_photos(hg_job *job, hg_error *error);

/// The photo of one output, or NULL when none lies there. The caller releases it.
hg_raster *hg_photo_raster(const hg_job *job, const hg_target *target);

/// Likewise of all of a pyramid's level 0, with 1, 2 or 4 pixels along a cell.
hg_raster *hg_pyramid_photo(const hg_job *job, const hg_target *target, int *scale);
