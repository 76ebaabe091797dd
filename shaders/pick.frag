// For the web page: the hit of one ray, as the bits of its two floats.
#include "frame.glsl"
#include "trace.glsl"

out uvec4 o_hit;

void main() {
    o_hit = uvec4(floatBitsToUint(find_hit(ray_through(gl_FragCoord.xy))), 0u, 0u);
}
