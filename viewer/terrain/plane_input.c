#include "viewer/terrain/plane_input.h"

#include "common/base/memory.h"

void *hg_open_window(hg_plane_input *input) {
    const size_t count = hg_at(0, HG_WINDOW, HG_WINDOW);
    uint16_t *samples = hg_alloc(count, sizeof *samples + 1);
    uint8_t *kinds = (uint8_t *)(samples + count);
    const hg_tile_samples *own = input->own;
    for (int y = 0; y < HG_WINDOW; y++) {
        const hg_cell_line row = {own->tile.level, false, own->rect.y - HG_MARGIN + y,
                                  own->rect.x - HG_MARGIN, HG_WINDOW};
        hg_read_cell_line(&input->neighbours, row, samples + hg_window_at(0, y),
                          kinds + hg_window_at(0, y));
    }
    input->samples = samples + hg_window_at(HG_MARGIN, HG_MARGIN);
    input->kinds = kinds + hg_window_at(HG_MARGIN, HG_MARGIN);
    return samples;
}
