#include "prep/stage/classify/votes.h"

#include "common/base/memory.h"

#include <string.h>

enum { VOTE = 64, MAX_BEND_CM = 4000, MAX_ROUNDS = 4 };

/// A vote that is whole at 0 and fades to nothing at `limit_cm`.
typedef struct {
    float weight;
    int16_t limit_cm;
} cue;

/// A bend is a second difference. Positive votes are for a roof.
typedef struct {
    float largest_cell_m;
    cue line;      ///< the bends along five cells in a row, in the straightest of four directions
    cue long_line; ///< likewise, of seven cells
    cue plane;     ///< the bends in all four directions
    cue ridge;     ///< the least of those
    cue smooth;    ///< the same, on a coarser scale
    cue no_dome;   ///< how far it bulges, in the direction in which it does so least
    cue round;     ///< the same, against the votes for a plane: a smooth crown has no more bend
    cue low;       ///< the height: what is low is more often a shrub than a shed
    float bias;
    float seen, hidden;      ///< by the terrain model, if that lacks the roofs
    int16_t step_cm;         ///< for each cell of distance; votes hardly cross a higher step
    int strides[MAX_ROUNDS]; ///< of the rounds in which votes spread
    bool has_facades;        ///< cells are small enough to lie on a wall
    int majority_cells;      ///< the reach of the last vote
} rules;

// Fitted to five sites at each size of cell; see docs/classes.md.
// clang-format off
static const rules all_rules[] = {
    {.largest_cell_m = 0.7F,
     .line = {2.9F, 53}, .long_line = {3.1F, 80}, .plane = {5.4F, 55}, .ridge = {0.4F, 11},
     .smooth = {1.0F, 130}, .no_dome = {0.7F, 17}, .round = {2, 24}, .low = {-1.9F, 540},
     .bias = -1.92F, .seen = -1.5F, .hidden = 0.27F,
     .step_cm = 95, .strides = {1, 2, 3, 1}, .has_facades = true, .majority_cells = 3},
    {.largest_cell_m = 1.4F,
     .line = {3.8F, 77}, .long_line = {1.9F, 110}, .plane = {0.9F, 110}, .ridge = {1.2F, 7},
     .smooth = {1.0F, 160}, .no_dome = {0, 17}, .round = {2, MAX_BEND_CM}, .low = {-1.5F, 500},
     .bias = -1.12F, .seen = -1.5F, .hidden = 0.2F,
     .step_cm = 70, .strides = {1, 2, 1}, .has_facades = true, .majority_cells = 2},
    {.largest_cell_m = INFINITY,
     .line = {3.3F, 74}, .long_line = {1.8F, 400}, .plane = {2.4F, 220}, .ridge = {2.4F, 14},
     .smooth = {1.0F, 220}, .no_dome = {0, 17}, .round = {2, MAX_BEND_CM}, .low = {0, 500},
     .bias = -1.2F, .seen = -1.7F, .hidden = 1.25F,
     .step_cm = 60, .strides = {1, 1}, .has_facades = false, .majority_cells = 1},
};
// clang-format on

static inline int16_t least(int16_t a, int16_t b) {
    return (int16_t)(a < b ? a : b);
}

static inline int16_t most(int16_t a, int16_t b) {
    return (int16_t)(a > b ? a : b);
}

static inline int16_t size_of(int16_t value) {
    const uint16_t size = (uint16_t)(value < 0 ? -value : value);
    return (int16_t)(size < MAX_BEND_CM ? size : MAX_BEND_CM);
}

static inline int16_t bulge(const int16_t *at_cm, ptrdiff_t step) {
    return (int16_t)(2 * at_cm[0] - at_cm[-step] - at_cm[step]);
}

/// A cue in whole numbers.
typedef struct {
    int16_t limit_cm, gain;
} ramp;
enum { GAIN_SHIFT = 6 };

static ramp ramp_of(cue c) {
    return (ramp){c.limit_cm, (int16_t)lrintf(c.weight * (VOTE << GAIN_SHIFT) / (float)c.limit_cm)};
}

static inline int16_t vote_of(ramp r, int16_t value_cm) {
    return (int16_t)((int16_t)(most((int16_t)(r.limit_cm - value_cm), 0) * r.gain) >> GAIN_SHIFT);
}

typedef struct {
    int16_t line, long_line, plane, ridge, dome;
} shape;

