#include "prep/source/file_stamp.h"

#include "common/base/memory.h"
#include "common/base/system.h"
#include "prep/source/handles.h"
#include "prep/source/pack/mounts.h"

#include <cpl_string.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

enum { SMALL_BYTES = 16 << 20, BUFFER_BYTES = 1 << 16, MAX_NESTED_VRTS = 8 };

/// Adds the real file that holds this one, unless that is the source's own, which comes first.
static void add_file(hg_text_list *files, const char *path) {
    char *holder = hg_holder_of(path);
    if (files->count == 0 || strcmp(holder, files->items[0]) != 0) {
        hg_text_list_add(files, holder);
    }
    free(holder);
}

// NOLINTNEXTLINE(misc-no-recursion): bounded by MAX_NESTED_VRTS
static void list_files(GDALDatasetH dataset, int depth, hg_text_list *files) {
    char **names = GDALGetFileList(dataset);
    for (int i = 0; names && names[i]; i++) {
        const bool nests = i > 0 && depth < MAX_NESTED_VRTS && hg_ends_with(names[i], ".vrt");
        GDALDatasetH inner = nests ? GDALOpenEx(names[i], GDAL_OF_RASTER, NULL, NULL, NULL) : NULL;
        if (inner) {
            list_files(inner, depth + 1, files);
            GDALClose(inner);
        } else if (depth > 0 || i > 0) {
            add_file(files, names[i]);
        }
    }
    CSLDestroy(names);
}

static hg_stamp stamp_content(hg_stamp stamp, const char *path) {
    uint8_t buffer[BUFFER_BYTES];
    VSILFILE *file = VSIFOpenL(path, "rb");
    for (size_t size = sizeof buffer; file && size == sizeof buffer;) {
        size = VSIFReadL(buffer, 1, sizeof buffer, file);
        stamp = hg_stamp_bytes(stamp, buffer, size);
    }
    if (file) {
        VSIFCloseL(file);
    }
    return stamp;
}

/// An archive is read once, however many of its members ask.
static hg_stamp stamp_archive(const char *path) {
    typedef struct {
        char *path;
        hg_stamp stamp;
    } known_archive;
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    static known_archive *known;
    static int count;
    pthread_mutex_lock(&lock);
    int i = 0;
    while (i < count && strcmp(known[i].path, path) != 0) {
        i++;
    }
    if (i == count) {
        HG_APPEND(known, count, ((known_archive){hg_copy_text(path), stamp_content(1, path)}));
    }
    const hg_stamp stamp = known[i].stamp;
    pthread_mutex_unlock(&lock);
    return stamp;
}

static hg_stamp stamp_list(const hg_text_list *files, const hg_source *source) {
    hg_stamp by_time = 1;
    double bytes = 0;
    for (int i = 0; i < files->count; i++) {
        VSIStatBufL found;
        struct stat local;
        if (VSIStatL(files->items[i], &found) != 0) {
            continue;
        }
        const int64_t facts[] = {found.st_size, stat(files->items[i], &local) == 0
                                                    ? hg_modified_ns(&local)
                                                    : found.st_mtime};
        by_time = HG_STAMP(by_time, facts);
        bytes += (double)found.st_size;
    }
    const bool is_small = bytes <= SMALL_BYTES && !source->is_remote;
    hg_stamp by_content = 1;
    for (int i = 0; is_small && i < files->count; i++) {
        by_content = i == 0 && source->is_packed ? stamp_archive(files->items[i])
                                                 : stamp_content(by_content, files->items[i]);
    }
    return is_small ? by_content : by_time;
}

static void list_companions(const hg_source *source, hg_text_list *files) {
    hg_handle handle;
    if (source->text_grid) {
        hg_text_list paths = {0};
        hg_text_grid_list_companions(source->text_grid, &paths);
        for (int i = 0; i < paths.count; i++) {
            add_file(files, paths.items[i]);
        }
        hg_text_list_free(&paths);
    } else if (!hg_has_own_samples(source) && hg_borrow_handle(source, &handle)) {
        list_files(handle.dataset, 0, files);
        hg_return_handle(&handle);
    }
}

hg_stamp hg_stamp_files(hg_source *source) {
    if (source->files_stamp) {
        return source->files_stamp;
    }
    hg_text_list files = {0};
    add_file(&files, source->path);
    const hg_heightmap *map = &source->heightmap;
    if (map->mask_path) {
        char *mask = hg_mounted_path(map->mask_path);
        add_file(&files, mask);
        free(mask);
    }
    if (!source->is_remote) {
        list_companions(source, &files);
    }
    json_object *sidecar = hg_sidecar_to_json(&map->sidecar);
    source->files_stamp = hg_stamp_text(stamp_list(&files, source), hg_json_line(sidecar));
    json_object_put(sidecar);
    hg_text_list_free(&files);
    return source->files_stamp;
}
