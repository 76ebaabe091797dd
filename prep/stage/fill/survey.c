#include "prep/stage/fill/survey.h"

#include "common/base/memory.h"

#include <stdlib.h>
#include <string.h>

enum { CACHE_BYTES = 32 << 20 };

typedef struct {
    const hg_rim_scene *scene;
    hg_regions holes;
    int *pieces; ///< by region: its piece, or -1 when it is left out
    hg_rim_sample *samples;
    int sample_count;
} labelling;

static int scene_index(int x, int y) {
    return (y + HG_RIM_REACH) * HG_RIM_WINDOW + x + HG_RIM_REACH;
}

HG_VECTORIZED static void flag_holes(const float *restrict row_m, uint8_t *restrict is_hole) {
    for (int x = 0; x < HG_BLOCK; x++) {
        is_hole[x] = (bool)isnan(row_m[x]);
    }
}

static hg_regions find_holes(const hg_rim_scene *scene) {
    uint8_t *is_hole = hg_alloc(HG_BLOCK_CELLS, 1);
    for (int y = 0; y < HG_BLOCK; y++) {
        flag_holes(scene->surface_m + scene_index(0, y), is_hole + hg_at(0, y, HG_BLOCK));
    }
    const hg_regions holes = hg_find_regions(is_hole, HG_BLOCK, HG_BLOCK);
    free(is_hole);
    return holes;
}

static bool lies_on(hg_stretch run, hg_side side) {
    const bool on_side[] = {[HG_WEST] = run.from == 0,
                            [HG_EAST] = run.to == HG_BLOCK,
                            [HG_NORTH] = run.y == 0,
                            [HG_SOUTH] = run.y == HG_BLOCK - 1};
    return on_side[side];
}

/// Numbers the pieces that are large, or may be part of something large.
static int choose_pieces(labelling *l, int min_cells) {
    int *cells = l->pieces = hg_alloc_zero((size_t)l->holes.count, sizeof *l->pieces);
    for (int i = 0; i < l->holes.run_count; i++) {
        const hg_stretch run = l->holes.runs[i];
        cells[l->holes.region_of[i]] += run.to - run.from;
        for (hg_side side = 0; side < HG_SIDE_COUNT; side++) {
            cells[l->holes.region_of[i]] += lies_on(run, side) ? min_cells : 0;
        }
    }
    int count = 0;
    for (int i = 0; i < l->holes.count; i++) {
        l->pieces[i] = cells[i] >= min_cells ? count++ : -1;
    }
    return count;
}

static int piece_of(const labelling *l, int run) {
    return l->pieces[l->holes.region_of[run]];
}

/// Measures the pieces and returns their runs, piece by piece.
static hg_stretch *sort_runs(const labelling *l, hg_piece *pieces, int piece_count, int *total) {
    for (int i = 0; i < l->holes.run_count; i++) {
        if (piece_of(l, i) >= 0) {
            pieces[piece_of(l, i)].run_count++;
        }
    }
    *total = 0;
    for (int i = 0; i < piece_count; i++) {
        pieces[i].first_run = *total;
        *total += pieces[i].run_count;
        pieces[i].run_count = 0;
    }
    hg_stretch *sorted = hg_alloc((size_t)*total, sizeof *sorted);
    for (int i = 0; i < l->holes.run_count; i++) {
        if (piece_of(l, i) >= 0) {
            const hg_stretch run = l->holes.runs[i];
            hg_piece *piece = &pieces[piece_of(l, i)];
            sorted[piece->first_run + piece->run_count++] = run;
            piece->cells += run.to - run.from;
            piece->bounds =
                hg_rect_union(piece->bounds, (hg_rect){run.from, run.y, run.to - run.from, 1});
        }
    }
    return sorted;
}

static inline void look_beside(labelling *l, hg_piece *piece, int hole, int outward) {
    piece->edge_cells += l->scene->surface_m[hole + outward] == HG_NO_INPUT;
    if (hg_is_measured(l->scene->surface_m[hole + outward])) {
        HG_APPEND(l->samples, l->sample_count, hg_rim_describe(l->scene, hole + outward, outward));
    }
}

static void sample_rim(labelling *l, hg_piece *piece, const hg_stretch *runs) {
    piece->first_sample = l->sample_count;
    for (int i = piece->first_run; i < piece->first_run + piece->run_count; i++) {
        const int first = scene_index(runs[i].from, runs[i].y);
        const int last = first + runs[i].to - runs[i].from - 1;
        look_beside(l, piece, first, -1);
        look_beside(l, piece, last, 1);
        for (int hole = first; hole <= last; hole++) {
            look_beside(l, piece, hole, -HG_RIM_WINDOW);
            look_beside(l, piece, hole, HG_RIM_WINDOW);
        }
    }
    piece->sample_count = l->sample_count - piece->first_sample;
}

