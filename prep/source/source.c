#include "prep/source/source.h"

#include "common/base/files.h"
#include "common/base/memory.h"

#include <stdlib.h>

#define COARSEST_GUESSED_DEG 0.02
#define SAME_PLACE_SHARE 0.9

hg_source *hg_source_create(char *path, const char *label, const char *file) {
    hg_source *source = hg_alloc_zero(1, sizeof *source);
    source->path = path;
    source->label = hg_copy_text(label);
    source->name = hg_copy_text(hg_base_name(label));
    source->short_label = hg_base_name(source->label);
    source->file = hg_copy_text(file);
    source->hints = hg_read_name(source->name);
    source->hints.date = hg_read_date(label);
    if (source->hints.is_ahn && !source->hints.date) { // as PDOK names them
        source->hints.date = hg_read_name("AHN4").date;
    }
    source->decoding.scale = 1;
    return source;
}

static void destroy(hg_source *source) {
    free(source->path);
    free(source->label);
    free(source->name);
    free(source->file);
    free(source->reason);
    free(source->credit);
    free(source->survey);
    free(source->datum_shift);
    hg_text_grid_destroy(source->is_second_half ? NULL : source->text_grid);
    hg_text_list_free(&source->parts);
    hg_heightmap_free(&source->heightmap);
    free(source);
}

void hg_source_reject(hg_source *source, hg_source_state state, const char *reason) {
    free(source->reason);
    source->state = state;
    source->reason = hg_copy_text(reason);
}

void hg_source_set_kind(hg_source *source, hg_height_kind kind) {
    source->is_change = kind == HG_CHANGE;
    source->is_above_ground = kind == HG_ABOVE_GROUND || source->is_change;
    if (!source->is_stated) {
        source->hints.model = kind == HG_TERRAIN ? HG_MODEL_TERRAIN : HG_MODEL_SURFACE;
        source->why = "Hoogte wrote it as that";
    }
}

bool hg_show_same_place(const hg_source *a, const hg_source *b) {
    return a->crs == b->crs && hg_shared_share(a->box, b->box) > SAME_PLACE_SHARE;
}

bool hg_looks_like_degrees(const hg_source *source) {
    const hg_box box = source->box;
    return box.xmin >= -181 && box.xmax <= 361 && box.ymin >= -91 && box.ymax <= 91 &&
           hg_source_cell(source) < COARSEST_GUESSED_DEG;
}

bool hg_source_is_north_up(const hg_source *source) {
    const double *affine = source->affine;
    return affine[1] > 0 && affine[5] < 0 && fabs(affine[2]) < 1e-9 * affine[1] &&
           fabs(affine[4]) < 1e-9 * affine[1];
}

double hg_source_cell(const hg_source *source) {
    const double *affine = source->affine;
    return sqrt(fabs(affine[1] * affine[5] - affine[2] * affine[4]));
}

float hg_source_cell_m(const hg_source *source) {
    const hg_crs *crs = source->crs;
    const double unit_m =
        crs && crs->is_geographic ? hg_radians(crs->radius_m) : (crs ? crs->unit_m : 1);
    return (float)(hg_source_cell(source) * unit_m);
}

void hg_source_list_add(hg_source_list *list, hg_source *source) {
    HG_APPEND(list->items, list->count, source);
}

void hg_source_list_destroy(hg_source_list *list) {
    for (int i = 0; i < list->count; i++) {
        destroy(list->items[i]);
    }
    free(list->items);
    *list = (hg_source_list){0};
}
