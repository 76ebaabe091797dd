// Water: dark and calm, mirroring the sky and what stands on its banks.
const vec3 DEEP = vec3(0.015, 0.12, 0.17);
const int MIRROR_STEPS = 8;

// Nearly a sine of that many turns, for far less work.
vec2 wave(vec2 turns) {
    vec2 at = fract(turns) - 0.5;
    return at * (16.0 * abs(at) - 8.0);
}

// How much of the mirrored ray a bank blocks, and at which z. A few growing steps are enough for
// an image that ripples blur anyway.
vec2 find_bank(vec3 point, vec3 way, bool is_wanted) {
    vec3 pace = way / vec3(u.cell_m, 1.0) * min(u.cell_m.x, u.top / (150.0 * way.z));
    float steps = 2.0;
    vec2 bank = vec2(0.0);
    int i = 0;
    do {
        vec3 probe = point + steps * pace;
        vec2 inset = inset_of(probe.xy);
        float over = u.top * value_at(probe.xy) - max(probe.z, 0.0);
        bank = vec2(min(bank.x + (min(inset.x, inset.y) >= 0.0 ? 0.7 * smoothstep(0.0, 2.0, over) : 0.0), 1.0), probe.z);
        steps = 1.6 * steps + 1.0;
    } while (is_wanted && ++i < MIRROR_STEPS && bank.x < 1.0);
    return bank;
}

vec3 guess_mirrored(vec3 point, vec3 way, bool is_wanted) {
    vec2 bank = find_bank(point, way, is_wanted);
    float lit = max(-dot(way.xy, u.sun.xy), 0.0);
    vec3 bank_colour = PLASTER * (0.10 + 0.45 * lit * sun_colour()) * (0.5 + ramp_position(metres_of(bank.y / max(u.top, 1e-6))));
    return mix(sky_colour(way), bank_colour, bank.x);
}

// To its own colour comes a share of what it mirrors.
struct Water {
    vec3 colour;
    vec3 way;
    float fresnel;
};

Water water_at(vec3 point, Surface surface, vec3 view, float sun, float pixel_m) {
    vec2 at_m = on_pattern(point.xy) * u.cell_m;
    vec2 ripple = wave(vec2(dot(at_m, vec2(0.207, 0.334)), dot(at_m, vec2(-0.43, 0.239))) + 0.32 * wave(0.0684 * at_m.yx));
    vec3 normal = normalize(vec3(0.02 * min(0.15 - 2.0 * view.z, 1.0) * ripple / (1.0 + 6.0 * pixel_m), 1.0));
    vec3 way = reflect(view, normal);
    way.z = max(way.z, 0.01);
    float grazing = 1.0 - way.z;
    float fresnel = 0.16 + 0.7 * grazing * grazing * grazing;
    float glint = max(dot(normal, normalize(u.sun - view)), 0.0);
    return Water((1.0 - fresnel) * DEEP * (0.35 + 0.35 * surface.open_sky + 0.5 * sun) + sun * 0.6 * sun_colour() * smoothstep(0.995, 1.0, glint),
                 way, fresnel);
}