static int find_contacts(const labelling *l, hg_side side, hg_contact *contacts) {
    int count = 0;
    for (int i = 0; i < l->holes.run_count; i++) {
        const hg_stretch run = l->holes.runs[i];
        if (!lies_on(run, side)) {
            continue;
        }
        if (side == HG_NORTH || side == HG_SOUTH) {
            contacts[count++] = (hg_contact){run.from, run.to, piece_of(l, i)};
        } else if (count > 0 && contacts[count - 1].to == run.y) {
            contacts[count - 1].to++;
        } else {
            contacts[count++] = (hg_contact){run.y, (int16_t)(run.y + 1), piece_of(l, i)};
        }
    }
    return count;
}

/// Copies an array to the cursor, and moves the cursor past it.
static void *pack(char **cursor, const void *items, size_t bytes) {
    void *placed = *cursor;
    if (bytes > 0) {
        memcpy(placed, items, bytes);
    }
    *cursor += bytes;
    return placed;
}

static hg_survey *survey_block(hg_rim_scene *scene, int min_cells, size_t *bytes) {
    labelling *l = &(labelling){scene, find_holes(scene)};
    hg_survey counts = {.piece_count = choose_pieces(l, min_cells)};
    hg_piece *pieces = hg_alloc_zero((size_t)counts.piece_count, sizeof *pieces);
    int run_count = 0;
    hg_stretch *runs = sort_runs(l, pieces, counts.piece_count, &run_count);
    if (counts.piece_count > 0) {
        hg_rim_find_ground(scene);
    }
    for (int i = 0; i < counts.piece_count; i++) {
        sample_rim(l, &pieces[i], runs);
    }

    const size_t piece_bytes = (size_t)counts.piece_count * sizeof *pieces;
    const size_t sample_bytes = (size_t)l->sample_count * sizeof *l->samples;
    const size_t run_bytes = (size_t)run_count * sizeof *runs;
    *bytes = sizeof counts + piece_bytes + sample_bytes + run_bytes;
    hg_contact contacts[HG_SIDE_COUNT][HG_BLOCK / 2];
    for (hg_side side = 0; side < HG_SIDE_COUNT; side++) {
        counts.contact_count[side] = find_contacts(l, side, contacts[side]);
        *bytes += (size_t)counts.contact_count[side] * sizeof(hg_contact);
    }
    char *cursor = hg_alloc(*bytes, 1);
    hg_survey *survey = pack(&cursor, &counts, sizeof counts);
    survey->pieces = pack(&cursor, pieces, piece_bytes);
    survey->samples = pack(&cursor, l->samples, sample_bytes);
    for (hg_side side = 0; side < HG_SIDE_COUNT; side++) {
        survey->contacts[side] =
            pack(&cursor, contacts[side], (size_t)counts.contact_count[side] * sizeof(hg_contact));
    }
    survey->runs = pack(&cursor, runs, run_bytes); // last, as it is the least aligned
    free(runs);
    free(pieces);
    free(l->samples);
    free(l->pieces);
    hg_regions_free(&l->holes);
    return survey;
}

static void *make_survey(void *context, hg_key key, size_t *bytes, hg_error *error) {
    const hg_survey_source *source = context;
    const hg_rect rect = hg_rect_grown(hg_block_rect((hg_block_id){key.x, key.y}), HG_RIM_REACH);
    float *surface_m = hg_alloc(2 * hg_rect_cells(rect), sizeof *surface_m);
    float *terrain_m = source->surface ? surface_m + hg_rect_cells(rect) : surface_m;
    terrain_m = source->terrain ? terrain_m : NULL;
    hg_survey *survey = NULL;
    if ((!source->surface || hg_read_heights(source->surface, rect, surface_m, error)) &&
        (!source->terrain || hg_read_heights(source->terrain, rect, terrain_m, error))) {
        hg_rim_scene scene = {surface_m, terrain_m, source->cell_m, {0}};
        survey = survey_block(&scene, source->min_cells, bytes);
    }
    free(surface_m);
    return survey;
}

hg_cache *hg_survey_cache_create(hg_survey_source *source) {
    return hg_cache_create(CACHE_BYTES, make_survey, source);
}
