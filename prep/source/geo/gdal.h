// GDAL's global state: drivers, limits, network access and error messages.
#pragma once

#include <cpl_http.h>
#include <stdbool.h>

/// Call once, before any other use of GDAL. It starts with the network shut.
void hg_gdal_start(void);

/// For an input that is a URL. Until then, not even a file that refers to one reaches the network.
void hg_gdal_allow_network(void);

/// CPLHTTPFetch, for a request that the user asked for.
CPLHTTPResult *hg_gdal_fetch(const char *url, char **options);

/// Forgets this thread's messages.
void hg_gdal_reset(void);

/// The first failure that GDAL reported on this thread since the reset. It is the nearest to the
/// cause.
const char *hg_gdal_message(void);
bool hg_gdal_has_failed(void);

/// A local path in a form that GDAL cannot take for a URL or a connection string. Free it.
char *hg_gdal_local_path(const char *path);
