// Textures, and targets to draw into.
#pragma once

#include "viewer/render/program.h"

typedef struct {
    GLint format; ///< sized, such as GL_R16
    GLint filter;
    int width, height;
} hg_texture_shape;

/// Makes `*texture` if it is 0, fills it, and leaves it bound to the unit. `pixels` may be NULL.
void hg_upload_texture(GLuint *texture, hg_texture_unit unit, hg_texture_shape shape,
                       const void *pixels);
void hg_bind_texture(hg_texture_unit unit, GLuint texture);

/// Replaces a part of the texture that is bound to the unit.
void hg_update_texture(hg_texture_unit unit, int x, int y, hg_texture_shape part,
                       const void *pixels);

/// All zero until its first use.
typedef struct {
    GLuint framebuffer, texture, depth;
    hg_texture_shape shape;
} hg_target;

/// Makes the target or changes its size as needed, binds its texture to the unit, and draws to
/// all of it from here on.
void hg_draw_to(hg_target *target, hg_texture_unit unit, hg_texture_shape shape, bool has_depth);
