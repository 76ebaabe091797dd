// The height field. Samples run from 0 to 1.
#include "image.glsl"

uniform Image u_heights;
uniform Image u_cells;   // the same, without a filter
uniform Image u_pyramid; // the highest sample in nodes of 2, 4, ... cells, side by side
uniform Image u_mask;    // 0 outside the data, 0.5 land, 1 water

#ifdef GL_ES
// WebGL has no 16-bit texture that it can filter, so there a sample is two bytes.
float fetch16(Image image, ivec2 texel) {
    return dot(texel_of(image, texel).rg, vec2(255.0, 65280.0) / 65535.0);
}
#else
float fetch16(Image image, ivec2 texel) {
    return texel_of(image, texel).r;
}
#endif

// The samples around the bilinear cell that starts at `cell`: NW, NE, SW, SE.
vec4 corners_of(Image image, vec2 cell, vec2 size) {
#if __VERSION__ >= 400
    return textureGather(image, cell).wzxy;
#else
    ivec2 low = ivec2(clamp(cell - 1.0, vec2(0.0), size - 1.0));
    ivec2 high = ivec2(clamp(cell, vec2(0.0), size - 1.0));
    return vec4(fetch16(image, low), fetch16(image, ivec2(high.x, low.y)),
                fetch16(image, ivec2(low.x, high.y)), fetch16(image, high));
#endif
}

float blend(vec4 corners, vec2 share) {
    vec2 rows = mix(corners.xz, corners.yw, share.x);
    return mix(rows.x, rows.y, share.y);
}

// Good enough for shading. The trace blends by itself, as a GPU has only eight bits for the share.
float filtered(Image image, vec2 point, vec2 size) {
#ifdef GL_ES
    return blend(corners_of(image, floor(point), size), fract(point));
#else
    return blend_of(image, point - 0.5).r;
#endif
}

float metres_of(float value) {
    return u_min_m + value * u_range_m;
}

float node_top(vec2 node, float size) {
    return u_top * fetch16(u_pyramid, ivec2(node.x + u_pyramid_width * (1.0 - 2.0 / size), node.y));
}

float mask_at(vec2 point) {
    return blend_of(u_mask, point - 0.5).r;
}

// What the first pass leaves for a pixel: the depth of the hit and its elevation in metres.
const vec2 SKY = vec2(-1.0, 0.0);

vec2 surface_hit(float t, vec2 point, float value) {
    return u_has_mask > 0.0 && mask_at(point) < 0.01 ? SKY : vec2(t, metres_of(value));
}
