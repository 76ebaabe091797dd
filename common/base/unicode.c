#include "common/base/unicode.h"

#include "common/base/log.h"
#include "common/base/memory.h"
#include "common/base/text.h"

#include <iconv.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

const char *hg_wide_encoding(const char *bytes, size_t size) {
    if (size >= 4 && bytes[2] == 0 && bytes[3] == 0 && bytes[0] != 0) {
        return "UTF-32LE";
    }
    if (size >= 4 && bytes[0] == 0 && bytes[1] == 0 && bytes[3] != 0) {
        return "UTF-32BE";
    }
    if (size >= 2 && (memcmp(bytes, "\xFF\xFE", 2) == 0 || bytes[1] == 0)) {
        return "UTF-16LE";
    }
    if (size >= 2 && (memcmp(bytes, "\xFE\xFF", 2) == 0 || bytes[0] == 0)) {
        return "UTF-16BE";
    }
    return NULL;
}

static char *convert(const char *encoding, const char *bytes, size_t size) {
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1) {
        return NULL;
    }
    char *input = memcpy(hg_alloc(size, 1), bytes, size); // iconv does not take const
    size_t room = 3 * size;
    char *text = hg_alloc_zero(room + 1, 1);
    char *next_input = input;
    char *next_text = text;
    if (iconv(converter, &next_input, &size, &next_text, &room) == SIZE_MAX ||
        strlen(text) != (size_t)(next_text - text)) {
        free(text);
        text = NULL;
    }
    iconv_close(converter);
    free(input);
    return text;
}

/// Keeps what is valid UTF-8, as a file may be pasted together from both.
static char *convert_mixed(const char *bytes, size_t size) {
    char *input = memcpy(hg_alloc_zero(size + 1, 1), bytes, size);
    char *text = hg_alloc_zero(3 * size + 1, 1);
    char *end = text;
    char *letters[UINT8_MAX + 1] = {0};
    bool ok = strlen(input) == size;
    for (size_t at = 0; ok && at < size;) {
        const size_t valid = (size_t)hg_utf8_length(input + at);
        char **letter = &letters[(uint8_t)input[at]];
        if (!valid && !*letter) {
            *letter = convert("WINDOWS-1252", input + at, 1);
        }
        const char *piece = valid ? input + at : *letter;
        ok = piece != NULL;
        if (ok) {
            end = stpncpy(end, piece, valid ? valid : strlen(piece));
            at += valid ? valid : 1;
        }
    }
    for (size_t i = 0; i < HG_COUNT(letters); i++) {
        free(letters[i]);
    }
    free(input);
    if (!ok) {
        free(text);
    }
    return ok ? text : NULL;
}

char *hg_decode_text(const char *bytes, size_t size, bool *is_guess, hg_error *error) {
    static const char mark[] = HG_BYTE_ORDER_MARK;
    const char *wide = hg_wide_encoding(bytes, size);
    char *text = convert(wide ? wide : "UTF-8", bytes, size);
    if (is_guess) {
        *is_guess = !text;
    }
    if (!text && !wide) {
        text = convert_mixed(bytes, size);
    }
    if (!text) {
        hg_set_error(error, HG_EXIT_FAILED, "not text in UTF-8, UTF-16 or Windows-1252");
        return NULL;
    }
    while (hg_starts_with(text, mark)) {
        memmove(text, text + strlen(mark), strlen(text) - strlen(mark) + 1);
    }
    return text;
}

char *hg_decode_file(const char *bytes, size_t size, const char *path, hg_error *error) {
    bool is_guess = false;
    char *text = hg_decode_text(bytes, size, &is_guess, error);
    if (!text) {
        hg_prefix_error(error, "%s", path);
    } else if (is_guess) {
        hg_warn("%s is not UTF-8; reading it as Windows-1252", path);
    }
    return text;
}
