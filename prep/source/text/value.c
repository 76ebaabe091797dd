#include "prep/source/text/value.h"

#include "common/base/memory.h"
#include "common/base/unicode.h"

#include <cpl_conv.h>
#include <float.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

enum {
    MAX_NUMBER_BYTES = 400, ///< the largest double, written out
    MAX_CHOICE_BYTES = 32,
    MAX_SHOWN_BYTES = 40,
    TELLING_RUN = 64,  ///< so many heights with as many decimals are no chance
    EXACT_DIGITS = 15, ///< a double holds so many, and the power of ten to divide them by
};

#define NO_BREAK_SPACE "\xC2\xA0"
#define ZERO_WIDTH_SPACE "\xE2\x80\x8B"
#define MINUS_SIGN "\xE2\x88\x92"

static bool is_digit(char c) {
    return c >= '0' && c <= '9';
}

static bool has_at(hg_word word, bool is_at_end, const char *part) {
    const size_t length = strlen(part);
    return length <= word.length &&
           memcmp(word.start + (is_at_end ? word.length - length : 0), part, length) == 0;
}

static size_t padding_at(hg_word word, bool is_at_end) {
    static const char *const paddings[] = {
        " ", "\t", "\"", "'", "\x1A", "\f", HG_BYTE_ORDER_MARK, NO_BREAK_SPACE, ZERO_WIDTH_SPACE};
    for (size_t i = 0; i < HG_COUNT(paddings); i++) {
        if (has_at(word, is_at_end, paddings[i])) {
            return strlen(paddings[i]);
        }
    }
    return 0;
}

hg_word hg_trim_word(hg_word word) {
    for (size_t size = 1; size > 0 && word.length > 0 && !is_digit(*word.start);) {
        size = padding_at(word, false);
        word = (hg_word){word.start + size, word.length - size};
    }
    for (size_t size = 1; size > 0 && word.length > 0 && !is_digit(word.start[word.length - 1]);) {
        size = padding_at(word, true);
        word.length -= size;
    }
    return word;
}

bool hg_word_is_one_of(hg_word word, const char *choices) {
    if (word.length > MAX_CHOICE_BYTES || memchr(word.start, ' ', word.length)) {
        return false;
    }
    char padded[MAX_CHOICE_BYTES + sizeof "  "];
    snprintf(padded, sizeof padded, " %.*s ", (int)word.length, word.start);
    return strcasestr(choices, padded) != NULL;
}

/// Digits with at most one decimal mark. Returns where they end, or NULL without a digit.
static const char *read_digits(const char *at, const char *end, double *exact, unsigned *marks) {
    static const double powers[EXACT_DIGITS + 1] = {1,   1e1, 1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                                    1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15};
    const char *start = at;
    const char *mark = NULL;
    uint64_t digits = 0;
    for (; at < end; at++) {
        if (is_digit(*at)) {
            digits = digits * 10 + (uint64_t)(*at - '0');
        } else if (!mark && (*at == '.' || *at == ',')) {
            mark = at;
            *marks = *at == '.' ? HG_DECIMAL_POINT : HG_DECIMAL_COMMA;
        } else {
            break;
        }
    }
    const ptrdiff_t count = at - start - (mark != NULL);
    *exact =
        count <= EXACT_DIGITS ? (double)digits / powers[mark ? at - mark - 1 : 0] : (double)NAN;
    // A comma at either end parts values.
    const bool is_stray = mark && *mark == ',' && (mark == start || mark == at - 1);
    return count > 0 && !is_stray ? at : NULL;
}

static bool read_number(hg_word word, double *value, unsigned *marks) {
    const char *end = word.start + word.length;
    const char *start = word.start;
    if (start < end && !is_digit(*start)) {
        start += has_at(word, false, MINUS_SIGN) ? strlen(MINUS_SIGN)
                                                 : (size_t)(*start == '-' || *start == '+');
    }
    unsigned mark = 0;
    const char *at = read_digits(start, end, value, &mark);
    if (!at || word.length > MAX_NUMBER_BYTES || (at < end && *at != 'e' && *at != 'E')) {
        return false;
    }
    if (at < end || isnan(*value)) {
        char copy[MAX_NUMBER_BYTES + 1];
        memcpy(copy, start, (size_t)(end - start));
        copy[end - start] = '\0';
        char *rest = NULL;
        *value = CPLStrtodDelim(copy, &rest, mark == HG_DECIMAL_COMMA ? ',' : '.');
        if (rest != copy + (end - start)) {
            return false;
        }
    }
    *value = start > word.start && *word.start != '+' ? -*value : *value;
    *marks |= mark;
    return true;
}

bool hg_read_value(hg_word word, double *value, unsigned *marks) {
    if (read_number(word, value, marks)) {
        return true;
    }
    word = hg_trim_word(word);
    if (read_number(word, value, marks)) {
        return true;
    }
    *value = (double)NAN;
    return word.length == 0 ||
           hg_word_is_one_of(word, " na n/a n.a. #n/a <na> nan -nan +nan nan(ind) -nan(ind) null "
                                   "none nodata no_data void missing * - -- . ? inf -inf +inf "
                                   "1.#qnan -1.#qnan 1.#ind -1.#ind 1.#inf -1.#inf ");
}

bool hg_take_value(hg_word word, uint64_t line, double *value, unsigned *marks, hg_error *error) {
    const int shown = word.length < MAX_SHOWN_BYTES ? (int)word.length : MAX_SHOWN_BYTES;
    if (!hg_read_value(word, value, marks)) {
        return HG_FAIL(error, "line %" PRIu64 ": \"%.*s\" is not a plain number", line, shown,
                       word.start);
    }
    return *marks != (HG_DECIMAL_POINT | HG_DECIMAL_COMMA) ||
           HG_FAIL(error,
                   "line %" PRIu64 ": with \"%.*s\" its numbers have both points and commas; save "
                   "it with one decimal mark, and none for thousands",
                   line, shown, word.start);
}

bool hg_is_cut_short(hg_decimals *decimals, hg_word word, bool ends_file) {
    size_t count = 0;
    while (count < word.length && word.start[word.length - 1 - count] != '.' &&
           word.start[word.length - 1 - count] != ',') {
        count++;
    }
    count = count < word.length ? count : 0;
    const bool is_fixed = !decimals->has_varied || decimals->run >= TELLING_RUN;
    const bool is_cut = ends_file && is_fixed && count < decimals->count;
    if (count != decimals->count) {
        *decimals = (hg_decimals){count, .has_varied = decimals->run > 0};
    }
    decimals->run++;
    return is_cut;
}

float hg_to_cell(double value) {
    return fabs(value) > (double)FLT_MAX ? copysignf(FLT_MAX, value < 0 ? -1 : 1) : (float)value;
}
