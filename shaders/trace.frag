// Finds the surface behind each pixel. With FROM_HULL the walk starts where the tessellated hull
// was met, and has only the last few cells to go.
#include "frame.glsl"
#include "trace.glsl"

uniform Image u_hull;
out vec4 o_hit;

void main() {
    COMPILE_ONCE;
    Ray ray = ray_through(gl_FragCoord.xy);
    vec2 span = box_span(ray);
    float size = 32.0;
#ifdef FROM_HULL
    vec2 hull = texel_of(u_hull, ivec2(gl_FragCoord.xy)).xy;
    span.x = max(span.x, hull.x);
    size = hull.x > 0.0 ? hull.y : size;
#endif
    float value;
    float t = trace(ray, span, size, value);
    o_hit = vec4(t < 0.0 ? SKY : surface_hit(t, ray.origin.xy + t * ray.direction.xy, value), 0.0, 1.0);
}
