#include "prep/cli/metadata.h"

#include "common/base/files.h"
#include "common/base/system.h"
#include "prep/cli/paths.h"

#include <inttypes.h>
#include <isa-l/crc64.h>
#include <stdlib.h>
#include <string.h>

#define AHN_CREDIT "Actueel Hoogtebestand Nederland (AHN)"

/// Takes over the text.
static char *digest(char *text) {
    char *id = hg_format("%016" PRIx64, crc64_ecma_refl(0, (const uint8_t *)text, strlen(text)));
    free(text);
    return id;
}

/// Borrowed sources under a frame; the caller frees the list's items.
static hg_source_list sources_under(const hg_job *job, const hg_frame *frame, int margin_cells) {
    const hg_placement *placement = &job->placement;
    const hg_box exact = hg_frame_box(frame, placement->lattice);
    const double margin = margin_cells * placement->lattice.cell_x;
    const hg_box box = {exact.xmin - margin, exact.ymin - margin, exact.xmax + margin,
                        exact.ymax + margin};
    hg_source_list sources = {0};
    const hg_placed_list *lists[] = {&placement->surface, &placement->terrain};
    for (int model = 0; model < 2; model++) {
        for (int i = 0; i < lists[model]->count; i++) {
            if (hg_boxes_overlap(lists[model]->items[i].box, box)) {
                hg_source_list_add(&sources, lists[model]->items[i].source);
            }
        }
    }
    return sources;
}

static const char *credit_of(const hg_source *source) {
    if (source->is_heightmap) {
        return source->sidecar.credit;
    }
    const double cell = hg_source_cell(source);
    const bool has_ahn_cells =
        source->crs && strcmp(source->crs->name, "EPSG:28992") == 0 && (cell == 0.5 || cell == 5);
    if (source->credit && *source->credit) {
        return source->credit;
    }
    return source->traits.is_ahn || has_ahn_cells ? AHN_CREDIT : NULL;
}

static char *collect_credit(const hg_job *job, const hg_frame *frame) {
    const hg_source_list sources = sources_under(job, frame, 0);
    char *credit = NULL;
    for (int i = 0; i < sources.count; i++) {
        const char *one = credit_of(sources.items[i]);
        if (one && (!credit || (!strstr(credit, one) && strlen(credit) < 1000))) {
            hg_append_text(&credit, "%s%.1000s", credit ? "; " : "", one);
        }
    }
    free(sources.items);
    return credit;
}

hg_sidecar hg_describe_heights(const hg_run *run, const hg_target *target,
                               const hg_statistics *statistics) {
    const hg_job *job = run->job;
    const hg_prep_options *options = job->options;
    const int bits[] = {
        [HG_GREY] = options->bits, [HG_TERRAIN_RGB] = 24, [HG_TERRARIUM] = 24, [HG_FLOAT32] = 32};
    const bool is_empty = statistics->min_m > statistics->max_m;
    hg_sidecar sidecar = {
        .width = target->frame.cells.width,
        .height = target->frame.cells.height,
        .bits = bits[options->encoding],
        .min_height_m =
            run->has_range ? run->range_m[0] : hg_widen_float(is_empty ? 0 : statistics->min_m),
        .max_height_m =
            run->has_range ? run->range_m[1] : hg_widen_float(is_empty ? 0 : statistics->max_m),
        .height_kind = job->catalog.kind,
        .crs = hg_copy_text(job->placement.crs ? job->placement.crs->name : NULL),
        .bbox = hg_frame_box(&target->frame, job->placement.lattice),
        .cell_size_m = {target->cell_m[0], target->cell_m[1]},
        .encoding = options->encoding,
        .south_row_first = options->preset == HG_UNITY,
        .credit = collect_credit(job, &target->frame),
    };
    // Without a mask, cells outside the input would pass for low land.
    if (options->writes_mask ||
        (statistics->cells[HG_OUTSIDE] > 0 && !hg_is_mesh(options->format))) {
        sidecar.mask = hg_format("%s" HG_MASK_SUFFIX, hg_base_name(target->path));
    }
    sidecar.heights_id =
        digest(hg_format("%" PRIu32 " %a %a %d %d %a %a", statistics->checksum,
                         sidecar.min_height_m, sidecar.max_height_m, sidecar.bits,
                         (int)sidecar.encoding, sidecar.bbox.xmin, sidecar.bbox.ymax));
    return sidecar;
}

