#include "prep/stage/fill/plan.h"

#include "common/base/memory.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

// In blocks.
enum {
    SECOND_LOOK = 4,
    FURTHEST_LOOK = 128,
    WHOLE_WATER_SPAN = 12,
    CORNER_LOOK = 2,
    COAST_LOOK = 32
};
enum { CLEAR_WATER_CELLS = 2000, CANAL_WIDTH_CELLS = 96, HOUSES_WIDTH_M = 40 };
#define HIGHEST_CLIFF_M 300.0F // a rim that is higher all over is not followed in search of a beach
enum { ENOUGH_RIM_CELLS = 96 }; ///< to judge by, for each square block of the first look's reach
enum { MOST_PIECES = HG_BLOCK_CELLS / 2, LEVELS_BYTES = 1 << 20, LOOKS_BYTES = 4 << 20 };

struct hg_planner {
    hg_survey_source source;
    hg_hole_rules rules;
    bool levels_whole_waters;
    hg_cache *surveys;
    hg_cache *levels; ///< corner_levels, by {piece, block x, block y}
    hg_cache *looks;  ///< look, by {piece + reach * MOST_PIECES, block x, block y}
};

/// At a block's north-west, north-east, south-west and south-east corner.
typedef struct {
    float at_m[4];
} corner_levels;

typedef struct {
    hg_hole hole;     ///< without its pieces
    hg_piece_id next; ///< from which to look twice as far
} look;

/// Open water would cost each block a look at all others. So the further a look goes, the more
/// blocks share it: it starts from the piece nearest to a round place.
static hg_piece_id nearest_to_round_place(const hg_hole *hole, hg_rect centre, int spacing) {
    const int x = hg_floor_div(centre.x + spacing / 2, spacing) * spacing;
    const int y = hg_floor_div(centre.y + spacing / 2, spacing) * spacing;
    hg_piece_id best = {0};
    int64_t least = INT64_MAX;
    for (int i = 0; i < hole->piece_count; i++) {
        const hg_piece_id id = hole->pieces[i];
        const int64_t distance = abs(id.block.x - x) + abs(id.block.y - y);
        const int64_t side = 2 * distance + 1; // no two pieces tie
        const int64_t rank =
            (side * side * side + (id.block.y - y) * side + id.block.x - x) * MOST_PIECES +
            id.index;
        best = rank < least ? id : best;
        least = rank < least ? rank : least;
    }
    return best;
}

static bool take_look(hg_planner *planner, hg_piece_id piece, hg_rect centre, int reach, look *l,
                      hg_error *error) {
    const bool ok = hg_follow_hole(planner->surveys, piece, hg_rect_grown(centre, reach), INT_MAX,
                                   &l->hole, error);
    l->next = nearest_to_round_place(&l->hole, centre, reach);
    free(l->hole.pieces);
    l->hole.pieces = NULL;
    return ok;
}

static void *make_look(void *context, hg_key key, size_t *bytes, hg_error *error) {
    const hg_piece_id piece = {{key.x, key.y}, key.kind % MOST_PIECES};
    look *l = hg_alloc(1, *bytes = sizeof *l);
    if (!take_look(context, piece, hg_blocks_around(piece.block, 0), key.kind / MOST_PIECES, l,
                   error)) {
        free(l);
        return NULL;
    }
    return l;
}

/// Follows a hole `reach` blocks from `centre`, and further until some of its rim is in sight.
static bool follow_to_rim(hg_planner *planner, hg_piece_id piece, hg_rect centre, int reach,
                          hg_hole *hole, hg_error *error) {
    const int enough_cells =
        ENOUGH_RIM_CELLS * hg_min(reach, SECOND_LOOK) * hg_min(reach, SECOND_LOOK);
    look l;
    bool ok = take_look(planner, piece, centre, reach, &l, error);
    while (ok && l.hole.goes_on && l.hole.rim_cells < enough_cells &&
           (reach < FURTHEST_LOOK || l.hole.rim_cells == 0)) {
        reach *= 2;
        const hg_key key = {l.next.index + reach * MOST_PIECES, l.next.block.x, l.next.block.y};
        hg_cached *entry = hg_cache_get(planner->looks, key, error);
        ok = entry != NULL;
        l = ok ? *(const look *)hg_cached_value(entry) : l;
        hg_cache_release(entry);
    }
    *hole = l.hole;
    return ok;
}

