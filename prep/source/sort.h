// Settles for each usable source whether it is surface or terrain, from all names together, and
// from the heights where names say nothing.
#pragma once

#include "prep/source/source.h"

/// Afterwards every usable source is HG_MODEL_SURFACE or HG_MODEL_TERRAIN. Real doubt is a wrong
/// call. `wanted` may be NULL.
bool hg_sort_models(const hg_source_list *all, const hg_height_kind *wanted, hg_error *error);
