#include "prep/stage/edge_holes.h"

#include "common/base/memory.h"
#include "prep/stage/fill/hole.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

/// In blocks. A hole that goes on for longer than this counts as reaching the edge.
enum { FURTHEST_LOOK = 128 };

typedef struct {
    hg_survey_source source;
    hg_cache *surveys;
} finder;

typedef enum { UNKNOWN, INSIDE, AT_EDGE } place;

/// Settles the piece, and those of its hole that lie in the same block.
static bool follow(const finder *f, hg_piece_id seed, uint8_t *places, hg_error *error) {
    for (int reach = 1;; reach *= 2) {
        hg_hole hole;
        const bool ok = hg_follow_hole(f->surveys, seed, hg_blocks_around(seed.block, reach),
                                       INT_MAX, &hole, error);
        const bool is_settled = hole.edge_cells > 0 || !hole.goes_on || reach >= FURTHEST_LOOK;
        for (int i = 0; is_settled && i < hole.piece_count; i++) {
            if (hole.pieces[i].block.x == seed.block.x && hole.pieces[i].block.y == seed.block.y) {
                places[hole.pieces[i].index] =
                    hole.edge_cells > 0 || hole.goes_on ? AT_EDGE : INSIDE;
            }
        }
        free(hole.pieces);
        if (!ok || is_settled) {
            return ok;
        }
    }
}

static bool touches_side(hg_rect bounds) {
    return !hg_rect_contains(hg_rect_grown((hg_rect){0, 0, HG_BLOCK, HG_BLOCK}, -1), bounds);
}

/// The tiles above ask for whole blocks.
static bool mark_block(const hg_raster *raster, const hg_cells *cells, hg_error *error) {
    const finder *f = raster->state;
    const hg_block_id block = hg_block_of(cells->rect);
    hg_cached *entry = hg_cache_get(f->surveys, (hg_key){0, block.x, block.y}, error);
    if (!entry) {
        return false;
    }
    const hg_survey *survey = hg_cached_value(entry);
    uint8_t *places = hg_alloc_zero((size_t)survey->piece_count, 1);
    memset(cells->marks, HG_MEASURED, HG_BLOCK_CELLS);
    bool ok = true;
    for (int i = 0; ok && i < survey->piece_count; i++) {
        const hg_piece *piece = &survey->pieces[i];
        places[i] = piece->edge_cells > 0 ? AT_EDGE : places[i];
        ok = places[i] != UNKNOWN || !touches_side(piece->bounds) ||
             follow(f, (hg_piece_id){block, i}, places, error);
        for (int j = 0; places[i] == AT_EDGE && j < piece->run_count; j++) {
            const hg_stretch run = survey->runs[piece->first_run + j];
            memset(cells->marks + hg_at(run.from, run.y, HG_BLOCK), HG_WATER,
                   (size_t)(run.to - run.from));
        }
    }
    free(places);
    hg_cache_release(entry);
    return ok;
}

static void free_surveys(const hg_raster *raster) {
    hg_cache_destroy(((finder *)raster->state)->surveys);
}

hg_raster *hg_find_edge_holes(hg_raster *model, hg_cache *cache) {
    static const hg_stage stage = {"edge holes", mark_block, hg_touches_first_input,
                                   .finish = free_surveys};
    hg_raster *raster = hg_raster_create(&stage, model, NULL, 0);
    raster->bands = 1U << HG_MARKS;
    finder *f = raster->state = hg_alloc(1, sizeof *f);
    *f = (finder){{model, NULL, 1, 1}, hg_survey_cache_create(&f->source)};
    return hg_tiled(raster, (hg_tiling){HG_BLOCK, HG_BLOCK}, cache);
}

static bool read_covered(const hg_raster *raster, const hg_cells *cells, hg_error *error) {
    const hg_edge_settings settings = *(const hg_edge_settings *)raster->settings;
    const bool is_sea = settings.rule == HG_EDGE_SEA;
    hg_cells *holes = hg_cells_create(cells->rect, 1U << HG_MARKS);
    const bool ok = hg_raster_read(raster->inputs[0], cells, error) &&
                    hg_raster_read(raster->inputs[1], holes, error);
    for (size_t i = 0; ok && i < hg_rect_cells(cells->rect); i++) {
        if (holes->marks[i] == HG_WATER &&
            !(settings.keeps_measured && hg_is_measured(cells->heights_m[i]))) {
            cells->heights_m[i] = is_sea ? settings.sea_level_m : HG_NO_INPUT;
            if (cells->marks) {
                cells->marks[i] = is_sea ? HG_WATER : HG_OUTSIDE;
            }
        }
    }
    free(holes);
    return ok;
}

hg_raster *hg_cover_edge_holes(hg_raster *model, hg_raster *holes, hg_edge_settings settings) {
    static const hg_stage stage = {"cover edge holes", read_covered, hg_touches_first_input};
    hg_raster *raster = hg_raster_create(&stage, model, &settings, sizeof settings);
    hg_raster_add_input(raster, holes);
    raster->bounds = model->bounds;
    return raster;
}
