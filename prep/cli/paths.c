#include "prep/cli/paths.h"

#include "common/base/log.h"
#include "common/base/memory.h"

#include <cpl_hash_set.h>
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_NAME_BYTES = 180 };

/// Safe on Linux, macOS and Windows alike: no way up or down, and not hidden.
static char *harmless(const char *name) {
    char *safe = hg_copy_text(name);
    hg_make_printable(safe);
    size_t length = 0;
    while (safe[length] && length < MAX_NAME_BYTES) {
        if (strchr("/\\:*?\"<>|", safe[length]) || (safe[length] == '.' && length == 0)) {
            safe[length] = '_';
        }
        length += (size_t)hg_utf8_length(safe + length);
    }
    safe[length] = '\0';
    if (hg_ends_with(safe, ".mask")) { // would be another area's mask
        safe[length - strlen(".mask")] = '_';
    }
    return safe;
}

/// Starts with its name, so that the set can hash it as text.
typedef struct {
    char name[MAX_NAME_BYTES + 16];
    int count;
} claims_on_name;

/// Counts the claims on a name in any letter case, this one too.
static int claim(CPLHashSet *claims, const char *name) {
    claims_on_name key = {0};
    for (size_t i = 0; name[i]; i++) {
        key.name[i] = (char)tolower((unsigned char)name[i]);
    }
    claims_on_name *found = CPLHashSetLookup(claims, &key);
    if (!found) {
        found = memcpy(hg_alloc(1, sizeof key), &key, sizeof key);
        CPLHashSetInsert(claims, found);
    }
    return ++found->count;
}

hg_text_list hg_file_names_for(const hg_area_list *areas) {
    hg_text_list names = {0};
    CPLHashSet *claims = CPLHashSetNew(CPLHashSetHashStr, CPLHashSetEqualStr, free);
    // Names that can stay as they are go first, so that no changed one takes their place.
    for (int i = 0; i < areas->count; i++) {
        char *safe = harmless(areas->items[i].name);
        const bool stays =
            *safe && strcmp(safe, areas->items[i].name) == 0 && claim(claims, safe) == 1;
        hg_text_list_add(&names, stays ? safe : NULL);
        free(safe);
    }
    CPLHashSet *serials = CPLHashSetNew(CPLHashSetHashStr, CPLHashSetEqualStr, free);
    for (int i = 0; i < areas->count; i++) {
        const hg_area *area = &areas->items[i];
        if (names.items[i]) {
            continue;
        }
        char *base = *area->name ? harmless(area->name) : hg_format("area-%d", i + 1);
        char *name = hg_copy_text(base);
        while (claim(claims, name) > 1) {
            free(name);
            name = hg_format("%s-%d", base, claim(serials, base) + 1);
        }
        if (*area->name && !area->problem) {
            hg_warn("%s: the name '%s' is taken or no file name; writing it as '%s'", area->origin,
                    area->name, name);
        }
        names.items[i] = name;
        free(base);
    }
    CPLHashSetDestroy(serials);
    CPLHashSetDestroy(claims);
    return names;
}

char *hg_path_for_area(const char *pattern, const char *name) {
    return pattern ? hg_replace_all(pattern, "{name}", name) : NULL;
}

typedef struct {
    size_t length; ///< 0 when there is none
    hg_tile_number number;
    int digits;
} placeholder;

/// The {x} or {x:03} that starts here.
static placeholder placeholder_at(const char *text) {
    static const char *const openings[HG_TILE_NUMBER_COUNT] = {"{x", "{y", "{y_up"};
    for (hg_tile_number number = 0; number < HG_TILE_NUMBER_COUNT; number++) {
        if (!hg_starts_with(text, openings[number])) {
            continue;
        }
        const char *rest = text + strlen(openings[number]);
        const bool is_padded = hg_starts_with(rest, ":0") && isdigit((unsigned char)rest[2]);
        const char *end = is_padded ? rest + strlen(":03") : rest;
        if (*end == '}') {
            return (placeholder){(size_t)(end + 1 - text), number, is_padded ? rest[2] - '0' : 1};
        }
    }
    return (placeholder){0};
}

bool hg_path_holds(const char *pattern, hg_tile_number number) {
    for (; *pattern; pattern++) {
        const placeholder found = placeholder_at(pattern);
        if (found.length > 0 && found.number == number) {
            return true;
        }
    }
    return false;
}

static int plain_length(const char *pattern) {
    int length = 0;
    while (pattern[length] && placeholder_at(pattern + length).length == 0) {
        length++;
    }
    return length;
}

char *hg_path_for_tile(const char *pattern, const int numbers[HG_TILE_NUMBER_COUNT]) {
    char *path = NULL;
    while (pattern && *pattern) {
        const placeholder found = placeholder_at(pattern);
        const int length = plain_length(pattern);
        if (found.length > 0) {
            hg_append_text(&path, "%0*d", found.digits, numbers[found.number]);
        } else {
            hg_append_text(&path, "%.*s", length, pattern);
        }
        pattern += found.length + (size_t)length;
    }
    return path;
}

char *hg_path_for_index(const char *pattern) {
    return hg_format("%.*sindex.geojson", plain_length(pattern), pattern);
}
