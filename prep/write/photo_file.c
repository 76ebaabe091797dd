#include "prep/write/photo_file.h"

#include "common/format/labels.h"
#include "common/format/photo.h"

#include <stdlib.h>
#include <string.h>

/// A photo that ends at the map's edge covers a quarter to a half there.
enum { LEAST_COVER = 100 };

static int cell_of(int pixel, int pixels, int cells) {
    return (int)(((int64_t)2 * pixel + 1) * cells / ((int64_t)2 * pixels));
}

/// `under` is a row of the map, which is read when a pixel first needs it.
static bool finish_row(const hg_product *product, int y, hg_colour *row, hg_cells *under,
                       hg_error *error) {
    const hg_rect pixels = product->photo.pixels;
    const hg_rect cells = product->raster->bounds;
    for (int x = 0; x < pixels.width; x++) {
        const int cover = row[x].cover;
        for (int i = 0; cover >= LEAST_COVER && cover < UINT8_MAX && i < 3; i++) {
            row[x].rgb[i] = (uint8_t)hg_min(row[x].rgb[i] * UINT8_MAX / cover, UINT8_MAX);
        }
        row[x].cover = cover >= LEAST_COVER ? UINT8_MAX : 0;
        if (row[x].cover) {
            continue;
        }
        const int cell_y = cells.y + cell_of(y, pixels.height, cells.height);
        if (under->rect.y != cell_y) {
            under->rect.y = cell_y;
            if (!hg_raster_read(product->raster, under, error)) {
                return false;
            }
        }
        const hg_class class = under->classes[cell_of(x, pixels.width, cells.width)];
        memcpy(row[x].rgb, hg_classes[class == HG_CLASS_NONE ? HG_CLASS_GROUND : class].colour,
               sizeof row->rgb);
    }
    return true;
}

static bool photo_rows(const void *context, const hg_cells *rows, hg_error *error) {
    const hg_product *product = context;
    hg_cells *under = hg_cells_create(hg_raster_rows(product->raster, -1, 1), 1U << HG_CLASSES);
    hg_cells shifted = *rows;
    shifted.rect.x += product->photo.pixels.x;
    shifted.rect.y += product->photo.pixels.y;
    bool ok = hg_raster_read(product->photo.raster, &shifted, error);
    for (int y = 0; ok && y < rows->rect.height; y++) {
        ok = finish_row(product, rows->rect.y + y, rows->colours + hg_at(0, y, rows->rect.width),
                        under, error);
    }
    free(under);
    return ok;
}

bool hg_stage_photo(hg_staged_file *file, const char *path, hg_product *product, hg_error *error) {
    const hg_rect pixels = product->photo.pixels;
    const hg_photo_source source = {pixels.width, pixels.height, product->sidecar.heights_id,
                                    photo_rows, product};
    char *name = hg_format("%s" HG_PHOTO_SUFFIX, path);
    bool ok = true;
    if (product->photo.raster) {
        product->photo.file = file;
        ok = hg_stage_open(file, name, error) &&
             hg_write_photo(file, &source, &product->photo.covered, error);
    } else {
        hg_stage_absence(file, name);
    }
    free(name);
    return ok;
}
