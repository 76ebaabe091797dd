#include "prep/source/names.h"

#include "common/base/memory.h"
#include "common/base/numeric.h"
#include "common/base/text.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_WORDS = 32, MAX_WORD = 40, MAX_CHOICES = 20, FOLDERS_WITH_DATES = 2 };
enum { FIRST_YEAR = 1990, LAST_YEAR = 2040 };

typedef enum {
    SURFACE = HG_MODEL_SURFACE,
    TERRAIN = HG_MODEL_TERRAIN,
    EITHER = HG_MODEL_DEM,
    LAYER = EITHER + 1,
    UNIT = LAYER + 1
} meaning;

/// The surest rank wins, so "dom_tower_dtm" is terrain; two models of one rank cancel out.
static const struct {
    meaning meaning;
    int rank;
    const char *layer;
    const char *words[MAX_CHOICES];
} vocabulary[] = {
    {SURFACE, 0, NULL, {"dsm"}},
    {TERRAIN, 0, NULL, {"dtm"}},
    {SURFACE, 2, NULL, {"dom", "bdom", "idom", "mns", "mds", "nmpt", "dmp", "dzm"}},
    {TERRAIN, 2, NULL, {"dgm", "mnt", "mdt", "nmt", "dmr", "dmt"}},
    {SURFACE,
     3,
     NULL,
     {"surface", "swisssurface", "highesthit", "highest", "firstreturn", "hh", "oberflaeche",
      "overflade", "superficie", "ytmodell"}},
    {TERRAIN,
     3,
     NULL,
     {"terrain", "swissalti", "rgealti", "bdalti", "bareearth", "bare", "ground", "maaiveld",
      "gelaende", "terraen", "terreng", "terreno"}},
    {EITHER, 5, NULL, {"dem", "dhm", "mde", "mne", "dmv"}},
    {LAYER,
     0,
     "a mask",
     {"mask", "msk", "bitmask", "datamask", "watermask", "matchtag", "edm", "flm", "wbm", "wam",
      "classes", "lsm", "swb", "masque", "maske"}},
    {LAYER, 0, "a map of errors or counts", {"hem",         "err",     "error", "errors",
                                             "uncertainty", "quality", "qa",    "stddev",
                                             "rmse",        "mad",     "num",   "stk",
                                             "count",       "density", "cov",   "com",
                                             "mindate",     "maxdate", "src",   "dst"}},
    {LAYER,
     0,
     "a shaded picture",
     {"hillshade", "hillshading", "hs", "shade", "shaded", "shd", "schummerung", "ombrage",
      "sombreado", "browse", "ql", "preview", "thumbnail"}},
    {LAYER,
     0,
     "a picture",
     {"ortho", "orthophoto", "orthomosaic", "rgb", "intensity", "amp", "ndvi"}},
    {LAYER,
     0,
     "a derived map",
     {"slope", "slp", "aspect", "curvature", "roughness", "tpi", "twi", "diff", "difference", "dod",
      "landcover", "classes"}},
    {LAYER, 0, "heights above ground", {"ndsm", "ndom", "chm", "mnh", "hag"}},
    {UNIT, 0, NULL, {"mm", "cm", "dm", "ft", "feet", "foot", "usft", "ftus"}},
};
enum { AHN_RANK = 1, AHN_PREFIX_RANK = 4, RANK_COUNT = 6 };

/// Runs of letters and runs of digits, in lower case: "R5_30GZ1" is r, 5, 30, gz, 1.
typedef struct {
    char words[MAX_WORDS + 4][MAX_WORD]; ///< empty past the last, so that looking ahead is safe
    bool is_joined[MAX_WORDS + 4];       ///< to the word before, as the unit in "50cm" is
    int count;
} word_list;

static word_list split(const char *name) {
    word_list list = {0};
    bool is_joined = false;
    for (const unsigned char *at = (const unsigned char *)name; *at && list.count < MAX_WORDS;) {
        if (!isalnum(*at)) {
            is_joined = false;
            at++;
            continue;
        }
        const bool is_number = isdigit(*at) != 0;
        list.is_joined[list.count] = is_joined;
        char *word = list.words[list.count++];
        for (int length = 0; isalnum(*at) && (isdigit(*at) != 0) == is_number; at++) {
            if (length < MAX_WORD - 1) {
                word[length++] = (char)tolower(*at);
            }
        }
        is_joined = true;
    }
    return list;
}

static bool is(const word_list *list, int i, const char *word) {
    return strcmp(list->words[i], word) == 0;
}

static bool is_digits(const char *word, size_t fewest, size_t most) {
    return isdigit((unsigned char)word[0]) && strlen(word) >= fewest && strlen(word) <= most;
}

/// The words that name a model, by rank and model.
typedef struct {
    const char *words[RANK_COUNT][HG_MODEL_DEM + 1];
} votes;

/// A sheet such as 30GZ1, or the corner of a kilometre tile.
static bool is_ahn_place(const word_list *list, int first) {
    const char *second = list->words[first + 1];
    const bool is_sheet = is_digits(list->words[first], 2, 2) && strlen(second) == 2 &&
                          strchr("abcdefgh", second[0]) && strchr("nz", second[1]);
    return is_sheet || (is_digits(list->words[first], 4, 6) && is_digits(second, 6, 6));
}

