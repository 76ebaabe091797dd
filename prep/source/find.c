#include "prep/source/find.h"

#include "common/base/files.h"
#include "common/base/limits.h"
#include "common/base/text.h"
#include "prep/source/extensions.h"
#include "prep/source/geo/gdal.h"

#include <cpl_string.h>
#include <cpl_vsi.h>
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
        hg_ends_with(name, ".zip") ? hg_read_name(name).model : hg_read_folder_name(name);
    free(folder);
    return model;
}

static hg_source *add(const search *s, char *path, const char *label, const char *file) {
    hg_source *source = hg_source_create(path, label, file);
    source->rank = s->rank;
    source->is_remote = strstr(path, "/vsicurl/") != NULL;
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

static bool is_hidden(const char *path) {
    return hg_base_name(path)[0] == '.' || strstr(path, "__MACOSX/");
}

static void add_zip(const search *s, const char *path, const char *label, const char *file) {
    char *root = hg_format(strchr(path, '}') ? "/vsizip/%s" : "/vsizip/{%s}", path);
    char **listing = VSIReadDirRecursive(root);
    hg_text_list members = {0};
    for (int i = 0; listing && listing[i]; i++) {
        if (!hg_ends_with(listing[i], "/") && !is_hidden(listing[i]) &&
            !hg_is_companion_name(listing[i])) {
            hg_text_list_add(&members, listing[i]);
        }
    }
    hg_text_list_sort(&members);
    for (int i = 0; i < members.count; i++) {
        char *member_label = hg_format("%s/%s", label, members.items[i]);
        hg_source *source = add(s, hg_format("%s/%s", root, members.items[i]), member_label, file);
        source->is_named = s->depth == 0 && members.count == 1;
        source->hints.is_ahn |= hg_read_name(hg_base_name(label)).is_ahn;
        free(member_label);
    }
    if (members.count == 0) {
        hg_source *source = add(s, hg_copy_text(path), label, file);
        source->is_named = s->depth == 0;
        hg_source_reject(source, listing ? HG_NOT_ELEVATION : HG_DAMAGED,
                         listing ? "the zip holds no raster"
                                 : "not a readable zip; was the download cut off?");
    }
    hg_text_list_free(&members);
    CSLDestroy(listing);
    free(root);
}

/// Takes over `path`.
static void add_file(const search *s, char *path, const char *label, const char *file) {
    if (hg_ends_with(label, ".zip")) {
        add_zip(s, path, label, file);
        free(path);
        return;
    }
    if (hg_ends_with(label, ".gz")) {
        char *unpacked = hg_format("/vsigzip/%s", path);
        free(path);
        path = unpacked;
    }
    hg_source *source = add(s, path, label, file);
    source->is_named = s->depth == 0;
    if (!source->is_named && hg_is_companion_name(label)) {
        hg_source_reject(source, HG_NOT_ELEVATION, "not an elevation raster");
    }
}

static void add_url(const search *s, const char *url) {
    // The query may hold a key, which must not end up in a message or a sidecar.
    char *label = hg_format("%.*s", (int)strcspn(url, "?#"), url);
    add_file(s, hg_format("/vsicurl/%s", url), label, NULL);
    free(label);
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

// NOLINTNEXTLINE(misc-no-recursion)
static bool add_path(search *s, const char *path, hg_error *error) {
    struct stat status;
    const bool exists = stat(path, &status) == 0;
    const char *problem = exists ? "not a regular file" : strerror(errno);
    if (exists && S_ISDIR(status.st_mode)) {
        return add_folder(s, path, status.st_ino, error);
    }
    if (exists && S_ISREG(status.st_mode)) {
        add_file(s, hg_gdal_local_path(path), path, path);
    } else if (s->depth > 0) {
        hg_source_reject(add(s, hg_copy_text(path), path, path),
                         hg_is_raster_name(path) ? HG_DAMAGED : HG_NOT_ELEVATION, problem);
    } else {
        return HG_FAIL(error, "%s: cannot open: %s", path, problem);
    }
    return true;
}

bool hg_find_sources(const hg_input *inputs, int count, hg_source_list *sources, hg_error *error) {
    for (int i = 0; i < count; i++) {
        search s = {.sources = sources, .stated = inputs[i].model, .rank = i};
        const char *path = inputs[i].path;
        if (hg_is_url(path)) {
            hg_gdal_allow_network();
            add_url(&s, path);
        } else if (hg_starts_with(path, "/vsizip/")) {
            add(&s, hg_copy_text(path), path, NULL)->is_named = true;
        } else if (!add_path(&s, path, error)) {
            return false;
        }
    }
    return true;
}
