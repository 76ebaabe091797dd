#include "prep/cli/area/place_words.h"

#include "common/base/memory.h"
#include "common/base/text.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

/// What people type, and what the register has.
static const char *const synonyms[][2] = {{" den haag ", " s gravenhage "},
                                          {" the hague ", " s gravenhage "},
                                          {" den bosch ", " s hertogenbosch "},
                                          {" friesland ", " fryslan "},
                                          {" the netherlands ", " "},
                                          {" netherlands ", " "},
                                          {" nederland ", " "},
                                          {" st ", " sint "},
                                          {" st. ", " sint "}};

/// Moves past one character, and gives it in lower case and without its accent, or else a space.
static char read_plain(const unsigned char **at) {
    // U+00C0 to U+00DF, and their small letters.
    static const char accented[] = "aaaaaaaceeeeiiiidnooooo ouuuuy y";
    const unsigned char byte = *(*at)++;
    if (byte == 0xC3 && **at) {
        return accented[*(*at)++ % (sizeof accented - 1)];
    }
    return (char)(isalnum(byte) || byte == '.' ? tolower(byte) : ' ');
}

/// Runs of letters and runs of digits, each between spaces. A point stays behind its letters.
static char *words_of(const char *text, bool keeps_points) {
    char *words = hg_copy_text(" ");
    char last = ' ';
    for (const unsigned char *at = (const unsigned char *)text; *at;) {
        const char next = read_plain(&at);
        if (next == '.' && keeps_points && isalpha(last)) {
            hg_append_text(&words, ".");
        }
        if (last != ' ' && (!isalnum(next) || !isdigit(next) != !isdigit(last))) {
            hg_append_text(&words, " ");
        }
        last = (char)(isalnum(next) ? next : ' ');
        hg_append_text(&words, "%.*s", last != ' ', &last);
    }
    hg_append_text(&words, "%s", last != ' ' ? " " : "");
    for (size_t i = 0; i < HG_COUNT(synonyms); i++) {
        char *replaced = hg_replace_all(words, synonyms[i][0], synonyms[i][1]);
        free(words);
        words = replaced;
    }
    return words;
}

/// How much of `text` spells the words from `name` on, spaces aside, up to where both end a word.
/// "str" and any word with a point may stand for a longer one. 0 for none.
static size_t match(const char *text, const char *name) {
    const char *at = text;
    while (*at && *at == *name) {
        const bool is_number = isdigit((unsigned char)*at) != 0;
        at++;
        name++;
        const bool is_short =
            *at == '.' || (*at == ' ' && hg_starts_with(name, "aat ") && at[-1] == 'r');
        if (is_short || (*at == ' ' && *name == ' ')) {
            return (size_t)(at - text) + (*at == '.');
        }
        at += *at == ' ' && !is_number;
        name += *name == ' ' && !is_number;
    }
    return 0;
}

bool hg_names_place(const char *text, const char *name) {
    char *typed = words_of(text, true);
    char *found = words_of(name, false);
    const char *at = typed + 1;
    for (size_t length = 1; *at && length > 0; at += length > 0 ? length + 1 : 0) {
        length = 0;
        for (const char *space = found; space && length == 0; space = strchr(space + 1, ' ')) {
            length = match(at, space + 1);
        }
    }
    const bool is_named = !*at;
    free(found);
    free(typed);
    return is_named;
}
