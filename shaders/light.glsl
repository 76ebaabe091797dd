// Blinn-Phong under a sun that casts shadows, and a sky that is partly hidden.
uniform Image u_shadows; // the sample below which a point is in shadow

float sunlit(Place place, Surface surface) {
    // A step away from a wall, its own zigzag casts no shadow on it.
    float shadow_z = u.top * filtered(u_shadows, place.texel + 1.5 * surface.wall * surface.normal.xy);
    float softness = u.cell_m.x * place.tile.cell * (u.sun.z + 2.0 * surface.wall + 0.05);
#ifdef WITH_MODEL
    softness += 3.0 * surface.foliage; // leaves lie under the hull that casts the shadow
#endif
    return smoothstep(-softness, 0.0, max(place.point.z, 0.0) - shadow_z);
}

float highlight_of(Surface surface, vec3 view) {
    float highlight = max(dot(surface.normal, normalize(u.sun - view)), 0.0);
    for (int i = 0; i < 5; i++) {
        highlight *= highlight;
    }
    return highlight;
}

vec3 light(Surface surface, vec3 view, float sun) {
    float facing = max(dot(surface.normal, u.sun), 0.0);
    // Blue from the sky above, and warm from the sunlit town below and across.
    vec3 ambient = mix(vec3(0.74, 0.60, 0.50), vec3(0.25, 0.32, 0.46), 0.6 + 0.4 * surface.normal.z);
    return surface.albedo * ambient * (0.2 + surface.open_sky * surface.open_sky) +
           sun * facing * sun_colour() * (surface.albedo * (0.75 + 0.25 * surface.open_sky) + surface.gloss * highlight_of(surface, view));
}