static inline shape look_along(shape s, const int16_t *at_cm, ptrdiff_t step) {
    const int16_t bend = size_of(bulge(at_cm, step));
    const int16_t wide = bulge(at_cm, 2 * step);
    const int16_t beside =
        (int16_t)(size_of(bulge(at_cm - step, step)) + size_of(bulge(at_cm + step, step)));
    return (shape){
        least(s.line, (int16_t)(bend + beside)),
        least(s.long_line, (int16_t)(bend + size_of(wide) + size_of(bulge(at_cm, 3 * step)))),
        (int16_t)(s.plane + bend), least(s.ridge, bend), least(s.dome, wide)};
}

HG_VECTORIZED static void cast_votes(const hg_scene *restrict scene, const rules *r,
                                     int16_t *restrict votes, uint8_t *restrict is_tall) {
    const ramp line = ramp_of(r->line), long_line = ramp_of(r->long_line),
               plane = ramp_of(r->plane);
    const ramp ridge = ramp_of(r->ridge), smooth = ramp_of(r->smooth);
    const ramp no_dome = ramp_of(r->no_dome), low = ramp_of(r->low), round = ramp_of(r->round);
    const int16_t bias = (int16_t)(r->bias * VOTE);
    const int16_t seen = (int16_t)(scene->terrain_lacks_roofs ? r->seen * VOTE : 0);
    const int16_t hidden = (int16_t)(scene->terrain_lacks_roofs ? r->hidden * VOTE : 0);
    for (size_t i = HG_SCENE_FIRST; i < HG_SCENE_END; i++) {
        const int16_t *at_cm = scene->surface_cm + i;
        shape s = {INT16_MAX, INT16_MAX, 0, INT16_MAX, INT16_MAX};
        s = look_along(look_along(s, at_cm, 1), at_cm, HG_WINDOW);
        s = look_along(look_along(s, at_cm, HG_WINDOW + 1), at_cm, HG_WINDOW - 1);
        const int16_t facts = scene->facts[i];
        // Water hides the ground too.
        const int16_t is_hidden = (int16_t)(facts & (HG_FACT_HIDDEN | HG_FACT_SHORE));
        const int16_t by_terrain = (int16_t)((facts & HG_FACT_SEEN) / HG_FACT_SEEN * seen +
                                             (is_hidden == HG_FACT_HIDDEN ? hidden : 0));
        const int16_t dome = most(s.dome, 0);
        const int16_t planar = (int16_t)(vote_of(line, s.line) + vote_of(long_line, s.long_line) +
                                         vote_of(plane, s.plane));
        const int16_t trust = least(vote_of(round, dome), VOTE);
        const int16_t vote =
            (int16_t)(bias + by_terrain + (int16_t)((int16_t)((planar >> 1) * trust) / (VOTE / 2)) +
                      vote_of(ridge, s.ridge) + vote_of(smooth, s.ridge) + vote_of(no_dome, dome) +
                      vote_of(low, scene->above_cm[i]));
        const int16_t above_cm = (int16_t)(scene->above_cm[i] * (facts & HG_FACT_MEASURED));
        votes[i] = (int16_t)(above_cm > HG_TALL_CM ? vote : 0);
        is_tall[i] = above_cm > HG_TALL_CM;
    }
}

/// They differ by less than the step.
static inline bool is_level(int16_t a_cm, int16_t b_cm, int16_t step_cm) {
    return (uint16_t)(b_cm + (uint16_t)(step_cm - 1 - a_cm)) < (uint16_t)(2 * step_cm - 1);
}

HG_VECTORIZED static void spread_votes(const hg_scene *restrict scene,
                                       const uint8_t *restrict is_tall,
                                       const int16_t *restrict from, ptrdiff_t step,
                                       int16_t step_cm, int16_t *restrict to) {
    enum { OVER_STEP_SHIFT = 4 };
    for (ptrdiff_t i = HG_SCENE_FIRST; i < HG_SCENE_END; i++) {
        const int16_t *at_cm = scene->surface_cm + i;
        const int16_t before = from[i - step];
        const int16_t after = from[i + step];
        const int16_t from_before =
            (int16_t)(is_level(*at_cm, at_cm[-step], step_cm) ? before
                                                              : before / (1 << OVER_STEP_SHIFT));
        const int16_t from_after =
            (int16_t)(is_level(*at_cm, at_cm[step], step_cm) ? after
                                                             : after / (1 << OVER_STEP_SHIFT));
        const int16_t sum = (int16_t)(from_before + from_after + from[i] - (from[i] >> 2));
        to[i] = (int16_t)(is_tall[i] ? sum >> 1 : 0);
    }
}

