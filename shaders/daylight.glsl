// The light of the style `model`. A first frame has it from the planes. With WITH_RAYS, each frame
// sends a ray to some point of the sun, and looks for the horizon in two directions; their mean is
// soft shadows and the light of the sky that is in sight.
const vec3 SKY_LIGHT = vec3(0.50, 0.59, 0.74);
const vec3 BOUNCED = vec3(0.46, 0.39, 0.29); // of the sun, by what is across
const float SUN_SHARE = 0.86;
const float SUN_RADIUS = 0.022; // five times the true one, as under a thin haze
const float THROUGH_LEAVES = 0.3;
const float CROWN_OPACITY = 0.8;
const int PROBES = 7;
const float FIRST_PROBE_CELLS = 0.5;
const float PROBE_OCTAVES = 1.15;

// `across` is how much of what hides the sky stands in the sun.
vec3 daylight(Surface surface, vec3 view, float sun, float across) {
    float facing = dot(surface.normal, u.sun);
    facing = mix(max(facing, 0.0), mix(max(facing, 0.0), 1.0, THROUGH_LEAVES), surface.foliage);
    float sky = surface.open_sky * mix(0.5 + 0.5 * surface.normal.z, 1.0, 0.6 * surface.foliage);
    vec3 bounced = (0.3 * SKY_LIGHT + across * BOUNCED * sun_colour()) * (0.12 + 0.88 * surface.open_sky) * (1.0 - 0.5 * surface.foliage);
    return surface.albedo * (sky * SKY_LIGHT + (1.0 - sky) * bounced) +
           SUN_SHARE * sun * facing * sun_colour() * (surface.albedo + surface.gloss * highlight_of(surface, view));
}

float guess_across(Surface surface) {
    return 0.62 - 0.5 * dot(surface.normal.xy, u.sun.xy);
}

#ifdef WITH_RAYS
// Evenly spread over the frames, and over neighbouring pixels.
vec4 chances() {
    vec2 pixel = gl_FragCoord.xy, quad = floor(0.5 * pixel), corner = floor(pixel) - 2.0 * quad;
    vec2 starts = vec2(dot(pixel, vec2(0.7548777, 0.5698403)), 52.9829189 * fract(dot(pixel, vec2(0.06711056, 0.00583715))));
    // The four pixels of a quad look for the horizon together.
    vec2 joint = fract(vec2(hash(quad), hash(quad.yx + 17.0)) + u.index * vec2(0.618034, 0.414214));
    vec2 turns = mod(vec2(dot(corner, vec2(2.0, 1.0)), dot(corner, vec2(1.0, 2.0))) + u.index * vec2(1.0, 3.0) + vec2(0.0, floor(0.25 * u.index)), 4.0);
    return vec4(0.25 * (joint + turns), fract(starts + u.index * vec2(0.754878, 0.569840)));
}

// Some drivers take one derivative for the whole quad; there each pixel stays on its own.
vec3 mean_of_quad(vec3 value) {
    vec2 side = mod(gl_FragCoord.xy, 2.0) - 1.0;
    side *= step(0.5, abs(dFdy(dFdx(side.x * side.y))));
    value -= side.x * dFdx(value);
    return value - side.y * dFdy(value);
}

// Clear of its own surface, whatever the rounding.
vec3 lifted(vec3 point, Surface surface, Tile tile, float pixel_m) {
#ifdef WITH_MODEL
    float lift_m = 0.03 + 0.04 * mean_cell_m(tile) + 0.3 * pixel_m + surface.wall * step(1.5, tile.cell) * mean_cell_m(tile);
#else
    float lift_m = u.cell_m.x * tile.cell * (0.05 + 1.5 * surface.wall) + 0.1 * pixel_m;
#endif
    return point + lift_m * surface.normal / vec3(u.cell_m, 1.0);
}

float traced_sun(vec3 point, float pixel_m, vec2 chance, bool is_wanted) {
    vec3 aside = normalize(vec3(u.sun.y, -u.sun.x, 0.0) + vec3(1e-6, 0.0, 0.0));
    vec2 disc = SUN_RADIUS * sqrt(chance.x) * cos(6.2831853 * chance.y + vec2(0.0, 1.5707963));
    vec3 way = u.sun + disc.x * aside + disc.y * cross(u.sun, aside);
    Ray ray = Ray(point, vec3(way.xy / u.cell_m, max(way.z, 0.001)), vec2(0.5 * pixel_m, 0.0));
    return float(trace(ray, vec2(0.0, is_wanted ? box_span(ray).y : 0.0), 2.0).hit < 0.0);
}

