// The aerial photo in linear light, and how much of a point it covers.
uniform Image u_photos;

const float PHOTO_SCALE = 2.0; // as in viewer/terrain/photo_plane.h
const float PHOTO_GAIN = 1.15; // a photo has the sky's shade in it already

vec4 photo_at(Tile tile, vec2 point, float pixel_m) {
#if defined(WITH_TILE_PHOTOS)
    vec4 photo = blend_of(u_photos, PHOTO_SCALE * (tile.slot * TILE + clamp(in_tile(tile, point), 0.25, TILE - 0.25)));
#elif defined(WITH_PHOTO)
    vec4 photo = drape_at(point, pixel_m);
#else
    vec4 photo = vec4(0.0);
#endif
    return vec4(PHOTO_GAIN * to_linear(photo.rgb), photo.a);
}

// A crown keeps its own light and shade, and takes the photo's hue.
vec3 tinted(vec3 leaves, vec4 photo) {
    vec3 hue = (photo.rgb + 0.004) / (dot(photo.rgb, LUMA) + 0.004);
    return mix(leaves, hue * mix(dot(leaves, LUMA), dot(photo.rgb, LUMA), 0.35), 0.7 * photo.a);
}
