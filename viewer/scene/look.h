// How the map is drawn.
#pragma once

#include "common/format/ramp.h"

typedef enum { HG_TESS, HG_TRACE, HG_CLASSIC, HG_STRIPS, HG_RENDERER_COUNT } hg_renderer_kind;

/// By hg_renderer_kind, ending with NULL.
extern const char *const hg_renderer_names[];

typedef enum { HG_MODEL, HG_SURVEY } hg_style;

/// By hg_style, ending with NULL.
extern const char *const hg_style_names[];

#define HG_MIN_DETAIL 0.125
#define HG_MAX_DETAIL 8.0
#define HG_MIN_EXAGGERATION 0.01
#define HG_MAX_EXAGGERATION 1000.0

typedef struct {
    hg_renderer_kind renderer;
    hg_style style;
    bool has_style; ///< otherwise the scene picks one that suits the map
    double detail, exaggeration;
    const char *ramp; ///< a name or a path; NULL suits the map
    double noise;
    double drape_repeat_m; ///< 0 lays the drape over the map once
    double sun_azimuth_deg, sun_altitude_deg;
    bool shows_wireframe;
} hg_look;

hg_look hg_default_look(void);

static inline bool hg_traces_rays(hg_renderer_kind kind) {
    return kind == HG_TESS || kind == HG_TRACE;
}

static inline bool hg_needs_tessellation(hg_renderer_kind kind) {
    return kind == HG_TESS || kind == HG_CLASSIC;
}