/// One level for a water that can be followed whole. A longer one, such as a river, gets a level
/// at each block corner from the banks around it, and runs evenly between them.
static void *make_levels(void *context, hg_key key, size_t *bytes, hg_error *error) {
    hg_planner *planner = context;
    const hg_piece_id piece = {{key.x, key.y}, key.kind};
    hg_hole hole;
    bool ok =
        hg_follow_hole(planner->surveys, piece, hg_blocks_around(piece.block, WHOLE_WATER_SPAN),
                       WHOLE_WATER_SPAN, &hole, error);
    free(hole.pieces);
    const bool is_whole = !hole.goes_on;
    corner_levels levels;
    for (int i = 0; ok && i < 4; i++) {
        const hg_rect corner = {key.x + i % 2, key.y + i / 2, 0, 0};
        ok = is_whole || follow_to_rim(planner, piece, corner, CORNER_LOOK, &hole, error);
        levels.at_m[i] = is_whole && i > 0 ? levels.at_m[0] : hg_water_level(&hole);
    }
    *bytes = sizeof levels;
    return ok ? memcpy(hg_alloc(1, sizeof levels), &levels, sizeof levels) : NULL;
}

hg_planner *hg_planner_create(const hg_raster *surface, const hg_raster *terrain,
                              hg_hole_rules rules, bool levels_whole_waters) {
    hg_planner *planner = hg_alloc(1, sizeof *planner);
    *planner = (hg_planner){{surface, terrain, rules.cell_m, hg_smallest_judged_cells(rules)},
                            rules,
                            levels_whole_waters,
                            hg_survey_cache_create(&planner->source),
                            hg_cache_create(LEVELS_BYTES, make_levels, planner),
                            hg_cache_create(LOOKS_BYTES, make_look, planner)};
    return planner;
}

void hg_planner_destroy(hg_planner *planner) {
    if (planner) {
        hg_cache_destroy(planner->surveys);
        hg_cache_destroy(planner->levels);
        hg_cache_destroy(planner->looks);
        free(planner);
    }
}

/// The 3 x 3 blocks around the one that is being planned.
typedef struct {
    hg_planner *planner;
    hg_hole_plan *plan;
    hg_block_id centre;
    hg_cached *entries[9];
    bool *is_planned[9]; ///< by piece
} neighbourhood;

static int place_of(const neighbourhood *n, hg_block_id block) {
    return (int)hg_rect_at(hg_blocks_around(n->centre, 1), block.x, block.y);
}

static const hg_survey *survey_of(const neighbourhood *n, hg_block_id block) {
    return hg_cached_value(n->entries[place_of(n, block)]);
}

/// The planned window, in the cells of another block.
static hg_rect window_from(const neighbourhood *n, hg_block_id block) {
    return hg_window_rect((hg_block_id){n->centre.x - block.x, n->centre.y - block.y});
}

static bool shows_in_window(const neighbourhood *n, hg_piece_id id) {
    return hg_rects_overlap(survey_of(n, id.block)->pieces[id.index].bounds,
                            window_from(n, id.block));
}

HG_VECTORIZED static void paint(const neighbourhood *n, hg_piece_id id, hg_hole_kind kind,
                                const corner_levels *levels) {
    const hg_survey *survey = survey_of(n, id.block);
    const hg_piece *piece = &survey->pieces[id.index];
    const hg_rect window = window_from(n, id.block);
    n->plan->has_kind[kind] = true;
    for (int i = piece->first_run; i < piece->first_run + piece->run_count; i++) {
        const hg_stretch run = survey->runs[i];
        const hg_rect part =
            hg_rect_intersection((hg_rect){run.from, run.y, run.to - run.from, 1}, window);
        if (hg_rect_is_empty(part)) {
            continue;
        }
        const size_t start = hg_rect_at(window, part.x, part.y);
        memset(n->plan->kinds + start, (int)kind, (size_t)part.width);
        const float down = ((float)run.y + 0.5F) / HG_BLOCK;
        const float west_m = hg_mixf(levels->at_m[0], levels->at_m[2], down);
        const float east_m = hg_mixf(levels->at_m[1], levels->at_m[3], down);
        float *heights_m = n->plan->heights_m + start;
        for (int x = 0; x < part.width; x++) {
            heights_m[x] = hg_mixf(west_m, east_m, ((float)(part.x + x) + 0.5F) / HG_BLOCK);
        }
    }
}

static bool plan_piece(const neighbourhood *n, hg_piece_id id, hg_verdict verdict,
                       hg_error *error) {
    n->is_planned[place_of(n, id.block)][id.index] = true;
    if (verdict.kind == HG_HOLE_GAP || !shows_in_window(n, id)) {
        return true;
    }
    const float height_m = verdict.height_m;
    corner_levels levels = {{height_m, height_m, height_m, height_m}};
    if (verdict.kind == HG_HOLE_WATER && !verdict.is_sea && n->planner->levels_whole_waters) {
        hg_cached *entry =
            hg_cache_get(n->planner->levels, (hg_key){id.index, id.block.x, id.block.y}, error);
        if (!entry) {
            return false;
        }
        levels = *(const corner_levels *)hg_cached_value(entry);
        hg_cache_release(entry);
    }
    paint(n, id, verdict.kind, &levels);
    return true;
}

/// A canal shows both its banks nearby. One level edge of something wider proves nothing.
static bool is_clearly_water(const hg_hole *hole, hg_verdict verdict) {
    return verdict.kind == HG_HOLE_WATER && hole->cells >= CLEAR_WATER_CELLS &&
           hg_hole_width_cells(hole) < CANAL_WIDTH_CELLS;
}

