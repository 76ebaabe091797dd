// The mean of 4 x 4 texels of traits.frag, which is the period of its pattern.
#include "image.glsl"

uniform Image u_source;
out vec4 o_traits;

void main() {
    COMPILE_ONCE;
    vec4 sum = vec4(0.0);
    for (int i = 0; i < 4; i++) {
        sum += blend_of(u_source, gl_FragCoord.xy + vec2(i % 2, i / 2) * 2.0 - 0.5);
    }
    o_traits = sum / 4.0;
}
