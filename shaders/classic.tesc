// Levels fall from 64 at 10 m to 16 at 400 m, by the nearer end of each edge.
#include "frame.glsl"
#include "field.glsl"

layout(vertices = 4) out;
in vec2 v_point[];
out vec2 c_point[];

float level_at(vec2 point) {
    vec3 vertex = vec3(point, u.top * value_at(point));
    float far = clamp((length((vertex - u.origin.xyz) * vec3(u.cell_m, 1.0)) - 10.0) / 390.0, 0.0, 1.0);
    return clamp(u.detail * mix(64.0, 16.0, far), 1.0, 64.0);
}

void main() {
    c_point[gl_InvocationID] = v_point[gl_InvocationID];
    if (gl_InvocationID == 0) {
        vec4 levels = vec4(level_at(v_point[0]), level_at(v_point[1]), level_at(v_point[2]),
                           level_at(v_point[3]));
        vec4 edges = max(levels.xxyz, levels.zyww);
        gl_TessLevelOuter[0] = edges.x;
        gl_TessLevelOuter[1] = edges.y;
        gl_TessLevelOuter[2] = edges.z;
        gl_TessLevelOuter[3] = edges.w;
        gl_TessLevelInner[0] = max(edges.y, edges.w);
        gl_TessLevelInner[1] = max(edges.x, edges.z);
    }
}
