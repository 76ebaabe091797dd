// A ray through one cell of the model. The hit's value is its place in the atlas, with a
// negative y for a tree, and a negative x for the outer plane or the trunk.
#include "cell.glsl"

const int CELLS_AT_ONCE = 1;
const float NEVER = 1e20;
const float LEAVES_PER_M = 5.5;
const float KEPT_INSIDE = 0.98; // a place on a cell's border must not round into the next

// The first run from `from` on at which height + run * rate is 0 or less.
float first_under(float height, float rate, float from) {
    return height + from * rate <= 0.0 ? from : (rate < 0.0 ? -height / rate : NEVER);
}

// The hits on the inner and the outer plane, or on the upright wall of either.
vec2 meet_planes(Cell cell, vec3 at, vec3 way) {
    vec3 here = vec3(at.xy, 1.0);
    vec2 rates = vec2(dot(cell.first.xy, way.xy), dot(cell.second.xy, way.xy)) + 1e-12;
    vec2 crossings = -vec2(dot(cell.first, here), dot(cell.second, here)) / rates;
    float enter = max(max(rates.x > 0.0 ? crossings.x : 0.0, rates.y > 0.0 ? crossings.y : 0.0), 0.0);
    float leave = min(rates.x > 0.0 ? NEVER : crossings.x, rates.y > 0.0 ? NEVER : crossings.y);

    bool is_deck = cell.kinds.x == BRIDGE;
    float height = at.z - dot(cell.inner, here);
    float rate = way.z - dot(cell.inner.xy, way.xy);
    float thickness = DECK_M * exaggeration();
    bool is_below = is_deck && height + enter * rate < -thickness;
    float inner = first_under(is_below ? -thickness - height : height, is_below ? -rate : rate, enter);

    height = at.z - dot(cell.outer, here);
    rate = way.z - dot(cell.outer.xy, way.xy);
    float outer = first_under(height, rate, 0.0);
    bool is_covered = !is_deck && outer >= enter && outer < leave;
    return vec2(inner <= leave ? inner : NEVER, is_covered ? first_under(height, rate, leave) : outer);
}

float meet_trunk(Cell cell, vec3 at, vec3 way) {
    float speed = dot(way.xy, way.xy);
    float along = -dot(at.xy, way.xy);
    float square = along * along - speed * (dot(at.xy, at.xy) - cell.trunk * cell.trunk);
    float run = (along - sqrt(max(square, 0.0))) / speed;
    return cell.trunk > 0.0 && square > 0.0 && run >= -0.001 && at.z + run * way.z < 0.5 * (cell.crown.x + cell.crown.y) ? max(run, 0.0) : NEVER;
}

// A crown is a stack of cubes, and each holds a slanting sheet of round leaves. They close up as
// they get smaller than a pixel, and first at the heart. Gives the hit, and where the next cube begins.
vec2 meet_leaves(Cell cell, Leg leg, vec2 place, vec3 at, float span, float blur) {
    vec2 slab = (cell.crown - at.z) * leg.pace.z;
    float enter = max(min(slab.x, slab.y), 0.0);
    float leave = min(max(slab.x, slab.y), span);
    float side = leg.cell_m * exaggeration();
    float layer = floor((at.z + enter * leg.direction.z) / side + 0.01 * sign(leg.direction.z));
    float next = ((layer + step(0.0, leg.pace.z)) * side - at.z) * leg.pace.z;
    vec4 numbers = leaf_numbers(place, layer);
    vec3 from = vec3(at.xy, at.z / side - layer - 0.5);
    vec3 way = vec3(leg.direction.xy, leg.direction.z / side);
    vec3 normal = numbers.xyz - 0.5;
    float run = (0.2 * numbers.w - 0.1 - dot(from, normal)) / dot(way, normal);
    vec3 in_leaf = (from + run * way) * (leg.cell_m * LEAVES_PER_M) + numbers.zxy;
    in_leaf.yz += floor(in_leaf.x) * vec2(0.618, 0.414); // or they would stand in rows
    in_leaf = fract(in_leaf) - 0.5;
    vec3 bough = in_bough(vec3(place, layer), leg.cell_m);
    float density = 2.0 * crown_depth(cell, (layer + 0.5) * side) + 0.45 - 3.2 * dot(bough, bough) * min(cell.rim + 0.4, 1.0) + 0.2 * numbers.x;
    bool is_on_leaf = run >= enter && run <= min(next, leave) && density > 0.1 && dot(in_leaf, in_leaf) < min(0.1 + 0.4 * density, 0.2 + 2.0 * blur);
    bool is_closed = numbers.w < blur * (0.8 + density) + min(2.5 * density - 2.6, 10.0 * blur - 1.0);
    bool is_crossed = enter < leave;
    return vec2(is_crossed && is_closed ? enter : (is_crossed && is_on_leaf ? run : NEVER), is_crossed && next < leave ? next : span);
}

Crossing cross_cell(Leg leg, float t) {
    vec2 place = floor(clamp(leg.nudged + min(t, leg.end) * leg.direction.xy, 0.0, TILE - 0.5));
    vec2 texel = leg.tile.slot * TILE + place;
    Cell cell = read_cell(texel, leg.cell_m);
    vec2 exits = (place + leg.ahead - leg.origin.xy) * leg.pace.xy;
    float span = min(min(exits.x, exits.y), leg.end) - t;
    vec3 at = leg.origin + t * leg.direction - vec3(place + 0.5, 0.0);

    vec2 planes = meet_planes(cell, at, leg.direction);
    vec2 leaves = meet_leaves(cell, leg, place, at, span, (leg.pixel_m.x + leg.pixel_m.y * t) / leg.cell_m);
    float trunk = meet_trunk(cell, at, leg.direction);
    float solid = min(planes.x, planes.y);
    float green = min(leaves.x, trunk);
    float run = min(solid, green);
    bool is_second = solid <= green ? planes.y < planes.x : trunk < leaves.x;
    vec2 met = (texel + 0.5 + KEPT_INSIDE * clamp(at.xy + run * leg.direction.xy, -0.5, 0.5)) *
               vec2(is_second ? -1.0 : 1.0, solid <= green ? 1.0 : -1.0);
    bool is_outside = solid <= green && (is_second ? cell.kinds.y : cell.kinds.x) == OUTSIDE;
    return Crossing(t < leg.end && run <= leaves.y, t + run, min(max(t + leaves.y, t * 1.000001), leg.end),
                    is_outside ? vec2(0.0) : met);
}

Hit hit_from(Ray ray, float t, vec2 value) {
    return Hit(value.x == 0.0 ? SKY : t, u.min_m + (ray.origin.z + t * ray.direction.z) / exaggeration(), value);
}
