// Whether a result makes sense. Where it may not, a warning names the flag that settles it.
#pragma once

#include "prep/cli/pipeline.h"

/// Fails for an output that holds nothing. `raster` has its cells; with NULL, spikes are not
/// sought.
bool hg_check_heights(const hg_run *run, const hg_target *target, hg_raster *raster,
                      const hg_statistics *found, hg_error *error);

/// Warns when a few cells set much of the range. `name` is for the message.
bool hg_check_spikes(const hg_run *run, const char *name, hg_raster *raster, const hg_frame *frame,
                     const hg_statistics *found, hg_error *error);

/// Of what shows only when an output is written: its photo, and the offset of a change.
void hg_check_product(const hg_run *run, const hg_target *target, const hg_product *product);
