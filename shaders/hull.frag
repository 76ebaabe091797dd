// A ray that first meets the hull from below began under it, and must walk all the way. So must one
// that meets a wall, which may have come from either side.
#include "frame.glsl"

in vec2 e_start;
out vec4 o_start;

void main() {
    // The rasterizer rounds vertices, so the walk starts a pixel early.
    float t = e_start.x * 0.9999 - (u.pixel_m.x + u.pixel_m.y * e_start.x);
    o_start = vec4(gl_FrontFacing && e_start.y > 0.0 ? t : 0.0, exp2(round(log2(max(0.5 * e_start.y, 2.0)))), 0.0, 1.0);
    gl_FragDepth = 1e-12 * e_start.x; // the usual depth is off by a hundred metres at ten kilometres
}
