// PROJ places the corners of square patches, and the pixels between them are interpolated.
#include "prep/write/mercator.h"

#include "common/base/memory.h"
#include "prep/source/geo/transform.h"

#include <stdlib.h>

#define TURN_DEG 360.0
#define TOP_DEG 85.0511287798066 // which makes the world a square
#define PIXEL_TOLERANCE 1.05     // a pixel may be this many cells, rather than half as many
enum { DEEPEST_ZOOM = 24, PROBES_A_SIDE = 5 };
enum { LEAST_PATCH_PX = 4, MOST_PATCH_PX = 128 };
enum { TORN_CELLS_PER_PX = 16 }; // a patch that spans more lies across a cut in the projection

/// From 0 to 1 across the world.
static double world_x(double longitude_deg) {
    return longitude_deg / TURN_DEG + 0.5;
}

static double world_y(double latitude_deg) {
    return 0.5 - asinh(tan(hg_radians(latitude_deg))) / (2 * HG_PI);
}

static double latitude_at(double y) {
    return hg_degrees(atan(sinh((0.5 - y) * 2 * HG_PI)));
}

static bool find_box(hg_web_place *place, hg_box box, hg_error *error) {
    hg_box *found = &place->box_deg;
    if (!hg_transform_box(place->crs, place->degrees, box, found, error)) {
        if (!(found->xmin > found->xmax && fabs(found->xmin) + fabs(found->xmax) <= TURN_DEG)) {
            return false;
        }
        found->xmax += TURN_DEG;
    }
    const double width_deg = found->xmax - found->xmin;
    const double west_deg = found->xmin - TURN_DEG * floor(world_x(found->xmin));
    *found = width_deg < TURN_DEG
                 ? (hg_box){west_deg, found->ymin, west_deg + width_deg, found->ymax}
                 : (hg_box){-TURN_DEG / 2, found->ymin, TURN_DEG / 2, found->ymax};
    found->ymin = fmax(found->ymin, -TOP_DEG);
    found->ymax = fmin(found->ymax, TOP_DEG);
    return true;
}

/// The least side of a cell as a share of the world, at places all over the map; or infinity.
static bool measure_cells(const hg_web_place *place, hg_lattice lattice, hg_box box, double *side,
                          hg_error *error) {
    *side = HUGE_VAL;
    for (int i = 0; i < PROBES_A_SIDE * PROBES_A_SIDE; i++) {
        const int row = i / PROBES_A_SIDE;
        const double west =
            box.xmin + (box.xmax - box.xmin) * (i % PROBES_A_SIDE + 0.5) / PROBES_A_SIDE;
        const double south = box.ymin + (box.ymax - box.ymin) * (row + 0.5) / PROBES_A_SIDE;
        double x[] = {west, west + lattice.cell_x, west};
        double y[] = {south, south, south + lattice.cell_y};
        if (!hg_transform_points(place->crs, place->degrees, HG_COUNT(x), x, y, error)) {
            return false;
        }
        for (size_t end = 1; fabs(y[0]) < TOP_DEG && end < HG_COUNT(x); end++) {
            *side = fmin(*side, hypot(remainder(x[end] - x[0], TURN_DEG) / TURN_DEG,
                                      world_y(y[end]) - world_y(y[0])));
        }
    }
    return true;
}

bool hg_find_web_place(const hg_crs *crs, hg_lattice lattice, hg_rect cells, hg_web_place *place,
                       hg_error *error) {
    if (!crs || !crs->is_on_earth) {
        return HG_FAIL(error, "a web map needs a place on earth, and %s",
                       crs ? "the input's CRS is not of it"
                           : "the input has no CRS; state it with --src-crs");
    }
    const hg_box box = hg_lattice_box(lattice, cells);
    *place = (hg_web_place){crs, hg_crs_parse("EPSG:4326", error)};
    double side = 0;
    if (!place->degrees || !find_box(place, box, error) ||
        !measure_cells(place, lattice, box, &side, error)) {
        return false;
    }
    if (!hg_box_has_area(place->box_deg) || isinf(side)) {
        return HG_FAIL(error, "web maps end at %.2f degrees north and south, and this lies beyond",
                       TOP_DEG);
    }
    const double zoom = ceil(-log2(HG_WEB_TILE * side * PIXEL_TOLERANCE));
    place->max_zoom = (int)hg_clampd(zoom, 1, DEEPEST_ZOOM);
    return zoom <= DEEPEST_ZOOM ||
           HG_FAIL(error,
                   "the cells are finer than zoom %d, a web map's last; use --resolution %.1g",
                   DEEPEST_ZOOM, ldexp(HG_WEB_EQUATOR_M / HG_WEB_TILE, -DEEPEST_ZOOM));
}

