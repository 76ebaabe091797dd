#include "prep/write/mesh/obj.h"

#include "common/base/memory.h"
#include "common/base/parallel.h"
#include "prep/write/mesh/digits.h"

#include <string.h>

enum { LINES_AT_ONCE = 16384, LONGEST_LINE = 80 };

typedef struct {
    hg_staged_file *file;
    const hg_mesh *mesh;
} writer;

/// Vertices and faces count as one run of lines.
static void *make_lines(void *context, int index, hg_error *error) {
    (void)error;
    const hg_mesh *mesh = ((const writer *)context)->mesh;
    char *text = hg_alloc(LINES_AT_ONCE, LONGEST_LINE);
    char *at = text;
    const size_t first = (size_t)index * LINES_AT_ONCE;
    for (size_t line = first;
         line < first + LINES_AT_ONCE && line < mesh->vertex_count + mesh->triangle_count; line++) {
        const bool is_vertex = line < mesh->vertex_count;
        *at++ = is_vertex ? 'v' : 'f';
        for (int i = 0; i < 3; i++) {
            *at++ = ' ';
            at = is_vertex ? hg_put_coordinate(at, mesh->positions[line][i])
                           : hg_put_whole(at, mesh->triangles[line - mesh->vertex_count][i] + 1);
        }
        *at++ = '\n';
    }
    *at = '\0';
    return text;
}

static bool write_lines(void *context, int index, void *text, hg_error *error) {
    (void)index;
    const writer *w = context;
    hg_stage_write(w->file, text, strlen(text));
    return hg_stage_check(w->file, error);
}

bool hg_write_obj(hg_staged_file *file, const hg_mesh *mesh, const char *comment, hg_error *error) {
    const char *const head[] = {"# ", comment, "\no heightmap\ns off\n"};
    for (size_t i = 0; i < HG_COUNT(head); i++) {
        hg_stage_write(file, head[i], strlen(head[i]));
    }
    writer w = {file, mesh};
    return hg_parallel_ordered(
        (int)((mesh->vertex_count + mesh->triangle_count) / LINES_AT_ONCE + 1), make_lines,
        write_lines, &w, error);
}
