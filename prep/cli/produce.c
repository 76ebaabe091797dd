#include "prep/cli/produce.h"

#include "common/base/log.h"
#include "prep/cli/paths.h"
#include "prep/cli/resume.h"
#include "prep/write/georeference.h"
#include "prep/write/geotiff.h"
#include "prep/write/mesh/model.h"
#include "prep/write/preview.h"
#include "prep/write/samples.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#define DEEPEST_SEA_M (-11100.0F)
#define HIGHEST_PEAK_M 8900.0F

/// In the order of committing. The sidecar is last: where it stands, all the others do.
enum { MAIN, MASK, AUX, PREVIEW, SIDECAR, FILE_COUNT };

static bool check_heights(const hg_run *run, const hg_target *target, const hg_statistics *found,
                          hg_error *error) {
    const hg_prep_options *options = run->job->options;
    const double cells = (double)hg_rect_cells(target->frame.cells);
    const double outside = (double)found->cells[HG_OUTSIDE];
    if (outside == cells && !options->tile) {
        return HG_FAIL(error, "%s: the area lies outside the input's data", target->path);
    }
    if (outside > 0 && !options->tile) {
        (target->area ? hg_warn : hg_note)("%s: %.3g%% of the map lies outside the input; those "
                                           "cells are masked, and do not set the range",
                                           target->path, 100 * outside / cells);
    }
    if (found->cells[HG_MEASURED] == 0 && outside < cells && !options->tile) {
        hg_warn("%s: no measured cell lies in this area; every height is filled in from around it",
                target->path);
    }
    if (found->clipped > 0) {
        hg_warn("%s: %" PRIu64 " cells are clipped by --range; the heights run from %.6g to %.6g m",
                target->path, found->clipped, (double)found->min_m, (double)found->max_m);
    }
    if (found->min_m < DEEPEST_SEA_M || found->max_m > HIGHEST_PEAK_M) {
        hg_warn("%s: heights of %.6g to %.6g m are not of this earth; see --z-unit and --nodata",
                target->path, (double)found->min_m, (double)found->max_m);
    }
    return true;
}

static bool check_packing(const hg_target *target, const hg_sidecar *sidecar, hg_error *error) {
    const hg_scale scale = hg_sidecar_scale(sidecar);
    return !hg_is_packed_in_rgb(sidecar->encoding) ||
           (sidecar->min_height_m >= scale.offset_m &&
            sidecar->max_height_m <= scale.offset_m + scale.max_sample * scale.step_m) ||
           HG_FAIL(error, "%s: %s cannot hold heights of %g to %g m", target->path,
                   hg_encoding_names[sidecar->encoding], sidecar->min_height_m,
                   sidecar->max_height_m);
}

static bool write_main(const hg_prep_options *options, const hg_product *product,
                       hg_staged_file *file, json_object *json, hg_error *error) {
    bool ok = false;
    if (options->format == HG_FORMAT_PNG) {
        char *text = hg_json_page(json);
        ok = hg_write_png_heightmap(file, product, text, error);
        free(text);
        return ok;
    }
    if (options->format == HG_FORMAT_RAW) {
        ok = hg_write_raw_heightmap(file, product, error);
    } else if (options->format == HG_FORMAT_TIFF) {
        ok = hg_write_geotiff(file, product, error);
    } else {
        ok = hg_write_model(file, product, options, json, error);
    }
    return ok && (hg_add_file_checksum(file->stream, json) ||
                  HG_FAIL(error, "%s: cannot write: %s", file->path, strerror(errno)));
}

/// With a NULL `text` the companion is absent.
static bool stage_companion(hg_staged_file *file, const char *path, const char *suffix, char *text,
                            hg_error *error) {
    char *name = hg_format("%s%s", path, suffix);
    bool ok = true;
    if (text) {
        ok = hg_stage_text(file, name, text, error);
    } else {
        hg_stage_absence(file, name);
    }
    free(name);
    free(text);
    return ok;
}

static bool write_companions(const hg_prep_options *options, const hg_target *target,
                             const hg_product *product, json_object *json, hg_staged_file *files,
                             hg_error *error) {
    const hg_sidecar *sidecar = product->sidecar;
    return stage_companion(&files[MASK], target->path, HG_MASK_SUFFIX,
                           sidecar->mask ? hg_copy_text("") : NULL, error) &&
           (!sidecar->mask || hg_write_mask(&files[MASK], product, error)) &&
           stage_companion(&files[AUX], target->path, HG_AUX_SUFFIX,
                           options->format == HG_FORMAT_PNG ? hg_aux_xml(sidecar, product->crs)
                                                            : NULL,
                           error) &&
           (!target->preview || hg_write_preview(&files[PREVIEW], product, error)) &&
           stage_companion(&files[SIDECAR], target->path, HG_SIDECAR_SUFFIX, hg_json_page(json),
                           error);
}

static json_object *write_files(const hg_run *run, const hg_target *target, const hg_store *store,
                                hg_staged_file *files, hg_error *error) {
    const hg_prep_options *options = run->job->options;
    hg_sidecar sidecar = hg_describe_heights(run, target, hg_store_statistics(store));
    json_object *json = hg_describe_output(run, target, &sidecar, hg_store_statistics(store));
    const hg_product product = {store, &sidecar, run->job->placement.crs};
    if (!check_packing(target, &sidecar, error) ||
        !write_main(options, &product, &files[MAIN], json, error) ||
        !write_companions(options, target, &product, json, files, error) ||
        !hg_stage_commit(files, FILE_COUNT, error)) {
        json_object_put(json);
        json = NULL;
    }
    hg_sidecar_free(&sidecar);
    return json;
}

json_object *hg_produce(const hg_run *run, const hg_target *target, hg_error *error) {
    const hg_prep_options *options = run->job->options;
    hg_staged_file files[FILE_COUNT] = {0};
    const double start_s = hg_seconds();
    const hg_store_request request = {
        target->path, options->has_range ? options->range_m : NULL,
        options->writes_mask || target->preview || hg_is_mesh(options->format) ||
            !hg_map_is_gapless(run->map,
                               hg_frame_box(&target->frame, run->job->placement.lattice))};
    hg_store *store = NULL;
    // Opening comes first, so that a wrong path shows before the long work and not after it.
    if (hg_stage_open(&files[MAIN], target->path, error) &&
        (!target->preview || hg_stage_open(&files[PREVIEW], target->preview, error))) {
        store = hg_store_build(run->map, &target->frame, request, error);
    }
    const double filled_s = hg_seconds();
    json_object *json = store && check_heights(run, target, hg_store_statistics(store), error)
                            ? write_files(run, target, store, files, error)
                            : NULL;
    hg_store_destroy(store);
    hg_stage_discard(files, FILE_COUNT);
    if (json) {
        hg_detail("%s: read and fill %.3f s, quantize and write %.3f s", target->path,
                  filled_s - start_s, hg_seconds() - filled_s);
    }
    return json;
}
