// The textbook terrain: the corners of square patches.
#include "frame.glsl"

layout(location = 0) in vec2 a_point;
out vec2 v_point;

void main() {
    v_point = a_point + u.map_corner;
}
