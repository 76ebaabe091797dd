// The scene on the GPU. Each texture stays bound to its own unit.
#pragma once

#include "viewer/render/atlas.h"
#include "viewer/scene/camera.h"
#include "viewer/scene/scene.h"

typedef struct {
    GLuint drape, ramp;
    const char *ramp_name; ///< of what is in `ramp`
    int most_tiles;        ///< that the GPU can hold
    int tile_count;        ///< of the whole map
    bool is_whole;         ///< it is drawn at full detail everywhere
    hg_plane_set planes;
    hg_atlas atlas;
    int slots;
    double cell_per_m; ///< of the last selection
    hg_stream *stream; ///< NULL until the first view
} hg_map_textures;

/// The last map must have been unloaded.
void hg_map_textures_load(hg_map_textures *textures, hg_scene *scene, int max_side_px,
                          bool needs_picture);

/// Ends the work on the map's tiles, so that the scene can be freed.
void hg_map_textures_unload(hg_map_textures *textures);

/// Follows the view and the look. For the last two, see hg_wishes.
hg_stream_news hg_map_textures_update(hg_map_textures *textures, const hg_scene *scene,
                                      const hg_view *view, const hg_tile *extra, double patience_s);
