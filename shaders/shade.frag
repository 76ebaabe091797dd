// Lights the hits of any renderer. Colours are linear until the last line.
#include "frame.glsl"
#include "trace.glsl"
#include "first_walk.glsl"
#include "sky.glsl"
#include "surface.glsl"
#include "light.glsl"
#include "backdrop.glsl"
#ifdef WITH_MODEL
#include "model_surface.glsl"
#endif
#ifdef WITH_DAYLIGHT
#include "daylight.glsl"
#endif
#ifdef WITH_CHANGE
#include "change.glsl"
#undef WITH_WATER
#elif defined(WITH_WATER)
#include "water.glsl"
#endif

uniform Image u_hits;
out vec4 o_colour;

// With WITH_RAYS, water leaves a share of its colour to the ray that it mirrors.
struct Sight {
    vec3 colour;
    float share;
    Ray mirrored;
};

Sight look_along(Ray ray, Hit hit, bool is_direct) {
    vec3 way_m = ray.direction * vec3(u.cell_m, 1.0);
    vec3 view = normalize(way_m);
    vec3 point = ray.origin + hit.t * ray.direction;
    float pixel_m = ray.pixel_m.x + ray.pixel_m.y * hit.t;
    Place place = place_at(point, hit.metres, hit.t * length(way_m));
#ifdef WITH_MODEL
    Surface surface = model_surface_at(place, hit, pixel_m, view);
#else
    Surface surface = surface_at(place, pixel_m, view);
#endif
    vec2 inset = inset_of(point.xy);
    bool is_edge = min(inset.x, inset.y) < 0.02 + 0.01 * pixel_m / u.cell_m.x && view.z > -0.9999;
    if (is_edge && surface.foliage < 1.0) {
        surface = edge_at(point);
    }
#ifdef WITH_RAYS
    vec4 chance = chances();
    vec3 clear = lifted(place.point, surface, place.tile, pixel_m);
    bool faces_sun = hit.t >= 0.0 && dot(surface.normal, u.sun) + surface.foliage > 0.0;
    float sun = is_edge ? 1.0 : traced_sun(clear, pixel_m, chance.zw, faces_sun && !is_edge);
    vec4 plane = vec4(surface.normal * (1.0 - surface.foliage), hit.t);
    bool is_even = is_direct && all(lessThan(fwidth(plane), vec4(0.3, 0.3, 0.3, 1.0 + 8.0 * pixel_m)));
    vec2 sky = traced_sky(clear, surface, place.tile, chance.xy, is_even);
    surface.open_sky = sky.x * mix(1.0, surface.open_sky, surface.foliage);
    Sight sight = Sight(daylight(surface, view, sun, sky.y), 0.0, ray);
#else
    float sun = is_edge ? 1.0 : sunlit(place, surface);
#ifdef WITH_DAYLIGHT
    Sight sight = Sight(daylight(surface, view, sun, guess_across(surface)), 0.0, ray);
#else
    Sight sight = Sight(light(surface, view, sun), 0.0, ray);
#endif
#endif
#ifdef WITH_CHANGE
    sight.colour = is_edge ? sight.colour : change_colour(place, surface, sun);
#elif defined(WITH_WATER)
    float wet = hit.t < 0.0 ? 0.0 : surface.water;
    Water water = water_at(place.point, surface, view, sun, pixel_m);
#ifdef WITH_RAYS
    sight = Sight(mix(sight.colour, water.colour, wet), wet * water.fresnel,
                  Ray(clear, water.way / vec3(u.cell_m, 1.0), vec2(pixel_m, ray.pixel_m.y)));
#else
    sight.colour = mix(sight.colour, water.colour + water.fresnel * guess_mirrored(place.point, water.way, wet > 0.0), wet);
#endif
#endif
    float haze = u.pixel_m.y > 0.0 ? 0.7 * (1.0 + view.z) * (1.0 + min(view.z, 0.0)) * hit.t / (hit.t + u.haze_m) : 0.0;
    sight.colour = hit.t < 0.0 ? backdrop_colour(ray, view) : mix(sight.colour, haze_colour(), haze);
    sight.share *= 1.0 - haze;
    return sight;
}

void main() {
    Ray ray = ray_through(gl_FragCoord.xy);
#ifdef WALKS
    Walk walk = first_walk(ray);
    Hit hit = hit_of(ray, walk);
    if (walk.is_cut_short) { // as in trace.frag
        discard;
    }
#else
    COMPILE_ONCE;
    Hit hit = Hit(nearest_of(u_hits, gl_FragCoord.xy).x, nearest_of(u_hits, gl_FragCoord.xy).y, vec2(0.0));
#endif
#if defined(WITH_RAYS) && defined(WITH_WATER)
    vec3 colour = vec3(0.0);
    float share = 1.0;
    int bounces = 0;
    do {
        Sight sight = look_along(ray, hit, bounces == 0);
        colour += share * sight.colour;
        share *= bounces == 0 ? sight.share : 0.0;
        ray = sight.mirrored;
        hit = hit_of(ray, trace(ray, vec2(0.0, share > 0.0 ? box_span(ray).y : 0.0), 2.0));
    } while (share > 0.0 && ++bounces < 2);
#else
    vec3 colour = look_along(ray, hit, true).colour;
#endif
    // Highlights roll off, and do not clip.
    colour *= inversesqrt(1.0 + 0.3 * colour * colour);
    o_colour = vec4(sqrt(colour), 1.0);
}
