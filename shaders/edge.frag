// The map's solid edge for the renderers that draw triangles. A traced ray meets it by itself.
#include "frame.glsl"
#include "trace.glsl"

out vec4 o_hit;

void main() {
    Ray ray = ray_through(gl_FragCoord.xy);
    vec2 span = box_span(ray);
    vec3 entry = ray.origin + span.x * ray.direction;
    float value = value_at(entry.xy);
    if (span.x >= span.y || entry.z > u.top * value) {
        discard;
    }
    o_hit = as_texel(surface_hit(span.x, entry.xy, value));
}
