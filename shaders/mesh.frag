// The hit on a triangle of the classic or the strips renderer.
#include "frame.glsl"
#include "field.glsl"

in vec3 m_vertex;
out vec4 o_hit;

void main() {
    o_hit = as_texel(surface_hit(depth_of(m_vertex), m_vertex.xy, m_vertex.z / max(u.top, 1e-9)));
}
