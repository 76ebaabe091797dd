// Where the tiles lie in the atlases; viewer/terrain/planes.h says what those hold.
#include "image.glsl"

// For each tile of level 0: the column and row of the slot that shows it, the level of the tile in
// that slot, and the level of the leaf, all over which that holds. Below those rows
// the same again, for the next coarser tile.
uniform Image u_pages;

const float TILE = 512.0;
const float APRON = 8.0;
const float SLOT = TILE + 2.0 * APRON;

struct Tile {
    vec2 slot;      // its column and row
    vec2 corner;    // in grid space, like the next two
    vec2 leaf_corner;
    float leaf_side;
    float cell;     // the side of one of its cells
    float per_cell;
};

// Off the map, the nearest.
Tile find_tile(vec2 point, bool is_coarser) {
    vec2 page = clamp(floor(point / TILE) - u.map_corner / TILE, vec2(0.0), u.last_page);
    vec4 entry = floor(texel_of(u_pages, ivec2(page.x, is_coarser ? page.y + u.last_page.y + 1.0 : page.y)) * 255.0 + 0.5);
    ivec2 levels = ivec2(entry.zw);
    vec2 sides = vec2(ivec2(1) << levels);
    vec4 corners = vec4((ivec2(page).xyxy >> levels.xxyy) << levels.xxyy) * TILE + u.map_corner.xyxy;
    return Tile(entry.xy, corners.xy, corners.zw, TILE * sides.y, sides.x, 1.0 / sides.x);
}

Tile tile_at(vec2 point) {
    return find_tile(point, false);
}

float mean_cell_m(Tile tile) {
    return tile.cell * sqrt(u.cell_m.x * u.cell_m.y);
}

// In its cells, from its corner.
vec2 in_tile(Tile tile, vec2 point) {
    return (point - tile.corner) * tile.per_cell;
}

// In the texels of a plane that has one for each cell. It may be up to APRON cells outside the tile.
vec2 in_atlas(Tile tile, vec2 point) {
    return tile.slot * SLOT + APRON + in_tile(tile, point);
}
