#include "prep/source/own_heightmap.h"

#include "common/base/files.h"
#include "common/base/log.h"
#include "common/base/memory.h"
#include "common/base/text.h"
#include "common/format/png_read.h"
#include "prep/source/geo/gdal.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

void hg_find_own_sidecar(hg_source *source) {
    if (!source->file || strcmp(source->file, source->label) != 0) {
        return;
    }
    const bool is_png = hg_ends_with(source->file, ".png");
    const bool is_raw = hg_ends_with(source->file, ".r16") || hg_ends_with(source->file, ".raw");
    hg_error error;
    hg_png_image header = {0};
    if (is_png) {
        hg_png_read(source->file, HG_READ_HEADER, &header, &error); // if it fails, so will GDAL
    }
    bool found = false;
    const bool ok =
        hg_sidecar_find(source->file, header.sidecar_text, &source->sidecar, &found, &error);
    hg_png_image_free(&header);
    if (ok && found) {
        source->is_heightmap = true;
        source->is_raw = is_raw;
        source->encoding = source->sidecar.encoding;
    } else if (!ok && (is_png || is_raw)) { // any other format describes itself
        hg_source_reject(source, HG_DAMAGED, error.message);
    }
}

static void attach_mask(hg_source *source) {
    char *path = hg_sidecar_mask_path(&source->sidecar, source->file);
    hg_png_image header;
    hg_error error;
    if (path && hg_png_read(path, HG_READ_HEADER, &header, &error)) {
        if (header.width == source->width && header.height == source->height) {
            hg_source *marks = source->marks =
                hg_source_create(hg_gdal_local_path(path), path, path);
            marks->width = marks->tile_width = source->width;
            marks->height = source->height;
            marks->tile_height = source->tile_height;
            marks->is_south_up = source->is_south_up;
            marks->is_sequential = marks->is_needed = true;
        }
        hg_png_image_free(&header);
    }
    if (path && !source->marks) {
        hg_warn("%s: the mask is missing or does not fit; going on without it", path);
    }
    free(path);
}

static bool fits_sidecar(hg_source *source) {
    const hg_sidecar *sidecar = &source->sidecar;
    if (!source->is_raw) {
        return source->width == sidecar->width && source->height == sidecar->height;
    }
    source->width = source->tile_width = sidecar->width;
    source->height = sidecar->height;
    source->tile_height = hg_max(1, 512 * 512 / source->width);
    struct stat status;
    return stat(source->file, &status) == 0 && sidecar->encoding == HG_GREY &&
           status.st_size == (off_t)sidecar->width * sidecar->height * (sidecar->bits / 8);
}

void hg_apply_own_sidecar(hg_source *source, const hg_source_overrides *overrides) {
    const hg_sidecar *sidecar = &source->sidecar;
    if (!fits_sidecar(source)) {
        hg_source_reject(source, HG_DAMAGED, "its size is not the one in its sidecar");
        return;
    }
    hg_error error;
    source->crs = overrides->crs;
    if (!source->crs && sidecar->crs) {
        source->crs = hg_crs_parse(sidecar->crs, &error);
        if (!source->crs) {
            hg_source_reject(source, HG_DAMAGED, error.message);
            return;
        }
    }
    const hg_box box = sidecar->bbox;
    memcpy(source->affine,
           (double[]){box.xmin, (box.xmax - box.xmin) / sidecar->width, 0, box.ymax, 0,
                      (box.ymin - box.ymax) / sidecar->height},
           sizeof source->affine);
    source->is_south_up = sidecar->south_row_first;
    source->lacks_position = source->lacks_z_unit = false;
    if (sidecar->encoding != HG_FLOAT32) {
        source->scale = hg_sidecar_scale(sidecar).step_m;
        source->offset_m = hg_sidecar_scale(sidecar).offset_m;
    }
    hg_source_set_kind(source, sidecar->height_kind);
    attach_mask(source);
}

bool hg_read_raw_rows(const hg_source *source, int first, int count, float *samples,
                      hg_error *error) {
    FILE *file = hg_open_file(source->file, error);
    if (!file) {
        return false;
    }
    const size_t sample_bytes = (size_t)source->sidecar.bits / 8;
    const size_t cells = hg_at(0, count, source->width);
    uint8_t *bytes = hg_alloc(cells, sample_bytes);
    const bool ok = hg_read_at(fileno(file), bytes, cells * sample_bytes,
                               hg_at(0, first, source->width) * sample_bytes) ||
                    HG_FAIL(error, "%s: cannot read: %s", source->label, strerror(errno));
    for (size_t i = 0; ok && i < cells; i++) {
        samples[i] = (float)(sample_bytes == 1 ? bytes[i] : bytes[2 * i] | bytes[2 * i + 1] << 8);
    }
    free(bytes);
    fclose(file);
    return ok;
}
