// Puts each vertex on the surface.
#include "frame.glsl"
#include "field.glsl"

layout(quads, equal_spacing, cw) in;
in vec2 c_point[];
out vec3 m_vertex;

void main() {
    // In this form both ends are exact, so neighbouring patches agree.
    vec2 point = c_point[0] * (1.0 - gl_TessCoord.xy) + c_point[3] * gl_TessCoord.xy;
    m_vertex = vec3(point, u.top * value_at(point));
    gl_Position = u_clip_from_grid * vec4(m_vertex, 1.0);
}
