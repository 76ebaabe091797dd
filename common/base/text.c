#include "common/base/text.h"

#include "common/base/memory.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

__attribute__((format(printf, 1, 0))) static char *format_from(const char *format,
                                                               va_list arguments) {
    char *text = NULL;
    if (vasprintf(&text, format, arguments) < 0) {
        hg_out_of_memory();
    }
    return text;
}

char *hg_format(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    char *text = format_from(format, arguments);
    va_end(arguments);
    return text;
}

char *hg_copy_text(const char *text) {
    return text ? memcpy(hg_alloc(strlen(text) + 1, 1), text, strlen(text) + 1) : NULL;
}

void hg_append_text(char **text, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    char *tail = format_from(format, arguments);
    va_end(arguments);
    const size_t kept = *text ? strlen(*text) : 0;
    const size_t added = strlen(tail) + 1;
    *text = hg_resize(*text, kept + added, 1);
    memcpy(*text + kept, tail, added);
    free(tail);
}

char *hg_replace_all(const char *text, const char *pattern, const char *replacement) {
    char *result = NULL;
    for (const char *match = strstr(text, pattern); match; match = strstr(text, pattern)) {
        hg_append_text(&result, "%.*s%s", (int)(match - text), text, replacement);
        text = match + strlen(pattern);
    }
    hg_append_text(&result, "%s", text);
    return result;
}

bool hg_starts_with(const char *text, const char *prefix) {
    return strncmp(text, prefix, strlen(prefix)) == 0;
}

bool hg_ends_with(const char *text, const char *suffix) {
    const size_t length = strlen(text);
    const size_t suffix_length = strlen(suffix);
    return length >= suffix_length && strcasecmp(text + length - suffix_length, suffix) == 0;
}

int hg_utf8_length(const char *text) {
    const unsigned char *bytes = (const unsigned char *)text;
    if (bytes[0] < 0x80) {
        return 1;
    }
    if (bytes[0] < 0xC2 || bytes[0] > 0xF4) {
        return 0;
    }
    const int length = 2 + (bytes[0] >= 0xE0) + (bytes[0] >= 0xF0);
    unsigned code = bytes[0] & (0x7FU >> length);
    for (int i = 1; i < length; i++) {
        if ((bytes[i] & 0xC0) != 0x80) {
            return 0;
        }
        code = code << 6 | (bytes[i] & 0x3FU);
    }
    const bool is_overlong = (length == 3 && code < 0x800) || (length == 4 && code < 0x10000);
    const bool is_surrogate = code >= 0xD800 && code <= 0xDFFF;
    return is_overlong || is_surrogate || code > 0x10FFFF ? 0 : length;
}

bool hg_is_utf8(const char *text) {
    while (*text && hg_utf8_length(text) > 0) {
        text += hg_utf8_length(text);
    }
    return *text == '\0';
}

void hg_make_printable(char *text) {
    while (*text) {
        const unsigned char first = (unsigned char)text[0];
        const int length = hg_utf8_length(text);
        const bool is_control =
            first < ' ' || first == 0x7F || (first == 0xC2 && (unsigned char)text[1] < 0xA0);
        if (length == 0 || is_control) {
            *text++ = '?';
        } else {
            text += length;
        }
    }
}

char *hg_escape_markup(const char *text) {
    static const char *const escapes[][2] = {
        {"&", "&amp;"}, {"<", "&lt;"}, {">", "&gt;"}, {"\"", "&quot;"}};
    char *escaped = hg_format("%s", text);
    for (size_t i = 0; i < HG_COUNT(escapes); i++) {
        char *next = hg_replace_all(escaped, escapes[i][0], escapes[i][1]);
        free(escaped);
        escaped = next;
    }
    return escaped;
}

char *hg_quote_for_shell(const char *text) {
    static const char plain[] =
        "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+./,:";
    if (*text && text[strspn(text, plain)] == '\0') {
        return hg_copy_text(text);
    }
    char *inner = hg_replace_all(text, "'", "'\\''");
    char *quoted = hg_format("'%s'", inner);
    free(inner);
    return quoted;
}

hg_number_text hg_number(double value) {
    hg_number_text number;
    for (int digits = 15; digits <= 17; digits++) {
        snprintf(number.text, sizeof number.text, "%.*g", digits, value == 0 ? 0 : value);
        if (strtod(number.text, NULL) == value) {
            break;
        }
    }
    return number;
}

double hg_round_digits(double value, int digits) {
    char text[32];
    snprintf(text, sizeof text, "%.*g", digits, value);
    return strtod(text, NULL);
}

double hg_widen_float(float value) {
    for (int digits = 6; digits <= 9; digits++) {
        char text[32];
        snprintf(text, sizeof text, "%.*g", digits, (double)value);
        if (strtof(text, NULL) == value) {
            return strtod(text, NULL);
        }
    }
    return (double)value;
}

void hg_text_list_add(hg_text_list *list, const char *text) {
    HG_APPEND(list->items, list->count, hg_copy_text(text));
}

bool hg_text_list_has(const hg_text_list *list, const char *text) {
    int i = 0;
    while (i < list->count && strcmp(list->items[i], text) != 0) {
        i++;
    }
    return i < list->count;
}

static int compare_texts(const void *a, const void *b) {
    return strcmp(*(char *const *)a, *(char *const *)b);
}

void hg_text_list_sort(hg_text_list *list) {
    if (list->count > 1) {
        qsort(list->items, (size_t)list->count, sizeof *list->items, compare_texts);
    }
}

void hg_text_list_free(hg_text_list *list) {
    for (int i = 0; i < list->count; i++) {
        free(list->items[i]);
    }
    free(list->items);
    *list = (hg_text_list){0};
}
