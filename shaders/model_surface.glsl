// What a hit on the model looks like before it is lit.
const vec3 FACADE = vec3(0.68, 0.655, 0.60);
const vec3 QUAY = vec3(0.20, 0.16, 0.14);
const vec3 PARAPET = vec3(0.62, 0.58, 0.53);
const vec3 HULL = vec3(0.05, 0.065, 0.085);
const vec3 CABIN = vec3(0.72, 0.72, 0.70);
const vec3 BARK = vec3(0.13, 0.10, 0.075);
const vec3 DARK_LEAVES = vec3(0.10, 0.20, 0.065), LIGHT_LEAVES = vec3(0.27, 0.36, 0.085);
const float EAVES_M = 0.22;
const float LOWEST_WALL_M = 1.3; // a lower step is part of the roof
const float HIGHEST_GROUND = 0.1; // of the way to the ramp's knee
const float FOOT_M = 0.6;
const float FREEBOARD_M = 0.6;
const float SEAM_M = 0.08; // a lower step between two planes is no wall

vec2 toward(vec2 normal, vec3 view) {
    return normalize(normal / u.cell_m) * (dot(normal / u.cell_m, view.xy) > 0.0 ? -1.0 : 1.0);
}

// Where cells are about as small as pixels, a wall follows their borders, and takes the direction of
// those around it.
vec2 wall_normal(Cell cell, vec2 at, vec2 facing, vec3 view) {
    vec2 apart = abs(vec2(dot(cell.first, vec3(at, 1.0)), dot(cell.second, vec3(at, 1.0))));
    vec3 line = apart.x <= apart.y || cell.second.z > 0.6 ? cell.first : cell.second;
    vec2 border = abs(at.x) > abs(at.y) ? vec2(1.0, 0.0) : vec2(0.0, 1.0);
    bool is_clear = dot(facing, view.xy) < -0.01;
    return toward(line.z < 0.6 ? line.xy : (is_clear ? facing * u.cell_m : border), view);
}

Surface leaves_at(Place place, Cell cell, vec2 texel, vec2 facing, vec4 photo, float pixel_m) {
    float cell_m = mean_cell_m(place.tile);
    vec3 cube = vec3(mod(texel, TILE), floor(place.point.z / (cell_m * exaggeration())));
    vec4 numbers = leaf_numbers(cube.xy, cube.z);
    vec3 bough = in_bough(cube, cell_m);
    float level = clamp(crown_level(cell, place.point.z), -1.0, 1.0);
    float depth = clamp(crown_depth(cell, place.point.z), 0.0, 1.0);
    vec3 outward = vec3(facing / (length(facing) + 0.06) * sqrt(max(cell.rim, 1.0 - level * level)), level * sqrt(1.0 - cell.rim) + 0.25);
    vec3 leaves = mix(DARK_LEAVES, LIGHT_LEAVES, 0.6 * cell.tint + 0.25 * numbers.y + 0.15 * level);
    leaves = mix(albedo_at(place.point.xy, place.metres, pixel_m), tinted(leaves, photo), u.is_city);
    return Surface(leaves, normalize(normalize(outward) + 3.0 * bough * BOUGH_WAVES + 0.9 * (numbers.xyz - 0.5)),
                   (0.75 + 0.25 * level) * (1.0 - 0.7 * depth) * (1.15 - dot(bough, bough)), 0.0, 0.0, 1.0, 0.0);
}

// `over_m` and `other` are of the other plane of the cell.
vec3 wall_colour(float kind, vec3 top, float under_m, float over_m, float other, float metres, float pixel_m) {
    bool is_roof = under_m < EAVES_M || (other == BUILDING && under_m + max(over_m, 0.0) < LOWEST_WALL_M);
    vec3 facade = is_roof ? 0.85 * top : FACADE * storey_shade(metres, pixel_m) * (other != BUILDING && over_m < FOOT_M ? 0.8 : 1.0);
    vec3 boat = other == WATER && over_m < FREEBOARD_M ? HULL : CABIN;
    vec3 bank = under_m < EAVES_M ? PARAPET : QUAY;
    return kind == BUILDING ? facade : (kind == OTHER ? boat : (kind == BRIDGE ? PARAPET : bank));
}

Surface model_surface_at(Place place, Hit hit, float pixel_m, vec3 view) {
    vec2 texel = floor(abs(hit.value));
    vec2 at = (abs(hit.value) - texel - 0.5) / KEPT_INSIDE;
    float cell_m = mean_cell_m(place.tile);
    Cell cell = read_cell(texel, cell_m);
    bool is_inner = hit.value.x > 0.0;
    bool is_tree = hit.value.y < 0.0;
    vec3 plane = is_inner ? cell.inner : cell.outer;
    float kind = is_inner ? cell.kinds.x : cell.kinds.y;
    float under_m = (dot(plane, vec3(at, 1.0)) - place.point.z) / exaggeration();
    float over_m = (place.point.z - dot(is_inner ? cell.outer : cell.inner, vec3(at, 1.0))) / exaggeration();
    bool is_cut = cell.first.z < 0.6 || cell.second.z < 0.6;
    bool is_wall = under_m > SEAM_M + 0.05 * pixel_m + 0.005 * length(plane.xy) && (is_cut || kind != GROUND || under_m > cell_m);
    bool is_underside = kind == BRIDGE && cell.kinds.y != BRIDGE && under_m > DECK_M - 0.01;

    vec4 traits = traits_at(place.texel);
    vec2 facing = 2.0 * traits.xy - 1.0;
    vec4 photo = photo_at(place.tile, place.point.xy, pixel_m);
    // However high it lies, ground does not get the colour of roofs.
    float highest_m = kind == GROUND && u.is_city > 0.0 ? mix(u.ramp_span.x, u.ramp_span.y, HIGHEST_GROUND) : place.metres;
    vec3 top = albedo_at(place.point.xy, min(place.metres, highest_m), pixel_m);
    top = mix(top, kind == OTHER ? 0.8 * CABIN : DECK, u.is_city * float(kind == OTHER || kind == BRIDGE));
    top = mix(top, photo.rgb, photo.a);
    float is_sheltered = float(cell.crown.y > cell.crown.x) * (1.0 - cell.rim);
    Surface surface = Surface(top, normalize(vec3(-plane.xy / (u.cell_m * place.tile.cell), 1.0)),
                              traits.z * (1.0 - 0.45 * is_sheltered), 0.0, 0.05, 0.0, float(kind == WATER && !is_tree));
    if (is_wall || is_tree) {
        float other = is_inner ? cell.kinds.y : cell.kinds.x;
        vec3 wall = wall_colour(kind, top, under_m, over_m, other, place.metres, pixel_m);
        surface.albedo = mix(top, is_tree ? BARK : wall, u.is_city);
        surface.normal = is_tree ? vec3(at / (length(at) + 1e-6), 0.0)
                       : is_underside ? vec3(0.0, 0.0, -1.0) : vec3(wall_normal(cell, at, facing, view), 0.0);
        surface.open_sky = mix(traits.z, 1.0, 0.8 * clamp(over_m / (over_m + under_m + 2.0), 0.0, 1.0));
        surface.wall = 1.0;
    }
    if (is_tree && is_inner) {
        surface = leaves_at(place, cell, texel, facing, photo, pixel_m);
    }
    return surface;
}
