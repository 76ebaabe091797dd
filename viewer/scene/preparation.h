// Runs hoogte-prep on what the viewer cannot read itself, into prep's cache. So the viewer needs no
// GDAL. Prep's notes, its error and its progress bar go to the same standard error.
#pragma once

#include "common/base/text.h"

/// False when each is a pyramid, a PNG or raw heightmap, or a file that is not there.
bool hg_needs_preparation(const hg_text_list *inputs);

/// Refuses several finished maps, which are more often a slip than the tiles of one.
bool hg_check_inputs(const hg_text_list *inputs, hg_error *error);

typedef struct hg_preparation hg_preparation;

/// `page` is the web page that will show the map, or NULL. A map that is too large to go inside it
/// becomes a pyramid beside it, since the cache is no place to host from. NULL on failure.
hg_preparation *hg_start_preparation(const hg_text_list *inputs, const char *page, hg_error *error);

/// Never waits. True while it runs.
bool hg_is_preparing(hg_preparation *preparation);

/// From 0 to 1.
double hg_prepared_share(const hg_preparation *preparation);

/// Such as "Preparing dsm.tif: 40%". The caller frees it.
char *hg_describe_preparation(const hg_preparation *preparation);

/// The error that prep has printed, or NULL.
const char *hg_preparation_failure(const hg_preparation *preparation);

/// Waits for it and releases it. Returns the map's path, which the caller frees, or NULL.
char *hg_finish_preparation(hg_preparation *preparation, hg_error *error);

/// Stops and releases it. NULL is fine.
void hg_cancel_preparation(hg_preparation *preparation);
