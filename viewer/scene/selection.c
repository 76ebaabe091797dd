#include "viewer/scene/selection.h"

#include "common/base/memory.h"

#include <stdlib.h>

#define BUDGET_BYTES 400e6
#define MODEL_BYTES_A_PIXEL 315 // its tiles are dear to build, so a small picture gets fewer
#define FEWEST_PIXELS (1280.0 * 720)
#define BUDGET_PIXELS (1920.0 * 1080) // a larger picture gets more
#define LARGEST_CELL_PX 1.001
#define COARSER_FACTOR 1.1

typedef struct {
    hg_tile tile;
    double distance_m;
} candidate;

typedef struct {
    const hg_field *field;
    const hg_view *view;
    const hg_look *look;
    double largest_cell_px;
    candidate *chosen;
    int count, budget;
} search;

int hg_tile_budget(double pixels, hg_plane_set planes) {
    size_t tile_bytes = hg_at(0, HG_TILE, HG_TILE) * (sizeof(uint16_t) + sizeof(uint8_t));
    for (hg_plane plane = 0; plane < HG_PLANE_COUNT; plane++) {
        tile_bytes += (planes >> plane & 1) * hg_plane_bytes(plane);
    }
    const bool has_model = planes >> HG_PLANE_MODEL & 1;
    tile_bytes += has_model ? HG_SITE_CELLS * sizeof(uint16_t) : 0; // its tops
    const double most_bytes =
        has_model ? MODEL_BYTES_A_PIXEL * fmax(pixels, FEWEST_PIXELS) : HUGE_VAL;
    return (int)(fmin(BUDGET_BYTES * fmax(pixels / BUDGET_PIXELS, 1), most_bytes) /
                 (double)tile_bytes);
}

void hg_cells_box(const hg_field *field, hg_rect cells, const int samples[2], double exaggeration,
                  hg_vector box[2]) {
    const hg_sidecar *map = &field->sidecar;
    const hg_rect part = hg_rect_intersection(cells, (hg_rect){0, 0, map->width, map->height});
    for (int i = 0; i < 2; i++) {
        box[i] = (hg_vector){(part.x + i * part.width) * map->cell_size_m[0],
                             (map->height - part.y - (1 - i) * part.height) * map->cell_size_m[1],
                             hg_field_metres(field, samples[i]) * exaggeration};
    }
}

/// The tile's own heights are not known before it is read, so its box has the map's.
static void box_of(const search *s, hg_tile tile, int margin, hg_vector box[2]) {
    hg_cells_box(s->field, hg_rect_grown(hg_tile_square(tile), margin << tile.level),
                 (int[]){0, UINT16_MAX}, s->look->exaggeration, box);
}

static double distance_to(const search *s, hg_tile tile) {
    hg_vector box[2];
    box_of(s, tile, 0, box);
    const hg_vector eye = s->view->eye;
    return hg_length(hg_minus(eye, (hg_vector){hg_clampd(eye.x, box[0].x, box[1].x),
                                               hg_clampd(eye.y, box[0].y, box[1].y),
                                               hg_clampd(eye.z, box[0].z, box[1].z)}));
}

/// A shadow that is longer than a tile is wide comes from the next level.
static bool matters(const search *s, hg_tile tile) {
    hg_vector box[2];
    box_of(s, tile, HG_MARGIN, box);
    const double azimuth = hg_radians(s->look->sun_azimuth_deg);
    const double shadow_m =
        fmin((box[1].z - box[0].z) / fmax(tan(hg_radians(s->look->sun_altitude_deg)), 1e-9),
             (HG_TILE << tile.level) * s->field->sidecar.cell_size_m[0]);
    const hg_vector away = {-sin(azimuth) * shadow_m, -cos(azimuth) * shadow_m, 0};
    return hg_view_sees(s->view,
                        hg_along(box[0], (hg_vector){fmin(away.x, 0), fmin(away.y, 0), 0}, 1),
                        hg_along(box[1], (hg_vector){fmax(away.x, 0), fmax(away.y, 0), 0}, 1));
}

/// In cells of level 0.
static double largest_cell(const search *s, double distance_m) {
    const double *cell_m = s->field->sidecar.cell_size_m;
    const hg_view *view = s->view;
    const double pixel_m =
        hg_view_pixel_m(view, distance_m) * fmin(view->pixel[0] / view->pixel[1], 1);
    return s->largest_cell_px * pixel_m / fmax(cell_m[0], cell_m[1]);
}

static bool wants(const search *s, candidate child) {
    return s->largest_cell_px == 0 ||
           (2 << child.tile.level > largest_cell(s, child.distance_m) && matters(s, child.tile));
}

/// False when that takes more tiles than the budget.
static bool choose(search *s) {
    const int last = s->field->levels - 1;
    const hg_rect tiles = hg_level_tiles(&s->field->pyramid, last);
    for (s->count = 0; s->count < tiles.width * tiles.height; s->count++) {
        s->chosen[s->count] = (candidate){{last, s->count % tiles.width, s->count / tiles.width}};
    }
    for (int i = 0; i < 4 * s->count; i++) {
        const hg_tile tile = hg_tile_child(s->chosen[i / 4].tile, i % 4);
        if (!hg_pyramid_has(&s->field->pyramid, tile)) {
            continue;
        }
        const candidate child = {tile, distance_to(s, tile)};
        if (wants(s, child)) {
            if (s->count == s->budget) {
                return false;
            }
            s->chosen[s->count++] = child;
        }
    }
    return true;
}

static int compare_urgency(const void *first, const void *second) {
    const candidate *a = first;
    const candidate *b = second;
    return a->tile.level != b->tile.level
               ? b->tile.level - a->tile.level
               : (a->distance_m > b->distance_m) - (a->distance_m < b->distance_m);
}

hg_selection hg_select_tiles(const hg_field *field, const hg_view *view, const hg_look *look,
                             bool is_whole, int budget) {
    enum { MOST_TRIES = 200 }; // then the coarsest that fit will do
    search s = {field,
                view,
                look,
                is_whole ? 0 : LARGEST_CELL_PX,
                hg_alloc((size_t)budget, sizeof *s.chosen),
                0,
                budget};
    for (int i = 0; i < MOST_TRIES && !choose(&s); i++) {
        s.largest_cell_px *= COARSER_FACTOR;
    }
    qsort(s.chosen, (size_t)s.count, sizeof *s.chosen, compare_urgency);
    const hg_selection selection = {hg_alloc((size_t)s.count, sizeof *selection.tiles), s.count,
                                    largest_cell(&s, 1) - largest_cell(&s, 0)};
    for (int i = 0; i < s.count; i++) {
        selection.tiles[i] = s.chosen[i].tile;
    }
    free(s.chosen);
    return selection;
}
