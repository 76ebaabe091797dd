#include "prep/source/pack/walk.h"

#include "common/base/files.h"
#include "common/base/memory.h"
#include "prep/source/pack/archive.h"
#include "prep/source/pack/mounts.h"
#include "prep/source/pack/scratch.h"

#include <stdlib.h>
#include <string.h>

enum { COPY_BYTES = 256 << 10 };

typedef struct {
    const hg_visitor *visitor;
    hg_allowance allowance;
    int depth;
    hg_error error;
} walk;

static void walk_file(walk *w, hg_found_file file);

/// An archive is read back and forth. Reading a stream to its end also tests its checksum.
static bool copy_to_scratch(walk *w, const hg_found_file *file) {
    VSILFILE *stream = hg_stream_open(file->path, &w->error);
    if (!stream) {
        return false;
    }
    char *buffer = hg_alloc(COPY_BYTES, 1);
    hg_content content = {.start = hg_scratch_reserve(0), .holder = w->allowance.holder};
    bool ok = true;
    for (size_t count = COPY_BYTES; ok && count == COPY_BYTES; content.size += count) {
        ok = hg_stream_read(stream, buffer, COPY_BYTES, &count, &w->error) &&
             (!file->is_sequential || hg_allow_bytes(&w->allowance, count, &w->error)) &&
             hg_append_unpacked(&w->allowance, buffer, count, &w->error);
    }
    free(buffer);
    VSIFCloseL(stream);
    if (ok) {
        hg_mount(file->name, content);
    }
    return ok;
}

/// a.asc for a.asc.gz, so that a.prj lies beside it.
static char *name_inside(const char *name) {
    const char *base = hg_base_name(name);
    const char *dot = strrchr(base, '.');
    const bool has_suffix = dot && (hg_ends_with(dot, ".gz") || hg_ends_with(dot, ".bz2") ||
                                    hg_ends_with(dot, ".xz") || hg_ends_with(dot, ".zst"));
    const int length = has_suffix ? (int)(dot - base) : (int)strlen(base);
    char *beside = hg_format("%.*s", (int)(base - name) + length, name);
    if (has_suffix && !hg_is_name_taken(beside)) {
        return beside;
    }
    free(beside);
    return hg_format("%s/%.*s", name, length, base);
}

// NOLINTNEXTLINE(misc-no-recursion): bounded by HG_MAX_PACKING_DEPTH
static bool walk_compressed(walk *w, hg_found_file file, hg_packing packing) {
    char *name = name_inside(file.name);
    bool ok = true;
    if (packing == HG_GZIP) {
        char *stream = hg_format("/vsigzip/%s", file.path);
        hg_mount(name,
                 (hg_content){stream, .limit = w->allowance.limit, .holder = w->allowance.holder});
        free(stream);
        file.bytes = file.bytes ? file.bytes : hg_stream_size(file.path);
    } else {
        ok = hg_mount_decompressed(file.path, name, &w->allowance, &w->error);
    }
    if (ok) {
        char *path = hg_mounted_path(name);
        file.path = path;
        file.name = name;
        file.is_packed = true;
        file.is_sequential = packing == HG_GZIP;
        file.is_deflated = false;
        walk_file(w, file);
        free(path);
    }
    free(name);
    return ok;
}

// NOLINTNEXTLINE(misc-no-recursion)
static bool walk_archive(walk *w, hg_found_file file, hg_packing packing) {
    hg_members members = {0};
    const bool ok =
        (!(file.is_sequential || file.is_deflated) || copy_to_scratch(w, &file)) &&
        hg_mount_archive(file.path, file.label, packing, &w->allowance, &members, &w->error);
    for (int i = 0; ok && i < members.names.count && !w->allowance.is_exceeded; i++) {
        char *label = hg_format("%s/%s", file.label, members.names.items[i]);
        char *path = hg_mounted_path(label);
        walk_file(w, (hg_found_file){path, label, label, file.label, .is_packed = true,
                                     .is_deflated = members.are_deflated});
        free(path);
        free(label);
    }
    hg_text_list_free(&members.names);
    return ok;
}

// NOLINTNEXTLINE(misc-no-recursion)
static void walk_file(walk *w, hg_found_file file) {
    const hg_visitor *visitor = w->visitor;
    hg_head head;
    const bool is_wanted = visitor->wants_head(visitor->context, &file);
    bool ok = !is_wanted || hg_read_head(file.path, &head, &w->error);
    file.head = is_wanted && ok ? &head : NULL;
    const hg_packing packing = file.head ? hg_packing_of(&head) : HG_NOT_PACKED;
    if (packing != HG_NOT_PACKED) {
        if (w->depth == 0) {
            w->allowance = hg_allowance_for(file.path, w->allowance.is_remote);
        }
        const bool is_one_file = packing == HG_GZIP || packing == HG_COMPRESSED;
        ok = hg_allow_depth(&w->allowance, ++w->depth, &w->error) &&
             (is_one_file ? walk_compressed(w, file, packing) : walk_archive(w, file, packing));
        w->depth--;
    }
    // A limit is that of the outermost file, which is then the one to blame.
    const bool has_problem = w->allowance.is_exceeded ? w->depth == 0 : !ok;
    if (has_problem || packing == HG_NOT_PACKED) {
        file.problem = has_problem ? w->error.message : NULL;
        visitor->visit(visitor->context, &file);
    }
}

void hg_walk_file(const char *path, const char *label, bool is_remote, const hg_visitor *visitor) {
    walk w = {visitor, {.is_remote = is_remote}};
    walk_file(&w, (hg_found_file){path, label, label});
}
