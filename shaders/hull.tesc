// Two patches cut their shared edge as the finer of them wants, so they meet without a crack.
layout(vertices = 1) out;
in vec4 v_place[], v_beside[], v_corners[];
out vec4 c_place[], c_beside[], c_corners[];

void main() {
    c_place[gl_InvocationID] = v_place[0];
    c_beside[gl_InvocationID] = v_beside[0];
    c_corners[gl_InvocationID] = v_corners[0];
    vec4 edges = v_place[0].z / min(v_beside[0], v_place[0].w);
    gl_TessLevelOuter[0] = edges.x;
    gl_TessLevelOuter[1] = edges.y;
    gl_TessLevelOuter[2] = edges.z;
    gl_TessLevelOuter[3] = edges.w;
    gl_TessLevelInner[0] = gl_TessLevelInner[1] = v_place[0].z / v_place[0].w;
}
