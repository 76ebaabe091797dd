#include "prep/source/pictures.h"

#include "common/base/memory.h"
#include "prep/source/file_stamp.h"
#include "prep/source/geo/gdal.h"
#include "prep/source/handles.h"

#include <stdlib.h>

/// A pixel is the mean of at most so many a side. GDAL picks those, from an overview if there is
/// one.
enum { MAX_SAMPLES = 4 };
enum { LEAST_TILE_PX = 256, STRIP_PIXELS = 1 << 17, CHANNELS = 4 };

typedef struct HG_STAMPED {
    hg_colouring colouring;
    int factor;
} settings;

/// Red, green, blue and the mask, as the file has them.
static bool read_numbers(GDALDatasetH dataset, const hg_colouring *c, hg_rect from, hg_rect size,
                         float *numbers) {
    const int pixel_bytes = CHANNELS * sizeof *numbers;
    int bands[] = {c->bands[0], c->bands[1], c->bands[2]};
    GDALRasterBandH mask = c->mask_band > 0 ? GDALGetRasterBand(dataset, c->mask_band) : NULL;
    mask = c->mask_band < 0 ? GDALGetMaskBand(GDALGetRasterBand(dataset, 1)) : mask;
    return GDALDatasetRasterIO(dataset, GF_Read, from.x, from.y, from.width, from.height, numbers,
                               size.width, size.height, GDT_Float32, 3, bands, pixel_bytes, 0,
                               sizeof *numbers) == CE_None &&
           (!mask ||
            GDALRasterIO(mask, GF_Read, from.x, from.y, from.width, from.height, numbers + 3,
                         size.width, size.height, GDT_Float32, pixel_bytes, 0) == CE_None);
}

static hg_colour colour_of(const float numbers[CHANNELS], const hg_colouring *c,
                           GDALColorTableH palette) {
    const bool is_level = numbers[0] == numbers[1] && numbers[1] == numbers[2];
    const bool is_blank = is_level && (numbers[0] == c->nodata || numbers[0] == 0);
    if ((c->mask_band ? !(numbers[3] > 0) : is_blank && !palette) || isnan(numbers[0])) {
        return (hg_colour){0};
    }
    const GDALColorEntry *entry = palette ? GDALGetColorEntry(palette, (int)numbers[0]) : NULL;
    if (palette) {
        return entry && entry->c4 > 0
                   ? (hg_colour){{(uint8_t)entry->c1, (uint8_t)entry->c2, (uint8_t)entry->c3},
                                 UINT8_MAX}
                   : (hg_colour){0};
    }
    hg_colour colour = {.cover = UINT8_MAX};
    for (int i = 0; i < 3; i++) {
        colour.rgb[i] =
            (uint8_t)(hg_clampf(numbers[i] * (UINT8_MAX / c->white), 0, UINT8_MAX) + 0.5F);
    }
    return colour;
}

/// Squares at the file's edge lack some of their samples, and so are covered in part.
static void average(const float *numbers, hg_rect size, int samples, const hg_colouring *c,
                    GDALColorTableH palette, const hg_cells *cells) {
    const int area = samples * samples;
    for (int y = 0; y < cells->rect.height; y++) {
        for (int x = 0; x < cells->rect.width; x++) {
            int sums[CHANNELS] = {area / 2, area / 2, area / 2, area / 2};
            for (int j = y * samples; j < hg_min((y + 1) * samples, size.height); j++) {
                for (int i = x * samples; i < hg_min((x + 1) * samples, size.width); i++) {
                    const hg_colour colour =
                        colour_of(numbers + CHANNELS * hg_at(i, j, size.width), c, palette);
                    sums[0] += colour.rgb[0];
                    sums[1] += colour.rgb[1];
                    sums[2] += colour.rgb[2];
                    sums[3] += colour.cover;
                }
            }
            cells->colours[hg_at(x, y, cells->rect.width)] = (hg_colour){
                {(uint8_t)(sums[0] / area), (uint8_t)(sums[1] / area), (uint8_t)(sums[2] / area)},
                (uint8_t)(sums[3] / area)};
        }
    }
}

/// The tiles above stay within the bounds.
static bool read_colours(const hg_raster *raster, const hg_cells *cells, hg_error *error) {
    const settings s = *(const settings *)raster->settings;
    const hg_source *source = ((const hg_picture *)raster->state)->source;
    const int samples = hg_min(s.factor, MAX_SAMPLES);
    const hg_rect rect = cells->rect;
    const hg_rect from =
        hg_rect_intersection((hg_rect){rect.x * s.factor, rect.y * s.factor, rect.width * s.factor,
                                       rect.height * s.factor},
                             (hg_rect){0, 0, source->width, source->height});
    const hg_rect size = {0, 0, hg_max(1, (int)lrint((double)from.width * samples / s.factor)),
                          hg_max(1, (int)lrint((double)from.height * samples / s.factor))};
    float *numbers = hg_alloc(hg_rect_cells(size), CHANNELS * sizeof *numbers);
    hg_gdal_reset();
    hg_handle handle;
    bool ok = hg_borrow_handle(source, &handle);
    if (ok) {
        ok = read_numbers(handle.dataset, &s.colouring, from, size, numbers);
        if (ok) {
            average(numbers, size, samples, &s.colouring,
                    s.colouring.has_palette
                        ? GDALGetRasterColorTable(GDALGetRasterBand(handle.dataset, 1))
                        : NULL,
                    cells);
        }
        hg_return_handle(&handle);
    }
    free(numbers);
    return ok || HG_FAIL(error, "%s: cannot be read; it is damaged or cut off (%s)", source->label,
                         hg_gdal_message());
}

static hg_stamp stamp_picture(const hg_raster *raster, hg_box box) {
    const hg_picture *picture = raster->state;
    hg_source *source = picture->source;
    if (!hg_boxes_overlap(picture->box, box)) {
        return 0;
    }
    return hg_stamp_text(HG_STAMP(hg_stamp_files(source), source->affine),
                         source->crs ? source->crs->name : NULL);
}

hg_raster *hg_read_picture(const hg_picture *picture, int factor, hg_cache *cache) {
    static const hg_stage stage = {"picture", read_colours, .stamp = stamp_picture};
    const hg_source *source = picture->source;
    const settings s = {picture->colouring, factor};
    hg_raster *raster = hg_raster_create(&stage, NULL, &s, sizeof s);
    raster->bounds = hg_rect_tiles((hg_rect){0, 0, source->width, source->height}, factor, factor);
    raster->bands = 1U << HG_COLOURS;
    raster->name = source->label;
    *(hg_picture *)(raster->state = hg_alloc(1, sizeof *picture)) = *picture;
    const bool has_strips = source->tiling.width >= source->width;
    const int width = has_strips ? raster->bounds.width : LEAST_TILE_PX;
    const int height = has_strips ? hg_max(1, STRIP_PIXELS / width) : LEAST_TILE_PX;
    return hg_tiled(raster, (hg_tiling){width, height, true, source->tiling.is_sequential}, cache);
}
