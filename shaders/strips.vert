// The textbook mesh: a vertex a cell, made on the CPU.
#include "frame.glsl"

layout(location = 0) in vec3 a_vertex; // x, y and the sample
out vec3 m_vertex;

void main() {
    m_vertex = vec3(a_vertex.xy + u.map_corner, a_vertex.z * u.top);
    gl_Position = u_clip_from_grid * vec4(m_vertex, 1.0);
}
