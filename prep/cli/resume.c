#include "prep/cli/resume.h"

#include "common/base/files.h"
#include "common/base/limits.h"
#include "common/format/photo.h"
#include "common/format/png_read.h"
#include "prep/cli/photos.h"
#include "prep/write/georeference.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

char *hg_job_id(const hg_run *run, const hg_target *target, hg_box reach) {
    const hg_crs *crs = run->job->placement.crs;
    hg_raster *raster = hg_output_raster(run, target);
    hg_stamp stamp = hg_stamp_text(hg_raster_stamp(raster, reach), HG_VERSION);
    hg_raster_release(raster);
    hg_raster *photo = hg_photo_raster(run->job, target);
    if (photo) {
        const hg_stamp own = hg_raster_stamp(photo, HG_EVERYWHERE);
        stamp = HG_STAMP(stamp, own);
    }
    hg_raster_release(photo);
    stamp = HG_STAMP(HG_STAMP(hg_stamp_text(stamp, crs ? crs->name : NULL), run->settings),
                     run->range_m);
    stamp = HG_STAMP(stamp, run->job->options->has_range); // a given range is none to recall
    // Both a shared range and a tile's position in Terrain3D follow from the whole region.
    if (hg_box_has_area(run->range_reach) || run->settings.preset == HG_TERRAIN3D) {
        stamp = HG_STAMP(stamp, run->targets->region);
    }
    return hg_format("%016" PRIx64, stamp);
}

static char *read_companion(const char *path, const char *suffix) {
    char *companion = hg_format("%s%s", path, suffix);
    size_t size = 0;
    hg_error ignored;
    char *text = hg_read_file(companion, HG_MAX_SIDECAR_BYTES, &size, &ignored);
    free(companion);
    return text;
}

static bool is_same_text(const char *a, const char *b) {
    return a && b && strcmp(a, b) == 0;
}

static bool is_whole_png_heightmap(const hg_run *run, const char *path, const char *sidecar_text) {
    hg_error ignored;
    hg_png_image header = {0};
    hg_sidecar sidecar = {0};
    const bool ok = hg_is_whole_png(path) && hg_png_read_header(path, &header, &ignored) &&
                    is_same_text(header.text, sidecar_text) &&
                    hg_sidecar_parse(sidecar_text, strlen(sidecar_text), &sidecar, &ignored);
    char *expected = ok ? hg_aux_xml(&sidecar, run->job->placement.crs) : NULL;
    char *found = read_companion(path, HG_AUX_SUFFIX);
    const bool has_aux = is_same_text(expected, found);
    free(found);
    free(expected);
    hg_sidecar_free(&sidecar);
    hg_png_image_free(&header);
    return has_aux;
}

/// True too when the sidecar's `field` names none.
static bool has_labels(const char *path, const char *suffix, const json_object *sidecar,
                       const char *field) {
    const char *name = hg_json_get_text(sidecar, field);
    char *labels = hg_format("%s%s", path, suffix);
    hg_error ignored;
    hg_png_image header = {0};
    const bool ok =
        !name ||
        (strcmp(hg_base_name(labels), name) == 0 && hg_png_read_header(labels, &header, &ignored) &&
         is_same_text(header.mask_of, hg_json_get_text(sidecar, "heights_id")) &&
         hg_is_whole_png(labels));
    hg_png_image_free(&header);
    free(labels);
    return ok;
}

bool hg_has_its_photo(const char *path, const json_object *sidecar) {
    const char *name = hg_json_get_text(sidecar, "photo");
    char *photo = hg_format("%s" HG_PHOTO_SUFFIX, path);
    hg_error ignored;
    hg_cells *glance = name && strcmp(hg_base_name(photo), name) == 0
                           ? hg_read_photo(photo, hg_json_get_text(sidecar, "heights_id"),
                                           HG_QUICKEST_SHRINK, &ignored)
                           : NULL;
    const bool ok = !name || glance;
    free(glance);
    free(photo);
    return ok;
}

static bool is_preview_of(const char *path, const char *job_id) {
    hg_error ignored;
    hg_png_image header;
    const bool ok = hg_png_read_header(path, &header, &ignored) &&
                    is_same_text(header.preview_of, job_id) && hg_is_whole_png(path);
    hg_png_image_free(&header);
    return ok;
}

/// With `recalls`, the run is tried with the shared range that the sidecar states.
static json_object *find_finished(hg_run *run, const hg_target *target, bool recalls) {
    hg_error ignored;
    char *text = read_companion(target->path, HG_SIDECAR_SUFFIX);
    json_object *json = text ? hg_json_parse(text, strlen(text), &ignored) : NULL;
    hg_sidecar stated = {0};
    hg_read_origin(json, &stated);
    if (recalls) {
        hg_json_get_number(json, "min_height_m", &run->range_m[0]);
        hg_json_get_number(json, "max_height_m", &run->range_m[1]);
        run->range_reach = stated.input_bbox;
    }
    char *job_id = stated.job_id ? hg_job_id(run, target, stated.input_bbox) : NULL;
    const bool is_finished =
        text && is_same_text(job_id, stated.job_id) &&
        (run->settings.format == HG_FORMAT_PNG
             ? is_whole_png_heightmap(run, target->path, text)
             : hg_is_unedited(text) && hg_has_checksum(target->path, stated.file)) &&
        has_labels(target->path, HG_MASK_SUFFIX, json, "mask") &&
        has_labels(target->path, HG_CLASSES_SUFFIX, json, "classes") &&
        hg_has_its_photo(target->path, json) &&
        (!target->preview || is_preview_of(target->preview, job_id));
    if (!is_finished) {
        json_object_put(json);
    }
    hg_sidecar_free(&stated);
    free(job_id);
    free(text);
    return is_finished ? json : NULL;
}

json_object *hg_find_finished(const hg_run *run, const hg_target *target) {
    hg_run unchanged = *run;
    return find_finished(&unchanged, target, false);
}

bool hg_recall_range(hg_run *run) {
    for (int i = 0; !run->has_range && i < run->targets->count; i++) {
        json_object *sidecar = find_finished(run, &run->targets->items[i], true);
        run->has_range = sidecar != NULL;
        json_object_put(sidecar);
    }
    return run->has_range;
}
