// What a point of the map looks like before it is lit.
#include "albedo.glsl"
#include "photo.glsl"

uniform Image u_traits;

const float BLEND_FROM = 0.6; // of the distance at which the coarser level may begin
const vec3 PLASTER = vec3(0.70, 0.68, 0.62);
const vec3 DECK = vec3(0.42, 0.41, 0.40);
const vec3 CLUTTER = vec3(0.42, 0.44, 0.45);
const vec3 PLINTH = vec3(0.075, 0.075, 0.085);

#if defined(WITH_LEVELS) && !defined(WITH_MODEL) && !defined(WITH_RAYS)
#define BLENDS_LEVELS
#endif

// A point, and where the planes have it.
struct Place {
    vec3 point;
    float metres;
    vec2 texel;
    Tile tile;
    Cover cover;
};

// A coarser level has other shadows and colours, which would show as a seam. So on the way there, more
// and more pixels are shaded as that level has them.
Place place_at(vec3 point, float metres, float distance_m) {
    Tile tile = tile_at(point.xy);
#ifdef BLENDS_LEVELS
    float chance = fract(0.618034 * u.index + dot(gl_FragCoord.xy, vec2(0.7548777, 0.5698403)));
    bool is_coarser = u.cell_per_m * distance_m > 2.0 * tile.cell * mix(BLEND_FROM, 1.0, chance);
    tile = find_tile(point.xy, is_coarser);
#endif
    vec2 texel = in_atlas(tile, point.xy);
#ifdef BLENDS_LEVELS
    float value = filtered(u_heights, texel);
    point.z = is_coarser ? u.top * value : point.z;
    metres = is_coarser ? metres_of(value) : metres;
#endif
    return Place(point, metres, texel, tile, cover_at(texel));
}

vec4 traits_at(vec2 texel) {
    return blend_of(u_traits, 0.5 * texel - 0.25);
}

// How sure it is that this is part of a tree. A flank belongs to what stands behind it, and not to
// what stands before it.
float tree_share(Place place, vec2 facing, float wall, float pixel_m) {
    float share = smoothstep(0.0, 0.1, share_of(place.cover, TREE) - 0.45 * (1.0 - wall));
#ifdef WITH_GUESS
    float leafiness = traits_at(place.texel - 5.0 * facing / (length(facing) + 0.05)).w;
    float is_unknown = float(any(equal(place.cover.kinds, vec4(UNKNOWN))));
    share = max(share, is_unknown * smoothstep(0.506, 0.526, leafiness) * clamp(4.0 - 4.0 * pixel_m / u.guess_px_m, 0.0, 1.0));
#endif
    return share;
}

struct Surface {
    vec3 albedo;
    vec3 normal;
    float open_sky;
    float wall; // 0 on roofs and on the ground
    float gloss, foliage, water;
};

// A faint line every three metres gives the eye a scale, as storeys do.
float storey_shade(float metres, float pixel_m) {
    float blur_m = 0.02 + pixel_m;
    return 1.0 - 0.13 * (1.0 - smoothstep(0.1 - blur_m, 0.1 + blur_m, 1.5 - 3.0 * abs(fract(metres / 3.0) - 0.5))) * (1.0 - smoothstep(0.15, 0.6, pixel_m));
}

