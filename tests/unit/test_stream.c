#include "tests/unit/check.h"

#include "common/base/memory.h"
#include "viewer/terrain/coarser.h"
#include "viewer/terrain/stream.h"

#include <stdlib.h>
#include <string.h>

enum { WIDTH = 1500, HEIGHT = 700, SLOTS = 9 };

/// What a GPU would hold.
typedef struct {
    void *texels[SLOTS + 1][HG_PLANE_COUNT];
    int taken[HG_PLANE_COUNT];
} holder;

static void take(void *context, hg_plane plane, int slot, const void *texels) {
    holder *h = context;
    h->texels[slot][plane] = hg_resize(h->texels[slot][plane], hg_plane_bytes(plane), 1);
    memcpy(h->texels[slot][plane], texels, hg_plane_bytes(plane));
    h->taken[plane]++;
}

static void finish(holder *h, hg_stream *stream, hg_field *field) {
    for (int i = 0; i < (SLOTS + 1) * HG_PLANE_COUNT; i++) {
        free(h->texels[i / HG_PLANE_COUNT][i % HG_PLANE_COUNT]);
    }
    hg_stream_destroy(stream);
    hg_field_free(field);
}

/// A sample is a millimetre.
static int sample_at(int x, int y) {
    return x % 97 < 9 && y % 61 < 7 ? 20000 + 13 * x + 29 * y : 3 * x + y;
}

static hg_field make_town(void) {
    const hg_sidecar map = {
        .width = WIDTH, .height = HEIGHT, .max_height_m = 65.535, .cell_size_m = {1, 1}};
    hg_field field = hg_field_create(hg_pyramid_create(NULL, map));
    hg_cells *cells = hg_cells_create((hg_rect){0, 0, WIDTH, HEIGHT}, HG_HEIGHTS_ONLY);
    for (int i = 0; i < WIDTH * HEIGHT; i++) {
        cells->heights_m[i] = (float)sample_at(i % WIDTH, i / WIDTH) / 1000;
    }
    for (int i = 0; i < 6; i++) {
        hg_tile_samples *samples =
            hg_tile_samples_create(&field.pyramid, (hg_tile){0, i % 3, i / 3});
        hg_tile_samples_fill(samples, &field.pyramid, cells);
        hg_pyramid_add(&field.pyramid, i % 3, i / 3);
        hg_field_hold(&field, samples);
    }
    free(cells);
    assert_true(hg_add_coarser_levels(&field, 1));
    return field;
}

static hg_wishes wishes_for(const hg_tile *tiles, int count, double azimuth_deg) {
    return (hg_wishes){tiles, count, NULL, {{1, 1}, 65.535, 1, azimuth_deg, 4}, HUGE_VAL};
}

static const hg_leaf *leaf_at(const hg_stream *stream, int x, int y) {
    const hg_leaves leaves = hg_stream_leaves(stream);
    const hg_leaf *found = NULL;
    for (int i = 0; i < leaves.count; i++) {
        if (hg_rects_overlap(hg_tile_square(leaves.items[i].square), (hg_rect){x, y, 1, 1})) {
            assert_null(found);
            found = &leaves.items[i];
        }
    }
    assert_non_null(found);
    return found;
}

/// Of a plane with a texel for each cell of level 0. `x` and `y` may lie in the leaf's apron.
static int texel_at(const holder *h, const hg_leaf *leaf, hg_plane plane, int x, int y) {
    const uint16_t *texels = h->texels[leaf->shown.slot][plane];
    return texels[hg_rect_at(hg_rect_grown(hg_tile_square(leaf->square), HG_APRON), x, y)];
}

TEST(slots_go_round_and_each_leaf_shows_its_own_tile) {
    hg_field field = make_town();
    holder h = {0};
    hg_stream *stream = hg_stream_create(&field, 4, HG_SURFACE_PLANES, take, &h);
    for (int i = 0; i < 12; i++) {
        const hg_tile tile = {0, i % 3, i / 3 % 2};
        const hg_tile tiles[] = {{2, 0, 0}, hg_tile_parent(tile), tile};
        const hg_wishes wishes = wishes_for(tiles, 3, 0);
        assert_false(hg_stream_follow(stream, &wishes).is_busy);
        for (int other = 0; other < 6; other++) {
            const int x = other % 3 * HG_TILE + 100;
            const int y = other / 3 * HG_TILE + 63;
            const hg_leaf *leaf = leaf_at(stream, x, y);
            assert_int_equal(leaf->shown.level == 0, other == i % 6);
            assert_true(leaf->shown.level > 0 ||
                        texel_at(&h, leaf, HG_PLANE_HEIGHTS, x, y) == sample_at(x, y));
        }
    }
    finish(&h, stream, &field);
}

