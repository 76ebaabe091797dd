#include "viewer/terrain/field.h"

#include "common/base/log.h"
#include "common/base/memory.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

enum { KEPT_A_WHILE = 12, MOST_WARNINGS = 10 };

typedef struct {
    hg_tile_samples *samples; ///< or NULL
    bool is_lost;
} place;

struct hg_shelf {
    place *places[HG_MAX_PYRAMID_LEVELS];
    hg_rect tiles[HG_MAX_PYRAMID_LEVELS];
    hg_tile_samples *kept[KEPT_A_WHILE];
    int next_kept, lost_count;
    hg_kinds kinds_seen;
    bool has_gaps;
};

hg_field hg_field_create(hg_pyramid pyramid) {
    hg_shelf *shelf = hg_alloc_zero(1, sizeof *shelf);
    for (int level = 0; level < pyramid.levels; level++) {
        shelf->tiles[level] = hg_level_tiles(&pyramid, level);
        shelf->places[level] = hg_alloc_zero(hg_rect_cells(shelf->tiles[level]), sizeof(place));
    }
    shelf->has_gaps =
        pyramid.folder && memchr(pyramid.exists[0], false, hg_rect_cells(shelf->tiles[0]));
    shelf->kinds_seen = shelf->has_gaps ? 1U << HG_KIND_OUTSIDE : 0;
    return (hg_field){pyramid.map, pyramid, 1, shelf};
}

void hg_field_free(hg_field *field) {
    hg_shelf *shelf = field->shelf;
    for (int level = 0; shelf && level < field->pyramid.levels; level++) {
        for (size_t i = 0; i < hg_rect_cells(shelf->tiles[level]); i++) {
            free(shelf->places[level][i].samples);
        }
        free(shelf->places[level]);
    }
    free(shelf);
    hg_pyramid_free(&field->pyramid);
    *field = (hg_field){0};
}

static place *place_of(const hg_field *field, hg_tile tile) {
    const hg_shelf *shelf = field->shelf;
    return &shelf->places[tile.level][hg_rect_at(shelf->tiles[tile.level], tile.x, tile.y)];
}

int hg_field_tile_count(const hg_field *field) {
    int count = 0;
    for (int level = 0; level < field->levels; level++) {
        for (size_t i = 0; i < hg_rect_cells(field->shelf->tiles[level]); i++) {
            count += field->pyramid.exists[level][i];
        }
    }
    return count;
}

bool hg_field_has_gaps(const hg_field *field) {
    return field->shelf->has_gaps;
}

hg_tile_samples *hg_field_tile(const hg_field *field, hg_tile tile) {
    return place_of(field, tile)->samples;
}

hg_tile_samples *hg_field_hold(const hg_field *field, hg_tile_samples *samples) {
    place *own = place_of(field, samples->tile);
    if (!own->samples) {
        own->samples = samples;
        field->shelf->kinds_seen |= samples->kinds_seen;
    } else if (own->samples != samples) {
        free(samples);
    }
    own->samples->users++;
    return own->samples;
}

void hg_field_release(const hg_field *field, hg_tile_samples *samples) {
    if (samples && --samples->users == 0) {
        place_of(field, samples->tile)->samples = NULL;
        free(samples);
    }
}

void hg_field_keep_a_while(const hg_field *field, hg_tile_samples *samples) {
    hg_shelf *shelf = field->shelf;
    hg_tile_samples *oldest = shelf->kept[shelf->next_kept];
    shelf->kept[shelf->next_kept] = hg_field_hold(field, samples);
    shelf->next_kept = (shelf->next_kept + 1) % KEPT_A_WHILE;
    hg_field_release(field, oldest);
}

bool hg_field_offers(const hg_field *field, hg_tile tile) {
    return hg_pyramid_has(&field->pyramid, tile) && !place_of(field, tile)->is_lost;
}

void hg_field_give_up(const hg_field *field, hg_tile tile, const hg_error *cause) {
    if (place_of(field, tile)->is_lost) {
        return;
    }
    place_of(field, tile)->is_lost = true;
    if (++field->shelf->lost_count <= MOST_WARNINGS) {
        hg_warn("%s; showing a coarser tile in its place", cause->message);
    } else if (field->shelf->lost_count == MOST_WARNINGS + 1) {
        hg_warn("%s: more tiles are missing or damaged, which are not named",
                field->pyramid.folder);
    }
}

int hg_field_lost_count(const hg_field *field) {
    return field->shelf->lost_count;
}

hg_kinds hg_field_kinds(const hg_field *field) {
    return field->shelf->kinds_seen;
}

/// A cell of level 0.
typedef struct {
    int x, y;
} cell;

static cell cell_at(const hg_field *field, double x_m, double y_m) {
    const hg_sidecar *map = &field->sidecar;
    return (cell){(int)hg_clampd(x_m / map->cell_size_m[0], 0, map->width - 1),
                  (int)hg_clampd(map->height - y_m / map->cell_size_m[1], 0, map->height - 1)};
}

