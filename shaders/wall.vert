// A wall of the hull is one instance; see hg_wall in viewer/scene/patches.h.
#include "frame.glsl"

layout(location = 0) in vec4 a_ends;
layout(location = 1) in float a_top;
out vec2 e_start;

void main() {
    vec3 vertex = vec3((gl_VertexID % 2 == 0 ? a_ends.xy : a_ends.zw) + u.map_corner,
                       gl_VertexID < 2 ? min(-u.plinth, 0.0) : a_top * u.top);
    gl_Position = u_clip_from_grid * vec4(vertex, 1.0);
    e_start = vec2(depth_of(vertex), 0.0);
}
