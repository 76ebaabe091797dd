// Finds the surface behind each pixel.
//
// A walk that is cut short leaves its pixel out, which the caller can count. ADVANCES then gives
// the places where the walks stopped, as the starts of another try.
#include "frame.glsl"
#include "trace.glsl"
#include "first_walk.glsl"

out vec4 o_hit;

void main() {
    Ray ray = ray_through(gl_FragCoord.xy);
    Walk walk = first_walk(ray);
#ifdef ADVANCES
    COMPILE_ONCE;
    o_hit = vec4(walk.t, 2.0, 0.0, 1.0);
#else
    o_hit = as_texel(hit_of(ray, walk));
    if (walk.is_cut_short) {
        discard;
    }
#endif
}
