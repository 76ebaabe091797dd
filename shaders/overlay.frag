// Text, panels and lines of the overlay.
#include "image.glsl"

uniform Image u_source;
uniform vec4 u_tint;
in vec2 v_share;
out vec4 o_colour;

void main() {
    o_colour = u_tint * blend_of(u_source, v_share * size_of(u_source));
}