static const hg_tile all_tiles[SLOTS] = {{2, 0, 0}, {1, 0, 0}, {1, 1, 0}, {0, 0, 0}, {0, 1, 0},
                                         {0, 2, 0}, {0, 0, 1}, {0, 1, 1}, {0, 2, 1}};

static void assert_aprons_agree(const holder *h, const hg_stream *stream, hg_plane plane) {
    const hg_leaf *own = leaf_at(stream, HG_TILE, 0);
    for (int i = 0; i < HG_TILE * HG_APRON; i++) {
        const int along = i / HG_APRON;
        const int out = i % HG_APRON;
        const int cells[3][2] = {{HG_TILE - 1 - out, along},
                                 {2 * HG_TILE + out, along},
                                 {HG_TILE + along, HG_TILE + out}};
        for (int j = 0; j < 3; j++) {
            const int x = cells[j][0];
            const int y = cells[j][1];
            // Under the ground a shadow need not be followed.
            ASSERT_NEAR(hg_max(texel_at(h, own, plane, x, y), 3 * x + y),
                        hg_max(texel_at(h, leaf_at(stream, x, y), plane, x, y), 3 * x + y), 1);
        }
    }
}

TEST(neighbours_agree_whatever_came_first_and_only_shadows_follow_the_sun) {
    hg_field field = make_town();
    holder h = {0};
    hg_stream *stream =
        hg_stream_create(&field, SLOTS, HG_SURFACE_PLANES | HG_LIGHT_PLANES, take, &h);
    for (int count = 1; count <= SLOTS; count++) {
        const hg_wishes wishes = wishes_for(all_tiles, count, 250);
        hg_stream_follow(stream, &wishes);
    }
    assert_aprons_agree(&h, stream, HG_PLANE_HEIGHTS);
    assert_aprons_agree(&h, stream, HG_PLANE_SHADOWS);
    const holder before = h;
    for (int i = 0; i < 4; i++) {
        const hg_wishes wishes = wishes_for(all_tiles, SLOTS, 20 + 77 * i);
        assert_true(hg_stream_follow(stream, &wishes).has_changed);
        assert_aprons_agree(&h, stream, HG_PLANE_SHADOWS);
        assert_false(hg_stream_follow(stream, &wishes).has_changed);
    }
    assert_int_equal(h.taken[HG_PLANE_TRAITS], before.taken[HG_PLANE_TRAITS]);
    assert_int_equal(h.taken[HG_PLANE_SHADOWS], before.taken[HG_PLANE_SHADOWS] + 4 * SLOTS);
    finish(&h, stream, &field);
}

TEST(a_pyramids_tiles_leave_memory_with_their_slots) {
    hg_pyramid pyramid;
    hg_error error;
    assert_true(hg_pyramid_open(HG_FIXTURES "/pyramid-v1", &pyramid, &error));
    hg_field field = hg_field_create(pyramid);
    field.levels = pyramid.levels;
    holder h = {0};
    hg_stream *stream = hg_stream_create(&field, 2, HG_SURFACE_PLANES, take, &h);
    for (int x = 0; x < 2; x++) {
        const hg_wishes wishes = wishes_for((hg_tile[]){{2, 0, 0}, {1, x, 0}}, 2, 0);
        hg_stream_follow(stream, &wishes);
        assert_non_null(hg_field_tile(&field, (hg_tile){1, x, 0}));
        assert_null(hg_field_tile(&field, (hg_tile){1, 1 - x, 0}));
    }
    finish(&h, stream, &field);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(slots_go_round_and_each_leaf_shows_its_own_tile),
        cmocka_unit_test(neighbours_agree_whatever_came_first_and_only_shadows_follow_the_sun),
        cmocka_unit_test(a_pyramids_tiles_leave_memory_with_their_slots)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
