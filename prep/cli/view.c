#include "prep/cli/view.h"

#include "common/base/files.h"
#include "common/base/limits.h"
#include "common/base/memory.h"
#include "common/base/programs.h"
#include "common/base/system.h"
#include "common/base/values.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define LIMIT_VARIABLE "HOOGTE_VIEW_CACHE_GB"
#define USUAL_LIMIT_GB 10
enum { NAME_DIGITS = 16, LONGEST_NAME = 80, OPEN_FOLDERS = 8, BLOCK_BYTES = 512 };

static bool read_limit(double *limit_gb, hg_error *error) {
    const char *text = getenv(LIMIT_VARIABLE);
    *limit_gb = USUAL_LIMIT_GB;
    if (text && *text && !hg_parse_number(text, 0, HG_MAX_COORDINATE, limit_gb, error)) {
        hg_prefix_error(error, LIMIT_VARIABLE);
        return false;
    }
    return true;
}

static bool shapes_the_map(const char *argument) {
    static const char *const others[] = {"--view", "--cache",   "--json", "--quiet",
                                         "-q",     "--verbose", "-v",     "--"};
    for (size_t i = 0; i < HG_COUNT(others); i++) {
        if (strcmp(argument, others[i]) == 0) {
            return false;
        }
    }
    return true;
}

/// The name only has to keep calls apart: as with --resume, the stamps say whether a map is
/// current.
char *hg_view_folder(int argc, char *const *argv, hg_error *error) {
    char *cache = read_limit(&(double){0}, error) ? hg_cache_folder(error) : NULL;
    hg_stamp stamp = 0;
    for (int i = 1; cache && i < argc; i++) {
        char *file = realpath(argv[i], NULL);
        stamp = shapes_the_map(argv[i]) ? hg_stamp_text(stamp, file ? file : argv[i]) : stamp;
        free(file);
    }
    char *folder = cache ? hg_format("%s/views/%0*" PRIx64, cache, NAME_DIGITS, stamp) : NULL;
    free(cache);
    return folder;
}

char *hg_view_path(const char *folder, const hg_prep_options *options) {
    char *file = options->input_count > 0 ? realpath(options->inputs[0].path, NULL) : NULL;
    const char *name = file ? hg_base_name(file) : "";
    const size_t length = strcspn(name, ".{}");
    const bool is_usable = length > 0 && length <= LONGEST_NAME;
    char *path = hg_format("%s/%.*s%s", folder, is_usable ? (int)length : LONGEST_NAME,
                           is_usable ? name : "map", options->writes_pyramid ? "" : ".png");
    free(file);
    return path;
}

typedef struct {
    char *path;
    int64_t used_ns;
} view;

static double counted_bytes; // nftw passes no context

static int count_file(const char *path, const struct stat *status, int kind, struct FTW *place) {
    (void)path, (void)place;
    counted_bytes += kind == FTW_NS ? 0 : (double)status->st_blocks * BLOCK_BYTES;
    return 0;
}

static int remove_file(const char *path, const struct stat *status, int kind, struct FTW *place) {
    (void)status, (void)kind, (void)place;
    remove(path);
    return 0;
}

static int newest_first(const void *a, const void *b) {
    return (((const view *)a)->used_ns < ((const view *)b)->used_ns) -
           (((const view *)a)->used_ns > ((const view *)b)->used_ns);
}

/// Only the folders that hg_view_folder names.
static view *list_views(const char *parent, size_t *count) {
    view *views = NULL;
    DIR *listing = opendir(parent);
    const int folder = listing ? dirfd(listing) : -1;
    for (const struct dirent *entry = folder >= 0 ? readdir(listing) : NULL; entry;
         entry = readdir(listing)) {
        struct stat status;
        if (strlen(entry->d_name) == NAME_DIGITS &&
            strspn(entry->d_name, "0123456789abcdef") == NAME_DIGITS &&
            fstatat(folder, entry->d_name, &status, AT_SYMLINK_NOFOLLOW) == 0 &&
            S_ISDIR(status.st_mode)) {
            HG_APPEND(views, *count,
                      ((view){hg_format("%s/%s", parent, entry->d_name), hg_modified_ns(&status)}));
        }
    }
    if (listing) {
        closedir(listing);
    }
    if (views) {
        qsort(views, *count, sizeof *views, newest_first);
    }
    return views;
}

void hg_trim_views(const char *folder) {
    double limit_gb = 0;
    read_limit(&limit_gb, &(hg_error){0});
    utimensat(AT_FDCWD, folder, NULL, 0);
    char *parent = hg_folder_of(folder);
    size_t count = 0;
    view *views = list_views(parent, &count);
    counted_bytes = 0;
    for (size_t i = 0; i < count; i++) {
        nftw(views[i].path, count_file, OPEN_FOLDERS, FTW_PHYS);
        if (counted_bytes > limit_gb * 1e9 && strcmp(views[i].path, folder) != 0) {
            nftw(views[i].path, remove_file, OPEN_FOLDERS, FTW_PHYS | FTW_DEPTH);
        }
        free(views[i].path);
    }
    free(views);
    free(parent);
}

bool hg_become_viewer(const char *path, hg_error *error) {
    char *viewer = hg_sibling_program("hoogte-viewer");
    fflush(NULL);
    execlp(viewer, viewer, "--", path, (char *)NULL);
    hg_set_error(error, HG_EXIT_FAILED, "%s: cannot start: %s; the map is %s", viewer,
                 strerror(errno), path);
    free(viewer);
    return false;
}
