#include "tests/unit/check.h"

#include "common/raster/halve.h"

#include <stdlib.h>

#define CELL_M 0.5F
enum { SIDE = 512, LEVELS = 7, BANDS = HG_MARKED_HEIGHTS | 1 << HG_CLASSES };

static void put(const hg_cells *cells, hg_rect rect, float height_m, hg_class kind) {
    for (int y = rect.y; y < rect.y + rect.height; y++) {
        for (int x = rect.x; x < rect.x + rect.width; x++) {
            const size_t i = hg_rect_at(cells->rect, x, y);
            cells->heights_m[i] = height_m;
            cells->classes[i] = (uint8_t)kind;
            cells->marks[i] = kind == HG_CLASS_WATER ? HG_WATER : HG_MEASURED;
        }
    }
}

static hg_cells *ground_with(hg_rect rect, float height_m, hg_class kind) {
    hg_cells *cells = hg_cells_create((hg_rect){0, 0, SIDE, SIDE}, BANDS);
    put(cells, cells->rect, 0, HG_CLASS_GROUND);
    put(cells, rect, height_m, kind);
    return cells;
}

/// Takes over the cells.
static hg_cells *halved(hg_cells *fine, int level) {
    hg_cells *coarse = hg_cells_create(hg_rect_halved(fine->rect), BANDS);
    hg_halve(fine, CELL_M * (float)(1 << level), coarse);
    free(fine);
    return coarse;
}

/// In fine cells.
typedef struct {
    double top_m, volume, x, y;
    int raised_cells;
} shape;

static shape shape_of(const hg_cells *cells) {
    const double scale = (double)SIDE / cells->rect.width;
    shape s = {0};
    for (int y = 0; y < cells->rect.height; y++) {
        for (int x = 0; x < cells->rect.width; x++) {
            const double height_m = (double)cells->heights_m[hg_at(x, y, cells->rect.width)];
            s.top_m = fmax(s.top_m, height_m);
            s.volume += height_m;
            s.x += height_m * (x + 0.5) * scale;
            s.y += height_m * (y + 0.5) * scale;
            s.raised_cells += height_m > 0;
        }
    }
    return (shape){s.top_m, s.volume * scale * scale, s.x / s.volume, s.y / s.volume,
                   s.raised_cells};
}

TEST(a_tower_keeps_its_height_and_place_wherever_it_stands) {
    for (int at = 0; at <= SIDE - 12; at += 25) {
        hg_cells *cells = ground_with((hg_rect){at, SIDE - 12 - at, 12, 12}, 80, HG_CLASS_BUILDING);
        for (int level = 0; level < LEVELS; level++) {
            cells = halved(cells, level);
            const shape s = shape_of(cells);
            ASSERT_NEAR(s.top_m, 80, 0.001);
            ASSERT_NEAR(s.x, at + 6, 1 << level); // half a cell
            ASSERT_NEAR(s.y, SIDE - 6 - at, 1 << level);
            assert_true(level < 3 || s.raised_cells <= 4);
        }
        free(cells);
    }
}

static void assert_keeps_volume(hg_rect rect, float height_m, hg_class kind, int levels) {
    hg_cells *cells = ground_with(rect, height_m, kind);
    const shape fine = shape_of(cells);
    for (int level = 0; level < levels; level++) {
        cells = halved(cells, level);
        ASSERT_NEAR(shape_of(cells).volume, fine.volume, 0.01);
    }
    free(cells);
}

TEST(a_tree_does_not_swell) {
    assert_keeps_volume((hg_rect){101, 203, 13, 13}, 35, HG_CLASS_TREE, LEVELS);
}

TEST(nor_does_a_wide_building) {
    assert_keeps_volume((hg_rect){101, 203, 151, 133}, 60, HG_CLASS_BUILDING, 5);
}

TEST(a_steep_slope_is_a_plain_mean_up_to_its_edge) {
    hg_cells *cells = ground_with((hg_rect){0}, 0, HG_CLASS_GROUND);
    for (int x = 0; x < SIDE; x++) {
        put(cells, (hg_rect){x, 0, 1, SIDE}, 1000.0F * (float)x, HG_CLASS_NONE);
    }
    hg_cells *coarse = hg_cells_create(hg_rect_halved(cells->rect), BANDS);
    hg_halve(cells, 1000, coarse);
    for (int x = 0; x < SIDE / 2; x++) {
        ASSERT_NEAR(coarse->heights_m[x], 2000 * x + 500, 0.1);
    }
    free(coarse);
    free(cells);
}

TEST(water_stays_level_and_the_outside_adds_nothing) {
    hg_cells *cells = hg_cells_create((hg_rect){2, 4, 5, 2}, BANDS);
    hg_cells_clear(cells);
    put(cells, (hg_rect){2, 4, 2, 2}, -1, HG_CLASS_WATER);
    put(cells, (hg_rect){2, 4, 1, 1}, 3, HG_CLASS_GROUND);
    put(cells, (hg_rect){6, 5, 1, 1}, 7, HG_CLASS_TREE);
    cells = halved(cells, 0);
    assert_memory_equal(&cells->rect, &((hg_rect){1, 2, 3, 1}), sizeof(hg_rect));
    assert_memory_equal(cells->heights_m, ((float[]){-1, HG_NO_INPUT, 7}), 3 * sizeof(float));
    assert_memory_equal(cells->marks, ((uint8_t[]){HG_WATER, HG_OUTSIDE, HG_MEASURED}), 3);
    assert_memory_equal(cells->classes, ((uint8_t[]){HG_CLASS_WATER, HG_CLASS_NONE, HG_CLASS_TREE}),
                        3);
    free(cells);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_tower_keeps_its_height_and_place_wherever_it_stands),
        cmocka_unit_test(a_tree_does_not_swell), cmocka_unit_test(nor_does_a_wide_building),
        cmocka_unit_test(a_steep_slope_is_a_plain_mean_up_to_its_edge),
        cmocka_unit_test(water_stays_level_and_the_outside_adds_nothing)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
