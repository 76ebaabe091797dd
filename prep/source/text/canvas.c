#include "prep/source/text/canvas.h"

#include "common/base/memory.h"
#include "prep/source/pack/scratch.h"

#include <math.h>
#include <stdlib.h>

enum {
    PAGE_CELLS = 512,
    MOST_SLOTS = 8191, ///< a prime, so that the pages of one column do not share slots
};

typedef struct {
    uint64_t page; ///< plus one; 0 when the slot is free
    float cells[PAGE_CELLS];
} slot;

struct hg_canvas {
    uint64_t start, count, page_count;
    bool *is_stored; ///< for each page
    slot *slots;
    uint64_t slot_count;
};

hg_canvas *hg_canvas_create(uint64_t start, uint64_t count) {
    hg_canvas *canvas = hg_alloc(1, sizeof *canvas);
    const uint64_t pages = (count + PAGE_CELLS - 1) / PAGE_CELLS;
    const uint64_t slots = pages < MOST_SLOTS ? pages : MOST_SLOTS;
    *canvas = (hg_canvas){
        start, count, pages, hg_alloc_zero(pages, sizeof(bool)), hg_alloc_zero(slots, sizeof(slot)),
        slots};
    return canvas;
}

static size_t bytes_in(const hg_canvas *canvas, uint64_t page) {
    const uint64_t left = canvas->count - page * PAGE_CELLS;
    return (left < PAGE_CELLS ? left : PAGE_CELLS) * sizeof(float);
}

static uint64_t offset_of(const hg_canvas *canvas, uint64_t page) {
    return canvas->start + page * PAGE_CELLS * sizeof(float);
}

static bool store(hg_canvas *canvas, slot *s, hg_error *error) {
    if (s->page == 0) {
        return true;
    }
    const uint64_t page = s->page - 1;
    s->page = 0;
    canvas->is_stored[page] = true;
    return hg_scratch_write(s->cells, bytes_in(canvas, page), offset_of(canvas, page), error);
}

static bool load(hg_canvas *canvas, slot *s, uint64_t page, hg_error *error) {
    s->page = page + 1;
    if (canvas->is_stored[page]) {
        return hg_scratch_read(s->cells, bytes_in(canvas, page), offset_of(canvas, page), error);
    }
    for (int i = 0; i < PAGE_CELLS; i++) {
        s->cells[i] = NAN;
    }
    return true;
}

float *hg_canvas_cell(hg_canvas *canvas, uint64_t index, hg_error *error) {
    const uint64_t page = index / PAGE_CELLS;
    slot *s = &canvas->slots[page % MOST_SLOTS];
    const bool ok =
        s->page == page + 1 || (store(canvas, s, error) && load(canvas, s, page, error));
    return ok ? &s->cells[index % PAGE_CELLS] : NULL;
}

bool hg_canvas_finish(hg_canvas *canvas, hg_error *error) {
    bool ok = true;
    for (uint64_t page = 0; ok && page < canvas->page_count; page++) {
        ok = canvas->is_stored[page] || hg_canvas_cell(canvas, page * PAGE_CELLS, error);
    }
    for (uint64_t i = 0; ok && i < canvas->slot_count; i++) {
        ok = store(canvas, &canvas->slots[i], error);
    }
    return ok;
}

void hg_canvas_destroy(hg_canvas *canvas) {
    free(canvas->is_stored);
    free(canvas->slots);
    free(canvas);
}
