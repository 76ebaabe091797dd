#include "prep/source/net/download.h"

#include "common/base/files.h"
#include "common/base/limits.h"
#include "common/base/log.h"
#include "common/base/memory.h"
#include "common/base/parallel.h"
#include "common/base/progress.h"
#include "common/base/staged_file.h"
#include "common/raster/grid.h"
#include "prep/source/net/wcs.h"

#include <dirent.h>
#include <stdlib.h>
#include <string.h>

enum { CONNECTIONS = 3 };

static const char *const coverages[] = {"dsm_05m", "dtm_05m"};

/// By their south-west corners, in metres.
struct corner {
    int west, south;
};

typedef struct {
    struct corner *items;
    int count;
} square_list;

typedef struct {
    hg_square square;
    char *path;
    bool is_missing;
    hg_square_result result;
} item;

typedef struct {
    item *items; ///< surface and terrain of each square, in turn
    int count;
} item_list;

static char *cache_folder(hg_error *error) {
    const char *cache = getenv("XDG_CACHE_HOME");
    const char *home = getenv("HOME");
    if (cache && *cache) {
        return hg_format("%s/hoogte", cache);
    }
    if (home && *home) {
        return hg_format("%s/.cache/hoogte", home);
    }
    hg_set_error(error, HG_EXIT_FAILED, "no place for downloads; set XDG_CACHE_HOME");
    return NULL;
}

static bool refuse_size(double km2, int max_km2, hg_error *error) {
    if (km2 > HG_MAX_OUTPUTS) {
        return HG_FAIL(error,
                       "the area needs at least %.0f square kilometres; the limit is %d, and "
                       "--max-download lifts it to %d at most",
                       km2, max_km2, HG_MAX_OUTPUTS);
    }
    return HG_FAIL(error,
                   "the area needs %.0f square kilometres, at about 14 MB each; the limit is %d, "
                   "and --max-download %.0f lifts it",
                   km2, max_km2, km2);
}

static int compare_corners(const void *first, const void *second) {
    const struct corner *a = first;
    const struct corner *b = second;
    if (a->south != b->south) {
        return a->south > b->south ? -1 : 1;
    }
    return (a->west > b->west) - (a->west < b->west);
}

static void drop_repeats(square_list *list) {
    int kept = 0;
    if (list->count > 1) {
        qsort(list->items, (size_t)list->count, sizeof *list->items, compare_corners);
    }
    for (int i = 0; i < list->count; i++) {
        if (kept == 0 || compare_corners(&list->items[kept - 1], &list->items[i]) != 0) {
            list->items[kept++] = list->items[i];
        }
    }
    list->count = kept;
}

/// Returns how many there are. Past HG_MAX_OUTPUTS it stops, with what it has counted so far.
static double list_squares(const hg_box *boxes, int count, square_list *list) {
    const hg_lattice squares = {0, 0, HG_SQUARE_M, HG_SQUARE_M};
    for (int i = 0; i < count; i++) {
        const hg_box box = boxes[i];
        hg_rect rect = {0};
        if (!hg_lattice_cover(squares, box, &rect)) {
            return fmax(HG_MAX_OUTPUTS + 1,
                        (box.xmax - box.xmin) / HG_SQUARE_M * (box.ymax - box.ymin) / HG_SQUARE_M);
        }
        if (hg_rect_cells(rect) > HG_MAX_OUTPUTS) {
            return (double)hg_rect_cells(rect);
        }
        for (int j = 0; j < rect.width * rect.height; j++) {
            const struct corner corner = {(rect.x + j % rect.width) * HG_SQUARE_M,
                                          -(rect.y + j / rect.width + 1) * HG_SQUARE_M};
            HG_APPEND(list->items, list->count, corner);
        }
        if (list->count > 2 * HG_MAX_OUTPUTS || i == count - 1) {
            drop_repeats(list);
            if (list->count > HG_MAX_OUTPUTS) {
                break;
            }
        }
    }
    return list->count;
}

/// No more squares than this can be in the cache, which shows without a look at each.
static int count_cached(const char *folder) {
    size_t files = 0;
    DIR *listing = opendir(folder);
    if (listing) {
        while (readdir(listing)) {
            files++;
        }
        closedir(listing);
    }
    return (int)(files / HG_COUNT(coverages));
}

