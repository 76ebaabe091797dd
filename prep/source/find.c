#include "prep/source/find.h"

#include "common/base/files.h"
#include "common/base/limits.h"
#include "common/base/text.h"
#include "common/format/heightmap.h"
#include "common/format/pyramid.h"
#include "prep/source/extensions.h"
#include "prep/source/geo/gdal.h"
#include "prep/source/pack/mounts.h"
#include "prep/source/pack/walk.h"
#include "prep/source/refusal.h"

#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

typedef struct {
    hg_source_list *sources;
    hg_model stated;
    int rank;
    ino_t folders[HG_MAX_FOLDER_DEPTH]; ///< the way down, to notice links that loop
    int depth;
} search;

static hg_model model_by_folder(const char *label) {
    char *folder = hg_folder_of(label);
    const char *name = hg_base_name(folder);
    const hg_model model =
        hg_is_archive_name(name) ? hg_read_name(name).model : hg_read_folder_name(name);
    free(folder);
    return model;
}

static hg_source *add(const search *s, char *path, const char *label, const char *file) {
    hg_source *source = hg_source_create(path, label, file);
    source->rank = s->rank;
    source->is_remote = hg_is_url(label) || strstr(path, "/vsicurl/");
    source->is_stated = s->stated != HG_MODEL_UNKNOWN;
    if (source->hints.model == HG_MODEL_UNKNOWN || source->hints.model == HG_MODEL_DEM) {
        const hg_model by_folder = model_by_folder(label);
        source->hints.model = by_folder != HG_MODEL_UNKNOWN ? by_folder : source->hints.model;
    }
    if (source->is_stated) {
        // In a folder that holds both models, --dsm still means the surface alone.
        const bool is_other =
            s->stated != source->hints.model &&
            (source->hints.model == HG_MODEL_SURFACE || source->hints.model == HG_MODEL_TERRAIN);
        if (is_other && s->depth > 0) {
            hg_source_reject(source, HG_PASSED_OVER, "named as the other model");
        }
        source->hints.model = s->stated;
    }
    hg_source_list_add(s->sources, source);
    return source;
}

/// One file on the disk or on a server, which may hold many.
typedef struct {
    const search *search;
    const char *label, *file;
} outer_file;

static bool is_named(const outer_file *outer, const hg_found_file *found) {
    return outer->search->depth == 0 && !found->archive;
}

static bool wants_head(void *context, const hg_found_file *found) {
    const outer_file *outer = context;
    // On a server, each look is a request, and these are made one by one.
    const bool is_trusted = !outer->file && found->archive && hg_is_tiff_name(found->name);
    return !is_trusted && !hg_is_packed_format_name(found->name) &&
           (is_named(outer, found) || !hg_is_companion_name(found->name));
}

static void visit(void *context, const hg_found_file *found) {
    const outer_file *outer = context;
    // GDAL fetches a TIFF best by itself. Others may have companions on the server.
    const bool is_mounted = !outer->file && found->head && !hg_is_tiff(found->head);
    char *path = is_mounted ? hg_mounted_path(found->name) : hg_copy_text(found->path);
    hg_source *source = add(outer->search, path, found->label, outer->file);
    source->short_label = source->label + (hg_base_name(outer->label) - outer->label);
    source->is_named = is_named(outer, found);
    source->is_packed = found->is_packed;
    source->is_gzip_stream = found->is_sequential;
    source->bytes = found->bytes;
    if (found->archive) {
        source->hints.is_ahn |= hg_read_name(hg_base_name(found->archive)).is_ahn ||
                                hg_read_name(hg_base_name(outer->label)).is_ahn;
    }
    if (source->state != HG_USABLE) {
        return;
    }
    if (found->problem) {
        hg_refuse_unreadable(source, found->problem);
    } else {
        hg_recognize(source, found->head);
    }
}

/// To name an archive is to name its only raster, or else the file that best shows that it has
/// none.
static void name_member(const outer_file *outer, int first) {
    const hg_source_list *sources = outer->search->sources;
    hg_source *candidate = NULL;
    int candidates = 0;
    const hg_source *telling = NULL;
    for (int i = first; i < sources->count; i++) {
        hg_source *source = sources->items[i];
        if (source->is_named) {
            return;
        }
        if (source->state == HG_USABLE || source->state == HG_DAMAGED) {
            candidate = source;
            candidates++;
        }
        telling = hg_more_telling(telling, source);
    }
    for (int i = first; candidates == 0 && i < sources->count; i++) {
        candidate = sources->items[i] == telling ? sources->items[i] : candidate;
    }
    if (!candidate) {
        candidate = add(outer->search, hg_copy_text(outer->label), outer->label, outer->file);
        hg_source_reject(candidate, HG_NOT_ELEVATION, "the archive holds no raster");
    }
    candidate->is_named = candidates <= 1;
}

static void add_file(const search *s, const char *path, const char *label, const char *file) {
    outer_file outer = {s, label, file};
    const int first = s->sources->count;
    hg_walk_file(path, label, !file, &(hg_visitor){wants_head, visit, &outer});
    if (s->depth == 0) {
        name_member(&outer, first);
    }
}

