// Brings the shaded picture to the screen. With SMOOTH_EDGES it blurs along the edges that it
// finds, after Lottes's FXAA.
#include "image.glsl"

uniform Image u_source;
uniform vec2 u_scale; // texels a pixel
out vec4 o_colour;

vec3 colour_at(vec2 pixel) {
    return blend_of(u_source, pixel * u_scale).rgb;
}

float luma_at(ivec2 offset) {
    ivec2 texel = clamp(ivec2(gl_FragCoord.xy) + offset, ivec2(0), ivec2(size_of(u_source)) - 1);
    #ifdef GL_ES
    return texelFetch(u_source, texel, 0).g;
#else
    return texelFetch(u_source, texel).g; // it has a linear filter, which texel_of would pay for
#endif
}

void main() {
    COMPILE_ONCE;
#ifdef SMOOTH_EDGES
    float rising = luma_at(ivec2(1, 1)) - luma_at(ivec2(-1, -1));
    float falling = luma_at(ivec2(-1, 1)) - luma_at(ivec2(1, -1));
    vec2 along = vec2(-rising - falling, rising - falling);
    along *= 0.6 / (max(abs(along.x), abs(along.y)) + 0.06);
    o_colour = vec4(0.5 * (colour_at(gl_FragCoord.xy + along) + colour_at(gl_FragCoord.xy - along)), 1.0);
#else
    o_colour = vec4(colour_at(gl_FragCoord.xy), 1.0);
#endif
}
