// A heightmap in memory.
//
// The viewer's own space is in metres from the map's south-west corner, with z the elevation times
// the exaggeration. Map coordinates appear only where the user types or reads them.
#pragma once

#include "common/format/sidecar.h"
#include "viewer/terrain/vector.h"

/// Values in a field's mask, chosen so that a GPU can blend them.
enum { HG_MASK_OUTSIDE = 0, HG_MASK_LAND = 128, HG_MASK_WATER = 255 };

typedef struct {
    hg_sidecar sidecar; ///< its size and range are true to the samples as they are here
    uint16_t *samples;  ///< north row first; the range spans 0 to 65535
    uint8_t *mask;      ///< or NULL
    bool has_outside;   ///< the mask cuts cells away
} hg_field;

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

/// The lowest sample and the highest.
void hg_field_extremes(const hg_field *field, int extremes[2]);

/// The bilinear surface in true metres. Past the outer cell centres it goes on level.
double hg_field_height_m(const hg_field *field, double x_m, double y_m);

/// HG_MASK_OUTSIDE off the map too.
int hg_field_mask_at(const hg_field *field, double x_m, double y_m);

/// Between the viewer's space and map coordinates with true metres.
hg_vector hg_field_from_map(const hg_field *field, hg_vector point, double exaggeration);
hg_vector hg_field_to_map(const hg_field *field, hg_vector point, double exaggeration);

/// Averages the field down until no side is longer than `max_side`. False when none was.
bool hg_field_reduce(hg_field *field, int max_side);
