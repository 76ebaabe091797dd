// All that is drawn: the map, its drape and its look.
#pragma once

#include "viewer/scene/drape.h"
#include "viewer/scene/look.h"
#include "viewer/terrain/load.h"

/// Borrows its texts.
typedef struct {
    const char *path;
    hg_field_overrides overrides;
    const char *drape; ///< or NULL
    hg_look look;
} hg_scene_settings;

typedef struct {
    char *path;
    char *title;                ///< the name of the file, or of the pyramid's folder
    hg_scene_settings settings; ///< as it was opened
    hg_field field;
    hg_height_summary heights;
    hg_drape drape; ///< the user's, or else the photo of a single heightmap
    hg_look look;   ///< its ramp is never NULL
    bool has_classes, has_photo;
    bool hides_photo; ///< for a ramp that the user chose
    hg_ramp ramp;
    hg_ramp_span span;
} hg_scene;

bool hg_scene_open(hg_scene_settings settings, hg_scene *scene, hg_error *error);
void hg_scene_free(hg_scene *scene);

/// Of a single heightmap whose sidecar names one. The caller frees it.
char *hg_scene_photo_path(const hg_scene *scene);

/// Borrows the name.
bool hg_scene_set_ramp(hg_scene *scene, const char *name, hg_error *error);

/// Suits the map and the drape to textures of that size, which hold so many tiles. It gives notice
/// of what that costs.
void hg_scene_fit_textures(hg_scene *scene, int max_side, int most_tiles);

/// The map with its solid edge, in the viewer's space.
void hg_scene_box(const hg_scene *scene, hg_vector *low, hg_vector *high);

/// How far the solid edge reaches below the lowest cell, and below the low end of the range.
double hg_scene_plinth_thickness_m(const hg_scene *scene);
double hg_scene_plinth_m(const hg_scene *scene);

/// True when the map has what it takes for walls and trees. Otherwise the style `model` changes
/// only the light.
bool hg_scene_has_model(const hg_scene *scene);

static inline bool hg_scene_has_daylight(const hg_scene *scene) {
    return scene->look.style == HG_MODEL && hg_traces_rays(scene->look.renderer);
}

static inline bool hg_scene_shows_model(const hg_scene *scene) {
    return hg_scene_has_daylight(scene) && hg_scene_has_model(scene);
}

bool hg_scene_shows_photo(const hg_scene *scene);

/// A map of no more tiles than this, in all its levels, is drawn whole and at full detail.
int hg_scene_whole_tiles(const hg_scene *scene);

/// True when some cells have no class, and are fine enough to tell trees by their roughness.
bool hg_scene_guesses_trees(const hg_scene *scene);

/// True when it can tell walls and trees, by classes or by guessing.
bool hg_scene_can_show_city(const hg_scene *scene);

/// A repeated drape covers nothing higher than this.
double hg_scene_drape_top_m(const hg_scene *scene);

/// True when the drape is opaque, and covers every height.
bool hg_scene_drape_hides_ramp(const hg_scene *scene);

/// How often the drape fits across the map, and down it.
void hg_scene_drape_repeats(const hg_scene *scene, double repeats[2]);

/// The distance over which haze takes most of a colour.
double hg_scene_haze_m(const hg_scene *scene);
