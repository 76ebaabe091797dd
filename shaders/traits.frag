// What shading needs to know of the ground around each 2 x 2 cells. It holds for any view and sun.
//   rg  the way that a wall here faces
//   b   how much of the sky is open
//   a   how much it looks like foliage
// The values are noisy; soften.frag evens them out.
#include "frame.glsl"
#include "field.glsl"

out vec4 o_traits;

float height_at(vec2 cell) {
    return u_top * fetch16(u_heights, ivec2(clamp(cell, vec2(0.0), u_map_cells - 1.0)));
}

// The part of the sky that the horizon hides in one direction.
float hidden(vec2 cell, float z, vec2 way, float nearest) {
    float steepest = 0.0;
    float metres = length(way * u_cell_m);
    for (int i = 0; i < 3; i++) {
        float cells = nearest * (i == 0 ? 1.0 : i == 1 ? 3.2 : 10.0);
        steepest = max(steepest, (height_at(cell + 0.5 + way * cells) - z) / (cells * metres));
    }
    return steepest * inversesqrt(1.0 + steepest * steepest);
}

void main() {
    vec2 cell = floor(gl_FragCoord.xy) * u_trait_cells;
    vec3 north = vec3(height_at(cell + vec2(-1, -1)), height_at(cell + vec2(0, -1)), height_at(cell + vec2(1, -1)));
    vec3 middle = vec3(height_at(cell + vec2(-1, 0)), height_at(cell), height_at(cell + vec2(1, 0)));
    vec3 south = vec3(height_at(cell + vec2(-1, 1)), height_at(cell + vec2(0, 1)), height_at(cell + vec2(1, 1)));

    vec3 across = north + 2.0 * middle + south;
    vec2 rise = vec2(across.z - across.x, dot(south - north, vec3(1.0, 2.0, 1.0))) / (8.0 * u_cell_m);
    vec2 facing = -rise / (length(rise) + 4.0);

    // A wall or a ridge is straight along some line; foliage is bent along all of them.
    vec4 bends = abs(vec4(middle.x + middle.z, north.y + south.y, north.x + south.z, north.z + south.x) - 2.0 * middle.y);
    float least_bend_m = min(min(bends.x, bends.y), min(bends.z, bends.w)) * u_range_m / max(u_top, 1e-6);
    float foliage = smoothstep(0.12, 0.5, least_bend_m);

    // Each of 4 x 4 texels looks in other directions and to other distances.
    vec2 slot = mod(floor(gl_FragCoord.xy), 4.0);
    float turn = (slot.x + 4.0 * slot.y + 0.5) * (1.5708 / 16.0);
    float nearest = 2.0 * exp2(1.7 * fract(0.25 * slot.y + 0.618 * slot.x));
    vec2 way = vec2(cos(turn), sin(turn));
    float open = 1.0 - 0.25 * (hidden(cell, middle.y, way, nearest) + hidden(cell, middle.y, -way, nearest) +
                               hidden(cell, middle.y, vec2(-way.y, way.x), nearest) +
                               hidden(cell, middle.y, vec2(way.y, -way.x), nearest));
    o_traits = vec4(0.5 + 0.5 * facing, open, foliage);
}