/// Sets 1 for a roof, -1 for a crown and 0 for neither. A cell on a wall is a mix of roof and
/// street, and as rough as a crown; but it lies beside a roof, and below it.
HG_VECTORIZED static void take_sides(const hg_scene *restrict scene,
                                     const uint8_t *restrict is_tall, const int16_t *restrict votes,
                                     bool has_facades, int8_t *restrict sides) {
    static const ptrdiff_t around[] = {-HG_WINDOW - 1, -HG_WINDOW, -HG_WINDOW + 1, -1, 1,
                                       HG_WINDOW - 1,  HG_WINDOW,  HG_WINDOW + 1};
    for (ptrdiff_t i = HG_SCENE_FIRST; i < HG_SCENE_END; i++) {
        const int16_t *at_cm = scene->surface_cm + i;
        int16_t wall = 0;
#pragma GCC unroll 8
        for (size_t j = 0; j < HG_COUNT(around); j++) {
            wall = most(wall, least(votes[i + around[j]], hg_rise_cm(*at_cm, at_cm[around[j]])));
        }
        const int8_t side = ((votes[i] > 0) | (has_facades & (wall > 0))) ? 1 : -1;
        sides[i] = (int8_t)(is_tall[i] ? side : (scene->facts[i] & HG_FACT_GLASS) != 0);
    }
}

HG_VECTORIZED static void add_along(const int8_t *restrict from, ptrdiff_t step, int reach,
                                    int8_t *restrict sums) {
    const int8_t second = reach >= 2 ? -1 : 0;
    const int8_t third = reach >= 3 ? -1 : 0;
    for (ptrdiff_t i = HG_SCENE_FIRST; i < HG_SCENE_END; i++) {
        sums[i] = (int8_t)(from[i] + from[i - step] + from[i + step] +
                           ((from[i - 2 * step] + from[i + 2 * step]) & second) +
                           ((from[i - 3 * step] + from[i + 3 * step]) & third));
    }
}

HG_VECTORIZED static void name_classes(hg_scene *restrict scene, const int8_t *restrict sides,
                                       const int8_t *restrict majority) {
    for (size_t i = HG_SCENE_FIRST; i < HG_SCENE_END; i++) {
        const int8_t own = (int8_t)(scene->facts[i] & HG_FACT_VOID ? -1 : sides[i]);
        const int8_t verdict = (int8_t)(majority[i] != 0 ? majority[i] : own);
        const uint8_t tall = verdict < 0 ? HG_CLASS_TREE : HG_CLASS_BUILDING;
        const uint8_t low = scene->above_cm[i] > HG_RAISED_CM ? HG_CLASS_OTHER : HG_CLASS_GROUND;
        const uint8_t dry = scene->above_cm[i] > HG_TALL_CM ? tall : low;
        scene->classes[i] = scene->facts[i] & HG_FACT_WATER ? HG_CLASS_WATER : dry;
    }
}

void hg_vote_on_classes(hg_scene *scene) {
    const rules *r = all_rules;
    while (scene->cell_m > r->largest_cell_m) {
        r++;
    }
    uint8_t *is_tall = scene->masks[0];
    int8_t *sides = (int8_t *)scene->masks[1];
    int8_t *across = (int8_t *)scene->masks[2];
    int8_t *majority = (int8_t *)is_tall; // which is done with by then
    if (scene->has_tall) {
        cast_votes(scene, r, scene->votes[0], is_tall);
        for (const int *stride = r->strides; stride < r->strides + MAX_ROUNDS && *stride;
             stride++) {
            const int16_t step_cm = (int16_t)(r->step_cm * (2 + *stride));
            spread_votes(scene, is_tall, scene->votes[0], *stride, step_cm, scene->votes[1]);
            spread_votes(scene, is_tall, scene->votes[1], (ptrdiff_t)*stride * HG_WINDOW, step_cm,
                         scene->votes[0]);
        }
        take_sides(scene, is_tall, scene->votes[0], r->has_facades, sides);
        add_along(sides, 1, r->majority_cells, across);
        add_along(across, HG_WINDOW, r->majority_cells, majority);
    } else {
        memset(scene->masks, 0, sizeof scene->masks);
    }
    name_classes(scene, sides, majority);
}
