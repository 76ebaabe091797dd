// The height field. Samples run from 0 to 1, and lie at the centres of their cells.
#include "tiles.glsl"

uniform Image u_heights;
uniform Image u_maxima; // the highest sample in nodes of 2, 4, ... cells, side by side
uniform Image u_kinds;

// As in viewer/model/site.h.
const float UNKNOWN = 0.0, GROUND = 1.0, BUILDING = 2.0, TREE = 3.0, WATER = 4.0, BRIDGE = 5.0, OTHER = 6.0, OUTSIDE = 7.0;

#ifdef GL_ES
// WebGL has no 16-bit texture that it can filter, so there a sample is two bytes.
float fetch16(Image image, vec2 texel) {
    return dot(nearest_of(image, texel).rg, vec2(255.0, 65280.0) / 65535.0);
}
const float FULL_BYTE = 65535.0; // an image of single bytes reads as low bytes
#else
float fetch16(Image image, vec2 texel) {
    return nearest_of(image, texel).r;
}
const float FULL_BYTE = 255.0;
#endif

// The four texels that meet at `corner`: NW, NE, SW, SE.
vec4 corners_of(Image image, vec2 corner) {
#if __VERSION__ >= 400
    return textureGather(image, corner).wzxy;
#else
    return vec4(fetch16(image, corner - 0.5), fetch16(image, corner + vec2(0.5, -0.5)),
                fetch16(image, corner + vec2(-0.5, 0.5)), fetch16(image, corner + 0.5));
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
    return u.min_m + value * u.range_m;
}

// `per_size` is 1 over the node's side, in the tile's cells.
float node_top(Tile tile, vec2 node, float per_size) {
    vec2 first = tile.slot * vec2(TILE, 0.5 * TILE) + vec2(TILE + 0.5 - 2.0 * TILE * per_size, 0.5);
    return u.top * fetch16(u_maxima, first + node);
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

struct Hit {
    float t;
    float metres; // its elevation
    vec2 value;   // see cross_model.glsl
};
const float SKY = -1.0; // as its t

vec4 as_texel(Hit hit) {
    return vec4(hit.t, hit.metres, 0.0, 1.0);
}

Hit surface_hit(float t, vec2 point, float value) {
    return Hit(is_outside(point) ? SKY : t, metres_of(value), vec2(0.0));
}