Surface surface_at(Place place, float pixel_m, vec3 view) {
    float metres = place.metres;
    // From afar a pixel covers several cells, and their mean slope glitters less than one of them.
    vec2 cell_m = u.cell_m * place.tile.cell;
    float reach = clamp(0.4 * pixel_m / cell_m.x, 0.5, 1.5);
    vec4 around = vec4(filtered(u_heights, place.texel - vec2(reach, 0.0)),
                       filtered(u_heights, place.texel + vec2(reach, 0.0)),
                       filtered(u_heights, place.texel - vec2(0.0, reach)),
                       filtered(u_heights, place.texel + vec2(0.0, reach)));
    vec2 fall = u.top * (around.xz - around.yw) / (2.0 * reach * cell_m);
    float steepness = length(fall);
    vec2 own = fall / (steepness + 1e-4);
    vec4 traits = traits_at(place.texel);
    vec2 facing = 2.0 * traits.xy - 1.0;
    float height = clamp(ramp_position(metres) / u.ramp_span.w, 0.0, 1.0);

    // A wall is one cell thick and zigzags along the grid, so its own normals look like a comb. It
    // takes the direction of the wall as a whole, unless that is lost among others.
    Surface surface;
    float upright = steepness * min(u.range_m / max(u.top, 1e-6), 1.0);
#ifdef WITH_LEVELS
    // A coarser level leans its walls over.
    float is_built = u.is_city * step(0.1, share_of(place.cover, BUILDING) + share_of(place.cover, UNKNOWN));
    upright *= mix(1.0, sqrt(min(place.tile.cell, 16.0)), is_built);
#endif
    surface.wall = smoothstep(1.8, 4.0, upright);
    float trust = smoothstep(0.01, 0.07, length(facing)) * (1.0 - smoothstep(0.0, 0.09, dot(facing, view.xy)));
    vec3 wall_normal = vec3(mix(own, facing / (length(facing) + 1e-4), trust), 0.08);
    vec3 normal = mix(vec3(fall, 1.0) * inversesqrt(steepness * steepness + 1.0), wall_normal, surface.wall);
    surface.open_sky = mix(mix(traits.z, 0.95, 0.6 * height * height), 0.25 * traits.z + 0.3 + 0.45 * height, surface.wall);
    surface.albedo = albedo_at(place.point.xy, metres, pixel_m);
    // The ramp's colours are for houses, so a viaduct or a ship has its own.
    vec2 others = u.is_city * smoothstep(0.0, 0.1, vec2(share_of(place.cover, BRIDGE), share_of(place.cover, OTHER)) - 0.45 * (1.0 - surface.wall));
    surface.albedo = mix(surface.albedo, PLASTER * storey_shade(metres, pixel_m), 0.92 * u.is_city * smoothstep(2.5, 6.0, upright));
    surface.albedo = mix(mix(surface.albedo, DECK, others.x), CLUTTER, others.y);
    vec4 photo = photo_at(place.tile, place.point.xy, pixel_m);
    surface.albedo = mix(surface.albedo, photo.rgb, photo.a * (1.0 - u.is_city * smoothstep(2.0, 4.0, upright)));

    // A crown is lit as one soft ball, and not spike by spike.
    float foliage = u.is_city * tree_share(place, facing, surface.wall, pixel_m) * smoothstep(0.02, 0.12, height + surface.wall);
    vec3 leaves = mix(vec3(0.075, 0.15, 0.06), vec3(0.25, 0.35, 0.10), height);
    surface.albedo = mix(surface.albedo, tinted(leaves, photo), foliage);
    surface.normal = normalize(mix(normal, vec3(2.5 * facing, 0.8), 0.7 * foliage));
    surface.open_sky = mix(surface.open_sky, 0.35 + 0.65 * height, foliage);
    surface.gloss = 0.07 * (1.0 - foliage);
    surface.foliage = 0.0; // it is solid
    surface.water = smoothstep(0.4, 0.6, share_of(place.cover, WATER)) * smoothstep(0.0, 0.5, 1.0 - surface.wall);
    return surface;
}

// The map's edge: a cut through what stands there, on a dark plinth.
Surface edge_at(vec3 point) {
    vec2 inset = inset_of(point.xy);
    vec2 normal = sign(point.xy - u.map_corner - 0.5 * u.map_cells) * (inset.x < inset.y ? vec2(1.0, 0.0) : vec2(0.0, 1.0));
    float is_cut = u.is_city * step(u.ramp_span.x + 0.3, metres_of(point.z / max(u.top, 1e-6)));
    return Surface(mix(PLINTH, 0.62 * PLASTER, is_cut), vec3(normal, 0.0), 1.0, 1.0, 0.02, 0.0, 0.0);
}