hg_box hg_web_pixels(const hg_web_place *place, int zoom) {
    const double world_px = ldexp(HG_WEB_TILE, zoom);
    const hg_box box = place->box_deg;
    return (hg_box){world_x(box.xmin) * world_px, fmax(0, world_y(box.ymax)) * world_px,
                    world_x(box.xmax) * world_px, fmin(1, world_y(box.ymin)) * world_px};
}

hg_rect hg_web_tiles(const hg_web_place *place, int zoom) {
    const hg_box box = hg_web_pixels(place, zoom);
    const int x = (int)(box.xmin / HG_WEB_TILE);
    const int y = (int)(box.ymin / HG_WEB_TILE);
    return (hg_rect){x, y, hg_min((int)ceil(box.xmax / HG_WEB_TILE) - x, 1 << zoom),
                     (int)ceil(box.ymax / HG_WEB_TILE) - y};
}

/// Mercator bends more within a pixel of a lower zoom. This keeps the error under 1/100 pixel.
static int patch_side_px(int zoom) {
    return hg_clamp(2 << zoom / 2, LEAST_PATCH_PX, MOST_PATCH_PX);
}

typedef struct {
    int side_px;
    double x[4], y[4]; ///< of its corners, row by row, in cells; whole numbers are cells' centres
    float *heights_m;  ///< its first pixel, in rows of HG_WEB_TILE
} patch;

/// Beside the map's edge: the cells that are there share the weight.
static float sample_edge(const float *cells_m, size_t stride, float east, float south) {
    const float corners_m[] = {cells_m[0], cells_m[1], cells_m[stride], cells_m[stride + 1]};
    if (!hg_is_measured(corners_m[(east >= 0.5F) + 2 * (south >= 0.5F)])) {
        return HG_NO_INPUT;
    }
    float sum_m = 0;
    float weights = 0;
    for (int i = 0; i < 4; i++) {
        const float weight = (i % 2 ? east : 1 - east) * (i / 2 ? south : 1 - south);
        sum_m += hg_is_measured(corners_m[i]) ? weight * corners_m[i] : 0;
        weights += hg_is_measured(corners_m[i]) ? weight : 0;
    }
    return sum_m / weights;
}

static double between(const double corners[4], int first, double share) {
    return corners[first] + (corners[first + 2] - corners[first]) * share;
}

static void sample_row(const patch *p, int row, const hg_cells *window) {
    const double south = (row + 0.5) / p->side_px;
    const float step_x = (float)((between(p->x, 1, south) - between(p->x, 0, south)) / p->side_px);
    const float step_y = (float)((between(p->y, 1, south) - between(p->y, 0, south)) / p->side_px);
    const float first_x = (float)(between(p->x, 0, south) - window->rect.x) + step_x / 2;
    const float first_y = (float)(between(p->y, 0, south) - window->rect.y) + step_y / 2;
    const size_t stride = (size_t)window->rect.width;
    float *row_m = p->heights_m + hg_at(0, row, HG_WEB_TILE);
    for (int i = 0; i < p->side_px; i++) {
        const float x = first_x + (float)i * step_x;
        const float y = first_y + (float)i * step_y;
        const float east = x - (float)(int)x;
        const float down = y - (float)(int)y;
        const float *h = window->heights_m + hg_at((int)x, (int)y, window->rect.width);
        float height_m =
            hg_mixf(hg_mixf(h[0], h[1], east), hg_mixf(h[stride], h[stride + 1], east), down);
        if (!hg_is_measured(height_m)) {
            height_m = hg_minf(sample_edge(h, stride, east, down), row_m[i]);
        }
        row_m[i] = height_m;
    }
}

