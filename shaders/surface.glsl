// What a point of the map looks like before it is lit.
#include "albedo.glsl"

uniform Image u_traits;

const vec3 PLASTER = vec3(0.70, 0.68, 0.62);
const vec3 PLINTH = vec3(0.075, 0.075, 0.085);

struct Surface {
    vec3 albedo;
    vec3 normal;
    float open_sky;
    float wall; // 0 on roofs and on the ground
    float gloss;
};

Surface surface_at(vec3 point, float metres, float pixel_m, vec3 view) {
    // From afar a pixel covers several cells, and their mean slope glitters less than one of them.
    float reach = clamp(0.4 * pixel_m / u_cell_m.x, 0.5, 1.5);
    vec4 around = vec4(filtered(u_heights, point.xy - vec2(reach, 0.0), u_map_cells),
                       filtered(u_heights, point.xy + vec2(reach, 0.0), u_map_cells),
                       filtered(u_heights, point.xy - vec2(0.0, reach), u_map_cells),
                       filtered(u_heights, point.xy + vec2(0.0, reach), u_map_cells));
    vec2 fall = u_top * (around.xz - around.yw) / (2.0 * reach * u_cell_m);
    float steepness = length(fall);
    vec2 own = fall / (steepness + 1e-4);
    vec4 traits = blend_of(u_traits, (point.xy - 1.0) / u_trait_cells);
    vec2 facing = 2.0 * traits.xy - 1.0;
    // A flank belongs to what stands behind it, and not to what stands before it.
    vec2 behind = point.xy - 5.0 * facing / (length(facing) + 0.05);
    float leafiness = blend_of(u_traits, (behind - 1.0) / u_trait_cells).w;
    float height = clamp(ramp_position(metres) / u_ramp_span.w, 0.0, 1.0);

    // A wall is one cell thick and zigzags along the grid, so its own normals look like a comb. It
    // takes the direction of the wall as a whole, unless that is lost among others.
    Surface surface;
    float upright = steepness * min(u_range_m / max(u_top, 1e-6), 1.0);
    surface.wall = smoothstep(1.8, 4.0, upright);
    float trust = smoothstep(0.01, 0.07, length(facing)) * (1.0 - smoothstep(0.0, 0.09, dot(facing, view.xy)));
    vec3 wall_normal = vec3(mix(own, facing / (length(facing) + 1e-4), trust), 0.08);
    vec3 normal = mix(vec3(fall, 1.0) * inversesqrt(steepness * steepness + 1.0), wall_normal, surface.wall);
    surface.open_sky = mix(mix(traits.z, 0.95, 0.6 * height * height), 0.25 * traits.z + 0.3 + 0.45 * height, surface.wall);
    surface.albedo = albedo_at(point.xy, metres, pixel_m);
    // A faint line every three metres gives the eye a scale, as storeys do.
    float line = smoothstep(0.38, 0.46, abs(fract(metres / 3.0) - 0.5)) * (1.0 - smoothstep(0.15, 0.6, pixel_m));
    surface.albedo = mix(surface.albedo, PLASTER * (1.0 - 0.1 * line), 0.92 * u_is_city * smoothstep(2.5, 6.0, upright));

    // A crown is lit as one soft ball, and not spike by spike.
    float foliage = u_is_city * smoothstep(0.506, 0.526, leafiness) * smoothstep(0.02, 0.12, height + surface.wall);
    vec3 leaves = mix(vec3(0.075, 0.15, 0.06), vec3(0.25, 0.35, 0.10), height);
    surface.albedo = mix(surface.albedo, leaves, foliage);
    surface.normal = normalize(mix(normal, vec3(2.5 * facing, 0.8), 0.7 * foliage));
    surface.open_sky = mix(surface.open_sky, 0.35 + 0.65 * height, foliage);
    surface.gloss = 0.07 * (1.0 - foliage);
    return surface;
}

// The map's edge: a cut through what stands there, on a dark plinth.
Surface edge_at(vec3 point) {
    vec2 from_middle = point.xy - 0.5 - 0.5 * u_map_cells;
    vec2 inside = 0.5 * u_map_cells - abs(from_middle);
    vec2 normal = sign(from_middle) * (inside.x < inside.y ? vec2(1.0, 0.0) : vec2(0.0, 1.0));
    float is_cut = u_is_city * step(u_ramp_span.x + 0.3, metres_of(point.z / max(u_top, 1e-6)));
    return Surface(mix(PLINTH, 0.62 * PLASTER, is_cut), vec3(normal, 0.0), 1.0, 1.0, 0.02);
}
