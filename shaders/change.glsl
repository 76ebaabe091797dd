// A change is there to be read against its legend. So its light is white, and only hints at the shape.
const vec3 STILL_WATER = vec3(196.0, 204.0, 204.0) / 255.0; // as hg_still_water_colour
const vec3 UNMEASURED = vec3(128.0, 126.0, 122.0) / 255.0;  // as hg_unmeasured_colour

vec3 change_colour(Place place, Surface surface, float sun) {
    // A flank has the colour of its height, whatever lies at its foot.
    vec2 shares = smoothstep(0.4, 0.6, vec2(share_of(place.cover, WATER) * (1.0 - surface.wall), share_of(place.cover, OTHER)));
    vec3 albedo = mix(mix(surface.albedo, to_linear(STILL_WATER), shares.x), to_linear(UNMEASURED), shares.y);
    float facing = dot(surface.normal, u.sun) - u.sun.z; // 0 on level ground
    return albedo * (0.96 + 0.12 * sun + 0.3 * facing) * (1.0 - 0.2 * surface.wall);
}