static bool list_items(const hg_box *boxes, int count, int max_km2, const char *folder,
                       item_list *list, hg_error *error) {
    square_list squares = {0};
    const double km2 = list_squares(boxes, count, &squares);
    const bool ok = km2 <= hg_min(HG_MAX_OUTPUTS, max_km2 + count_cached(folder)) ||
                    refuse_size(km2, max_km2, error);
    for (int i = 0; ok && i < 2 * squares.count; i++) {
        const hg_square square = {coverages[i % 2], squares.items[i / 2].west,
                                  squares.items[i / 2].south};
        HG_APPEND(list->items, list->count, ((item){.square = square}));
    }
    free(squares.items);
    return ok;
}

/// An empty file that says the service has nothing there, so that a second run need not ask.
static char *outside_note(const item *it) {
    return hg_format("%s.outside", it->path);
}

/// Returns the number of squares that lack a model.
static int look_in_cache(const char *folder, item_list *list) {
    int missing = 0;
    for (int i = 0; i < list->count; i++) {
        item *it = &list->items[i];
        it->path = hg_format("%s/ahn_%s_%d_%d.tif", folder, it->square.coverage, it->square.west,
                             it->square.south);
        char *note = outside_note(it);
        const bool is_cached = hg_file_exists(it->path) && hg_square_is_sound(it->square, it->path);
        it->result.is_outside = !is_cached && hg_file_exists(note);
        it->is_missing = !is_cached && !it->result.is_outside;
        missing += i % 2 == 1 && (it->is_missing || list->items[i - 1].is_missing);
        free(note);
    }
    return missing;
}

static bool fetch_item(void *context, int index, hg_error *error) {
    item *it = &((const item_list *)context)->items[index];
    const bool ok = !it->is_missing || hg_fetch_square(it->square, it->path, &it->result, error);
    hg_progress_advance(it->is_missing);
    return ok;
}

static bool fetch_missing(item_list *list, int missing, const char *folder, hg_error *error) {
    hg_note("downloading %d square kilometre%s of AHN to %s", missing, missing == 1 ? "" : "s",
            folder);
    const int threads = hg_thread_count();
    hg_set_thread_count(CONNECTIONS);
    hg_progress_start("downloading", 2.0 * missing);
    const bool ok =
        hg_make_folders(folder, error) && hg_parallel_for(list->count, fetch_item, list, error);
    hg_progress_finish();
    hg_set_thread_count(threads);
    return ok;
}

static bool collect_paths(const item_list *list, hg_downloads *paths, hg_error *error) {
    const char *reason = "";
    for (int i = 0; i < list->count; i++) {
        const item *it = &list->items[i];
        if (!it->result.is_outside) {
            hg_text_list_add(i % 2 ? &paths->terrain : &paths->surface, it->path);
        } else if (it->is_missing) {
            reason = it->result.reason;
        }
    }
    if (paths->surface.count == 0 || paths->terrain.count == 0) {
        return HG_FAIL(error,
                       "the area lies outside the extent of AHN, which covers the Netherlands in "
                       "EPSG:28992; for other coordinates use --area-crs%s%s",
                       *reason ? ". The service says: " : "", reason);
    }
    bool ok = true;
    for (int i = 0; ok && i < list->count; i++) {
        char *note = outside_note(&list->items[i]);
        ok = !list->items[i].is_missing || !list->items[i].result.is_outside ||
             hg_write_file(note, "", 0, error);
        free(note);
    }
    return ok;
}

bool hg_download(const hg_box *boxes, int count, int max_km2, hg_downloads *paths,
                 hg_error *error) {
    *paths = (hg_downloads){0};
    item_list list = {0};
    char *folder = cache_folder(error);
    bool ok = folder && list_items(boxes, count, max_km2, folder, &list, error);
    const int missing = ok ? look_in_cache(folder, &list) : 0;
    ok = ok && (missing <= max_km2 || refuse_size(missing, max_km2, error)) &&
         (missing == 0 || fetch_missing(&list, missing, folder, error)) &&
         collect_paths(&list, paths, error);
    for (int i = 0; i < list.count; i++) {
        free(list.items[i].path);
    }
    free(list.items);
    free(folder);
    return ok;
}

void hg_downloads_free(hg_downloads *paths) {
    hg_text_list_free(&paths->surface);
    hg_text_list_free(&paths->terrain);
}
