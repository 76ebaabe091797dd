// Finds the depth and the elevation behind each pixel. This is where the four renderers differ;
// they share all shading.
#pragma once

#include "viewer/render/geometry.h"
#include "viewer/render/walk_pass.h"
#include "viewer/scene/patches.h"
#include "viewer/scene/scene.h"

typedef struct {
    bool is_software;
    hg_hull shape; ///< of the hull in the last frame
    hg_geometry hull, walls, classic, strips;
    GLuint counter; ///< of the last frame's triangles
    hg_target starts, hits;
} hg_hits_pass;

/// Forgets the last map.
void hg_hits_pass_unload(hg_hits_pass *pass);

/// Ends with `shader`, or without one keeps the hits. A renderer that traces lets it do the walk,
/// which spares a pass; for the others it finds the hits bound to their unit.
bool hg_hits_pass_draw(hg_hits_pass *pass, const hg_scene *scene, hg_leaves leaves,
                       const hg_view *view, const hg_walker *shader, hg_error *error);

/// Draws the edges of the same triangles over the current target, which must have a depth buffer.
bool hg_hits_pass_draw_wires(hg_hits_pass *pass, const hg_scene *scene, hg_error *error);

/// Metres, bottom row first, NaN for sky. A frame that was drawn smaller is enlarged. The caller
/// frees them.
float *hg_hits_pass_elevations(const hg_hits_pass *pass, int width_px, int height_px);
