// Hoogte's own heightmaps as input. Their sidecar says more than GDAL can see.
#pragma once

#include "prep/source/source.h"

/// Sets `is_heightmap`, `sidecar`, `encoding` and `is_raw`, or rejects the source.
void hg_find_own_sidecar(hg_source *source);

/// Takes position, scale, model and mask from the sidecar, or rejects the source.
void hg_apply_own_sidecar(hg_source *source, const hg_source_overrides *overrides);

/// Reads rows of a raw heightmap, as they are stored.
bool hg_read_raw_rows(const hg_source *source, int first, int count, float *samples,
                      hg_error *error);
