// Lights the hits of any renderer: Blinn-Phong under a sun that casts shadows, and a sky that is
// partly hidden. Colours are linear until the last line.
#include "frame.glsl"
#include "trace.glsl"
#include "sky.glsl"
#include "surface.glsl"

uniform Image u_hits;
uniform Image u_shadows; // the sample below which a point is in shadow
out vec4 o_colour;

float sunlit(Place place, Surface surface) {
    // A step away from a wall, its own zigzag casts no shadow on it.
    float shadow_z = u_top * filtered(u_shadows, place.texel + 1.5 * surface.wall * surface.normal.xy);
    float softness = u_cell_m.x * place.cell * (u_sun.z + 2.0 * surface.wall + 0.05);
    return smoothstep(-softness, 0.0, place.point.z - shadow_z);
}

vec3 light(Surface surface, vec3 view, float sun) {
    float facing = max(dot(surface.normal, u_sun), 0.0);
    float highlight = max(dot(surface.normal, normalize(u_sun - view)), 0.0);
    for (int i = 0; i < 5; i++) {
        highlight *= highlight;
    }
    // Blue from the sky above, and warm from the sunlit town below and across.
    vec3 ambient = mix(vec3(0.74, 0.60, 0.50), vec3(0.25, 0.32, 0.46), 0.6 + 0.4 * surface.normal.z);
    return surface.albedo * ambient * (0.2 + surface.open_sky * surface.open_sky) +
           sun * facing * sun_colour() * (surface.albedo * (0.75 + 0.25 * surface.open_sky) + surface.gloss * highlight);
}

#ifdef WITH_CHANGE
#include "change.glsl"
#elif defined WITH_WATER
#include "water.glsl"
#endif

// The soft shadow of the whole map on the backdrop.
float backdrop_shade(Ray ray) {
    float t = (-u_plinth - ray.origin.z) / min(ray.direction.z, -1e-6);
    float blur_m = 0.03 * sqrt(u_map_cells.x * u_cell_m.x * u_map_cells.y * u_cell_m.y);
    vec2 from_middle_m = (ray.origin.xy + t * ray.direction.xy - u_map_corner - 0.5 * u_map_cells) * u_cell_m;
    float outside = length(max(abs(from_middle_m + 0.4 * blur_m * u_sun.xy) - 0.5 * u_map_cells * u_cell_m, 0.0)) / blur_m;
    return t > 0.0 && outside > 0.0 ? 1.0 - 0.4 / (1.0 + 3.0 * outside * (1.0 + outside)) : 1.0;
}

#ifdef WITH_OUTLINE
// Where the data ends inside the map's box, the plinth follows its outline. A ray that passes
// it by gets the sky.
vec3 outline_colour(Ray ray, vec3 view) {
    vec2 span = box_span(ray);
    float first = max(span.x, -ray.origin.z / min(ray.direction.z, -1e-6));
    bool meets = false;
    for (float share = 1.0; share > 0.0 && first < span.y; share -= 0.125) {
        meets = meets || !is_outside(ray.origin.xy + mix(first, span.y, share) * ray.direction.xy);
    }
    return meets ? 0.75 * PLINTH : sky_colour(view);
}
#endif

void main() {
    COMPILE_ONCE;
    Ray ray = ray_through(gl_FragCoord.xy);
#ifdef GL_ES
    vec2 hit = find_hit(ray); // WebGL need not be able to draw floats, so this is one pass
#else
    vec2 hit = texel_of(u_hits, ivec2(gl_FragCoord.xy)).xy;
#endif
    vec3 view = normalize(ray.direction * vec3(u_cell_m, 1.0));
    vec3 point = ray.origin + hit.x * ray.direction;
    float pixel_m = u_pixel_m.x + u_pixel_m.y * hit.x;

    Place place = place_at(point, hit.y, hit.x * length(ray.direction * vec3(u_cell_m, 1.0)));
    Surface surface = surface_at(place, pixel_m, view);
    float sun = sunlit(place, surface);
    vec2 inset = inset_of(point.xy);
    bool is_edge = min(inset.x, inset.y) < 0.02 + 0.01 * pixel_m / u_cell_m.x && view.z > -0.9999;
    if (is_edge) {
        surface = edge_at(point);
        sun = 1.0;
    }
    vec3 colour = light(surface, view, sun);
#ifdef WITH_CHANGE
    colour = is_edge ? colour : change_colour(place, surface, sun);
#elif defined WITH_WATER
    float water = hit.x < 0.0 || is_edge ? 0.0 : water_share(place, surface);
    colour = mix(colour, water_colour(place.point, surface, view, sun, pixel_m, water > 0.0), water);
#endif
    float haze = u_pixel_m.y > 0.0 ? hit.x / (hit.x + u_haze_m) : 0.0;
    colour = mix(colour, haze_colour(), haze * (1.0 + view.z) * (1.0 + min(view.z, 0.0)) * 0.7);
#ifdef WITH_OUTLINE
    colour = hit.x < 0.0 ? outline_colour(ray, view) : colour;
#else
    colour = hit.x < 0.0 ? sky_colour(view) * backdrop_shade(ray) : colour;
#endif
    // Highlights roll off, and do not clip.
    colour *= inversesqrt(1.0 + 0.3 * colour * colour);
    o_colour = vec4(sqrt(colour), 1.0);
}
