#include "prep/stage/classify/scene.h"

#include "common/base/memory.h"

#include <string.h>

#define HIGHEST_M 300.0F
#define LARGEST_M 1e6F
#define HOLE_ABOVE_M 100.0F // no line through a hole is then straight

HG_VECTORIZED static void gather_facts(const hg_fill_window *restrict w, hg_scene *restrict s) {
    const uint8_t water_mark = hg_has_band(w->labels, HG_MARKS) ? HG_WATER : HG_MARK_COUNT;
    const uint8_t *marks = hg_has_band(w->labels, HG_MARKS) ? w->marks : w->plan.kinds;
    uint8_t any = 0;
    for (size_t i = 0; i < HG_WINDOW_CELLS; i++) {
        const bool is_water = (w->plan.kinds[i] == HG_HOLE_WATER) | (marks[i] == water_mark);
        s->facts[i] =
            (uint8_t)(hg_is_measured(w->surface_m[i]) * HG_FACT_MEASURED |
                      is_water * HG_FACT_WATER | hg_is_measured(w->terrain_m[i]) * HG_FACT_SEEN |
                      (isnan(w->terrain_m[i]) ? HG_FACT_HIDDEN : 0) |
                      (w->plan.kinds[i] == HG_HOLE_SMOOTH) * HG_FACT_VOID |
                      (w->plan.kinds[i] == HG_HOLE_ROOF) * HG_FACT_GLASS);
        s->masks[0][i] = is_water;
        any |= is_water;
    }
    s->has_water = any;
}

HG_VECTORIZED static void note_shore(hg_scene *s) {
    for (size_t i = 0; i < HG_WINDOW_CELLS; i++) {
        s->facts[i] |= (uint8_t)(s->masks[0][i] * HG_FACT_SHORE);
    }
}

/// On a slope, the highest point of a cell stands above the ground at its middle.
HG_VECTORIZED static void measure(const hg_fill_window *restrict w, hg_scene *restrict s) {
    for (size_t i = HG_WINDOW; i < HG_WINDOW_CELLS - HG_WINDOW; i++) {
        const float *ground_m = w->ground_m + i;
        const float surface_m = w->surface_m[i];
        const bool is_measured = hg_is_measured(surface_m);
        const float slope_m = (fabsf(ground_m[1] - ground_m[-1]) +
                               fabsf(ground_m[HG_WINDOW] - ground_m[-HG_WINDOW])) /
                              4;
        const float top_m = is_measured ? surface_m : *ground_m + HOLE_ABOVE_M;
        const float above_m = is_measured ? surface_m - *ground_m - slope_m : 0;
        s->surface_cm[i] = (int16_t)(int32_t)(100 * hg_clampf(top_m, -LARGEST_M, LARGEST_M));
        s->above_cm[i] = (int16_t)(int32_t)(100 * hg_clampf(above_m, 0, HIGHEST_M));
    }
}

HG_VECTORIZED static void measure_holes(const hg_fill_window *restrict w,
                                        const float *restrict filled_m, bool is_subtracted,
                                        hg_scene *restrict s) {
    for (int y = 0; y < HG_BLOCK; y++) {
        const size_t row = hg_window_at(0, y);
        for (size_t x = 0; x < HG_BLOCK; x++) {
            const float ground_m = w->ground_m[row + x];
            const float above_m =
                filled_m[hg_at(0, y, HG_BLOCK) + x] - (is_subtracted ? 0 : ground_m);
            const int16_t filled_cm = (int16_t)(int32_t)(100 * hg_clampf(above_m, 0, HIGHEST_M));
            const int16_t measured_cm = s->above_cm[row + x];
            s->above_cm[row + x] = isnan(w->surface_m[row + x]) ? filled_cm : measured_cm;
        }
    }
}

/// A terrain that was filled beforehand has ground under flat roofs too, which then says nothing.
/// A hole under one counts for several, as a crop is flat too.
HG_VECTORIZED static void judge_terrain(hg_scene *s) {
    enum { FLAT_CM = 8 };
    int16_t highest_cm = 0;
    int balance = 0;
    for (size_t row = HG_SCENE_FIRST; row < HG_SCENE_END; row += HG_WINDOW) {
        int16_t row_balance = 0;
        for (size_t i = row; i < row + HG_WINDOW; i++) {
            const int16_t *at_cm = s->surface_cm + i;
            const uint16_t across_cm = (uint16_t)(at_cm[-1] + at_cm[1] - 2 * *at_cm + FLAT_CM);
            const uint16_t down_cm =
                (uint16_t)(at_cm[-HG_WINDOW] + at_cm[HG_WINDOW] - 2 * *at_cm + FLAT_CM);
            const uint16_t bend_cm = across_cm > down_cm ? across_cm : down_cm;
            const int16_t above_cm = (int16_t)(s->above_cm[i] * (s->facts[i] & HG_FACT_MEASURED));
            const int16_t vote = (int16_t)((s->facts[i] & HG_FACT_HIDDEN) - 1);
            const int16_t flat_vote = (int16_t)(bend_cm < 2 * FLAT_CM ? vote : 0);
            row_balance = (int16_t)(row_balance + (above_cm > HG_TALL_CM ? flat_vote : 0));
            highest_cm = (int16_t)(s->above_cm[i] > highest_cm ? s->above_cm[i] : highest_cm);
        }
        balance += row_balance;
    }
    s->has_tall = highest_cm > HG_TALL_CM;
    s->terrain_lacks_roofs = balance > 0;
}

hg_scene *hg_scene_create(const hg_fill_window *window, const float *filled_m, bool is_subtracted,
                          float cell_m) {
    hg_scene *s = hg_alloc(1, sizeof *s);
    s->cell_m = cell_m;
    int16_t *wide[] = {s->surface_cm, s->above_cm, s->votes[0], s->votes[1]};
    uint8_t *narrow[] = {s->classes, s->masks[0], s->masks[1], s->masks[2]};
    for (size_t i = 0; i < HG_COUNT(wide); i++) {
        for (size_t first = 0; first <= HG_SCENE_END; first += HG_SCENE_END) {
            memset(wide[i] + first, 0, HG_SCENE_FIRST * sizeof **wide);
            memset(narrow[i] + first, 0, HG_SCENE_FIRST);
        }
    }
    gather_facts(window, s);
    if (s->has_water) {
        hg_scene_grow(s, s->masks[0], hg_scene_cells(s, HG_SHORE_M));
        note_shore(s);
    }
    measure(window, s);
    measure_holes(window, filled_m, is_subtracted, s);
    judge_terrain(s);
    return s;
}

int hg_scene_cells(const hg_scene *scene, float length_m) {
    return hg_max(1, (int)lrintf(length_m / scene->cell_m));
}

HG_VECTORIZED static void spread(const uint8_t *restrict from, ptrdiff_t step,
                                 uint8_t *restrict to) {
    for (ptrdiff_t i = HG_SCENE_FIRST; i < HG_SCENE_END; i++) {
        to[i] = from[i - step] | from[i] | from[i + step];
    }
}

void hg_scene_grow(hg_scene *scene, uint8_t *mask, int reach) {
    for (int done = 0, step = 0; done < reach; done += step) {
        step = hg_min(hg_min(2 * done + 1, reach - done), HG_SCENE_FIRST / HG_WINDOW);
        spread(mask, step, scene->masks[2]);
        spread(scene->masks[2], (ptrdiff_t)step * HG_WINDOW, mask);
    }
}
