#include "prep/stage/drape.h"

#include "common/base/memory.h"
#include "prep/source/geo/transform.h"

#include <gdal.h>
#include <stdlib.h>

#define FAR_PX 1e8
#define SHRINK_SLACK 0.25 // a picture is shrunk by a whole factor, to about the map's pixels
/// Within a piece, the transform is taken for bilinear.
enum { PIECE = 64, MAX_WINDOW_PX = 4096 * 4096, CORNERS = 4 };
enum { DECODED_BYTES = 112 << 20 }; ///< the strips of a photo under a row of a pyramid's tiles

typedef struct {
    const hg_crs *from, *to;
    hg_box box;
    double to_pixels[6]; ///< of the shrunk picture, with whole numbers at their centres
} layer;

typedef struct {
    hg_cache *decoded;
    layer *layers; ///< by input
} drape;

double hg_finest_pixel(const hg_picture_list *pictures, hg_box box) {
    double finest = HUGE_VAL;
    for (int i = 0; i < pictures->count; i++) {
        finest = hg_boxes_overlap(pictures->items[i].box, box)
                     ? fmin(finest, pictures->items[i].pixel)
                     : finest;
    }
    return finest;
}

/// Adds what the pictures above have left open, so that two that abut join without a seam.
static void lay_under(const hg_cells *window, float x, float y, hg_colour *colour) {
    const int west = (int)x;
    const int north = (int)y;
    const hg_colour *at = window->colours + hg_at(west, north, window->rect.width);
    const hg_colour *corners[CORNERS] = {at, at + 1, at + window->rect.width,
                                         at + window->rect.width + 1};
    const float east = x - (float)west;
    const float south = y - (float)north;
    const float weights[CORNERS] = {(1 - east) * (1 - south), east * (1 - south),
                                    (1 - east) * south, east * south};
    float sums[3] = {0};
    float cover = 0;
    for (int i = 0; i < CORNERS; i++) {
        cover += weights[i] * (float)corners[i]->cover;
        for (int channel = 0; channel < 3; channel++) {
            sums[channel] += weights[i] * (float)corners[i]->rgb[channel];
        }
    }
    const float share = hg_minf((float)(UINT8_MAX - colour->cover) / hg_maxf(cover, 1), 1);
    for (int channel = 0; channel < 3; channel++) {
        colour->rgb[channel] =
            (uint8_t)hg_minf((float)colour->rgb[channel] + share * sums[channel] + 0.5F, UINT8_MAX);
    }
    colour->cover = (uint8_t)hg_minf((float)colour->cover + share * cover + 0.5F, UINT8_MAX);
}

/// `x` and `y` are where the corners of the whole piece lie in the picture.
static void paint(const hg_cells *window, const double x[CORNERS], const double y[CORNERS],
                  hg_rect piece, const hg_cells *cells) {
    const hg_rect part = hg_rect_intersection(piece, cells->rect);
    for (int row = part.y; row < part.y + part.height; row++) {
        const double down = (row - piece.y + 0.5) / PIECE;
        float ends[2][2];
        for (int end = 0; end < 2; end++) {
            ends[end][0] = (float)(x[end] + down * (x[end + 2] - x[end]) - window->rect.x);
            ends[end][1] = (float)(y[end] + down * (y[end + 2] - y[end]) - window->rect.y);
        }
        for (int column = part.x; column < part.x + part.width; column++) {
            const float across = ((float)(column - piece.x) + 0.5F) / PIECE;
            hg_colour *colour = cells->colours + hg_rect_at(cells->rect, column, row);
            if (colour->cover < UINT8_MAX) {
                lay_under(window, hg_mixf(ends[0][0], ends[1][0], across),
                          hg_mixf(ends[0][1], ends[1][1], across), colour);
            }
        }
    }
}

