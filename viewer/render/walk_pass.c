#include "viewer/render/walk_pass.h"

#include "common/base/numeric.h"
#include "common/base/text.h"

#include <stdlib.h>

enum { MAX_ROUNDS = 32 }; // of MAX_TURNS in trace.glsl: enough to cross all that the atlas holds

static bool walk(const char *defines, bool has_starts, bool advances, hg_error *error) {
    char *all = hg_format("%s%s%s", defines, has_starts ? "#define HAS_STARTS\n" : "",
                          advances ? "#define ADVANCES\n" : "");
    const bool ok = hg_draw_screen("screen.vert trace.frag", all, error);
    free(all);
    return ok;
}

/// Counts the pixels whose walk came to its end.
static bool find_hits(const char *defines, bool has_starts, GLuint *finished, hg_error *error) {
    GLuint counter = 0;
    glGenQueries(1, &counter);
    glBeginQuery(GL_SAMPLES_PASSED, counter);
    const bool ok = walk(defines, has_starts, false, error);
    glEndQuery(GL_SAMPLES_PASSED);
    glGetQueryObjectuiv(counter, GL_QUERY_RESULT, finished);
    glDeleteQueries(1, &counter);
    return ok;
}

/// A pass cannot write what it reads, so the two targets change places.
static bool advance_starts(hg_target *starts, bool has_starts, hg_target *hits, hg_error *error) {
    const bool ok = walk("", has_starts, true, error);
    const hg_target advanced = *hits;
    *hits = *starts;
    *starts = advanced;
    hg_bind_texture(HG_UNIT_STARTS, starts->texture);
    return ok;
}

bool hg_walk_pass_draw(hg_target *starts, bool has_starts, hg_target *hits, hg_texture_shape shape,
                       const char *defines, hg_error *error) {
    for (int round = 1;; round++) {
        hg_draw_to(hits, HG_UNIT_HITS, shape, false);
        GLuint finished = 0;
        if (!find_hits(defines, has_starts, &finished, error)) {
            return false;
        }
        if (finished >= hg_at(0, shape.height, shape.width) || round == MAX_ROUNDS) {
            return true;
        }
        if (!advance_starts(starts, has_starts, hits, error)) {
            return false;
        }
        has_starts = true;
    }
}
