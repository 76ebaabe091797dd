// Water: dark and calm, mirroring the sky and what stands on its banks.
const vec3 DEEP = vec3(0.015, 0.12, 0.17);
const int MIRROR_STEPS = 12;

float water_share(Place place, Surface surface) {
    float level = smoothstep(0.0, 0.5, 1.0 - surface.wall);
    return smoothstep(0.4, 0.6, share_of(place.cover, WATER)) * level;
}

// How much of the mirrored ray a bank blocks, and at which z. A few growing steps are enough for
// an image that ripples blur anyway.
vec2 find_bank(vec3 point, vec3 way, bool is_wanted) {
    vec3 pace = way / vec3(u_cell_m, 1.0) * min(u_cell_m.x, u_top / (150.0 * way.z));
    float steps = 2.0;
    vec2 bank = vec2(0.0);
    int i = 0;
    do {
        vec3 probe = point + steps * pace;
        vec2 inset = inset_of(probe.xy);
        float over = u_top * value_at(probe.xy) - probe.z;
        bank = vec2(min(bank.x + (min(inset.x, inset.y) >= 0.0 ? 0.7 * smoothstep(0.0, 2.0, over) : 0.0), 1.0), probe.z);
        steps = 1.33 * steps + 1.0;
    } while (is_wanted && ++i < MIRROR_STEPS && bank.x < 1.0);
    return bank;
}

vec3 water_colour(vec3 point, Surface surface, vec3 view, float sun, float pixel_m, bool is_wanted) {
    vec2 at_m = on_pattern(point.xy) * u_cell_m;
    vec2 ripple = sin(vec2(dot(at_m, vec2(1.3, 2.1)), dot(at_m, vec2(-2.7, 1.5))) + 2.0 * sin(0.43 * at_m.yx));
    vec3 normal = normalize(vec3(0.02 * min(0.15 - 2.0 * view.z, 1.0) * ripple / (1.0 + 6.0 * pixel_m), 1.0));
    vec3 way = reflect(view, normal);
    way.z = max(way.z, 0.01);
    vec2 bank = find_bank(point, way, is_wanted);
    float lit = max(-dot(way.xy, u_sun.xy), 0.0);
    vec3 bank_colour = PLASTER * (0.10 + 0.45 * lit * sun_colour()) * (0.5 + ramp_position(metres_of(bank.y / max(u_top, 1e-6))));
    float grazing = 1.0 - way.z;
    float fresnel = 0.16 + 0.7 * grazing * grazing * grazing;
    float glint = max(dot(normal, normalize(u_sun - view)), 0.0);
    return mix(DEEP * (0.35 + 0.35 * surface.open_sky + 0.5 * sun), mix(sky_colour(way), bank_colour, bank.x), fresnel) +
           sun * (1.0 - bank.x) * 0.6 * sun_colour() * smoothstep(0.995, 1.0, glint);
}
