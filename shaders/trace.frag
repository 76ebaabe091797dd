// Finds the surface behind each pixel. With FROM_HULL the walk starts where the tessellated hull
// was met, and has only the last few cells to go.
#include "frame.glsl"
#include "trace.glsl"

uniform Image u_hull;
out vec4 o_hit;

void main() {
    COMPILE_ONCE;
#ifdef FROM_HULL
    vec2 start = texel_of(u_hull, ivec2(gl_FragCoord.xy)).xy;
#else
    vec2 start = vec2(0.0);
#endif
    o_hit = vec4(find_hit(ray_through(gl_FragCoord.xy), start), 0.0, 1.0);
}
