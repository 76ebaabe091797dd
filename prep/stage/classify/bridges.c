#include "prep/stage/classify/bridges.h"

#include "common/base/memory.h"
#include "common/raster/regions.h"

#include <stdlib.h>

#define LEAST_M2 6.0F
#define RAILING_M 3.0F // from the smooth part of a deck to its edge
#define TRAFFIC_M 3.0F // half of the widest gap in a deck
enum { CLEARANCE_CM = 100, RAILING_CM = 150 };

/// The rest of a deck is as good as measured ground.
HG_VECTORIZED static bool keep_raised(const int16_t *restrict above_cm, uint8_t *restrict facts,
                                      uint8_t *restrict is_deck) {
    uint8_t any = 0;
    for (size_t i = 0; i < HG_WINDOW_CELLS; i++) {
        const uint8_t is_raised = above_cm[i] > HG_RAISED_CM;
        facts[i] |= (uint8_t)((is_deck[i] & ~is_raised) * HG_FACT_SEEN);
        is_deck[i] &= is_raised;
        any |= is_deck[i];
    }
    return any;
}

/// Leaves out what is only a hole in the terrain at the edge of a quay. Returns the cells that are
/// left.
static int list_decks(const hg_scene *scene, const uint8_t *is_deck, int *cells) {
    hg_regions regions = hg_find_regions(is_deck, HG_WINDOW, HG_WINDOW);
    int *high_cells = hg_alloc_zero((size_t)regions.count, sizeof *high_cells);
    for (int i = 0; i < regions.run_count; i++) {
        const hg_stretch run = regions.runs[i];
        for (int x = run.from; x < run.to; x++) {
            high_cells[regions.region_of[i]] +=
                scene->above_cm[hg_at(x, run.y, HG_WINDOW)] > CLEARANCE_CM;
        }
    }
    int count = 0;
    for (int i = 0; i < regions.run_count; i++) {
        const hg_stretch run = regions.runs[i];
        const bool is_clear =
            (float)high_cells[regions.region_of[i]] * scene->cell_m * scene->cell_m >= LEAST_M2;
        for (int at = run.y * HG_WINDOW + run.from; at < run.y * HG_WINDOW + run.to; at++) {
            cells[count] = at;
            count += is_clear;
        }
    }
    free(high_cells);
    hg_regions_free(&regions);
    return count;
}

/// Goes outward over what is raised, but hardly higher than the deck.
static void add_railings(hg_scene *scene, int *queue, int count) {
    int16_t *deck_cm = scene->votes[0];
    for (int i = 0; i < count; i++) {
        deck_cm[queue[i]] = scene->surface_cm[queue[i]];
        scene->classes[queue[i]] = HG_CLASS_BRIDGE;
    }
    for (int distance = 0, next = 0; distance < hg_scene_cells(scene, RAILING_M); distance++) {
        for (const int end = count; next < end; next++) {
            for (size_t j = 0; j < HG_COUNT(hg_steps_aside); j++) {
                const int at = queue[next] + hg_steps_aside[j];
                const bool is_low =
                    !(scene->facts[at] & HG_FACT_MEASURED) ||
                    hg_rise_cm(deck_cm[queue[next]], scene->surface_cm[at]) < RAILING_CM;
                if (scene->classes[at] != HG_CLASS_BRIDGE && scene->classes[at] != HG_CLASS_WATER &&
                    scene->above_cm[at] > HG_RAISED_CM && is_low) {
                    scene->classes[at] = HG_CLASS_BRIDGE;
                    deck_cm[at] = deck_cm[queue[next]];
                    queue[count++] = at;
                }
            }
        }
    }
}

/// What stands in a gap of the deck would leave a hole in it when it is taken away.
HG_VECTORIZED static void add_traffic(hg_scene *scene) {
    uint8_t *mask = scene->masks[0];
    const int reach = hg_scene_cells(scene, TRAFFIC_M);
    for (size_t i = 0; i < HG_WINDOW_CELLS; i++) {
        mask[i] = scene->classes[i] == HG_CLASS_BRIDGE;
    }
    hg_scene_grow(scene, mask, reach);
    for (size_t i = 0; i < HG_WINDOW_CELLS; i++) {
        mask[i] ^= 1;
    }
    hg_scene_grow(scene, mask, reach);
    for (size_t i = HG_SCENE_FIRST; i < HG_SCENE_END; i++) {
        const bool is_raised =
            (scene->classes[i] != HG_CLASS_WATER) & (scene->classes[i] != HG_CLASS_GROUND);
        scene->classes[i] = (!mask[i] & is_raised) ? HG_CLASS_BRIDGE : scene->classes[i];
    }
}

void hg_label_bridges(hg_scene *scene, uint8_t *is_deck) {
    if (!keep_raised(scene->above_cm, scene->facts, is_deck)) {
        return;
    }
    int *queue = hg_alloc(HG_WINDOW_CELLS, sizeof *queue);
    const int count = list_decks(scene, is_deck, queue);
    if (count > 0) {
        add_railings(scene, queue, count);
        add_traffic(scene);
    }
    free(queue);
}