static bool drape_piece(const hg_raster *raster, int index, hg_rect piece, const hg_cells *cells,
                        hg_error *error) {
    layer *l = ((drape *)raster->state)->layers + index;
    const hg_box box = hg_lattice_box(raster->lattice, piece);
    double x[CORNERS] = {box.xmin, box.xmax, box.xmin, box.xmax};
    double y[CORNERS] = {box.ymax, box.ymax, box.ymin, box.ymin};
    if (!hg_boxes_overlap(hg_box_grown(box, raster->lattice.cell_x), l->box)) {
        return true;
    }
    if (l->from != l->to && !hg_transform_points(l->to, l->from, CORNERS, x, y, error)) {
        return false;
    }
    hg_rect rect = {0};
    for (int i = 0; i < CORNERS; i++) {
        GDALApplyGeoTransform(l->to_pixels, x[i], y[i], &x[i], &y[i]);
        if (!(fabs(x[i]) < FAR_PX && fabs(y[i]) < FAR_PX)) {
            return true;
        }
        rect = hg_rect_union(rect, (hg_rect){(int)floor(x[i]) - 1, (int)floor(y[i]) - 1, 4, 4});
    }
    if (hg_rect_cells(rect) > MAX_WINDOW_PX || !hg_raster_touches(raster->inputs[index], rect)) {
        return true; // so large a window comes of a piece across the edge of a projection
    }
    hg_cells *window = hg_cells_create(rect, raster->bands);
    const bool ok = hg_raster_read(raster->inputs[index], window, error);
    if (ok) {
        paint(window, x, y, piece, cells);
    }
    free(window);
    return ok;
}

static bool read_draped(const hg_raster *raster, const hg_cells *cells, hg_error *error) {
    const hg_rect pieces = hg_rect_tiles(cells->rect, PIECE, PIECE);
    const hg_box box = hg_lattice_box(raster->lattice, hg_rect_grown(cells->rect, 1));
    hg_cells_clear(cells);
    bool ok = true;
    for (int i = 0; ok && i < raster->input_count; i++) {
        const bool is_near = hg_boxes_overlap(box, ((drape *)raster->state)->layers[i].box);
        for (int j = 0; ok && is_near && j < pieces.width * pieces.height; j++) {
            const hg_rect piece = {(pieces.x + j % pieces.width) * PIECE,
                                   (pieces.y + j / pieces.width) * PIECE, PIECE, PIECE};
            ok = drape_piece(raster, i, piece, cells, error);
        }
    }
    return ok;
}

static void finish(const hg_raster *raster) {
    drape *d = raster->state;
    hg_cache_destroy(d->decoded);
    free(d->layers);
}

hg_raster *hg_drape(const hg_picture_list *pictures, const hg_crs *crs, hg_box box,
                    const int size_px[2]) {
    static const hg_stage stage = {"drape", read_draped, .finish = finish};
    hg_raster *raster = hg_raster_create(&stage, NULL, size_px, 2 * sizeof *size_px);
    raster->lattice = (hg_lattice){box.xmin, box.ymax, (box.xmax - box.xmin) / size_px[0],
                                   (box.ymax - box.ymin) / size_px[1]};
    drape *d = raster->state = hg_alloc(1, sizeof *d);
    *d = (drape){hg_tile_cache_create(DECODED_BYTES)};
    const double pixel = fmin(raster->lattice.cell_x, raster->lattice.cell_y);
    for (const hg_picture *p = pictures->items; p < pictures->items + pictures->count; p++) {
        hg_source *source = p->source;
        layer l = {source->crs, crs, hg_box_grown(p->box, 2 * p->pixel)};
        if (!hg_boxes_overlap(l.box, box) || !GDALInvGeoTransform(source->affine, l.to_pixels)) {
            continue;
        }
        const int factor = (int)hg_clampd(pixel / p->pixel + SHRINK_SLACK, 1,
                                          hg_max(source->width, source->height));
        for (size_t i = 0; i < HG_COUNT(l.to_pixels); i++) {
            l.to_pixels[i] = l.to_pixels[i] / factor - (i % 3 == 0 ? 0.5 : 0);
        }
        d->layers = hg_grow(d->layers, (size_t)raster->input_count, sizeof l);
        d->layers[raster->input_count] = l;
        hg_raster_add_input(raster, hg_read_picture(p, factor, d->decoded));
    }
    raster->bounds = (hg_rect){0, 0, size_px[0], size_px[1]};
    raster->bands = 1U << HG_COLOURS;
    return raster;
}
