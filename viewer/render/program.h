// Shader programs. A sampler's name decides its texture unit, so a pass binds no more than it
// makes.
#pragma once

#include "common/base/error.h"

#include <glad/gl.h>
#include <stddef.h>

typedef enum {
    HG_UNIT_HEIGHTS,
    HG_UNIT_CELLS, ///< the heights again, without a filter
    HG_UNIT_PYRAMID,
    HG_UNIT_MASK,
    HG_UNIT_TRAITS,
    HG_UNIT_SHADOWS,
    HG_UNIT_RAMP,
    HG_UNIT_DRAPE,
    HG_UNIT_HULL,
    HG_UNIT_HITS,
    HG_UNIT_SOURCE,
    HG_UNIT_COUNT,
} hg_texture_unit;

/// `stages` are names in shaders/ between spaces. `defines` goes before each source. Does nothing
/// when `*program` is there already, so that a pass can build it at its first use.
bool hg_use_program(GLuint *program, const char *stages, const char *defines, hg_error *error);

/// Runs the fragment shader on the whole viewport.
void hg_draw_screen(void);
