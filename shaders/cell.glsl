// A cell of the model, as viewer/model/model.c packs it: two planes, the lines that part them, and
// the foliage above.
uniform Words u_cells;

const float SINK_M = 0.9;
const float STEEPEST_SLOPE = 8.0;
const float FOLIAGE_STEP_M = 0.4;
const float DECK_M = 0.5; // its thickness

// Both kinds of vector take (x, y, 1), in cells from the cell's centre.
struct Cell {
    vec3 inner, outer; // give z
    vec3 first, second; // positive where the inner plane holds, which needs both
    vec2 kinds;
    vec2 crown; // its bottom and top
    float rim;  // from 0 over its middle to 1 at its edge
    float tint, trunk;
};

float exaggeration() {
    return u.top / max(u.range_m, 1e-6);
}

vec3 unpack_plane(uint word, float cell_m) {
    vec2 rise = vec2(ivec2(uvec2(word >> 16 & 255u, word >> 24))) - 127.0;
    return vec3(rise * abs(rise) * (cell_m * exaggeration() * (STEEPEST_SLOPE / 16129.0)),
                float(int(word & 65535u)) * (exaggeration() * (u.range_m + SINK_M) / 65535.0) - SINK_M * exaggeration());
}

// The normal runs around a diamond, which takes no sine.
vec3 unpack_line(uint word) {
    float turn = float(int(word & 255u)) / 64.0 - 2.0;
    float east = abs(turn) - 1.0;
    return vec3(east, (1.0 - abs(east)) * (turn < 0.0 ? 1.0 : -1.0), (float(int(word >> 8 & 255u)) - 127.5) / 200.0);
}

Cell read_cell(vec2 texel, float cell_m) {
    uvec4 words = words_of(u_cells, texel);
    vec3 outer = unpack_plane(words.y, cell_m);
    ivec4 small = ivec4(words.wwww >> uvec4(0u, 3u, 6u, 9u) & 7u);
    ivec3 large = ivec3(words.w >> 12 & 15u, words.w >> 16 & 255u, words.w >> 24);
    return Cell(unpack_plane(words.x, cell_m), outer, unpack_line(words.z), unpack_line(words.z >> 16),
                OUTSIDE - vec2(small.xy), outer.z + vec2(large.yz) * (FOLIAGE_STEP_M * exaggeration()),
                (float(large.x) + 0.5) / 16.0, float(small.w) / 7.0, float(small.z) / 14.0);
}

// Four numbers from 0 to 1 for the leaves of one cube of a crown.
vec4 leaf_numbers(vec2 cell, float layer) {
    uint mixed = uint(int(cell.x + 517.0 * cell.y + 70001.0 * mod(layer, 128.0))) * 0x9E3779B1u;
    mixed = (mixed ^ mixed >> 15) * 0x85EBCA77u;
    return vec4(ivec4(uvec4(mixed ^ mixed >> 16) >> uvec4(0u, 8u, 16u, 24u) & 255u)) / 255.0;
}

// From -1 at a crown's bottom to 1 at its top.
float crown_level(Cell cell, float z) {
    return (2.0 * z - cell.crown.x - cell.crown.y) / (cell.crown.y - cell.crown.x);
}

// From 0 on a crown's hull to 1 at its heart.
float crown_depth(Cell cell, float z) {
    float level = crown_level(cell, z);
    return (1.0 - cell.rim) * (1.0 - level * level);
}

// Boughs are where three slanting waves meet. Gives the place in each, from -0.5 to 0.5.
const mat3 BOUGH_WAVES = mat3(0.31, -0.17, 0.09, 0.13, 0.23, -0.29, 0.19, 0.33, 0.37);

vec3 in_bough(vec3 cube, float cell_m) {
    vec3 turns = BOUGH_WAVES * cube * cell_m;
    return fract(turns + 1.3 * abs(fract(0.37 * turns.yzx) - 0.5)) - 0.5;
}
