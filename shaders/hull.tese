// Lifts each vertex to the highest sample under all its triangles, so that the hull never dips
// below the surface.
#include "frame.glsl"
#include "field.glsl"

layout(quads, equal_spacing, cw) in;
in vec4 c_place[], c_beside[], c_corners[];
out vec2 e_start; // depth, and the node to start the walk from

// On an edge both patches must come to the same height, and so use the same reach.
float reach_at(vec2 share) {
    vec4 on_edge = vec4(equal(share.xyxy, vec4(0.0, 0.0, 1.0, 1.0)));
    vec4 widest = max(on_edge * c_beside[0], on_edge.xzxz * on_edge.yyww * c_corners[0]);
    return max(max(max(widest.x, widest.y), max(widest.z, widest.w)), c_place[0].w);
}

void main() {
    vec2 point = round(c_place[0].xy + c_place[0].z * gl_TessCoord.xy);
    float reach = reach_at(gl_TessCoord.xy);
    vec2 last = floor(u_map_cells / reach);
    float top = 0.0;
    for (int i = 0; i < 9; i++) {
        vec2 probe = point + vec2(i % 3 - 1, i / 3 - 1) * (reach - 0.5);
        top = max(top, node_top(clamp(floor(probe / reach), vec2(0.0), last), reach));
    }
    vec3 vertex = vec3(clamp(point, vec2(0.5), u_map_cells + 0.5), top);
    gl_Position = u_clip_from_grid * vec4(vertex, 1.0);
    e_start = vec2(depth_of(vertex), c_place[0].w);
}
