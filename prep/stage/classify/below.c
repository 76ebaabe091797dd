#include "prep/stage/classify/below.h"

#include "common/base/memory.h"

#include <stdlib.h>
#include <string.h>

/// A terrain with holes would have shown the ground under a crown, so there water is likelier.
enum { WATER_STEPS_IN_HOLES = 3 };

typedef struct {
    int cells[HG_WINDOW_CELLS];
    int next, count;
} front;

static void advance(front *f, const hg_scene *scene, float *ground_m, uint8_t *below) {
    for (const int end = f->count; f->next < end; f->next++) {
        const int from = f->cells[f->next];
        const bool is_water = below[from] == HG_CLASS_WATER;
        for (size_t j = 0; j < HG_COUNT(hg_steps_aside); j++) {
            const int at = from + hg_steps_aside[j];
            if (below[at] == HG_CLASS_NONE && (is_water || !(scene->facts[at] & HG_FACT_AFLOAT))) {
                below[at] = below[from];
                ground_m[at] = is_water ? ground_m[from] : ground_m[at];
                f->cells[f->count++] = at;
            }
        }
    }
}

void hg_find_below(const hg_scene *scene, const float *surface_m, float *ground_m, uint8_t *below) {
    memset(below, HG_CLASS_GROUND, HG_WINDOW_CELLS);
    if (!scene->has_water) {
        return;
    }
    front *water = hg_alloc(2, sizeof *water);
    front *land = water + 1;
    water->next = water->count = land->next = land->count = 0;
    for (int i = HG_SCENE_FIRST; i < HG_SCENE_END; i++) {
        const hg_class class = scene->classes[i];
        if (class == HG_CLASS_WATER) {
            below[i] = HG_CLASS_WATER;
            ground_m[i] = surface_m[i];
            water->cells[water->count++] = i;
        } else if (class == HG_CLASS_GROUND || class == HG_CLASS_BUILDING ||
                   (scene->terrain_lacks_roofs && scene->facts[i] & HG_FACT_SEEN)) {
            land->cells[land->count++] = i;
        } else {
            below[i] = HG_CLASS_NONE;
        }
    }
    while (water->next < water->count) {
        for (int i = 0; i < (scene->terrain_lacks_roofs ? WATER_STEPS_IN_HOLES : 1); i++) {
            advance(water, scene, ground_m, below);
        }
        advance(land, scene, ground_m, below);
    }
    for (int i = HG_SCENE_FIRST; i < HG_SCENE_END; i++) {
        below[i] = below[i] == HG_CLASS_NONE ? HG_CLASS_GROUND : below[i];
    }
    free(water);
}
