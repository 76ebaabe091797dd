#include "prep/source/file_stamp.h"

#include "common/base/files.h"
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
enum { SAMPLES = 5, SAMPLE_BYTES = 4096 };

typedef struct {
    char *path;
    char **names; ///< sorted
    int count;
} folder;

/// Adds the real file that holds this one, unless that is the source's own, which comes first.
static void add_file(hg_text_list *files, const char *path) {
    char *holder = hg_holder_of(path);
    if (files->count == 0 || strcmp(holder, files->items[0]) != 0) {
        hg_text_list_add(files, holder);
    }
    free(holder);
}

static int compare_names(const void *a, const void *b) {
    return strcmp(*(char *const *)a, *(char *const *)b);
}

/// True when nothing else in its folder starts with its stem. `listed` keeps the last folder.
static bool lies_alone(const char *path, folder *listed) {
    char *parent = hg_folder_of(path);
    if (!listed->path || strcmp(listed->path, parent) != 0) {
        CSLDestroy(listed->names);
        listed->names = VSIReadDir(parent);
        listed->count = CSLCount(listed->names);
        if (listed->names) {
            qsort(listed->names, (size_t)listed->count, sizeof(char *), compare_names);
        }
    }
    free(listed->path);
    listed->path = parent;
    const char *name = hg_base_name(path);
    const size_t stem = (size_t)(strrchr(name, '.') - name) + 1;
    char **at = listed->names ? bsearch(&name, listed->names, (size_t)listed->count, sizeof(char *),
                                        compare_names)
                              : NULL;
    return at && (at == listed->names || strncmp(at[-1], name, stem) != 0) &&
           (!at[1] || strncmp(at[1], name, stem) != 0);
}

/// A VRT may have thousands of members, and opening them all would take longer than a crop. So the
/// common kinds, whose companions share their stem, are opened only when there is such a file.
static bool may_have_more_files(const char *path, folder *listed) {
    static const char *const common[] = {".tif", ".tiff", ".asc", ".xyz"};
    for (size_t i = 0; i < HG_COUNT(common); i++) {
        if (hg_ends_with(path, common[i])) {
            return !strstr(path, "://") && !lies_alone(path, listed);
        }
    }
    return !strstr(path, "://") || hg_ends_with(path, ".vrt");
}

/// All but the dataset's own, which comes first.
// NOLINTNEXTLINE(misc-no-recursion): bounded by MAX_NESTED_VRTS
static void list_files(GDALDatasetH dataset, int depth, hg_text_list *files) {
    const bool has_members =
        depth <= MAX_NESTED_VRTS &&
        strcmp(GDALGetDriverShortName(GDALGetDatasetDriver(dataset)), "VRT") == 0;
    char **names = GDALGetFileList(dataset);
    folder listed = {0};
    for (int i = 1; names && names[0] && names[i]; i++) {
        add_file(files, names[i]);
        GDALDatasetH member = has_members && may_have_more_files(names[i], &listed)
                                  ? GDALOpenEx(names[i], GDAL_OF_RASTER, NULL, NULL, NULL)
                                  : NULL;
        if (member) {
            list_files(member, depth + 1, files);
            GDALClose(member);
        }
    }
    CSLDestroy(listed.names);
    free(listed.path);
    CSLDestroy(names);
}

/// Evenly spread, from the first byte to the last.
static hg_stamp stamp_samples(hg_stamp stamp, const char *path, int64_t size) {
    uint8_t buffer[SAMPLE_BYTES];
    const int64_t last = size > SAMPLE_BYTES ? size - SAMPLE_BYTES : 0;
    hg_error ignored;
    FILE *file = hg_open_file(path, &ignored);
    for (int i = 0; file && i < SAMPLES && fseeko(file, last * i / (SAMPLES - 1), SEEK_SET) == 0;
         i++) {
        stamp = hg_stamp_bytes(stamp, buffer, fread(buffer, 1, sizeof buffer, file));
    }
    if (file) {
        fclose(file);
    }
    return stamp;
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
        const bool is_local = stat(files->items[i], &local) == 0;
        const int64_t facts[] = {found.st_size, is_local ? hg_modified_ns(&local) : found.st_mtime};
        by_time = HG_STAMP(by_time, facts);
        by_time = is_local ? stamp_samples(by_time, files->items[i], found.st_size) : by_time;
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
    for (hg_label_image kind = HG_MASK_IMAGE; kind <= HG_CLASS_IMAGE; kind++) {
        if (map->label_paths[kind]) {
            char *labels = hg_mounted_path(map->label_paths[kind]);
            add_file(&files, labels);
            free(labels);
        }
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