/// In a terrain alone, a town's houses and canals make one endless hole, which is dear to follow.
static bool is_clearly_town(const hg_hole *hole, hg_hole_rules rules) {
    return !rules.has_surface && hg_hole_width_cells(hole) * (double)rules.cell_m < HOUSES_WIDTH_M;
}

/// `hole` is what the blocks next door show. It becomes the widest view that was needed.
static bool judge(const neighbourhood *n, hg_piece_id seed, hg_hole *hole, hg_verdict *verdict,
                  hg_error *error) {
    hg_planner *planner = n->planner;
    const hg_rect centre = hg_blocks_around(n->centre, 0);
    *verdict = (hg_verdict){HG_HOLE_GAP};
    if (hole->goes_on && is_clearly_town(hole, planner->rules)) {
        return true;
    }
    *verdict = hg_judge_hole(hole, planner->rules);
    if (hole->goes_on && !is_clearly_water(hole, *verdict)) {
        if (!follow_to_rim(planner, seed, centre, SECOND_LOOK, hole, error)) {
            return false;
        }
        *verdict = hg_judge_hole(hole, planner->rules);
    }
    if (verdict->kind == HG_HOLE_WATER || !hg_may_be_sea(hole, planner->rules)) {
        return true;
    }
    const bool is_near_sea = hg_water_level(hole) < HIGHEST_CLIFF_M;
    if (hole->goes_on && is_near_sea &&
        !follow_to_rim(planner, seed, centre, COAST_LOOK, hole, error)) {
        return false;
    }
    *verdict = hg_is_sea(hole, planner->rules) ? (hg_verdict){HG_HOLE_WATER, 0, true} : *verdict;
    return true;
}

static bool plan_hole(const neighbourhood *n, hg_piece_id seed, hg_error *error) {
    hg_hole hole;
    bool ok = hg_follow_hole(n->planner->surveys, seed, hg_blocks_around(n->centre, 1), INT_MAX,
                             &hole, error);
    hg_piece_id *pieces = hole.pieces;
    const int piece_count = hole.piece_count;
    hg_verdict verdict = {HG_HOLE_GAP};
    ok = ok && judge(n, seed, &hole, &verdict, error);
    const bool is_water = verdict.kind == HG_HOLE_WATER;
    const bool is_at_edge = hg_lies_along_edge(&hole);
    for (int i = 0; ok && i < piece_count; i++) {
        ok = plan_piece(n, pieces[i], verdict, error);
        if (place_of(n, pieces[i].block) == place_of(n, n->centre)) {
            const int cells = survey_of(n, n->centre)->pieces[pieces[i].index].cells;
            n->plan->sea_cells += verdict.is_sea ? cells : 0;
            n->plan->guessed_edge_cells += is_at_edge && !is_water ? cells : 0;
            n->plan->edge_water_cells += is_at_edge && is_water ? cells : 0;
        }
    }
    free(pieces);
    return ok;
}

static hg_block_id block_at(const neighbourhood *n, int place) {
    return (hg_block_id){n->centre.x - 1 + place % 3, n->centre.y - 1 + place / 3};
}

static bool gather_surveys(neighbourhood *n, hg_error *error) {
    for (int pass = 0; pass < 2; pass++) {
        for (int i = 0; i < 9; i++) {
            const hg_key key = {0, block_at(n, i).x, block_at(n, i).y};
            if (n->entries[i] || (pass == 0 && hg_cache_is_busy(n->planner->surveys, key))) {
                continue;
            }
            n->entries[i] = hg_cache_get(n->planner->surveys, key, error);
            if (!n->entries[i]) {
                return false;
            }
            n->is_planned[i] =
                hg_alloc_zero((size_t)survey_of(n, block_at(n, i))->piece_count, sizeof(bool));
        }
    }
    return true;
}

bool hg_plan_holes(hg_planner *planner, hg_block_id block, hg_hole_plan *plan, hg_error *error) {
    memset(plan->kinds, HG_HOLE_GAP, sizeof plan->kinds);
    memset(plan->has_kind, 0, sizeof plan->has_kind);
    plan->sea_cells = plan->guessed_edge_cells = plan->edge_water_cells = 0;
    neighbourhood n = {.planner = planner, .plan = plan, .centre = block};
    bool ok = gather_surveys(&n, error);
    for (int i = 0; ok && i < 9; i++) {
        const int piece_count = survey_of(&n, block_at(&n, i))->piece_count;
        for (int j = 0; ok && j < piece_count; j++) {
            const hg_piece_id id = {block_at(&n, i), j};
            ok = n.is_planned[i][j] || !shows_in_window(&n, id) || plan_hole(&n, id, error);
        }
    }
    for (int i = 0; i < 9; i++) {
        hg_cache_release(n.entries[i]);
        free(n.is_planned[i]);
    }
    return ok;
}
