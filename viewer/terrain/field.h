// A map as a pyramid of tiles, of which some are in memory. A single heightmap has them all there,
// and one level unless it is large. Only one thread at a time may use a field.
//
// The viewer's own space is in metres from the map's south-west corner, with z the elevation times
// the exaggeration. Map coordinates appear only where the user types or reads them.
#pragma once

#include "viewer/terrain/tile_samples.h"
#include "viewer/terrain/vector.h"

/// The tiles in memory: a cache, which changes under a field that is const.
typedef struct hg_shelf hg_shelf;

typedef struct {
    hg_sidecar sidecar; ///< the pyramid's, with the range and cell size that the user stated
    hg_pyramid pyramid; ///< without a folder for a single heightmap
    int levels;         ///< in use; the tiles of the last are always in memory
    hg_shelf *shelf;
} hg_field;

/// Takes over the pyramid. It has one level so far, and no tile in memory.
hg_field hg_field_create(hg_pyramid pyramid);
void hg_field_free(hg_field *field);

static inline double hg_field_width_m(const hg_field *field) {
    return field->sidecar.width * field->sidecar.cell_size_m[0];
}

static inline double hg_field_depth_m(const hg_field *field) {
    return field->sidecar.height * field->sidecar.cell_size_m[1];
}

static inline double hg_field_side_m(const hg_field *field) {
    return fmax(hg_field_width_m(field), hg_field_depth_m(field));
}

static inline double hg_field_range_m(const hg_field *field) {
    return field->sidecar.max_height_m - field->sidecar.min_height_m;
}

static inline double hg_field_metres(const hg_field *field, double sample) {
    return field->sidecar.min_height_m + sample / UINT16_MAX * hg_field_range_m(field);
}

/// The tiles that exist, in all levels that are in use.
int hg_field_tile_count(const hg_field *field);

/// True when some tile does not exist, as it lies wholly outside the input.
bool hg_field_has_gaps(const hg_field *field);

/// NULL when it is not in memory.
hg_tile_samples *hg_field_tile(const hg_field *field, hg_tile tile);

/// Counts one more user of a tile, and returns it. A new one is taken over, or gives way to its
/// twin. A tile leaves memory with its last user.
hg_tile_samples *hg_field_hold(const hg_field *field, hg_tile_samples *samples);
void hg_field_release(const hg_field *field, hg_tile_samples *samples);

/// Holds a tile until a number of others have been kept.
void hg_field_keep_a_while(const hg_field *field, hg_tile_samples *samples);

/// True for a tile that exists, and has not failed to load.
bool hg_field_offers(const hg_field *field, hg_tile tile);

/// Warns that a tile failed to load. It is not tried again.
void hg_field_give_up(const hg_field *field, hg_tile tile, const hg_error *cause);
int hg_field_lost_count(const hg_field *field);

/// The kinds in all tiles that were ever in memory, and in the gaps.
hg_kinds hg_field_kinds(const hg_field *field);

/// The tile of level 0 at a point, or nearest to it.
hg_tile hg_field_tile_at(const hg_field *field, double x_m, double y_m);

/// Reads full detail within so many cells of a point, and waits for it. False when there was
/// nothing to read.
bool hg_field_fetch(const hg_field *field, double x_m, double y_m, int reach_cells);

/// The finest level that is in memory at a point. Heights and kinds come from that.
int hg_field_level_at(const hg_field *field, double x_m, double y_m);

/// The bilinear surface in true metres. Past the outer cell centres it goes on level.
double hg_field_height_m(const hg_field *field, double x_m, double y_m);

/// HG_KIND_OUTSIDE off the map too.
int hg_field_kind_at(const hg_field *field, double x_m, double y_m);

/// Copies the samples and kinds of level 0, north row first. Either may be NULL.
void hg_field_copy(const hg_field *field, uint16_t *samples, uint8_t *kinds);

/// Between the viewer's space and map coordinates with true metres.
hg_vector hg_field_from_map(const hg_field *field, hg_vector point, double exaggeration);
hg_vector hg_field_to_map(const hg_field *field, hg_vector point, double exaggeration);
