#include "prep/cli/found_photos.h"

#include "common/base/files.h"
#include "common/base/log.h"
#include "common/base/memory.h"
#include "common/base/numeric.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

static char *path_of(const hg_source *source) {
    return source->is_packed ? source->path : source->label;
}

/// It has a position and true colours, and is not named as a shaded or derived map. `crs` and
/// `extent` are the map's, or NULL.
static bool is_photo(const hg_source *source, const hg_crs *crs, const hg_box *extent) {
    const char *layer = source->hints.layer;
    if (source->state != HG_NOT_ELEVATION || (layer && strcmp(layer, "a picture") != 0)) {
        return false;
    }
    hg_picture_list list = {0};
    const bool is_one = hg_add_pictures(&list, &(hg_text_list){(char *[]){path_of(source)}, 1},
                                        NULL, crs, &(hg_error){0}) &&
                        list.items->colouring.bands[0] != list.items->colouring.bands[1] &&
                        (!extent || hg_boxes_overlap(list.items->box, *extent));
    hg_picture_list_free(&list);
    return is_one;
}

/// False when there is none, or nothing else.
static bool take_named_photos(const hg_source_list *sources, hg_prep_options *options,
                              hg_text_list *paths) {
    const int before = options->input_count;
    for (int i = 0; i < sources->count && options->input_count > 1; i++) {
        const hg_source *source = sources->items[i];
        int at = 0;
        while (at < options->input_count && strcmp(options->inputs[at].path, source->label) != 0) {
            at++;
        }
        if (at < options->input_count && is_photo(source, NULL, NULL)) {
            hg_text_list_add(paths, source->label);
            options->input_count--;
            memmove(&options->inputs[at], &options->inputs[at + 1],
                    (size_t)(options->input_count - at) * sizeof *options->inputs);
        }
    }
    return options->input_count < before;
}

typedef struct {
    char *path;
    int date; ///< INT_MAX for that of the heights
} dated_photo;

static int newest_first(const void *first, const void *second) {
    const dated_photo *a = first;
    const dated_photo *b = second;
    return a->date != b->date ? (a->date < b->date) - (a->date > b->date)
                              : strcmp(a->path, b->path);
}

/// The photo of the survey's own date lies on top, and then the newest.
static void sort_photos(const hg_job *job, hg_text_list *paths) {
    const hg_source_list *heights = hg_catalog_main(&job->catalog);
    int survey_date = 0; // the newest, as that lies over the others
    for (int i = 0; i < heights->count; i++) {
        survey_date = hg_max(survey_date, hg_read_date(heights->items[i]->label));
    }
    dated_photo *photos = hg_alloc((size_t)paths->count, sizeof *photos);
    for (int i = 0; i < paths->count; i++) {
        const int date = hg_read_date(paths->items[i]);
        photos[i] = (dated_photo){paths->items[i], date == survey_date ? INT_MAX : date};
    }
    qsort(photos, (size_t)paths->count, sizeof *photos, newest_first);
    for (int i = 0; i < paths->count; i++) {
        paths->items[i] = photos[i].path;
    }
    free(photos);
}

bool hg_open_job_with_photos(hg_prep_options *options, hg_job *job, hg_error *error) {
    bool ok = hg_job_open(options, job, error);
    if (!options->finds_photos) {
        return ok;
    }
    hg_text_list paths = {0};
    while (!ok && take_named_photos(&job->catalog.all, options, &paths)) {
        hg_job_close(job);
        ok = hg_job_open(options, job, error);
    }
    for (int i = 0; ok && i < job->catalog.all.count; i++) {
        const hg_source *source = job->catalog.all.items[i];
        if (is_photo(source, job->placement.crs, &job->placement.extent)) {
            hg_text_list_add(&paths, path_of(source));
        }
    }
    if (ok && paths.count > 0 && job->kind != HG_CHANGE) {
        sort_photos(job, &paths);
        hg_note("photo: %s%s", hg_base_name(paths.items[0]), paths.count > 1 ? " and others" : "");
        ok = hg_add_pictures(&job->pictures, &paths, NULL, job->placement.crs, error);
    } else if (ok && !options->uses_cache) {
        hg_note("--find-photos found no photo to use");
    }
    hg_text_list_free(&paths);
    return ok;
}
