// Daylight, in linear colour. A low sun is warmer.
vec3 sun_colour() {
    return mix(vec3(1.30, 0.80, 0.46), vec3(1.02, 0.93, 0.78), smoothstep(0.0, 0.6, u_sun.z));
}

vec3 haze_colour() {
    return mix(vec3(0.86, 0.76, 0.70), vec3(0.76, 0.82, 0.88), smoothstep(0.0, 0.5, u_sun.z));
}

// Below the horizon lies a calm backdrop, as for a model on a table.
vec3 sky_colour(vec3 way) {
    vec3 far_end = way.z > 0.0 ? vec3(0.16, 0.34, 0.70) : vec3(0.36, 0.44, 0.55);
    float tilt = abs(way.z);
    float glow = max(dot(way, u_sun), 0.0);
    glow *= glow;
    glow *= glow;
    return mix(haze_colour(), far_end, 1.35 * tilt / (tilt + 0.35)) + 0.16 * glow * glow * sun_colour();
}
