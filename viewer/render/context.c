#include "viewer/render/context.h"

#include "viewer/render/program.h"

#include <stdlib.h>
#include <string.h>

static bool has_no_screen(const char *driver) {
    return strcmp(driver, "offscreen") == 0 || strcmp(driver, "dummy") == 0 ||
           strcmp(driver, "evdev") == 0;
}

static GLADapiproc find_function(const char *name) {
    GLADapiproc function = NULL;
    void *address = SDL_GL_GetProcAddress(name);
    memcpy(&function, &address, sizeof function); // ISO C has no cast for this
    return function;
}

static bool create(const char *driver, hg_context_request request, hg_context *context) {
    if (SDL_VideoInit(driver) != 0 ||
        (request.is_visible && has_no_screen(SDL_GetCurrentVideoDriver()))) {
        return false;
    }
    SDL_GL_SetAttribute(SDL_GL_CONTEXT_PROFILE_MASK, SDL_GL_CONTEXT_PROFILE_CORE);
    SDL_GL_SetAttribute(SDL_GL_CONTEXT_FLAGS, SDL_GL_CONTEXT_FORWARD_COMPATIBLE_FLAG);
    SDL_GL_SetAttribute(SDL_GL_DEPTH_SIZE, 0);
    const Uint32 flags =
        request.is_visible ? SDL_WINDOW_RESIZABLE | SDL_WINDOW_ALLOW_HIGHDPI : SDL_WINDOW_HIDDEN;
    context->window =
        SDL_CreateWindow("Hoogte", SDL_WINDOWPOS_CENTERED, SDL_WINDOWPOS_CENTERED,
                         request.is_visible ? request.width_px : 16,
                         request.is_visible ? request.height_px : 16, SDL_WINDOW_OPENGL | flags);
    static const int versions[][2] = {{4, 1}, {3, 3}};
    for (int i = 0; context->window && !context->gl && i < 2; i++) {
        SDL_GL_SetAttribute(SDL_GL_CONTEXT_MAJOR_VERSION, versions[i][0]);
        SDL_GL_SetAttribute(SDL_GL_CONTEXT_MINOR_VERSION, versions[i][1]);
        context->gl = SDL_GL_CreateContext(context->window);
    }
    return context->gl != NULL;
}

static bool explain_failure(hg_context_request request, hg_error *error) {
    const char *driver = SDL_GetCurrentVideoDriver();
    if (request.is_visible && (!driver || has_no_screen(driver))) {
        return HG_FAIL(error,
                       "no display to open a window on; --screenshot and --html work without one");
    }
    return HG_FAIL(error,
                   "OpenGL 4.1 core is not available, nor 3.3 for --renderer trace (%s); --html "
                   "works without OpenGL",
                   SDL_GetError());
}

bool hg_context_open(hg_context_request request, hg_context *context, hg_error *error) {
    *context = (hg_context){0};
    SDL_SetHint(SDL_HINT_NO_SIGNAL_HANDLERS, "1");
    SDL_SetHint(SDL_HINT_VIDEO_ALLOW_SCREENSAVER, "1");
    SDL_SetHint(SDL_HINT_VIDEO_X11_NET_WM_BYPASS_COMPOSITOR, "0");
    if (!request.is_visible && !getenv("SDL_VIDEODRIVER") &&
        !create("offscreen", request, context)) {
        hg_context_close(context); // a hidden window on the display may still do
    }
    if (!context->gl && !create(NULL, request, context)) {
        return explain_failure(request, error);
    }
    const int version = gladLoadGL(find_function);
    if (version < GLAD_MAKE_VERSION(3, 3)) {
        return explain_failure(request, error);
    }
    context->renderer_name = (const char *)glGetString(GL_RENDERER);
    context->has_tessellation = version >= GLAD_MAKE_VERSION(4, 1);
    context->is_software =
        strstr(context->renderer_name, "llvmpipe") || strstr(context->renderer_name, "softpipe");
    glGetIntegerv(GL_MAX_TEXTURE_SIZE, &context->max_texture_side);
    glPixelStorei(GL_UNPACK_ALIGNMENT, 1);
    glPixelStorei(GL_PACK_ALIGNMENT, 1);
    return context->has_tessellation || !request.needs_tessellation_for ||
           HG_FAIL(error,
                   "the %s renderer needs OpenGL 4.1, and %s offers %d.%d; --renderer trace draws "
                   "the same picture with 3.3",
                   request.needs_tessellation_for, context->renderer_name,
                   GLAD_VERSION_MAJOR(version), GLAD_VERSION_MINOR(version));
}

void hg_context_close(hg_context *context) {
    hg_forget_programs();
    if (context->gl) {
        SDL_GL_DeleteContext(context->gl);
    }
    if (context->window) {
        SDL_DestroyWindow(context->window);
    }
    SDL_VideoQuit();
    *context = (hg_context){0};
}

bool hg_check_gl(const char *activity, hg_error *error) {
    const GLenum code = glGetError();
    if (code == GL_OUT_OF_MEMORY || code == GL_INVALID_FRAMEBUFFER_OPERATION) {
        return HG_FAIL(error, "the GPU has no memory for %s; try a smaller map or --size",
                       activity);
    }
    return code == GL_NO_ERROR || HG_FAIL(error, "OpenGL error 0x%04X in %s", code, activity);
}
