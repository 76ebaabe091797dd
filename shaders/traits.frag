// What shading needs to know of the ground around each 2 x 2 cells. It holds for any view and sun.
//   rg  the way that a wall here faces, around 0.5
//   b   how much of the sky is open
//   a   over 0.5 where it looks like foliage
// The values are noisy; soften.frag evens them out.
#include "frame.glsl"
#include "field.glsl"

out vec4 o_traits;

float sample_of(vec2 cell) {
    return fetch16(u_cells, ivec2(clamp(cell, vec2(0.0), u_map_cells - 1.0)));
}

void main() {
    COMPILE_ONCE;
    vec2 cell = floor(gl_FragCoord.xy) * u_trait_cells;
    float here = sample_of(cell);
    // Steps to the neighbours E, S, SE and NE, and to those opposite them.
    vec4 ahead = vec4(sample_of(cell + vec2(1, 0)), sample_of(cell + vec2(0, 1)),
                      sample_of(cell + vec2(1, 1)), sample_of(cell + vec2(1, -1))) - here;
    vec4 behind = vec4(sample_of(cell - vec2(1, 0)), sample_of(cell - vec2(0, 1)),
                       sample_of(cell - vec2(1, 1)), sample_of(cell - vec2(1, -1))) - here;

    vec4 across = ahead - behind;
    vec2 rise = u_top * (2.0 * across.xy + across.z + vec2(across.w, -across.w)) / (8.0 * u_cell_m);
    vec2 facing = -rise / (length(rise) + 8.0);

    // Lidar falls through a crown here and there, which leaves spikes and pits. A wall is one step.
    vec4 spikes_m = u_range_m * max(min(ahead, behind), -max(ahead, behind));
    vec4 steps_m = u_range_m * max(abs(ahead), abs(behind));
    float foliage = dot(smoothstep(0.1, 0.6, spikes_m) - 0.31 * smoothstep(0.1, 0.6, steps_m), vec4(0.25));

    // The horizon in four directions at two distances. Each of 4 x 4 texels takes other ones.
    vec2 slot = mod(floor(gl_FragCoord.xy), 4.0);
    float turn = (slot.x + 4.0 * slot.y + 0.5) * (1.5708 / 16.0);
    float near = 2.5 * exp2(2.3 * fract(0.25 * slot.y + 0.618 * slot.x));
    vec2 way = near * vec2(cos(turn), sin(turn));
    vec2 aside = vec2(-way.y, way.x);
    vec2 centre = cell + 0.5;
    vec4 close = vec4(sample_of(centre + way), sample_of(centre - way), sample_of(centre + aside),
                      sample_of(centre - aside)) - here;
    vec4 far = vec4(sample_of(centre + 4.5 * way), sample_of(centre - 4.5 * way),
                    sample_of(centre + 4.5 * aside), sample_of(centre - 4.5 * aside)) - here;
    vec4 slopes = max(max(close, far / 4.5), 0.0) * u_top / (near * u_cell_m.x);
    float hidden = dot(slopes * inversesqrt(1.0 + slopes * slopes), vec4(0.25));

    o_traits = vec4(0.5 + 0.5 * facing, 1.0 - hidden, 0.5 + 0.7 * foliage);
}
