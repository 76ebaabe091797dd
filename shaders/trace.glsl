// Where a ray meets the bilinear surface. It skips empty space through a pyramid of maxima (Tevs,
// Ihrke and Seidel 2008) and solves a quadratic in each cell that it may hit.
#include "field.glsl"

const float LARGEST_NODE = 128.0;
#ifdef GL_ES
const int MAX_TURNS = 262144; // the page has one pass, so this must cross the largest texture
#else
// Of both loops; then another pass goes on (see trace.frag). Mesa's software renderer breaks off
// after 65,535 turns for up to 16 pixels together, and then gives wrong values.
const int MAX_TURNS = 4000;
#endif

struct Walk {
    float t; // how far the ray is known to be clear
    float hit; // the first t at which it is on or under the surface, or -1
    float value; // the sample there
    bool is_cut_short; // by MAX_TURNS
};

vec3 safe_inverse(vec3 direction) {
    return 1.0 / (direction + vec3(equal(direction, vec3(0.0))) * 1e-20);
}

// From and to which t the ray is inside the map's box. Empty when it misses.
vec2 box_span(Ray ray) {
    vec3 pace = safe_inverse(ray.direction);
    vec3 low = (vec3(0.5, 0.5, -u_plinth) - ray.origin) * pace;
    vec3 high = (vec3(u_map_cells + 0.5, u_top * 1.001 + 0.01) - ray.origin) * pace;
    vec3 enter = min(low, high);
    vec3 leave = max(low, high);
    return vec2(max(max(enter.x, enter.y), max(enter.z, 0.0)), min(min(leave.x, leave.y), leave.z));
}

// `size` is the node to start from.
Walk trace(Ray ray, vec2 span, float size) {
    vec3 origin = ray.origin + span.x * ray.direction; // small numbers stay exact
    vec3 direction = ray.direction;
    vec3 pace = safe_inverse(direction);
    vec2 ahead = step(0.0, pace.xy);
    // A point on a border belongs to the cell that the ray enters.
    vec2 nudged = origin.xy + sign(direction.xy) * (1e-4 + 4e-7 * u_map_cells);
    float end = span.y - span.x;
    float t = 0.0;
    float hit = -1.0;
    float value = 0.0;
    for (int steps = 0, turns = 0; turns < MAX_TURNS && t < end; steps++, turns++) {
        for (; size > 1.0 && turns < MAX_TURNS && t < end; turns++) {
            vec2 node = floor((nudged + t * direction.xy) / size);
            float clearance = origin.z - node_top(node, size);
            vec2 border = node + ahead;
            vec2 exits = (border * size - origin.xy) * pace.xy;
            float leave = max(min(exits.x, exits.y), t * 1.000001);
            bool clears = clearance + min(t * direction.z, leave * direction.z) > 0.0;
            bool leaves_parent = fract(0.5 * (exits.x < exits.y ? border.x : border.y)) == 0.0;
            t = clears ? leave : (direction.z < 0.0 ? max(t, -clearance * pace.z) : t);
            size *= clears ? (leaves_parent && size < LARGEST_NODE ? 2.0 : 1.0) : 0.5;
        }
        vec2 cell = floor(nudged + t * direction.xy);
        vec4 corners = corners_of(u_cells, cell, u_map_cells);
        vec2 exits = (cell + ahead - origin.xy) * pace.xy;
        float leave = min(max(min(exits.x, exits.y), t * 1.000001), end);

        // The ray's height over the surface is a u^2 + b u + c, with u counted from t.
        vec2 at = origin.xy - cell + t * direction.xy;
        vec4 z = corners * u_top;
        float twist = z.x - z.y - z.z + z.w;
        vec2 slope = z.yz - z.x + twist * at.yx;
        float a = -twist * direction.x * direction.y;
        float b = direction.z - dot(slope, direction.xy);
        float c = origin.z + t * direction.z - (z.x + (z.y - z.x) * at.x + slope.y * at.y);
        float discriminant = b * b - 4.0 * a * c;
        float divisor = sqrt(max(discriminant, 0.0)) - b;
        float u = c > 0.0 ? 2.0 * c / divisor : 0.0;
        if (t < end && (c <= 0.0 || (discriminant >= 0.0 && divisor > 0.0 && t + u <= leave))) {
            value = blend(corners, clamp(at + u * direction.xy, 0.0, 1.0));
            hit = span.x + t + u;
            break;
        }
        t = leave;
        size = (steps & 3) == 3 ? 2.0 : 1.0; // close to the surface, the pyramid seldom helps
    }
    return Walk(span.x + t, hit, value, hit < 0.0 && t < end);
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
