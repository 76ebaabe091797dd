// A patch of the hull is one vertex; see hg_patch in viewer/scene/patches.h.
layout(location = 0) in vec4 a_place;   // x, y, side and spacing, in cells
layout(location = 1) in vec4 a_beside;  // the spacing of the patches W, N, E and S
layout(location = 2) in vec4 a_corners; // the widest spacing around the corners NW, NE, SW and SE
out vec4 v_place, v_beside, v_corners;

void main() {
    v_place = a_place;
    v_beside = a_beside;
    v_corners = a_corners;
}
