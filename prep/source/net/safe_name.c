#include "prep/source/net/safe_name.h"

#include "common/base/text.h"
#include "common/raster/stamp.h"

#include <ctype.h>
#include <string.h>

enum { MAX_NAME_BYTES = 120 };

hg_letters hg_letters_for(const char *text) {
    enum { LETTERS = 'z' - 'a' + 1 };
    hg_letters letters = {0};
    hg_stamp stamp = hg_stamp_text(1, text);
    for (size_t i = 0; i < sizeof letters.text - 1; i++, stamp /= LETTERS) {
        letters.text[i] = (char)('a' + stamp % LETTERS);
    }
    return letters;
}

char *hg_safe_name(const char *text) {
    char *name = hg_format("%.*s", MAX_NAME_BYTES, text);
    for (char *at = name; *at; at++) {
        if (!isalnum((unsigned char)*at) && (at == name || !strchr("-.", *at))) {
            *at = '_';
        }
    }
    if (strcmp(name, text) != 0 || !*name) {
        hg_append_text(&name, "_%s", hg_letters_for(text).text);
    }
    return name;
}