hg_tile hg_field_tile_at(const hg_field *field, double x_m, double y_m) {
    const cell at = cell_at(field, x_m, y_m);
    return (hg_tile){0, at.x / HG_TILE, at.y / HG_TILE};
}

bool hg_field_fetch(const hg_field *field, double x_m, double y_m, int reach_cells) {
    const cell at = cell_at(field, x_m, y_m);
    const hg_rect tiles =
        hg_rect_tiles(hg_rect_grown((hg_rect){at.x, at.y, 1, 1}, reach_cells), HG_TILE, HG_TILE);
    bool has_read = false;
    for (int i = 0; i < tiles.width * tiles.height; i++) {
        const hg_tile tile = {0, tiles.x + i % tiles.width, tiles.y + i / tiles.width};
        if (!hg_field_offers(field, tile) || hg_field_tile(field, tile)) {
            continue;
        }
        hg_error error;
        hg_tile_samples *samples = hg_tile_samples_read(&field->pyramid, tile, &error);
        if (samples) {
            hg_field_keep_a_while(field, samples);
            has_read = true;
        } else {
            hg_field_give_up(field, tile, &error);
        }
    }
    return has_read;
}

/// The finest tile in memory over a cell, from that level on.
static const hg_tile_samples *tile_over(const hg_field *field, cell at, int level) {
    const hg_tile_samples *found = NULL;
    for (; !found; level++) {
        assert(level < field->levels);
        found = hg_field_tile(
            field, (hg_tile){level, (at.x >> level) / HG_TILE, (at.y >> level) / HG_TILE});
    }
    return found;
}

static size_t index_of(const hg_tile_samples *samples, cell at) {
    return hg_rect_at(samples->rect, at.x >> samples->tile.level, at.y >> samples->tile.level);
}

int hg_field_level_at(const hg_field *field, double x_m, double y_m) {
    return tile_over(field, cell_at(field, x_m, y_m), 0)->tile.level;
}

double hg_field_height_m(const hg_field *field, double x_m, double y_m) {
    const hg_sidecar *map = &field->sidecar;
    const int level = hg_field_level_at(field, x_m, y_m);
    const int last[2] = {(map->width - 1) >> level, (map->height - 1) >> level};
    const double x = hg_clampd(x_m / map->cell_size_m[0] / (1 << level) - 0.5, 0, last[0]);
    const double y =
        hg_clampd((map->height - y_m / map->cell_size_m[1]) / (1 << level) - 0.5, 0, last[1]);
    double corners[4];
    for (int i = 0; i < 4; i++) {
        const cell at = {hg_min((int)x + i % 2, last[0]) << level, hg_min((int)y + i / 2, last[1])
                                                                       << level};
        const hg_tile_samples *samples = tile_over(field, at, level);
        corners[i] = samples->samples[index_of(samples, at)];
    }
    const double upper = corners[0] + (x - (int)x) * (corners[1] - corners[0]);
    const double lower = corners[2] + (x - (int)x) * (corners[3] - corners[2]);
    return hg_field_metres(field, upper + (y - (int)y) * (lower - upper));
}

int hg_field_kind_at(const hg_field *field, double x_m, double y_m) {
    if (!(x_m >= 0 && y_m >= 0 && x_m <= hg_field_width_m(field) &&
          y_m <= hg_field_depth_m(field)) ||
        !hg_pyramid_has(&field->pyramid, hg_field_tile_at(field, x_m, y_m))) {
        return HG_KIND_OUTSIDE;
    }
    const cell at = cell_at(field, x_m, y_m);
    const hg_tile_samples *samples = tile_over(field, at, 0);
    return samples->kinds[index_of(samples, at)];
}

void hg_field_copy(const hg_field *field, uint16_t *samples, uint8_t *kinds) {
    const hg_rect map = hg_level_cells(&field->pyramid, 0);
    for (int y = 0; y < map.height; y++) {
        for (int x = 0; x < map.width; x += HG_TILE) {
            const hg_tile_samples *from = tile_over(field, (cell){x, y}, 0);
            for (int i = x; i < hg_min(x + HG_TILE, map.width); i++) {
                const size_t at = index_of(from, (cell){i, y});
                if (samples) {
                    samples[hg_at(i, y, map.width)] = from->samples[at];
                }
                if (kinds) {
                    kinds[hg_at(i, y, map.width)] = from->kinds[at];
                }
            }
        }
    }
}

hg_vector hg_field_from_map(const hg_field *field, hg_vector point, double exaggeration) {
    const hg_box box = field->sidecar.bbox;
    return (hg_vector){(point.x - box.xmin) * hg_field_width_m(field) / (box.xmax - box.xmin),
                       (point.y - box.ymin) * hg_field_depth_m(field) / (box.ymax - box.ymin),
                       point.z * exaggeration};
}

hg_vector hg_field_to_map(const hg_field *field, hg_vector point, double exaggeration) {
    const hg_box box = field->sidecar.bbox;
    return (hg_vector){box.xmin + point.x * (box.xmax - box.xmin) / hg_field_width_m(field),
                       box.ymin + point.y * (box.ymax - box.ymin) / hg_field_depth_m(field),
                       point.z / exaggeration};
}
