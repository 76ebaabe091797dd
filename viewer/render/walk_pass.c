#include "viewer/render/walk_pass.h"

#include "common/base/numeric.h"
#include "common/base/text.h"

#include <stdlib.h>

enum { MAX_ROUNDS = 32 }; // of MAX_TURNS in trace.glsl: enough to cross all that the atlas holds

static bool walk(const hg_walker *walker, const char *role, bool has_starts, hg_error *error) {
    hg_draw_to(walker->target, walker->unit, walker->shape, walker->has_depth);
    char *all = hg_format("%s#define %s\n%s", walker->defines, role,
                          has_starts ? "#define HAS_STARTS\n" : "");
    const bool ok = hg_draw_frame(walker->fragment, all, error);
    free(all);
    return ok;
}

/// Counts the pixels whose walk came to its end.
static bool finish(const hg_walker *walker, bool has_starts, GLuint *finished, hg_error *error) {
    GLuint counter = 0;
    glGenQueries(1, &counter);
    glBeginQuery(GL_SAMPLES_PASSED, counter);
    const bool ok = walk(walker, "WALKS", has_starts, error);
    glEndQuery(GL_SAMPLES_PASSED);
    glGetQueryObjectuiv(counter, GL_QUERY_RESULT, finished);
    glDeleteQueries(1, &counter);
    return ok;
}

bool hg_walk_pass_draw(const hg_walker *walker, hg_target *starts, bool has_starts,
                       hg_target *spare, const char *defines, hg_error *error) {
    const hg_texture_shape shape = {GL_RG32F, GL_NEAREST, walker->shape.width,
                                    walker->shape.height};
    for (int round = 1;; round++) {
        GLuint finished = 0;
        if (!finish(walker, has_starts, &finished, error)) {
            return false;
        }
        if (finished >= hg_at(0, shape.height, shape.width) || round == MAX_ROUNDS) {
            return true;
        }
        if (!walk(&(hg_walker){"trace.frag", defines, spare, HG_UNIT_HITS, shape}, "ADVANCES",
                  has_starts, error)) {
            return false;
        }
        // A pass cannot write what it reads, so the two targets change places.
        const hg_target advanced = *spare;
        *spare = *starts;
        *starts = advanced;
        hg_bind_texture(HG_UNIT_STARTS, starts->texture);
        has_starts = true;
    }
}
