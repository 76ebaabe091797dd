#include "tests/unit/check.h"

#include "common/base/memory.h"
#include "common/base/parallel.h"
#include "common/raster/tiled.h"
#include "prep/stage/fill/fill.h"

#include <stdatomic.h>
#include <stdlib.h>

static void *make_square(void *made, hg_key key, size_t *bytes, hg_error *error) {
    atomic_fetch_add((atomic_int *)made, 1);
    if (key.x < 0) {
        hg_set_error(error, HG_EXIT_FAILED, "negative");
        return NULL;
    }
    int *square = hg_alloc(1, sizeof *square);
    *square = key.x * key.x;
    *bytes = 1000;
    return square;
}

static bool ask_square(void *cache, int step, hg_error *error) {
    const int x = step / 100;
    hg_cached *entry = hg_cache_get(cache, (hg_key){0, x, 0}, error);
    const bool ok = *(const int *)hg_cached_value(entry) == x * x || HG_FAIL(error, "wrong");
    hg_cache_release(entry);
    return ok;
}

TEST(a_cache_makes_each_value_once_and_drops_the_oldest) {
    atomic_int made = 0;
    hg_cache *cache = hg_cache_create(25000, make_square, &made);
    hg_error error;
    hg_set_thread_count(8);
    assert_true(hg_parallel_for(2000, ask_square, cache, &error));
    assert_int_equal(made, 20);
    for (int x = 20; x < 45; x++) {
        assert_true(ask_square(cache, 100 * x, &error));
    }
    assert_true(ask_square(cache, 4400, &error));
    assert_int_equal(made, 45);
    assert_true(ask_square(cache, 0, &error));
    assert_int_equal(made, 46);
    assert_null(hg_cache_get(cache, (hg_key){0, -1, 0}, &error));
    assert_string_equal(error.message, "negative");
    hg_cache_destroy(cache);
}

TEST(a_place_has_the_same_cell_whichever_file_gives_the_lattice) {
    const hg_box box = {81000.2, 454000.2, 81000.7, 454000.4};
    hg_rect first;
    hg_rect second;
    assert_true(hg_lattice_cover(hg_lattice_through(80000, 456250, 0.5, 0.5), box, &first));
    assert_true(hg_lattice_cover(hg_lattice_through(-17.5, 3, 0.5, 0.5), box, &second));
    assert_int_equal((first.x - second.x) % HG_BLOCK, 0);
    assert_int_equal((first.y - second.y) % HG_BLOCK, 0);
    assert_int_equal(first.width, 2);
    assert_int_equal(first.height, 1);
}

static float plane_m(int x, int y) {
    return 20 + 0.03F * (float)x - 0.01F * (float)y;
}

/// An endless plane with one house on it.
static bool read_plane(const hg_raster *raster, const hg_cells *cells, hg_error *error) {
    (void)raster, (void)error;
    const hg_rect rect = cells->rect;
    for (int y = rect.y; y < rect.y + rect.height; y++) {
        for (int x = rect.x; x < rect.x + rect.width; x++) {
            cells->heights_m[hg_rect_at(rect, x, y)] =
                abs(x) < 40 && abs(y - 100) < 30 ? NAN : plane_m(x, y);
        }
    }
    return true;
}

static hg_stamp stamp_plane(const hg_raster *raster, hg_box box) {
    (void)raster;
    return hg_boxes_overlap(box, (hg_box){-1e5, -1e5, 1e5, 1e5});
}

static hg_raster *filled_plane(hg_cache *cache, bool finds_water) {
    static const hg_stage stage = {"plane", read_plane, .stamp = stamp_plane};
    static hg_findings findings;
    hg_raster *plane = hg_raster_create(&stage, NULL, NULL, 0);
    plane->is_watched = true;
    plane->lattice = (hg_lattice){0, 0, 1, 1};
    plane->bounds = (hg_rect){-99999, -99999, 199999, 199999};
    plane->bands = HG_HEIGHTS_ONLY;
    hg_raster *fill =
        hg_fill(NULL, plane, (hg_fill_settings){HG_TERRAIN, 0.5F, finds_water}, &findings);
    return hg_tiled(fill, (hg_tiling){HG_BLOCK, HG_BLOCK}, cache);
}

TEST(a_block_is_filled_from_its_neighbours_alone) {
    hg_cache *cache = hg_tile_cache_create(1 << 20);
    hg_raster *map = filled_plane(cache, false);
    hg_cells *filled = hg_cells_create((hg_rect){0, 0, HG_BLOCK, HG_BLOCK}, map->bands);
    hg_error error;
    for (int pass = 0; pass < 2; pass++) { // the second comes from the cache, with the same reach
        hg_swap_reach(HG_EMPTY_BOX);
        assert_true(hg_raster_read(map, filled, &error));
        const hg_box reach = hg_swap_reach(HG_EMPTY_BOX);
        assert_true(reach.xmin == -HG_BLOCK && reach.xmax == 2 * HG_BLOCK);
    }
    for (int i = 0; i < HG_BLOCK_CELLS; i++) {
        ASSERT_NEAR(filled->heights_m[i], (double)plane_m(i % HG_BLOCK, i / HG_BLOCK), 0.001);
    }
    assert_int_equal(filled->marks[hg_at(39, 100, HG_BLOCK)], HG_FILLED);
    assert_int_equal(filled->marks[hg_at(40, 100, HG_BLOCK)], HG_MEASURED);
    free(filled);
    hg_raster_release(map);
    hg_cache_destroy(cache);
}

TEST(a_stamp_follows_the_settings_and_what_is_within_reach) {
    hg_raster *maps[] = {filled_plane(NULL, false), filled_plane(NULL, false),
                         filled_plane(NULL, true)};
    const hg_box near = {0, 0, 1, 1};
    assert_true(hg_raster_stamp(maps[0], near) == hg_raster_stamp(maps[1], near));
    assert_true(hg_raster_stamp(maps[0], near) != hg_raster_stamp(maps[2], near));
    assert_true(hg_raster_stamp(maps[0], (hg_box){1e6, 0, 2e6, 1}) == 0);
    for (size_t i = 0; i < HG_COUNT(maps); i++) {
        hg_raster_release(maps[i]);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_cache_makes_each_value_once_and_drops_the_oldest),
        cmocka_unit_test(a_place_has_the_same_cell_whichever_file_gives_the_lattice),
        cmocka_unit_test(a_block_is_filled_from_its_neighbours_alone),
        cmocka_unit_test(a_stamp_follows_the_settings_and_what_is_within_reach)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
