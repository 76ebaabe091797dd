#include "common/format/heightmap_raster.h"

#include "common/base/files.h"
#include "common/base/memory.h"
#include "common/format/png_read.h"

#include <errno.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    hg_png_reader *png; ///< or NULL
    hg_png_image image;
    hg_label_key key; ///< with only the bands that are taken from it
} label_reader;

typedef struct {
    const hg_heightmap *map;
    hg_png_reader *samples;
    hg_png_image image;
    label_reader labels[HG_LABEL_IMAGE_COUNT];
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

static void look_up(const uint8_t *restrict table, const uint32_t *restrict indices, int count,
                    uint8_t *restrict labels) {
    for (int x = 0; x < count; x++) {
        labels[x] = table[indices[x]];
    }
}

static void apply_labels(const hg_label_key *key, const uint32_t *indices, size_t at, int count,
                         const hg_cells *cells) {
    const bool has_marks = hg_has_band(key->bands, HG_MARKS);
    for (int x = 0; has_marks && cells->heights_m && x < count; x++) {
        if (key->marks[indices[x]] == HG_OUTSIDE) {
            cells->heights_m[at + (size_t)x] = HG_NO_INPUT;
        }
    }
    if (has_marks && cells->marks) {
        look_up(key->marks, indices, count, cells->marks + at);
    }
    if (hg_has_band(key->bands, HG_CLASSES) && cells->classes) {
        look_up(key->classes, indices, count, cells->classes + at);
    }
}

/// Classes beside the heightmap may be all that it has, or an edit.
static void settle_water(const hg_label_key *key, const uint32_t *indices, int count,
                         uint8_t *marks) {
    for (int x = 0; x < count; x++) {
        const hg_class class = key->classes[indices[x]];
        if (marks[x] != HG_OUTSIDE && class != HG_CLASS_NONE &&
            (class == HG_CLASS_WATER) != (marks[x] == HG_WATER)) {
            marks[x] = class == HG_CLASS_WATER ? HG_WATER : HG_FILLED;
        }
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
    if (cells->marks) {
        memset(cells->marks + at, HG_MEASURED, (size_t)row.width);
    }
    static const hg_label_image order[] = {HG_INNER_IMAGE, HG_MASK_IMAGE, HG_CLASS_IMAGE};
    for (size_t i = 0; i < HG_COUNT(order); i++) {
        const label_reader *l = &r->labels[order[i]];
        const uint32_t *indices = l->png ? hg_png_row(l->png, stored_y, error) : NULL;
        if (l->png && !indices) {
            return false;
        }
        if (indices) {
            apply_labels(&l->key, indices + row.x, at, row.width, cells);
        }
        if (indices && order[i] == HG_CLASS_IMAGE && cells->marks) {
            settle_water(&l->key, indices + row.x, row.width, cells->marks + at);
        }
    }
    return true;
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
    hg_png_image_free(&r->image);
    for (int i = 0; i < HG_LABEL_IMAGE_COUNT; i++) {
        hg_png_close(r->labels[i].png);
        hg_png_image_free(&r->labels[i].image);
    }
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

/// Each band comes from the first image that has it.
static bool open_labels(reader *r, hg_error *error) {
    hg_bands missing = r->map->labels;
    for (hg_label_image kind = 0; kind < HG_LABEL_IMAGE_COUNT; kind++) {
        label_reader *l = &r->labels[kind];
        const char *path = r->map->label_paths[kind];
        if (!path || !(hg_label_bands(kind) & missing)) {
            continue;
        }
        if (!open_png(r->map, path, kind == HG_INNER_IMAGE ? HG_READ_INNER : HG_READ_INDICES,
                      &l->png, &l->image, error)) {
            return false;
        }
        const hg_png_image *image = &l->image;
        l->key = hg_read_label_key(kind, image->palette, image->palette_size);
        l->key.bands &= missing;
        missing &= ~l->key.bands;
    }
    return true;
}

hg_raster *hg_heightmap_open(const hg_heightmap *map, hg_error *error) {
    static const hg_stage stage = {"heightmap", read_rows, .finish = close_files};
    const hg_sidecar *sidecar = &map->sidecar;
    const hg_box box = sidecar->bbox;
    hg_raster *raster = hg_raster_create(&stage, NULL, NULL, 0);
    raster->lattice = (hg_lattice){box.xmin, box.ymax, (box.xmax - box.xmin) / sidecar->width,
                                   (box.ymax - box.ymin) / sidecar->height};
    raster->bounds = (hg_rect){0, 0, sidecar->width, sidecar->height};
    raster->bands = HG_HEIGHTS_ONLY | map->labels;
    raster->name = map->path;
    reader *r = raster->state = hg_alloc_zero(1, sizeof *r);
    r->map = map;
    pthread_mutex_init(&r->lock, NULL);
    const hg_png_mode mode = hg_is_packed_in_rgb(sidecar->encoding) ? HG_READ_PACKED : HG_READ_GREY;
    if ((map->container == HG_IN_RAW && !open_raw(r, error)) ||
        (map->container == HG_IN_PNG &&
         !open_png(map, map->path, mode, &r->samples, &r->image, error)) ||
        !open_labels(r, error)) {
        hg_raster_release(raster);
        return NULL;
    }
    return raster;
}

bool hg_heightmap_showed_colour(const hg_raster *raster) {
    return ((const reader *)raster->state)->image.has_colour;
}
