// A PMTiles archive of version 3, written in one pass: the tiles go straight to the file, and the
// directories follow. The specification is spec/v3/spec.md in protomaps/PMTiles.
#pragma once

#include "common/base/json.h"
#include "common/base/staged_file.h"
#include "common/raster/box.h"

#include <stdint.h>

/// Tiles are numbered zoom by zoom, along a Hilbert curve.
uint64_t hg_pmtiles_id(int zoom, int x, int y);

typedef struct hg_pmtiles hg_pmtiles;

/// Borrows the file, which is open and empty.
hg_pmtiles *hg_pmtiles_start(hg_staged_file *file);

/// A PNG, with a higher id than the one before. A failure shows in hg_stage_check.
void hg_pmtiles_add(hg_pmtiles *archive, uint64_t id, const void *png, size_t size);

typedef struct {
    int max_zoom; ///< from 0
    hg_box bounds_deg;
    double center_deg[2];
    int center_zoom;
    json_object *metadata;
} hg_pmtiles_facts;

/// After at least one tile.
bool hg_pmtiles_finish(hg_pmtiles *archive, const hg_pmtiles_facts *facts, hg_error *error);
void hg_pmtiles_free(hg_pmtiles *archive);