/// Leaves the pixels that the map does not cover.
static bool sample_patch(const hg_raster *map, const patch *p, hg_error *error) {
    hg_box span = HG_EMPTY_BOX;
    double sum = 0;
    for (int i = 0; i < 4; i++) {
        span = hg_box_union(span, (hg_box){p->x[i], p->y[i], p->x[i], p->y[i]});
        sum += p->x[i] + p->y[i];
    }
    span = hg_box_grown(span, 2); // a neighbour, and room for rounding
    const hg_rect bounds = map->bounds;
    if (!isfinite(sum) ||
        fmax(span.xmax - span.xmin, span.ymax - span.ymin) > TORN_CELLS_PER_PX * p->side_px ||
        !hg_boxes_overlap(span, (hg_box){bounds.x, bounds.y, bounds.x + bounds.width,
                                         bounds.y + bounds.height})) {
        return true;
    }
    const int x = (int)ceil(span.xmin);
    const int y = (int)ceil(span.ymin);
    hg_cells *window =
        hg_cells_create((hg_rect){x, y, (int)ceil(span.xmax) - x + 1, (int)ceil(span.ymax) - y + 1},
                        HG_HEIGHTS_ONLY);
    const bool ok = hg_raster_read(map, window, error);
    for (int row = 0; ok && row < p->side_px; row++) {
        sample_row(p, row, window);
    }
    free(window);
    return ok;
}

/// In the map's CRS, for `side` x `side` corners of patches.
static bool place_corners(const hg_web_place *place, hg_web_tile tile, int side, double *x,
                          double *y, hg_error *error) {
    for (int row = 0; row < side; row++) {
        const double latitude_deg = latitude_at(ldexp(tile.y + row / (side - 1.0), -tile.zoom));
        for (int column = 0; column < side; column++) {
            x[row * side + column] =
                (ldexp(tile.x + column / (side - 1.0), -tile.zoom) - 0.5) * TURN_DEG;
            y[row * side + column] = latitude_deg;
        }
    }
    return hg_transform_points(place->degrees, place->crs, side * side, x, y, error);
}

bool hg_sample_web_tile(const hg_web_place *place, const hg_raster *map, hg_web_tile tile,
                        float heights_m[HG_WEB_TILE_PIXELS], hg_error *error) {
    patch p = {patch_side_px(tile.zoom)};
    const int patches = HG_WEB_TILE / p.side_px;
    const int side = patches + 1;
    double *x = hg_alloc(2 * hg_at(0, side, side), sizeof *x);
    double *y = x + hg_at(0, side, side);
    bool ok = place_corners(place, tile, side, x, y, error);
    hg_set_floats(heights_m, HG_WEB_TILE_PIXELS, HG_NO_INPUT);
    const hg_lattice lattice = map->lattice;
    // A map in degrees may count its longitudes a turn further east or west.
    const int turns = place->crs->is_geographic;
    for (int i = 0; ok && i < patches * patches; i++) {
        const int first = i / patches * side + i % patches;
        p.heights_m = heights_m + hg_at(i % patches, i / patches, HG_WEB_TILE) * (size_t)p.side_px;
        for (int turn = -turns; ok && turn <= turns; turn++) {
            for (int corner = 0; corner < 4; corner++) {
                const int at = first + corner / 2 * side + corner % 2;
                const double east =
                    turns ? x[first] + remainder(x[at] - x[first], TURN_DEG) : x[at];
                p.x[corner] = (east + turn * TURN_DEG - lattice.origin_x) / lattice.cell_x - 0.5;
                p.y[corner] = (lattice.origin_y - y[at]) / lattice.cell_y - 0.5;
            }
            ok = sample_patch(map, &p, error);
        }
    }
    free(x);
    return ok;
}
