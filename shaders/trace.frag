// Finds the surface behind each pixel. With HAS_STARTS the walk starts where the tessellated hull
// was met, and has only the last few cells to go.
//
// A walk that is cut short leaves its pixel out, which the caller can count. ADVANCES then gives
// the places where the walks stopped, as the starts of another try.
#include "frame.glsl"
#include "trace.glsl"

uniform Image u_starts;
out vec4 o_hit;

void main() {
#ifdef HAS_STARTS
    vec2 start = texel_of(u_starts, ivec2(gl_FragCoord.xy)).xy;
#else
    vec2 start = vec2(0.0);
#endif
    Ray ray = ray_through(gl_FragCoord.xy);
    Walk walk = walk_from(ray, start);
#ifdef ADVANCES
    COMPILE_ONCE;
    o_hit = vec4(walk.t, 2.0, 0.0, 1.0);
#else
    o_hit = vec4(hit_of(ray, walk), 0.0, 1.0);
    if (walk.is_cut_short) {
        discard;
    }
#endif
}