static void append_frame(char **text, const hg_job *job, const hg_frame *frame) {
    hg_append_text(text, " %d %d %a %a %a %a", frame->cells.width, frame->cells.height,
                   HG_BOX_VALUES(hg_frame_box(frame, job->placement.lattice)));
    const hg_source_list sources = sources_under(job, frame, HG_BLOCK);
    for (int i = 0; i < sources.count; i++) {
        const hg_source *source = sources.items[i];
        hg_append_text(text, " %d %" PRIu64 " %a %a %a %s", (int)source->traits.model,
                       source->bytes, source->box.xmin, source->box.ymax, source->scale,
                       source->sidecar.heights_id ? source->sidecar.heights_id : source->name);
    }
    free(sources.items);
}

char *hg_job_id(const hg_run *run, const hg_target *target) {
    const hg_job *job = run->job;
    const hg_prep_options *o = job->options;
    char *text = hg_format("%s %s %d %d %d %d %d %d %d", HG_VERSION,
                           job->placement.crs ? job->placement.crs->name : "",
                           (int)job->catalog.kind, o->finds_water, o->bits, (int)o->format,
                           (int)o->encoding, (int)o->preset, o->writes_mask);
    hg_append_text(&text, " %d %a %d %s", o->overrides.has_nodata, o->overrides.nodata,
                   (int)o->overrides.encoding, job->overrides.crs ? job->overrides.crs->name : "");
    hg_append_text(&text, " %a %a %a %d %a %a", o->range_m[0], o->range_m[1], o->max_error_m,
                   o->max_triangles, o->base_m, o->print_size_mm);
    append_frame(&text, job, &target->frame);
    if (run->region_id) {
        hg_append_text(&text, " %s", run->region_id);
    }
    return digest(text);
}

bool hg_sources_changed_since(const hg_run *run, const hg_target *target, int64_t time_ns) {
    const hg_source_list sources = sources_under(run->job, &target->frame, HG_BLOCK);
    bool is_newer = false;
    for (int i = 0; !is_newer && i < sources.count; i++) {
        struct stat status;
        const char *file = sources.items[i]->file;
        is_newer = file && stat(file, &status) == 0 && hg_modified_ns(&status) > time_ns;
    }
    free(sources.items);
    return is_newer;
}

char *hg_region_id(const hg_job *job, const hg_frame *region) {
    char *text = NULL;
    append_frame(&text, job, region);
    return digest(text);
}

json_object *hg_describe_output(const hg_run *run, const hg_target *target,
                                const hg_sidecar *sidecar, const hg_statistics *statistics) {
    json_object *json = hg_sidecar_to_json(sidecar);
    static const char *const mark_names[HG_MARK_COUNT] = {"measured", "filled", "water", "outside"};
    json_object *cells = json_object_new_object();
    for (int mark = 0; mark < HG_MARK_COUNT; mark++) {
        hg_json_set_number(cells, mark_names[mark], (double)statistics->cells[mark]);
    }
    hg_json_set_number(cells, "clipped", (double)statistics->clipped);
    json_object_object_add(json, "cells", cells);

    const hg_source_list sources = sources_under(run->job, &target->frame, 0);
    json_object *names = json_object_new_array();
    for (int i = 0; i < hg_min(sources.count, 5000); i++) { // keeps the sidecar within its limit
        json_object_array_add(names, hg_json_text(sources.items[i]->name));
    }
    json_object_object_add(json, "sources", names);
    free(sources.items);

    if (run->job->options->preset) {
        json_object_object_add(json, "preset",
                               hg_preset_numbers(run->job->options->preset, sidecar));
    }
    char *job_id = hg_job_id(run, target);
    hg_json_set_text(json, "job_id", job_id);
    free(job_id);
    return json;
}
