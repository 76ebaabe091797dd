#include "prep/stage/classify/decks.h"

#include "common/base/memory.h"
#include "common/raster/regions.h"

#include <stdlib.h>
#include <string.h>

#define STEEPEST 0.15F
#define NOISE_M 0.06F
#define BEND 0.06F // the change of slope from cell to cell
#define ON_GROUND_M 0.3F
#define LANDING_M 2.0F // the least width along which a deck meets the ground
#define LEAST_M2 4.0F
#define ONE_LINE_M 0.6F    // the spread of a landing that is one line
#define RIBBON_LENGTHS 5.0 // in widths
enum {
    MAX_FOLLOWED = 24,
    CACHE_BYTES = 8 << 20,
    SIDE = HG_BLOCK + 2,
    SIDE_COUNT = 4,
    NO_PIECE = -1
};

/// Of smooth surface off the terrain. Places are cells of the map.
typedef struct {
    hg_rect bounds;
    double cells;
    double landing[6]; ///< over its cells beside the ground, the sums of 1, x, y, xx, xy and yy
} patch;

typedef struct {
    hg_stretch cells;
    int16_t piece;
} piece_run;

/// A block's patches. One allocation.
typedef struct {
    /// The piece in each cell of the west, east, north and south edge.
    int16_t edges[SIDE_COUNT][HG_BLOCK];
    int count, run_count;
    patch *pieces;
    piece_run *runs;
} block_pieces;

static inline bool is_on_ground(float surface_m, float terrain_m) {
    return fabsf(surface_m - terrain_m) < ON_GROUND_M;
}

static inline bool is_even(float before_m, float here_m, float after_m, float step_m,
                           float bend_m) {
    return (fabsf(before_m - here_m) < step_m) & (fabsf(after_m - here_m) < step_m) &
           (fabsf(before_m + after_m - 2 * here_m) < bend_m);
}

HG_VECTORIZED static void flag_row(const float *restrict surface_m, const float *restrict terrain_m,
                                   float cell_m, uint8_t *restrict is_off,
                                   uint8_t *restrict lands) {
    const float step_m = NOISE_M + STEEPEST * cell_m;
    const float bend_m = NOISE_M + BEND * cell_m;
    for (int x = 0; x < HG_BLOCK; x++) {
        const float *s = surface_m + x;
        const float *t = terrain_m + x;
        is_off[x] = is_even(s[-1], *s, s[1], step_m, bend_m) &
                    is_even(s[-SIDE], *s, s[SIDE], step_m, bend_m) & !is_on_ground(*s, *t);
        lands[x] = is_off[x] & (is_on_ground(s[-1], t[-1]) | is_on_ground(s[1], t[1]) |
                                is_on_ground(s[-SIDE], t[-SIDE]) | is_on_ground(s[SIDE], t[SIDE]));
    }
}

static void note_edges(block_pieces *b, hg_stretch run, int16_t piece) {
    if (run.from == 0) {
        b->edges[0][run.y] = piece;
    }
    if (run.to == HG_BLOCK) {
        b->edges[1][run.y] = piece;
    }
    for (int x = run.from; (run.y == 0 || run.y == HG_BLOCK - 1) && x < run.to; x++) {
        b->edges[run.y == 0 ? 2 : 3][x] = piece;
    }
}

static void add_patch(patch *whole, const patch *part) {
    whole->bounds = hg_rect_union(whole->bounds, part->bounds);
    whole->cells += part->cells;
    for (size_t i = 0; i < HG_COUNT(whole->landing); i++) {
        whole->landing[i] += part->landing[i];
    }
}

static bool is_a_deck(const patch *p, const hg_deck_source *source) {
    const double cell_m = (double)source->cell_m;
    const double *sums = p->landing;
    if (sums[0] * cell_m < (double)LANDING_M || p->cells * cell_m * cell_m < (double)LEAST_M2) {
        return false;
    }
    const double xx = sums[3] / sums[0] - sums[1] * sums[1] / (sums[0] * sums[0]);
    const double xy = sums[4] / sums[0] - sums[1] * sums[2] / (sums[0] * sums[0]);
    const double yy = sums[5] / sums[0] - sums[2] * sums[2] / (sums[0] * sums[0]);
    const double least_variance = (xx + yy) / 2 - hypot((xx - yy) / 2, xy);
    const double length = hg_max(p->bounds.width, p->bounds.height);
    // The outermost cells of the input are never smooth, as they lack a neighbour.
    const bool may_land_outside =
        !hg_rect_contains(hg_rect_grown(source->surface->bounds, -2), p->bounds);
    return may_land_outside || least_variance > pow(fmax((double)ONE_LINE_M / cell_m, 0.5), 2) ||
           length * length > RIBBON_LENGTHS * p->cells;
}

