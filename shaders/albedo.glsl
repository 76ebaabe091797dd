// The colour of the ground before it is lit, in linear light.
uniform Image u_ramp;
uniform sampler2D u_drape;

const float RAMP_SIZE = 256.0;
const vec3 LUMA = vec3(0.21, 0.72, 0.07);

vec3 to_linear(vec3 srgb) {
    return srgb * srgb;
}

float hash(vec2 point) {
    vec2 mixed = fract(point * vec2(0.1031, 0.0973));
    mixed += dot(mixed, mixed.yx + 33.33);
    return fract(mixed.x * mixed.y * 17.0);
}

// Value noise from -0.5 to 0.5.
float noise(vec2 point) {
    vec2 cell = floor(point);
    vec4 corners = vec4(hash(cell), hash(cell + vec2(1, 0)), hash(cell + vec2(0, 1)), hash(cell + 1.0));
    return blend(corners, smoothstep(0.0, 1.0, point - cell)) - 0.5;
}

// As hg_ramp_position in common/format/ramp.c.
float ramp_position(float metres) {
    vec2 parts = clamp((metres - u.ramp_span.xy) / (u.ramp_span.yz - u.ramp_span.xy), 0.0, 1.0);
    return mix(parts.y, parts.x, u.ramp_span.w);
}

vec3 ramp_colour(float position) {
    return to_linear(texel_of(u_ramp, ivec2(clamp(position, 0.0, 1.0) * (RAMP_SIZE - 1.0) + 0.5, 0)).rgb);
}

vec4 drape_at(vec2 point, float pixel_m) {
    return textureLod(u_drape, u.drape_corner + point * u.drape_per_cell, log2(max(pixel_m * u.drape_px_per_m, 1.0)));
}

vec3 albedo_at(vec2 point, float metres, float pixel_m) {
    float position = ramp_position(metres);
#ifdef WITH_NOISE
    vec2 place = on_pattern(point);
    position += u.noise * 0.2 * (noise(place / 48.0) + 0.6 * noise(place / 17.0) + 0.35 * noise(place / 5.0));
#endif
#ifdef WITH_DRAPE
    vec4 drape = drape_at(point, pixel_m);
    // A repeated texture covers the ground, and leaves what stands on it to the ramp.
    float cover = drape.a * (1.0 - smoothstep(u.drape_top_m, u.drape_top_m + 1.0, metres));
    return mix(ramp_colour(position), to_linear(drape.rgb), cover);
#else
    return ramp_colour(position);
#endif
}
