// As screen.vert, for Mesa's software renderer. That gathers a uniform anew for each pixel, but gets
// a flat input for free.
#undef GETS_FRAME
#define PASSES_FRAME
#include "frame.glsl"

void main() {
    u = u_given;
    gl_Position = vec4(gl_VertexID == 1 ? 3.0 : -1.0, gl_VertexID == 2 ? 3.0 : -1.0, 0.0, 1.0);
}
