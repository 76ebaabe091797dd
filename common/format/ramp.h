// Colour by elevation, for the viewer, previews and meshes alike.
#pragma once

#include "common/format/sidecar.h"

enum { HG_RAMP_SIZE = 256 };

/// The built-in ramps, from data/ramps. Ends with NULL.
extern const char *const hg_ramp_names[];

extern const uint8_t hg_water_colour[3];

/// Beside a ramp that is centred, in which blue means growth.
extern const uint8_t hg_still_water_colour[3];

/// Of the cells of a change that one of its surveys did not measure, whose class is "other".
extern const uint8_t hg_unmeasured_colour[3];

typedef struct {
    uint8_t colours[HG_RAMP_SIZE][3]; ///< sRGB, low to high
    /// Where most of a map's heights end, from 0 to 1; 0 for a ramp that is linear in height. A
    /// few towers would otherwise leave all the houses in one colour.
    float knee;
    bool is_centred; ///< its middle is 0 m
} hg_ramp;

/// A built-in ramp by name, or an n x 1 PNG by path.
bool hg_ramp_load(const char *name, hg_ramp *ramp, hg_error *error);

/// "city", "terrain" for a landscape, or "change".
const char *hg_default_ramp_name(const hg_sidecar *sidecar);

/// What the numbers of a legend are, such as "metres above ground".
const char *hg_height_unit(const hg_sidecar *sidecar);

typedef struct {
    float min_m, floor_m, ceiling_m, max_m; ///< nearly all heights lie from floor to ceiling
} hg_height_summary;

/// Passes over what is no height.
hg_height_summary hg_summarize_heights(const float *heights_m, size_t count);

/// The heights at a ramp's start, knee and end, which rise strictly.
typedef struct {
    float low_m, knee_m, high_m, knee;
} hg_ramp_span;

hg_ramp_span hg_ramp_span_of(const hg_ramp *ramp, hg_height_summary heights);

/// From a height to a place on the ramp, from 0 to 1, and back.
float hg_ramp_position(hg_ramp_span span, float height_m);
float hg_ramp_height(hg_ramp_span span, float position);

const uint8_t *hg_ramp_colour(const hg_ramp *ramp, float position);
