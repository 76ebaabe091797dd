// What every pass knows of the view, the map and the look. viewer/render/frame.h mirrors it.
//
// All passes work in grid space. x runs east and y south, in cells of level 0, from the corner of a
// tile near the eye, so that floats are exact there on a map of any size. z is in drawn metres,
// exaggeration included, above the low end of the range. A ray's t is its depth in metres.
struct Frame {
    vec4 origin, origin_per_x, origin_per_y; // of the ray through a pixel
    vec4 ray, ray_per_x, ray_per_y;
    vec3 forward;      // east, south, up
    float guess_px_m;  // trees are not guessed where a pixel is larger than this
    vec2 map_corner;   // north-west
    vec2 map_cells;
    vec2 last_page;    // the column and row of the last tile of level 0
    vec2 cell_m;
    float min_m;   // the sidecar's range
    float range_m;
    float top;     // z of a full sample
    float plinth;  // how far the map's solid edge reaches below z = 0
    vec3 sun;      // toward it: east, south, up
    float noise;
    vec4 ramp_span;     // low, knee and high in metres; the knee's place on the ramp
    vec2 pixel_m;       // a pixel's size is x + y * t
    float is_city;      // cells are coloured by their class
    float haze_m;
    vec2 drape_corner;  // where the origin of grid space lies in the drape
    vec2 drape_per_cell;
    float drape_px_per_m;
    float drape_top_m;  // the drape covers nothing higher
    float detail;
    float cell_per_m;   // the largest cell that is wanted, in those of level 0, for each metre from the eye
    float index;        // of this frame in its picture
};

#if defined(GETS_FRAME)
flat in Frame u;
#elif defined(PASSES_FRAME)
layout(std140) uniform Block {
    mat4 u_clip_from_grid;
    Frame u_given;
};
flat out Frame u;
#else
layout(std140) uniform Block {
    mat4 u_clip_from_grid;
    Frame u;
};
#endif

struct Ray {
    vec3 origin;
    vec3 direction;
    vec2 pixel_m; // as u.pixel_m
};

Ray ray_through(vec2 pixel) {
    return Ray(u.origin.xyz + pixel.x * u.origin_per_x.xyz + pixel.y * u.origin_per_y.xyz,
               u.ray.xyz + pixel.x * u.ray_per_x.xyz + pixel.y * u.ray_per_y.xyz, u.pixel_m);
}

// For ripples and noise, which must not slide when the origin moves. It repeats, to stay small.
vec2 on_pattern(vec2 point) {
    return point + mod(-u.map_corner, 32768.0) + 0.5;
}

// In cells from the map's west or east edge, and from its north or south edge; negative outside.
vec2 inset_of(vec2 point) {
    return min(point - u.map_corner, u.map_corner + u.map_cells - point);
}

float depth_of(vec3 point) {
    return dot((point - u.origin.xyz) * vec3(u.cell_m, 1.0), u.forward);
}
