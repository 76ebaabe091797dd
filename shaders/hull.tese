// Lifts each vertex to the highest sample under all its triangles, so that the hull never dips
// below the surface.
#include "frame.glsl"
#include "field.glsl"

layout(quads, equal_spacing, cw) in;
in vec4 c_place[], c_beside[], c_corners[];
out vec2 e_start; // depth, and the node to start the walk from

const float PATCHES_A_LEAF = 4.0;

// On an edge both patches must come to the same height, and so use the same reach.
float reach_at(vec2 share) {
    vec4 on_edge = vec4(equal(share.xyxy, vec4(0.0, 0.0, 1.0, 1.0)));
    vec4 widest = max(on_edge * c_beside[0], on_edge.xzxz * on_edge.yyww * c_corners[0]);
    return max(max(max(widest.x, widest.y), max(widest.z, widest.w)), c_place[0].w);
}

void main() {
    vec2 point = round(c_place[0].xy + c_place[0].z * gl_TessCoord.xy) + u.map_corner;
    vec2 map_end = u.map_corner + u.map_cells;
    float reach = reach_at(gl_TessCoord.xy);
    float top = 0.0;
    for (int i = 0; i < 9; i++) {
        vec2 probe = clamp(point + vec2(i % 3 - 1, i / 3 - 1) * (reach - 0.5), u.map_corner, map_end - 0.5);
        Tile tile = tile_at(probe);
        float size = max(reach * tile.per_cell, 2.0);
        float node = node_top(tile, floor(in_tile(tile, probe) / size), 1.0 / size);
        top = tile.leaf_side == PATCHES_A_LEAF * c_place[0].z ? max(top, node) : top; // or it is past a wall
    }
    vec3 vertex = vec3(min(point, map_end), top);
    gl_Position = u_clip_from_grid * vec4(vertex, 1.0);
    e_start = vec2(depth_of(vertex), c_place[0].w / c_place[0].z * TILE / PATCHES_A_LEAF);
}
