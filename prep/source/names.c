#include "prep/source/names.h"

#include "common/base/memory.h"
#include "common/base/text.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_WORDS = 32, MAX_WORD = 32 };

/// Runs of letters and runs of digits, in lower case: "R5_30GZ1" is r, 5, 30, gz, 1.
typedef struct {
    char words[MAX_WORDS + 4][MAX_WORD]; ///< empty past the last, so that looking ahead is safe
    int count;
} word_list;

static word_list split(const char *name) {
    word_list list = {0};
    for (const unsigned char *at = (const unsigned char *)name; *at && list.count < MAX_WORDS;) {
        if (!isalnum(*at)) {
            at++;
            continue;
        }
        const bool is_number = isdigit(*at) != 0;
        char *word = list.words[list.count++];
        for (int length = 0; isalnum(*at) && (isdigit(*at) != 0) == is_number; at++) {
            if (length < MAX_WORD - 1) {
                word[length++] = (char)tolower(*at);
            }
        }
    }
    return list;
}

/// `choices` has a space before and after each word.
static bool is_one_of(const char *word, const char *choices) {
    char *padded = hg_format(" %s ", word);
    const bool found = *word && strstr(choices, padded);
    free(padded);
    return found;
}

static bool is_digits(const char *word, size_t fewest, size_t most) {
    return isdigit((unsigned char)word[0]) && strlen(word) >= fewest && strlen(word) <= most;
}

/// A sheet such as 30GZ1, or the corner of a kilometre tile.
static bool is_ahn_place(const word_list *list, int first) {
    const char *second = list->words[first + 1];
    const bool is_sheet = is_digits(list->words[first], 2, 2) && strlen(second) == 2 &&
                          strchr("abcdefgh", second[0]) && strchr("nz", second[1]);
    return is_sheet || (is_digits(list->words[first], 4, 6) && is_digits(second, 6, 6));
}

static hg_model read_ahn_prefix(const word_list *list) {
    for (int i = 0; i < list->count; i++) {
        const char *word = list->words[i];
        const int place = i + 1 + (strcmp(list->words[i + 1], "5") == 0);
        if (is_one_of(word, " r m i n ") && is_ahn_place(list, place)) {
            return word[0] == 'r' ? HG_MODEL_SURFACE : HG_MODEL_TERRAIN;
        }
        if (strcmp(word, "ahn") == 0 && strcmp(list->words[i + 1], "2") == 0 &&
            strcmp(list->words[i + 2], "5") == 0 && is_ahn_place(list, i + 3)) {
            return HG_MODEL_TERRAIN;
        }
    }
    return HG_MODEL_UNKNOWN;
}

/// Surest first: "dom_tower_dtm" is terrain. Two words of one rank cancel out.
static hg_model read_words(const word_list *list) {
    static const char *const ranks[][2] = {
        {" dsm ", " dtm "},
        {" dom bdom idom mns ", " dgm mnt "},
        {" surface highesthit highest firstreturn ", " terrain bareearth bare ground maaiveld "},
    };
    for (size_t rank = 0; rank < HG_COUNT(ranks); rank++) {
        bool is_surface = false;
        bool is_terrain = false;
        for (int i = 0; i < list->count; i++) {
            const char *word = list->words[i];
            const bool is_long = rank == 0 && strlen(word) > 4; // "citydsm", but not "ndsm"
            is_surface |= is_one_of(word, ranks[rank][0]) || (is_long && hg_ends_with(word, "dsm"));
            is_terrain |= is_one_of(word, ranks[rank][1]) || (is_long && hg_ends_with(word, "dtm"));
        }
        if (is_surface != is_terrain) {
            return is_surface ? HG_MODEL_SURFACE : HG_MODEL_TERRAIN;
        }
        if (is_surface) {
            break;
        }
    }
    return HG_MODEL_UNKNOWN;
}

static int read_year(const word_list *list) {
    for (int i = 0; i < list->count; i++) {
        if (is_digits(list->words[i], 4, 4) && hg_starts_with(list->words[i], "20")) {
            return (int)strtol(list->words[i], NULL, 10);
        }
    }
    static const int version_years[] = {0, 2000, 2010, 2016, 2021, 2023, 2025, 2028, 2031, 2034};
    const bool has_version = strcmp(list->words[0], "ahn") == 0 && is_digits(list->words[1], 1, 1);
    const long version = has_version ? strtol(list->words[1], NULL, 10) : 0;
    return version_years[(size_t)version % HG_COUNT(version_years)];
}

hg_name_hints hg_read_name(const char *file_name) {
    const word_list list = split(file_name);
    hg_name_hints hints = {.model = read_ahn_prefix(&list), .year = read_year(&list)};
    hints.is_ahn = hints.model != HG_MODEL_UNKNOWN || hg_name_has_word(file_name, "ahn");
    if (hints.model == HG_MODEL_UNKNOWN) {
        hints.model = read_words(&list);
    }
    const char *separator = file_name + strspn(file_name, "RrMm5");
    if (hints.model == HG_MODEL_UNKNOWN && is_one_of(list.words[0], " r m ") && *separator == '_') {
        hints.model = list.words[0][0] == 'r' ? HG_MODEL_SURFACE : HG_MODEL_TERRAIN;
    }
    if (hints.model == HG_MODEL_UNKNOWN && hg_name_has_word(file_name, "dem")) {
        hints.model = HG_MODEL_DEM;
    }
    return hints;
}

hg_model hg_read_folder_name(const char *folder_name) {
    const word_list list = split(folder_name);
    int long_words = 0;
    for (int i = 0; i < list.count; i++) {
        long_words += !is_digits(list.words[i], 1, MAX_WORD) && strlen(list.words[i]) > 3;
    }
    const bool is_plain = long_words == 0 || list.count == 1;
    return is_plain && strcmp(folder_name, "mnt") != 0 ? read_words(&list) : HG_MODEL_UNKNOWN;
}

bool hg_name_has_word(const char *file_name, const char *word) {
    const word_list list = split(file_name);
    for (int i = 0; i < list.count; i++) {
        if (strcmp(list.words[i], word) == 0) {
            return true;
        }
    }
    return false;
}
