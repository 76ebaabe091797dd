// Where a ray meets the bilinear surface. It goes from leaf to leaf; in each it skips empty space
// through the tile's maxima (Tevs, Ihrke and Seidel 2008) and solves a quadratic in each cell that
// it may hit. A ray that enters a leaf under its surface ends there, so levels meet without a crack.
//
// A software renderer runs the body of a loop once more than any pixel needs, unless its test comes
// last.
#include "field.glsl"

#ifdef GL_ES
const int MAX_TURNS = 262144; // the page has one pass, so this must cross the largest map
#else
// Of all loops; then another pass goes on (see trace.frag). Mesa's software renderer breaks off
// after 65,535 turns for up to 16 pixels together, and then gives wrong values.
const int MAX_TURNS = 4000;
#endif

const int CELLS_AT_ONCE = 3; // close to the surface, the maxima seldom help

struct Walk {
    float t; // how far the ray is known to be clear
    float hit; // the first t at which it is on or under the surface, or -1
    float value; // the sample there
    float size; // of the node to go on with
    int turns;
    bool is_cut_short; // by MAX_TURNS
};

vec3 safe_inverse(vec3 direction) {
    return 1.0 / (direction + vec3(equal(direction, vec3(0.0))) * 1e-20);
}

// From and to which t the ray is inside the map's box. Empty when it misses.
vec2 box_span(Ray ray) {
    vec3 pace = safe_inverse(ray.direction);
    vec3 low = (vec3(u_map_corner, -u_plinth) - ray.origin) * pace;
    vec3 high = (vec3(u_map_corner + u_map_cells, u_top * 1.001 + 0.01) - ray.origin) * pace;
    vec3 enter = min(low, high);
    vec3 leave = max(low, high);
    return vec2(max(max(enter.x, enter.y), max(enter.z, 0.0)), min(min(leave.x, leave.y), leave.z));
}

// The ray is in the tile's cells, and runs from t = 0 to `end`.
Walk cross_tile(Tile tile, vec3 origin, vec3 direction, vec3 pace, float end, float size, int turns) {
    vec2 ahead = step(0.0, pace.xy);
    // A point on a border belongs to the cell that the ray enters.
    vec2 nudged = origin.xy + sign(direction.xy) * 3e-4;
    vec2 first_texel = tile.slot * SLOT + APRON;
    float t = 0.0;
    float hit = -1.0;
    float value = 0.0;
    do {
        size = max(size, 2.0);
        do {
            vec2 node = floor(clamp(nudged + t * direction.xy, 0.0, TILE - 0.5) / size);
            float clearance = origin.z - node_top(tile, node, size);
            vec2 border = node + ahead;
            vec2 exits = (border * size - origin.xy) * pace.xy;
            float leave = max(min(exits.x, exits.y), t * 1.000001);
            bool clears = clearance + min(t * direction.z, leave * direction.z) > 0.0;
            bool leaves_parent = fract(0.5 * (exits.x < exits.y ? border.x : border.y)) == 0.0;
            t = clears ? leave : (direction.z < 0.0 ? max(t, -clearance * pace.z) : t);
            size *= clears ? (leaves_parent && size < TILE ? 2.0 : 1.0) : 0.5;
            turns++;
        } while (size > 1.0 && turns < MAX_TURNS && t < end);

        for (int i = 0; i < CELLS_AT_ONCE; i++) {
            // The bilinear cell around this corner of the map's cells.
            vec2 corner = floor(nudged + 0.5 + min(t, end) * direction.xy);
            vec4 corners = corners_of(u_heights, first_texel + corner);
            vec2 exits = (corner - 0.5 + ahead - origin.xy) * pace.xy;
            float leave = min(max(min(exits.x, exits.y), t * 1.000001), end);

            // The ray's height over the surface is a u^2 + b u + c, with u counted from t.
            vec2 at = origin.xy + 0.5 - corner + t * direction.xy;
            vec4 z = corners * u_top;
            float twist = z.x - z.y - z.z + z.w;
            vec2 slope = z.yz - z.x + twist * at.yx;
            float a = -twist * direction.x * direction.y;
            float b = direction.z - dot(slope, direction.xy);
            float c = origin.z + t * direction.z - (z.x + (z.y - z.x) * at.x + slope.y * at.y);
            float discriminant = b * b - 4.0 * a * c;
            float divisor = sqrt(max(discriminant, 0.0)) - b;
            float u = c > 0.0 ? 2.0 * c / divisor : 0.0;
            bool meets = t < end && (c <= 0.0 || (discriminant >= 0.0 && divisor > 0.0 && t + u <= leave));
            value = meets ? blend(corners, clamp(at + u * direction.xy, 0.0, 1.0)) : value;
            hit = meets ? t + u : hit;
            t = meets ? end : leave;
        }
        turns++;
    } while (turns < MAX_TURNS && t < end);
    return Walk(t, hit, value, size, turns, t < end);
}

// `size` is the node to start from.
Walk trace(Ray ray, vec2 span, float size) {
    vec3 origin = ray.origin + span.x * ray.direction; // small numbers stay exact
    vec3 pace = safe_inverse(ray.direction);
    float end = span.y - span.x;
    float t = 0.0;
    Walk walk = Walk(0.0, -1.0, 0.0, size, 0, false);
    do {
        vec3 from = origin + t * ray.direction;
        Tile tile = tile_at(from.xy + sign(ray.direction.xy) * (1e-4 + 4e-7 * (abs(origin.xy) + abs(from.xy))));
        vec2 exits = (tile.leaf_corner + step(0.0, pace.xy) * tile.leaf_side - from.xy) * pace.xy;
        float leave = min(min(exits.x, exits.y), end - t);
        walk = cross_tile(tile, vec3(in_tile(tile, from.xy), from.z),
                          ray.direction * vec3(tile.per_cell, tile.per_cell, 1.0), pace * vec3(tile.cell, tile.cell, 1.0),
                          max(leave, 0.0), walk.size, walk.turns);
        // Only a ray that rounding has put off the map can have a leaf behind it.
        t = walk.hit >= 0.0 ? t + walk.hit : (leave > 0.0 ? max(t + walk.t, t * 1.000001) : end);
    } while (walk.hit < 0.0 && walk.turns < MAX_TURNS && t < end);
    bool has_hit = walk.hit >= 0.0;
    return Walk(span.x + t, has_hit ? span.x + t : -1.0, walk.value, walk.size, walk.turns, !has_hit && t < end);
}

// `start` is a depth that is known to be clear and a node size to go on with; a depth of 0 or less
// knows nothing.
Walk walk_from(Ray ray, vec2 start) {
    vec2 span = box_span(ray);
    return trace(ray, vec2(max(span.x, start.x), span.y), start.x > 0.0 ? start.y : 32.0);
}

// The depth and the elevation of what the ray met, or SKY.
vec2 hit_of(Ray ray, Walk walk) {
    return walk.hit < 0.0 ? SKY : surface_hit(walk.hit, ray.origin.xy + walk.hit * ray.direction.xy, walk.value);
}

vec2 find_hit(Ray ray) {
    return hit_of(ray, walk_from(ray, vec2(0.0)));
}