static patch patch_of(hg_stretch run, const uint8_t *lands, hg_rect block) {
    patch p = {{block.x + run.from, block.y + run.y, run.to - run.from, 1}, run.to - run.from};
    const uint8_t *row = lands + hg_at(0, run.y, HG_BLOCK);
    for (int i = run.from; i < run.to; i++) {
        if (row[i]) {
            const double x = block.x + i;
            const double y = p.bounds.y;
            add_patch(&p, &(patch){.landing = {1, x, y, x * x, x * y, y * y}});
        }
    }
    return p;
}

/// Keeps the regions that are a deck, or may be part of one.
static block_pieces *collect(const hg_regions *regions, const uint8_t *lands, hg_rect block,
                             const hg_deck_source *source, size_t *bytes) {
    patch *patches = hg_alloc_zero((size_t)regions->count, sizeof *patches);
    for (int i = 0; i < regions->run_count; i++) {
        const patch part = patch_of(regions->runs[i], lands, block);
        add_patch(&patches[regions->region_of[i]], &part);
    }
    int16_t *numbers = hg_alloc((size_t)regions->count, sizeof *numbers);
    int count = 0;
    for (int i = 0; i < regions->count; i++) {
        const bool is_kept = !hg_rect_contains(hg_rect_grown(block, -1), patches[i].bounds) ||
                             is_a_deck(&patches[i], source);
        numbers[i] = (int16_t)(is_kept ? count : NO_PIECE);
        patches[count] = patches[i];
        count += is_kept;
    }
    block_pieces *b = NULL;
    *bytes =
        sizeof *b + (size_t)count * sizeof *patches + (size_t)regions->run_count * sizeof *b->runs;
    b = hg_alloc(*bytes, 1);
    b->pieces = memcpy(b + 1, patches, (size_t)count * sizeof *patches);
    b->runs = (void *)(b->pieces + count);
    b->count = count;
    b->run_count = 0;
    memset(b->edges, NO_PIECE, sizeof b->edges);
    for (int i = 0; i < regions->run_count; i++) {
        const int16_t piece = numbers[regions->region_of[i]];
        if (piece != NO_PIECE) {
            b->runs[b->run_count].cells = regions->runs[i];
            b->runs[b->run_count++].piece = piece;
            note_edges(b, regions->runs[i], piece);
        }
    }
    free(numbers);
    free(patches);
    return b;
}

static void *survey_block(void *context, hg_key key, size_t *bytes, hg_error *error) {
    const hg_deck_source *source = context;
    const hg_rect rect = hg_rect_grown(hg_block_rect((hg_block_id){key.x, key.y}), 1);
    struct {
        float surface_m[SIDE * SIDE], terrain_m[SIDE * SIDE];
        uint8_t is_off[HG_BLOCK_CELLS], lands[HG_BLOCK_CELLS];
    } *w = hg_alloc(1, sizeof *w);
    block_pieces *pieces = NULL;
    if (hg_read_heights(source->surface, rect, w->surface_m, error) &&
        hg_read_heights(source->terrain, rect, w->terrain_m, error)) {
        for (int y = 0; y < HG_BLOCK; y++) {
            const size_t from = hg_at(1, y + 1, SIDE);
            const size_t to = hg_at(0, y, HG_BLOCK);
            flag_row(w->surface_m + from, w->terrain_m + from, source->cell_m, w->is_off + to,
                     w->lands + to);
        }
        hg_regions regions = hg_find_regions(w->is_off, HG_BLOCK, HG_BLOCK);
        pieces = collect(&regions, w->lands, hg_rect_grown(rect, -1), source, bytes);
        hg_regions_free(&regions);
    }
    free(w);
    return pieces;
}

hg_cache *hg_deck_cache_create(hg_deck_source *source) {
    return hg_cache_create(CACHE_BYTES, survey_block, source);
}

typedef struct {
    hg_cache *cache;
    struct {
        int x, y, piece;
    } found[MAX_FOLLOWED];
    int count;
} search;

static void add_piece(search *s, int x, int y, int piece) {
    bool is_new = s->count < MAX_FOLLOWED;
    for (int i = 0; i < s->count; i++) {
        is_new &= s->found[i].x != x || s->found[i].y != y || s->found[i].piece != piece;
    }
    if (is_new) {
        s->found[s->count].x = x;
        s->found[s->count].y = y;
        s->found[s->count++].piece = piece;
    }
}

