// Lights the hits of any renderer: Blinn-Phong under a sun with shadows, and a sky with occlusion.
#include "frame.glsl"
#include "trace.glsl"
#include "sky.glsl"
#include "albedo.glsl"

uniform sampler2D u_hits;
uniform sampler2D u_traits;
uniform sampler2D u_shadows; // the sample below which a point is in shadow
out vec4 o_colour;

const vec3 UP = vec3(0.0, 0.0, 1.0);

struct Surface {
    vec3 albedo;
    vec3 normal;
    float open_sky;
    float wall; // 0 on roofs and ground
    float gloss;
};

// Walls are one cell thick and zigzag along the grid, so their own normals look like a comb. They
// take the direction of the wall as a whole instead, and the colour of their top.
Surface describe(vec3 point, float metres, float pixel_m) {
    float reach = clamp(0.5 * pixel_m / u_cell_m.x, 0.5, 1.5);
    vec4 around = vec4(filtered(u_heights, point.xy - vec2(reach, 0.0), u_map_cells),
                       filtered(u_heights, point.xy + vec2(reach, 0.0), u_map_cells),
                       filtered(u_heights, point.xy - vec2(0.0, reach), u_map_cells),
                       filtered(u_heights, point.xy + vec2(0.0, reach), u_map_cells));
    vec2 fall = u_top * (around.xz - around.yw) / (2.0 * reach * u_cell_m);
    float steepness = length(fall);
    vec2 trait_size = vec2(textureSize(u_traits, 0));
    vec4 traits = textureLod(u_traits, (point.xy - 1.0) / (u_trait_cells * trait_size), 0.0);
    float high = max(max(around.x, around.y), max(around.z, around.w));

    Surface surface;
    surface.wall = smoothstep(1.4, 3.0, steepness);
    vec2 facing = 2.0 * traits.xy - 1.0 + 0.02 * fall / (steepness + 1e-3);
    vec3 wall_normal = normalize(vec3(facing, 0.15 * length(facing) + 1e-4));
    surface.normal = normalize(mix(normalize(vec3(fall, 1.0)), wall_normal, surface.wall));
    surface.albedo = albedo_at(point.xy, metres, pixel_m);
    surface.open_sky = traits.z;
    surface.gloss = 0.06;
    float foliage = u_greenery * smoothstep(0.4, 0.62, traits.w);
    surface.albedo = mix(surface.albedo, mix(vec3(0.10, 0.17, 0.06), vec3(0.30, 0.40, 0.13), ramp_position(metres)), foliage);
    return surface;
}

float sunlit(vec3 point, Surface surface) {
    vec2 beside = point.xy + 1.3 * surface.wall * surface.normal.xy;
    float shadow_z = u_top * filtered(u_shadows, (beside - 0.5) / u_shadow_cells + 0.5, vec2(textureSize(u_shadows, 0)));
    float softness = 0.5 * u_cell_m.x * u_shadow_cells;
    return smoothstep(-softness * (0.3 + u_sun.z), -0.1 * softness, point.z - shadow_z);
}

vec3 light(Surface surface, vec3 view, float sun) {
    float facing = max(dot(surface.normal, u_sun), 0.0);
    float highlight = pow(max(dot(surface.normal, normalize(u_sun - view)), 0.0), 32.0);
    vec3 ambient = mix(vec3(0.30, 0.25, 0.21), vec3(0.36, 0.43, 0.56), 0.5 + 0.5 * surface.normal.z);
    return surface.albedo * ambient * (0.25 + 0.85 * surface.open_sky) +
           sun * sun_colour() * facing * (surface.albedo * 1.05 + surface.gloss * highlight);
}

void main() {
    Ray ray = ray_through(gl_FragCoord.xy);
    vec2 hit = texelFetch(u_hits, ivec2(gl_FragCoord.xy), 0).xy;
    vec3 view = normalize(ray.direction * vec3(u_cell_m, 1.0));
    vec3 point = ray.origin + hit.x * ray.direction;
    Surface surface = describe(point, hit.y, u_pixel_m.x + u_pixel_m.y * hit.x);
    vec3 colour = light(surface, view, sunlit(point, surface));
    if (mask_at(point.xy) > 0.75) colour = vec3(0.05, 0.15, 0.22);
    colour = hit.x < 0.0 ? sky_colour(view) : colour;
    o_colour = vec4(sqrt(colour), 1.0);
}