/// AHN has one letter before the place. People keep it when they rename the rest.
static void read_ahn_letter(const word_list *list, int i, votes *v, hg_name_hints *hints) {
    const int next = i + 1 + is(list, i + 1, "5");
    const bool is_letter = strlen(list->words[i]) == 1 && !list->is_joined[i];
    const bool is_old = is(list, i, "ahn") && is(list, i + 1, "2") && is(list, i + 2, "5") &&
                        is_ahn_place(list, i + 3);
    const bool is_full =
        is_old || (is_letter && strchr("rmin", list->words[i][0]) && is_ahn_place(list, next));
    const bool is_prefix = i == 0 && (is(list, i, "r") || is(list, i, "m")) &&
                           !list->is_joined[next] && next < list->count - 1;
    if (is_full || is_prefix) {
        const bool is_surface = is(list, i, "r");
        v->words[is_full ? AHN_RANK : AHN_PREFIX_RANK][is_surface ? SURFACE : TERRAIN] =
            is_surface ? "AHN's R" : "AHN's M";
    }
    hints->is_ahn |= is_full || is(list, i, "ahn");
}

/// The two surest words count inside a longer one too: "citydsm", "DHMVIIDTMRAS", but not "ndsm".
static bool matches(const char *word, const char *choice, bool may_be_part) {
    return strcmp(word, choice) == 0 ||
           (may_be_part && strlen(word) > 4 &&
            (hg_ends_with(word, choice) || (hg_starts_with(word, "dhm") && strstr(word, choice))));
}

static void look_up(const word_list *list, int i, votes *v, hg_name_hints *hints) {
    for (size_t row = 0; row < HG_COUNT(vocabulary); row++) {
        const meaning m = vocabulary[row].meaning;
        for (int j = 0; j < MAX_CHOICES && vocabulary[row].words[j]; j++) {
            const char *choice = vocabulary[row].words[j];
            if (!matches(list->words[i], choice, m < LAYER && vocabulary[row].rank == 0)) {
                continue;
            }
            if (m == LAYER) {
                hints->layer = vocabulary[row].layer;
                hints->layer_word = choice;
            } else if (m == UNIT) { // but "50 cm" is a cell, and "Ft Collins" a place
                hints->unit = i == 0 || is_digits(list->words[i - 1], 1, 3) ? hints->unit : choice;
            } else {
                v->words[vocabulary[row].rank][m] = choice;
            }
        }
    }
}

static int read_date(const word_list *list) {
    static const int ahn_years[] = {0, 2000, 2010, 2016, 2021, 2023, 2025, 2028, 2031, 2034};
    int by_version = 0;
    for (int i = 0; i < list->count; i++) {
        const char *word = list->words[i];
        const bool is_year = is_digits(word, 4, 4);
        const bool has_day =
            is_year && is_digits(list->words[i + 1], 2, 2) && is_digits(list->words[i + 2], 2, 2);
        long date =
            is_year || is_digits(word, 8, 8) ? strtol(word, NULL, 10) * (is_year ? 10000 : 1) : 0;
        const long day = has_day ? strtol(list->words[i + 1], NULL, 10) * 100 +
                                       strtol(list->words[i + 2], NULL, 10)
                                 : 0;
        date += day <= 1231 ? day : 0;
        if (date / 10000 >= FIRST_YEAR && date / 10000 <= LAST_YEAR && date % 10000 <= 1231) {
            return (int)date;
        }
        if (is(list, i, "ahn") && is_digits(list->words[i + 1], 1, 1)) {
            by_version = 10000 * ahn_years[hg_clamp(list->words[i + 1][0] - '0', 0, 9)];
        }
    }
    return by_version;
}

hg_name_hints hg_read_name(const char *file_name) {
    const word_list list = split(file_name);
    hg_name_hints hints = {.date = read_date(&list)};
    votes v = {0};
    for (int i = 0; i < list.count; i++) {
        read_ahn_letter(&list, i, &v, &hints);
        look_up(&list, i, &v, &hints);
    }
    for (int rank = 0; rank < RANK_COUNT && !hints.model; rank++) {
        const char *const *words = v.words[rank];
        if (words[SURFACE] && words[TERRAIN]) {
            break;
        }
        for (hg_model model = HG_MODEL_SURFACE; model <= HG_MODEL_DEM; model++) {
            hints.model = words[model] ? model : hints.model;
        }
        hints.model_word = words[hints.model];
    }
    return hints;
}

hg_model hg_read_folder_name(const char *folder_name) {
    const word_list list = split(folder_name);
    int long_words = 0;
    for (int i = 0; i < list.count; i++) {
        long_words += !is_digits(list.words[i], 1, MAX_WORD) && strlen(list.words[i]) > 3;
    }
    // "mnt" is more often where disks are mounted than a French terrain model.
    const bool is_plain = (long_words == 0 || list.count == 1) && strcmp(folder_name, "mnt") != 0;
    const hg_model model = is_plain ? hg_read_name(folder_name).model : HG_MODEL_UNKNOWN;
    return model == HG_MODEL_DEM ? HG_MODEL_UNKNOWN : model;
}

int hg_read_date(const char *path) {
    char *rest = hg_copy_text(path);
    int date = 0;
    for (int level = 0; level <= FOLDERS_WITH_DATES && !date; level++) {
        char *slash = strrchr(rest, '/');
        const word_list list = split(slash ? slash + 1 : rest);
        date = read_date(&list);
        *(slash ? slash : rest) = '\0';
    }
    free(rest);
    return date;
}
