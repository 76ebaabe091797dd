// A parallelogram on the screen: a corner and two sides, in clip space.
uniform vec2 u_corner;
uniform vec4 u_sides;
out vec2 v_share;

void main() {
    v_share = vec2(gl_VertexID % 2, gl_VertexID / 2);
    gl_Position = vec4(u_corner + v_share.x * u_sides.xy + v_share.y * u_sides.zw, 0.0, 1.0);
}
