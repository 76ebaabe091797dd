#include "prep/write/mesh/obj.h"

#include "common/base/memory.h"
#include "common/base/parallel.h"

#include <math.h>
#include <string.h>

enum { LINES_AT_ONCE = 16384, LONGEST_LINE = 80, DECIMALS = 6 };

typedef struct {
    hg_staged_file *file;
    const hg_mesh *mesh;
} writer;

/// printf would take longer than making the mesh. `digits` is the least number of them.
static char *put_digits(char *at, uint64_t value, int digits) {
    char reversed[24];
    int count = 0;
    while (value > 0 || count < digits) {
        reversed[count++] = (char)('0' + value % 10);
        value /= 10;
    }
    while (count > 0) {
        *at++ = reversed[--count];
    }
    return at;
}

static char *put_coordinate(char *at, float value) {
    const uint64_t millionths = (uint64_t)llround(fabs((double)value) * 1e6);
    if (value < 0 && millionths > 0) {
        *at++ = '-';
    }
    at = put_digits(at, millionths / 1000000, 1);
    if (millionths % 1000000 > 0) {
        *at++ = '.';
        at = put_digits(at, millionths % 1000000, DECIMALS);
        while (at[-1] == '0') {
            at--;
        }
    }
    return at;
}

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
            at = is_vertex ? put_coordinate(at, mesh->positions[line][i])
                           : put_digits(at, mesh->triangles[line - mesh->vertex_count][i] + 1, 1);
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
