#include "prep/stage/without.h"

#include <stdlib.h>

static bool read_lowered(const hg_raster *raster, const hg_cells *cells, hg_error *error) {
    const unsigned lowered = *(const unsigned *)raster->settings;
    hg_cells *all = hg_cells_create(cells->rect, raster->inputs[0]->bands);
    const bool ok = hg_raster_read(raster->inputs[0], all, error);
    for (size_t i = 0; ok && i < hg_rect_cells(all->rect); i++) {
        if (lowered >> all->classes[i] & 1) {
            const hg_mark dry = all->classes[i] == HG_CLASS_GROUND ? all->marks[i] : HG_FILLED;
            all->heights_m[i] = all->ground_m[i];
            all->classes[i] = all->below[i];
            all->marks[i] = (uint8_t)(all->below[i] == HG_CLASS_WATER ? HG_WATER : dry);
        }
    }
    hg_cells_copy(all, cells);
    free(all);
    return ok;
}

hg_raster *hg_without(hg_raster *input, unsigned classes) {
    static const hg_stage stage = {"without", read_lowered, hg_touches_first_input};
    return hg_raster_create(&stage, input, &classes, sizeof classes);
}
