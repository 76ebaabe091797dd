// For the web page: the hit of one ray, as the bits of its floats.
#include "frame.glsl"
#include "trace.glsl"

out uvec4 o_hit;

void main() {
    o_hit = floatBitsToUint(as_texel(find_hit(ray_through(gl_FragCoord.xy))));
}