static bool cross_side(search *s, int index, const block_pieces *own, int side, hg_error *error) {
    static const int steps[SIDE_COUNT][2] = {{-1, 0}, {1, 0}, {0, -1}, {0, 1}};
    const hg_key key = {0, s->found[index].x + steps[side][0], s->found[index].y + steps[side][1]};
    hg_cached *entry = NULL;
    for (int i = 0, last = NO_PIECE; i < HG_BLOCK; i++) {
        if (own->edges[side][i] != s->found[index].piece) {
            continue;
        }
        entry = entry ? entry : hg_cache_get(s->cache, key, error);
        if (!entry) {
            return false;
        }
        const block_pieces *other = hg_cached_value(entry);
        const int piece = other->edges[side ^ 1][i];
        if (piece != NO_PIECE && piece != last) {
            add_piece(s, key.x, key.y, piece);
        }
        last = piece;
    }
    hg_cache_release(entry);
    return true;
}

/// Sums up the pieces that are found.
static bool follow(search *s, patch *whole, hg_error *error) {
    bool ok = true;
    for (int i = 0; ok && i < s->count; i++) {
        hg_cached *entry = hg_cache_get(s->cache, (hg_key){0, s->found[i].x, s->found[i].y}, error);
        if (!entry) {
            return false;
        }
        const block_pieces *b = hg_cached_value(entry);
        const patch *own = &b->pieces[s->found[i].piece];
        const hg_rect inner =
            hg_rect_grown(hg_block_rect((hg_block_id){s->found[i].x, s->found[i].y}), -1);
        add_patch(whole, own);
        const bool goes_on[SIDE_COUNT] = {
            own->bounds.x < inner.x, inner.x + inner.width < own->bounds.x + own->bounds.width,
            own->bounds.y < inner.y, inner.y + inner.height < own->bounds.y + own->bounds.height};
        for (int side = 0; ok && side < SIDE_COUNT; side++) {
            ok = !goes_on[side] || cross_side(s, i, b, side, error);
        }
        hg_cache_release(entry);
    }
    return ok;
}

static bool draw_block(hg_cache *decks, const hg_deck_source *source, hg_block_id block,
                       hg_rect wanted, hg_rect window, uint8_t *is_deck, hg_error *error) {
    hg_cached *entry = hg_cache_get(decks, (hg_key){0, block.x, block.y}, error);
    if (!entry) {
        return false;
    }
    const block_pieces *b = hg_cached_value(entry);
    const hg_rect own = hg_block_rect(block);
    bool *is_drawn = hg_alloc_zero((size_t)b->count, sizeof *is_drawn);
    bool has_deck = false;
    bool ok = true;
    for (int i = 0; ok && i < b->count; i++) {
        patch whole = {0};
        ok = !hg_rects_overlap(b->pieces[i].bounds, wanted) ||
             follow(&(search){decks, {{block.x, block.y, i}}, 1}, &whole, error);
        is_drawn[i] = is_a_deck(&whole, source);
        has_deck |= is_drawn[i];
    }
    for (int i = 0; has_deck && i < b->run_count; i++) {
        const hg_stretch run = b->runs[i].cells;
        const hg_rect part =
            is_drawn[b->runs[i].piece]
                ? hg_rect_intersection(
                      (hg_rect){own.x + run.from, own.y + run.y, run.to - run.from, 1}, wanted)
                : (hg_rect){0};
        if (!hg_rect_is_empty(part)) {
            memset(is_deck + hg_rect_at(window, part.x, part.y), 1, (size_t)part.width);
        }
    }
    free(is_drawn);
    hg_cache_release(entry);
    return ok;
}

bool hg_find_decks(hg_cache *decks, const hg_deck_source *source, hg_block_id block,
                   uint8_t *is_deck, hg_error *error) {
    const hg_rect blocks = hg_blocks_around(block, 1);
    const hg_rect wanted = hg_rect_grown(hg_block_rect(block), HG_HALO / 2);
    memset(is_deck, 0, HG_WINDOW_CELLS);
    bool ok = true;
    for (int i = 0; ok && i < blocks.width * blocks.height; i++) {
        const hg_block_id other = {blocks.x + i % blocks.width, blocks.y + i / blocks.width};
        ok = draw_block(decks, source, other, wanted, hg_window_rect(block), is_deck, error);
    }
    return ok;
}
