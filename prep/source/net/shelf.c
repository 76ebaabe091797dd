#include "prep/source/net/shelf.h"

#include "common/base/files.h"
#include "common/base/staged_file.h"
#include "prep/source/net/safe_name.h"
#include "prep/source/net/squares.h"

#include <dirent.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>

#define PART_MARK "_part"
#define NOTE_SUFFIX ".tif.outside"
enum { NOTE_LIFE_S = 7 * 24 * 3600 };

char *hg_stem_of_file(const char *prefix, const char *name) {
    const char *base = hg_base_name(name);
    const char *dot = strrchr(base, '.');
    const bool has_extension = hg_ends_with(base, ".tif") || hg_ends_with(base, ".tiff");
    char *own = hg_format("%.*s", has_extension ? (int)(dot - base) : (int)strlen(base), base);
    char *rest = hg_format("%.*s%s", (int)(base - name), name, base + strlen(own));
    char *safe = hg_safe_name(own);
    char *stem = hg_format("%s%s/%s", prefix, hg_letters_for(rest).text, safe);
    free(safe);
    free(rest);
    free(own);
    return stem;
}

char *hg_stem_of_square(const char *prefix, const char *name, hg_box box) {
    char *safe = hg_safe_name(name);
    char *stem = hg_format("%s%s_%.12g_%.12g", prefix, safe, box.xmin, box.ymin);
    free(safe);
    return stem;
}

char *hg_part_path(const char *stem, hg_rect part) {
    return hg_is_whole_square(part)
               ? hg_format("%s.tif", stem)
               : hg_format("%s.parts/%s" PART_MARK "-%d-%d-%d-%d.tif", stem, hg_base_name(stem),
                           part.x, part.y, part.width, part.height);
}

/// Empty for a name that hg_part_path did not give.
static hg_rect read_part(const char *stem, const char *name) {
    char *start = hg_format("%s" PART_MARK, hg_base_name(stem));
    const char *at = hg_starts_with(name, start) ? name + strlen(start) : "";
    int numbers[4] = {0};
    for (int i = 0; i < 4 && *at == '-'; i++) {
        char *end = NULL;
        numbers[i] = (int)hg_clampd((double)strtol(at + 1, &end, 10), 0, HG_SQUARE_STEPS);
        at = end;
    }
    free(start);
    return strcmp(at, ".tif") == 0 ? (hg_rect){numbers[0], numbers[1], numbers[2], numbers[3]}
                                   : (hg_rect){0};
}

hg_text_list hg_list_holders(const char *stem, hg_rect part) {
    hg_text_list holders = {0};
    if (hg_is_whole_square(part)) {
        return holders;
    }
    char *whole = hg_part_path(stem, HG_WHOLE_SQUARE);
    if (hg_file_exists(whole)) {
        hg_text_list_add(&holders, whole);
    }
    char *folder = hg_format("%s.parts", stem);
    DIR *listing = opendir(folder);
    for (const struct dirent *entry = listing ? readdir(listing) : NULL; entry;
         entry = readdir(listing)) {
        const hg_rect other = read_part(stem, entry->d_name);
        if (hg_rect_contains(other, part) && !hg_rect_contains(part, other)) {
            char *path = hg_part_path(stem, other);
            hg_text_list_add(&holders, path);
            free(path);
        }
    }
    if (listing) {
        closedir(listing);
    }
    free(folder);
    free(whole);
    hg_text_list_sort(&holders);
    return holders;
}

bool hg_is_noted_missing(const char *stem, bool at_any_age) {
    char *path = hg_format("%s" NOTE_SUFFIX, stem);
    struct stat status;
    const bool exists = stat(path, &status) == 0;
    free(path);
    return exists && (at_any_age || fabs(difftime(time(NULL), status.st_mtime)) < NOTE_LIFE_S);
}

bool hg_note_missing(const char *stem, hg_error *error) {
    char *path = hg_format("%s" NOTE_SUFFIX, stem);
    const bool ok = hg_write_file(path, "", 0, error);
    free(path);
    return ok;
}
