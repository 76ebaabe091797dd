// A ray through one cell of the bilinear surface. The hit's value is the sample there.
const int CELLS_AT_ONCE = 4; // close to the surface, the maxima seldom help

Crossing cross_cell(Leg leg, float t) {
    vec3 direction = leg.direction;
    // The bilinear cell around this corner of the map's cells.
    vec2 corner = floor(leg.nudged + 0.5 + min(t, leg.end) * direction.xy);
    vec4 corners = corners_of(u_heights, leg.tile.slot * SLOT + APRON + corner);
    vec2 exits = (corner - 0.5 + leg.ahead - leg.origin.xy) * leg.pace.xy;
    float leave = min(max(min(exits.x, exits.y), t * 1.000001), leg.end);

    // The ray's height over the surface is a run^2 + b run + c, with run counted from t.
    vec2 at = leg.origin.xy + 0.5 - corner + t * direction.xy;
    vec4 z = corners * u.top;
    float twist = z.x - z.y - z.z + z.w;
    vec2 slope = z.yz - z.x + twist * at.yx;
    float a = -twist * direction.x * direction.y;
    float b = direction.z - dot(slope, direction.xy);
    float c = leg.origin.z + t * direction.z - (z.x + (z.y - z.x) * at.x + slope.y * at.y);
    float discriminant = b * b - 4.0 * a * c;
    float divisor = sqrt(max(discriminant, 0.0)) - b;
    float run = c > 0.0 ? 2.0 * c / divisor : 0.0;
    bool meets = t < leg.end && (c <= 0.0 || (discriminant >= 0.0 && divisor > 0.0 && t + run <= leave));
    return Crossing(meets, t + run, leave, vec2(blend(corners, clamp(at + run * direction.xy, 0.0, 1.0)), 0.0));
}

Hit hit_from(Ray ray, float t, vec2 value) {
    return surface_hit(t, ray.origin.xy + t * ray.direction.xy, value.x);
}
