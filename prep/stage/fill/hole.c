#include "prep/stage/fill/hole.h"

#include "common/base/memory.h"

#include <stdlib.h>

typedef struct {
    hg_cached *entry;
    const hg_survey *survey;
    bool *is_reached; ///< by piece
} visited_block;

typedef struct {
    hg_cache *surveys;
    hg_rect window, span;
    visited_block *blocks; ///< over the window
    hg_hole *hole;
} flood;

static visited_block *visit(flood *f, hg_block_id id, hg_error *error) {
    visited_block *block = &f->blocks[hg_rect_at(f->window, id.x, id.y)];
    if (!block->entry) {
        block->entry = hg_cache_get(f->surveys, (hg_key){0, id.x, id.y}, error);
        if (!block->entry) {
            return NULL;
        }
        block->survey = hg_cached_value(block->entry);
        block->is_reached = hg_alloc_zero((size_t)block->survey->piece_count, sizeof(bool));
    }
    return block;
}

static void reach(flood *f, visited_block *block, hg_piece_id id) {
    if (!block->is_reached[id.index]) {
        block->is_reached[id.index] = true;
        HG_APPEND(f->hole->pieces, f->hole->piece_count, id);
        f->span = hg_rect_union(f->span, (hg_rect){id.block.x, id.block.y, 1, 1});
        f->hole->cells += block->survey->pieces[id.index].cells;
        f->hole->edge_cells += block->survey->pieces[id.index].edge_cells;
        f->hole->rim_cells += block->survey->pieces[id.index].sample_count;
    }
}

static bool cross(flood *f, hg_piece_id from, hg_side side, hg_error *error) {
    static const hg_block_id steps[] = {{-1, 0}, {1, 0}, {0, -1}, {0, 1}};
    static const hg_side opposites[] = {HG_EAST, HG_WEST, HG_SOUTH, HG_NORTH};
    const hg_block_id next = {from.block.x + steps[side].x, from.block.y + steps[side].y};
    const hg_survey *here = f->blocks[hg_rect_at(f->window, from.block.x, from.block.y)].survey;
    for (int i = 0; i < here->contact_count[side]; i++) {
        const hg_contact contact = here->contacts[side][i];
        if (contact.piece != from.index) {
            continue;
        }
        if (!hg_rect_contains(f->window, (hg_rect){next.x, next.y, 1, 1})) {
            f->hole->goes_on = true;
            return true;
        }
        visited_block *there = visit(f, next, error);
        if (!there) {
            return false;
        }
        for (int j = 0; j < there->survey->contact_count[opposites[side]]; j++) {
            const hg_contact other = there->survey->contacts[opposites[side]][j];
            if (other.from < contact.to && contact.from < other.to) {
                reach(f, there, (hg_piece_id){next, other.piece});
            }
        }
    }
    return true;
}

/// Goes through the blocks in map order, not in the order that they were reached.
static void pick_samples(const flood *f) {
    hg_hole *hole = f->hole;
    const double stride = fmax(1, hole->rim_cells / HG_MAX_RIM_SAMPLES);
    double next = 0;
    for (size_t i = 0; i < hg_rect_cells(f->window); i++) {
        const visited_block *block = &f->blocks[i];
        for (int j = 0; block->entry && j < block->survey->piece_count; j++) {
            const hg_piece *piece = &block->survey->pieces[j];
            if (!block->is_reached[j]) {
                continue;
            }
            while (next < piece->sample_count && hole->sample_count < HG_MAX_RIM_SAMPLES) {
                hole->samples[hole->sample_count++] =
                    block->survey->samples[piece->first_sample + (int)next];
                next += stride;
            }
            next -= piece->sample_count;
        }
    }
}

bool hg_follow_hole(hg_cache *surveys, hg_piece_id seed, hg_rect window, int max_span,
                    hg_hole *hole, hg_error *error) {
    hole->pieces = NULL;
    hole->piece_count = hole->sample_count = 0;
    hole->goes_on = false;
    hole->cells = hole->rim_cells = hole->edge_cells = 0;
    flood f = {.surveys = surveys, .window = window, .hole = hole};
    f.blocks = hg_alloc_zero(hg_rect_cells(window), sizeof *f.blocks);
    visited_block *first = visit(&f, seed.block, error);
    bool ok = first != NULL;
    if (ok) {
        reach(&f, first, seed);
    }
    for (int i = 0; ok && i < hole->piece_count; i++) {
        if (hg_max(f.span.width, f.span.height) > max_span) {
            hole->goes_on = true;
            break;
        }
        for (hg_side side = 0; ok && side < HG_SIDE_COUNT; side++) {
            ok = cross(&f, hole->pieces[i], side, error);
        }
    }
    pick_samples(&f);
    for (size_t i = 0; i < hg_rect_cells(window); i++) {
        hg_cache_release(f.blocks[i].entry);
        free(f.blocks[i].is_reached);
    }
    free(f.blocks);
    return ok;
}
