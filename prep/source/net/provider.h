// What --source names: a service, as a JSON file describes it. docs/downloads.md has the fields,
// and data/sources the ones that are built in.
#pragma once

#include "common/base/text.h"
#include "prep/source/geo/crs.h"
#include "prep/source/net/http.h"

typedef enum { HG_BY_WCS, HG_BY_NAME, HG_BY_WMS } hg_protocol;

enum { HG_MAX_TILE_SIDE = 10000 }; ///< in cells
enum { HG_SURFACE_NAMES, HG_TERRAIN_NAMES, HG_MODEL_COUNT };
enum { HG_PHOTO_NAMES = HG_SURFACE_NAMES };

/// One version at one cell size.
typedef struct {
    char *version; ///< such as "AHN6 2025"; may be empty
    double cell;   ///< in units of the CRS
    /// Of coverages or layers, or patterns of files to try in turn. Empty for a model that the
    /// source lacks.
    hg_text_list names[HG_MODEL_COUNT];
} hg_edition;

/// Owns its texts.
typedef struct {
    hg_protocol protocol;
    char *label; ///< the built-in name, or the file
    char *title, *credit, *address;
    char *unit, *variable, *caveat; ///< each may be NULL
    char *cache_prefix;             ///< of its files in the cache
    const hg_crs *crs;
    hg_box extent;
    double square, origin[2]; ///< the side of the squares that it is asked for, and a corner
    bool is_named_by_north;
    double nodata; ///< besides what a file states; or NaN
    bool has_no_holes;
    int missing_status; ///< that means what 404 does
    bool is_missing_sea;
    hg_edition *editions; ///< newest first
    int edition_count;
} hg_provider;

/// A built-in name or a file. Release the provider whether or not this succeeds.
bool hg_provider_open(const char *name, hg_provider *provider, hg_error *error);

/// Likewise, from the text of a user's file.
bool hg_provider_parse(const char *text, const char *path, hg_provider *provider, hg_error *error);

void hg_provider_free(hg_provider *provider);

/// Borrows the provider's texts.
hg_service hg_provider_service(const hg_provider *provider);

/// Roughly; degrees count as on the equator.
double hg_provider_unit_m(const hg_provider *provider);

double hg_finest_cell(const hg_provider *provider);

/// The largest of its cells that is no larger than `limit`, or else the finest.
double hg_cell_within(const hg_provider *provider, double limit);
