// What every pass knows of the view, the map and the look. viewer/render/frame.h mirrors it.
//
// All passes work in grid space. x runs east and y south, in cells, with sample (i, j) at
// (i + 1, j + 1); so the map spans 0.5 to its size + 0.5. z is in drawn metres, exaggeration
// included, above the low end of the range. A ray's t is its depth in metres.
layout(std140) uniform Frame {
    mat4 u_clip_from_grid;
    vec4 u_origin, u_origin_per_x, u_origin_per_y; // of the ray through a pixel
    vec4 u_ray, u_ray_per_x, u_ray_per_y;
    vec3 u_forward;      // east, south, up
    float u_trait_cells; // map cells in one texel of the traits
    vec2 u_map_cells;
    vec2 u_cell_m;
    float u_min_m;   // the sidecar's range
    float u_range_m;
    float u_top;     // z of a full sample
    float u_plinth;  // how far the map's solid edge reaches below z = 0
    vec3 u_sun;      // toward it: east, south, up
    float u_shadow_cells; // map cells in one cell of the shadow map
    vec4 u_ramp_span;     // low, knee and high in metres; the knee's place on the ramp
    vec2 u_pixel_m;       // a pixel's size is x + y * t
    float u_pyramid_width;
    float u_has_mask;
    float u_noise;
    float u_is_city; // walls are plaster and trees are green
    float u_haze_m;
    float u_detail;
    vec2 u_drape_repeats;
    float u_drape_px_per_m;
    float u_drape_top_m; // the drape covers nothing higher
};

struct Ray {
    vec3 origin;
    vec3 direction;
};

Ray ray_through(vec2 pixel) {
    return Ray(u_origin.xyz + pixel.x * u_origin_per_x.xyz + pixel.y * u_origin_per_y.xyz,
               u_ray.xyz + pixel.x * u_ray_per_x.xyz + pixel.y * u_ray_per_y.xyz);
}

float depth_of(vec3 point) {
    return dot((point - u_origin.xyz) * vec3(u_cell_m, 1.0), u_forward);
}
