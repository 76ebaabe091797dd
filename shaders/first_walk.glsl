// The walk of this pixel's ray. With HAS_STARTS it starts where the tessellated hull was met, or where
// the last round stopped.
uniform Image u_starts;

Walk first_walk(Ray ray) {
#ifdef HAS_STARTS
    return walk_from(ray, nearest_of(u_starts, gl_FragCoord.xy).xy);
#else
    return walk_from(ray, vec2(0.0));
#endif
}
