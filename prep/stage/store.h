// A stage that makes all its cells at once, and keeps them between the pass that finds their range
// and the one that writes them. A large map waits in nameless files, so memory does not follow the
// area.
#pragma once

#include "prep/stage/scan.h"

/// Keeps those `bands`, which include the marks. The files lie in the folder of the path `beside`,
/// which it borrows. NULL on failure. The result is quickest to read in whole rows.
hg_raster *hg_store(hg_raster *input, hg_bands bands, hg_scan_plan plan, const char *beside,
                    hg_statistics *statistics, hg_error *error);

bool hg_has_room_beside(const char *path, size_t bytes);
