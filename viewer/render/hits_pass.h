// Finds the depth and the elevation behind each pixel. This is where the four renderers differ;
// they share all shading.
#pragma once

#include "viewer/render/hull_pass.h"
#include "viewer/render/texture.h"
#include "viewer/scene/scene.h"

typedef struct {
    bool is_software;
    hg_hull_pass hull;
    hg_geometry classic, strips;
    GLuint trace, walk, edge;
    GLuint counter; ///< of triangles
    hg_target starts, hits;
} hg_hits_pass;

hg_hits_pass hg_hits_pass_create(bool is_software);
void hg_hits_pass_destroy(hg_hits_pass *pass);

/// Forgets the last map.
void hg_hits_pass_load(hg_hits_pass *pass, const hg_maxima *maxima);

/// Leaves the hits bound to their unit.
bool hg_hits_pass_draw(hg_hits_pass *pass, const hg_scene *scene, const hg_view *view,
                       hg_error *error);

/// Draws the edges of the same triangles over the current target, which must have a depth buffer.
bool hg_hits_pass_draw_wires(hg_hits_pass *pass, const hg_scene *scene, hg_error *error);

/// In the last frame. Waits for the GPU.
unsigned hg_hits_pass_triangles(const hg_hits_pass *pass);

/// Metres, bottom row first, NaN for sky. The caller frees them.
float *hg_hits_pass_elevations(const hg_hits_pass *pass);
