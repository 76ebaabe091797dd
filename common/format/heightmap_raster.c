#include "common/format/heightmap_raster.h"

#include "common/base/files.h"
#include "common/base/memory.h"
#include "common/format/png_read.h"

#include <errno.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    const hg_heightmap *map;
    hg_png_reader *samples, *mask;
    hg_png_image image, mask_image;
    FILE *raw;
    uint32_t *raw_row;
    pthread_mutex_t lock;
} reader;

static const uint32_t *read_raw_row(const reader *r, int y, hg_error *error) {
    const size_t width = (size_t)r->map->sidecar.width;
    const size_t size = (size_t)r->map->sidecar.bits / 8;
    uint8_t *bytes = (uint8_t *)(r->raw_row + width);
    if (fseeko(r->raw, (off_t)((size_t)y * width * size), SEEK_SET) != 0 ||
        fread(bytes, size, width, r->raw) != width) {
        hg_set_error(error, HG_EXIT_FAILED, "%s: cannot read: %s", r->map->path,
                     strerror(feof(r->raw) ? ENODATA : errno));
        return NULL;
    }
    for (size_t x = 0; x < width; x++) { // 8 bits are stretched, as in a PNG
        r->raw_row[x] = bytes[x * size] | (uint32_t)bytes[(x + 1) * size - 1] << 8;
    }
    return r->raw_row;
}

HG_VECTORIZED static void to_metres(const uint32_t *restrict samples, int count, hg_scale scale,
                                    float *restrict heights_m) {
    const int shift = scale.max_sample == UINT8_MAX ? 8 : 0;
    for (int x = 0; x < count; x++) {
        heights_m[x] = (float)((int32_t)(samples[x] >> shift) * scale.step_m + scale.offset_m);
    }
}

HG_VECTORIZED static void apply_mask(const uint32_t *restrict mask, int count,
                                     float *restrict heights_m, uint8_t *restrict marks) {
    for (int x = 0; heights_m && x < count; x++) {
        heights_m[x] = mask[x] == HG_OUTSIDE ? HG_NO_INPUT : heights_m[x];
    }
    for (int x = 0; marks && x < count; x++) {
        marks[x] = (uint8_t)(mask[x] < HG_MARK_COUNT ? mask[x] : HG_MEASURED);
    }
}

static bool read_row(const reader *r, int stored_y, hg_rect row, const hg_cells *cells,
                     hg_error *error) {
    const size_t at = hg_rect_at(cells->rect, row.x, row.y);
    float *heights_m = cells->heights_m ? cells->heights_m + at : NULL;
    if (heights_m && r->map->container != HG_IN_OTHER) {
        const uint32_t *samples =
            r->raw ? read_raw_row(r, stored_y, error) : hg_png_row(r->samples, stored_y, error);
        if (!samples) {
            return false;
        }
        to_metres(samples + row.x, row.width, hg_sidecar_scale(&r->map->sidecar), heights_m);
    }
    const uint32_t *mask = r->mask ? hg_png_row(r->mask, stored_y, error) : NULL;
    if (mask) {
        apply_mask(mask + row.x, row.width, heights_m, cells->marks ? cells->marks + at : NULL);
    }
    return mask || !r->mask;
}

static bool read_rows(const hg_raster *raster, const hg_cells *cells, hg_error *error) {
    reader *r = raster->state;
    const bool is_flipped = r->map->sidecar.south_row_first;
    const hg_rect part = hg_rect_intersection(cells->rect, raster->bounds);
    bool ok = true;
    pthread_mutex_lock(&r->lock);
    for (int i = 0; ok && i < part.height; i++) {
        const int y = part.y + (is_flipped ? part.height - 1 - i : i);
        ok = read_row(r, is_flipped ? raster->bounds.height - 1 - y : y,
                      (hg_rect){part.x, y, part.width, 1}, cells, error);
    }
    pthread_mutex_unlock(&r->lock);
    return ok;
}

static void close_files(const hg_raster *raster) {
    reader *r = raster->state;
    hg_png_close(r->samples);
    hg_png_close(r->mask);
    hg_png_image_free(&r->image);
    hg_png_image_free(&r->mask_image);
    if (r->raw) {
        fclose(r->raw);
    }
    free(r->raw_row);
    pthread_mutex_destroy(&r->lock);
}

/// A raw file has no check of its own that it is the one that the sidecar describes.
static bool open_raw(reader *r, hg_error *error) {
    const hg_checksum stated = r->map->sidecar.file;
    hg_checksum found;
    r->raw = hg_open_file(r->map->path, error);
    r->raw_row = hg_alloc(2 * (size_t)r->map->sidecar.width, sizeof *r->raw_row);
    return r->raw &&
           (stated.bytes == 0 ||
            (hg_find_checksum(r->raw, &found) && found.crc32 == stated.crc32) ||
            HG_FAIL(error,
                    "%s: these are not the samples that its sidecar describes; if you edited them, "
                    "take \"file_crc32\" out of the sidecar",
                    r->map->path));
}

static bool open_png(const hg_heightmap *map, const char *path, hg_png_mode mode,
                     hg_png_reader **png, hg_png_image *image, hg_error *error) {
    *png = hg_png_open(hg_open_file(path, error), path, mode, image, error);
    return *png && ((image->width == map->sidecar.width && image->height == map->sidecar.height) ||
                    HG_FAIL(error, "%s: it changed while it was being read", path));
}

hg_raster *hg_heightmap_open(const hg_heightmap *map, hg_error *error) {
    static const hg_stage stage = {"heightmap", read_rows, .finish = close_files};
    const hg_sidecar *sidecar = &map->sidecar;
    const hg_box box = sidecar->bbox;
    hg_raster *raster = hg_raster_create(&stage, NULL, NULL, 0);
    raster->lattice = (hg_lattice){box.xmin, box.ymax, (box.xmax - box.xmin) / sidecar->width,
                                   (box.ymax - box.ymin) / sidecar->height};
    raster->bounds = (hg_rect){0, 0, sidecar->width, sidecar->height};
    raster->bands = map->mask_path ? HG_MARKED_HEIGHTS : HG_HEIGHTS_ONLY;
    raster->name = map->path;
    reader *r = raster->state = hg_alloc_zero(1, sizeof *r);
    r->map = map;
    pthread_mutex_init(&r->lock, NULL);
    const hg_png_mode mode = hg_is_packed_in_rgb(sidecar->encoding) ? HG_READ_PACKED : HG_READ_GREY;
    if ((map->container == HG_IN_RAW && !open_raw(r, error)) ||
        (map->container == HG_IN_PNG &&
         !open_png(map, map->path, mode, &r->samples, &r->image, error)) ||
        (map->mask_path &&
         !open_png(map, map->mask_path, HG_READ_INDICES, &r->mask, &r->mask_image, error))) {
        hg_raster_release(raster);
        return NULL;
    }
    return raster;
}

bool hg_heightmap_showed_colour(const hg_raster *raster) {
    return ((const reader *)raster->state)->image.has_colour;
}