static void add_url(const search *s, const char *url) {
    // The query may hold a key, which must not end up in a message or a sidecar.
    const int length = (int)strcspn(url, "?#");
    char *label = hg_format("%.*s", length, url);
    if (hg_is_name_taken(label)) { // by an address that differs in its query alone
        hg_append_text(&label, " (input %d)", s->rank + 1);
    }
    char *path = hg_format("/vsicurl/%s", url);
    char *folder = hg_folder_of(label);
    hg_mount(label, (hg_content){path});
    hg_mount_server_folder(folder, url + length);
    add_file(s, path, label, NULL);
    free(folder);
    free(path);
    free(label);
}

static void add_gdal_path(const search *s, const char *path) {
    hg_source *source = add(s, hg_copy_text(path), path, NULL);
    source->is_named = true;
    hg_head head;
    hg_error ignored; // it comes up again on opening
    hg_recognize(source, hg_read_head(path, &head, &ignored) ? &head : NULL);
}

static bool add_path(search *s, const char *path, hg_error *error);

// NOLINTNEXTLINE(misc-no-recursion): bounded by HG_MAX_FOLDER_DEPTH
static bool add_folder(search *s, const char *path, ino_t inode, hg_error *error) {
    for (int i = 0; i < s->depth; i++) {
        if (s->folders[i] == inode) {
            return true;
        }
    }
    if (s->depth == HG_MAX_FOLDER_DEPTH) {
        return HG_FAIL(error, "%s: folders nest past the limit of %d", path, HG_MAX_FOLDER_DEPTH);
    }
    DIR *folder = opendir(path);
    if (!folder) {
        const char *reason = strerror(errno);
        if (s->depth > 0) {
            hg_source_reject(add(s, hg_copy_text(path), path, path), HG_PASSED_OVER, reason);
        }
        return s->depth > 0 || HG_FAIL(error, "%s: cannot read the folder: %s", path, reason);
    }
    hg_text_list names = {0};
    for (const struct dirent *entry = readdir(folder); entry; entry = readdir(folder)) {
        if (entry->d_name[0] != '.') {
            hg_text_list_add(&names, entry->d_name);
        }
    }
    closedir(folder);
    hg_text_list_sort(&names);
    s->folders[s->depth++] = inode;
    bool ok = true;
    for (int i = 0; ok && i < names.count; i++) {
        char *child = hg_format("%s%s%s", path, hg_ends_with(path, "/") ? "" : "/", names.items[i]);
        ok = add_path(s, child, error);
        free(child);
    }
    s->depth--;
    hg_text_list_free(&names);
    return ok;
}

static bool is_in_place(const hg_pyramid *pyramid, hg_tile tile, const char *file,
                        hg_error *error) {
    hg_heightmap map = {0};
    const bool ok =
        hg_heightmap_find(file, &map, error) && hg_check_tile(pyramid, tile, &map.sidecar, error);
    hg_heightmap_free(&map);
    return ok;
}

/// Its tiles of full detail, as if each was named, so that none can go missing. One that lies in a
/// folder is an earlier result, and no input.
// NOLINTNEXTLINE(misc-no-recursion)
static bool add_pyramid(search *s, const char *path, hg_error *error) {
    if (s->depth > 0) {
        hg_source_reject(add(s, hg_copy_text(path), path, path), HG_PASSED_OVER,
                         "a pyramid; name it to read it");
        return true;
    }
    hg_pyramid pyramid;
    bool ok = hg_pyramid_open(path, &pyramid, error);
    const hg_rect tiles = hg_level_tiles(&pyramid, 0);
    for (int i = 0; ok && i < tiles.width * tiles.height; i++) {
        const hg_tile tile = {0, i % tiles.width, i / tiles.width};
        char *file = hg_tile_path(&pyramid, tile);
        ok = !hg_pyramid_has(&pyramid, tile) ||
             (add_path(s, file, error) && is_in_place(&pyramid, tile, file, error));
        free(file);
    }
    hg_pyramid_free(&pyramid);
    return ok;
}

// NOLINTNEXTLINE(misc-no-recursion)
static bool add_path(search *s, const char *path, hg_error *error) {
    if (hg_is_pyramid(path)) {
        return add_pyramid(s, path, error);
    }
    struct stat status;
    const bool exists = stat(path, &status) == 0;
    const char *problem = exists ? "not a regular file" : strerror(errno);
    if (exists && S_ISDIR(status.st_mode)) {
        return add_folder(s, path, status.st_ino, error);
    }
    if (exists && S_ISREG(status.st_mode)) {
        char *local = hg_gdal_local_path(path);
        add_file(s, local, path, path);
        free(local);
    } else if (s->depth > 0) {
        hg_source_reject(add(s, hg_copy_text(path), path, path),
                         hg_is_raster_name(path) ? HG_DAMAGED : HG_NOT_ELEVATION, problem);
    } else {
        return HG_FAIL(error, "%s: cannot open: %s", path, problem);
    }
    return true;
}

bool hg_find_sources(const hg_input *inputs, int count, hg_source_list *sources, hg_error *error) {
    hg_mounts_start();
    for (int i = 0; i < count; i++) {
        search s = {.sources = sources, .stated = inputs[i].model, .rank = i};
        const char *path = inputs[i].path;
        if (hg_is_url(path)) {
            hg_gdal_allow_network();
            add_url(&s, path);
        } else if (hg_starts_with(path, "/vsizip/")) {
            add_gdal_path(&s, path);
        } else if (!add_path(&s, path, error)) {
            return false;
        }
    }
    return true;
}
