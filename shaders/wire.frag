// The lines of a wireframe.
out vec4 o_colour;

void main() {
    o_colour = vec4(0.06, 0.08, 0.12, 0.6);
}
