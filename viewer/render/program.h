// Shader programs. A sampler's name decides its texture unit, so a pass binds no more than it
// makes.
#pragma once

#include "common/base/error.h"

#include <glad/gl.h>
#include <stddef.h>

typedef enum {
    HG_UNIT_PAGES,
    HG_UNIT_RAMP,
    HG_UNIT_DRAPE,
    HG_UNIT_STARTS, ///< of the walks
    HG_UNIT_HITS,
    HG_UNIT_SOURCE,
    HG_UNIT_FIRST_PLANE, ///< and then one for each hg_plane
} hg_texture_unit;

/// `stages` are names in shaders/ between spaces. `defines` goes before each source. A program is
/// built at its first use, and kept. 0 on failure.
GLuint hg_use_program(const char *stages, const char *defines, hg_error *error);

/// Runs a program that starts with screen.vert on the whole viewport.
bool hg_draw_screen(const char *stages, const char *defines, hg_error *error);

/// Likewise a fragment shader that includes frame.glsl.
bool hg_draw_frame(const char *fragment, const char *defines, hg_error *error);

/// See shaders/relay.vert.
void hg_relay_uniforms(bool is_software);

/// For when the context closes.
void hg_forget_programs(void);
