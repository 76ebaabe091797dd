#include "prep/cli/describe.h"

#include "common/base/files.h"
#include "prep/source/geo/transform.h"

#include <inttypes.h>
#include <isa-l/crc64.h>
#include <stdlib.h>
#include <string.h>

#define AHN_CREDIT "Actueel Hoogtebestand Nederland (AHN)"
enum { MAX_SOURCES = 5000, MAX_CREDIT_BYTES = 1000 }; // these keep the sidecar within its limit

static const char *credit_of(const hg_source *source) {
    if (source->heightmap.has_sidecar) {
        return source->heightmap.sidecar.credit;
    }
    const double cell = hg_source_cell(source);
    const bool has_ahn_cells =
        source->crs && strcmp(source->crs->name, "EPSG:28992") == 0 && (cell == 0.5 || cell == 5);
    if (source->credit && *source->credit) {
        return source->credit;
    }
    return source->hints.is_ahn || has_ahn_cells ? AHN_CREDIT : NULL;
}

static void add_credit(char **credit, const char *prefix, const char *one) {
    if (one && *one &&
        (!*credit || (!strstr(*credit, one) && strlen(*credit) < MAX_CREDIT_BYTES))) {
        hg_append_text(credit, "%s%s%.*s", *credit ? "; " : "", prefix, MAX_CREDIT_BYTES, one);
    }
}

static void name_sources(const hg_placed_list *list, hg_product *product) {
    for (int i = 0; i < list->count; i++) {
        if (!hg_boxes_overlap(list->items[i].box, product->sidecar.bbox)) {
            continue;
        }
        add_credit(&product->sidecar.credit, "", credit_of(list->items[i].source));
        const char *survey = list->items[i].source->survey;
        if (survey && *survey && product->sources.count < MAX_SOURCES &&
            !hg_text_list_has(&product->surveys, survey)) {
            hg_text_list_add(&product->surveys, survey);
            hg_text_list_sort(&product->surveys);
        }
        if (product->sources.count < MAX_SOURCES) {
            hg_text_list_add(&product->sources, list->items[i].source->name);
        }
    }
}

static void credit_photos(const hg_picture_list *list, hg_sidecar *sidecar) {
    for (int i = 0; i < list->count; i++) {
        if (hg_boxes_overlap(list->items[i].box, sidecar->bbox)) {
            add_credit(&sidecar->credit, "photo: ", list->items[i].source->credit);
        }
    }
}

static char *heights_id(const hg_sidecar *sidecar, uint32_t checksum) {
    char *text = hg_format("%" PRIu32 " %a %a %d %d %a %a", checksum, sidecar->min_height_m,
                           sidecar->max_height_m, sidecar->bits, (int)sidecar->encoding,
                           sidecar->bbox.xmin, sidecar->bbox.ymax);
    char *id = hg_format("%016" PRIx64, crc64_ecma_refl(0, (const uint8_t *)text, strlen(text)));
    free(text);
    return id;
}

void hg_describe(const hg_run *run, const hg_target *target, hg_product *product) {
    const hg_placement *placement = &run->job->placement;
    const hg_output_settings settings = product->settings = run->settings;
    const hg_statistics *found = &product->statistics;
    const int bits[] = {
        [HG_GREY] = settings.bits, [HG_TERRAIN_RGB] = 24, [HG_TERRARIUM] = 24, [HG_FLOAT32] = 32};
    const bool is_empty = found->min_m > found->max_m;
    // Without a mask, cells outside the input would pass for low land.
    const bool has_mask =
        settings.writes_mask || (found->cells[HG_OUTSIDE] > 0 && !hg_is_mesh(settings.format));
    product->crs = placement->crs;
    product->offset_m = (double)NAN;
    product->world = hg_world_around(run->targets, target);
    product->sidecar = (hg_sidecar){
        .width = target->frame.cells.width,
        .height = target->frame.cells.height,
        .bits = bits[settings.encoding],
        .min_height_m =
            run->has_range ? run->range_m[0] : hg_widen_float(is_empty ? 0 : found->min_m),
        .max_height_m =
            run->has_range ? run->range_m[1] : hg_widen_float(is_empty ? 0 : found->max_m),
        .height_kind = run->job->kind,
        .crs = hg_copy_text(placement->crs ? placement->crs->name : NULL),
        .bbox = hg_frame_box(&target->frame, placement->lattice),
        .cell_size_m = {target->cell_m[0], target->cell_m[1]},
        .encoding = settings.encoding,
        .south_row_first = settings.preset == HG_UNITY,
        .mask = has_mask ? hg_format("%s" HG_MASK_SUFFIX, hg_base_name(target->path)) : NULL,
        .classes = settings.writes_classes
                       ? hg_format("%s" HG_CLASSES_SUFFIX, hg_base_name(target->path))
                       : NULL,
        .photo = product->photo.raster ? hg_format("%s" HG_PHOTO_SUFFIX, hg_base_name(target->path))
                                       : NULL,
        .input_bbox = hg_box_union(found->reach, run->range_reach),
    };
    const hg_box box = product->sidecar.bbox;
    product->sidecar.has_bearings = hg_find_bearings(
        placement->crs, hg_box_center_x(box), hg_box_center_y(box), &product->sidecar.bearings);
    product->sidecar.heights_id = heights_id(&product->sidecar, found->checksum);
    name_sources(&placement->surface, product);
    name_sources(&placement->terrain, product);
    name_sources(&run->job->earlier.placement.surface, product);
    name_sources(&run->job->earlier.placement.terrain, product);
    credit_photos(&run->job->pictures, &product->sidecar);
}
