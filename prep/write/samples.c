#include "prep/write/samples.h"

#include "common/base/memory.h"
#include "common/base/parallel.h"
#include "common/format/png_write.h"

#include <stdlib.h>
#include <string.h>

enum { RAW_BAND_CELLS = 1 << 19 };

typedef enum { BIG_FIRST, LITTLE_FIRST } byte_order;

HG_VECTORIZED static void pack(const int32_t *restrict samples, size_t count, int bits,
                               byte_order order, uint8_t *restrict bytes) {
    if (bits == 8) {
        for (size_t i = 0; i < count; i++) {
            bytes[i] = (uint8_t)samples[i];
        }
    } else if (bits == 16) {
        const int first_shift = order == BIG_FIRST ? 8 : 0;
        for (size_t i = 0; i < count; i++) {
            bytes[2 * i] = (uint8_t)(samples[i] >> first_shift);
            bytes[2 * i + 1] = (uint8_t)(samples[i] >> (8 - first_shift));
        }
    } else {
        for (size_t i = 0; i < count; i++) {
            bytes[3 * i] = (uint8_t)(samples[i] >> 16);
            bytes[3 * i + 1] = (uint8_t)(samples[i] >> 8);
            bytes[3 * i + 2] = (uint8_t)samples[i];
        }
    }
}

/// Reads what goes in `count` rows of the file from row `first`, in the file's order.
static hg_cells *read_rows(const hg_product *product, hg_bands bands, int first, int count,
                           hg_error *error) {
    const hg_sidecar *sidecar = &product->sidecar;
    const int north = sidecar->south_row_first ? sidecar->height - first - count : first;
    hg_cells *cells = hg_cells_create(hg_raster_rows(product->raster, north, count), bands);
    if (!hg_raster_read(product->raster, cells, error)) {
        free(cells);
        return NULL;
    }
    for (hg_band band = 0; sidecar->south_row_first && band < HG_BAND_COUNT; band++) {
        if (cells->planes[band]) {
            hg_flip_rows(cells->planes[band], (size_t)sidecar->width * hg_cell_bytes(1U << band),
                         count);
        }
    }
    return cells;
}

static bool sample_rows(const hg_product *product, int first, int count, byte_order order,
                        uint8_t *rows, hg_error *error) {
    const hg_sidecar *sidecar = &product->sidecar;
    const hg_scale scale = hg_sidecar_scale(sidecar);
    hg_cells *cells = read_rows(product, HG_HEIGHTS_ONLY, first, count, error);
    int32_t *samples = hg_alloc((size_t)sidecar->width, sizeof *samples);
    const bool ok = cells != NULL;
    for (int y = 0; ok && y < count; y++) {
        hg_quantize(cells->heights_m + hg_at(0, y, sidecar->width), sidecar->width, scale,
                    sidecar->min_height_m, sidecar->max_height_m, samples);
        pack(samples, (size_t)sidecar->width, sidecar->bits, order,
             rows + hg_at(0, y, sidecar->width) * (size_t)(sidecar->bits / 8));
    }
    free(samples);
    free(cells);
    return ok;
}

static bool png_rows(const void *product, int first, int count, uint8_t *rows, hg_error *error) {
    return sample_rows(product, first, count, BIG_FIRST, rows, error);
}

typedef struct {
    const hg_product *product;
    hg_label_image image;
    uint8_t palette[HG_MAX_PALETTE][3];
} label_writer;

static bool label_rows(const void *context, int first, int count, uint8_t *rows, hg_error *error) {
    const label_writer *w = context;
    hg_cells *cells = read_rows(w->product, hg_label_bands(w->image), first, count, error);
    if (!cells) {
        return false;
    }
    hg_label_indices(w->image, cells, rows);
    free(cells);
    return true;
}

static hg_png_source label_source(label_writer *w) {
    const hg_sidecar *sidecar = &w->product->sidecar;
    const int colours = hg_label_palette(w->image, w->palette);
    return (hg_png_source){sidecar->width,
                           sidecar->height,
                           HG_PNG_INDEXED,
                           ((const label_writer *)w)->palette,
                           colours,
                           .keyword = HG_MASK_KEYWORD,
                           .text = sidecar->heights_id,
                           .rows = label_rows,
                           .context = w};
}

bool hg_write_labels(hg_staged_file *file, const hg_product *product, hg_label_image image,
                     hg_error *error) {
    label_writer w = {product, image};
    const hg_png_source source = label_source(&w);
    return hg_png_write(file, &source, error);
}

bool hg_write_png_heightmap(hg_staged_file *file, hg_product *product, hg_error *error) {
    const hg_sidecar *sidecar = &product->sidecar;
    char *text = hg_product_text(product);
    const hg_png_format grey = sidecar->bits == 8 ? HG_PNG_GREY8 : HG_PNG_GREY16;
    label_writer labels = {product, HG_INNER_IMAGE};
    const hg_png_source inner = label_source(&labels);
    const hg_png_source source = {sidecar->width,
                                  sidecar->height,
                                  hg_is_packed_in_rgb(sidecar->encoding) ? HG_PNG_RGB8 : grey,
                                  .keyword = HG_SIDECAR_KEYWORD,
                                  .text = text,
                                  .rows = png_rows,
                                  .context = product,
                                  .inner = &inner};
    const bool ok = hg_png_write(file, &source, error);
    free(text);
    return ok;
}

typedef struct {
    hg_staged_file *file;
    const hg_product *product;
    int band_rows;
} raw_writer;

static int rows_in_band(const raw_writer *w, int band) {
    return hg_min(w->band_rows, w->product->sidecar.height - band * w->band_rows);
}

static size_t bytes_in_band(const raw_writer *w, int band) {
    const hg_sidecar *sidecar = &w->product->sidecar;
    return hg_at(0, rows_in_band(w, band), sidecar->width) * (size_t)(sidecar->bits / 8);
}

static void *make_raw_band(void *context, int band, hg_error *error) {
    const raw_writer *w = context;
    uint8_t *rows = hg_alloc(bytes_in_band(w, band), 1);
    if (!sample_rows(w->product, band * w->band_rows, rows_in_band(w, band), LITTLE_FIRST, rows,
                     error)) {
        free(rows);
        return NULL;
    }
    return rows;
}

static bool write_raw_band(void *context, int band, void *rows, hg_error *error) {
    const raw_writer *w = context;
    hg_stage_write(w->file, rows, bytes_in_band(w, band));
    return hg_stage_check(w->file, error);
}

bool hg_write_raw_heightmap(hg_staged_file *file, hg_product *product, hg_error *error) {
    raw_writer w = {file, product, hg_max(1, RAW_BAND_CELLS / product->sidecar.width)};
    return hg_parallel_ordered(hg_ceil_div(product->sidecar.height, w.band_rows), make_raw_band,
                               write_raw_band, &w, error);
}
