#include "prep/cli/clashes.h"

#include "common/base/files.h"
#include "common/base/memory.h"
#include "common/format/pyramid.h"
#include "prep/cli/paths.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

typedef struct {
    uint64_t device, inode;
} file_id;

typedef struct {
    file_id *ids;
    int count;
} file_set;

static bool identify(const char *path, file_id *id) {
    struct stat status;
    const bool exists = path && stat(path, &status) == 0;
    *id = exists ? (file_id){status.st_dev, status.st_ino} : (file_id){0};
    return exists;
}

static int compare_ids(const void *a, const void *b) {
    return memcmp(a, b, sizeof(file_id));
}

static void add_file(file_set *set, const char *path) {
    file_id id;
    if (identify(path, &id)) {
        HG_APPEND(set->ids, set->count, id);
    }
}

static void sort_files(const file_set *set) {
    if (set->count > 1) {
        qsort(set->ids, (size_t)set->count, sizeof *set->ids, compare_ids);
    }
}

/// Of a sorted set.
static bool has_file(const file_set *set, const char *path) {
    file_id id;
    return set->count > 0 && identify(path, &id) &&
           bsearch(&id, set->ids, (size_t)set->count, sizeof id, compare_ids);
}

/// Earlier results that merely lie in an input folder may be replaced; elevation data may not.
static void add_sources(file_set *set, const hg_source_list *sources) {
    for (int i = 0; i < sources->count; i++) {
        const hg_source *source = sources->items[i];
        const bool is_data = source->state == HG_PASSED_OVER && !source->heightmap.has_sidecar;
        if (source->state == HG_USABLE || source->is_named || is_data) {
            add_file(set, source->file);
            add_file(set, source->heightmap.label_paths[HG_MASK_IMAGE]);
            add_file(set, source->heightmap.label_paths[HG_CLASS_IMAGE]);
        }
        for (int j = 0; j < source->parts.count; j++) {
            add_file(set, source->parts.items[j]);
        }
    }
}

static file_set collect_inputs(const hg_job *job) {
    file_set set = {0};
    add_sources(&set, &job->catalog.all);
    add_sources(&set, &job->earlier.catalog.all);
    for (int i = 0; i < job->pictures.count; i++) {
        add_file(&set, job->pictures.items[i].source->file);
    }
    add_file(&set, job->options->areas);
    add_file(&set, job->options->clip);
    sort_files(&set);
    return set;
}

static hg_text_list collect_outputs(const hg_job *job, const hg_target_list *targets) {
    static const char *const suffixes[] = {"", HG_SIDECAR_SUFFIX, HG_MASK_SUFFIX, HG_CLASSES_SUFFIX,
                                           HG_PHOTO_SUFFIX};
    hg_text_list paths = {0};
    for (int i = 0; i < targets->count; i++) {
        for (size_t j = 0; !job->options->writes_pyramid && j < HG_COUNT(suffixes); j++) {
            HG_APPEND(paths.items, paths.count,
                      hg_format("%s%s", targets->items[i].path, suffixes[j]));
        }
        if (targets->items[i].preview) {
            hg_text_list_add(&paths, targets->items[i].preview);
        }
    }
    if (job->options->tile) {
        HG_APPEND(paths.items, paths.count, hg_path_for_index(job->options->output));
    }
    hg_text_list_sort(&paths);
    return paths;
}

static bool refuse_double(const char *path, hg_error *error) {
    return HG_MISUSE(error, "%s: two outputs would get this name", path);
}

/// Input in a pyramid's folder could be replaced, and would be hidden by its index.
static bool check_pyramid_folders(const hg_job *job, const hg_target_list *targets,
                                  hg_error *error) {
    file_set taken = {0};
    for (int i = 0; i < job->catalog.all.count; i++) {
        const hg_source *source = job->catalog.all.items[i];
        char *folder =
            source->file && source->state == HG_USABLE ? hg_folder_of(source->file) : NULL;
        add_file(&taken, folder);
        free(folder);
    }
    for (int i = 0; i < job->options->input_count; i++) {
        add_file(&taken, job->options->inputs[i].path);
    }
    sort_files(&taken);
    bool ok = true;
    for (int i = 0; ok && i < targets->count; i++) {
        const char *path = targets->items[i].path;
        ok = !has_file(&taken, path);
        for (int level = 0; ok && level < HG_MAX_PYRAMID_LEVELS; level++) {
            char *folder = hg_format("%s/%d", path, level);
            ok = !has_file(&taken, folder);
            free(folder);
        }
        if (!ok) {
            hg_set_error(error, HG_EXIT_USAGE,
                         "%s: this folder holds input; give the pyramid one of its own", path);
        }
    }
    free(taken.ids);
    return ok;
}

bool hg_check_clashes(const hg_job *job, const hg_target_list *targets, hg_error *error) {
    const hg_prep_options *options = job->options;
    if (options->preview && hg_same_file(options->output, options->preview)) {
        return refuse_double(options->preview, error);
    }
    const file_set inputs = collect_inputs(job);
    hg_text_list outputs = collect_outputs(job, targets);
    bool ok = !options->writes_pyramid || check_pyramid_folders(job, targets, error);
    for (int i = 0; ok && i < outputs.count; i++) {
        const char *path = outputs.items[i];
        if (has_file(&inputs, path)) {
            ok = HG_MISUSE(error, "%s: this output is also an input; choose another name", path);
        } else if (i > 0 && strcmp(path, outputs.items[i - 1]) == 0) {
            ok = refuse_double(path, error);
        }
    }
    hg_text_list_free(&outputs);
    free(inputs.ids);
    return ok;
}
