// The mean of 4 x 4 texels of traits.frag, which is the period of its pattern.
uniform sampler2D u_source;
out vec4 o_traits;

void main() {
    vec2 texel = 1.0 / vec2(textureSize(u_source, 0));
    vec2 corner = (gl_FragCoord.xy + 0.5) * texel;
    o_traits = 0.25 * (textureLod(u_source, corner + texel, 0.0) + textureLod(u_source, corner - texel, 0.0) +
                       textureLod(u_source, corner + vec2(texel.x, -texel.y), 0.0) +
                       textureLod(u_source, corner - vec2(texel.x, -texel.y), 0.0));
}
