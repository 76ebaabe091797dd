// Where a ray meets the surface. It goes from leaf to leaf; in each it skips empty space
// through the tile's maxima (Tevs, Ihrke and Seidel 2008) and crosses each cell that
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

// The part of a ray in one tile: in the tile's cells, from t = 0 to `end`.
struct Leg {
    Tile tile;
    vec3 origin, direction, pace;
    vec2 ahead;  // 1 along each axis on which it moves up
    vec2 nudged; // the origin, so that a point on a border belongs to the cell that the ray enters
    vec2 pixel_m;
    float cell_m, end;
};

struct Crossing {
    bool meets;
    float hit, leave;
    vec2 value;
};

#ifdef WITH_MODEL
#include "cross_model.glsl"
#else
#include "cross_survey.glsl"
#endif

struct Walk {
    float t; // how far the ray is known to be clear
    float hit; // the first t at which it is on or under the surface, or SKY
    vec2 value; // of the hit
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
    vec3 low = (vec3(u.map_corner, -u.plinth) - ray.origin) * pace;
    vec3 high = (vec3(u.map_corner + u.map_cells, u.top * 1.001 + 0.01) - ray.origin) * pace;
    vec3 enter = min(low, high);
    vec3 leave = max(low, high);
    return vec2(max(max(enter.x, enter.y), max(enter.z, 0.0)), min(min(leave.x, leave.y), leave.z));
}

Walk cross_tile(Leg leg, float size, int turns) {
    vec3 origin = leg.origin, direction = leg.direction, pace = leg.pace;
    float end = leg.end;
    float t = 0.0;
    float hit = -1.0;
    vec2 value = vec2(0.0);
    do {
        size = max(size, 2.0);
        float per_size = 1.0 / size;
        do {
            // This node and the next, as a CPU fetches two in hardly more time than one.
            vec2 node = floor(clamp(leg.nudged + t * direction.xy, 0.0, TILE - 0.5) * per_size);
            vec2 border = node + leg.ahead;
            vec2 exits = (border * size - origin.xy) * pace.xy;
            vec2 turn = (exits.x < exits.y ? vec2(1.0, 0.0) : vec2(0.0, 1.0)) * (2.0 * leg.ahead - 1.0);
            vec2 next = clamp(node + turn, 0.0, TILE * per_size - 1.0);
            vec2 next_exits = ((border + turn) * size - origin.xy) * pace.xy;
            vec2 clearance = origin.z - vec2(node_top(leg.tile, node, per_size), node_top(leg.tile, next, per_size));
            vec2 leave = max(vec2(min(exits.x, exits.y), min(next_exits.x, next_exits.y)), t * 1.000001);
            vec2 enter = vec2(t, leave.x);
            bvec2 clears = greaterThan(clearance + min(enter * direction.z, leave * direction.z), vec2(0.0));
            vec2 reach = mix(direction.z < 0.0 ? max(enter, -clearance * pace.z) : enter, leave, clears);
            t = clears.x ? reach.y : reach.x;
            per_size *= all(clears) ? (size < TILE ? 0.5 : 1.0) : (size > 4.0 ? 4.0 : 2.0);
            size *= all(clears) ? (size < TILE ? 2.0 : 1.0) : (size > 4.0 ? 0.25 : 0.5);
            turns++;
        } while (size > 1.0 && turns < MAX_TURNS && t < end);

        // No cell waits for the verdict on the last, so a CPU works on them side by side.
        for (int i = 0; i < CELLS_AT_ONCE; i++) {
            Crossing crossing = cross_cell(leg, t);
            bool is_first = crossing.meets && hit < 0.0;
            value = is_first ? crossing.value : value;
            hit = is_first ? crossing.hit : hit;
            t = crossing.leave;
        }
        t = hit < 0.0 ? t : end;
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
    Walk walk = Walk(0.0, -1.0, vec2(0.0), size, 0, false);
    do {
        vec3 from = origin + t * ray.direction;
        Tile tile = tile_at(from.xy + sign(ray.direction.xy) * (1e-4 + 4e-7 * (abs(origin.xy) + abs(from.xy))));
        vec2 exits = (tile.leaf_corner + step(0.0, pace.xy) * tile.leaf_side - from.xy) * pace.xy;
        float leave = min(min(exits.x, exits.y), end - t);
        vec2 start = in_tile(tile, from.xy);
        walk = cross_tile(Leg(tile, vec3(start, from.z), ray.direction * vec3(tile.per_cell, tile.per_cell, 1.0),
                              pace * vec3(tile.cell, tile.cell, 1.0), step(0.0, pace.xy), start + sign(ray.direction.xy) * 3e-4,
                              vec2(ray.pixel_m.x + ray.pixel_m.y * (span.x + t), ray.pixel_m.y), mean_cell_m(tile), max(leave, 0.0)),
                          walk.size, walk.turns);
        // Only a ray that rounding has put off the map can have a leaf behind it.
        t = walk.hit >= 0.0 ? t + walk.hit : (leave > 0.0 ? max(t + walk.t, t * 1.000001) : end);
    } while (walk.hit < 0.0 && walk.turns < MAX_TURNS && t < end);
    bool has_hit = walk.hit >= 0.0;
    return Walk(span.x + t, has_hit ? span.x + t : SKY, walk.value, walk.size, walk.turns, !has_hit && t < end);
}

// `start` is a depth that is known to be clear and a node size to go on with; a depth of 0 or less
// knows nothing.
Walk walk_from(Ray ray, vec2 start) {
    vec2 span = box_span(ray);
    return trace(ray, vec2(max(span.x, start.x), span.y), start.x > 0.0 ? start.y : 32.0);
}

Hit hit_of(Ray ray, Walk walk) {
    return hit_from(ray, walk.hit, walk.value);
}

Hit find_hit(Ray ray) {
    return hit_of(ray, walk_from(ray, vec2(0.0)));
}