// The z of what is solid at a point, and the bottom and top of what hangs over it.
vec3 column_at(vec2 point) {
    Tile tile = tile_at(point);
    vec2 inset = inset_of(point);
#ifdef WITH_MODEL
    vec2 place = clamp(in_tile(tile, point), 0.0, TILE - 0.01);
    Cell cell = read_cell(tile.slot * TILE + floor(place), mean_cell_m(tile));
    vec3 at = vec3(fract(place) - 0.5, 1.0);
    bool is_inner = min(dot(cell.first, at), dot(cell.second, at)) > 0.0;
    float inner = dot(cell.inner, at);
    bool is_deck = is_inner && cell.kinds.x == BRIDGE;
    vec3 column = vec3(is_inner && !is_deck ? inner : dot(cell.outer, at), is_deck ? vec2(inner - DECK_M * exaggeration(), inner) : cell.crown);
#else
    vec3 column = vec3(u.top * filtered(u_heights, in_atlas(tile, point)), 0.0, 0.0);
#endif
    return min(inset.x, inset.y) < 0.0 ? vec3(-1e6) : column;
}

// The light of an even sky, along one direction, from the horizon up to each of these slopes.
vec4 light_below(vec4 slopes, float normal_along, float normal_up) {
    vec4 sines = slopes * inversesqrt(1.0 + slopes * slopes);
    return sines * (normal_along * (1.0 - 0.215 * sines * sines) + 0.5 * normal_up * sines);
}

// How much of the sky is open, and `across`. With `is_even`, the quad lies on one surface.
vec2 traced_sky(vec3 point, Surface surface, Tile tile, vec2 chance, bool is_even) {
    vec3 normal = surface.foliage > 0.0 ? vec3(0.0, 0.0, 1.0) : surface.normal;
    vec2 turn = cos(3.1415927 * chance.x + vec2(0.0, 1.5707963));
    vec3 sums = vec3(1e-5, 1e-5, 0.0); // of the open sky, the whole, and the hidden part in the sun
    int side = 0;
    do {
        vec2 way = normalize(turn + 0.999 * surface.wall * normal.xy);
        float along = dot(normal.xy, way);
        float lowest = max(-along / max(normal.z, 1e-3), 0.0);
        vec3 slopes = vec3(lowest, 1e3, 0.0); // of the horizon, and of the bottom and top of foliage
        float away_m = u.cell_m.x * tile.cell * FIRST_PROBE_CELLS * exp2(PROBE_OCTAVES * chance.y);
        int probe = 0;
        do {
            vec3 column = (column_at(point.xy + away_m * way / u.cell_m) - point.z) / away_m;
            // A leaf knows the depth of its own crown.
            bool hangs = column.z > max(column.y, 0.0) && away_m > 3.0 * surface.foliage;
            slopes = vec3(max(slopes.x, column.x), hangs ? vec2(min(slopes.y, column.y), max(slopes.z, column.z)) : slopes.yz);
            away_m *= exp2(PROBE_OCTAVES);
        } while (++probe < PROBES);
        vec4 below = light_below(vec4(lowest, max(slopes, slopes.x)), along, max(normal.z, 0.0));
        float whole = light_below(vec4(1e3), along, max(normal.z, 0.0)).x;
        sums += vec3(whole - below.y - CROWN_OPACITY * max(below.w - below.z, 0.0), whole - below.x,
                     (below.y - below.x) * (0.3 + max(-dot(way, u.sun.xy), 0.0)));
        turn = -turn;
        chance.y = fract(chance.y + 0.5);
    } while (++side < 2);
    vec3 mean = mean_of_quad(sums);
    sums = is_even ? max(mean, 1e-5) : sums;
    float open = clamp(sums.x / sums.y, 0.0, 1.0) * step(-0.5, normal.z);
    return vec2(open, mix((sums.z + 0.03) / (sums.y - sums.x + 0.05), guess_across(surface), 0.5 * surface.wall));
}
#endif
