// What every pass knows of the view, the map and the look. viewer/render/frame.h mirrors it.
//
// All passes work in grid space. x runs east and y south, in cells of level 0, from the corner of a
// tile near the eye, so that floats are exact there on a map of any size. z is in drawn metres,
// exaggeration included, above the low end of the range. A ray's t is its depth in metres.
layout(std140) uniform Frame {
    mat4 u_clip_from_grid;
    vec4 u_origin, u_origin_per_x, u_origin_per_y; // of the ray through a pixel
    vec4 u_ray, u_ray_per_x, u_ray_per_y;
    vec3 u_forward;      // east, south, up
    float u_guess_px_m;  // trees are not guessed where a pixel is larger than this
    vec2 u_map_corner;   // north-west
    vec2 u_map_cells;
    vec2 u_last_page;    // the column and row of the last tile of level 0
    vec2 u_cell_m;
    float u_min_m;   // the sidecar's range
    float u_range_m;
    float u_top;     // z of a full sample
    float u_plinth;  // how far the map's solid edge reaches below z = 0
    vec3 u_sun;      // toward it: east, south, up
    float u_noise;
    vec4 u_ramp_span;     // low, knee and high in metres; the knee's place on the ramp
    vec2 u_pixel_m;       // a pixel's size is x + y * t
    float u_is_city;      // cells are coloured by their class
    float u_haze_m;
    vec2 u_drape_corner;  // where the origin of grid space lies in the drape
    vec2 u_drape_per_cell;
    float u_drape_px_per_m;
    float u_drape_top_m;  // the drape covers nothing higher
    float u_detail;
    float u_cell_per_m;   // the largest cell that is wanted, in those of level 0, for each metre from the eye
    float u_dither;       // from 0 to 1, and another for each frame of a picture
};

struct Ray {
    vec3 origin;
    vec3 direction;
};

Ray ray_through(vec2 pixel) {
    return Ray(u_origin.xyz + pixel.x * u_origin_per_x.xyz + pixel.y * u_origin_per_y.xyz,
               u_ray.xyz + pixel.x * u_ray_per_x.xyz + pixel.y * u_ray_per_y.xyz);
}

// For ripples and noise, which must not slide when the origin moves. It repeats, to stay small.
vec2 on_pattern(vec2 point) {
    return point + mod(-u_map_corner, 32768.0) + 0.5;
}

// In cells from the map's west or east edge, and from its north or south edge; negative outside.
vec2 inset_of(vec2 point) {
    return min(point - u_map_corner, u_map_corner + u_map_cells - point);
}

float depth_of(vec3 point) {
    return dot((point - u_origin.xyz) * vec3(u_cell_m, 1.0), u_forward);
}
