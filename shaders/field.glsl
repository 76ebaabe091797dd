// The height field. Samples run from 0 to 1, and lie at the centres of their cells.
#include "tiles.glsl"

uniform Image u_heights;
uniform Image u_maxima; // the highest sample in nodes of 2, 4, ... cells, side by side
uniform Image u_kinds;

// As in viewer/terrain/tile_samples.h.
const float UNKNOWN = 0.0, GROUND = 1.0, BUILDING = 2.0, TREE = 3.0, WATER = 4.0, BRIDGE = 5.0, OTHER = 6.0, OUTSIDE = 7.0;

#ifdef GL_ES
// WebGL has no 16-bit texture that it can filter, so there a sample is two bytes.
float fetch16(Image image, ivec2 texel) {
    return dot(texel_of(image, texel).rg, vec2(255.0, 65280.0) / 65535.0);
}
const float FULL_BYTE = 65535.0; // an image of single bytes reads as low bytes
#else
float fetch16(Image image, ivec2 texel) {
    return texel_of(image, texel).r;
}
const float FULL_BYTE = 255.0;
#endif

// The four texels that meet at `corner`: NW, NE, SW, SE.
vec4 corners_of(Image image, vec2 corner) {
#if __VERSION__ >= 400
    return textureGather(image, corner).wzxy;
#else
    ivec2 high = ivec2(corner);
    return vec4(fetch16(image, high - 1), fetch16(image, high - ivec2(0, 1)),
                fetch16(image, high - ivec2(1, 0)), fetch16(image, high));
#endif
}

float blend(vec4 corners, vec2 share) {
    vec2 rows = mix(corners.xz, corners.yw, share.x);
    return mix(rows.x, rows.y, share.y);
}

// Good enough for shading. The trace blends by itself, as a GPU has only eight bits for the share.
float filtered(Image image, vec2 texel) {
#ifdef GL_ES
    return blend(corners_of(image, floor(texel + 0.5)), fract(texel + 0.5));
#else
    return blend_of(image, texel).r;
#endif
}

float value_at(vec2 point) {
    return filtered(u_heights, in_atlas(tile_at(point), point));
}

float metres_of(float value) {
    return u_min_m + value * u_range_m;
}

// `size` is in the tile's cells.
float node_top(Tile tile, vec2 node, float size) {
    vec2 texel = tile.slot * vec2(TILE, 0.5 * TILE) + node;
    return u_top * fetch16(u_maxima, ivec2(texel.x + TILE - 2.0 * TILE / size, texel.y));
}

// The kinds of the four cells around a point, and how much each counts.
struct Cover {
    vec4 kinds;
    vec4 weights;
};

Cover cover_at(vec2 texel) {
#ifdef WITH_KINDS
    vec2 share = fract(texel + 0.5);
    vec4 sides = vec4(1.0 - share, share);
    return Cover(floor(corners_of(u_kinds, floor(texel + 0.5)) * FULL_BYTE + 0.5), sides.xzxz * sides.yyww);
#else
    return Cover(vec4(UNKNOWN), vec4(0.25));
#endif
}

float share_of(Cover cover, float kind) {
    return dot(vec4(equal(cover.kinds, vec4(kind))), cover.weights);
}

bool is_outside(vec2 point) {
#ifdef WITH_OUTLINE
    return share_of(cover_at(in_atlas(tile_at(point), point)), OUTSIDE) > 0.98;
#else
    return false;
#endif
}

// What the first pass leaves for a pixel: the depth of the hit and its elevation in metres.
const vec2 SKY = vec2(-1.0, 0.0);

vec2 surface_hit(float t, vec2 point, float value) {
    return is_outside(point) ? SKY : vec2(t, metres_of(value));
}
