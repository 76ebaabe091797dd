// Images without mipmaps, addressed in texels. On the desktop they are rectangle textures, which a
// software renderer reads in half the instructions, and texel_of samples: texelFetch is slower.
#ifdef GL_ES
#define Image sampler2D
#define texel_of(image, texel) texelFetch(image, texel, 0)
#define nearest_of(image, point) texelFetch(image, ivec2(point), 0)
#define size_of(image) vec2(textureSize(image, 0))
#define blend_of(image, point) textureLod(image, (point) / size_of(image), 0.0)
#define Words highp usampler2D
#define words_of(image, texel) texelFetch(image, ivec2(texel), 0)
#else
#define Image sampler2DRect
#define texel_of(image, texel) texture(image, vec2(texel) + 0.5)
#define nearest_of(image, point) texture(image, point)
#define size_of(image) vec2(textureSize(image))
#define blend_of(image, point) texture(image, point)
#define Words usampler2DRect
#define words_of(image, texel) texelFetch(image, ivec2(texel))
#endif

// Mesa's software renderer compiles a second copy of a fragment shader that covers every pixel.
// One that might discard starts in half the time.
#define COMPILE_ONCE if (gl_FragCoord.x < 0.0) discard
