// The uniform block of shaders/frame.glsl, which explains the fields and grid space.
#pragma once

#include "viewer/scene/camera.h"
#include "viewer/scene/scene.h"

#include <cglm/types.h>

typedef struct {
    mat4 clip_from_grid;
    vec4 origin, origin_per_x, origin_per_y;
    vec4 ray, ray_per_x, ray_per_y;
    vec3 forward;
    float guess_px_m;
    vec2 map_corner, map_cells, last_page, cell_m;
    float min_m, range_m, top, plinth;
    vec3 sun;
    float noise;
    vec4 ramp_span;
    vec2 pixel_m;
    float is_city, haze_m;
    vec2 drape_corner, drape_per_cell;
    float drape_px_per_m, drape_top_m, detail;
    float cell_per_m, index;
} hg_frame_uniforms;

/// With `is_whole`, the map is drawn at full detail everywhere.
void hg_describe_scene(const hg_scene *scene, bool is_whole, hg_frame_uniforms *frame);

/// `jitter_px` shifts the picture by part of a pixel.
void hg_describe_view(const hg_scene *scene, const hg_view *view, const double jitter_px[2],
                      hg_frame_uniforms *frame);
