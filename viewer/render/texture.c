#include "viewer/render/texture.h"

/// See shaders/image.glsl.
static GLenum kind_for(hg_texture_unit unit) {
    return unit == HG_UNIT_DRAPE ? GL_TEXTURE_2D : GL_TEXTURE_RECTANGLE;
}

void hg_bind_texture(hg_texture_unit unit, GLuint texture) {
    glActiveTexture(GL_TEXTURE0 + unit);
    glBindTexture(kind_for(unit), texture);
}

static GLenum colours_of(GLint format) {
    switch (format) {
    case GL_R8:
    case GL_R16:
        return GL_RED;
    case GL_RGB8:
        return GL_RGB;
    case GL_RGBA32UI:
        return GL_RGBA_INTEGER;
    default:
        return GL_RGBA;
    }
}

static GLenum type_of(GLint format) {
    const GLenum narrow = format == GL_R16 ? GL_UNSIGNED_SHORT : GL_UNSIGNED_BYTE;
    return format == GL_RGBA32UI ? GL_UNSIGNED_INT : narrow;
}

void hg_upload_texture(GLuint *texture, hg_texture_unit unit, hg_texture_shape shape,
                       const void *pixels) {
    if (!*texture) {
        glGenTextures(1, texture);
    }
    hg_bind_texture(unit, *texture);
    glTexImage2D(kind_for(unit), 0, shape.format, shape.width, shape.height, 0,
                 colours_of(shape.format), type_of(shape.format), pixels);
    glTexParameteri(kind_for(unit), GL_TEXTURE_MIN_FILTER, shape.filter);
    glTexParameteri(kind_for(unit), GL_TEXTURE_MAG_FILTER, shape.filter);
    glTexParameteri(kind_for(unit), GL_TEXTURE_WRAP_S, GL_CLAMP_TO_EDGE);
    glTexParameteri(kind_for(unit), GL_TEXTURE_WRAP_T, GL_CLAMP_TO_EDGE);
}

void hg_update_texture(hg_texture_unit unit, int x, int y, hg_texture_shape part,
                       const void *pixels) {
    glActiveTexture(GL_TEXTURE0 + unit);
    glTexSubImage2D(kind_for(unit), 0, x, y, part.width, part.height, colours_of(part.format),
                    type_of(part.format), pixels);
}

static void destroy(hg_target *target) {
    glDeleteFramebuffers(1, &target->framebuffer);
    glDeleteTextures(1, &target->texture);
    glDeleteRenderbuffers(1, &target->depth);
    *target = (hg_target){0};
}

void hg_draw_to(hg_target *target, hg_texture_unit unit, hg_texture_shape shape, bool has_depth) {
    if (target->shape.width != shape.width || target->shape.height != shape.height ||
        (has_depth && !target->depth)) {
        destroy(target);
        target->shape = shape;
        hg_upload_texture(&target->texture, unit, shape, NULL);
        glGenFramebuffers(1, &target->framebuffer);
        glBindFramebuffer(GL_FRAMEBUFFER, target->framebuffer);
        glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_RECTANGLE,
                               target->texture, 0);
        if (has_depth) {
            glGenRenderbuffers(1, &target->depth);
            glBindRenderbuffer(GL_RENDERBUFFER, target->depth);
            glRenderbufferStorage(GL_RENDERBUFFER, GL_DEPTH_COMPONENT32F, shape.width,
                                  shape.height);
            glFramebufferRenderbuffer(GL_FRAMEBUFFER, GL_DEPTH_ATTACHMENT, GL_RENDERBUFFER,
                                      target->depth);
        }
    }
    hg_bind_texture(unit, target->texture);
    glBindFramebuffer(GL_FRAMEBUFFER, target->framebuffer);
    glViewport(0, 0, shape.width, shape.height);
}
