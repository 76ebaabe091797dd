#include "viewer/render/atlas.h"

#include "common/base/memory.h"

#include <stdlib.h>
#include <string.h>

static hg_texture_shape shape_of(hg_plane plane) {
    const hg_plane_facts *facts = &hg_planes[plane];
    static const GLint formats[] = {[1] = GL_R8, [2] = GL_R16, [4] = GL_RGBA8, [16] = GL_RGBA32UI};
    return (hg_texture_shape){formats[facts->texel_bytes],
                              facts->is_filtered ? GL_LINEAR : GL_NEAREST, facts->width,
                              facts->height};
}

static hg_texture_unit unit_of(hg_plane plane) {
    // NOLINTNEXTLINE(clang-analyzer-optin.core.EnumCastOutOfRange): past the named units
    return (hg_texture_unit)(HG_UNIT_FIRST_PLANE + (int)plane);
}

/// Mesa compiles its shaders anew for a texture whose side is a power of two.
static int odd_side(int least) {
    return hg_max(least | 1, 3);
}

int hg_atlas_capacity(int max_side_px, hg_plane_set planes) {
    int widest = 1;
    for (hg_plane plane = 0; plane < HG_PLANE_COUNT; plane++) {
        widest = hg_max(widest, (int)(planes >> plane & 1) * hg_planes[plane].width);
    }
    const int columns = hg_min((max_side_px - 1) / widest, UINT8_MAX);
    return columns * columns;
}

void hg_atlas_reset(hg_atlas *atlas, const hg_field *field, int slots, hg_plane_set planes) {
    atlas->columns = (int)ceil(sqrt(slots));
    atlas->painted_count = 0;
    for (hg_plane plane = 0; plane < HG_PLANE_COUNT; plane++) {
        hg_texture_shape shape = shape_of(plane);
        const int used = (int)(planes >> plane & 1);
        shape.width = odd_side(used * shape.width * atlas->columns);
        shape.height = odd_side(used * shape.height * hg_ceil_div(slots, atlas->columns));
        hg_upload_texture(&atlas->planes[plane], unit_of(plane), shape, NULL);
    }
    const hg_rect count = atlas->page_count = hg_level_tiles(&field->pyramid, 0);
    hg_upload_texture(
        &atlas->pages, HG_UNIT_PAGES,
        (hg_texture_shape){GL_RGBA8, GL_NEAREST, odd_side(count.width), odd_side(2 * count.height)},
        NULL);
}

void hg_atlas_free(hg_atlas *atlas) {
    free(atlas->painted);
    atlas->painted = NULL;
}

void hg_atlas_take(void *context, hg_plane plane, int slot, const void *texels) {
    const hg_atlas *atlas = context;
    const hg_texture_shape shape = shape_of(plane);
    hg_update_texture(unit_of(plane), slot % atlas->columns * shape.width,
                      slot / atlas->columns * shape.height, shape, texels);
}

static bool is_same(hg_placed_tile a, hg_placed_tile b) {
    return a.level == b.level && a.slot == b.slot;
}

static bool is_painted(const hg_atlas *atlas, const hg_leaf *leaf) {
    for (const hg_leaf *old = atlas->painted; old < atlas->painted + atlas->painted_count; old++) {
        if (hg_is_same_tile(old->square, leaf->square)) {
            return is_same(old->shown, leaf->shown) && is_same(old->coarser, leaf->coarser);
        }
    }
    return false;
}

static void paint(const hg_atlas *atlas, hg_tile square, hg_placed_tile tile, int first_row) {
    const hg_rect pages = hg_rect_intersection(
        hg_rect_tiles(hg_tile_square(square), HG_TILE, HG_TILE), atlas->page_count);
    const uint8_t entry[] = {(uint8_t)(tile.slot % atlas->columns),
                             (uint8_t)(tile.slot / atlas->columns), (uint8_t)tile.level,
                             (uint8_t)square.level};
    uint8_t(*entries)[sizeof entry] = hg_alloc(hg_rect_cells(pages), sizeof entry);
    for (size_t i = 0; i < hg_rect_cells(pages); i++) {
        memcpy(entries[i], entry, sizeof entry);
    }
    hg_update_texture(HG_UNIT_PAGES, pages.x, first_row + pages.y,
                      (hg_texture_shape){GL_RGBA8, GL_NEAREST, pages.width, pages.height}, entries);
    free(entries);
}

void hg_atlas_show(hg_atlas *atlas, hg_leaves leaves) {
    for (const hg_leaf *leaf = leaves.items; leaf < leaves.items + leaves.count; leaf++) {
        if (atlas->painted_count == 0 || !is_painted(atlas, leaf)) {
            paint(atlas, leaf->square, leaf->shown, 0);
            paint(atlas, leaf->square, leaf->coarser, atlas->page_count.height);
        }
    }
    atlas->painted = hg_resize(atlas->painted, (size_t)leaves.count, sizeof *atlas->painted);
    memcpy(atlas->painted, leaves.items, (size_t)leaves.count * sizeof *atlas->painted);
    atlas->painted_count = leaves.count;
}
