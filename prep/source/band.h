// Which band of a file holds its heights, and what its numbers mean.
#pragma once

#include "prep/source/source.h"

#include <gdal.h>

/// Rejects the source when none does.
bool hg_choose_band(GDALDatasetH dataset, hg_source *source);

/// Sets the source's decoding. Its CRS is known by now.
void hg_read_band_header(GDALDatasetH dataset, const hg_source_overrides *overrides,
                         hg_source *source);
