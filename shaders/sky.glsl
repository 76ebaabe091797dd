// Daylight, in linear colour. A low sun is warmer.
vec3 sun_colour() {
    return mix(vec3(2.1, 1.25, 0.66), vec3(1.12, 1.0, 0.82), sqrt(u.sun.z)) * (1.35 - 0.45 * u.sun.z);
}

vec3 haze_colour() {
    return mix(vec3(1.0, 0.84, 0.72), vec3(0.84, 0.90, 0.98), smoothstep(0.0, 0.5, u.sun.z));
}

// Below the horizon lies a calm backdrop, as for a model on a table.
vec3 sky_colour(vec3 way) {
    vec3 far_end = way.z > 0.0 ? vec3(0.10, 0.28, 0.72) : vec3(0.33, 0.41, 0.52);
    float tilt = abs(way.z);
    float glow = max(dot(way, u.sun), 0.0);
    glow *= glow;
    glow *= glow;
    return mix(haze_colour(), far_end, 1.35 * tilt / (tilt + 0.35)) + 0.16 * glow * glow * sun_colour();
}
