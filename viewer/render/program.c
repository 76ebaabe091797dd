#include "viewer/render/program.h"

#include "common/base/memory.h"
#include "common/base/text.h"
#include "viewer/render/shader_source.h"
#include "viewer/terrain/planes.h"

#include <stdlib.h>
#include <string.h>

// Like all state of OpenGL, these belong to the one context that is open.
static hg_text_list recipes;
static GLuint *programs; ///< by recipe

static bool is_relayed;

static GLenum type_of(const char *name) {
    if (hg_ends_with(name, ".tesc") || hg_ends_with(name, ".tese")) {
        return hg_ends_with(name, ".tesc") ? GL_TESS_CONTROL_SHADER : GL_TESS_EVALUATION_SHADER;
    }
    return hg_ends_with(name, ".vert") ? GL_VERTEX_SHADER : GL_FRAGMENT_SHADER;
}

static bool attach(GLuint program, const char *name, const char *defines, hg_error *error) {
    const char *version = GLAD_GL_VERSION_4_1 ? "#version 410 core\n" : "#version 330 core\n";
    char *source = hg_shader_source(name);
    const GLuint shader = glCreateShader(type_of(name));
    glShaderSource(shader, 3, (const char *const[]){version, defines, source}, NULL);
    glCompileShader(shader);
    free(source);
    GLint is_compiled = 0;
    char log[1024] = "";
    glGetShaderiv(shader, GL_COMPILE_STATUS, &is_compiled);
    glGetShaderInfoLog(shader, sizeof log, NULL, log);
    glAttachShader(program, shader);
    glDeleteShader(shader);
    return is_compiled || HG_FAIL(error, "the OpenGL driver refuses the shader %s: %s", name, log);
}

static bool link(GLuint program, const char *stages, hg_error *error) {
    glLinkProgram(program);
    GLint is_linked = 0;
    char log[1024] = "";
    glGetProgramiv(program, GL_LINK_STATUS, &is_linked);
    glGetProgramInfoLog(program, sizeof log, NULL, log);
    return is_linked || HG_FAIL(error, "the OpenGL driver cannot link %s: %s", stages, log);
}

static GLuint build(const char *stages, const char *defines, hg_error *error) {
    static const char *const samplers[HG_UNIT_FIRST_PLANE] = {"u_pages",  "u_ramp", "u_drape",
                                                              "u_starts", "u_hits", "u_source"};
    const GLuint program = glCreateProgram();
    bool ok = true;
    for (const char *at = stages; ok && *at; at += strspn(at, " ")) {
        char *name = hg_format("%.*s", (int)strcspn(at, " "), at);
        ok = attach(program, name, defines, error);
        at += strlen(name);
        free(name);
    }
    if (!ok || !link(program, stages, error)) {
        return 0;
    }
    glUseProgram(program);
    for (int unit = 0; unit < HG_UNIT_FIRST_PLANE + (int)HG_PLANE_COUNT; unit++) {
        const int plane = unit - HG_UNIT_FIRST_PLANE;
        const char *name = plane < 0 ? samplers[unit] : hg_planes[plane].sampler;
        glUniform1i(glGetUniformLocation(program, name), unit);
    }
    return program;
}

GLuint hg_use_program(const char *stages, const char *defines, hg_error *error) {
    char *recipe = hg_format("%s\n%s", stages, defines);
    int index = 0;
    while (index < recipes.count && strcmp(recipes.items[index], recipe) != 0) {
        index++;
    }
    const GLuint program = index < recipes.count ? programs[index] : build(stages, defines, error);
    if (program && index == recipes.count) {
        HG_APPEND(programs, index, program);
        hg_text_list_add(&recipes, recipe);
    }
    free(recipe);
    glUseProgram(program);
    return program;
}

bool hg_draw_screen(const char *stages, const char *defines, hg_error *error) {
    if (!hg_use_program(stages, defines, error)) {
        return false;
    }
    glDrawArrays(GL_TRIANGLES, 0, 3);
    return true;
}

bool hg_draw_frame(const char *fragment, const char *defines, hg_error *error) {
    char *stages = hg_format("%s %s", is_relayed ? "relay.vert" : "screen.vert", fragment);
    char *all = hg_format("%s%s", defines, is_relayed ? "#define GETS_FRAME\n" : "");
    const bool ok = hg_draw_screen(stages, all, error);
    free(all);
    free(stages);
    return ok;
}

void hg_relay_uniforms(bool is_software) {
    is_relayed = is_software;
}

void hg_forget_programs(void) {
    hg_text_list_free(&recipes);
    free(programs);
    programs = NULL;
}
