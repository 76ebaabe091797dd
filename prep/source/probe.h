// Reads a raster's header.
#pragma once

#include "prep/source/source.h"

/// Fills in what the source holds, or rejects it with the cause. Safe on several threads.
/// Only the size, position, CRS, layout and credit of a GDALDatasetH, for a file without heights.
void hg_probe_image(void *dataset, hg_source *source);

void hg_probe_source(hg_source *source, const hg_source_overrides *overrides);
