// What a ray sees that misses the map.

// The soft shadow of the whole map on the backdrop.
float backdrop_shade(Ray ray) {
    float t = (-u.plinth - ray.origin.z) / min(ray.direction.z, -1e-6);
    float blur_m = 0.03 * sqrt(u.map_cells.x * u.cell_m.x * u.map_cells.y * u.cell_m.y);
    vec2 from_middle_m = (ray.origin.xy + t * ray.direction.xy - u.map_corner - 0.5 * u.map_cells) * u.cell_m;
    float outside = length(max(abs(from_middle_m + 0.4 * blur_m * u.sun.xy) - 0.5 * u.map_cells * u.cell_m, 0.0)) / blur_m;
    return t > 0.0 && outside > 0.0 ? 1.0 - 0.4 / (1.0 + 3.0 * outside * (1.0 + outside)) : 1.0;
}

#ifdef WITH_OUTLINE
// Where the data ends inside the map's box, the plinth follows its outline. A ray that passes
// it by gets the sky.
vec3 outline_colour(Ray ray, vec3 view) {
    vec2 span = box_span(ray);
    float first = max(span.x, -ray.origin.z / min(ray.direction.z, -1e-6));
    bool meets = false;
    for (float share = 1.0; share > 0.0 && first < span.y; share -= 0.125) {
        meets = meets || !is_outside(ray.origin.xy + mix(first, span.y, share) * ray.direction.xy);
    }
    return meets ? 0.75 * PLINTH : sky_colour(view);
}
#endif

vec3 backdrop_colour(Ray ray, vec3 view) {
#ifdef WITH_OUTLINE
    return view.z < 0.0 ? outline_colour(ray, view) : sky_colour(view);
#else
    return sky_colour(view) * backdrop_shade(ray);
#endif
}
