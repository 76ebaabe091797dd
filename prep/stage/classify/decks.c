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
enum {
    MAX_FOLLOWED = 24,
    CACHE_BYTES = 8 << 20,
    SIDE = HG_BLOCK + 2,
    SIDE_COUNT = 4,
    NO_PIECE = -1
};

/// A block's pieces of smooth surface off the terrain. One allocation.
typedef struct {
    int16_t edges[SIDE_COUNT]
                 [HG_BLOCK]; ///< the piece in each cell of the west, east, north and south edge
    int count, run_count;
    struct {
        bool lands, goes_on;
    } * pieces;
    struct {
        hg_stretch cells;
        int16_t piece;
    } runs[];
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

static bool reaches_edge(hg_stretch run) {
    return run.from == 0 || run.to == HG_BLOCK || run.y == 0 || run.y == HG_BLOCK - 1;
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

typedef struct {
    int cells, landing_cells, piece;
    bool goes_on;
} tally;

/// Keeps the regions that may be a deck.
static block_pieces *collect(const hg_regions *regions, const uint8_t *lands, float cell_m,
                             size_t *bytes) {
    tally *tallies = hg_alloc_zero((size_t)regions->count, sizeof *tallies);
    for (int i = 0; i < regions->run_count; i++) {
        const hg_stretch run = regions->runs[i];
        tally *t = &tallies[regions->region_of[i]];
        t->cells += run.to - run.from;
        t->goes_on |= reaches_edge(run);
        const uint8_t *row = lands + hg_at(0, run.y, HG_BLOCK);
        for (int x = run.from; x < run.to; x++) {
            t->landing_cells += row[x];
        }
    }
    block_pieces *b = NULL;
    const size_t run_bytes = (size_t)regions->run_count * sizeof *b->runs;
    *bytes = sizeof *b + run_bytes + (size_t)regions->count * sizeof *b->pieces;
    b = hg_alloc(*bytes, 1);
    memset(b->edges, NO_PIECE, sizeof b->edges);
    b->count = b->run_count = 0;
    b->pieces = (void *)((char *)b->runs + run_bytes);
    for (tally *t = tallies; t < tallies + regions->count; t++) {
        const bool has_landing = (float)t->landing_cells * cell_m >= LANDING_M;
        const bool is_kept =
            t->goes_on || (has_landing && (float)t->cells * cell_m * cell_m >= LEAST_M2);
        t->piece = is_kept ? b->count++ : NO_PIECE;
        if (is_kept) {
            b->pieces[t->piece].lands = has_landing;
            b->pieces[t->piece].goes_on = t->goes_on;
        }
    }
    for (int i = 0; i < regions->run_count; i++) {
        const int16_t piece = (int16_t)tallies[regions->region_of[i]].piece;
        if (piece != NO_PIECE) {
            b->runs[b->run_count].cells = regions->runs[i];
            b->runs[b->run_count++].piece = piece;
            note_edges(b, regions->runs[i], piece);
        }
    }
    free(tallies);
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
        pieces = collect(&regions, w->lands, source->cell_m, bytes);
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
    bool lands;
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
            s->lands |= other->pieces[piece].lands;
            add_piece(s, key.x, key.y, piece);
        }
        last = piece;
    }
    hg_cache_release(entry);
    return true;
}

static bool follow(search *s, hg_error *error) {
    bool ok = true;
    for (int i = 0; ok && !s->lands && i < s->count; i++) {
        hg_cached *entry = hg_cache_get(s->cache, (hg_key){0, s->found[i].x, s->found[i].y}, error);
        ok = entry != NULL;
        for (int side = 0; ok && !s->lands && side < SIDE_COUNT; side++) {
            ok = cross_side(s, i, hg_cached_value(entry), side, error);
        }
        hg_cache_release(entry);
    }
    return ok;
}

static bool draw_block(hg_cache *decks, hg_block_id block, hg_rect wanted, hg_rect window,
                       uint8_t *is_deck, hg_error *error) {
    enum { UNKNOWN, DECK, ROOF };
    hg_cached *entry = hg_cache_get(decks, (hg_key){0, block.x, block.y}, error);
    if (!entry) {
        return false;
    }
    const block_pieces *b = hg_cached_value(entry);
    const hg_rect own = hg_block_rect(block);
    uint8_t *verdicts = hg_alloc_zero((size_t)b->count, 1);
    bool ok = true;
    for (int i = 0; ok && i < b->run_count; i++) {
        const hg_stretch run = b->runs[i].cells;
        const int piece = b->runs[i].piece;
        const hg_rect part = hg_rect_intersection(
            (hg_rect){own.x + run.from, own.y + run.y, run.to - run.from, 1}, wanted);
        if (!hg_rect_is_empty(part) && verdicts[piece] == UNKNOWN) {
            search s = {decks, {{block.x, block.y, piece}}, 1, b->pieces[piece].lands};
            ok = follow(&s, error);
            verdicts[piece] = s.lands ? DECK : ROOF;
        }
        if (!hg_rect_is_empty(part) && verdicts[piece] == DECK) {
            memset(is_deck + hg_rect_at(window, part.x, part.y), 1, (size_t)part.width);
        }
    }
    free(verdicts);
    hg_cache_release(entry);
    return ok;
}

bool hg_find_decks(hg_cache *decks, hg_block_id block, uint8_t *is_deck, hg_error *error) {
    const hg_rect blocks = hg_blocks_around(block, 1);
    const hg_rect wanted = hg_rect_grown(hg_block_rect(block), HG_HALO / 2);
    memset(is_deck, 0, HG_WINDOW_CELLS);
    bool ok = true;
    for (int i = 0; ok && i < blocks.width * blocks.height; i++) {
        const hg_block_id other = {blocks.x + i % blocks.width, blocks.y + i / blocks.width};
        ok = draw_block(decks, other, wanted, hg_window_rect(block), is_deck, error);
    }
    return ok;
}
