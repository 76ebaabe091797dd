// Text, panels and lines of the overlay.
uniform sampler2D u_source;
uniform vec4 u_tint;
in vec2 v_share;
out vec4 o_colour;

void main() {
    o_colour = u_tint * texture(u_source, v_share);
}
