// Heights from GeoTIFFs that a server holds by name. Only the blocks or strips in use are fetched.
#pragma once

#include "prep/source/net/cutout.h"

/// Brings the order into the cache, and only after decoding all of it. Where there is no such
/// file, it sets `*is_missing` and leaves the reason in `error`. See hg_remote_files_start.
bool hg_fetch_tile(const hg_order *order, const char *name, const char *stem, bool *is_missing,
                   hg_error *error);

/// Fails unless the server gives the start of that file.
bool hg_check_tile_is_served(const hg_provider *provider, const char *name, hg_error *error);
